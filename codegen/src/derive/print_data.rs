//! Writes the printer's grammar as Rust data.

use std::borrow::Cow;

use pleach_framework::print::{Gaps, Grammar, Rule, Terminal};
use pleach_spec::tree::SymbolId;

use crate::writer::Writer;

pub(super) fn write(out: &mut Writer, grammar: &Grammar, root: SymbolId) {
    out.blank().line("/// Apart from the specification's own items, which might shadow any name.");
    out.open("mod data {").line("use super::pf::print::{Part::*, Role::*, *};");
    out.line("use std::borrow::Cow::Borrowed;").blank();
    out.line(format!("pub(super) const ROOT: u32 = {};", root.index())).blank();
    out.open("pub(super) static GRAMMAR: Grammar = Grammar {");
    write_list(out, "terminals: ", grammar.terminals.iter().map(terminal));
    out.open("rules: Borrowed(&[");
    grammar.rules.iter().for_each(|rules| write_list(out, "", rules.iter().map(rule)));
    out.close("]),");
    write_list(out, "entries: ", grammar.entries.iter().map(|entry| format!("{entry:?}")));
    write_list(out, "gaps: ", grammar.gaps.iter().map(gaps));
    write_list(out, "production_names: ", grammar.production_names.iter().map(|it| borrowed(it)));
    out.close("};").close("}");
}

fn write_list(out: &mut Writer, head: &str, items: impl Iterator<Item = String>) {
    out.open(format!("{head}Borrowed(&["));
    items.for_each(|item| _ = out.lines(item + ","));
    out.close("]),");
}

fn borrowed(text: &str) -> String {
    format!("Borrowed({text:?})")
}

fn terminal(terminal: &Terminal) -> String {
    let Terminal { text, role, base, keyword_for, expression } = terminal;
    let text = text.as_ref().map_or("None".to_owned(), |text| format!("Some({})", borrowed(text)));
    format!(
        "Terminal {{ text: {text}, role: {role:?}, base: {base}, \
         keyword_for: {keyword_for:?}, expression: {expression:?} }}"
    )
}

fn gaps(Gaps { blank, skips_line_ends }: &Gaps) -> String {
    format!("Gaps {{ blank: {}, skips_line_ends: {skips_line_ends} }}", borrowed(blank))
}

fn rule(rule: &Rule) -> String {
    let Rule { number, rhs, patterns, values, cost, is_bracket, is_prefix } = rule;
    let line = |pattern: &Cow<_>| format!("        Borrowed(&{pattern:?}),\n");
    let patterns = String::from_iter(patterns.iter().map(line));
    format!(
        "Rule {{
    number: {number}, values: {values}, cost: {cost}, is_bracket: {is_bracket}, is_prefix: {is_prefix},
    rhs: Borrowed(&{rhs:?}),
    patterns: Borrowed(&[\n{patterns}    ]),
}}"
    )
}
