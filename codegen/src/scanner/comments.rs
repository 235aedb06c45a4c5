//! Writes the functions of the module `parser` that find the comments and line markers of a text.

use pleach_spec::Language;
use pleach_spec::plan::top_down::Parser;

use crate::writer::Writer;

/// The statement that makes messages about `source` follow its line markers, if there can be any.
pub(crate) fn follow_line_markers(language: &Language, out: &mut Writer) {
    let prefixes = language.additions().surroundings.line_markers();
    if !prefixes.is_empty() {
        out.line(format!("source.follow_line_markers(&{prefixes:?});"));
    }
}

/// For a parser with a scanner.
pub(crate) fn write_scanned(out: &mut Writer) {
    write(out, "scanned(super::scanner::Scanner::cursor(text))");
}

/// For a parser of expressions.
pub(crate) fn write_matched(parser: &Parser, out: &mut Writer) {
    if parser.layout().is_some() {
        return write_scanned(out);
    }
    let starts = Vec::from_iter(parser.starts.iter().map(|start| start.expr));
    write(
        out,
        &format!("matched(&table::EXPRESSIONS, &{starts:?}, {:?}, text)", parser.one_skip()),
    );
}

fn write(out: &mut Writer, constructor: &str) {
    out.blank().lines(format!(
        "/// The comments of `source`, which tell those around any node of its tree.
pub fn comments(source: &pf::Source) -> pf::Comments<'_> {{
    pf::Comments::new(source.text(), split(source.text()).comments)
}}

pub(super) fn split(text: &str) -> pf::Pieces {{
    pf::Pieces::{constructor}
}}"
    ));
}
