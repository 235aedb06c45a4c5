//! The requests that `pleach lsp` answers, and how it announces them.

use std::path::{Path, PathBuf};
use std::time::Duration;

use pleach_framework::lsp::{
    Backend, Changes, Document, Editor, Failure, Lines, Position, Published, Question, Task,
    encode, fixes_of, parameter, protocol, quick_fix, wants_quick_fixes,
};
use serde_json::Value;

use super::reading::{Reading, path_of};
use super::references::{self, Mention};
use super::{Specifications, answers, site, symbols};

/// How often the server looks whether rustc has finished.
const COMPILER_INTERVAL: Duration = Duration::from_millis(100);

const ABOUT_A_PLACE: &[&str] = &["definition", "hover", "completion"];
const ABOUT_A_NAME: &[&str] = &["references", "documentHighlight", "prepareRename", "rename"];
const ABOUT_A_FILE: &[&str] = &["documentSymbol", "codeAction"];

impl Backend for Specifications {
    const PAUSE: Duration = Duration::from_millis(30);

    fn capabilities(&self, editor: &Editor) -> Value {
        let trigger_characters = Some(vec![".".to_owned()]);
        encode(protocol::ServerCapabilities {
            definition_provider: Some(true.into()),
            hover_provider: Some(true.into()),
            completion_provider: Some(protocol::CompletionOptions {
                trigger_characters,
                ..Default::default()
            }),
            references_provider: Some(true.into()),
            document_highlight_provider: Some(true.into()),
            rename_provider: Some(editor.abilities().rename_options()),
            document_symbol_provider: Some(true.into()),
            code_action_provider: Some(true.into()),
            ..Default::default()
        })
    }

    fn watched_files(&self, _: &Editor) -> Vec<protocol::GlobPattern> {
        // Helper Rust may lie in files of its own.
        let extensions = Vec::from_iter(pleach_spec::read::extensions().chain(["rs"]));
        vec![format!("**/*.{{{}}}", extensions.join(",")).into()]
    }

    fn idle_interval(&self, _: &Editor) -> Option<Duration> {
        self.compiler.is_busy().then_some(COMPILER_INTERVAL)
    }

    fn check(&mut self, task: &Task<'_>, changes: Changes) -> Published {
        self.catch_up(task.editor, changes)
    }

    fn respond(
        &mut self,
        task: &Task<'_>,
        full_name: &str,
        parameters: &Value,
    ) -> Result<Value, Failure> {
        let is_served =
            |method: &&str| [ABOUT_A_PLACE, ABOUT_A_NAME, ABOUT_A_FILE].concat().contains(method);
        let method = full_name.strip_prefix("textDocument/").filter(is_served);
        let method = method.ok_or_else(|| Failure::not_served(full_name))?;
        let uri: String = parameter(parameters, "/textDocument/uri")?;
        let is_about_file = ABOUT_A_FILE.contains(&method);
        let position =
            if is_about_file { Position::default() } else { Position::of_request(parameters)? };
        let editor = task.editor;
        let Some(document) = editor.documents.get(&uri) else { return Ok(Value::Null) };
        let (question, path) =
            (Question { method, document, position, parameters }, path_of(document));
        let roots = self.roots_for_answers(editor, &path, document);
        if ABOUT_A_NAME.contains(&method) {
            return self.answer_about_name(editor, roots, question);
        }
        let answer = |root| {
            let reading = self.reading(editor, root)?;
            let file = reading.file(&path)?;
            let lines = || Lines::of_cleaned(file.source.text(), &document.text, editor.encoding);
            match method {
                "documentSymbol" => {
                    Some(symbols::of_file(editor, reading.outline(), file, &uri, &lines()))
                }
                "codeAction" => quick_fixes(editor, reading, &uri, parameters),
                _ => answers::answer(editor, reading, &path, question),
            }
        };
        Ok(roots.into_iter().find_map(answer).unwrap_or_default())
    }
}

