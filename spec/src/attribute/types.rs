//! Attribute types: `&Symbol` becomes a reference type, and the lifetime is filled in.

use std::ops::Range;

use heck::ToUpperCamelCase;
use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use syn::parse::Parse;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

use super::library_types::WITH_LIFETIME;
use super::owners::Owners;
use super::plain::{AttributeGrammar, OwnerId, Type};
use super::rust::{self, Helpers, plain_identifier};
use crate::Diagnostics;
use crate::model::Code;
use crate::tree::{Count, SymbolId};

const COPY_TYPES: &[&str] = &[
    "bool", "char", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32",
    "u64", "u128", "usize", "Span", "Option", "Result", "Binding",
];
/// The types that only the library names, which are `Copy` whatever their arguments are here.
const COPY_PATHS: &[&str] = &["pf::files::plumbing::Crossing<", "pf::names::Packages<"];

impl Type {
    /// A type that this pass makes up.
    pub(crate) fn made(text: &str, is_copy: bool, span: Span) -> Self {
        let code = Code::new(text, span);
        Type { code, is_copy, looks_when_dropped: false, mentions: Vec::new(), refers_to: None }
    }

    pub(super) fn void() -> Self {
        Type::made("()", true, Span::default())
    }

    /// This type between `before` and `after`.
    pub(super) fn wrapped(&self, before: &str, after: &str, is_copy: bool) -> Self {
        let span = self.code.span();
        let mut code = Code::new(before, span);
        code.append(&self.code);
        code.push(after, span);
        Type { code, is_copy, refers_to: None, ..self.clone() }
    }

    /// The type of this one read through `count` references, and the method of `Option` that reads it.
    pub(super) fn through(&self, count: Count) -> (Self, &'static str) {
        match (count, self.refers_to) {
            // A path of optional references stays one option, so that it can go on.
            (Count::Optional, Some((_, Count::Optional))) => (self.clone(), "and_then"),
            _ => (self.counted(count), "map"),
        }
    }

    /// The type of `count` values of this one.
    pub fn counted(&self, count: Count) -> Self {
        let mut counted = match count {
            Count::One => return self.clone(),
            Count::Optional => self.wrapped("Option<", ">", self.is_copy),
            Count::Many => self.wrapped("Vec<", ">", false),
        };
        if let Some((owner, Count::One)) = self.refers_to {
            counted.refers_to = Some((owner, count));
        }
        counted
    }
}

/// The Rust names in use: those of the user's helpers, and those given to reference types.
pub(super) struct Types {
    pub(super) helpers: Helpers,
    reference_names: FxHashMap<OwnerId, String>,
}

impl Types {
    pub(super) fn new(helper_blocks: &[Code], diagnostics: &mut Diagnostics) -> Self {
        let mut helpers = Helpers::default();
        for block in helper_blocks {
            if let Err(fault) = helpers.scan(block) {
                diagnostics.push(*fault);
            }
        }
        Types { helpers, reference_names: FxHashMap::default() }
    }

    /// The Rust name of the references to `owner`.
    pub(super) fn reference_name(&mut self, owners: &Owners, owner: OwnerId) -> String {
        if let Some(name) = self.reference_names.get(&owner) {
            return name.clone();
        }
        let plain = plain_identifier(&owners.all[owner].name);
        let mut name = rust::identifier(&format!("{}Ref", plain.to_upper_camel_case()));
        while self.reference_names.values().any(|taken| *taken == name) {
            name.push('_');
        }
        self.reference_names.insert(owner, name.clone());
        name
    }

    pub(super) fn reference_type(&mut self, owners: &Owners, owner: OwnerId) -> Type {
        let text = format!("{}<'t>", self.reference_name(owners, owner));
        let plain = Type::made(&text, true, owners.all[owner].span);
        Type { mentions: vec![owner], refers_to: Some((owner, Count::One)), ..plain }
    }

