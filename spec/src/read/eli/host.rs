//! The Rust that computations may name where Eli's name C: functions, constants and types.
//!
//! C converts between numbers, truth values and pointers silently and Rust does not, so the
//! translation reads the signatures and writes the conversions.

use indexmap::IndexMap;
use pleach_framework::Diagnostic;
use rustc_hash::FxHashMap;

use super::rust::{parse, prints};
use super::text::{CCode, Prototype};
use super::unwritten::{Need, Signatures, Unwritten};
use super::value::{Entity, EntityKind, INT, NUMBERS, Signature, Type, Value};
use crate::model::{Code, Name};
use crate::{Diagnostics, suggest};

/// Where the generated module keeps the user's items, out of reach of the names in a rule.
const USER: &str = "eli::host::";

/// Starts the Rust text of a type that nothing defines, so that signatures can still be read.
const MISSING: &str = "eli_missing_";

/// A type as LIDO or PDL names it.
#[derive(Clone)]
pub(super) struct Declared {
    pub(super) ty: Type,
    pub(super) rust: String,
}

/// Every item in scope. The user's hide those of the support module.
#[derive(Default)]
pub(super) struct Host {
    entities: IndexMap<String, Entity>,
    types: IndexMap<String, Declared>,
    fields: FxHashMap<(String, String), Type>,
    /// Whether what the user's Rust prints goes into the translator's output.
    pub(super) captures_prints: bool,
    /// The names of the support module that the user has not taken.
    pub(super) offered: Vec<String>,
    pub(super) c_code: CCode,
    pub(super) unwritten: Unwritten,
}

impl Host {
    /// The items of the specification's own Rust.
    pub(super) fn of_user(helpers: &[Code], is_whole: bool, diagnostics: &mut Diagnostics) -> Self {
        let mut items = Vec::new();
        for code in helpers {
            match parse(code.text()) {
                Ok(file) => items.extend(file.items),
                Err(error) => {
                    let span = code.slice(error.span().byte_range()).span();
                    diagnostics.push(Diagnostic::error(span, error.to_string()).code("syntax"));
                }
            }
        }
        let captures_prints = is_whole && helpers.iter().any(prints);
        let mut host = Host { captures_prints, ..Host::default() };
        host.add_items(&items, USER);
        host
    }

    /// Adds generated items of the support module.
    pub(super) fn add_support(&mut self, text: &str) {
        // Only an initial value in PDL can be malformed, and that stands in a body.
        if let Ok(file) = parse(text) {
            self.add_items(&file.items, "eli::");
        }
    }

    fn add_items(&mut self, items: &[syn::Item], module: &str) {
        // Aliases may refer to later ones; each round resolves one more link.
        for _ in 0..4 {
            items.iter().for_each(|item| self.add_type(item, module));
        }
        for item in items {
            match item {
                syn::Item::Fn(function) => {
                    let kind = EntityKind::Function(self.signature(&function.sig));
                    self.add(&function.sig.ident, module, kind);
                }
                syn::Item::Const(syn::ItemConst { ident, ty, .. })
                | syn::Item::Static(syn::ItemStatic { ident, ty, .. }) => {
                    self.add(ident, module, EntityKind::Constant(self.rust_type(ty)));
                }
                syn::Item::Enum(choice) => {
                    let ty = Type::Named(choice.ident.to_string());
                    for variant in &choice.variants {
                        let kind = self.constructor(&variant.fields, &ty);
                        self.add(&variant.ident, &format!("{module}{}::", choice.ident), kind);
                    }
                }
                syn::Item::Struct(record) => self.add_struct(record, module),
                syn::Item::Use(import) if module == USER => self.add_imports(&import.tree),
                _ => {}
            }
        }
    }

    fn add_type(&mut self, item: &syn::Item, module: &str) {
        let (ident, generics, ty) = match item {
            syn::Item::Type(alias) if module == USER => {
                (&alias.ident, &alias.generics, self.rust_type(&alias.ty))
            }
            syn::Item::Type(syn::ItemType { ident, generics, .. })
            | syn::Item::Struct(syn::ItemStruct { ident, generics, .. })
            | syn::Item::Enum(syn::ItemEnum { ident, generics, .. }) => {
                (ident, generics, Type::Named(ident.to_string()))
            }
            _ => return,
        };
        let name = ident.to_string();
        if module != USER && self.types.contains_key(&name) {
            return;
        }
        self.offered.extend((module != USER).then(|| name.clone()));
        let lifetime = if generics.lifetimes().next().is_some() { "<'t>" } else { "" };
        self.types.insert(name, Declared { ty, rust: format!("{module}{ident}{lifetime}") });
    }

