//! Anglr's notation: one parser part of a file, with the lexer and declarations that it names.

mod lexer;
mod lexicon;
mod regex;
mod repeated;
mod rules;
mod spelling;
mod syntax;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, missing_docs, unused)]
    grammar,
    "/read/anglr/grammar.rs"
);

use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::Reader;
use super::mismatch::{Failure, Mismatch};
use crate::model::{Algorithm, Name};
use crate::{Diagnostics, suggest};
use lexer::Token;
use syntax::{File, Part};

pub(super) fn read(reader: &mut Reader, file: Span) {
    let mut tokens = match lexer::scan(reader.sources.text(file), file.start) {
        Ok(tokens) => tokens,
        Err(fault) => return reader.diagnostics.push(*fault),
    };
    let is_included = file.start != reader.sources.files()[0].base;
    spelling::respell(&mut tokens, is_included);
    let mut recovered = Vec::new();
    let parsed = grammar::FileParser::new().parse(&mut recovered, tokens);
    let is_whole = recovered.is_empty();
    for recovery in recovered {
        reader.diagnostics.push(describe(recovery.error));
    }
    match parsed {
        Ok(parts) if is_whole => _ = read_parts(reader, parts, file),
        Ok(_) => {}
        Err(failure) => reader.diagnostics.push(describe(failure)),
    }
}

fn read_parts(reader: &mut Reader, mut file: File, span: Span) -> Option<()> {
    let diagnostics = &mut *reader.diagnostics;
    check_unique(&file.declarations, "%declarations", diagnostics);
    check_unique(&file.scanners, "%scanner", diagnostics);
    check_unique(&file.lexers, "%lexer", diagnostics);
    check_unique(&file.parsers, "%parser", diagnostics);
    let Some(first) = file.parsers.first() else {
        diagnostics
            .push(Diagnostic::error(Span::at(span.start), "this file has no `%parser` part"));
        return None;
    };
    let mut chosen = first.name.clone();
    if let Some(wanted) = &reader.options.parser {
        let option = reader.sources.add("<command line>", &format!("--parser {wanted}"));
        chosen = Name::new(wanted, Span::new(option.end - wanted.len() as u32, option.end));
    }
    let index = find(&file.parsers, &chosen, "%parser", diagnostics)?;
    let parser = file.parsers.swap_remove(index);

    let spec = &mut reader.spec;
    let mut lexicon = lexicon::read(&file, &parser, reader.options.ignore_case, diagnostics)?;
    let mut grammar = rules::read(parser.body, &lexicon, diagnostics);
    lexicon::yield_to_rules(&mut lexicon, &grammar.rules);
    lexicon::scan_spellings(&mut lexicon, &grammar.mentioned);
    lexicon::append(lexicon, &mut spec.lexicon);
    spec.grammar.rules.append(&mut grammar.rules);
    spec.grammar.starts.append(&mut grammar.starts);
    spec.grammar.precedence.append(&mut grammar.precedence);
    spec.grammar.algorithm = Algorithm::Glr;
    Some(())
}

fn check_unique<T>(parts: &[Part<T>], keyword: &str, diagnostics: &mut Diagnostics) {
    let mut seen = FxHashMap::default();
    for Part { name, .. } in parts {
        if let Some(first) = seen.insert(&name.text, name.span) {
            let message = format!("there are two `{keyword}` parts named `{name}`");
            diagnostics.push(Diagnostic::error(name.span, message).label(first, "the other"));
        }
    }
}

/// The place of the part called `name`, or an error.
fn find<T>(
    parts: &[Part<T>],
    name: &Name,
    keyword: &str,
    diagnostics: &mut Diagnostics,
) -> Option<usize> {
    let bare = spelling::bare(&name.text);
    let known = || parts.iter().map(|part| &part.name.text[..]);
    let found = known().position(|own| own == bare);
    if found.is_none() {
        let mut error = Diagnostic::error(name.span, format!("there is no `{keyword} {name}`"));
        if !parts.is_empty() {
            error = error.note(format!("the file has `{}`", Vec::from_iter(known()).join("`, `")));
        }
        diagnostics.push(error.maybe_help(suggest(&name.text, known())));
    }
    found
}

fn describe(failure: Failure<Token>) -> Diagnostic {
    let mismatch = Mismatch::from(failure);
    let expected = mismatch.names(|terminal| match terminal {
        "cardinality" | "name" | "string" | "number" | "regular expression" => {
            format!("a {terminal}")
        }
        _ => format!("`{terminal}`"),
    });
    let found = mismatch.found.as_ref().map_or("the end of the file".to_owned(), Token::describe);
    mismatch.error(&expected, Some(found))
}
