//! What a specification makes of an input: its tree, messages and output, and the records.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};

use pleach_framework::evaluate::inspect;
use pleach_framework::{Diagnostic, Severity, Source, Span};
use pleach_spec::interpret::Parsed;
use pleach_spec::{Plan, Planned};
use serde_json::Value as Json;

use crate::{Result, cannot};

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
    /// What is known without compiling anything.
    pub(crate) fn parse(plan: &Planned<Plan>, source: Source) -> Self {
        let mut parsed = plan.parse(&source);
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
            match serde_json::from_str(line).ok().and_then(|json| self.diagnostic(&json)) {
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

    /// The message that the translator wrote as `json`.
    fn diagnostic(&self, json: &Json) -> Option<Diagnostic> {
        let severity = match json["severity"].as_str()? {
            "error" => Severity::Error,
            "warning" => Severity::Warning,
            _ => Severity::Note,
        };
        let text = |json: &Json| json.as_str().map(str::to_owned);
        let mut diagnostic = Diagnostic::new(severity, self.span(json)?, text(&json["message"])?);
        // A code is a constant everywhere else, and these are needed until the command ends.
        diagnostic.code = text(&json["code"]).map(|code| &*code.leak());
        diagnostic.caption = text(&json["caption"]);
        diagnostic.help = text(&json["help"]);
        diagnostic.notes = json["notes"].as_array()?.iter().filter_map(text).collect();
        for label in json["labels"].as_array()? {
            diagnostic = diagnostic.label(self.span(label)?, text(&label["message"])?);
        }
        Some(diagnostic)
    }

    fn span(&self, json: &Json) -> Option<Span> {
        let offset = |line: &str, column: &str| {
            let number = |name: &str| u32::try_from(json[name].as_u64()?).ok();
            Some(self.offset((number(line)?, number(column)?)))
        };
        Some(Span::new(offset("line", "column")?, offset("end_line", "end_column")?))
    }

    /// The first offset that is not before a line and a column.
    fn offset(&self, position: (u32, u32)) -> u32 {
        let text = self.source.text();
        let boundary = |from: usize| (from..).find(|&it| text.is_char_boundary(it)).unwrap_or(from);
        let (mut low, mut high) = (0, text.len());
        while low < high {
            let middle = low.midpoint(high);
            if self.source.line_column(boundary(middle) as u32) < position {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        boundary(low) as u32
    }
}
