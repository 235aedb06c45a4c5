//! Names that arrive on several ways: which definition overrides which, and which are rivals.
//!
//! An environment keeps all definitions of a name, the visible one first: its *history*. With
//! `class A { x }`, `class B: A { }`, `class C: A { x }` and `class E { x }`:
//!
//! | members of | history of `x` | so |
//! | --- | --- | --- |
//! | `C` | `C.x`, `A.x` | `C.x` overrides `A.x` |
//! | `D: B, C` | `C.x`, `C.x`, `A.x` | the same, although `B` comes first and offers `A.x` |
//! | `F: C, E` | `C.x`, `E.x`, `C.x`, `A.x` | `E.x` is a rival of `C.x` |
//!
//! Where bases are merged, the visible definition is entered twice, around its rivals. So a binding
//! needs no mark of its own, and histories cross files as any definitions do.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Binding, Env};
use crate::{Context, Span, Symbol};

type Names<'t, R> = Env<'t, Binding<R>>;

/// The definitions at the start of a `history` that nothing in it overrides.
fn unoverridden<R>(history: &[Binding<R>]) -> &[Binding<R>] {
    let Some((visible, earlier)) = history.split_first() else { return history };
    let rivals = earlier.iter().position(|binding| binding.span == visible.span);
    &history[..=rivals.unwrap_or(0)]
}

/// What several histories of one name come to: those that none overrides, and the others.
fn weigh<R: Copy>(histories: &[Vec<Binding<R>>]) -> (Vec<Binding<R>>, Vec<Binding<R>>) {
    let (mut seen, mut overridden) = (FxHashSet::default(), Vec::new());
    for history in histories {
        let standing = unoverridden(history);
        let is_standing = |old: &Binding<R>| standing.iter().any(|new| new.span == old.span);
        overridden.extend(history.iter().filter(|&old| !is_standing(old) && seen.insert(old.span)));
    }
    let offered = histories.iter().flat_map(|history| unoverridden(history));
    let mut standing = Vec::from_iter(offered.filter(|it| seen.insert(it.span)).copied());
    // Only definitions that share a span, as predefined ones do, can all seem overridden.
    if standing.is_empty() {
        standing.extend(histories.iter().flatten().next());
    }
    (standing, overridden)
}

impl<'t, R: Copy + 't> Names<'t, R> {
    /// The members that a scope inherits from `bases`, of which `None` was lost to an error.
    ///
    /// A member that overrides another counts, whichever base offers it. Of two that do not, that
    /// of the earlier base counts. The first base is shared, and the others are copied.
    pub fn inherit_members(
        cx: &'t Context<'t>,
        bases: impl IntoIterator<Item = Option<Self>>,
    ) -> Self {
        let bases = Vec::from_iter(bases);
        let mut known = bases.iter().flatten().copied();
        let first = known.next().unwrap_or_else(|| Env::new(cx));
        // The first base passes on by itself what it lacks.
        let has_lost_names =
            bases.iter().any(Option::is_none) || known.clone().any(Env::may_lack_names);
        let mut all = first;
        for (name, mut histories) in histories_in(known) {
            histories.insert(0, first.history(name));
            all = all.with_merged(name, &histories);
        }
        if has_lost_names { Env::joined(cx, move || vec![Some(all), None]) } else { all }
    }

    /// Adds to its own history of `name`, which is the first of `histories`, what the others hold.
    fn with_merged(self, name: Symbol<'t>, histories: &[Vec<Binding<R>>]) -> Self {
        let (standing, mut overridden) = weigh(histories);
        let own = &histories[0];
        let known = FxHashSet::from_iter(own.iter().map(|binding| binding.span));
        overridden.retain(|binding| !known.contains(&binding.span));
        let span = |binding: &Binding<R>| binding.span;
        if overridden.is_empty() && standing.iter().map(span).eq(unoverridden(own).iter().map(span))
        {
            return self;
        }
        let is_alone = own.is_empty() && standing.len() == 1;
        let closing = standing.first().filter(|_| !is_alone);
        let added = standing.iter().chain(closing).chain(&overridden);
        added.rev().fold(self, |env, &binding| env.define(name, binding))
    }

    /// All its definitions of `name`, the visible one first.
    fn history(self, name: Symbol<'t>) -> Vec<Binding<R>> {
        self.with_further().flat_map(|env| env.nearest_history(name)).collect()
    }

    /// The part of the history of `name` that lies in its table and in the layer beneath.
    fn nearest_history(self, name: Symbol<'t>) -> Vec<Binding<R>> {
        let table = self.scope.table;
        let own = std::iter::successors(self.find(name, 0), |node| table.hidden_by(node));
        let beneath = self.layer().into_iter().flat_map(|layer| layer.find_all(name));
        own.map(|node| node.value).chain(beneath).collect()
    }

    /// The definitions that `name` may equally mean here, the one that a lookup finds first.
    fn meanings(self, name: Symbol<'t>) -> Vec<Binding<R>> {
        let mut pending = self.equal_sources(name);
        pending.reverse();
        let (mut histories, mut expanded) = (Vec::new(), FxHashSet::default());
        while let Some(env) = pending.pop() {
            let history = env.nearest_history(name);
            if !history.is_empty() {
                // What lies behind a definition is hidden by it.
                histories.push(unoverridden(&history).to_vec());
            } else if let Some(layer) = env.layer()
                && expanded.insert(layer.record().ok_or(std::ptr::from_ref(layer).addr()))
            {
                pending.extend(layer.further().iter().rev());
            }
        }
        let mut seen = FxHashSet::default();
        let mut meanings = histories.concat();
        meanings.retain(|binding| seen.insert(binding.span));
        // A fault has been reported where it lies.
        if meanings.iter().any(|binding| binding.is_faulty()) {
            meanings.truncate(1);
        }
        meanings
    }

    /// As [`Env::resolve`], but a name with rivals is reported, and is then faulty.
    pub fn resolve_unambiguously(
        self,
        cx: &Context<'t>,
        name: Symbol<'t>,
        span: Span,
    ) -> Option<Binding<R>> {
        let found = self.resolve(cx, name, span)?;
        let meanings = self.meanings(name);
        if meanings.len() < 2 {
            return Some(found);
        }
        report(cx, span, format!("`{name}` is ambiguous"), &meanings);
        Some(Binding::faulty(span))
    }
}

