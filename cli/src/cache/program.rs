//! Finds a specification's program in the cache, or has it compiled.

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::PathBuf;

use pleach_codegen::{Savings, generate_program};
use pleach_spec::model::Dependency;
use pleach_spec::plan::visits::Strategy;
use pleach_spec::read::Options;

use super::compile::{Compiled, Crates, Profile};
use super::sources::{self, Entry, MODULE};
use super::{Cache, checksum, dependencies, digest, toolchain, touch};
use crate::arguments::TranslatorArguments;
use crate::bundle;
use crate::failure::Result;
use crate::specification::Specification;

impl Cache {
    /// The path of the program that translates as `specification` says.
    pub(crate) fn program(
        &self,
        specification: &mut Specification,
        arguments: &TranslatorArguments,
        profile: Profile,
    ) -> Result<PathBuf> {
        let (options, strategy) = (arguments.spec.options(), arguments.strategy());
        self.find_or_compile(Entry::Translate, specification, &options, strategy, profile)
    }

    /// The path of the program that serves the tokens of `specification`'s token source.
    pub(crate) fn token_server(
        &self,
        specification: &mut Specification,
        options: &Options,
    ) -> Result<PathBuf> {
        let strategy = Strategy::default();
        self.find_or_compile(Entry::ServeTokens, specification, options, strategy, Profile::Quick)
    }

    fn find_or_compile(
        &self,
        entry: Entry,
        specification: &mut Specification,
        options: &Options,
        strategy: Strategy,
        profile: Profile,
    ) -> Result<PathBuf> {
        let texts =
            specification.sources.files().iter().map(|file| {
                (file.source.name(), file.source.text(), file.source.warning().is_some())
            });
        let texts = Vec::from_iter(texts);
        let dependencies = &specification.spec.additions().dependencies;
        let manifest = (!dependencies.is_empty()).then(|| dependencies::manifest(dependencies));
        // Only Cargo can tell whether a crate in a folder has changed.
        let is_indexed = !dependencies.iter().any(Dependency::is_in_a_folder);
        let how = (profile.flags(), self.has_lsp, toolchain::choice(), &manifest);
        let by_text = digest((bundle::COMMAND_HASH, texts, options, strategy, entry, &how));
        if let Some(program) = self.find(&by_text) {
            return Ok(program);
        }

        let plan = specification.run(|spec, diagnostics| spec.plan(strategy, diagnostics))?;
        let mut savings = Savings::worth_trying(&specification.spec, &plan);
        // An optimised program is compiled as a whole. An inspected one shows what has `Debug`.
        savings.has_syntax_apart &= matches!(profile, Profile::Quick);
        savings.has_lean_tree &= strategy != Strategy::Inspected;
        // What is learnt of a specification, and rustc's work on it, outlast its edits.
        let path = specification.sources.files()[0].path.as_ref();
        let by_path =
            digest((path.and_then(|it| it.canonicalize().ok()), options, strategy, entry));
        savings.has_lean_tree &= !self.root.join("index").join(&by_path).is_file();
        let has_tried_lean_tree = savings.has_lean_tree;
        let (program, by_code) = loop {
            let generated = &generate_program(&specification.spec, &plan, savings);
            let main = sources::main_text(entry, generated, &specification.sources);
            let mut files = vec![("main.rs".to_owned(), &*main)];
            files.extend(manifest.as_deref().map(|text| ("Cargo.toml".to_owned(), text)));
            let module = generated.translator.iter();
            files.extend(module.map(|file| (format!("{MODULE}/{}", file.name), &*file.text)));
            let syntax = Vec::from_iter(generated.syntax.iter().map(|file| &file.text));
            let by_code = digest((bundle::FRAMEWORK_HASH, &files, syntax, &how));
            if let Some(program) = self.find(&by_code) {
                break (program, by_code);
            }
            let crates = Crates { generated, files, savings, by_path: &by_path };
            match self.compile(specification, &crates, profile)? {
                Compiled::Program(program) => break (program, by_code),
                Compiled::Retry(fewer) => savings = fewer,
            }
        };
        if has_tried_lean_tree && !savings.has_lean_tree {
            // The next edit would most likely need the whole tree too.
            self.write_index(&by_path, "").map_err(self.trouble())?;
        }
        if is_indexed {
            let name = program.file_name().unwrap_or_default().to_string_lossy();
            self.write_index(&by_code, &name).map_err(self.trouble())?;
            // Skipping the passes would skip their warnings.
            if !specification.has_reported() {
                self.write_index(&by_text, &name).map_err(self.trouble())?;
            }
        }
        Ok(program)
    }

    /// The program that the index has for `key`, if it is whole.
    fn find(&self, key: &str) -> Option<PathBuf> {
        let entry = self.root.join("index").join(key);
        let name = fs::read_to_string(&entry).ok()?;
        let program = self.root.join("programs").join(&name);
        let is_whole = crate::paths::is_executable(&program)
            && name.strip_suffix(EXE_SUFFIX) == Some(&checksum(&program).ok()?);
        is_whole.then(|| {
            touch(&entry);
            touch(&program);
            program
        })
    }
}
