//! From a plan to Rust.
//!
//! A build script calls [`build`], and the crate takes in the result with
//! `pleach_framework::include_translator!`. Other tools call [`generate_language`] and [`write_folder`].
//!
//! ```
//! use pleach_spec::{Diagnostics, Language, Sources};
//!
//! let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
//! let file = sources.add("nest.pleach", "derive Print; Nest : '(' Nest* ')' ;");
//! let language = Language::read(file, &Default::default(), &mut sources, &mut diagnostics).unwrap();
//! let plan = language.plan(Default::default(), &mut diagnostics).unwrap();
//! let files = pleach_codegen::generate_language(&language, &plan);
//! assert!(files.iter().any(|file| file.name == "print.rs"));
//! ```

mod build;
mod derive;
mod evaluator;
mod host;
mod layout;
mod module_names;
mod numbers;
mod origins;
mod output;
mod parser;
mod program;
mod root;
mod scanner;
mod serving;
mod supplied;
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
#[doc(hidden)]
pub use parser::describe_parser;
pub use pleach_spec::read::Options;
#[doc(hidden)]
pub use program::{ProgramFiles, SYNTAX_CRATE, Savings};
use supplied::Supplied;
pub use writer::GeneratedFile;

/// The modules of a translator, each in a file of its name, and their root `mod.rs`.
pub fn generate_language(language: &Language, plan: &Planned<Plan>) -> Vec<GeneratedFile> {
    modules(language, plan, plan.additions())
}

/// As [`generate_language`], for a bare model and its plan.
pub fn generate(spec: &Spec, plan: &Plan) -> Vec<GeneratedFile> {
    modules(&Language::from(spec.clone()), plan, &PlanAdditions::default())
}

/// The sources of a program that is the translator of `language` and nothing else.
#[doc(hidden)]
pub fn generate_program(
    language: &Language,
    plan: &Planned<Plan>,
    savings: Savings,
) -> ProgramFiles {
    let mut files = modules_with(language, plan, plan.additions(), Some(savings));
    if savings.has_syntax_apart {
        files.connect_crates();
    }
    files
}

fn modules(spec: &Language, plan: &Plan, additions: &PlanAdditions) -> Vec<GeneratedFile> {
    modules_with(spec, plan, additions, None).translator
}

/// `program` is `None` for a module that host code may call.
fn modules_with(
    spec: &Language,
    plan: &Plan,
    additions: &PlanAdditions,
    program: Option<Savings>,
) -> ProgramFiles {
    let savings = program.unwrap_or_default();
    let mut layout = Layout::new(&plan.syntax.tree);
    layout.is_lean = savings.has_lean_tree;
    let mut files = vec![tree::generate(&layout)];
    let mut supplied = savings.has_syntax_apart.then(Supplied::new);
    match &plan.syntax.engine {
        Engine::BottomUp(engine) => {
            let (lexicon, bnf) = (&spec.lexicon, &engine.bnf);
            files.push(scanner::generate(lexicon, bnf, &engine.scanner, supplied.as_mut()));
            files.push(parser::generate(spec, engine, &layout, supplied.as_mut()));
        }
        Engine::TopDown(parser) => files.extend(top_down::generate(spec, parser, &layout)),
    }
    files.extend(supplied.map(Supplied::finish));
    derive::generate(spec, &plan.syntax, additions, &layout, &mut files);
    let interface = Interface::of(&plan.evaluation.grammar, &spec.helpers);
    let places = Places::find(&spec.attribution, &plan.syntax.tree);
    let layout = layout.with_places(&places);
    files.extend(evaluator::generate(spec, &plan.evaluation, interface.as_ref(), &layout));
    host::add_api(spec, &plan.evaluation, interface.is_some(), &layout, &mut files);
    // Users read this file when rustc points into it.
    let fold = |it: GeneratedFile| if it.name == "evaluator.rs" { it.folded() } else { it };
    let mut files = Vec::from_iter(files.into_iter().map(fold));
    if !savings.has_lean_tree || program::names_visitor(spec, &files) {
        files.insert(1, visitor::generate(&Layout::new(&plan.syntax.tree)));
    }
    if spec.has_language_server {
        serving::describe_grammar(plan, &mut files);
        files.extend(serving::formatter(spec, additions, modules));
    }
    let is_apart = |file: &GeneratedFile| savings.has_syntax_apart && program::is_syntax(file);
    let (syntax, mut translator): (Vec<_>, Vec<_>) = files.into_iter().partition(is_apart);
    translator.push(root::generate(spec, &translator, interface.is_some(), program.is_some()));
    ProgramFiles { translator, syntax }
}
