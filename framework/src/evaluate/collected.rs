//! Collection attributes: who contributes to whom.

use rustc_hash::FxHashMap;

use super::Gathered;
use crate::Context;

/// A reference to a node.
pub trait Identity {
    /// A number that all references to this node share, and no other has.
    fn identity(&self) -> usize;
}

/// What a reference leads to, where some nodes of its symbol are linked and the others scheduled.
pub enum Target<'t, R, N> {
    /// The finished values of a scheduled node.
    Record(&'t R),
    /// A node that computes its values on demand.
    Linked(&'t N),
}

impl<R, N> Clone for Target<'_, R, N> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R, N> Copy for Target<'_, R, N> {}

/// What a contribution may be sent to: a reference, or any number of them.
pub trait Targets {
    /// Appends the identity of each node.
    fn add_to(&self, identities: &mut Vec<usize>);
}

impl<T: Targets> Targets for [T] {
    fn add_to(&self, identities: &mut Vec<usize>) {
        self.iter().for_each(|targets| targets.add_to(identities));
    }
}

impl<T: Targets, const N: usize> Targets for [T; N] {
    fn add_to(&self, identities: &mut Vec<usize>) {
        self.as_slice().add_to(identities);
    }
}

impl<T: Targets> Targets for Vec<T> {
    fn add_to(&self, identities: &mut Vec<usize>) {
        self.as_slice().add_to(identities);
    }
}

impl<T: Targets> Targets for Option<T> {
    fn add_to(&self, identities: &mut Vec<usize>) {
        self.as_slice().add_to(identities);
    }
}

impl<T: Targets + ?Sized> Targets for &T {
    fn add_to(&self, identities: &mut Vec<usize>) {
        (**self).add_to(identities);
    }
}

/// The identities of `targets`.
pub fn identities<'t>(cx: &Context<'t>, targets: &(impl Targets + ?Sized)) -> &'t [usize] {
    let mut identities = Vec::new();
    targets.add_to(&mut identities);
    cx.slice(identities)
}

/// For each node, the contributors to one of its collections.
///
/// Only the targets are known here. A value is asked of its contributor when the collection is
/// read, so it may depend on the same collection at another node.
#[derive(Clone)]
pub struct Collected<R>(FxHashMap<usize, Vec<(R, usize)>>);

impl<R: Copy> Collected<R> {
    /// Indexes contributors, each with the targets of each of its contributions.
    pub fn new<'t>(contributors: impl Iterator<Item = Option<(R, &'t [&'t [usize]])>>) -> Self {
        let mut index = FxHashMap::<usize, Vec<_>>::default();
        for (contributor, contributions) in contributors.flatten() {
            for (contribution, targets) in contributions.iter().enumerate() {
                for &target in *targets {
                    index.entry(target).or_default().push((contributor, contribution));
                }
            }
        }
        Collected(index)
    }

    /// The collection at `target`. `offers` gives the value, if any, of each of a node's contributions.
    pub fn of<'t, T: Clone + 't>(
        &self,
        target: impl Identity,
        offers: impl Fn(R) -> &'t Vec<Option<T>>,
    ) -> Vec<T> {
        let contributions = self.0.get(&target.identity()).into_iter().flatten();
        contributions.filter_map(|&(node, index)| offers(node)[index].clone()).collect()
    }
}

/// Values on their way to collections, each with the identity of its target.
pub type Sent<'t, T> = Gathered<'t, (usize, &'t T)>;

/// Sends what `offer` gives to each of `targets`. Without a target, it is not computed.
#[inline]
pub fn send<'t, T>(
    cx: &Context<'t>,
    targets: &(impl Targets + ?Sized),
    offer: impl FnOnce() -> Option<T>,
    keep: impl FnOnce(T) -> &'t T,
) -> Sent<'t, T> {
    let mut identities = Vec::new();
    targets.add_to(&mut identities);
    let value = if identities.is_empty() { None } else { offer().map(keep) };
    let Some(value) = value else { return Gathered::empty() };
    let each = identities.into_iter().map(|target| Gathered::one(cx.alloc((target, value))));
    each.fold(Gathered::empty(), |all, next| all.then(cx, next))
}

/// All that was sent to the collections of one name, sorted by target.
pub struct Received<'t, T>(&'t [(usize, &'t T)]);

impl<T> Clone for Received<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Received<'_, T> {}

impl<'t, T: Clone> Received<'t, T> {
    /// Sorts `sent`. The values for one target keep their order.
    pub fn new(cx: &Context<'t>, sent: Sent<'t, T>) -> Self {
        let mut all = Vec::from_iter(sent.values());
        all.sort_by_key(|&(target, _)| target);
        Received(cx.slice(all))
    }

    /// The collection at `target`.
    pub fn of(self, target: impl Identity) -> Vec<T> {
        let target = target.identity();
        let own = &self.0[self.0.partition_point(|entry| entry.0 < target)..];
        own.iter().take_while(|entry| entry.0 == target).map(|entry| entry.1.clone()).collect()
    }
}
