//! Pleach's own notation.
//!
//! [`lexer`] cuts a file into declarations and tokens, [`parse`] runs the grammar on each, and
//! [`declare`] adds the result to the model. This module follows `include`, `extend` and `use`.

mod base;
mod cursor;
mod declare;
mod dependency;
mod derive;
mod edit;
mod editing;
mod errors;
mod expand;
mod files;
mod instance;
mod items;
mod keywords;
mod layout;
mod lexer;
mod line_markers;
mod notation;
mod parse;
mod rust;
mod slips;
mod surroundings;
mod syntax;
mod template;
mod token;
mod tokens;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/read/pleach/grammar.rs"
);

use pleach_framework::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use crate::model::{Code, Name, Provenance};
use crate::suggest;
pub(crate) use base::TreeNames;
use instance::Instance;
pub use keywords::DECLARATIONS;
use lexer::Lexer;
use parse::Parser;
use syntax::{Declaration, Use};

/// The name and text of each module in `library/`.
const LIBRARY: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/library.rs"));

/// How deep files may include one another.
const MAX_DEPTH: usize = 100;
/// These two stop a module that uses itself with ever new arguments.
const MAX_INSTANCES: usize = 1000;
const MAX_ARGUMENT_LENGTH: usize = 10_000;

/// What is remembered from file to file.
#[derive(Default)]
pub(super) struct State {
    depth: usize,
    /// The layer of each file that has been included.
    layers: FxHashMap<Span, u32>,
    library: FxHashMap<&'static str, Span>,
    /// The file, prefix and arguments of each instance.
    instances: FxHashSet<(Span, String, Vec<String>)>,
    /// The place of each token in the lexicon.
    tokens: FxHashMap<String, usize>,
    algorithm: Option<(Name, u32)>,
    start_layer: u32,
    /// Each file that has been read, with its layer.
    files_read: Vec<(Span, u32)>,
    templates: template::Templates,
    /// As they are read, before their templates are expanded.
    written_edits: Vec<edit::Edit>,
    pub(super) edits: edit::Pending,
    files: files::State,
}

/// Reads the first file of a specification, and all that it leads to.
pub(super) fn read(reader: &mut Reader, file: Span) {
    read_file(reader, file, Provenance::default(), None);
    let Reader { spec, additions, diagnostics, pleach: state, .. } = reader;
    let descriptions = &mut additions.vocabulary.descriptions;
    expand::expand(&state.templates, spec, &mut state.written_edits, descriptions, diagnostics);
    // What an edit means may be in a declaration that could not be read.
    if !diagnostics.has_errors() {
        let edits = std::mem::take(&mut state.written_edits);
        state.edits = edit::Pending::new(edits, state.files_read.clone(), diagnostics);
    }
}

/// Does what must wait until the edits are made.
pub(super) fn finish_grammar(reader: &mut Reader) {
    let Reader { spec, additions, .. } = reader;
    // The plans of a bare model would not check the members of an unordered group.
    for rule in &mut spec.grammar.rules {
        items::each_item(&mut rule.alternatives, |item| {
            if crate::model::unordered::is_separator(item) {
                additions.declared_at(item.span);
            }
        });
    }
    surroundings::finish(reader);
}

/// Reads `file`, as a module if there is a `use` of it, and gives its layer.
fn read_file(reader: &mut Reader, file: Span, mut own: Provenance, used: Option<&Use>) -> u32 {
    let Some(declarations) = parse_file(reader, file, used) else { return own.layer };
    reader.pleach.depth += 1;
    // What a file extends comes first and lies below all of it, wherever it says so.
    for declaration in &declarations {
        if let Declaration::Extend(path) = declaration {
            let base = include(reader, path, Provenance { layer: 0, ..own });
            own.layer = own.layer.max(base + 1);
        }
    }
    for declaration in declarations {
        match declaration {
            Declaration::Include(path) => own.layer = own.layer.max(include(reader, &path, own)),
            Declaration::Use(used) => use_module(reader, &used, own),
            Declaration::Option(option) => files::add_option(reader, *option, own),
            other => declare::add(reader, other, own),
        }
    }
    reader.pleach.depth -= 1;
    reader.pleach.files_read.push((file, own.layer));
    own.layer
}

