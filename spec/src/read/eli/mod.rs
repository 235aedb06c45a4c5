//! Eli's notation.
//!
//! Eli's files refer to each other in any order, so [`read`] only gathers their declarations and
//! [`Translation`] translates them together. Everything that is Eli's own ends here, or in
//! `pleach_framework::eli`, which the translated computations call.

mod concrete;
mod files;
mod funnelweb;
mod gla;
mod host;
mod lido;
mod modules;
mod rust;
mod specs;
mod support;
mod text;
mod unwritten;
mod value;
mod wording;

use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::Reader;
use crate::model::{Code, Name};
use crate::suggest;
use crate::tree::TreeGrammar;
use concrete::Vocabulary;
use host::Host;
use text::{CCode, Macros, ast};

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
    instances: modules::Instances,
    /// The files that are part of the specification, by their identities.
    taken: FxHashSet<Span>,
    webs: Vec<funnelweb::Web>,
    /// The user's `.lido` files. They wait for the macros of modules that may be listed after them.
    unread_lido: Vec<Code>,
    lido_macros: Macros,
    c_code: CCode,
    /// The variables of described modules. Their first values have effects, so they are computed even
    /// if nothing reads them, and after those of all other variables.
    started: Vec<ast::Variable>,
}

/// The declarations that say what is computed.
#[derive(Default)]
struct Semantics {
    lido: Vec<ast::Specification>,
    pdl: Vec<ast::PdlDeclaration>,
    ptg: Vec<ast::Pattern>,
    oil: Vec<ast::OilDefinition>,
    rust: Vec<RustPart>,
}

/// Items that a module of the library adds to the generated module.
struct RustPart {
    text: String,
    /// The type that `{ELEMENT}` stands for in the text.
    element: Option<Name>,
}

/// Gathers the declarations of `file`, and of the files that it lists.
pub(super) fn read(reader: &mut Reader, file: Span) {
    if reader.eli.first.is_none() {
        reader.eli.first = Some(Span::at(file.start));
        reader.eli.is_whole = reader.loaded.len() == 1;
    }
    reader.diagnostics.reword_within(file, wording::reword);
    reader.eli.taken.insert(file);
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
        "lido" => reader.eli.unread_lido.push(file.clone()),
        "pdl" => {
            let declarations = text::pdl(reader, file);
            reader.eli.own.pdl.extend(declarations);
        }
        "ptg" => {
            let patterns = text::ptg(reader, file);
            reader.eli.own.ptg.extend(patterns);
        }
        "oil" => {
            let definitions = text::oil(reader, file);
            reader.eli.own.oil.extend(definitions);
            modules::add_oil(reader, file.slice(0..0).span());
        }
        "rs" => reader.spec.helpers.push(rust::items(file, &mut reader.eli.imports)),
        "fw" if file.pieces().count() > 1 => {
            let message = "one FunnelWeb document cannot hold another";
            reader.diagnostics.push(Diagnostic::error(file.slice(0..0).span(), message));
        }
        "fw" => {
            reader.eli.has_specs = true;
            specs::read_web(reader, file.span(), depth);
        }
        _ => {
            let mut c_code = std::mem::take(&mut reader.eli.c_code);
            c_code.read(reader, file, matches!(extension, "h" | "head"));
            reader.eli.c_code = c_code;
        }
    }
}

/// As [`read_part`], for a text of a module of the library.
fn read_library_part(reader: &mut Reader, file: &Code, extension: &str) {
    match extension {
        "lido" => {
            let mut specifications = text::lido(reader, file, &mut Macros::default());
            for specification in &mut specifications {
                if let ast::Specification::Symbol(symbol) = specification {
                    symbol.computations.iter_mut().for_each(|it| it.is_librarys = true);
                }
            }
            reader.eli.library.lido.extend(specifications);
        }
        "macros" => {
            let mut macros = std::mem::take(&mut reader.eli.lido_macros);
            text::lido(reader, file, &mut macros);
            reader.eli.lido_macros = macros;
        }
        "pdl" => {
            let declarations = text::pdl(reader, file);
            reader.eli.library.pdl.extend(declarations);
        }
        "ptg" => {
            let patterns = text::ptg(reader, file);
            reader.eli.library.ptg.extend(patterns);
        }
        "specs" => specs::read(reader, file, 0),
        _ => read_part(reader, file, extension, 0),
    }
}

impl Semantics {
    fn is_empty(&self) -> bool {
        self.lido.is_empty() && self.pdl.is_empty() && self.ptg.is_empty() && self.oil.is_empty()
    }
}

impl Files {
    /// All that `reader` has gathered.
    pub(crate) fn take(reader: &mut Reader) -> Files {
        for file in std::mem::take(&mut reader.eli.unread_lido) {
            let mut macros = reader.eli.lido_macros.clone();
            let specifications = text::lido(reader, &file, &mut macros);
            reader.eli.own.lido.extend(specifications);
        }
        std::mem::take(&mut reader.eli)
    }
}

/// The translation of Eli's files, once their grammar is in the model.
pub(crate) struct Translation<'f> {
    files: &'f Files,
    start: Span,
    rules: lido::Rules<'f>,
    host: Host,
    processors: gla::Processors,
    /// None if there is nothing to compute, or if a declaration could not be read.
    support: Option<support::Support>,
}

impl<'f> Translation<'f> {
    /// Translates the tokens and the grammar of `files`, unless there is no file.
    pub(crate) fn of_grammar(reader: &mut Reader, files: &'f mut Files) -> Option<Self> {
        let start = files.first?;
        if !reader.diagnostics.has_errors() {
            files.instances.check(reader.diagnostics);
        }
        // What a missing or malformed declaration would have said cannot be guessed.
        let is_complete = !reader.diagnostics.has_errors();
        let mut host = Host::of_user(&reader.spec.helpers, files.is_whole, reader.diagnostics);
        host.c_code = std::mem::take(&mut files.c_code);
        host.c_code.finish();
        let files = &*files;
        let rules = lido::Rules::new(&files.own.lido, &mut reader.spec.mapping, reader.diagnostics);
        let processors = add_lexicon(reader, files, &host, start);
        let support = (is_complete && !files.own.is_empty())
            .then(|| support::Support::new(files, &mut host, start, reader.diagnostics));
        if is_complete {
            complete_grammar(reader, files, &host, start);
        }
        Some(Translation { files, start, rules, host, processors, support })
    }

    /// Whether there are computations, which are translated for each production of the tree.
    pub(crate) fn needs_tree(&self) -> bool {
        self.support.is_some() && !self.files.own.lido.is_empty()
    }

    /// Translates the rest. `tree` is that of the grammar, if it is needed and could be made.
    pub(crate) fn finish(self, reader: &mut Reader, tree: Option<&TreeGrammar>) {
        let Translation { files, start, rules, host, processors, support } = self;
        if let Some(mut support) = support {
            if let Some(tree) = tree {
                lido::translate(reader, files, tree, &rules, &host, &processors, &mut support);
            }
            if host.captures_prints {
                reader.spec.helpers.insert(0, Code::new(rust::PRINT_MACROS, start));
            }
            reader.spec.helpers.push(support.finish(&host));
            reader.spec.attribution.output_despite_errors |= files.is_whole;
        }
        if let Some(error) = host.unwritten.report(&host) {
            reader.diagnostics.push(error);
        }
    }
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

/// Whether the grammar's first rule comes from one of Eli's files.
fn is_first(reader: &Reader) -> bool {
    let first = reader.spec.grammar.rules.first();
    first.is_none_or(|rule| matches!(&*reader.extension(rule.name.span), "con" | "fw" | "fwi"))
}
