//! What a translator needs to be a language server: its grammar as data, and its formatter.

use pleach_spec::{Engine, Language, Plan, PlanAdditions};

use crate::writer::GeneratedFile;

/// The folder and the module of the formatter.
const FORMATTER: &str = "formatter";

/// Adds `GRAMMAR` to the parser among `files`, whose tables are private to it.
pub(crate) fn describe_grammar(plan: &Plan, files: &mut [GeneratedFile]) {
    let grammar = match &plan.syntax.engine {
        Engine::BottomUp(_) => "BottomUp {
    table: &TABLE,
    scan: |text| ::std::boxed::Box::new(scanner::Scanner::new(text)),
}"
        .to_owned(),
        Engine::TopDown(parser) => {
            let start = parser.starts[0].expr;
            let parse = match parser.layout() {
                Some(layout) => format!(
                    "pf::top_down::parse_laid_out(&table::EXPRESSIONS, {start}, super::scanner::Scanner::cursor(text), {:?})",
                    layout.names
                ),
                None => {
                    format!("pf::top_down::Matcher::new(&table::EXPRESSIONS, text).parse({start})")
                }
            };
            let productions =
                plan.syntax.tree.productions.iter().map(|production| &production.name);
            format!(
                "TopDown {{
    expressions: &table::EXPRESSIONS,
    start: {start},
    recipes: &table::RECIPES,
    productions: &{:?},
    parse: |text| {parse},
}}",
                Vec::from_iter(productions),
            )
        }
    };
    for parser in files.iter_mut().filter(|file| file.name == "parser.rs") {
        parser.text += "\n/// What the language server knows of the syntax.\n";
        parser.text += &format!(
            "pub(super) static GRAMMAR: pf::lsp::Grammar = pf::lsp::Grammar::{grammar};\n"
        );
    }
}

/// The files of the formatter, a whole translator in a folder of its own. `generate` makes one.
pub(crate) fn formatter(
    language: &Language,
    additions: &PlanAdditions,
    generate: fn(&Language, &Plan, &PlanAdditions) -> Vec<GeneratedFile>,
) -> Vec<GeneratedFile> {
    let both = language.additions().formatter.as_ref().zip(additions.formatter.as_ref());
    let Some((language, plan)) = both else { return Vec::new() };
    let mut files = generate(language, plan, plan.additions());
    for file in &mut files {
        file.name = format!("{FORMATTER}/{}", file.name);
    }
    files
}

/// The expression for the language's `pf::lsp::Description`.
pub(crate) fn description(language: &Language, files: &[GeneratedFile]) -> String {
    let extensions = Vec::from_iter(language.additions().extensions.iter().map(|name| &name.text));
    let mut description = format!("pf::lsp::Description::new(&parser::GRAMMAR, &{extensions:?})");
    if has_formatter(files) {
        description += &format!(".formatting({FORMATTER}::translate)");
    }
    description
}

pub(crate) fn has_formatter(files: &[GeneratedFile]) -> bool {
    files.iter().any(|file| file.name == format!("{FORMATTER}/mod.rs"))
}