    /// The owner whose references are called `name`.
    pub(super) fn referent(&self, owners: &Owners, name: &str) -> Option<OwnerId> {
        let stem = name.strip_suffix("Ref")?;
        if self.helpers.items.contains(name) {
            return None;
        }
        let is_called = |owner: &str| plain_identifier(owner).to_upper_camel_case() == stem;
        owners.find(stem).or_else(|| owners.all.position(|owner| is_called(&owner.name)))
    }

    /// The type that `code` declares.
    pub(super) fn declared(
        &mut self,
        code: &Code,
        owners: &Owners,
        grammar: &AttributeGrammar,
    ) -> Result<Type, Diagnostic> {
        self.helpers.reserve(code);
        let is_name = |word: &str| owners.find(word).is_some();
        let syntax = rust::parse(code, syn::Type::parse, is_name).map_err(|fault| *fault)?;
        let (edits, mentions) = (Vec::new(), Vec::new());
        let mut speller = Speller { types: self, owners, grammar, code, edits, mentions };
        speller.visit_type(&syntax);
        let (is_copy, refers_to) = (speller.is_copy(&syntax), speller.refers_to(&syntax));
        let Speller { edits, mentions, .. } = speller;
        let code = edited(code, edits);
        let looks_when_dropped = self.helpers.ownership.looks_when_dropped(code.text());
        Ok(Type { code, is_copy, looks_when_dropped, mentions, refers_to })
    }
}

/// `code` with the text of each edit in place of its range.
fn edited(code: &Code, mut edits: Vec<(Range<usize>, String)>) -> Code {
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    let mut result = Code::default();
    let mut done = 0;
    for (range, text) in edits {
        result.append(&code.slice(done..range.start));
        result.push(&text, code.slice(range.clone()).span());
        done = range.end;
    }
    result.append(&code.slice(done..code.text().len()));
    result
}

/// Finds what a declared type leaves out.
struct Speller<'s> {
    types: &'s mut Types,
    owners: &'s Owners<'s>,
    grammar: &'s AttributeGrammar,
    code: &'s Code,
    edits: Vec<(Range<usize>, String)>,
    mentions: Vec<OwnerId>,
}

fn type_arguments(segment: &syn::PathSegment) -> Vec<&syn::Type> {
    let syn::PathArguments::AngleBracketed(list) = &segment.arguments else { return Vec::new() };
    let types = list.args.iter().filter_map(|argument| match argument {
        syn::GenericArgument::Type(ty) => Some(ty),
        _ => None,
    });
    types.collect()
}

/// Whether `name` is what the library calls one of its types where a helper has taken the name.
fn is_renamed_library_type(name: &str) -> bool {
    WITH_LIFETIME.iter().any(|own| crate::model::library_name(own) == name)
}

/// The segment of a type that is a single name, perhaps with arguments.
fn lone_segment(ty: &syn::Type) -> Option<&syn::PathSegment> {
    let syn::Type::Path(syn::TypePath { qself: None, path }) = ty else { return None };
    path.segments.first().filter(|_| path.segments.len() == 1)
}

