//! Which Rust types can cross between files, and what the helper Rust's own are made of.

use indexmap::{IndexMap, IndexSet};
use syn::spanned::Spanned;

use crate::attribute::{AttributeGrammar, OwnerId};
use crate::model::Code;

/// The types that the framework can pack, if it can pack their arguments.
const PORTABLE: &[&str] = &[
    "Arc",
    "BTreeMap",
    "BTreeSet",
    "Binding",
    "Box",
    "Constructor",
    "Doc",
    "Entry",
    "Env",
    "HashMap",
    "HashSet",
    "Option",
    "Part",
    "Range",
    "RangeInclusive",
    "Rc",
    "Result",
    "Span",
    "String",
    "Symbol",
    "Type",
    "Vec",
    "VecDeque",
    "bool",
    "char",
    "f32",
    "f64",
    "i128",
    "i16",
    "i32",
    "i64",
    "i8",
    "isize",
    "str",
    "u128",
    "u16",
    "u32",
    "u64",
    "u8",
    "usize",
];
const LONGEST_TUPLE: usize = 6;

/// A struct or an enum of the helper Rust.
#[derive(Debug)]
#[non_exhaustive]
pub struct HelperType {
    /// Its name.
    pub name: String,
    /// How many lifetimes it takes.
    pub lifetimes: usize,
    /// Its type parameters, each with its bounds, which may be empty.
    pub parameters: Vec<(String, String)>,
    /// A struct has one.
    pub variants: Vec<Variant>,
}

/// One form of a [`HelperType`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Variant {
    /// `Self`, or `Self::` and its name.
    pub path: String,
    /// Its fields.
    pub fields: Vec<Field>,
}

/// A field of a [`Variant`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Field {
    /// Its name or number.
    pub name: String,
    /// Its type.
    pub ty: String,
}

/// Whether `ty` is `&'static str` or an `Option` of it, the only static borrows that cross.
pub fn is_constant_text(ty: &str) -> bool {
    let ty = String::from_iter(ty.split_whitespace());
    ty == "&'staticstr" || ty == "Option<&'staticstr>"
}

/// What must cross for a type to cross.
#[derive(Default)]
pub(super) struct Needs {
    pub references: IndexSet<OwnerId>,
    pub types: IndexSet<String>,
}

pub(super) struct Shapes<'a> {
    grammar: &'a AttributeGrammar,
    /// The structs, enums and aliases, each with the text that its spans count in.
    items: IndexMap<String, (syn::Item, &'a str)>,
}

impl<'a> Shapes<'a> {
    pub fn new(grammar: &'a AttributeGrammar, helpers: &'a [Code]) -> Self {
        let mut items = IndexMap::new();
        for text in helpers.iter().map(Code::text) {
            // What does not parse is left for rustc to report.
            for item in syn::parse_str::<syn::File>(text).map(|file| file.items).unwrap_or_default()
            {
                let name = match &item {
                    syn::Item::Struct(item) => &item.ident,
                    syn::Item::Enum(item) => &item.ident,
                    syn::Item::Type(item) => &item.ident,
                    _ => continue,
                };
                items.insert(name.to_string(), (item, text));
            }
        }
        Shapes { grammar, items }
    }

    /// What the type `ty` needs to cross, or why it cannot.
    pub fn needs(&self, ty: &str) -> Result<Needs, String> {
        let mut needs = Needs::default();
        self.add_written(ty, &[], &mut needs)?;
        // The list grows while it is worked through, so types may be recursive.
        let mut next = 0;
        while let Some(name) = needs.types.get_index(next).cloned() {
            next += 1;
            if let (syn::Item::Type(alias), text) = &self.items[&name] {
                self.add(&alias.ty, text, &parameters_of(&alias.generics, text), &mut needs)?;
            }
            let Some(helper) = self.describe(&name) else { continue };
            for field in helper.variants.iter().flat_map(|variant| &variant.fields) {
                let added = self.add_written(&field.ty, &helper.parameters, &mut needs);
                added.map_err(|reason| format!("in `{name}`, {reason}"))?;
            }
        }
        Ok(needs)
    }

    fn add_written(
        &self,
        ty: &str,
        parameters: &[(String, String)],
        needs: &mut Needs,
    ) -> Result<(), String> {
        match syn::parse_str(ty) {
            Ok(parsed) if !is_constant_text(ty) => self.add(&parsed, ty, parameters, needs),
            _ => Ok(()),
        }
    }

