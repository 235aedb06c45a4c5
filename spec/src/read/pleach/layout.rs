//! Adds `layout` declarations to the model.

use pleach_framework::scan::extras::Tabs;
use pleach_framework::{Diagnostic, Span};

use crate::model::surroundings::Layout;
use crate::model::{Name, TerminalName};
use crate::read::Reader;
use crate::suggest;

/// Each clause's first word, and how it is written.
const CLAUSES: &[(&str, &str)] = &[
    ("newline", "newline Newline;` or `newline ';' after Name ')';"),
    ("indent", "indent Indent Dedent;"),
    ("brackets", "brackets '(' ')', '[' ']';"),
    ("braces", "braces '{' '}';"),
    ("continuation", r"continuation '\\';"),
    ("tabs", "tabs 4;` or `tabs none;"),
];

const CONDITIONS: [&str; 3] = ["after", "not_after", "not_before"];

/// The widest tab. No editor offers more.
const MAX_TAB: u32 = 64;

/// One line of a `layout` block.
pub(super) struct Clause {
    pub(super) keyword: Name,
    pub(super) words: Vec<Word>,
    pub(super) span: Span,
}

pub(super) enum Word {
    Terminal(TerminalName),
    Number(u32),
    Comma,
}

/// Several blocks add up. A later `newline`, `indent` or `tabs` takes an earlier one's place.
pub(super) fn add(reader: &mut Reader, span: Span, clauses: Vec<Clause>) {
    let surroundings = &mut reader.additions.declared_at(span).surroundings;
    let layout = surroundings.layout.get_or_insert_with(|| Layout { span, ..Layout::default() });
    for Clause { keyword, words, span } in clauses {
        let Some((_, form)) = CLAUSES.iter().find(|(known, _)| *known == keyword.text) else {
            let known = || CLAUSES.iter().map(|(known, _)| *known);
            let help = suggest(&keyword.text, known())
                .unwrap_or_else(|| format!("there are `{}`", Vec::from_iter(known()).join("`, `")));
            let error = Diagnostic::error(keyword.span, format!("a layout has no `{keyword}`"));
            reader.diagnostics.push(error.help(help));
            continue;
        };
        if add_clause(layout, &keyword.text, &words).is_none() {
            let error = Diagnostic::error(span, format!("this `{keyword}` is malformed"));
            reader.diagnostics.push(error.code("syntax").help(format!("write it as in `{form}`")));
        }
    }
}

fn add_clause(layout: &mut Layout, keyword: &str, words: &[Word]) -> Option<()> {
    if let ("tabs", &[Word::Number(width @ 1..=MAX_TAB)]) = (keyword, words) {
        layout.tabs = Tabs::Stop(width);
        return Some(());
    }
    let mut terminals = Vec::new();
    for word in words {
        match word {
            Word::Terminal(terminal) => terminals.push(terminal.clone()),
            Word::Number(_) => return None,
            Word::Comma => {}
        }
    }
    match (keyword, terminals.as_chunks::<2>()) {
        ("newline", _) => return add_newline(layout, &terminals),
        ("indent", ([pair], [])) => layout.block = Some(pair.clone()),
        ("brackets", (pairs @ [_, ..], [])) => layout.brackets.extend_from_slice(pairs),
        ("braces", (pairs @ [_, ..], [])) => layout.braces.extend_from_slice(pairs),
        ("continuation", _)
            if !terminals.is_empty() && terminals.iter().all(|it| it.is_literal) =>
        {
            layout.continuations.extend(terminals.into_iter().map(|literal| literal.name));
        }
        ("tabs", ([], [word])) if word.name.text == "none" => layout.tabs = Tabs::Forbidden,
        _ => return None,
    }
    Some(())
}

/// `TOKEN after … not_after … not_before …`
fn add_newline(layout: &mut Layout, words: &[TerminalName]) -> Option<()> {
    let condition = |word: &TerminalName| {
        CONDITIONS.iter().position(|it| !word.is_literal && *it == word.name.text)
    };
    let (token, conditions) = words.split_first().filter(|(it, _)| condition(it).is_none())?;
    layout.newline = Some(token.clone());
    let lists = [&mut layout.after, &mut layout.not_after, &mut layout.not_before];
    for words in conditions.chunk_by(|_, next| condition(next).is_none()) {
        let (keyword, terminals) = words.split_first().filter(|(_, rest)| !rest.is_empty())?;
        lists[condition(keyword)?].extend_from_slice(terminals);
    }
    Some(())
}
