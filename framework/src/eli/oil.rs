//! Operator identification as OIL defines it.
//!
//! OIL differs from [`crate::types::Typing`] in that operators and coercions have costs and are
//! added while a program is analysed, and in that a choice may depend on the result that is wanted.
//! `N` is the type of names. A null type is the unknown one: it fits everywhere.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::{List, is_true};
use crate::Context;

/// A `tOilType`.
pub struct Type<'t, N>(Option<&'t TypeEntry<'t, N>>);
/// A `tOilOp`: an operator, a coercion, or an indication of operators.
pub struct Operator<'t, N>(Option<&'t OperatorEntry<'t, N>>);
/// A `tOilClass`: a pattern of operators for a type that is made of others.
pub struct Class<'t, N>(Option<&'t ClassEntry<'t, N>>);

super::pointer_like!(Type<'t, N>);
super::pointer_like!(Operator<'t, N>);
super::pointer_like!(Class<'t, N>);

/// The type of a result, and then those of the operands.
pub type Signature<'t, N> = List<'t, Type<'t, N>>;
/// The types that an expression can have without a last coercion, and the cost of each. The empty
/// set is that of the unknown type.
pub type TypeSet<'t, N> = List<'t, (Type<'t, N>, i32)>;
/// Coercions in the order in which they apply. One null operator says that there is no way.
pub type Coercions<'t, N> = List<'t, Operator<'t, N>>;

struct TypeEntry<'t, N> {
    name: N,
    /// The coercions from it.
    coercions: Cell<List<'t, Operator<'t, N>>>,
}

struct OperatorEntry<'t, N> {
    name: N,
    signature: Signature<'t, N>,
    cost: i32,
    /// The operators that it indicates, the latest first.
    indicated: Cell<List<'t, Operator<'t, N>>>,
}

struct ClassEntry<'t, N> {
    name: N,
    /// The stand-ins for the new type and for the parameters.
    formals: Signature<'t, N>,
    /// Each pattern with its indication; a coercion has none.
    members: Cell<List<'t, (Operator<'t, N>, Operator<'t, N>)>>,
}

impl<'t, N: Copy + Default> Type<'t, N> {
    /// A type that differs from all others.
    pub fn new(cx: &Context<'t>, name: N) -> Self {
        Type(Some(cx.bump().alloc(TypeEntry { name, coercions: Cell::default() })))
    }

    /// Its name.
    pub fn name(self) -> N {
        self.0.map(|entry| entry.name).unwrap_or_default()
    }

    /// The set of an expression that has this type.
    pub fn to_set(self, cx: &Context<'t>) -> TypeSet<'t, N> {
        if is_true(self) { List::NULL.after(cx, (self, 0)) } else { List::NULL }
    }

    /// The cost of coercing it to `target`, if that can be done.
    pub fn cost_to(self, target: Self) -> Option<i32> {
        if self == target || !is_true(self) {
            return Some(0);
        }
        Reach::of([(self, 0)]).cost(target)
    }

    /// The cheapest way to coerce it to `target`.
    pub fn coercions_to(self, cx: &Context<'t>, target: Self) -> Coercions<'t, N> {
        if self.cost_to(target).is_none() {
            return List::NULL.after(cx, Operator::NULL);
        }
        let reach = Reach::of([(self, 0)]);
        let last_step = |ty| Some(reach.ways.get(&ty)?.last).filter(|&step| is_true(step));
        let steps = std::iter::successors(last_step(target), |step| last_step(step.type_at(1)));
        steps.fold(List::NULL, |later, step| later.after(cx, step))
    }
}

impl<'t, N: Copy + Default> Operator<'t, N> {
    /// An operator that nothing indicates yet. A cost below zero counts as zero.
    pub fn new(cx: &Context<'t>, name: N, signature: Signature<'t, N>, cost: i32) -> Self {
        let (cost, indicated) = (cost.max(0), Cell::default());
        Operator(Some(cx.bump().alloc(OperatorEntry { name, signature, cost, indicated })))
    }

    /// Its name.
    pub fn name(self) -> N {
        self.0.map(|entry| entry.name).unwrap_or_default()
    }

    /// Its signature.
    pub fn signature(self) -> Signature<'t, N> {
        self.0.map(|entry| entry.signature).unwrap_or_default()
    }

    /// The type of its result at place 0, and of its operands from place 1.
    pub fn type_at(self, place: usize) -> Type<'t, N> {
        self.signature().iter().nth(place).unwrap_or_default()
    }

    fn cost(self) -> i32 {
        self.0.map_or(0, |entry| entry.cost)
    }

    fn indicated(self) -> List<'t, Self> {
        self.0.map(|entry| entry.indicated.get()).unwrap_or_default()
    }

    /// Makes `operator` one of those that this indicates.
    pub fn indicate(self, cx: &Context<'t>, operator: Self) {
        if let Some(entry) = self.0.filter(|_| is_true(operator)) {
            entry.indicated.set(entry.indicated.get().after(cx, operator));
        }
    }

    /// Lets this operator be applied silently to its operand.
    pub fn make_coercion(self, cx: &Context<'t>) {
        if let Some(from) = self.type_at(1).0.filter(|_| is_true(self.type_at(0))) {
            from.coercions.set(from.coercions.get().after(cx, self));
        }
    }

    /// The one operator that it indicates, if it is not overloaded.
    pub fn only(self) -> Self {
        let all = self.indicated();
        all.head().filter(|_| !is_true(all.tail())).unwrap_or_default()
    }

    /// The indicated operators that can take `operands`, each with the cost of using it.
    fn applicable(self, operands: List<'t, TypeSet<'t, N>>) -> impl Iterator<Item = (Self, i32)> {
        let reaches = Vec::from_iter(operands.iter().map(|set| Reach::of(set.iter())));
        self.indicated().iter().filter_map(move |operator| {
            let mut wanted = operator.signature().tail().iter();
            let mut cost = operator.cost();
            for reach in &reaches {
                cost = cost.saturating_add(reach.cost(wanted.next()?)?);
            }
            wanted.next().is_none().then_some((operator, cost))
        })
    }

    /// The cheapest indicated operator that takes `operands` and whose result fits `result`. Of
    /// several that are as cheap, the one that was indicated last.
    pub fn identify(self, operands: List<'t, TypeSet<'t, N>>, result: Type<'t, N>) -> Self {
        let fitting = self.applicable(operands).filter_map(|(operator, cost)| {
            Some((operator, cost.saturating_add(operator.type_at(0).cost_to(result)?)))
        });
        fitting.min_by_key(|&(_, cost)| cost).map(|(operator, _)| operator).unwrap_or_default()
    }

    /// The types that the indicated operators can yield from `operands`.
    pub fn results(self, cx: &Context<'t>, operands: List<'t, TypeSet<'t, N>>) -> TypeSet<'t, N> {
        let results = self.applicable(operands).map(|(it, cost)| (it.type_at(0), cost));
        List::of(cx, results.filter(|&(ty, _)| is_true(ty)))
    }
}

impl<'t, N: Copy + Default> Class<'t, N> {
    /// A class whose patterns call the new type and the parameters `formals`.
    pub fn new(cx: &Context<'t>, name: N, formals: Signature<'t, N>) -> Self {
        Class(Some(cx.bump().alloc(ClassEntry { name, formals, members: Cell::default() })))
    }

    /// Its name.
    pub fn name(self) -> N {
        self.0.map(|entry| entry.name).unwrap_or_default()
    }

    /// Adds `pattern` as an operator of `indication` or, if that is null, as a coercion.
    pub fn add(self, cx: &Context<'t>, pattern: Operator<'t, N>, indication: Operator<'t, N>) {
        if let Some(entry) = self.0 {
            entry.members.set(entry.members.get().after(cx, (pattern, indication)));
        }
    }

    /// Defines the operators for `actuals`, which are the new type and then the parameters.
    pub fn instantiate(self, cx: &Context<'t>, actuals: &[Type<'t, N>]) {
        let Some(entry) = self.0 else { return };
        let replaced = |ty| match entry.formals.iter().position(|formal| formal == ty) {
            Some(place) => actuals.get(place).copied().unwrap_or_default(),
            None => ty,
        };
        for (pattern, indication) in entry.members.get().reversed(cx).iter() {
            let signature = List::of(cx, pattern.signature().iter().map(replaced));
            let operator = Operator::new(cx, pattern.name(), signature, pattern.cost());
            if is_true(indication) {
                indication.indicate(cx, operator);
            } else {
                operator.make_coercion(cx);
            }
        }
    }
}

