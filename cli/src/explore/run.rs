//! What a specification makes of an input: its tree, messages and output, and the records.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};

use pleach_framework::evaluate::inspect;
use pleach_framework::{Diagnostic, Source};
use pleach_spec::interpret::Parsed;

use crate::{Result, cannot, json_messages};

pub(crate) struct Run {
    pub(crate) source: Source,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Why the translator did not reach its end.
    pub(crate) failure: Option<String>,
    pub(super) parsed: Parsed,
    pub(super) output: String,
    pub(super) records: String,
}

impl Run {
    /// What is known without evaluating attributes.
    pub(crate) fn new(mut parsed: Parsed, source: Source) -> Self {
        let diagnostics = std::mem::take(&mut parsed.diagnostics);
        let (failure, output, records) = Default::default();
        Run { source, diagnostics, failure, parsed, output, records }
    }

    /// Runs a translator that records its values. It reads `path`, if the input can be read again.
    pub(crate) fn evaluate(&mut self, translator: &Path, path: Option<&Path>) -> Result<()> {
        let scratch = tempfile::tempdir().map_err(cannot("write to", &std::env::temp_dir()))?;
        let (copy, records) = (scratch.path().join("input"), scratch.path().join("records"));
        let stdin = match path {
            Some(_) => Stdio::null(),
            None => (fs::write(&copy, self.source.text()).and_then(|()| File::open(&copy)))
                .map_err(cannot("write", &copy))?
                .into(),
        };
        let ended = Command::new(translator)
            .args(["--message-format=json", "--max-messages=0", "--"])
            .args(path)
            .env(inspect::VARIABLE, &records)
            .stdin(stdin)
            .output()
            .map_err(cannot("run", translator))?;
        // An input without a tree leaves no records.
        self.records = String::from_utf8_lossy(&fs::read(records).unwrap_or_default()).into_owned();
        self.output = String::from_utf8_lossy(&ended.stdout).into_owned();

        let (mut diagnostics, mut other) = (Vec::new(), String::new());
        for line in String::from_utf8_lossy(&ended.stderr).lines() {
            let json = serde_json::from_str(line).ok();
            match json.and_then(|json| json_messages::diagnostic(&json, &self.source)) {
                Some(diagnostic) => diagnostics.push(diagnostic),
                None => other.extend([line, "\n"]),
            }
        }
        diagnostics.retain(|it| self.source.warning().is_none_or(|own| own.message != it.message));
        if ended.status.success() || diagnostics.iter().any(Diagnostic::is_error) {
            self.diagnostics = diagnostics;
            self.output.push_str(&other);
        } else if other.trim().is_empty() {
            self.failure = Some(format!("the translator ended with {}", ended.status));
        } else {
            self.failure = Some(other.trim().to_owned());
        }
        Ok(())
    }
}
