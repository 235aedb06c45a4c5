//! One reader for each notation, all into one [`Spec`].

#[cfg(feature = "anglr")]
mod anglr;
#[cfg(feature = "eli")]
pub(crate) mod eli;
mod mismatch;
mod pleach;
#[cfg(any(feature = "peg", feature = "sid", feature = "tinman"))]
mod top_down;
mod yielding;

use std::path::Path;

use pleach_framework::{Diagnostic, Span, describe_io_error};

#[doc(hidden)]
pub use pleach::DECLARATIONS;
pub(crate) use pleach::TreeNames;

pub use crate::reading::{read, read_leniently};

use crate::model::{Name, Spec};
use crate::{Additions, Diagnostics, Language, Sources, suggest};

type ReadFile = fn(&mut Reader, Span);

const ELI: &[&str] = &["specs", "con", "gla", "map", "sym", "lido", "pdl", "ptg", "oil", "fw"];

/// `$read` if the crate has the feature `$feature`, and else a reader that says so.
macro_rules! reader {
    ($feature:literal, $read:path) => {
        |reader, file| {
            #[cfg(feature = $feature)]
            $read(reader, file);
            #[cfg(not(feature = $feature))]
            reader.report_missing_feature($feature, file);
        }
    };
}

/// Each notation's file extensions, and its reader.
const NOTATIONS: &[(&[&str], ReadFile)] = &[
    (&["pleach"], pleach::read),
    (ELI, reader!("eli", eli::read)),
    (&["anglr"], reader!("anglr", anglr::read)),
    (&["tinman"], reader!("tinman", top_down::read_tinman)),
    (&["peg"], reader!("peg", top_down::read_peg)),
    (&["sid"], reader!("sid", top_down::read_sid)),
];

/// The file extensions that name a notation.
pub fn extensions() -> impl Iterator<Item = &'static str> {
    NOTATIONS.iter().flat_map(|(extensions, _)| extensions.iter().copied())
}

/// What the command line says about reading.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// Whether keywords and identifiers match in either case.
    pub ignore_case: bool,
    /// Which parser to take from a file that has several.
    pub parser: Option<String>,
    /// Where parsing starts, instead of the grammar's own choice.
    pub start: Option<String>,
    /// Whether the program is a language server too, which needs the framework's feature `lsp`.
    pub lsp: bool,
}

/// What a notation's reader works with. It adds what it reads to `spec`.
pub(crate) struct Reader<'a> {
    pub(crate) spec: Spec,
    /// Reach it through [`Additions::declared_at`].
    pub(crate) additions: Additions,
    pub(crate) options: &'a Options,
    pub(crate) sources: &'a mut Sources,
    pub(crate) diagnostics: &'a mut Diagnostics,
    #[cfg(feature = "eli")]
    pub(crate) eli: eli::Files,
    pleach: pleach::State,
    /// The files that this reading has asked for.
    loaded: rustc_hash::FxHashSet<Span>,
    /// The file where the specification starts.
    first_file: Span,
    /// The file of the language's formatter, which is a specification of its own.
    pub(crate) formatter: Option<Span>,
}