/// Whether an expression with the types `set` can stand where `ty` is wanted.
pub fn includes<'t, N: Copy + Default>(set: TypeSet<'t, N>, ty: Type<'t, N>) -> bool {
    Reach::of(set.iter()).cost(ty).is_some()
}

/// The type that expressions with the types `one` and `other` can both get most cheaply.
pub fn balance<'t, N: Copy + Default>(one: TypeSet<'t, N>, other: TypeSet<'t, N>) -> Type<'t, N> {
    let (one, other) = (Reach::of(one.iter()), Reach::of(other.iter()));
    let common = (one.found.iter().chain(&other.found))
        .filter_map(|&ty| Some((ty, one.cost(ty)?.saturating_add(other.cost(ty)?))));
    common.min_by_key(|&(_, cost)| cost).map(|(ty, _)| ty).unwrap_or_default()
}

/// All that some types can be coerced to.
struct Reach<'t, N> {
    ways: FxHashMap<Type<'t, N>, Way<'t, N>>,
    /// The same types in the order in which they were found, which does not depend on addresses.
    found: Vec<Type<'t, N>>,
}

struct Way<'t, N> {
    cost: i32,
    /// Its last coercion; null at a type that the search starts from.
    last: Operator<'t, N>,
}

impl<'t, N: Copy + Default> Reach<'t, N> {
    /// Shortest paths by Bellman and Ford's method: a type is looked at again when it gets cheaper.
    fn of(starts: impl IntoIterator<Item = (Type<'t, N>, i32)>) -> Self {
        let mut reach = Reach { ways: FxHashMap::default(), found: Vec::new() };
        for (ty, cost) in starts {
            reach.offer(ty, Way { cost, last: Operator::NULL });
        }
        let mut next = 0;
        while let Some(&ty) = reach.found.get(next) {
            next += 1;
            let cost = reach.ways[&ty].cost;
            for last in ty.0.iter().flat_map(|entry| entry.coercions.get().iter()) {
                reach.offer(last.type_at(0), Way { cost: cost.saturating_add(last.cost()), last });
            }
        }
        reach
    }

    fn offer(&mut self, ty: Type<'t, N>, way: Way<'t, N>) {
        if self.ways.get(&ty).is_none_or(|known| way.cost < known.cost) {
            self.ways.insert(ty, way);
            self.found.push(ty);
        }
    }

    fn cost(&self, ty: Type<'t, N>) -> Option<i32> {
        if self.found.is_empty() || !is_true(ty) {
            return Some(0);
        }
        self.ways.get(&ty).map(|way| way.cost)
    }
}
