//! Generates a bottom-up parser that builds the typed tree as it reduces.
//!
//! It consists of a builder with a function for each production, and tables for the framework's
//! driver, which repairs errors and follows conflicts. A parser that is small enough also gets a
//! loop of its own for correct input, with those functions inlined.

mod compose;
mod fuse;
mod reduction;
mod stacks;
mod table;

use heck::ToSnakeCase;
use indexmap::{IndexMap, IndexSet};
use pleach_framework::parse::Table;
use pleach_spec::bnf::{Bnf, Element, ProductionId};
use pleach_spec::plan::lr::{Packed, passes_values};
use pleach_spec::tree::Count;
use pleach_spec::{BottomUp, Language};

use crate::Layout;
use crate::scanner::comments;
use crate::writer::{GeneratedFile, Writer};
use compose::compose;
use fuse::Step;
use reduction::Reduction;
use stacks::Stacks;

/// For each production that builds something, and each chain of them that is built at once,
/// whether its function takes the phrase.
type Functions = IndexMap<Vec<ProductionId>, bool>;

pub(crate) fn generate(spec: &Language, engine: &BottomUp, layout: &Layout<'_>) -> GeneratedFile {
    let bnf = &engine.bnf;
    let has_token_source = spec.lexicon.token_source.is_some();
    let fused = if has_token_source { None } else { fuse::fuse(bnf, &engine.tables) };
    let mut stacks = Stacks::new(bnf, layout);
    let mut out = Writer::default();
    out.line("use super::{pf, scanner, tree};");
    write_entries(bnf, layout, &mut stacks, &mut out);
    comments::write_scanned(&mut out);
    write_run(spec, fused.as_ref(), has_token_source, &mut out);
    let functions = write_reductions(bnf, layout, &mut stacks, fused.as_ref(), &mut out);
    if let Some(fused) = &fused {
        write_loop(bnf, fused, &functions, &mut out);
    }
    write_dispatch(&functions, &mut out);
    stacks.write_builder(&mut out);
    stacks.write_conversions(&mut out);
    let packed = Packed::new(bnf, &engine.tables);
    table::write(&Table { has_token_source, ..packed.table() }, &mut out);
    if let Some(fused) = &fused {
        let opening = format!("static FUSED: [u16; {}] = [", fused.cells.len());
        table::write_numbers(out.blank(), &opening, &fused.cells, "];");
    }
    out.finish("parser.rs")
}

/// `text` as a part of a comment.
fn comment(text: &str) -> String {
    text.chars()
        .map(|it| if it.is_ascii_graphic() || it.is_alphanumeric() { it } else { ' ' })
        .collect()
}

/// `parse` for the first start, and `parse_<rule>` for each further one.
fn write_entries(bnf: &Bnf, layout: &Layout<'_>, stacks: &mut Stacks<'_>, out: &mut Writer) {
    let mut names = IndexSet::new();
    for (index, &start) in bnf.starts.iter().enumerate() {
        let rule = &bnf.nonterminals[start];
        let Element::Node(symbol) = rule.yields[0].element else {
            unreachable!("a start yields a node")
        };
        let mut name = match index {
            0 => "parse".to_owned(),
            _ if rule.name == layout.tree.symbols[symbol].name => {
                format!("parse_{}", layout.symbol_snake(symbol))
            }
            _ => format!(
                "parse_{}",
                rule.name.to_snake_case().replace(|it: char| !it.is_ascii(), "x")
            ),
        };
        while !names.insert(name.clone()) {
            name += &index.to_string();
        }
        let stack = stacks.field(&Element::Node(symbol), Count::One);
        let root = format!("&*builder.arenas.roots.alloc(builder.{stack}.pop())");
        out.blank().lines(format!(
            "/// Parses `source` as `{}`, and repairs its syntax errors.
pub fn {name}<'t>(
    arenas: &'t tree::Arenas<'t>,
    source: &'t pf::Source,
) -> pf::Parsed<'t, {}> {{
    let (mut builder, outcome) = run(arenas, source, {index});
    let root = if outcome.has_tree {{ Some({root}) }} else {{ None }};
    builder.converter.finish(outcome, root)
}}",
            comment(&rule.name).replace('`', "'"),
            layout.symbol_type(symbol),
        ));
    }
}

