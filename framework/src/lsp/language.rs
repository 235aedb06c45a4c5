//! The server for a translator's own language, which answers from the [`Index`] of names.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::Deref;
use std::process::ExitCode;
use std::rc::Rc;

use serde_json::{Value, json};

use super::recall::Earlier;
use super::{
    Document, Editor, Lines, Published, Question, Refusal, Service, diagnostic_to_json,
    most_urgent, rename, serve, survive, uri_to_path,
};
use crate::names::Index;
use crate::program::{Program, Status};
use crate::{Context, Diagnostic, Outcome, Source, Span, stack};

/// What a translator found in one text.
#[derive(Debug, Default)]
pub struct Findings {
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) index: Rc<Index>,
    /// The words that error repair kept out of the tree.
    pub(super) skipped: Vec<Span>,
}

impl Findings {
    fn has_syntax_errors(&self) -> bool {
        self.diagnostics.iter().any(|it| it.is_error() && it.code == Some("syntax"))
    }
}

/// Runs `translate`, which must show its context to the function it gets before it evaluates.
///
/// After a panic, what was found until then is kept.
pub fn observe<'t>(translate: impl FnOnce(&dyn Fn(&'t Context<'t>)) -> Outcome) -> Findings {
    let context = Cell::new(None);
    let prepare = |cx: &'t Context<'t>| {
        cx.start_indexing();
        context.set(Some(cx));
    };
    let translated = survive(|| stack::deeper(|| translate(&prepare)));
    let diagnostics = translated.map(|outcome| outcome.diagnostics).unwrap_or_else(|panic| {
        let outcome = context.get().and_then(|cx| survive(|| cx.finish(false)).ok());
        let fault = Diagnostic::error(Span::at(0), format!("the translator panicked: {panic}"));
        let fault = fault.code("panic").note("this is a fault of the specification");
        [vec![fault], outcome.unwrap_or_default().diagnostics].concat()
    });
    let Some(cx) = context.get() else { return Findings { diagnostics, ..Findings::default() } };
    Findings { diagnostics, index: Index::of(cx), skipped: skipped_words(cx) }
}

fn skipped_words(cx: &Context<'_>) -> Vec<Span> {
    let (text, index) = (cx.source().text(), Index::of(cx));
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|it| !it.is_empty());
    let spans = words.map(|word| {
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        Span::new(start as u32, (start + word.len()) as u32)
    });
    spans.filter(|&span| cx.is_repaired(span) && index.name_at(span.start).is_none()).collect()
}

/// A [`Program`] that is a language server too.
#[derive(Clone, Copy, Debug)]
pub struct ServingProgram {
    /// The translator.
    pub program: Program,
    /// Finds the names and the faults of a text.
    pub analyze: fn(&Source) -> Findings,
}

impl Deref for ServingProgram {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.program
    }
}

impl ServingProgram {
    /// As [`Program::main`], but serves an editor if the command line says `--lsp`.
    pub fn main(&self) -> ExitCode {
        self.program.main_with(|path| Source::read(path), || self.serve())
    }

    /// As [`Program::main_in_place`], but serves an editor if the command line says `--lsp`.
    ///
    /// # Safety
    /// Nothing may change the input file until this returns.
    #[allow(unsafe_code, reason = "it passes the duty of `source::mapped` on to the caller")]
    pub unsafe fn main_in_place(&self) -> ExitCode {
        self.program.main_with(Source::read_in_place, || self.serve())
    }

    /// Serves an editor on standard input and output, until it leaves.
    pub fn serve(&self) -> Status {
        serve(self.name, Language { translator: *self, analyses: BTreeMap::new() })
    }

    fn source(&self, name: &str, text: &str) -> Source {
        Source::new(name, text).with_tab_stop(self.tab_stop)
    }
}

struct Analysis {
    revision: u64,
    source: Source,
    lines: Lines,
    findings: Findings,
    /// Kept while the text has syntax errors.
    earlier: Option<Earlier>,
}

struct Language {
    translator: ServingProgram,
    /// By URI.
    analyses: BTreeMap<String, Analysis>,
}

