//! Eli's notation.
//!
//! Eli's files refer to each other in any order, so [`read`] only gathers their declarations and
//! [`finish`] translates them together. Everything that is Eli's own ends here, or in
//! `pleach_framework::eli`, which the translated computations call.

mod concrete;
mod files;
mod gla;
mod host;
mod lido;
mod modules;
mod rust;
mod specs;
mod support;
mod text;
mod value;
mod wording;

use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::Reader;
use crate::model::{Code, Name};
use crate::suggest;
use concrete::Vocabulary;
use host::Host;
use text::ast;

/// Eli's columns count a tab up to the next multiple of this.
const TAB_STOP: u32 = 8;

/// What has been read of Eli's files.
#[derive(Default)]
pub(crate) struct Files {
    /// The start of the first one.
    first: Option<Span>,
    /// Whether they are the whole specification, rather than included in another.
    is_whole: bool,
    has_specs: bool,
    has_gla: bool,
    /// The `use` declarations of the Rust files so far.
    imports: FxHashSet<String>,
    descriptions: Vec<ast::Description>,
    /// The lines of the `:kwd` files.
    keyword_forms: Vec<ast::Description>,
    /// What the user wrote, and what the library's modules brought.
    own: Semantics,
    library: Semantics,
    instances: FxHashSet<String>,
}

/// The declarations that say what is computed.
#[derive(Default)]
struct Semantics {
    lido: Vec<ast::Specification>,
    pdl: Vec<ast::PdlDeclaration>,
    ptg: Vec<ast::Pattern>,
    variables: Vec<ast::Variable>,
}

/// Gathers the declarations of `file`, and of the files that it lists.
pub(super) fn read(reader: &mut Reader, file: Span) {
    if reader.eli.first.is_none() {
        reader.eli.first = Some(Span::at(file.start));
        reader.eli.is_whole = reader.loaded.len() == 1;
    }
    reader.diagnostics.reword_within(file, wording::reword);
    read_part(reader, &files::text_of(reader, file), &reader.extension(file), 0);
}

fn read_part(reader: &mut Reader, file: &Code, extension: &str, depth: usize) {
    match extension {
        "specs" => {
            reader.eli.has_specs = true;
            specs::read(reader, file, depth);
        }
        "gla" => {
            let descriptions = text::gla(reader, file);
            reader.eli.descriptions.extend(descriptions);
            reader.eli.has_gla = true;
        }
        "con" => {
            for production in text::con(reader, file) {
                reader.spec.grammar.rules.push(concrete::rule(production, reader.diagnostics));
            }
        }
        "map" | "sym" => concrete::add_mapping(text::map(reader, file), &mut reader.spec.mapping),
        extension => {
            let semantics = Semantics::read(reader, file, extension);
            reader.eli.own.add(semantics);
        }
    }
}

impl Semantics {
    fn read(reader: &mut Reader, file: &Code, extension: &str) -> Self {
        match extension {
            "lido" => Semantics { lido: text::lido(reader, file), ..Self::default() },
            "pdl" => Semantics { pdl: text::pdl(reader, file), ..Self::default() },
            "variables" => {
                Semantics { variables: text::variables(reader, file), ..Self::default() }
            }
            _ => Semantics { ptg: text::ptg(reader, file), ..Self::default() },
        }
    }

    fn add(&mut self, other: Semantics) {
        self.lido.extend(other.lido);
        self.pdl.extend(other.pdl);
        self.ptg.extend(other.ptg);
        self.variables.extend(other.variables);
    }

    fn is_empty(&self) -> bool {
        self.lido.is_empty() && self.pdl.is_empty() && self.ptg.is_empty()
    }
}