/// Each name in `envs`, in a fixed order, with its history in each of them that has it.
fn histories_in<'t, R: Copy + 't>(
    envs: impl Iterator<Item = Names<'t, R>>,
) -> Vec<(Symbol<'t>, Vec<Vec<Binding<R>>>)> {
    let (mut names, mut places) = (Vec::<(_, Vec<Vec<_>>)>::new(), FxHashMap::default());
    for env in envs {
        let mut begun = FxHashSet::default();
        for (name, binding) in env.definitions() {
            let place = *places.entry(name).or_insert_with(|| {
                names.push((name, Vec::new()));
                names.len() - 1
            });
            match (begun.insert(place), names[place].1.last_mut()) {
                (false, Some(history)) => history.push(binding),
                _ => names[place].1.push(vec![binding]),
            }
        }
    }
    names
}

/// Reports at `span` each of `members` that has rivals only because these `bases` meet.
pub fn report_rival_members<'t, R: Copy + 't>(
    cx: &Context<'t>,
    span: Span,
    bases: impl IntoIterator<Item = Names<'t, R>>,
    members: Names<'t, R>,
) {
    let bases = Vec::from_iter(bases);
    for (name, _) in histories_in(bases.iter().skip(1).copied()).into_iter().rev() {
        let meanings = members.meanings(name);
        let has_all = |base: &Names<'t, R>| {
            let offered = base.meanings(name);
            meanings.iter().all(|one| offered.iter().any(|other| other.span == one.span))
        };
        if meanings.len() > 1 && !bases.iter().any(has_all) {
            report(cx, span, format!("`{name}` is inherited from several bases"), &meanings);
        }
    }
}

#[cold]
fn report<R>(cx: &Context<'_>, span: Span, message: String, meanings: &[Binding<R>]) {
    let mut report = cx.error(span, message).code("name");
    for meaning in meanings {
        report = if meaning.span.is_empty() {
            report.note("one definition is predefined")
        } else {
            report.label(meaning.span, "one definition")
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::names::Entry;
    use crate::names::tests::with_context;

    /// The oracle: of the classes above `class` that define a name, those that no other lies below.
    fn standing(ancestors: &[Vec<usize>], defines: &[bool], class: usize) -> Vec<usize> {
        let definers = || ancestors[class].iter().copied().filter(|&it| defines[it]);
        let is_overridden = |old| definers().any(|new| new != old && ancestors[new].contains(&old));
        definers().filter(|&it| !is_overridden(it)).collect()
    }

    #[test]
    fn the_members_of_any_hierarchy_are_those_that_nothing_overrides() {
        let mut ambiguities = 0;
        for seed in crate::seeds::many(0..300) {
            let mut random = fastrand::Rng::with_seed(seed);
            with_context(|cx| {
                let name = cx.intern("x");
                let (mut members, mut ancestors) = (Vec::new(), Vec::<Vec<usize>>::new());
                let mut defines = Vec::new();
                for class in 0..12 {
                    let count = random.usize(..=class.min(3));
                    let bases = Vec::from_iter((0..count).map(|_| random.usize(..class)));
                    let mut above =
                        Vec::from_iter(bases.iter().flat_map(|&it| ancestors[it].clone()));
                    above.push(class);
                    above.sort_unstable();
                    above.dedup();
                    ancestors.push(above);
                    defines.push(random.u8(..3) == 0);

                    let span = Span::new(class as u32, class as u32 + 1);
                    let own = defines[class].then(|| Entry::new(name, span, class, false));
                    let inherited =
                        Env::inherit_members(cx, bases.iter().map(|&it| Some(members[it])));
                    let env = inherited.nested().bind_all(own);
                    members.push(env);

                    let mut found =
                        Vec::from_iter(env.meanings(name).iter().filter_map(|it| it.def()));
                    assert_eq!(env.lookup(name).and_then(Binding::def), found.first().copied());
                    found.sort_unstable();
                    assert_eq!(found, standing(&ancestors, &defines, class), "seed {seed}");
                    ambiguities += usize::from(found.len() > 1);
                }
            });
        }
        assert!(ambiguities > 100);
    }
}