fn write_run(
    spec: &Language,
    fused: Option<&fuse::Table>,
    has_token_source: bool,
    out: &mut Writer,
) {
    out.blank().lines(
        "fn run<'t>(
    arenas: &'t tree::Arenas<'t>,
    source: &'t pf::Source,
    start: pf::parse::State,",
    );
    out.open(") -> (Builder<'t>, pf::parse::Outcome) {").line("let text = source.text();");
    comments::follow_line_markers(spec, out);
    // A token source must hear of each reduction, and runs only once.
    if !has_token_source {
        let attempt = match fused {
            Some(_) => "attempt(start, source, &mut tokens, &mut builder)",
            None => "pf::parse::attempt(&TABLE, start, text, &mut tokens, &mut builder)",
        };
        out.line("let (mut tokens, mut builder) = begin(arenas, text);");
        out.open(format!("if let Some(outcome) = {attempt} {{"));
        out.line("return (builder, outcome);").close("}");
    }
    out.line("let (mut tokens, mut builder) = begin(arenas, text);");
    out.line("let outcome = pf::parse::recover(&TABLE, start, text, &mut tokens, &mut builder);");
    out.line("(builder, outcome)").close("}");
    out.blank().lines(
        "fn begin<'t>(arenas: &'t tree::Arenas<'t>, text: &'t str) -> (scanner::Scanner<'t>, Builder<'t>) {
    let (tokens, mut builder) = (scanner::Scanner::new(text), Builder::new(arenas, text));
    builder.converter.pass_over(pf::scan::Tokens::broken(&tokens));
    (tokens, builder)
}",
    );
}

fn function_name(chain: &[ProductionId]) -> String {
    chain.iter().fold("reduce".to_owned(), |name, id| format!("{name}_{}", id.index()))
}

fn write_reductions<'a>(
    bnf: &'a Bnf,
    layout: &'a Layout<'a>,
    stacks: &mut Stacks<'a>,
    fused: Option<&fuse::Table>,
    out: &mut Writer,
) -> Functions {
    let chains = fused.iter().flat_map(|fused| &fused.steps).filter_map(|step| match step {
        Step::ShiftReduce(chain) => Some(chain.clone()),
        _ => None,
    });
    let mut functions = Functions::new();
    out.blank().open("impl Builder<'_> {");
    for chain in
        IndexSet::<_>::from_iter(bnf.productions.indices().map(|id| vec![id]).chain(chains))
    {
        let Some(production) = compose(bnf, &chain).filter(|it| !passes_values(bnf, it)) else {
            continue;
        };
        let Reduction { lines, uses_phrase, .. } = Reduction::new(bnf, layout, stacks, &production);
        out.blank();
        for &id in &chain {
            out.line(format!("// {}", comment(&bnf.production_text(id))));
        }
        if fused.is_some() {
            out.line("#[cfg_attr(not(debug_assertions), inline(always))]");
        }
        let phrase = if uses_phrase { ", phrase: pf::parse::Phrase<'_>" } else { "" };
        out.open(format!("fn {}(&mut self{phrase}) {{", function_name(&chain)));
        out.lines(lines.join("\n")).close("}");
        functions.insert(chain, uses_phrase);
    }
    out.close("}");
    functions
}

fn write_dispatch(functions: &Functions, out: &mut Writer) {
    out.blank().open("impl pf::parse::Builder for Builder<'_> {");
    out.open("fn reduce(&mut self, production: u32, phrase: pf::parse::Phrase<'_>) {");
    out.open("match production {");
    for (chain, &uses_phrase) in functions {
        let [id] = chain[..] else { continue };
        let phrase = if uses_phrase { "phrase" } else { "" };
        out.line(format!("{} => self.{}({phrase}),", id.index(), function_name(chain)));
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
            Step::Reduce(id) => (std::slice::from_ref(id), false),
            Step::ShiftReduce(ids) => (&ids[..], true),
            Step::Refuse => {
                out.line(format!("{number} => return None,"));
                continue;
            }
            Step::Accept => {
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
        let phrase = format!("stack.phrase({length}, {next})");
        let argument = if uses_phrase { phrase.as_str() } else { "" };
        out.line(format!("builder.{}({argument});", function_name(chain)));
    }
    match length {
        0 => _ = out.line(format!("stack.push_empty({next});")),
        1 => {}
        _ => _ = out.line(format!("stack.join({length});")),
    }
}
