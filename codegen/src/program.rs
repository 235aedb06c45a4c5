//! The Rust for a program that is one translator and nothing else, as `pleach run` compiles it.
//!
//! No host code will call it, so it may leave out what its own Rust does not use. And its syntax
//! may be a crate of its own, which stays compiled while computations are edited.

use pleach_spec::{Engine, Language, Plan};

use crate::writer::{GeneratedFile, Writer};

/// The name of the crate that holds the syntax.
pub const SYNTAX_CRATE: &str = "pleach_syntax";

/// The modules that go into it.
const SYNTAX_MODULES: [&str; 4] = ["tree", "visit", "scanner", "parser"];
/// The syntax of a smaller grammar compiles in about the time that a second call of rustc takes.
const LEAST_PRODUCTIONS_APART: usize = 100;

/// How a program saves rustc work. Either way may keep some specification's Rust from compiling.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Savings {
    /// The tree has only the traits and methods that generated code calls, and a visitor only
    /// where one is named.
    pub has_lean_tree: bool,
    /// The syntax is a crate of its own. So no helper can add a method to a type of the tree, and
    /// none can define the type of a token's value.
    pub has_syntax_apart: bool,
}

impl Savings {
    /// Those that are worth trying for `language`.
    pub fn worth_trying(language: &Language, plan: &Plan) -> Self {
        // What is derived needs the whole tree, and adds methods to its types.
        if !language.additions().derives.is_empty() {
            return Savings::default();
        }
        let is_large = match &plan.syntax.engine {
            Engine::BottomUp(engine) => engine.bnf.productions.len() >= LEAST_PRODUCTIONS_APART,
            Engine::TopDown(_) => false,
        };
        let has_dependencies = !language.additions().dependencies.is_empty();
        Savings { has_lean_tree: true, has_syntax_apart: is_large && !has_dependencies }
    }
}

/// The sources of a program.
#[derive(Debug)]
pub struct ProgramFiles {
    /// The module of the translator.
    pub translator: Vec<GeneratedFile>,
    /// The crate [`SYNTAX_CRATE`] with its root `lib.rs`, or nothing. With it, the program must
    /// first call the translator's `connect_syntax`.
    pub syntax: Vec<GeneratedFile>,
}

impl ProgramFiles {
    /// Gives the syntax its root, and has the translator import its modules.
    pub(crate) fn connect_crates(&mut self) {
        let ProgramFiles { translator, syntax } = self;
        let mut root = Writer::default();
        root.line("use pleach_framework as pf;").line("use pf::prelude::*;");
        let mut imports = String::new();
        for file in syntax.iter_mut() {
            // What the translator's other modules may use is in another crate now.
            file.text = file.text.replace("\npub(super) ", "\npub ");
            let module = file.name.trim_end_matches(".rs");
            root.line(format!("pub mod {module};"));
            imports += &format!("pub use ::{SYNTAX_CRATE}::{module};\n");
        }
        syntax.push(root.finish("lib.rs"));
        for root in translator.iter_mut().filter(|file| file.name == "mod.rs") {
            root.text += &imports;
            root.text += "pub(crate) use supplied::connect_syntax;\n";
        }
    }
}

/// Whether `file` is a module of the syntax.
pub(crate) fn is_syntax(file: &GeneratedFile) -> bool {
    file.name.strip_suffix(".rs").is_some_and(|module| SYNTAX_MODULES.contains(&module))
}

/// Whether any of `files`, or a helper, seems to name the module `visit`.
pub(crate) fn names_visitor(language: &Language, files: &[GeneratedFile]) -> bool {
    let mut texts = (language.helpers.iter().map(|helper| helper.text()))
        .chain(files.iter().filter(|file| !is_syntax(file)).map(|file| &*file.text));
    texts.any(|text| text.contains("visit::"))
}
