//! Generates a top-down parser: a table for the framework's matcher and a builder of the typed
//! tree, with the functions of a PEG's actions or an LL(1) parser where the grammar has those.

mod actions;
mod builder;
mod descent;
mod table;

use pleach_spec::Language;
use pleach_spec::plan::top_down::Parser;

use crate::Layout;
use crate::layout::{Namespace, snake};
use crate::scanner::{self, comments};
use crate::writer::{GeneratedFile, Writer};

pub(crate) fn generate(
    spec: &Language,
    parser: &Parser,
    layout: &Layout<'_>,
) -> Vec<GeneratedFile> {
    let mut out = Writer::default();
    out.line("use super::{pf, tree};");
    let mut names = Namespace::new(&[]);
    let suffixes: Vec<String> = (parser.starts.iter().enumerate())
        .map(|(index, start)| match index {
            0 => String::new(),
            _ => names.claim(&format!("_{}", snake(&start.name))),
        })
        .collect();
    let functions = parser.script.as_ref().map(actions::function_names);
    for (index, (start, suffix)) in parser.starts.iter().zip(&suffixes).enumerate() {
        // Only the caller can supply the arguments of a start that has parameters.
        let runs = (parser.script.as_ref().zip(functions.as_ref()))
            .filter(|(script, _)| actions::takes_nothing(&script.functions[index].0))
            .map(|(_, names)| &names[index]);
        let and_runs = if runs.is_some() { ", and runs its actions" } else { "" };
        out.blank().line(format!("/// Parses `source` as {}{and_runs}.", in_comment(&start.name)));
        out.open(format!("pub fn parse{suffix}<'t>("));
        out.line("arenas: &'t tree::Arenas<'t>,").line("source: &'t pf::Source,");
        out.close(format!(") -> pf::Parsed<'t, {}>", layout.symbol_type(start.symbol))).open("{");
        comments::follow_line_markers(spec, &mut out);
        out.line("let mut builder = Builder::new(arenas, source.text());");
        if let Some(layout) = parser.layout() {
            out.line("let scanner = super::scanner::Scanner::cursor(source.text());");
            let arguments =
                format!("&table::EXPRESSIONS, {}, scanner, {:?}", start.expr, layout.names);
            out.line(format!("let matched = pf::top_down::parse_laid_out({arguments});"));
        } else {
            out.line(
                "let mut matcher = pf::top_down::Matcher::new(&table::EXPRESSIONS, source.text());",
            );
            out.line(format!("let matched = matcher.parse({});", start.expr));
        }
        out.open("let root = matched.map(|derivation| {");
        out.line("let root = derivation.build(&table::RECIPES, |id, span, fields| builder.node(id, span, fields));");
        if let Some(function) = runs {
            out.line(format!("actions::run_{function}(matcher, source.text());").replace("r#", ""));
        }
        out.line(builder::root(layout, start.symbol)).close("});");
        out.line("pf::top_down::finish(builder.converter, root)").close("}");
    }
    comments::write_matched(parser, &mut out);
    builder::write(parser, layout, &mut out);
    if let (Some(script), Some(functions)) = (&parser.script, &functions) {
        actions::write(script, functions, parser.starts.iter().zip(&suffixes), &mut out);
    }
    if let Some(grammar) = &parser.descent {
        descent::write(grammar, &mut out);
    }
    table::write(parser, &mut out);
    let scanner =
        parser.layout().map(|it| scanner::generate(&spec.lexicon, &it.bnf, &it.scanner, None));
    scanner.into_iter().chain([out.finish("parser.rs")]).collect()
}

/// A name from the grammar, as code in a comment.
fn in_comment(name: &str) -> String {
    let is_safe = |it: char| it.is_alphanumeric() || it.is_ascii_graphic() && it != '`';
    format!("`{}`", name.replace(|it| !is_safe(it), "?"))
}
