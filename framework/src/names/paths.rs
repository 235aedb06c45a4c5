//! Names with dots.

use rustc_hash::FxHashSet;

use super::{Binding, Env, Index, undefined};
use crate::{Context, Span, Symbol};

type Names<'t, R> = Env<'t, Binding<R>>;

/// Follows `qualifiers`, the `a.b` of `a.b.c`, from `env`, and gives the members that they lead to.
///
/// The first is the innermost of its name that has members. It gives `None` once it has reported.
pub fn follow_qualifiers<'t, R: Copy + 't>(
    cx: &'t Context<'t>,
    mut env: Names<'t, R>,
    qualifiers: &[(Symbol<'t>, Span)],
    members_of: impl Fn(Binding<R>) -> Option<Names<'t, R>>,
    is_quiet: bool,
) -> Option<Names<'t, R>> {
    for (index, &(name, span)) in qualifiers.iter().enumerate() {
        let fits = |binding| index > 0 || members_of(binding).is_some();
        let found = resolve_where(cx, env, (name, span), fits);
        match (found, found.and_then(&members_of)) {
            (_, Some(members)) => env = members,
            (found, None) => {
                let place = if index == 0 { "in this scope" } else { "among the members" };
                match found {
                    _ if is_quiet => {}
                    Some(binding) if binding.is_faulty() => {}
                    Some(_) => {
                        _ = cx.error(span, format_args!("`{name}` has no members")).code("name")
                    }
                    None => undefined(cx, name, span, Some(env), place),
                }
                return None;
            }
        }
    }
    Some(env)
}

/// As [`Env::resolve`], but passes over what does not fit. If nothing does, the innermost counts.
pub fn resolve_where<'t, R: Copy + 't>(
    cx: &'t Context<'t>,
    env: Names<'t, R>,
    (name, span): (Symbol<'t>, Span),
    fits: impl Fn(Binding<R>) -> bool,
) -> Option<Binding<R>> {
    let fits = |binding: Binding<R>| binding.is_faulty() || fits(binding);
    let innermost = env.resolve(cx, name, span);
    if cx.is_indexing() && Index::of(cx).is_asked(span) {
        let fitting = env.with_opened().flat_map(Env::definitions).filter(|(_, it)| fits(*it));
        let fitting = FxHashSet::from_iter(fitting.map(|(name, _)| name.as_str()));
        Index::of(cx).change_offers(|offers| {
            offers.names.iter_mut().for_each(|it| it.is_unfit = !fitting.contains(&*it.name));
        });
    }
    let innermost = innermost?;
    if fits(innermost) {
        return Some(innermost);
    }
    match env.lookup_where(name, fits) {
        // Resolving it once more puts the right definition into the editor's index.
        Some(outer) if cx.is_indexing() => env.nested().define(name, outer).resolve(cx, name, span),
        outer => outer.or(Some(innermost)),
    }
}
