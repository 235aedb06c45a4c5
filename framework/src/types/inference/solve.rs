//! Solves the constraints group by group, and generalises with levels (Rémy, 1992).
//!
//! ```text
//! fun x -> let f = fun y -> (x, y) in f 1
//! ```
//!
//! The variable for `x` has level 0, and that for `y` level 1, since it belongs to the group of the
//! `let`. When that group is solved, `y` still has level 1, so nothing outside can see it and it is
//! generalised. Had it been unified with `x`, it would have sunk to 0. The use of `f` then gets a
//! new variable for `y`. A group is solved where it stands in the text, or earlier if a name that it
//! defines is used earlier.

use rustc_hash::FxHashMap;

use super::constraints::{Constraint, Equation};
use super::mismatch::Mismatches;
use super::restriction::Restriction;
use super::unify::Unifier;
use super::variables::{Store, Variable};
use super::{Constraints, Variables};
use crate::stack;
use crate::types::generic::position;
use crate::types::substitute::{GENERALIZED, VARIABLE, substitute};
use crate::types::{Constructor, Type};

/// Solves `constraints` over the variables in and below `outermost`, and reports what it cannot.
#[doc(hidden)]
pub fn solve<'t>(
    outermost: Variables<'t>,
    constraints: Constraints<'t>,
    covariant: &[Constructor],
) {
    let store = outermost.store;
    let group = |parent| Group { parent, ..Group::default() };
    let mut solver = Solver {
        store,
        groups: store.parents().into_iter().map(group).collect(),
        open: Vec::new(),
        unsettled: Vec::new(),
        unifier: Unifier::new(store),
        restriction: Restriction::new(covariant),
        mismatches: Mismatches::default(),
    };
    for (group, constraint) in constraints.in_order() {
        solver.list(group);
        solver.groups[group].steps.push(Task::Constraint(constraint));
    }
    for variable in store.all() {
        solver.list(variable.group);
        solver.groups[variable.group].variables.push(variable);
    }
    solver.solve_group(outermost.group);
    // Whoever reads a solution then finds it in one step.
    let groups = std::mem::take(&mut solver.groups).into_iter();
    for variable in groups.flat_map(|group| group.variables).chain(solver.unsettled) {
        store.follow(store.type_of(variable));
    }
}

enum Task<'t> {
    Constraint(&'t Constraint<'t>),
    Group(usize),
}

#[derive(Default)]
struct Group<'t> {
    parent: Option<usize>,
    /// Whether it is among its parent's steps.
    is_listed: bool,
    steps: Vec<Task<'t>>,
    variables: Vec<&'t Variable<'t>>,
    /// Its place among the open groups, once it has been entered.
    level: Option<usize>,
}

struct Solver<'a, 't> {
    store: &'t Store<'t>,
    groups: Vec<Group<'t>>,
    /// The groups being solved, the outermost first.
    open: Vec<usize>,
    /// The variables of solved groups that stand for one that was still open then.
    unsettled: Vec<&'t Variable<'t>>,
    unifier: Unifier<'t>,
    restriction: Restriction<'a, 't>,
    mismatches: Mismatches,
}

impl<'t> Solver<'_, 't> {
    /// Makes `group` a step of its parent, and so on upwards, unless it is one already.
    fn list(&mut self, mut group: usize) {
        while !std::mem::replace(&mut self.groups[group].is_listed, true)
            && let Some(parent) = self.groups[group].parent
        {
            self.groups[parent].steps.push(Task::Group(group));
            group = parent;
        }
    }

    /// Solves `group`, with all around it that have not been entered.
    fn require(&mut self, group: usize) {
        let enclosing = std::iter::successors(Some(group), |&inner| self.groups[inner].parent);
        if let Some(outermost) = enclosing.take_while(|&it| self.groups[it].level.is_none()).last()
        {
            stack::deeper(|| self.solve_group(outermost));
        }
    }

    fn solve_group(&mut self, index: usize) {
        let level = self.open.len();
        self.open.push(index);
        let group = &mut self.groups[index];
        group.level = Some(level);
        group.variables.iter().for_each(|it| it.level.set(it.level.get().min(level)));
        let mut restricted = Vec::new();
        for step in std::mem::take(&mut group.steps) {
            match step {
                Task::Group(inner) => self.require(inner),
                Task::Constraint(Constraint::Equal(equation)) => self.equate(equation),
                Task::Constraint(&Constraint::Instance(equation)) => {
                    let found = self.instantiate(equation.found, index, level);
                    self.equate(&Equation { found, ..equation });
                }
                Task::Constraint(&Constraint::Restrict(ty)) => restricted.push(ty),
            }
        }
        if let Some(outer) = self.groups[index].parent.and_then(|parent| self.groups[parent].level)
        {
            for leaf in restricted.into_iter().flat_map(|ty| self.restriction.restricted_leaves(ty))
            {
                self.store.variable(leaf).inspect(|it| it.level.set(it.level.get().min(outer)));
            }
            self.generalize(index, level);
        }
        self.open.pop();
    }

    fn equate(&mut self, equation: &Equation<'t>) {
        if let Err(clash) = self.unifier.unify(equation) {
            self.mismatches.report(self.store.cx, equation, &clash);
        }
    }

    /// Generalises the open variables of `group`, or hands them to the group that can see them.
    fn generalize(&mut self, group: usize, level: usize) {
        let cx = self.store.cx;
        let variables = std::mem::take(&mut self.groups[group].variables);
        for variable in variables.iter().copied().filter(|variable| !variable.is_solved()) {
            if variable.level.get() < level {
                self.groups[self.open[variable.level.get()]].variables.push(variable);
                continue;
            }
            let generalized = GENERALIZED.of(cx, Type::NONE);
            self.store.bind(
                variable,
                match self.store.type_of(variable).0.name {
                    "" => generalized,
                    name => generalized.named(cx, name),
                },
            );
        }
        // They are at hand now. At the end, each would have to come from far away in memory.
        for variable in variables.into_iter().filter(|variable| variable.is_solved()) {
            if self.store.follow(self.store.type_of(variable)).is(VARIABLE) {
                self.unsettled.push(variable);
            }
        }
    }

    /// `generic` with a new variable of `group` for each generalised one and each type parameter.
    fn instantiate(&mut self, generic: Type<'t>, group: usize, level: usize) -> Type<'t> {
        let store = self.store;
        let generic = store.follow(generic);
        for variable in generic.leaves().into_iter().filter_map(|leaf| store.variable(leaf)) {
            self.require(variable.group);
        }
        let generic = store.follow(generic);
        let (parameters, variables) =
            (generic.type_parameters(), &mut self.groups[group].variables);
        let mut new = FxHashMap::default();
        substitute(store.cx, generic.body(), &mut |leaf| {
            let is_generic = leaf.is(GENERALIZED) || position(parameters, leaf).is_some();
            is_generic.then(|| {
                *new.entry(leaf.0.id).or_insert_with(|| {
                    let (variable, ty) = store.add(group, "");
                    variable.level.set(level);
                    variables.push(variable);
                    ty
                })
            })
        })
    }
}
