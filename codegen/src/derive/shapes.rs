//! The tree's types as the derived modules spell them.

use pleach_spec::tree::{Count, Field, ProductionId, SymbolId};

use crate::layout::{Layout, Storage};

/// `tree::expr::Add<'t>`: the struct with the fields of `production`, and never a handle to it.
pub(super) fn struct_type(layout: &Layout, production: ProductionId) -> String {
    format!("tree::{}{}", layout.struct_path(production), layout.production_lifetime(production))
}

/// `ty` for the head of an `impl` that does not name the lifetime.
pub(super) fn elided(ty: &str) -> String {
    ty.replace("<'t>", "<'_>")
}

/// The symbols whose types are not just the struct of their production: enums and handles.
///
/// Every cycle of types passes one of them, so that is where the stack is checked.
pub(super) fn wrappers<'a>(layout: &'a Layout) -> impl Iterator<Item = SymbolId> + 'a {
    layout.tree.symbols.indices().filter(|&symbol| layout.storage(symbol) != Storage::Struct)
}

/// Each production of `symbol`, with a pattern for its nodes that binds its fields to `binding`.
pub(super) fn patterns(
    layout: &Layout,
    symbol: SymbolId,
    binding: &str,
) -> Vec<(ProductionId, String)> {
    let pattern = |production| match (layout.variant(production), layout.storage(symbol)) {
        (Some(variant), _) => format!("{variant}({binding})"),
        (None, Storage::Handle) => format!("tree::{}({binding})", layout.symbol_name(symbol)),
        (None, _) => binding.to_owned(),
    };
    layout.tree.symbols[symbol].productions.iter().map(|&id| (id, pattern(id))).collect()
}

/// The fields of `production`, each with its name in Rust.
pub(super) fn fields<'a>(
    layout: &'a Layout,
    production: ProductionId,
) -> impl Iterator<Item = (&'a str, &'a Field)> {
    let fields = layout.tree.productions[production].fields.iter().enumerate();
    fields.map(move |(index, field)| (layout.field_name(production, index), field))
}

/// A slice of what the field at `place` holds, however many that is.
pub(super) fn as_slice(place: &str, count: Count) -> String {
    match count {
        Count::One => format!("::core::slice::from_ref(&{place})"),
        Count::Optional => format!("{place}.as_slice()"),
        Count::Many => place.to_owned(),
    }
}
