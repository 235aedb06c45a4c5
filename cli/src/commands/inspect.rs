//! `check`, `parse` and `show`: the commands that work from the plan, and write no file.

use std::path::Path;

use pleach_framework::program::{self, Status, write_output};
use pleach_framework::{Renderer, escape_controls};
use pleach_spec::interpret::{Format, Printer};
use pleach_spec::model::Algorithm;
use pleach_spec::plan::top_down;
use pleach_spec::plan::visits::{self, Strategy};
use pleach_spec::{Diagnostics, Language};

use crate::arguments::{SpecArguments, TranslatorArguments, View};
use crate::failure::Result;
use crate::specification::Specification;
use crate::token_source;

pub(super) fn check(arguments: &SpecArguments, renderer: Renderer) -> Result<()> {
    Specification::read(arguments, renderer)?
        .run(|spec, diagnostics| spec.plan(Strategy::default(), diagnostics))
        .map(drop)
}

pub(super) fn parse(
    arguments: &SpecArguments,
    input: Option<&Path>,
    is_json: bool,
    renderer: Renderer,
) -> Result<Status> {
    let mut specification = Specification::read(arguments, renderer)?;
    let syntax = specification.run(Language::plan_syntax)?;
    let spec = &specification.spec;
    let source = program::read_input(input)?.with_tab_stop(spec.tab_stop.unwrap_or(1));
    let surroundings = &spec.additions().surroundings;
    source.follow_line_markers(&surroundings.line_markers());
    let comments = surroundings.keeps_comments().then(|| syntax.comments(&source).all());
    let format = if is_json { Format::Json } else { Format::Text };
    let hooked = token_source::parse(&mut specification, arguments, &syntax, &source)?;
    let parsed = hooked.unwrap_or_else(|| syntax.parse(&source));
    let printer = Printer { grammar: &syntax.tree, tree: &parsed.tree, text: source.text() };
    let written = write_output(|out| {
        parsed
            .root
            .map_or(Ok(()), |it| printer.write_with_comments(it, comments.as_deref(), format, out))
    });
    let status = program::report(parsed.diagnostics, &source, &renderer);
    Ok(written.map(|()| status)?)
}

pub(super) fn show(view: View, arguments: &TranslatorArguments, renderer: Renderer) -> Result<()> {
    // The text is printed even after an error: the states are what explains a conflict.
    let mut text = String::new();
    let checked = Specification::read(&arguments.spec, renderer)?.run(|spec, diagnostics| {
        text = match (view, spec.grammar.algorithm) {
            (View::Visits, _) => {
                let plan = spec.plan(arguments.strategy(), diagnostics)?;
                let places =
                    pleach_spec::attribute::Places::find(&spec.attribution, &plan.syntax.tree);
                visits::show(&places.tree, &plan.evaluation)
            }
            (View::Parser, _) => {
                pleach_codegen::describe_parser(spec, &*spec.plan_syntax(diagnostics)?)
            }
            (View::States, _) => spec.show_states(diagnostics)?,
            (_, Algorithm::Peg | Algorithm::Ll) => show_top_down(view, spec, diagnostics)?,
            (_, Algorithm::Lr | Algorithm::Glr) => show_bottom_up(view, spec, diagnostics)?,
        };
        Some(())
    });
    write_output(|out| out.write_all(escape_controls(&text).as_bytes()))?;
    checked
}

fn show_bottom_up(view: View, spec: &Language, diagnostics: &mut Diagnostics) -> Option<String> {
    let (tree, bnf) = spec.plain_grammar(diagnostics)?;
    Some(match view {
        View::Tree => tree.to_string(),
        _ => bnf.to_string(),
    })
}

fn show_top_down(view: View, spec: &Language, diagnostics: &mut Diagnostics) -> Option<String> {
    let (tree, parser) = top_down::plan_with(spec, spec.additions(), diagnostics)?;
    Some(match view {
        View::Tree => tree.to_string(),
        _ => parser?.show_rules(),
    })
}
