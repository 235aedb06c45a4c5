//! Renames what the library has named as the user has, so that no later pass sees a clash.
//!
//! Beside a symbol `Scope`, the library's role is `LibraryScope`. Beside an attribute `env`, its
//! chain is `library_env`. Beside a helper `struct Env`, it calls its own type `LibraryEnv`.

mod clashes;

use indexmap::IndexSet;
use pleach_framework::{Diagnostic, Span};

use crate::Sources;
use crate::model::{
    Attribution, Code, Name, OnCycle, RoleUse, Statement, StatementKind, Subject, library_name,
};
use crate::read::Reader;
use clashes::{Clashes, continues_word, library_text, subject_name};

/// The types and traits of the prelude that the library's computations name.
#[rustfmt::skip]
const PRELUDE: &[&str] = &[
    "Binding", "Constraints", "Constructor", "Doc", "Entry", "Env", "Operation", "Origins", "Part",
    "Pattern", "Resolution", "Symbol", "Type", "Typing", "Variables",
];

pub(super) fn yield_to_user(reader: &mut Reader) {
    let sources = &*reader.sources;
    let Some(some_file) = sources.files().iter().find(|file| file.is_library()) else { return };
    let spec = &mut reader.spec;

    let clashes = Clashes::new(spec, sources);
    let roles = clashes.roles();
    let mut played = IndexSet::new();
    for role in roles.iter().filter(|role| clashes.symbols.contains_key(role.as_str())) {
        let uses = || clashes.role_uses().filter(|(_, used)| used.role.text == *role);
        // A symbol that plays its namesake has all that the name could be taken to mean.
        if uses().any(|(block, _)| subject_name(block).text == *role) {
            played.insert(role.clone());
        } else if let Some((_, used)) = uses().next() {
            reader.diagnostics.push(taken_by_symbol(&used.role, clashes.symbols[role.as_str()]));
        }
    }
    let is_defined = |name: &&&str| {
        let mut own =
            spec.helpers.iter().filter(|code| library_text(sources, code.span()).is_none());
        own.any(|code| defines_type(code.text(), name))
    };
    let types = Vec::from_iter(PRELUDE.iter().filter(is_defined).map(ToString::to_string));
    let references = roles.iter().map(|role| format!("{role}Ref"));
    let words = roles.iter().cloned().chain(references).chain(types.iter().cloned()).collect();
    Renamer { words, attributes: IndexSet::new(), sources }
        .attribution(&mut spec.attribution, &roles);
    for block in spec.attribution.blocks.iter_mut().filter(|it| !it.provenance.is_library) {
        for used in block.role_uses_mut().filter(|used| played.contains(&used.role.text)) {
            used.role.text = library_name(&used.role.text);
        }
    }

    // Only now is it clear which roles a symbol plays, and so which attributes meet.
    let attributes = Clashes::new(spec, sources).attributes();
    Renamer { words: IndexSet::new(), attributes, sources }
        .attribution(&mut spec.attribution, &IndexSet::new());
    for name in types {
        let alias = library_name(&name);
        let import = format!("#[allow(unused_imports)]\nuse pf::prelude::{name} as {alias};");
        spec.helpers.push(Code::new(&import, Span::at(some_file.base)));
    }
}

fn taken_by_symbol(role: &Name, symbol: Span) -> Diagnostic {
    let renamed = library_name(&role.text);
    Diagnostic::error(role.span, format!("`{role}` is a symbol here, not the library's role"))
        .label(symbol, "this symbol has taken the name")
        .help(format!("rename the symbol, or call the role `{renamed}`"))
}

/// Whether the Rust `items` define a type or a trait called `name`.
fn defines_type(items: &str, name: &str) -> bool {
    let words = Vec::from_iter(items.split(|c| !continues_word(c)).filter(|it| !it.is_empty()));
    let is_keyword = |word| matches!(word, "struct" | "enum" | "type" | "trait" | "as");
    words.windows(2).any(|pair| is_keyword(pair[0]) && pair[1] == name)
}

/// Renames in the library's text alone.
struct Renamer<'a> {
    /// Roles and types, which are renamed wherever they stand in Rust.
    words: IndexSet<String>,
    /// Attributes and chains, which are renamed where they were written with a `$`.
    attributes: IndexSet<String>,
    sources: &'a Sources,
}

impl Renamer<'_> {
    fn attribution(&self, attribution: &mut Attribution, roles: &IndexSet<String>) {
        if self.words.is_empty() && self.attributes.is_empty() {
            return;
        }
        for role in &mut attribution.roles {
            self.name(&mut role.name, roles);
            role.parameters.iter_mut().for_each(|parameter| self.code(&mut parameter.ty));
        }
        for chain in &mut attribution.chains {
            self.name(&mut chain.name, &self.attributes);
            chain.ty.iter_mut().for_each(|ty| self.code(ty));
        }
        for declared in &mut attribution.attributes {
            self.name(&mut declared.owner, roles);
            self.name(&mut declared.name, &self.attributes);
            let parameters = declared.parameters.iter_mut().flatten().map(|it| &mut it.ty);
            declared.ty.iter_mut().chain(parameters).for_each(|ty| self.code(ty));
            if let OnCycle::Fallback(code) | OnCycle::Iterate(code) = &mut declared.on_cycle {
                self.code(code);
            }
        }
        for block in &mut attribution.blocks {
            if let Subject::Symbol(name) = &mut block.subject {
                self.name(name, roles);
            }
            for RoleUse { role, arguments } in block.role_uses_mut() {
                self.name(role, roles);
                arguments.iter_mut().for_each(|argument| self.code(argument));
            }
            block.statements.iter_mut().for_each(|statement| self.statement(statement));
        }
    }

    fn statement(&self, statement: &mut Statement) {
        statement.condition.iter_mut().chain(&mut statement.after).for_each(|it| self.code(it));
        match &mut statement.kind {
            StatementKind::Assign { target, value } | StatementKind::Start { target, value } => {
                self.name(&mut target.attribute, &self.attributes);
                self.code(value);
            }
            StatementKind::Accumulate { owner, attribute, value } => {
                self.name(attribute, &self.attributes);
                [owner, value].into_iter().for_each(|code| self.code(code));
            }
            StatementKind::Local { ty, value, .. } => {
                [ty, value].into_iter().for_each(|code| self.code(code));
            }
            StatementKind::Tree { value, .. } | StatementKind::Effect(value) => self.code(value),
            StatementKind::Stretch { .. } => {}
        }
    }

    fn name(&self, name: &mut Name, taken: &IndexSet<String>) {
        if taken.contains(&name.text) && library_text(self.sources, name.span).is_some() {
            name.text = library_name(&name.text);
        }
    }

    fn code(&self, code: &mut Code) {
        let mut renamed = Code::default();
        for (text, span) in code.pieces() {
            let piece = Code::new(text, span);
            let Some(written) = library_text(self.sources, span) else {
                renamed.append(&piece);
                continue;
            };
            let mut copied = 0;
            for word in text.split(|c| !continues_word(c)) {
                let start = word.as_ptr().addr() - text.as_ptr().addr();
                let is_attribute = written.starts_with('$') && self.attributes.contains(word);
                if is_attribute || self.words.contains(word) && !text[..start].ends_with("::") {
                    if copied < start {
                        renamed.append(&piece.slice(copied..start));
                    }
                    copied = start + word.len();
                    renamed.push(&library_name(word), piece.slice(start..copied).span());
                }
            }
            if copied < text.len() {
                renamed.append(&piece.slice(copied..text.len()));
            }
        }
        *code = renamed;
    }
}
