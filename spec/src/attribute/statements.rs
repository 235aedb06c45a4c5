//! Statements to computations: the value for each goal, and the effects, steps and contributions.

use index_vec::IndexVec;
use indexmap::{IndexMap, IndexSet};
use pleach_framework::Span;

use super::accumulations;
use super::chains::{LATER_ORDER, OUTPUT_ORDER, Probe, Setting};
use super::collections::Contribution;
use super::declare::{ChainId, CycleValue};
use super::draft::Draft;
use super::expression::{self, Bindings, Compiled};
use super::frames::{Instance, NODE, Scope};
use super::goals::{self, Action, Candidates, Goal};
use super::known::{Known, forwarding};
use super::library_uses::Blame;
use super::pieces::{around, guarded, owned, text};
use super::plain::{
    AttributeKind, Computation, Expr, LATER_MARK, LocalId, Piece, Slot, Type, Value,
};
use super::precedence;
use super::requests::Requests;
use crate::model::{AFTER_CHECKS, Code, StatementKind};
use crate::tree::{Count, ProductionId};

/// The result of this step, besides the computations that it adds to the draft.
pub(super) struct Outcome {
    pub(super) requests: Requests,
    /// The productions that have lost a statement because what it computes is unknown.
    pub(super) with_faulty_target: IndexSet<ProductionId>,
}

/// Compiles the `statements` of every production, and the start values and fallbacks of cycles.
pub(super) fn compile<'a>(
    known: &Known<'a>,
    mut statements: IndexVec<ProductionId, Vec<Instance<'a>>>,
    draft: &mut Draft,
    blame: &mut Blame,
) -> Outcome {
    let mut requests = Requests::new(&known.declarations);
    let mut with_faulty_target = IndexSet::new();
    let mut accumulated = IndexSet::new();
    let productions: Vec<_> = draft.grammar.productions().map(|(id, _)| id).collect();
    for production in productions {
        let earlier = std::mem::take(&mut draft.diagnostics);
        let own = std::mem::take(&mut statements[production]);
        let goals = goals::find(known, draft, production, own);
        with_faulty_target.extend(goals.has_faulty_target.then_some(production));

        let mut forwarded =
            forwarding::sources(known, production, &draft.grammar.rules[production]);
        let mut compiler = Compiler { known, draft, requests: &mut requests, production };
        for &(action, instance) in &goals.actions {
            match action {
                Action::Effect(code) => compiler.effect(code, instance),
                Action::Contribution => compiler.contribution(instance),
                Action::ChainStep(chain) => compiler.chain_step(chain, instance),
            }
        }
        for (&goal, candidates) in &goals.contested {
            compiler.goal(goal, candidates, &mut forwarded);
            if let Goal::Slot(slot) = goal
                && !candidates.additions.is_empty()
            {
                accumulated.extend(slot.attribute());
            }
        }
        forwarded.into_iter().for_each(|(slot, source)| compiler.forward(slot, source));

        let (frame, rule) = (&known.frames[production], &draft.grammar.rules[production]);
        let found = std::mem::replace(&mut draft.diagnostics, earlier);
        let culprit = |span| known.library.culprit_in(&known.owners, frame, rule, span);
        blame.pass_on(found, culprit, &mut draft.diagnostics);
    }
    accumulations::add_defaults(&accumulated, &mut draft.grammar);
    for value in &known.declarations.cycle_values {
        for production in draft.productions_of(draft.grammar.attributes[value.attribute].symbol) {
            Compiler { known, draft, requests: &mut requests, production }.cycle_value(value);
        }
    }
    Outcome { requests, with_faulty_target }
}

/// Compiles statements of one production.
struct Compiler<'c, 'a> {
    known: &'c Known<'a>,
    draft: &'c mut Draft,
    requests: &'c mut Requests,
    production: ProductionId,
}

impl Compiler<'_, '_> {
    fn expression(&mut self, code: &Code, scope: Scope, bindings: &Bindings) -> Compiled {
        expression::compile(self.known, self.draft, self.requests, code, scope, bindings)
    }

