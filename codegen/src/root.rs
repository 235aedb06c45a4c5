//! The root module of a translator: its imports, its submodules and the user's helper Rust.

use askama::Template;
use pleach_spec::Language;
use pleach_spec::model::Code;

use crate::writer::{GeneratedFile, Writer};
use crate::{derive, serving};

#[derive(Template)]
#[template(path = "root.rs.txt", escape = "none")]
struct Root<'a> {
    name: &'a str,
    tab_stop: u32,
    modules: Vec<Module<'a>>,
    has_evaluator: bool,
    has_language_server: bool,
    /// The method that gives a context the standard streams, if it needs them.
    connect: Option<&'a str>,
    has_imports: bool,
    has_formatter: bool,
    /// What a language server is told of the language.
    description: String,
    /// The function that the program translates with.
    translate: &'a str,
}

struct Module<'a> {
    name: &'a str,
    summary: &'a str,
    is_public: bool,
}

/// `mod.rs`, which declares `files`.
pub(crate) fn generate(
    spec: &Language,
    files: &[GeneratedFile],
    has_imports: bool,
    is_program: bool,
) -> GeneratedFile {
    let names = files.iter().filter_map(|file| file.name.strip_suffix(".rs"));
    let modules: Vec<Module> = names.filter(|name| !name.contains('/')).map(module).collect();
    let has_evaluator = modules.iter().any(|module| module.name == "evaluator");
    let tab_stop = spec.tab_stop.unwrap_or(1);
    let mut writer = Writer::default();
    let (name, has_language_server) = (&*spec.name.text, spec.has_language_server);
    // Host code expects what is printed in the outcome, so only a whole program may write it itself.
    let holds_documents = is_program && files.iter().any(|it| it.text.contains("print_document!"));
    let connect = if spec.attribution.has_later_phase() {
        Some("connect_standard_streams")
    } else {
        holds_documents.then_some("hold_documents")
    };
    let translate = if connect.is_some() {
        "translate_on_standard_streams"
    } else {
        "evaluator::api::translate"
    };
    let root = Root {
        name,
        tab_stop,
        modules,
        has_evaluator,
        has_language_server,
        connect,
        has_imports,
        has_formatter: serving::has_formatter(files),
        description: serving::description(spec, files),
        translate,
    };
    writer.lines(root.to_string());
    for helper in &spec.helpers {
        writer
            .blank()
            .code(&pleach_spec::attribute::with_templates_split(&without_inner_docs(helper)))
            .line("");
    }
    writer.finish("mod.rs")
}

fn module(name: &str) -> Module<'_> {
    let (is_public, summary) = match name {
        "tree" => (true, "The types of the tree."),
        "visit" => (true, "Walks over the tree."),
        "scanner" => (true, "From text to tokens."),
        "parser" => (true, "From text to a tree."),
        _ => derive::describe_module(name).unwrap_or((false, "The evaluation of attributes.")),
    };
    Module { name, summary, is_public }
}

/// A helper file may open with `//!` lines, which cannot stand in the middle of a module.
fn without_inner_docs(helper: &Code) -> Code {
    let text = helper.text();
    let is_header = |line: &&str| line.trim().is_empty() || line.trim_start().starts_with("//!");
    let header: usize = text.split_inclusive('\n').take_while(is_header).map(str::len).sum();
    helper.slice(header..text.trim_end().len().max(header))
}