    fn add(
        &self,
        ty: &syn::Type,
        text: &str,
        parameters: &[(String, String)],
        needs: &mut Needs,
    ) -> Result<(), String> {
        let refuse = || format!("a `{}` cannot be kept once its file is done", written(ty, text));
        let parts = match ty {
            syn::Type::Paren(inner) => vec![&*inner.elem],
            syn::Type::Slice(slice) => vec![&*slice.elem],
            syn::Type::Array(array) => vec![&*array.elem],
            syn::Type::Tuple(tuple) if tuple.elems.len() <= LONGEST_TUPLE => {
                tuple.elems.iter().collect()
            }
            syn::Type::Reference(reference) => {
                if reference.lifetime.as_ref().is_some_and(|lifetime| lifetime.ident == "static") {
                    return Err(format!(
                        "a `{}` crosses only alone or in an `Option`, and only of `str`",
                        written(ty, text)
                    ));
                }
                reference.mutability.is_none().then(|| vec![&*reference.elem]).ok_or_else(refuse)?
            }
            syn::Type::Path(syn::TypePath { qself: None, path }) => {
                self.add_named(path, parameters, needs).ok_or_else(refuse)?;
                type_arguments(path)
            }
            _ => return Err(refuse()),
        };
        parts.into_iter().try_for_each(|part| self.add(part, text, parameters, needs))
    }

    /// `None` if what `path` names cannot cross, whatever its arguments are.
    fn add_named(
        &self,
        path: &syn::Path,
        parameters: &[(String, String)],
        needs: &mut Needs,
    ) -> Option<()> {
        let name = path.segments.last()?.ident.to_string();
        if path.segments.len() > 1 {
            let is_tree = ["nodes", "tree"].iter().any(|module| path.segments[0].ident == module);
            return (!is_tree && PORTABLE.contains(&name.as_str())).then_some(());
        }
        if name == "Self" || parameters.iter().any(|parameter| parameter.0 == name) {
            return Some(());
        }
        if self.items.contains_key(&name) {
            needs.types.insert(name);
        } else if let Some((&owner, _)) =
            self.grammar.references.iter().find(|it| it.1.name == name)
        {
            needs.references.insert(owner);
        } else if !PORTABLE.contains(&name.as_str()) {
            return None;
        }
        Some(())
    }

    /// The struct or enum called `name`.
    pub fn describe(&self, name: &str) -> Option<HelperType> {
        let (item, text) = self.items.get(name)?;
        let variant = |path: String, fields: &syn::Fields| {
            let fields = fields.iter().enumerate().map(|(index, field)| Field {
                name: field.ident.as_ref().map_or(index.to_string(), ToString::to_string),
                ty: written(&field.ty, text).to_owned(),
            });
            Variant { path, fields: fields.collect() }
        };
        let (generics, variants) = match item {
            syn::Item::Struct(item) => (&item.generics, vec![variant("Self".into(), &item.fields)]),
            syn::Item::Enum(item) => {
                let variants = item
                    .variants
                    .iter()
                    .map(|it| variant(format!("Self::{}", it.ident), &it.fields));
                (&item.generics, variants.collect())
            }
            _ => return None,
        };
        let (lifetimes, parameters) = (generics.lifetimes().count(), parameters_of(generics, text));
        Some(HelperType { name: name.to_owned(), lifetimes, parameters, variants })
    }
}

fn written<'t>(syntax: &impl Spanned, text: &'t str) -> &'t str {
    text.get(syntax.span().byte_range()).unwrap_or_default()
}

fn parameters_of(generics: &syn::Generics, text: &str) -> Vec<(String, String)> {
    let describe = |parameter: &syn::TypeParam| {
        let bounds = Vec::from_iter(parameter.bounds.iter().map(|bound| written(bound, text)));
        (parameter.ident.to_string(), bounds.join(" + "))
    };
    generics.type_params().map(describe).collect()
}

fn type_arguments(path: &syn::Path) -> Vec<&syn::Type> {
    let Some(syn::PathArguments::AngleBracketed(list)) =
        path.segments.last().map(|it| &it.arguments)
    else {
        return Vec::new();
    };
    let types = list.args.iter().filter_map(|argument| match argument {
        syn::GenericArgument::Type(ty) => Some(ty),
        _ => None,
    });
    types.collect()
}