    fn cycle_value(&mut self, value: &CycleValue) {
        let declared = self.draft.grammar.attributes[value.attribute].clone();
        let parameters = declared.parameters.into_iter().flatten().map(|(name, _)| name);
        let bindings = Bindings { parameters: parameters.collect(), ..Bindings::default() };
        let scope = Scope::new(self.production, NODE, Some(value.origin));
        let compiled = self.expression(value.code, scope, &bindings).into_value(&declared.ty);
        let mut computation = Computation::new(compiled, value.code.span());
        computation.parameters = bindings.parameters;
        self.draft.compute(self.production, Slot::Own(value.attribute), computation);
    }

    /// The attribute `source`, or its instance for the parameters of `bindings`.
    fn forwarded(&mut self, slot: Slot, mut source: Code, bindings: &Bindings) -> Compiled {
        if slot.attribute().is_some_and(|id| self.draft.grammar.attributes[id].parameters.is_some())
        {
            source.push(&format!("({})", bindings.parameters.join(", ")), source.span());
        }
        self.expression(&source, Scope::new(self.production, NODE, None), bindings)
    }

    /// Computes `slot`, which the rule says nothing of, as a copy of `source`.
    fn forward(&mut self, slot: Slot, source: Code) {
        let declared =
            slot.attribute().and_then(|id| self.draft.grammar.attributes[id].parameters.as_ref());
        let numbers = 1..=declared.map_or(0, Vec::len);
        let parameters = numbers.map(|number| format!("argument{number}")).collect();
        let (bindings, span) = (Bindings { parameters, ..Bindings::default() }, source.span());
        let value = self.forwarded(slot, source, &bindings).into_value(&self.type_of(slot));
        let computation =
            Computation { parameters: bindings.parameters, ..Computation::new(value, span) };
        self.install(slot, computation, false);
    }

    /// Computes `goal`, and takes it out of the values that are still to be `forwarded`.
    fn goal(&mut self, goal: Goal, candidates: &Candidates, forwarded: &mut IndexMap<Slot, Code>) {
        let grammar = &self.draft.grammar;
        let what = match goal {
            Goal::Slot(slot) => grammar.slot_name(&grammar.rules[self.production], slot),
            Goal::Chain(chain, _) => self.known.declarations.chains[chain].name.clone(),
        };
        let Candidates { assignments, additions } = candidates;
        let chosen = precedence::choose(&self.known.owners, self.draft, assignments, &what);
        let Some(first) = chosen.or(additions.first().copied()) else { return };
        let slot = self.slot_for(goal, first);
        let ty = self.type_of(slot);
        let bindings = Bindings::of_target(self.draft, slot, first.statement);

        let mut after = Vec::new();
        let base = match (chosen, forwarded.shift_remove(&slot)) {
            (Some(instance), _) => Some(self.value(instance, &bindings, &mut after)),
            (None, source) => source.map(|source| self.forwarded(slot, source, &bindings)),
        };
        let value = match base {
            Some(base) if additions.is_empty() => base.into_value(&ty),
            base => Value::Expr(self.sum(base, additions, &ty, &bindings, &mut after)),
        };
        let varies_by_element = first.scope.element.is_some() || bindings.index.is_some();
        let (parameters, span) = (bindings.parameters, first.statement.span);
        self.install(slot, Computation { value, after, parameters, span }, varies_by_element);
    }

    fn type_of(&self, slot: Slot) -> Type {
        let grammar = &self.draft.grammar;
        grammar.type_of(&grammar.rules[self.production], slot).clone()
    }

    /// The slot for `goal`, which `instance` computes. A chain's input gets a new local.
    fn slot_for(&mut self, goal: Goal, instance: Instance) -> Slot {
        match goal {
            Goal::Slot(slot) => {
                if let Slot::Local(local) = slot {
                    self.place_local(local, instance);
                }
                slot
            }
            Goal::Chain(chain, input) => {
                let (chain, production) = (&mut self.requests.chains.all[chain], self.production);
                let local = chain.add_local(self.draft, production);
                chain.set(production, input, Setting { local, starts: goals::is_start(&instance) });
                self.place_local(local, instance);
                let position = input.position(&self.known.frames[production]);
                self.draft.grammar.rules[production].locals[local].position = position;
                Slot::Local(local)
            }
        }
    }

