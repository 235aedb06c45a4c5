//! Has rustc look at a specification that has been saved, and keeps its errors while it is edited.
//!
//! `pleach check --rust` does that in a process of its own, so that the server goes on answering.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use pleach_framework::lsp::Difference;
use pleach_framework::{Diagnostic, Files, Span, describe_io_error};
use pleach_spec::read::Options;
use pleach_spec::{Diagnostics, Language, Sources};
use serde_json::Value;

/// Runs one compilation at a time.
#[derive(Default)]
pub(super) struct Compiler {
    running: Option<Run>,
    /// The first files of the specifications that wait for their turn.
    waiting: BTreeSet<PathBuf>,
    verdicts: BTreeMap<PathBuf, Verdict>,
}

struct Run {
    root: PathBuf,
    process: Child,
    messages: std::fs::File,
    /// The texts that it compiles.
    sources: Sources,
}

struct Verdict {
    sources: Sources,
    errors: Vec<Diagnostic>,
}

impl Compiler {
    /// Has the specification that starts at `root` compiled as it is on disk.
    pub(super) fn request(&mut self, root: PathBuf) {
        self.waiting.insert(root);
    }

    pub(super) fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    /// Forgets the specifications that are not among `roots`.
    pub(super) fn retain(&mut self, roots: &BTreeSet<PathBuf>) {
        self.verdicts.retain(|root, _| roots.contains(root));
        self.waiting.retain(|root| roots.contains(root));
    }

    /// Takes in a compilation that has ended, and starts the next. It says whether one had ended.
    pub(super) fn advance(&mut self, options: &Options) -> bool {
        let ended = self.running.take_if(|run| !matches!(run.process.try_wait(), Ok(None)));
        let has_ended = ended.is_some();
        self.verdicts.extend(ended.map(Run::verdict));
        while self.running.is_none()
            && let Some(root) = self.waiting.pop_first()
        {
            self.running =
                Run::start(root, options).map_err(|error| log(&describe_io_error(&error))).ok();
        }
        has_ended
    }

    /// The errors of `root`, at their places in `current`. One whose place was edited is dropped.
    pub(super) fn errors(&self, root: &Path, current: &Sources) -> Vec<Diagnostic> {
        let Some(Verdict { sources, errors }) = self.verdicts.get(root) else { return Vec::new() };
        let carry = |span: Span| {
            let (old, span) = sources.locate(span);
            let file = current.files().iter().find(|file| file.source.name() == old.name())?;
            let moved = match file.source.text() {
                text if text == old.text() => span,
                text => Difference::between(old.text(), text).carry(span)?,
            };
            let is_unchanged = file.source.slice(moved) == old.slice(span);
            is_unchanged.then(|| Span::new(file.base + moved.start, file.base + moved.end))
        };
        let carried = errors.iter().cloned().filter_map(|mut error| {
            error.span = carry(error.span)?;
            error
                .labels
                .retain_mut(|label| carry(label.span).map(|span| label.span = span).is_some());
            Some(error)
        });
        carried.collect()
    }
}

impl Drop for Compiler {
    fn drop(&mut self) {
        if let Some(Run { process, .. }) = &mut self.running {
            let _ = process.kill().and_then(|()| process.wait());
        }
    }
}

/// Editors keep what a server writes to standard error.
fn log(reason: &str) {
    let _ = writeln!(io::stderr(), "warning: the specification's Rust is not checked: {reason}");
}

impl Run {
    fn start(root: PathBuf, options: &Options) -> io::Result<Self> {
        let mut sources = Sources::default();
        let file = sources.load(&root)?;
        Language::read_leniently(file, options, &mut sources, &mut Diagnostics::default());
        let messages = tempfile::tempfile()?;
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["check", "--rust", "--message-format=json"]);
        command.args(crate::arguments::ReadingArguments::spell(options)).arg("--").arg(&root);
        // The specification's project may choose a toolchain.
        command.current_dir(root.parent().unwrap_or(Path::new(".")));
        let process = command
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(messages.try_clone()?)
            .spawn()?;
        Ok(Run { root, process, messages, sources })
    }

    fn verdict(mut self) -> (PathBuf, Verdict) {
        let mut text = String::new();
        let _ = self.messages.rewind().and_then(|()| self.messages.read_to_string(&mut text));
        let mut errors = Vec::new();
        for message in text.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok()) {
            match diagnostic_in(&message, &self.sources) {
                _ if message["severity"] != "error" => {}
                Some(error) => errors.push(error),
                None => log(message["message"].as_str().unwrap_or_default()),
            }
        }
        (self.root, Verdict { sources: self.sources, errors })
    }
}

/// Reads one line of `--message-format json`.
fn diagnostic_in(message: &Value, sources: &Sources) -> Option<Diagnostic> {
    let text = |value: &Value| value.as_str().map(str::to_owned);
    let list = |name: &str| message[name].as_array().into_iter().flatten();
    let mut error = Diagnostic::error(span_in(message, sources)?, text(&message["message"])?);
    // A code must live for ever. It takes five bytes, once for each save.
    error.code = text(&message["code"]).map(|code| &*code.leak());
    (error.caption, error.help) = (text(&message["caption"]), text(&message["help"]));
    error.notes = list("notes").filter_map(text).collect();
    let labels = list("labels").filter_map(|it| span_in(it, sources).zip(text(&it["message"])));
    Some(labels.fold(error, |error, (span, text)| error.label(span, text)))
}

fn span_in(place: &Value, sources: &Sources) -> Option<Span> {
    let file = sources.files().iter().find(|file| place["file"] == file.source.name())?;
    let offset = |line: &str, column: &str| {
        let [line, column] =
            [line, column].map(|name| place[name].as_u64().unwrap_or(1).max(1) as usize - 1);
        let text = file.source.text();
        let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
        file.base
            + (start + text[start..].chars().take(column).map(char::len_utf8).sum::<usize>()) as u32
    };
    Some(Span::new(offset("line", "column"), offset("end_line", "end_column")))
}
