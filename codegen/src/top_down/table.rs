//! Writes the parsing expressions and the recipes as static data.

use std::fmt::Debug;

use pleach_framework::top_down::{Expr, Pattern};
use pleach_spec::plan::top_down::Parser;

use crate::writer::Writer;

/// How many numbers of an automaton stand on a line.
const ROW: usize = 24;

pub(super) fn write(parser: &Parser, out: &mut Writer) {
    out.blank().open("mod table {");
    out.line("use super::pf::top_down::{Expr, Recipe};").line("use std::borrow::Cow::Borrowed;");
    out.blank().open(format!("pub(super) static EXPRESSIONS: [Expr; {}] = [", parser.table.len()));
    for (id, expr) in parser.table.iter().enumerate() {
        out.text(format!("/* {id} */ Expr::"));
        let text = match expr {
            Expr::Text(text) => format!("Text(Borrowed({text:?}))"),
            Expr::Folded(text) => format!("Folded(Borrowed({text:?}))"),
            Expr::Class { name, ranges } => {
                format!("Class {{ name: Borrowed({name:?}), ranges: Borrowed(&{ranges:?}) }}")
            }
            Expr::Pattern(pattern) => {
                write_pattern(pattern, out);
                continue;
            }
            Expr::Sequence(parts) => format!("Sequence(Borrowed(&{parts:?}))"),
            Expr::Choice(parts) => format!("Choice(Borrowed(&{parts:?}))"),
            Expr::Rule { name, body, is_left_recursive } => format!(
                "Rule {{ name: Borrowed({name:?}), body: {body}, is_left_recursive: {is_left_recursive} }}"
            ),
            Expr::Named(name, item) => format!("Named(Borrowed({name:?}), {item})"),
            Expr::Context(name, item) => format!("Context(Borrowed({name:?}), {item})"),
            // The others hold only numbers, and show as they are written.
            _ => format!("{expr:?}"),
        };
        out.line(text + ",");
    }
    out.close("];");
    out.blank().open(format!("pub(super) static RECIPES: [Recipe; {}] = {{", parser.recipes.len()));
    if parser.recipes.iter().any(|recipe| !recipe.steps.is_empty()) {
        out.line("use super::pf::top_down::Operation::*;");
    }
    out.open("[");
    for recipe in &parser.recipes {
        out.line(format!(
            "Recipe {{ length: {}, steps: Borrowed(&{:?}) }},",
            recipe.length, recipe.steps
        ));
    }
    out.close("]").close("};").close("}");
}

fn write_pattern(pattern: &Pattern, out: &mut Writer) {
    out.open("Pattern(super::pf::top_down::Pattern {");
    write_array("columns", &pattern.columns, out);
    write_array("next", &pattern.next, out);
    write_array("accepts", &pattern.accepts, out);
    out.close("}),");
}

fn write_array(field: &str, values: &[impl Debug], out: &mut Writer) {
    out.open(format!("{field}: Borrowed(&["));
    for row in values.chunks(ROW) {
        out.line(row.iter().map(|value| format!("{value:?},")).collect::<Vec<_>>().join(" "));
    }
    out.close("]),");
}