    /// Puts `local` where `instance` stands. The user's own are computed even if nothing reads them.
    fn place_local(&mut self, local: LocalId, instance: Instance) {
        let local = &mut self.draft.grammar.rules[self.production].locals[local];
        local.position = self.known.frames[self.production].position(instance.scope.point);
        local.is_required |= !instance.provenance.is_library;
    }

    /// The right-hand side of `instance`. What it waits for is added to `after`.
    fn value(
        &mut self,
        instance: Instance,
        bindings: &Bindings,
        after: &mut Vec<Slot>,
    ) -> Compiled {
        let (StatementKind::Assign { value, .. }
        | StatementKind::Start { value, .. }
        | StatementKind::Local { value, .. }
        | StatementKind::Tree { value, .. }) = &instance.statement.kind
        else {
            unreachable!("only assignments compete for a goal")
        };
        if let Some(condition) = &instance.statement.condition {
            let help = Some("write `if … { … } else { … }` on the right".to_owned());
            self.draft.error(condition.span(), "a value must be computed in every case", help);
        }
        let compiled = self.with_after(value, instance, bindings, after);

        // A computed subtree must live as long as the tree around it.
        let rule = &self.draft.grammar.rules[self.production];
        if let StatementKind::Tree { name, .. } = &instance.statement.kind
            && let Some(child) = self.known.frames[self.production].child_named(rule, &name.text)
        {
            let span = value.span();
            let ty = self.draft.grammar.tree_type(rule.children[child].symbol);
            let mut kept = vec![Piece::Keep(Type::made(&ty, true, span))];
            kept.extend(around("(", compiled.into_owned(), ")", span));
            return Compiled::from(kept);
        }
        compiled
    }

    /// Compiles `code`, and adds to `after` what the `after` clause of `instance` names.
    fn with_after(
        &mut self,
        code: &Code,
        instance: Instance,
        bindings: &Bindings,
        after: &mut Vec<Slot>,
    ) -> Compiled {
        let mut compiled = self.expression(code, instance.scope, bindings);
        for code in &instance.statement.after {
            let span = code.span();
            if code.text() == AFTER_CHECKS {
                after.push(self.later_mark(span));
                continue;
            }
            let bindings = Bindings { discards_value: true, ..bindings.clone() };
            let awaited = self.expression(code, instance.scope, &bindings).into_statement(span);
            after.extend(Computation::new(Value::Expr(awaited.clone()), span).needs());
            // What is reached through a reference is computed only by asking for it.
            if awaited.iter().any(|piece| matches!(piece, Piece::Remote(Some(_), _))) {
                compiled = compiled.preceded_by(awaited, span);
            }
        }
        compiled
    }

    fn later_mark(&mut self, span: Span) -> Slot {
        let mark = Slot::Local(self.draft.add_local(self.production, LATER_MARK, Type::void()));
        self.draft.define(self.production, mark, Value::Expr(Vec::new()), span);
        mark
    }

    /// `base`, or the default, with every addition.
    fn sum(
        &mut self,
        base: Option<Compiled>,
        additions: &[Instance],
        ty: &Type,
        bindings: &Bindings,
        after: &mut Vec<Slot>,
    ) -> Expr {
        let span = additions[0].statement.span;
        let bindings = Bindings { discards_value: ty.is_void(), ..bindings.clone() };
        let mut statements = Vec::new();
        for &instance in additions {
            let Some(code) = accumulations::addition(instance.statement, ty) else { continue };
            statements.push(text(" ", span));
            statements.extend(self.with_after(&code, instance, &bindings, after).into_owned());
        }
        accumulations::block(base, statements, ty, span)
    }

