//! Statements to computations: the value for each goal, and the effects and steps.

use pleach_framework::Span;

use super::chains::{LATER_ORDER, OUTPUT_ORDER, Step};
use super::expression::{Bindings, Compiled};
use super::frames::{Instance, NODE, Scope};
use super::goals::{Candidates, Goal, target_of};
use super::{
    AttributeKind, Computation, LocalId, Lowering, Piece, Slot, Type, Value, around, text,
};
use crate::model::{AFTER_CHECKS, Code, Name, StatementKind};
use crate::tree::{Count, ProductionId};

impl<'a> Lowering<'a> {
    pub(super) fn compile_statements(&mut self) {
        let mut accumulated = Vec::new();
        for production in Vec::from_iter(self.grammar.productions().map(|(id, _)| id)) {
            self.blaming_uses(Some(production), |this| {
                for (goal, candidates) in this.goals(production) {
                    if let (Goal::Slot(slot), false) = (goal, candidates.additions.is_empty()) {
                        accumulated.extend(slot.attribute());
                    }
                    this.compile_goal(production, goal, &candidates);
                }
            });
        }
        self.default_accumulations(&accumulated);
        for (attribute, origin, code) in self.declarations.cycle_values.clone() {
            let declared = self.grammar.attributes[attribute].clone();
            let parameters = declared.parameters.into_iter().flatten().map(|(name, _)| name);
            let bindings = Bindings { parameters: parameters.collect(), ..Bindings::default() };
            for production in self.productions_of(declared.symbol) {
                let compiled =
                    self.compile(code, Scope::new(production, NODE, Some(origin)), &bindings);
                let mut computation =
                    Computation::new(compiled.into_value(&declared.ty), code.span());
                computation.parameters.clone_from(&bindings.parameters);
                self.grammar.rules[production]
                    .computations
                    .insert(Slot::Own(attribute), computation);
            }
        }
    }

    fn compile_goal(&mut self, production: ProductionId, goal: Goal, candidates: &Candidates<'a>) {
        let rule = &self.grammar.rules[production];
        let what = match goal {
            Goal::Slot(slot) => self.grammar.slot_name(rule, slot),
            Goal::Chain(chain, _) => self.chain_name(chain),
        };
        let chosen = self.choose(&candidates.assignments, &what);
        let Some(first) = chosen.or(candidates.additions.first().copied()) else { return };
        let slot = match goal {
            Goal::Slot(slot) => slot,
            Goal::Chain(chain, input) => {
                let local = self.add_local(production, &what, self.chains[chain].ty.clone());
                let starts = matches!(first.statement.kind, StatementKind::Start { .. });
                self.chains[chain].use_in(production).inputs.insert(input, (local, starts));
                Slot::Local(local)
            }
        };
        if let Slot::Local(local) = slot {
            self.place_local(local, first);
            if let Goal::Chain(_, input) = goal {
                self.grammar.rules[production].locals[local].position =
                    input.position(&self.frames[production]);
            }
        }
        let ty = self.grammar.type_of(&self.grammar.rules[production], slot).clone();
        let bindings = self.bindings(slot, first);
        let mut after = Vec::new();
        let base = chosen.map(|instance| self.compile_value(instance, &bindings, &mut after));
        let value = match base {
            Some(base) if candidates.additions.is_empty() => base.into_value(&ty),
            base => Value::Expr(self.sum(base, &candidates.additions, &ty, &bindings, &mut after)),
        };
        let computation = Computation {
            value,
            after,
            parameters: bindings.parameters,
            span: first.statement.span,
        };
        self.install(
            production,
            slot,
            computation,
            first.scope.element.is_some() || bindings.index.is_some(),
        );
    }

    fn place_local(&mut self, local: LocalId, instance: Instance) {
        let production = instance.scope.production;
        let local = &mut self.grammar.rules[production].locals[local];
        local.position = self.frames[production].position(instance.scope.point);
        local.is_required |= !instance.provenance.is_library;
    }

