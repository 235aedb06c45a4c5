//! Runs the stages of reading, in order.
//!
//! Two kinds of declaration speak of the tree: an extension's `remove` and `replace`, which may name
//! a production as the tree does, and LIDO, whose computations depend on the production. A reader
//! calls no later pass. It stops where it needs a tree, and is handed the one of the grammar so far.

use pleach_framework::{Diagnostic, Span};

use crate::bnf::Build;
use crate::model::{Algorithm, Spec};
use crate::plan::top_down;
use crate::read::{Options, Reader, TreeNames};
use crate::{Diagnostics, Language, Sources, map};

impl Language {
    /// Reads the specification that starts in the loaded `file`. There is none after an error.
    pub fn read(
        file: Span,
        options: &Options,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Language> {
        let language = Language::read_leniently(file, options, sources, diagnostics);
        (!diagnostics.has_errors()).then_some(language)
    }

    /// As [`Language::read`], but gives what could be made out even after errors, for an editor.
    pub fn read_leniently(
        file: Span,
        options: &Options,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Language {
        let mut reader = Reader::new(file, options, sources, diagnostics);
        reader.read_files();
        while let Some(base) = reader.next_base() {
            reader.edit_base(tree_names(&base).unwrap_or_default());
        }
        reader.finish_grammar();
        #[cfg(feature = "eli")]
        translate_eli(&mut reader);

        let formatter = reader.formatter;
        let mut language = reader.finish();
        if let Some(file) = formatter {
            let options = Options { lsp: false, ..options.clone() };
            let formatter = Language::read_leniently(file, &options, sources, diagnostics);
            language.additions.set_formatter(formatter);
        }
        language
    }
}

/// As [`Language::read`], but gives the bare model. A declaration that it cannot hold is an error.
pub fn read(
    file: Span,
    options: &Options,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Spec> {
    Some(read_leniently(file, options, sources, diagnostics)).filter(|_| !diagnostics.has_errors())
}

/// As [`read`], but gives what could be made out even after errors, for an editor.
pub fn read_leniently(
    file: Span,
    options: &Options,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Spec {
    let language = Language::read_leniently(file, options, sources, diagnostics);
    if let Some(span) = language.additions.first_use {
        let fault = Diagnostic::error(span, "a `Spec` has no place for this declaration");
        diagnostics.push(fault.help("read the specification with `pleach_spec::Language::read`"));
    }
    language.spec
}

/// The name of the production that each alternative builds. The faults of `spec` are told later.
fn tree_names(spec: &Spec) -> Option<TreeNames> {
    let unheard = &mut Diagnostics::default();
    let (tree, plain) = match spec.grammar.algorithm {
        Algorithm::Lr | Algorithm::Glr => map::lower_and_map(spec, unheard)?,
        Algorithm::Peg | Algorithm::Ll => (top_down::plan(spec, unheard)?.0, Default::default()),
    };
    let mut names: TreeNames =
        tree.productions.iter().map(|it| (it.span, it.name.clone())).collect();
    // An alternative may build a production that is defined elsewhere.
    for concrete in plain.productions.iter().filter(|it| !plain.nonterminals[it.lhs].is_helper) {
        if let [Build::Node { production, .. }] = concrete.builds[..] {
            names.insert(concrete.span, tree.productions[production].name.clone());
        }
    }
    Some(names)
}

#[cfg(feature = "eli")]
fn translate_eli(reader: &mut Reader) {
    use crate::read::eli::{Files, Translation};

    let mut files = Files::take(reader);
    let Some(translation) = Translation::of_grammar(reader, &mut files) else { return };
    // The pipeline maps again; a message that is given twice is shown once.
    let mapped =
        translation.needs_tree().then(|| map::lower_and_map(&reader.spec, reader.diagnostics));
    translation.finish(reader, mapped.flatten().map(|(tree, _)| tree).as_ref());
}
