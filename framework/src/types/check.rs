//! What the roles of the library do with types: check, report, and describe to an editor.

use super::Type;
use super::representation::{Kind, TypeData};
use crate::names::{Binding, Index, Nature, Offer};
use crate::{Context, Span, Symbol};

pub(super) const LOOK_ALIKE: &str =
    "these types look alike, but each definition makes a distinct type";

#[cold]
pub(super) fn mismatch(cx: &Context<'_>, span: Span, found: Type<'_>, expected: Type<'_>) {
    let (found, expected) = (found.to_string(), expected.to_string());
    let report =
        cx.error(span, format_args!("expected `{expected}`, found `{found}`")).code("type");
    if found == expected {
        report.note(LOOK_ALIKE);
    }
}

/// Reports an error at `span` unless a `callee` can be called with so many `arguments`.
pub fn check_call(cx: &Context<'_>, span: Span, callee: Type<'_>, arguments: usize) {
    if callee.is_unknown() {
        return;
    }
    if !callee.is_kind(Kind::Function) {
        cx.error(span, format_args!("a value of type `{callee}` cannot be called")).code("type");
        return;
    }
    let expected = callee.parts().len();
    let is_variadic = callee.0.constructed.is_some_and(|made| made.constructor.is_variadic);
    if arguments < expected || arguments > expected && !is_variadic {
        let least = if is_variadic { "at least " } else { "" };
        let plural = if expected == 1 { "" } else { "s" };
        let message =
            format_args!("expected {least}{expected} argument{plural}, found {arguments}");
        cx.error(span, message).code("type").caption(format_args!("this is a `{callee}`"));
    }
}

/// Records in the index that the name at `span` has the type `ty` or, if `is_type`, stands for it.
#[inline]
pub fn describe(cx: &Context<'_>, span: Span, name: Symbol<'_>, ty: Type<'_>, is_type: bool) {
    if !cx.is_indexing() || ty.is_unknown() {
        return;
    }
    let index = Index::of(cx);
    index.describe(span, description(name.as_str(), ty, is_type));
    index.set_nature(span, nature(ty, is_type));
}

fn nature(ty: Type<'_>, is_type: bool) -> Nature {
    match is_type {
        true => Nature::Type,
        false if ty.followed().body().is_kind(Kind::Function) => Nature::Function,
        false => Nature::Value,
    }
}

fn description(name: &str, ty: Type<'_>, is_type: bool) -> String {
    let unnamed = TypeData { name: "", ..*ty.0 };
    match (is_type, ty.0.name == name) {
        (false, _) => format!("{name}: {ty}"),
        (true, false) => format!("{name} = {ty}"),
        (true, true) if ty.0.constructed.is_some() => format!("{name} = {}", Type(&unnamed)),
        (true, true) => name.to_string(),
    }
}

/// Tells an editor that asks what could stand at `span` that it must be a type, or must not, and
/// that of the predefined names only those in `all` will do.
#[cold]
fn narrow_offers(cx: &Context<'_>, span: Span, all: &[(&str, Type<'_>)], is_type: bool) {
    let describe = |offer: &mut Offer| {
        let &(name, ty) = all.iter().find(|entry| entry.0 == offer.name)?;
        offer.description = Some(description(name, ty, is_type));
        offer.nature = Some(nature(ty, is_type));
        Some(())
    };
    let index = Index::of(cx);
    if index.is_asked(span) {
        index.change_offers(|offers| {
            offers.wants_type = Some(is_type);
            offers
                .names
                .retain_mut(|offer| offer.definition.is_some() || describe(offer).is_some());
        });
    }
}

/// The type of a name that has no definition in the text.
///
/// It is unknown if the name is undefined, and `None` if it is predefined but not among `all`.
pub fn predefined<'t, R>(
    cx: &Context<'t>,
    span: Span,
    name: Symbol<'t>,
    binding: Option<Binding<R>>,
    all: &[(&str, Type<'t>)],
    is_type: bool,
) -> Option<Type<'t>> {
    if !binding.is_some_and(Binding::is_predefined) {
        if cx.is_indexing() {
            narrow_offers(cx, span, all, is_type);
        }
        return Some(Type::UNKNOWN);
    }
    let text = name.as_str();
    let &(_, ty) = all.iter().find(|entry| entry.0 == text)?;
    describe(cx, span, name, ty, is_type);
    Some(ty)
}
