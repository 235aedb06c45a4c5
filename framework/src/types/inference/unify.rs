//! Unification: binds variables until two types are equal, or finds the parts that cannot be.

use rustc_hash::{FxHashMap, FxHashSet};

use super::constraints::Equation;
use super::variables::{Store, Variable};
use crate::types::Type;
use crate::{Span, stack};

/// A type, and the place that it or the type around it came from.
#[derive(Clone, Copy)]
pub(super) struct Side<'t> {
    pub(super) ty: Type<'t>,
    pub(super) origin: Option<Span>,
}

/// The parts of an equation that cannot be made equal.
pub(super) struct Clash<'t> {
    pub(super) found: Side<'t>,
    pub(super) expected: Side<'t>,
    /// Whether one is a variable that occurs in the other.
    pub(super) is_infinite: bool,
}

/// The variable to be bound occurs in the type.
struct Occurs;

pub(super) struct Unifier<'t> {
    store: &'t Store<'t>,
    /// The types that are known to hold no open variable, and so need no second look.
    closed: FxHashSet<u64>,
}

impl<'t> Unifier<'t> {
    pub(super) fn new(store: &'t Store<'t>) -> Self {
        Unifier { store, closed: FxHashSet::default() }
    }

    pub(super) fn unify(&mut self, equation: &Equation<'t>) -> Result<(), Clash<'t>> {
        let store = self.store;
        let side = |ty, around: Option<Span>| {
            let ty = store.follow(ty);
            Side { ty, origin: ty.0.origin.or(around) }
        };
        let mut compared = FxHashSet::default();
        let mut pending = Vec::new();
        let mut next = Some((
            Side { ty: equation.found, origin: Some(equation.at) },
            Side { ty: equation.expected, origin: equation.context },
        ));
        while let Some((found, expected)) = next.take().or_else(|| pending.pop()) {
            let (found, expected) =
                (side(found.ty, found.origin), side(expected.ty, expected.origin));
            let (a, b) = (found.ty, expected.ty);
            // Of two variables, the one with a name is to stand for both.
            let keeps_found =
                store.variable(b).is_some() && b.0.name.is_empty() && !a.0.name.is_empty();
            let bound = match (store.variable(a), store.variable(b)) {
                _ if a.0.id == b.0.id => Ok(()),
                (Some(variable), _) if !keeps_found => self.bind(variable, expected, equation.at),
                (_, Some(variable)) => self.bind(variable, found, equation.at),
                _ if a.is_unknown() || b.is_unknown() => Ok(()),
                _ if a.has_shape_of(b) => {
                    // Types that share parts would take exponential time to compare as trees.
                    if compared.insert((a.0.id, b.0.id)) {
                        // The last is pushed first, so that a clash is found from left to right.
                        for (a, b) in a.components().rev().zip(b.components().rev()) {
                            pending.push((Side { ty: a, ..found }, Side { ty: b, ..expected }));
                        }
                    }
                    Ok(())
                }
                _ => return Err(Clash { found, expected, is_infinite: false }),
            };
            bound.map_err(|Occurs| Clash { found, expected, is_infinite: true })?;
        }
        Ok(())
    }

    fn bind(&mut self, variable: &Variable<'t>, to: Side<'t>, at: Span) -> Result<(), Occurs> {
        self.adjust(to.ty, variable, &mut FxHashMap::default())?;
        let is_variable = self.store.variable(to.ty).is_some();
        let ty =
            if is_variable { to.ty } else { to.ty.located(self.store.cx, to.origin.unwrap_or(at)) };
        self.store.bind(variable, ty);
        Ok(())
    }

    /// Lowers the variables in `ty` to the level of `bound`, since whoever sees that will see them.
    ///
    /// It tells whether there are any, and remembers that in `seen` for parts that are shared.
    fn adjust(
        &mut self,
        ty: Type<'t>,
        bound: &Variable<'t>,
        seen: &mut FxHashMap<u64, bool>,
    ) -> Result<bool, Occurs> {
        let ty = self.store.follow(ty);
        if let Some(variable) = self.store.variable(ty) {
            variable.level.set(variable.level.get().min(bound.level.get()));
            return if variable.index == bound.index { Err(Occurs) } else { Ok(true) };
        }
        if !ty.is_structural() || self.closed.contains(&ty.0.id) {
            return Ok(false);
        }
        if let Some(&is_open) = seen.get(&ty.0.id) {
            return Ok(is_open);
        }
        seen.insert(ty.0.id, true);
        let mut is_open = false;
        for component in ty.components() {
            is_open |= stack::deeper(|| self.adjust(component, bound, seen))?;
        }
        if !is_open {
            self.closed.insert(ty.0.id);
        }
        Ok(is_open)
    }
}