impl Speller<'_> {
    fn name(&self, segment: &syn::PathSegment) -> &str {
        &self.code.text()[segment.ident.span().byte_range()]
    }

    /// The symbol or role that `ty` is a reference to.
    fn reference(&self, ty: &syn::Type) -> Option<OwnerId> {
        match ty {
            // With a lifetime it is a Rust reference to a type that shares a symbol's name.
            syn::Type::Reference(syn::TypeReference { lifetime: None, elem, .. }) => {
                let name = Some(self.name(lone_segment(elem)?)).filter(|&name| name != "str")?;
                self.owners.find(name)
            }
            _ => self.types.referent(self.owners, self.name(lone_segment(ty)?)),
        }
    }

    fn refers_to(&self, ty: &syn::Type) -> Option<(OwnerId, Count)> {
        if let Some(owner) = self.reference(ty) {
            return Some((owner, Count::One));
        }
        let (element, count) = match ty {
            syn::Type::Reference(reference) => match &*reference.elem {
                syn::Type::Slice(slice) => (&*slice.elem, Count::Many),
                _ => return None,
            },
            _ => {
                let segment = lone_segment(ty)?;
                let count = match self.name(segment) {
                    "Option" => Count::Optional,
                    "Vec" => Count::Many,
                    _ => return None,
                };
                (*type_arguments(segment).first()?, count)
            }
        };
        Some((self.reference(element)?, count))
    }

    fn is_copy(&self, ty: &syn::Type) -> bool {
        match ty {
            syn::Type::Reference(reference) => reference.mutability.is_none(),
            syn::Type::BareFn(_) => true,
            syn::Type::Tuple(tuple) => tuple.elems.iter().all(|ty| self.is_copy(ty)),
            _ if self.reference(ty).is_some() || self.tree_symbol(ty).is_some() => true,
            _ if self.is_copy_path(ty) => true,
            _ => lone_segment(ty).is_some_and(|segment| {
                let name = self.name(segment);
                let helpers = &self.types.helpers;
                let is_copy = match helpers.types.get(name) {
                    Some(helper) => helper.is_copy,
                    None if is_renamed_library_type(name) => true,
                    None if helpers.items.contains(name) => false,
                    None => COPY_TYPES.contains(&name) || WITH_LIFETIME.contains(&name),
                };
                is_copy && type_arguments(segment).into_iter().all(|ty| self.is_copy(ty))
            }),
        }
    }

    fn is_copy_path(&self, ty: &syn::Type) -> bool {
        let written = &self.code.text()[ty.span().byte_range()];
        COPY_PATHS.iter().any(|path| written.starts_with(path))
    }

    fn has_lifetime(&self, name: &str) -> bool {
        let helpers = &self.types.helpers;
        let in_library = || {
            WITH_LIFETIME.contains(&name) && !helpers.items.contains(name)
                || is_renamed_library_type(name)
        };
        helpers.types.get(name).map_or_else(in_library, |helper| helper.has_lifetime)
    }

    /// The symbol that `ty` names as `tree::Symbol`.
    fn tree_symbol(&self, ty: &syn::Type) -> Option<SymbolId> {
        let syn::Type::Path(syn::TypePath { path, .. }) = ty else { return None };
        let [module, name] = Vec::from_iter(&path.segments)[..] else { return None };
        let owner = self.owners.find(self.name(name)).filter(|_| module.ident == "tree")?;
        self.owners.all[owner].symbol
    }

    fn insert(&mut self, at: usize, text: &str) {
        self.edits.push((at..at, text.to_owned()));
    }
}

impl<'ast> Visit<'ast> for Speller<'_> {
    fn visit_type(&mut self, ty: &'ast syn::Type) {
        if let Some(owner) = self.reference(ty) {
            self.mentions.push(owner);
            let name = self.types.reference_name(self.owners, owner);
            return self.edits.push((ty.span().byte_range(), format!("{name}<'t>")));
        }
        if let Some(symbol) = self.tree_symbol(ty) {
            return self.edits.push((ty.span().byte_range(), self.grammar.tree_type(symbol)));
        }
        if let syn::Type::Reference(reference @ syn::TypeReference { lifetime: None, .. }) = ty {
            self.insert(reference.and_token.span.byte_range().end, "'t ");
        }
        if let Some(segment) = lone_segment(ty).filter(|s| self.has_lifetime(self.name(s))) {
            match &segment.arguments {
                syn::PathArguments::AngleBracketed(list) => {
                    if !matches!(list.args.first(), Some(syn::GenericArgument::Lifetime(_))) {
                        self.insert(list.lt_token.span.byte_range().end, "'t, ");
                    }
                }
                _ => self.insert(segment.ident.span().byte_range().end, "<'t>"),
            }
        }
        visit::visit_type(self, ty);
    }
}
