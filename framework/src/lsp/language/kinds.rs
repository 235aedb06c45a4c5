//! What kind of thing a name is, guessed from the grammar's own words where nothing says it.

use gen_lsp_types::{CompletionItemKind, SymbolKind};

use crate::names::{NameKind, Nature};

/// The words for each kind. Of several in one name the earliest here counts, so that `FieldType`
/// is a field and `TypeParameter` a parameter.
const WORDS: &[(NameKind, &[&str])] = &[
    (NameKind::EnumMember, &["variant", "enumerator", "constructor"]),
    (NameKind::Parameter, &["parameter", "param", "formal", "argument", "arg"]),
    (NameKind::Field, &["field", "property", "attribute", "oneof"]),
    (NameKind::Method, &["method", "rpc"]),
    (NameKind::Function, &["function", "func", "fun", "fn", "procedure", "proc", "sub", "macro"]),
    (NameKind::Constant, &["constant", "const"]),
    (NameKind::Variable, &["variable", "var", "let", "val", "local"]),
    (NameKind::Enum, &["enum", "enumeration"]),
    (NameKind::Interface, &["interface", "trait", "service", "protocol"]),
    (NameKind::Class, &["class"]),
    (NameKind::Struct, &["struct", "record", "message", "union", "entity"]),
    (NameKind::Type, &["type", "typedef"]),
    (NameKind::Module, &["module", "mod", "package", "namespace", "program", "import"]),
];

/// The kind that the name of a rule, such as `ProcDef`, or a keyword suggests.
pub(super) fn suggested_by(name: &str) -> Option<NameKind> {
    let words = words_of(name);
    let has = |known: &[&str]| {
        let is_known = |word: &str| known.contains(&word);
        words.iter().any(|word| is_known(word) || word.strip_suffix('s').is_some_and(is_known))
    };
    if has(&["enum"]) && has(&["value", "member", "field", "constant", "item", "case"]) {
        return Some(NameKind::EnumMember);
    }
    let kind = WORDS.iter().find(|(_, known)| has(known)).map(|(kind, _)| *kind);
    // A `ClassMember` is no class.
    kind.filter(|kind| !has_members(*kind) || !has(&["item", "member", "element", "entry", "body"]))
}

/// Whether a name of this kind can lead to others.
pub(super) fn has_members(kind: NameKind) -> bool {
    use NameKind::{Class, Enum, Interface, Module, Struct, Type};

    matches!(kind, Class | Enum | Interface | Module | Struct | Type)
}

/// What a declaration inside one of `kind` is likely to be.
pub(super) fn member_of(kind: NameKind) -> Option<NameKind> {
    match kind {
        NameKind::Class | NameKind::Struct => Some(NameKind::Field),
        NameKind::Enum => Some(NameKind::EnumMember),
        _ => None,
    }
}

/// `proc` and `def`, for `ProcDef` and `PROC_DEF`.
fn words_of(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut follows_lower_case = false;
    for character in name.chars() {
        if character.is_uppercase() && follows_lower_case {
            spaced.push(' ');
        }
        follows_lower_case = character.is_lowercase();
        spaced.extend(character.to_lowercase());
    }
    spaced.split(|c: char| !c.is_alphabetic()).map(str::to_owned).collect()
}

/// The `guess`, as far as it agrees with what the name's type says.
pub(super) fn reconcile(guess: Option<NameKind>, nature: Option<Nature>) -> NameKind {
    use NameKind::{Class, Enum, Field, Function, Interface, Method, Parameter, Struct, Type};

    match (nature, guess) {
        (Some(Nature::Type), Some(kind @ (Class | Enum | Interface | Struct))) => kind,
        (Some(Nature::Type), _) => Type,
        (Some(Nature::Function), Some(kind @ (Method | Parameter | Field))) => kind,
        (Some(Nature::Function), _) => Function,
        (Some(Nature::Value), Some(Class | Enum | Interface | Struct | Type)) | (_, None) => {
            NameKind::Variable
        }
        (_, Some(kind)) => kind,
    }
}

/// What the protocol calls a kind in symbols, in completions and in semantic tokens.
pub(super) struct Terms {
    pub symbol: SymbolKind,
    pub completion: CompletionItemKind,
    pub token: &'static str,
}

pub(super) fn terms(kind: NameKind) -> Terms {
    use CompletionItemKind as Item;

    let (symbol, completion, token) = match kind {
        NameKind::Module => (SymbolKind::Module, Item::Module, "namespace"),
        NameKind::Type => (SymbolKind::Struct, Item::Class, "type"),
        NameKind::Class => (SymbolKind::Class, Item::Class, "class"),
        NameKind::Struct => (SymbolKind::Struct, Item::Struct, "struct"),
        NameKind::Enum => (SymbolKind::Enum, Item::Enum, "enum"),
        NameKind::Interface => (SymbolKind::Interface, Item::Interface, "interface"),
        NameKind::Function => (SymbolKind::Function, Item::Function, "function"),
        NameKind::Method => (SymbolKind::Method, Item::Method, "method"),
        NameKind::Field => (SymbolKind::Field, Item::Field, "property"),
        NameKind::EnumMember => (SymbolKind::EnumMember, Item::EnumMember, "enumMember"),
        NameKind::Parameter => (SymbolKind::Variable, Item::Variable, "parameter"),
        NameKind::Constant => (SymbolKind::Constant, Item::Constant, "variable"),
        NameKind::Variable => (SymbolKind::Variable, Item::Variable, "variable"),
    };
    Terms { symbol, completion, token }
}