/// Translates all that was gathered.
pub(super) fn finish(reader: &mut Reader) {
    let files = std::mem::take(&mut reader.eli);
    let Some(start) = files.first else { return };
    // What a missing or malformed declaration would have said cannot be guessed.
    let is_complete = !reader.diagnostics.has_errors();
    let mut host = Host::of_user(&reader.spec.helpers, files.is_whole, reader.diagnostics);
    let rules = lido::Rules::new(&files.own.lido, &mut reader.spec.mapping, reader.diagnostics);
    let processors = add_lexicon(reader, &files, &host, start);
    if !is_complete {
        return;
    }
    let support =
        (!files.own.is_empty()).then(|| support::Support::new(reader, &files, &mut host, start));
    complete_grammar(reader, &files, &host, start);
    let Some(mut support) = support else { return };
    if !files.own.lido.is_empty() {
        lido::translate(reader, &files, &rules, &host, &processors, &mut support);
    }
    if host.captures_prints {
        reader.spec.helpers.insert(0, Code::new(rust::PRINT_MACROS, start));
    }
    reader.spec.helpers.push(support.finish(&host));
    reader.spec.attribution.output_despite_errors |= files.is_whole;
}

fn add_lexicon(reader: &mut Reader, files: &Files, host: &Host, start: Span) -> gla::Processors {
    let Reader { spec, diagnostics, options, .. } = reader;
    let fold = options.ignore_case;
    let processors = gla::add(&files.descriptions, spec, host, fold, diagnostics);
    if files.has_gla || spec.lexicon.rules.iter().all(|rule| rule.token.is_some()) {
        gla::skip_white_space(spec, start);
    }
    gla::fold_keywords(&files.keyword_forms, fold, spec, diagnostics);
    // Only a `.specs` file can say `:kwd`; without one, the option can only mean every literal.
    spec.lexicon.ignore_case |= fold && !files.has_specs;
    if fold && files.is_whole && files.has_specs && files.keyword_forms.is_empty() {
        diagnostics.push(
            Diagnostic::warning(start, "case is ignored in identifiers, but not in keywords")
                .help("list the `.gla` file that describes the keywords' form as `FILE :kwd`"),
        );
    }
    processors
}

/// Declares the terminals and the root, which Eli deduces.
fn complete_grammar(reader: &mut Reader, files: &Files, host: &Host, start: Span) {
    let Reader { spec, diagnostics, .. } = reader;
    let has_grammar = !spec.grammar.rules.is_empty() || !spec.mapping.abstract_rules.is_empty();
    if files.is_whole && !has_grammar {
        spec.grammar.rules = concrete::token_list(&spec.lexicon.tokens, start);
        spec.mapping = Default::default();
    }
    let vocabulary = Vocabulary::new(spec);
    let stated = lido::terminal_types(&files.own.lido);
    for name in vocabulary.undeclared_terminals(spec) {
        let ty = stated.get(name.text.as_str()).copied();
        if !files.is_whole && ty.is_none() && files.own.lido.is_empty() {
            continue;
        }
        if files.has_gla && vocabulary.is_concrete(&name.text) {
            let tokens = spec.lexicon.tokens.iter().map(|token| token.name.text.as_str());
            let message =
                format!("`{name}` has neither a rule nor a description, so no text is one");
            let advice = suggest(&name.text, vocabulary.nonterminals().chain(tokens));
            let advice = advice.or(Some("describe it in a `.gla` file".to_owned()));
            diagnostics
                .push_sole_warning(Diagnostic::warning(name.span, message).maybe_help(advice));
        }
        let int = Name::new("int", name.span);
        let ty =
            (!files.own.lido.is_empty()).then(|| host.resolve(ty.unwrap_or(&int), diagnostics));
        spec.lexicon.tokens.push(concrete::unscanned_token(name, ty.map(|ty| ty.rust)));
    }
    if reader.spec.grammar.starts.is_empty() && (files.is_whole || is_first(reader)) {
        let root =
            vocabulary.root(files.is_whole && reader.options.start.is_none(), reader.diagnostics);
        reader.spec.grammar.starts.extend(root);
    }
    reader.spec.mapping.drop_one_sided_chains |= files.is_whole || files.has_specs;
    reader.spec.mapping.parse_bare_rules |= !files.own.lido.is_empty();
    if files.is_whole {
        reader.spec.tab_stop = Some(TAB_STOP);
    }
}

/// Whether the grammar's first rule comes from a `.con` file.
fn is_first(reader: &Reader) -> bool {
    let first = reader.spec.grammar.rules.first();
    first.is_none_or(|rule| reader.extension(rule.name.span) == "con")
}
