//! The Rust of a program: the translator, and the `main` around it.

use std::fmt::Write;
use std::path::Path;

use askama::Template;
use pleach_codegen::{GeneratedFile, ProgramFiles, user_line_origins};
use pleach_spec::Sources;

/// The name of the generated module in the program.
pub(super) const MODULE: &str = "translator";

/// What a program does with its translator.
#[derive(Clone, Copy, Debug, Hash, PartialEq, Eq)]
pub(super) enum Entry {
    /// It translates.
    Translate,
    /// It serves the tokens of its token source to the interpreter.
    ServeTokens,
}

#[derive(Template)]
#[template(path = "main.rs.txt", escape = "none")]
struct Main<'a> {
    module: &'a str,
    origins: &'a str,
    has_syntax_apart: bool,
}

#[derive(Template)]
#[template(path = "tokens.rs.txt", escape = "none")]
struct TokensMain<'a> {
    module: &'a str,
    origins: &'a str,
    has_syntax_apart: bool,
}

/// The text of `main.rs`.
pub(super) fn main_text(entry: Entry, generated: &ProgramFiles, sources: &Sources) -> String {
    let (module, origins) = (MODULE, &*origins(&generated.translator, sources));
    let has_syntax_apart = !generated.syntax.is_empty();
    match entry {
        Entry::Translate => Main { module, origins, has_syntax_apart }.to_string(),
        Entry::ServeTokens => TokensMain { module, origins, has_syntax_apart }.to_string(),
    }
}

/// The table that `trace_panics` takes.
fn origins(files: &[GeneratedFile], sources: &Sources) -> String {
    let mut table = String::new();
    for file in files {
        let path = Path::new(MODULE).join(&file.name);
        for (line, (_, origin)) in (1..).zip(user_line_origins(file, sources)) {
            if let Some(origin) = origin {
                let _ = writeln!(table, "{}:{line} {}", path.display(), sources.position(origin));
            }
        }
    }
    table
}
