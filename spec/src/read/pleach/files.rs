//! What the reader adds for programs of many files.

use pleach_framework::Diagnostic;

use super::syntax::{AttributeHead, Attributes, Clauses, Declaration, OptionDeclaration, Use};
use super::{declare, use_module};
use crate::model::{Code, DeclaredOption, Direction, Name, OnCycle, Provenance};
use crate::read::Reader;

/// The options that every translator has.
const TAKEN: &[&str] =
    &["color", "depfile", "help", "lsp", "max-messages", "message-format", "stdio"];

/// What is remembered from file to file.
#[derive(Default)]
pub(super) struct State {
    uses_files: bool,
    /// The uses of `typed_members` that have no `typed_files` beside them yet.
    typed_members: Vec<Option<Name>>,
}

/// Hears that a module of the library has been read, and adds `typed_files` where it is due.
pub(super) fn note_library_module(reader: &mut Reader, used: &Use) {
    let state = &mut reader.pleach.files;
    match used.module.text.as_str() {
        "files" => state.uses_files = true,
        "typed_members" => state.typed_members.push(used.prefix.clone()),
        _ => return,
    }
    if state.uses_files {
        for prefix in std::mem::take(&mut state.typed_members) {
            let module = Name::new("typed_files", used.module.span);
            let companion = Use { module, is_file: false, arguments: Vec::new(), prefix };
            use_module(reader, &companion, Provenance::default());
        }
    }
}

/// Adds an option to the command line, and an attribute with its value to the root of each file.
pub(super) fn add_option(reader: &mut Reader, option: OptionDeclaration, provenance: Provenance) {
    let span = option.name.span;
    let files = Use {
        module: Name::new("files", span),
        is_file: false,
        arguments: Vec::new(),
        prefix: None,
    };
    use_module(reader, &files, provenance);

    let name = option.name.text.replace('_', "-");
    let ty = option.ty.clone().unwrap_or_else(|| Code::new("bool", span));
    let (value_type, ending) = match (argument_of("Vec", &ty), argument_of("Option", &ty)) {
        (Some(element), _) => (element, Some("")),
        (_, Some(element)) => (element, Some(".pop()")),
        _ => (ty.clone(), option.ty.is_none().then_some(".pop() == Some(true)")),
    };
    let mut value = Code::new("pf::files::plumbing::option::<", span);
    value.append(&value_type);
    value.push(&format!(">(cx, {name:?})"), span);
    let is_taken = reader.additions.options.iter().any(|other| other.name == name);
    let fault = match (ending, &option.default) {
        _ if is_taken || TAKEN.contains(&&*name) => {
            Some(format!("there is an option `--{name}` already"))
        }
        (Some(_), Some(_)) => Some("a flag, an `Option` or a `Vec` has no default".to_owned()),
        (None, None) => Some("this option needs a default, or an `Option` as its type".to_owned()),
        _ => None,
    };
    fault.into_iter().for_each(|message| reader.diagnostics.push(Diagnostic::error(span, message)));
    value.push(ending.unwrap_or(".pop()"), span);
    if let (None, Some(default)) = (ending, &option.default) {
        value.push(".unwrap_or(", span);
        value.append(default);
        value.push(")", span);
    }

    let value_type = option.ty.is_some().then_some(value_type);
    let declared = DeclaredOption { name, help: option.help.text, value_type };
    reader.additions.declared_at(span).options.push(declared);
    let owner = Some(Name::new("SourceFile", span));
    let attribute = Attributes {
        is_public: false,
        direction: Direction::Synthesized,
        heads: vec![AttributeHead { owner, name: option.name, parameters: None }],
        ty: Some(ty),
        on_cycle: OnCycle::Error,
        default: Some((value, Clauses::default())),
        span,
    };
    declare::add(reader, Declaration::Attributes(Box::new(attribute)), provenance);
}

/// The `T` of `wrapper<T>`.
fn argument_of(wrapper: &str, ty: &Code) -> Option<Code> {
    let text = ty.text().trim_end().strip_suffix('>')?;
    let (head, _) = text.split_once('<').filter(|(head, _)| head.trim() == wrapper)?;
    Some(ty.slice(head.len() + 1..text.len()))
}