    fn add_struct(&mut self, record: &syn::ItemStruct, module: &str) {
        let name = record.ident.to_string();
        for field in &record.fields {
            let key = field.ident.as_ref().map(|field| (name.clone(), field.to_string()));
            self.fields.extend(key.map(|key| (key, self.rust_type(&field.ty))));
        }
        if let syn::Fields::Unnamed(_) = record.fields {
            self.add(&record.ident, module, self.constructor(&record.fields, &Type::Named(name)));
        }
    }

    fn add_imports(&mut self, tree: &syn::UseTree) {
        match tree {
            syn::UseTree::Path(path) => self.add_imports(&path.tree),
            syn::UseTree::Group(group) => {
                group.items.iter().for_each(|tree| self.add_imports(tree))
            }
            syn::UseTree::Name(syn::UseName { ident })
            | syn::UseTree::Rename(syn::UseRename { rename: ident, .. }) => {
                self.add(ident, USER, EntityKind::Opaque);
                let declared = Declared { ty: Type::Unknown, rust: format!("{USER}{ident}") };
                self.types.entry(ident.to_string()).or_insert(declared);
            }
            syn::UseTree::Glob(_) => {}
        }
    }

    fn add(&mut self, ident: &syn::Ident, module: &str, kind: EntityKind) {
        let name = ident.to_string().trim_start_matches("r#").to_owned();
        let is_users = module.starts_with(USER);
        if !self.entities.contains_key(&name) {
            self.offered.extend((module == "eli::").then(|| name.clone()));
            let (path, may_print) = (format!("{module}{ident}"), is_users && self.captures_prints);
            self.entities.insert(name, Entity { path, kind, is_users, may_print });
        }
    }

    fn constructor(&self, fields: &syn::Fields, ty: &Type) -> EntityKind {
        if fields.is_empty() {
            return EntityKind::Constant(ty.clone());
        }
        let parameters = fields.iter().map(|field| (self.rust_type(&field.ty), false)).collect();
        EntityKind::Function(Signature { takes_context: false, parameters, result: ty.clone() })
    }

    fn signature(&self, signature: &syn::Signature) -> Signature {
        let parameter = |input: &syn::FnArg| {
            let syn::FnArg::Typed(input) = input else { return (Type::Unknown, false) };
            match (&*input.ty, self.rust_type(&input.ty)) {
                (syn::Type::Reference(to), Type::Unknown) => (self.rust_type(&to.elem), true),
                (_, ty) => (ty, false),
            }
        };
        let mut parameters: Vec<_> = signature.inputs.iter().map(parameter).collect();
        let takes_context = parameters.first() == Some(&(Type::named("Context"), true));
        parameters.drain(..usize::from(takes_context));
        let result = match &signature.output {
            syn::ReturnType::Default => Type::Void,
            syn::ReturnType::Type(_, ty) => self.rust_type(ty),
        };
        Signature { takes_context, parameters, result }
    }

    fn rust_type(&self, ty: &syn::Type) -> Type {
        match ty {
            syn::Type::Tuple(unit) if unit.elems.is_empty() => Type::Void,
            syn::Type::Reference(to) if matches!(&*to.elem, syn::Type::Path(p) if p.path.is_ident("str")) => {
                Type::Text
            }
            syn::Type::Path(path) => {
                let name = path.path.segments.last().map(|last| last.ident.to_string());
                match name.as_deref().unwrap_or_default() {
                    "char" => Type::Character,
                    name @ ("Context" | "Result" | "DefTableKey" | "PTGNode" | "NODEPTR") => {
                        Type::named(name)
                    }
                    name if name.starts_with(MISSING) => {
                        Type::Missing(name[MISSING.len()..].to_owned())
                    }
                    name => self.lookup_type(name).map_or(Type::Unknown, |declared| declared.ty),
                }
            }
            _ => Type::Unknown,
        }
    }

    fn lookup_type(&self, name: &str) -> Option<Declared> {
        if let Some(declared) = self.types.get(name) {
            return Some(declared.clone());
        }
        let number = |rust| (Type::Number(rust), rust);
        let (ty, rust) = match name {
            "VOID" | "void" => (Type::Void, "()"),
            "int" | "char" => number("i32"),
            "short" => number("i16"),
            "long" => number("i64"),
            "unsigned" => number("u32"),
            "size_t" => number("usize"),
            "float" => number("f32"),
            "double" => number("f64"),
            "bool" => (Type::Bool, "bool"),
            "CharPtr" => (Type::Text, "&'t str"),
            "String" => (Type::String, "String"),
            "CoordPtr" | "POSITION" | "Span" => (Type::named("Span"), "pf::Span"),
            _ => number(NUMBERS.iter().find(|number| **number == name)?),
        };
        Some(Declared { ty, rust: rust.to_owned() })
    }