    /// Files a computation. One value for all elements of a child is computed once, in a local.
    fn install(&mut self, slot: Slot, mut computation: Computation, varies_by_element: bool) {
        let (production, ty, span) = (self.production, self.type_of(slot), computation.span);
        let attribute = slot.attribute().map(|id| &self.draft.grammar.attributes[id]);
        let has_parameters = attribute.is_some_and(|it| it.parameters.is_some());
        // A copy only passes a value on, so it can neither wait nor take arguments.
        if let Value::Copy(source) = computation.value
            && (!computation.after.is_empty() || has_parameters)
        {
            let read = owned(vec![Piece::Read(source, span)], &ty, span);
            computation.value = Value::Expr(if ty.is_void() { Vec::new() } else { read });
            computation.after.push(source);
        }
        if let (Slot::Child(child, _), Some(attribute)) = (slot, attribute)
            && self.draft.grammar.rules[production].children[child].count == Count::Many
            && matches!(computation.value, Value::Expr(_))
            && matches!(attribute.kind, AttributeKind::Declared)
            && !varies_by_element
            && !has_parameters
        {
            let name = attribute.name.clone();
            let local = Slot::Local(self.draft.add_local(production, &name, ty));
            self.draft.compute(production, local, computation);
            computation = Computation::new(Value::Copy(local), span);
        }
        self.draft.compute(production, slot, computation);
    }

    fn chain_step(&mut self, chain: ChainId, instance: Instance) {
        let span = instance.statement.span;
        let ty = &self.known.declarations.chains[chain].ty;
        let local = self.requests.chains.all[chain].add_local(self.draft, self.production);
        self.place_local(local, instance);
        self.requests.chains.all[chain].add_step(&self.known.frames, instance.scope, local);
        let mut after = Vec::new();
        let bindings = Bindings { step: Some((chain, local)), ..Bindings::default() };
        let value = self.value(instance, &bindings, &mut after).into_value(ty);
        // A chain without a type has no value to read, and is there for the order alone.
        if ty.is_void() {
            after.push(self.before_step(chain, local, span));
        }
        let computation = Computation { after, ..Computation::new(value, span) };
        self.install(Slot::Local(local), computation, false);
    }

    fn before_step(&mut self, chain: ChainId, step: LocalId, span: Span) -> Slot {
        let chain = &mut self.requests.chains.all[chain];
        chain.probe(self.draft, self.production, Probe::BeforeStep(step), span)
    }

    fn effect(&mut self, code: &Code, instance: Instance) {
        let span = instance.statement.span;
        let code = match &instance.statement.condition {
            Some(condition) => guarded(Some(condition), "", code, ";"),
            None => code.clone(),
        };
        let mut after = Vec::new();
        let bindings = Bindings { discards_value: true, ..Bindings::default() };
        let compiled = self.with_after(&code, instance, &bindings, &mut after);
        let local = self.draft.add_local(self.production, "effect", Type::void());
        self.place_local(local, instance);
        self.draft.require(self.production, local);
        // A later effect may read and write through any helper, so each keeps its place.
        let is_later = instance.statement.is_later();
        if compiled.prints || is_later {
            let name = if is_later { LATER_ORDER } else { OUTPUT_ORDER };
            let chain = self.requests.chains.hidden(self.draft, name, span);
            self.requests.chains.all[chain].add_step(&self.known.frames, instance.scope, local);
            after.push(self.before_step(chain, local, span));
        }
        let value = Value::Expr(compiled.into_statement(span));
        let computation = Computation { after, ..Computation::new(value, span) };
        self.install(Slot::Local(local), computation, false);
    }

    fn contribution(&mut self, instance: Instance) {
        let StatementKind::Accumulate { owner, attribute, value } = &instance.statement.kind else {
            return;
        };
        let (known, bindings) = (self.known, Bindings::default());
        let targets = self.expression(owner, instance.scope, &bindings);
        if let Some(referent) = targets.referent() {
            let lacks_it = |player| known.declarations.attribute(player, &attribute.text).is_none();
            let mut players = known.owners.players(referent).peekable();
            if players.peek().is_some() && players.all(lacks_it) {
                return self.draft.diagnostics.push(known.no_such_attribute(referent, attribute));
            }
        }
        let targets = targets.into_place();
        let condition = instance.statement.condition.as_ref();
        // With a path, these cannot be taken for a child or a local of the same name.
        let mut code = guarded(condition, "Option::Some(Into::into(Clone::clone(&(", value, "))))");
        if condition.is_some() {
            code.push(" else { Option::None }", value.span());
        }
        let mut after = Vec::new();
        let value = self.with_after(&code, instance, &bindings, &mut after).into_owned();
        let to_name = self.requests.contributions.entry(attribute.text.clone()).or_default();
        to_name.entry(self.production).or_default().push(Contribution { targets, value, after });
    }
}