impl Language {
    fn analysis(&mut self, editor: &Editor, document: &Document) -> &Analysis {
        let Document { uri, text, revision, .. } = document;
        if self.analyses.get(uri).is_none_or(|known| known.revision != *revision) {
            let name = uri_to_path(uri).map_or(uri.clone(), |path| path.display().to_string());
            let source = self.translator.source(&name, text);
            let lines = Lines::of_cleaned(source.text(), text, editor.encoding);
            let findings = (self.translator.analyze)(&source);
            let last = self.analyses.remove(uri).filter(|_| findings.has_syntax_errors());
            let earlier = last.and_then(|last| match last.findings.has_syntax_errors() {
                true => last.earlier,
                false => {
                    Some(Earlier { text: last.source.text().into(), index: last.findings.index })
                }
            });
            let analysis = Analysis { revision: *revision, source, lines, findings, earlier };
            self.analyses.insert(uri.clone(), analysis);
        }
        &self.analyses[uri]
    }
}

impl Service for Language {
    const METHODS: &[&str] =
        &["definition", "references", "documentHighlight", "hover", "prepareRename", "rename"];

    fn capabilities(&self) -> Value {
        json!({
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "hoverProvider": true,
            "renameProvider": { "prepareProvider": true },
        })
    }

    fn watched_files(&self) -> Vec<String> {
        vec!["**/*".to_owned()]
    }

    fn diagnose(&mut self, editor: &Editor) -> Published {
        self.analyses.retain(|uri, _| editor.documents.contains_key(uri));
        let name = self.translator.name;
        Published::from_iter(editor.documents.iter().map(|(uri, document)| {
            let Analysis { lines, findings, .. } = self.analysis(editor, document);
            let locate = |span| Some(lines.place(uri, span));
            let shown = most_urgent(&findings.diagnostics).into_iter();
            let shown = shown.map(|it| diagnostic_to_json(it, name, lines.range(it.span), locate));
            (uri.clone(), shown.collect())
        }))
    }

    fn answer(&mut self, editor: &Editor, question: Question<'_>) -> Result<Value, Refusal> {
        let Question { method, document, position, parameters } = question;
        let translator = self.translator;
        let Analysis { source, lines, findings, earlier, .. } = self.analysis(editor, document);
        let offset = lines.offset(position);
        let is_known = findings.index.name_at(offset).is_some();
        let earlier = earlier.as_ref().filter(|_| !is_known);
        let recalled = earlier.and_then(|earlier| earlier.recall(source.text(), offset));
        let index = recalled.as_ref().unwrap_or(&findings.index);
        let (name, definition) = (index.name_at(offset), index.definition(offset));
        let place = |span| lines.place(&document.uri, span);
        let renamed = match name.filter(|_| definition.is_some()) {
            Some(_) if !is_known => Err("a syntax error keeps this name from being renamed"),
            name => name.ok_or("there is no name here that this text defines"),
        };
        Ok(match method {
            "definition" => definition.map(place).into(),
            "references" => {
                let has_definition = parameters["context"]["includeDeclaration"] != false;
                let spans = index.occurrences(offset).into_iter();
                spans.filter(|&at| has_definition || Some(at) != definition).map(place).collect()
            }
            "documentHighlight" => (index.occurrences(offset).into_iter())
                .map(|span| json!({ "range": lines.range(span) }))
                .collect(),
            "hover" => name.zip(index.description(offset)).map_or(Value::Null, |(name, text)| {
                json!({ "contents": editor.markup("", &text, ""), "range": lines.range(name) })
            }),
            "prepareRename" => lines.range(renamed?),
            _ => {
                let new_name = parameters["newName"].as_str().ok_or("the new name is missing")?;
                let spans = index.occurrences(renamed?.start);
                let analyze =
                    |text: &str| (translator.analyze)(&translator.source(source.name(), text));
                rename::check(source, findings, &spans, new_name, analyze)?;
                let edit = |span| json!({ "range": lines.range(span), "newText": new_name });
                json!({ "changes": { &document.uri: Vec::from_iter(spans.into_iter().map(edit)) } })
            }
        })
    }
}