impl Specifications {
    /// The specifications that can say what the names in `document` mean, the best first.
    fn roots_for_answers(
        &mut self,
        editor: &Editor,
        path: &Path,
        document: &Document,
    ) -> Vec<PathBuf> {
        let mut roots = self.neighbours.roots(editor, path);
        // Only on its own has a module the names that its text shows, without a prefix.
        if site::declares(&document.text, "module") {
            roots.insert(
                usize::from(!document.text.contains('$')).min(roots.len()),
                path.to_owned(),
            );
        }
        roots
    }

    fn answer_about_name(
        &mut self,
        editor: &Editor,
        mut roots: Vec<PathBuf>,
        question: Question<'_>,
    ) -> Result<Value, Failure> {
        let Question { method, document, position, parameters } = question;
        let found = roots.iter().find_map(|root| {
            let reading = self.reading(editor, root.clone())?;
            let file = reading.file(&path_of(document))?;
            let lines = Lines::of_cleaned(file.source.text(), &document.text, editor.encoding);
            let mention = Mention::at(reading.outline(), file, lines.offset(position) as usize)?;
            Some((lines.typed_range(mention.spot.span), mention))
        });
        let (range, start) = match found {
            Some(found) => found,
            None if matches!(method, "prepareRename" | "rename") => {
                return Err("there is no name here that is declared".into());
            }
            None => return Ok(Value::Null),
        };
        if method == "prepareRename" {
            references::check_renamable(&start)?;
            return Ok(encode(range));
        }
        // Every specification that has the declaration may use it.
        for path in start.declarations.iter().filter_map(|declaration| declaration.path.as_ref()) {
            let others = self.neighbours.roots(editor, path);
            roots.extend(Vec::from_iter(others.into_iter().filter(|other| !roots.contains(other))));
        }
        for root in &roots {
            self.reading(editor, root.clone());
        }
        let readings = Vec::from_iter(roots.iter().filter_map(|root| self.readings.get(root)));
        if method == "rename" {
            let new_name: String = parameter(parameters, "/newName")?;
            return Ok(encode(references::rename(editor, &readings, &start, &new_name)?));
        }
        let wants_declaration = parameters["context"]["includeDeclaration"] != false;
        let related = references::related(&readings, &start).into_iter();
        let related = related.filter(|(_, mention)| wants_declaration || !mention.is_declaration());
        let locations =
            related.filter_map(|(reading, mention)| reading.location(editor, mention.span));
        if method == "references" {
            return Ok(encode(Vec::from_iter(locations)));
        }
        let own = locations.filter(|location| location.uri.0 == document.uri);
        Ok(encode(Vec::from_iter(own.map(|it| protocol::DocumentHighlight::new(it.range, None)))))
    }
}

/// The fixes for the faults in the lines that the request is about, if there are any.
fn quick_fixes(editor: &Editor, reading: &Reading, uri: &str, parameters: &Value) -> Option<Value> {
    let asked: protocol::Range = parameter(parameters, "/range").ok()?;
    let mut actions = Vec::new();
    for fault in reading.faults().iter().filter(|_| wants_quick_fixes(parameters)) {
        let is_asked = |it: &protocol::Location| {
            it.uri.0 == uri
                && it.range.start.line <= asked.end.line
                && asked.start.line <= it.range.end.line
        };
        if reading.location(editor, fault.span).is_some_and(|location| is_asked(&location)) {
            let (_, message) = reading.messages(editor, vec![fault]).pop()?;
            for fix in fixes_of(fault, |span| reading.outline().sources.text(span)) {
                let edits = fix
                    .edits()
                    .iter()
                    .filter_map(|(span, text)| Some((reading.location(editor, *span)?, text)));
                actions.push(quick_fix(
                    fix.title(),
                    serde_json::from_value(message.clone()).ok()?,
                    edits,
                ));
            }
        }
    }
    (!actions.is_empty()).then(|| encode(actions))
}