fn parse_file(reader: &mut Reader, file: Span, used: Option<&Use>) -> Option<Vec<Declaration>> {
    let prefix = used.and_then(|used| used.prefix.as_ref()).map(|prefix| prefix.text.clone());
    let mut instance = Instance { prefix: prefix.unwrap_or_default(), bindings: Vec::new() };
    let is_first_file = reader.pleach.depth == 0;
    let mut parser = Parser::new(Lexer::new(reader.sources.text(file), file.start, None));
    let errors = reader.diagnostics.error_count();
    let is_module = parser.sees_module();
    // A broken heading must not make every `$` after it a further error.
    parser.lexer.instance = is_module.then(Instance::default);
    let mut declarations = Vec::from_iter(parser.next(reader.diagnostics));
    if is_module && !matches!(declarations.first(), Some(Declaration::Module(..))) {
        return None;
    }
    if let Some(Declaration::Module(name, parameters)) = declarations.first() {
        let arguments = match used {
            Some(used) => used.arguments.clone(),
            // Checked on its own, a module has its parameters as arguments.
            None if is_first_file => {
                parameters.iter().map(|p| Code::new(&p.text, p.span)).collect()
            }
            None => Vec::new(),
        };
        if arguments.len() != parameters.len() {
            reader.diagnostics.push(wrong_arguments(name, parameters, used));
            return None;
        }
        instance.bindings = parameters.iter().map(|p| p.text.clone()).zip(arguments).collect();
        parser.lexer.instance = Some(instance);
        declarations.clear();
    } else if let Some(Use { module, .. }) = used {
        if reader.diagnostics.error_count() == errors {
            let help = "start the file with `module NAME;`, or `include` it";
            let fault = Diagnostic::error(module.span, format!("`{module}` is not a module"));
            reader.diagnostics.push(fault.help(help));
        }
        return None;
    }
    declarations.extend(std::iter::from_fn(|| parser.next(reader.diagnostics)));
    Some(declarations)
}

fn wrong_arguments(module: &Name, parameters: &[Name], used: Option<&Use>) -> Diagnostic {
    let names: Vec<&str> = parameters.iter().map(|parameter| parameter.text.as_str()).collect();
    let takes = match names.len() {
        0 => "no arguments".to_owned(),
        1 => format!("1 argument (`{}`)", names[0]),
        count => format!("{count} arguments (`{}`)", names.join("`, `")),
    };
    let message = format!("the module `{module}` takes {takes}");
    match used {
        Some(used) => Diagnostic::error(used.module.span, message)
            .caption(format!("{} given", used.arguments.len()))
            .label(module.span, "the module is declared here"),
        None => Diagnostic::error(module.span, message).help("read it with `use`, not `include`"),
    }
}

fn is_too_deep(reader: &mut Reader, at: &Name) -> bool {
    let is_too_deep = reader.pleach.depth >= MAX_DEPTH;
    if is_too_deep {
        let message = format!("files and modules nest more than {MAX_DEPTH} deep");
        reader.diagnostics.push(Diagnostic::error(at.span, message));
    }
    is_too_deep
}

/// Reads the file at `path`, unless it has been read, and gives its layer.
fn include(reader: &mut Reader, path: &Name, provenance: Provenance) -> u32 {
    if is_too_deep(reader, path) {
        return 0;
    }
    let Some((file, is_new)) = reader.locate(path) else { return 0 };
    if !is_new {
        return reader.pleach.layers.get(&file).copied().unwrap_or(0);
    }
    let layer = if reader.extension(file) == "pleach" {
        read_file(reader, file, provenance, None)
    } else {
        // Other notations know nothing of layers.
        let known = reader.spec.attribution.blocks.len();
        reader.read_named_file(file, path.span);
        for block in reader.spec.attribution.blocks.iter_mut().skip(known) {
            if !block.provenance.is_library {
                block.provenance.layer = provenance.layer;
            }
        }
        provenance.layer
    };
    reader.pleach.layers.insert(file, layer);
    layer
}

fn use_module(reader: &mut Reader, used: &Use, user: Provenance) {
    let (file, provenance) = if used.is_file {
        (reader.locate(&used.module).map(|(file, _)| file), user)
    } else {
        (library_file(reader, &used.module), Provenance { layer: 0, is_library: true })
    };
    let Some(file) = file else { return };
    let prefix = used.prefix.as_ref().map(|prefix| prefix.text.clone()).unwrap_or_default();
    let arguments: Vec<String> =
        used.arguments.iter().map(|code| code.text().split_whitespace().collect()).collect();
    if reader.pleach.instances.len() >= MAX_INSTANCES
        || arguments.iter().any(|argument| argument.len() > MAX_ARGUMENT_LENGTH)
    {
        let message = format!(
            "modules are limited to {MAX_INSTANCES} instances, and each argument to \
             {MAX_ARGUMENT_LENGTH} bytes"
        );
        let fault = Diagnostic::error(used.module.span, message);
        reader.diagnostics.push(fault.help("does a module use itself with ever new arguments?"));
    } else if reader.pleach.instances.insert((file, prefix, arguments))
        && !is_too_deep(reader, &used.module)
    {
        read_file(reader, file, provenance, Some(used));
        if !used.is_file {
            files::note_library_module(reader, used);
        }
    }
}

fn library_file(reader: &mut Reader, module: &Name) -> Option<Span> {
    let Some(&(name, text)) = LIBRARY.iter().find(|(name, _)| *name == module.text) else {
        let names = || LIBRARY.iter().map(|(name, _)| *name);
        let help = suggest(&module.text, names())
            .unwrap_or_else(|| format!("a module of your own is `use \"{module}.pleach\";`"));
        let fault = Diagnostic::error(module.span, format!("the library has no module `{module}`"));
        let listing = format!("it has `{}`", Vec::from_iter(names()).join("`, `"));
        reader.diagnostics.push(fault.note(listing).help(help));
        return None;
    };
    let add = || reader.sources.add(&format!("<library>/{name}.pleach"), text);
    Some(*reader.pleach.library.entry(name).or_insert_with(add))
}