    /// The names that the target of `instance` introduces.
    fn bindings(&mut self, slot: Slot, instance: Instance) -> Bindings {
        let builds_tree = matches!(instance.statement.kind, StatementKind::Tree { .. });
        let mut bindings = Bindings { builds_tree, ..Bindings::default() };
        let Some(target) = target_of(&instance.statement.kind) else { return bindings };
        if let (Some(index), Slot::Child(child, _)) = (target.index, slot) {
            bindings.index = Some((index.text, child));
        }
        let declared =
            slot.attribute().and_then(|id| self.grammar.attributes[id].parameters.as_ref());
        bindings.parameters =
            declared.into_iter().flatten().map(|(name, _)| name.clone()).collect();
        match target.parameters {
            Some(given) if declared.is_some() && given.len() == bindings.parameters.len() => {
                bindings.parameters = given.into_iter().map(|name| name.text).collect();
            }
            Some(given) => {
                let Name { text: name, span } = target.attribute;
                let message = format!(
                    "`{name}` has {} parameters, not {}",
                    bindings.parameters.len(),
                    given.len()
                );
                self.error(span, message, None);
            }
            None => {}
        }
        bindings
    }

    fn compile_value(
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
            let help = "write `if … { … } else { … }` on the right".to_owned();
            self.error(condition.span(), "a value must be computed in every case", Some(help));
        }
        let mut compiled = self.compile_with_after(value, instance, bindings, after);
        if bindings.builds_tree {
            let rule = &self.grammar.rules[instance.scope.production];
            let StatementKind::Tree { name, .. } = &instance.statement.kind else {
                return compiled;
            };
            if let Some(child) = self.child_named(instance.scope.production, &name.text) {
                let span = value.span();
                let keep = Piece::Keep(Type::made(
                    &self.tree_type(rule.children[child].symbol),
                    true,
                    span,
                ));
                compiled = Compiled::from(
                    [vec![keep], around("(", compiled.into_owned(), ")", span)].concat(),
                );
            }
        }
        compiled
    }

    pub(super) fn compile_with_after(
        &mut self,
        code: &Code,
        instance: Instance,
        bindings: &Bindings,
        after: &mut Vec<Slot>,
    ) -> Compiled {
        let mut compiled = self.compile(code, instance.scope, bindings);
        for code in &instance.statement.after {
            if code.text() == AFTER_CHECKS {
                after.push(self.later_mark(instance.scope.production, code.span()));
                continue;
            }
            let bindings = Bindings { discards_value: true, ..bindings.clone() };
            let awaited = self.compile(code, instance.scope, &bindings).into_statement(code.span());
            let awaited = Computation::new(Value::Expr(awaited), code.span());
            after.extend(awaited.needs());
            // What is reached through a reference is computed only by asking for it.
            if let Value::Expr(pieces) = awaited.value
                && pieces.iter().any(|piece| matches!(piece, Piece::Remote(Some(_), _)))
            {
                compiled = compiled.preceded_by(pieces, code.span());
            }
        }
        compiled
    }

    fn later_mark(&mut self, production: ProductionId, span: Span) -> Slot {
        let mark = Slot::Local(self.add_local(production, super::LATER_MARK, Type::void()));
        self.define(production, mark, Value::Expr(Vec::new()), span);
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
    ) -> Vec<Piece> {
        let span = additions[0].statement.span;
        let mut sum = match base {
            base if ty.is_void() => base.map(|base| base.into_statement(span)).unwrap_or_default(),
            base => {
                let start = base
                    .map_or_else(|| vec![text("Default::default()", span)], Compiled::into_owned);
                let head =
                    vec![text("{ let mut accumulated: ", span), Piece::Code(ty.code.clone())];
                [head, around(" = ", start, ";", span)].concat()
            }
        };
        for &instance in additions {
            let StatementKind::Accumulate { value, .. } = &instance.statement.kind else {
                continue;
            };
            let before = if ty.is_void() { "let _ = &(" } else { "accumulated += (" };
            let code = guarded(instance.statement.condition.as_ref(), before, value, ");");
            let bindings = Bindings { discards_value: ty.is_void(), ..bindings.clone() };
            sum.push(text(" ", span));
            sum.extend(self.compile_with_after(&code, instance, &bindings, after).into_owned());
        }
        if !ty.is_void() {
            sum.push(text(" accumulated }", span));
        }
        sum
    }

    /// An attribute that is accumulated anywhere starts from its default everywhere.
    fn default_accumulations(&mut self, accumulated: &[super::AttributeId]) {
        let occurrences = self.grammar.occurrences();
        for &id in indexmap::IndexSet::<&super::AttributeId>::from_iter(accumulated) {
            let attribute = self.grammar.attributes[id].clone();
            let places = if attribute.is_inherited {
                Vec::from_iter(
                    occurrences[attribute.symbol].iter().map(|&(p, c)| (p, Slot::Child(c, id))),
                )
            } else {
                Vec::from_iter(
                    self.productions_of(attribute.symbol).into_iter().map(|p| (p, Slot::Own(id))),
                )
            };
            let value = vec![text(
                if attribute.ty.is_void() { "" } else { "Default::default()" },
                attribute.span,
            )];
            for (production, slot) in places {
                let default = || Computation::new(Value::Expr(value.clone()), attribute.span);
                self.grammar.rules[production].computations.entry(slot).or_insert_with(default);
            }
        }
    }

    /// Files a computation. One value for all elements of a child is computed once, in a local.
    fn install(
        &mut self,
        production: ProductionId,
        slot: Slot,
        mut computation: Computation,
        each: bool,
    ) {
        let rule = &self.grammar.rules[production];
        let ty = self.grammar.type_of(rule, slot).clone();
        let span = computation.span;
        let has_parameters =
            slot.attribute().is_some_and(|id| self.grammar.attributes[id].parameters.is_some());
        if let Value::Copy(source) = computation.value
            && (!computation.after.is_empty() || has_parameters)
        {
            let read = super::owned(vec![Piece::Read(source, span)], &ty, span);
            computation.value = Value::Expr(if ty.is_void() { Vec::new() } else { read });
            computation.after.push(source);
        }
        if let Slot::Child(child, attribute) = slot
            && rule.children[child].count == Count::Many
            && matches!(computation.value, Value::Expr(_))
            && matches!(self.grammar.attributes[attribute].kind, AttributeKind::Declared)
            && !(each || has_parameters)
        {
            let local =
                self.add_local(production, &self.grammar.attributes[attribute].name.clone(), ty);
            self.grammar.rules[production].computations.insert(Slot::Local(local), computation);
            computation = Computation::new(Value::Copy(Slot::Local(local)), span);
        }
        self.grammar.rules[production].computations.insert(slot, computation);
    }

    pub(super) fn compile_step(&mut self, chain: usize, instance: Instance<'a>) {
        let production = instance.scope.production;
        let ty = self.chains[chain].ty.clone();
        let local = self.add_local(production, &self.chain_name(chain), ty.clone());
        self.place_local(local, instance);
        self.add_step(chain, local, instance.scope);
        let mut after = Vec::new();
        let bindings = Bindings { step: Some((chain, local)), ..Bindings::default() };
        let value = self.compile_value(instance, &bindings, &mut after).into_value(&ty);
        if ty.is_void() {
            after.push(self.before_step(chain, production, local, instance.statement.span));
        }
        let computation = Computation { after, ..Computation::new(value, instance.statement.span) };
        self.install(production, Slot::Local(local), computation, false);
    }

    fn add_step(&mut self, chain: usize, local: LocalId, scope: Scope) {
        let lineage = &self.frames[scope.production].regions[scope.region].lineage;
        let depth = scope
            .origin
            .and_then(|origin| lineage.get_index_of(&origin))
            .map_or(0, |index| index + 1);
        self.chains[chain].use_in(scope.production).steps.push(Step {
            point: scope.point,
            depth,
            local,
        });
    }

    pub(super) fn compile_effect(&mut self, code: &Code, instance: Instance<'a>) {
        let (production, span) = (instance.scope.production, instance.statement.span);
        let code = match &instance.statement.condition {
            Some(condition) => guarded(Some(condition), "", code, ";"),
            None => code.clone(),
        };
        let mut after = Vec::new();
        let bindings = Bindings { discards_value: true, ..Bindings::default() };
        let compiled = self.compile_with_after(&code, instance, &bindings, &mut after);
        let local = self.add_local(production, "effect", Type::void());
        self.place_local(local, instance);
        self.grammar.rules[production].locals[local].is_required = true;
        // A later effect may read and write through any helper, so each keeps its place.
        let is_later = instance.statement.is_later();
        if compiled.prints || is_later {
            let chain = self.order_chain(if is_later { LATER_ORDER } else { OUTPUT_ORDER }, span);
            self.add_step(chain, local, instance.scope);
            after.push(self.before_step(chain, production, local, span));
        }
        let value = Value::Expr(compiled.into_statement(span));
        self.install(
            production,
            Slot::Local(local),
            Computation { after, ..Computation::new(value, span) },
            false,
        );
    }
}

/// `if condition { before value after }`, or just the block.
pub(super) fn guarded(condition: Option<&Code>, before: &str, value: &Code, after: &str) -> Code {
    let span: Span = value.span();
    let mut code = Code::default();
    if let Some(condition) = condition {
        code.push("if ", condition.span());
        code.append(condition);
        code.push(" ", condition.span());
    }
    code.push(&format!("{{ {before}"), span);
    code.append(value);
    code.push(&format!("{after} }}"), span);
    code
}
