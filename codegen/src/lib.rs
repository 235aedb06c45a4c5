//! From a plan to Rust.
//!
//! A build script calls [`build`], and the crate takes in the result with
//! `pleach_framework::include_translator!`. Other tools call [`generate_language`] and [`write_folder`].

mod build;
mod evaluator;
mod layout;
mod module_names;
mod origins;
mod output;
mod parser;
mod root;
mod scanner;
mod serving;
mod top_down;
mod tree;
mod visitor;
mod writer;

use pleach_spec::attribute::Places;
use pleach_spec::attribute::interface::Interface;
use pleach_spec::model::Spec;
use pleach_spec::{Engine, Language, Plan, PlanAdditions, Planned};

pub use build::{build, build_as, build_with};
use layout::Layout;
pub use origins::{line_origins, role_use, user_line_origins};
pub use output::write_folder;
pub use pleach_spec::read::Options;
pub use writer::GeneratedFile;

/// The modules of a translator, each in a file of its name, and their root `mod.rs`.
pub fn generate_language(language: &Language, plan: &Planned<Plan>) -> Vec<GeneratedFile> {
    modules(language, plan, plan.additions())
}

/// As [`generate_language`], for a bare model and its plan.
pub fn generate(spec: &Spec, plan: &Plan) -> Vec<GeneratedFile> {
    modules(&Language::from(spec.clone()), plan, &PlanAdditions::default())
}

fn modules(spec: &Language, plan: &Plan, additions: &PlanAdditions) -> Vec<GeneratedFile> {
    let layout = Layout::new(&plan.syntax.tree);
    let mut files = vec![tree::generate(&layout), visitor::generate(&layout)];
    match &plan.syntax.engine {
        Engine::BottomUp(engine) => {
            files.push(scanner::generate(spec, engine));
            files.push(parser::generate(spec, engine, &layout));
        }
        Engine::TopDown(parser) => files.extend(top_down::generate(spec, parser, &layout)),
    }
    let interface = Interface::of(&plan.evaluation.grammar, &spec.helpers);
    let places = Places::find(&spec.attribution, &plan.syntax.tree);
    let layout = layout.with_places(&places);
    files.extend(evaluator::generate(spec, &plan.evaluation, interface.as_ref(), &layout));
    if spec.has_language_server {
        serving::describe_grammar(plan, &mut files);
        files.extend(serving::formatter(spec, additions, modules));
    }
    files.push(root::generate(spec, &files, interface.is_some()));
    files
}
