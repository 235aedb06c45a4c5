//! Writes the loop of a parser that is small enough to have its own, with each reduction inlined.

use indexmap::{IndexMap, IndexSet};
use pleach_spec::bnf::{Bnf, ProductionId};
use pleach_spec::plan::lr::passes_values;

use super::comment;
use super::compose::compose;
use super::fuse::{self, FusedAction};
use super::reduction::{Caller, Reduction};
use super::stacks::Stacks;
use crate::writer::Writer;
use crate::{Layout, numbers};

/// For each production that builds something, and each chain of them that is built at once,
/// whether its function takes the phrase.
type Functions = IndexMap<Vec<ProductionId>, bool>;

/// Writes the reductions, the function `attempt` and its table.
pub(super) fn write<'a>(
    bnf: &'a Bnf,
    layout: &'a Layout<'a>,
    stacks: &mut Stacks<'a>,
    fused: &fuse::Table,
    out: &mut Writer,
) {
    let functions = write_reductions(bnf, layout, stacks, fused, out);
    write_loop(bnf, fused, &functions, out);
    write_dispatch(&functions, out);
    let before = format!("static FUSED: [u16; {}] = ", fused.cells.len());
    numbers::write(out.blank(), &before, &fused.cells, ";");
}

fn function_name(chain: &[ProductionId]) -> String {
    chain.iter().fold("reduce".to_owned(), |name, id| format!("{name}_{}", id.index()))
}

fn write_reductions<'a>(
    bnf: &'a Bnf,
    layout: &'a Layout<'a>,
    stacks: &mut Stacks<'a>,
    fused: &fuse::Table,
    out: &mut Writer,
) -> Functions {
    let chains = fused.steps.iter().filter_map(|step| match step {
        FusedAction::ShiftReduce(chain) => Some(chain.clone()),
        _ => None,
    });
    let mut functions = Functions::new();
    for chain in
        IndexSet::<_>::from_iter(bnf.productions.indices().map(|id| vec![id]).chain(chains))
    {
        let Some(production) = compose(bnf, &chain).filter(|it| !passes_values(bnf, it)) else {
            continue;
        };
        let Reduction { lines, uses_phrase, .. } =
            Reduction::new(bnf, layout, stacks, &production, Caller::OwnLoop);
        out.blank();
        for &id in &chain {
            out.line(format!("// {}", comment(&bnf.production_text(id))));
        }
        out.line("#[cfg_attr(not(debug_assertions), inline(always))]");
        let phrase = if uses_phrase { ", phrase: pf::parse::Phrase<'_>" } else { "" };
        out.open(format!("fn {}(builder: &mut Builder<'_>{phrase}) {{", function_name(&chain)));
        out.lines(lines.join("\n")).close("}");
        functions.insert(chain, uses_phrase);
    }
    functions
}

fn write_dispatch(functions: &Functions, out: &mut Writer) {
    out.blank().open("impl pf::parse::Builder for Builder<'_> {");
    out.open("fn reduce(&mut self, production: u32, phrase: pf::parse::Phrase<'_>) {");
    out.open("match production {");
    for (chain, &uses_phrase) in functions {
        let [id] = chain[..] else { continue };
        let phrase = if uses_phrase { ", phrase" } else { "" };
        out.line(format!("{} => {}(self{phrase}),", id.index(), function_name(chain)));
    }
    out.line("_ => unreachable!(\"any other production passes its values on\"),");
    out.close("}").close("}").close("}");
}

fn write_loop(bnf: &Bnf, fused: &fuse::Table, functions: &Functions, out: &mut Writer) {
    out.blank().lines(
        "/// Parses as `pf::parse::attempt` does, in fewer and cheaper steps.
#[allow(clippy::never_loop)]
#[inline(never)]
fn attempt(
    start: pf::parse::State,
    source: &pf::Source,
    tokens: &mut scanner::Scanner<'_>,
    builder: &mut Builder<'_>,",
    );
    out.open(") -> Option<pf::parse::Outcome> {");
    out.line(format!("let start = {:?}[start as usize];", fused.starts));
    out.line("let mut stack = pf::parse::Fused::new(&FUSED, start);");
    out.open("loop {").open("for token in tokens.batch(source) {");
    out.open("loop {").open("match stack.action(token) {");
    for (number, step) in fused.steps.iter().enumerate() {
        let (productions, shifts) = match step {
            FusedAction::Reduce(id) => (std::slice::from_ref(id), false),
            FusedAction::ShiftReduce(ids) => (&ids[..], true),
            FusedAction::Refuse => {
                out.line(format!("{number} => return None,"));
                continue;
            }
            FusedAction::Accept => {
                out.line(format!("{number} => return Some(pf::parse::Outcome::accepted(tokens)),"));
                continue;
            }
        };
        out.open(format!("{number} => {{"));
        if shifts {
            out.line("stack.push(token.span);");
        }
        let next = if shifts { "token.span.end" } else { "token.span.start" };
        let at_once = if functions.contains_key(productions) { productions.len() } else { 1 };
        for chain in productions.chunks(at_once) {
            write_reduction(bnf, chain, functions, next, out);
        }
        let lhs = bnf.productions[productions[productions.len() - 1]].lhs;
        out.line(format!("stack.goto({});", fused.columns[lhs.index()]));
        if shifts {
            out.line("break;");
        }
        out.close("}");
    }
    out.open("state => {").lines("stack.push(token.span);\nstack.enter(state);\nbreak;");
    out.close("}").close("}").close("}").close("}").close("}").close("}");
}

/// Builds the values of a chain of productions in the loop, and leaves one frame for its phrase.
fn write_reduction(
    bnf: &Bnf,
    chain: &[ProductionId],
    functions: &Functions,
    next: &str,
    out: &mut Writer,
) {
    let length = bnf.productions[chain[0]].rhs.len();
    if let Some(&uses_phrase) = functions.get(chain) {
        let phrase = format!(", stack.phrase({length}, {next})");
        let argument = if uses_phrase { phrase.as_str() } else { "" };
        out.line(format!("{}(builder{argument});", function_name(chain)));
    }
    match length {
        0 => _ = out.line(format!("stack.push_empty({next});")),
        1 => {}
        _ => _ = out.line(format!("stack.join({length});")),
    }
}
