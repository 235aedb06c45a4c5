//! Writes the reductions for the framework's driver: one function for all productions of a shape.
//!
//! Two productions have one shape if their code differs only in the node that it makes last:
//!
//! ```text
//! Kind : @@Table 'table' | @@View 'materialized' 'view' ;
//!
//! let node_1 = match ended.production {
//!     7 => tree::Kind::Table(tree::kind::Table { span: ended.span }),
//!     _ => tree::Kind::View(tree::kind::View { span: ended.span }),
//! };
//! builder.nodes.push(Node::Kind(node_1));
//! ```
//!
//! That is less to compile, and the processor has fewer jumps to tell apart. A table leads to the
//! functions, since the optimiser would make a `match` and all of them one huge function.

use indexmap::IndexMap;
use pleach_spec::bnf::{Bnf, ProductionId};
use pleach_spec::plan::lr::passes_values;

use super::comment;
use super::reduction::{Caller, Reduction};
use super::stacks::Stacks;
use crate::Layout;
use crate::writer::Writer;

/// The lines of a reduction, with no expression in the one that makes its last node.
#[derive(PartialEq, Eq, Hash)]
struct Shape {
    lines: Vec<String>,
    last_node: Option<usize>,
    uses_phrase: bool,
}

/// Each expression for that node, with the productions that have it.
type Constructors = IndexMap<String, Vec<ProductionId>>;

pub(super) fn write<'a>(
    bnf: &'a Bnf,
    layout: &'a Layout<'a>,
    stacks: &mut Stacks<'a>,
    out: &mut Writer,
) {
    let mut shapes: IndexMap<Shape, Constructors> = IndexMap::new();
    let mut functions = Vec::new();
    for (id, production) in bnf.productions.iter_enumerated() {
        if passes_values(bnf, production) {
            functions.push("pass".to_owned());
            continue;
        }
        let reduction = Reduction::new(bnf, layout, stacks, production, Caller::Driver);
        let (shape, constructor) = take_apart(reduction);
        let shape = shapes.entry(shape);
        functions.push(format!("reduce_{}", shape.index()));
        shape.or_default().entry(constructor).or_default().push(id);
    }
    for (number, (shape, constructors)) in shapes.iter().enumerate() {
        out.blank();
        for &id in constructors.values().flatten() {
            out.line(format!("// {}", comment(&bnf.production_text(id))));
        }
        write_function(number, shape, constructors, out);
    }
    write_dispatch(&functions, out);
}

fn take_apart(reduction: Reduction<'_, '_>) -> (Shape, String) {
    let Reduction { mut lines, uses_phrase, .. } = reduction;
    let last_node = lines.iter().rposition(|line| line.starts_with("let node_"));
    let constructor = last_node.and_then(|place| {
        let start = lines[place].find(" = ")? + " = ".len();
        Some(lines[place].split_off(start).trim_end_matches(';').to_owned())
    });
    (Shape { lines, last_node, uses_phrase }, constructor.unwrap_or_default())
}

fn write_function(number: usize, shape: &Shape, constructors: &Constructors, out: &mut Writer) {
    let ended = if shape.uses_phrase || constructors.len() > 1 { "ended" } else { "_" };
    out.open(format!("fn reduce_{number}(builder: &mut Builder<'_>, {ended}: &Ended<'_>) {{"));
    let constructors = Vec::from_iter(constructors);
    for (place, line) in shape.lines.iter().enumerate() {
        match &constructors[..] {
            [(only, _)] if shape.last_node == Some(place) => out.line(format!("{line}{only};")),
            [others @ .., (last, _)] if shape.last_node == Some(place) => {
                out.open(format!("{line}match ended.production {{"));
                for (constructor, ids) in others {
                    let ids = Vec::from_iter(ids.iter().map(|id| id.index().to_string()));
                    out.line(format!("{} => {constructor},", ids.join(" | ")));
                }
                out.line(format!("_ => {last},")).close("};")
            }
            _ => out.line(line),
        };
    }
    out.close("}");
}

fn write_dispatch(functions: &[String], out: &mut Writer) {
    out.blank().lines(
        "/// For the productions that pass their values on, of which no builder hears.
fn pass(_: &mut Builder<'_>, _: &Ended<'_>) {}

impl pf::parse::Builder for Builder<'_> {
    fn reduce(&mut self, production: u32, phrase: pf::parse::Phrase<'_>) {
        self.end(&Ended::new(production, phrase));
    }

    fn end(&mut self, ended: &Ended<'_>) {
        REDUCTIONS[ended.production as usize](self, ended);
    }
}",
    );
    let ty = format!("[fn(&mut Builder<'_>, &Ended<'_>); {}]", functions.len());
    out.blank().open(format!("static REDUCTIONS: {ty} = ["));
    for row in functions.chunks(8) {
        out.line(row.join(", ") + ",");
    }
    out.close("];");
}