    /// The type that LIDO calls `name`, which may be another name that C gives it.
    fn aliased_type(&self, name: &str) -> Option<Declared> {
        let aliases = &self.c_code.aliases;
        let names =
            std::iter::successors(Some(name), |name| aliases.get(*name).map(String::as_str));
        names.take(aliases.len() + 1).find_map(|name| self.lookup_type(name))
    }

    pub(super) fn has_type(&self, name: &str) -> bool {
        self.aliased_type(name).is_some()
    }

    /// The type called `name`. If there is none, that is reported.
    pub(super) fn resolve(&self, name: &Name, diagnostics: &mut Diagnostics) -> Declared {
        self.aliased_type(&name.text).unwrap_or_else(|| {
            let known = self.types.keys().map(String::as_str).chain(["VOID", "CharPtr", "double"]);
            self.lack(name, Need::Type, &Vec::from_iter(known), diagnostics);
            Declared { ty: Type::Missing(name.text.clone()), rust: format!("{MISSING}{name}") }
        })
    }

    /// The function or constant called `name`.
    pub(super) fn entity(&self, name: &str) -> Option<&Entity> {
        self.entities.get(name)
    }

    /// Whether the user's Rust defines `name`.
    pub(super) fn is_users(&self, name: &str) -> bool {
        self.entity(name).is_some_and(|entity| entity.is_users)
    }

    /// Notes that nothing defines `name`, and gives what stands in for its value. It is reported now
    /// if it looks like a misspelling, perhaps of one of `others`, and else with all that is lacking.
    pub(super) fn lack(
        &self,
        name: &Name,
        need: Need,
        others: &[&str],
        diagnostics: &mut Diagnostics,
    ) -> Value {
        let entities = self.entities.keys().filter(|_| !matches!(need, Need::Type));
        let known = entities.map(String::as_str).chain(others.iter().copied());
        match suggest(&name.text, known).filter(|_| !self.c_code.names.contains(&name.text)) {
            Some(advice) => {
                let message = format!("there is no {} `{name}`", need.noun());
                diagnostics.push(Diagnostic::error(name.span, message).help(advice));
                Value::faulty(name.span)
            }
            None => Value::lacking(self.unwritten.add(name, need), name.span),
        }
    }

    /// The type of a field of a struct.
    pub(super) fn field(&self, record: &Type, field: &str) -> Type {
        let Type::Named(record) = record else { return Type::Unknown };
        self.fields.get(&(record.clone(), field.to_owned())).cloned().unwrap_or(Type::Unknown)
    }

    /// The type of value and the conversion, if the user wrote the token processor `name`.
    pub(super) fn token_processor(&self, name: &str) -> Option<(String, String)> {
        let EntityKind::Function(signature) = &self.entity(name)?.kind else { return None };
        let infallible = |ty: &str, cast: &str| {
            (ty.to_owned(), format!("|text: &str| Ok::<_, &str>({name}(text){cast})"))
        };
        Some(match &signature.result {
            Type::Named(result) if result == "Result" => ("i32".to_owned(), name.to_owned()),
            Type::Named(result) => infallible(result, ""),
            Type::Number(number) => infallible(number, ""),
            Type::String => infallible("String", ""),
            _ => infallible("i32", " as i32"),
        })
    }

    /// The Rust text of `ty`, which must have a name.
    pub(super) fn rust_text(&self, ty: &Type) -> String {
        self.lookup_type(&ty.to_string()).map_or("()".to_owned(), |declared| declared.rust)
    }

    /// The type whose Rust text is `rust`.
    pub(super) fn type_of(&self, rust: &str) -> Type {
        syn::parse_str(rust).map_or(INT, |ty| self.rust_type(&ty))
    }
}

impl Signatures for Host {
    fn type_in_c(&self, name: &Name) -> Type {
        self.aliased_type(&name.text).map(|declared| declared.ty).unwrap_or_else(|| {
            self.unwritten.add(name, Need::Type);
            Type::Missing(name.text.clone())
        })
    }

    fn users_text(&self, ty: &Type) -> String {
        match ty {
            Type::Unknown | Type::Missing(_) => ty.to_string(),
            Type::Number(number) => (*number).to_owned(),
            Type::Bool => "bool".to_owned(),
            _ => self.rust_text(ty).rsplit("::").next().unwrap_or_default().to_owned(),
        }
    }

    fn prototype(&self, name: &str) -> Option<&Prototype> {
        self.c_code.prototypes.get(name)
    }
}