impl<'a> Reader<'a> {
    /// A reader of the specification that starts in the loaded `file`.
    pub(crate) fn new(
        file: Span,
        options: &'a Options,
        sources: &'a mut Sources,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Reader {
            spec: Spec::default(),
            additions: Additions::default(),
            options,
            sources,
            diagnostics,
            #[cfg(feature = "eli")]
            eli: Default::default(),
            pleach: Default::default(),
            loaded: [file].into_iter().collect(),
            first_file: file,
            formatter: None,
        }
    }

    /// Reads the first file, and all that it leads to.
    pub(crate) fn read_files(&mut self) {
        self.read_named_file(self.first_file, Span::at(self.first_file.start));
    }

    /// What lies below the lowest extension whose `remove` and `replace` are still to be made.
    pub(crate) fn next_base(&self) -> Option<Spec> {
        self.pleach.edits.next_base(&self.spec)
    }

    /// Makes the edits of that extension. `names` are those in the tree of [`Reader::next_base`].
    pub(crate) fn edit_base(&mut self, names: TreeNames) {
        self.pleach.edits.apply_next(names, &mut self.spec, self.diagnostics);
    }

    /// Does what must wait until no production comes or goes any more.
    pub(crate) fn finish_grammar(&mut self) {
        if self.extension(self.first_file) == "pleach" {
            pleach::finish_grammar(self);
        }
    }

    /// The specification, once every other stage is over.
    pub(crate) fn finish(mut self) -> Language {
        self.apply_options(self.first_file);
        yielding::yield_to_user(&mut self);
        for warning in self.sources.warnings() {
            self.diagnostics.push(warning);
        }
        Language { spec: self.spec, additions: self.additions }
    }

    /// Reads a loaded file, whose name stands at `named_at`, in the notation of its extension.
    fn read_named_file(&mut self, file: Span, named_at: Span) {
        let extension = self.extension(file);
        if let Some((_, read_notation)) =
            NOTATIONS.iter().find(|(known, _)| known.contains(&&*extension))
        {
            return read_notation(self, file);
        }
        let name = self.sources.file(file).source.name();
        let help = match extension.as_str() {
            "rs" => Some("a Rust file is read by `rust \"FILE\";`".to_owned()),
            _ => suggest(&extension, extensions()),
        };
        let known = format!("the extensions are .{}", Vec::from_iter(extensions()).join(" ."));
        let message = format!("the extension of `{name}` names no notation");
        self.diagnostics.push(Diagnostic::error(named_at, message).note(known).maybe_help(help));
    }

    #[cfg(not(feature = "notations"))]
    fn report_missing_feature(&mut self, feature: &str, file: Span) {
        let message = format!("the reader of `.{}` files is not compiled in", self.extension(file));
        let help = format!("in `Cargo.toml`, give `pleach-codegen` `features = [\"{feature}\"]`");
        self.diagnostics.push(Diagnostic::error(Span::at(file.start), message).help(help));
    }

    fn extension(&self, file: Span) -> String {
        let path = Path::new(self.sources.file(file).source.name());
        path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
    }

    /// Loads the file that `path` names, relative to the file where `path` stands.
    ///
    /// There is none if that fails, which is reported, or if it has been loaded before.
    pub(crate) fn load(&mut self, path: &Name) -> Option<Span> {
        self.locate(path).and_then(|(file, is_new)| is_new.then_some(file))
    }

    /// As [`Reader::load`], but gives a file that has been loaded too, and says whether it is new.
    fn locate(&mut self, path: &Name) -> Option<(Span, bool)> {
        let holder = self.sources.file(path.span).path.as_deref();
        let full = holder.and_then(Path::parent).unwrap_or(Path::new("")).join(&path.text);
        match self.sources.load(&full) {
            Ok(file) => Some((file, self.loaded.insert(file))),
            Err(error) => {
                let message =
                    format!("cannot read `{}`: {}", full.display(), describe_io_error(&error));
                self.diagnostics.push(Diagnostic::error(path.span, message));
                None
            }
        }
    }

    fn apply_options(&mut self, file: Span) {
        self.spec.has_language_server = self.options.lsp;
        if self.spec.name.text.is_empty() {
            let path = Path::new(self.sources.file(file).source.name());
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            self.spec.name = Name::new(stem, Span::at(file.start));
        }
        // Eli folds only some literals, which its reader has marked.
        let is_eli = ELI.contains(&&*self.extension(file));
        self.spec.lexicon.ignore_case |= self.options.ignore_case && !is_eli;
        let Some(start) = &self.options.start else { return };
        let grammar = &mut self.spec.grammar;
        // The other starts stay, so that no rule becomes unreachable.
        if grammar.starts.is_empty() {
            grammar.starts.extend(grammar.rules.first().map(|rule| rule.name.clone()));
        }
        grammar.starts.retain(|known| known.text != *start);
        const OPTION: &str = "--start ";
        let option = self.sources.add("<command line>", &format!("{OPTION}{start}"));
        let span = Span::new(option.start + OPTION.len() as u32, option.end);
        grammar.starts.insert(0, Name::new(start, span));
    }
}
