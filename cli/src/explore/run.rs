//! What a specification makes of an input: its tree, messages and output, and the records.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use pleach_framework::evaluate::inspect;
use pleach_framework::program::Status;
use pleach_framework::{Diagnostic, Source};
use pleach_spec::interpret::Parsed;

use crate::failure::{Result, cannot};
use crate::json_messages;

pub(crate) struct Run {
    pub(crate) source: Source,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Why the translator did not reach its end.
    pub(crate) failure: Option<String>,
    /// Whether a message points into another file, which the page does not show.
    pub(crate) reaches_other_files: bool,
    pub(super) parsed: Parsed,
    pub(super) output: String,
    pub(super) records: String,
}

impl Run {
    /// What is known without evaluating attributes.
    pub(crate) fn new(mut parsed: Parsed, source: Source) -> Self {
        let diagnostics = std::mem::take(&mut parsed.diagnostics);
        let (failure, output, records) = Default::default();
        Run { source, diagnostics, failure, reaches_other_files: false, parsed, output, records }
    }

    /// Runs a translator that records its values. It reads `path`, if the input can be read again.
    pub(crate) fn evaluate(
        &mut self,
        translator: &Path,
        options: &[OsString],
        path: Option<&Path>,
    ) -> Result<()> {
        let scratch = tempfile::tempdir().map_err(cannot("write to", &std::env::temp_dir()))?;
        let (copy, records) = (scratch.path().join("input"), scratch.path().join("records"));
        let stdin = match path {
            Some(_) => Stdio::null(),
            None => (fs::write(&copy, self.source.text()).and_then(|()| File::open(&copy)))
                .map_err(cannot("write", &copy))?
                .into(),
        };
        let ended = Command::new(translator)
            .args(options)
            .args(["--message-format=json", "--max-messages=0", "--"])
            .args(path)
            .env(inspect::VARIABLE, &records)
            .stdin(stdin)
            .output()
            .map_err(cannot("run", translator))?;
        // An input without a tree leaves no records.
        self.records = String::from_utf8_lossy(&fs::read(records).unwrap_or_default()).into_owned();
        self.output = String::from_utf8_lossy(&ended.stdout).into_owned();

        let own_name = if path.is_some() { self.source.name() } else { "<stdin>" };
        let (mut diagnostics, mut other) = (Vec::new(), String::new());
        for line in String::from_utf8_lossy(&ended.stderr).lines() {
            let mut json = serde_json::from_str::<serde_json::Value>(line).ok();
            if let Some(json) = &mut json {
                let is_foreign = |place: &serde_json::Value| {
                    place["file"].as_str().is_some_and(|file| file != own_name)
                };
                if is_foreign(json) {
                    self.reaches_other_files = true;
                    other.push_str(json["rendered"].as_str().unwrap_or_default());
                    continue;
                }
                if let Some(labels) = json.get_mut("labels").and_then(|it| it.as_array_mut()) {
                    self.reaches_other_files |= labels.iter().any(is_foreign);
                    labels.retain(|label| !is_foreign(label));
                }
            }
            match json.and_then(|json| json_messages::diagnostic(&json, &self.source)) {
                Some(diagnostic) => diagnostics.push(diagnostic),
                None => other.extend([line, "\n"]),
            }
        }
        diagnostics.retain(|it| self.source.warning().is_none_or(|own| own.message != it.message));
        let is_explained = self.reaches_other_files || diagnostics.iter().any(Diagnostic::is_error);
        if ended.status.success() || is_explained {
            self.diagnostics = diagnostics;
            self.output.push_str(&other);
        } else if other.trim().is_empty() {
            self.failure = Some(format!("the translator ended with {}", ended.status));
        } else {
            self.failure = Some(other.trim().to_owned());
        }
        Ok(())
    }

    /// Runs the translator once more, to write the messages of all files.
    pub(crate) fn report_by(
        &self,
        translator: &Path,
        arguments: impl Iterator<Item = OsString>,
    ) -> Result<Status> {
        // Standard input has been used up, if it was the input.
        let copy = tempfile::tempfile().and_then(|mut file| {
            file.write_all(self.source.text().as_bytes())?;
            file.rewind().map(|()| file)
        });
        let copy = copy.map_err(cannot("write to", &std::env::temp_dir()))?;
        let ended =
            Command::new(translator).args(arguments).stdin(copy).stdout(Stdio::null()).status();
        Ok(match ended.map_err(cannot("run", translator))?.code() {
            Some(0) => Status::Fine,
            Some(2) => Status::Trouble,
            _ => Status::Errors,
        })
    }
}
