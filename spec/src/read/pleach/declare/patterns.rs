//! `let (a, b): (A, B) = value;` as one local for the whole and one for each name.

use std::ops::Range;

use pleach_framework::Diagnostic;

use crate::model::{Code, Name, Statement, StatementKind};
use crate::read::pleach::cursor::{Cursor, Fault, continues_word};
use crate::read::pleach::rust::{self, Kind, Piece};

/// `statement`, or the statements that it stands for if it is a `let` with a pattern.
pub(super) fn expand(statement: Statement) -> Result<Vec<Statement>, Fault> {
    let StatementKind::Local { name, ty, value } = &statement.kind else {
        return Ok(vec![statement]);
    };
    if name.text.chars().all(continues_word) {
        return Ok(vec![statement]);
    }
    // The underscore keeps it from being reported as unused, and the place makes it unique.
    let whole = format!("_pattern{}", name.span.start);
    let mut locals = Vec::new();
    let mut pending = vec![(Code::new(&name.text, name.span), ty.clone(), whole.clone())];
    while let Some((pattern, ty, path)) = pending.pop() {
        let span = pattern.span();
        match pattern.text() {
            "_" => {}
            word if word.chars().all(continues_word) => {
                let value = Code::new(&format!("Clone::clone(&{path})"), span);
                let kind = StatementKind::Local { name: Name::new(word, span), ty, value };
                locals.push(Statement { kind, condition: None, ..statement.clone() });
            }
            _ => {
                let parts = parts(&pattern, &ty).ok_or_else(|| no_match(&pattern, &ty))?;
                let parts = parts.into_iter().rev();
                pending
                    .extend(parts.map(|(pattern, ty, step)| (pattern, ty, path.clone() + &step)));
            }
        }
    }
    let name = Name::new(whole, name.span);
    let kind = StatementKind::Local { name, ty: ty.clone(), value: value.clone() };
    locals.insert(0, Statement { kind, ..statement });
    Ok(locals)
}

fn no_match(pattern: &Code, ty: &Code) -> Fault {
    let fault = Diagnostic::error(
        pattern.span(),
        "the type does not spell out this pattern's parts",
    )
    .label(ty.span(), "its type")
    .note("each name becomes a local, which needs a type of its own")
    .help("write a tuple or an array of names with its type, as in `let (a, b): (u32, u32) = …;`");
    Box::new(fault)
}

/// The parts of a tuple or array `pattern`, each with its type and the Rust that selects it.
fn parts(pattern: &Code, ty: &Code) -> Option<Vec<(Code, Code, String)>> {
    let (bracket, patterns) = elements(pattern)?;
    let (_, types) = elements(ty).filter(|(own, _)| *own == bracket)?;
    let numbered = patterns.iter().cloned().enumerate();
    if bracket == '[' {
        let element = types.first()?;
        return Some(numbered.map(|(i, it)| (it, element.clone(), format!("[{i}]"))).collect());
    }
    let typed = numbered.zip(&types).map(|((i, it), ty)| (it, ty.clone(), format!(".{i}")));
    (patterns.len() == types.len()).then(|| typed.collect())
}

/// The opening bracket of `code`, and what commas separate inside it, up to any `;`.
fn elements(code: &Code) -> Option<(char, Vec<Code>)> {
    let mut cursor = Cursor { text: code.text(), base: 0, at: 0 };
    let bracket = cursor.peek().filter(|c| matches!(c, '(' | '['))?;
    cursor.bump();
    let mut ranges: Vec<Range<usize>> = Vec::new();
    loop {
        ranges.push(rust::piece(&mut cursor, Piece::Type).ok()?);
        match rust::token(&mut cursor).ok()?? {
            (_, at) if code.text()[at..].starts_with(',') => {}
            (Kind::Word, _) => return None,
            _ => break,
        }
    }
    ranges.retain(|range| !range.is_empty());
    Some((bracket, ranges.into_iter().map(|range| code.slice(range)).collect()))
}
