//! Which computations run in which production, after overriding.

use pleach_framework::{Diagnostic, Span};

use super::attributes::declaration;
use super::contexts::{Context, PartKind};
use super::statements::{assignment, statement};
use super::symbols::Inherited;
use super::{Place, Translator};
use crate::model::{Block, Code, Direction, Name, Provenance, Statement, Subject};
use crate::read::eli::text::ast::{Attribute, Computation, ComputationKind, ExprKind, Owner};
use crate::tree::SymbolId;

/// The inherited attribute that holds the position of the production above a node.
pub(super) const CONTEXT_POSITION: &str = "_position_above";

/// What a symbol's computation defines: whether it is at `HEAD`, and the attribute or chain.
type Slot<'a> = (bool, &'a str);

/// The target of a computation that can be overridden.
fn overridable(computation: &Computation) -> Option<&Attribute> {
    computation.target.as_ref().filter(|_| !matches!(computation.kind, ComputationKind::Accumulate))
}

fn slot(computation: &Computation) -> Option<Slot<'_>> {
    overridable(computation).map(|target| (matches!(target.owner, Owner::Head), &*target.name.text))
}

impl<'a> Translator<'a> {
    /// Gives every production and every symbol its block of statements.
    pub(super) fn place_computations(&mut self) {
        let (tree, contexts) = (self.tree, self.contexts);
        let mut is_below = vec![false; tree.symbols.len()];
        for context in contexts {
            self.orient_rule(context);
            context
                .parts
                .iter()
                .filter_map(|part| part.nodes())
                .for_each(|s| is_below[s.index()] = true);
        }
        let computations = Vec::from_iter(
            tree.symbols.indices().map(|id| self.effective(id, is_below[id.index()])),
        );
        for ((symbol, definition), computations) in tree.symbols.iter_enumerated().zip(computations)
        {
            let (upper, lower): (Vec<_>, Vec<_>) =
                computations.into_iter().partition(|computation| {
                    let Some(target) = &computation.target else { return false };
                    !self.attributes.is_chain(&target.name)
                        && self.attributes.direction(symbol, &target.name) == Direction::Inherited
                });
            self.place = Place { symbol, context: None, is_rule: false };
            let statements =
                self.statements(&[], if is_below[symbol.index()] { &upper } else { &[] });
            self.add_to_symbol(symbol, statements);
            for &production in &definition.productions {
                self.fill_context(&contexts[production], &lower);
            }
        }
        self.start_globals();
        self.pass_positions();
    }

    /// Notes the directions that the definitions in a rule show.
    fn orient_rule(&mut self, context: &'a Context<'a>) {
        let lhs = context.production.symbol;
        for target in
            context.computations.iter().filter_map(|computation| computation.target.as_ref())
        {
            let Owner::Symbol(reference) = &target.owner else { continue };
            let (symbol, direction) = match context.find(self.name_of(lhs), reference) {
                Ok(None) => (Some(lhs), Direction::Synthesized),
                Ok(Some(part)) => (context.parts[part].node(), Direction::Inherited),
                Err(_) => continue,
            };
            if let Some(symbol) = symbol.filter(|_| !self.attributes.is_chain(&target.name)) {
                self.attributes.orient(
                    symbol,
                    &target.name,
                    direction,
                    self.tree,
                    self.diagnostics,
                );
            }
        }
    }

    /// The computations of `symbol` that no heir overrides. Notes the directions that they show.
    fn effective(&mut self, symbol: SymbolId, is_below: bool) -> Vec<&'a Computation> {
        // The root has no production above it for an upper computation to run in.
        let is_upper = |c: &Computation| {
            matches!(
                c.target,
                Some(Attribute { owner: Owner::This(Some(Direction::Inherited)), .. })
            )
        };
        let all = Vec::from_iter(
            self.symbols.computations(symbol).filter(|c| is_below || !is_upper(c.computation)),
        );
        let rivals = |of: Inherited<'a>| {
            let slot = slot(of.computation);
            all.iter().filter(move |other| slot.is_some() && self::slot(other.computation) == slot)
        };
        let is_overridden = |c: Inherited<'a>| {
            rivals(c).any(|other| self.symbols.overrides(other.origin, c.origin))
        };
        let mut effective = Vec::new();
        for &candidate in all.iter().filter(|&&candidate| !is_overridden(candidate)) {
            match rivals(candidate).find(|&&other| !is_overridden(other)) {
                Some(first) if first.origin != candidate.origin => {
                    let message =
                        format!("`{}` inherits two computations of this", self.name_of(symbol));
                    let warning = Diagnostic::warning(candidate.computation.span, message);
                    self.diagnostics
                        .push(warning.label(first.computation.span, "this one is taken"));
                }
                _ => effective.push(candidate.computation),
            }
        }
        for computation in &effective {
            if let (ComputationKind::Accumulate, Some(target)) =
                (&computation.kind, &computation.target)
                && computation.is_librarys
            {
                self.open_attributes.insert((symbol, target.name.text.clone()));
            }
            let mut mentioned = Vec::from_iter(&computation.target);
            computation.value.walk(&mut |expr| {
                if let ExprKind::Attribute(attribute) = &expr.kind {
                    mentioned.push(attribute);
                }
            });
            for Attribute { owner, name, .. } in mentioned {
                if let Owner::This(Some(direction)) = *owner
                    && !self.attributes.is_chain(name)
                {
                    self.attributes.orient(symbol, name, direction, self.tree, self.diagnostics);
                }
            }
        }
        effective
    }

    fn fill_context(&mut self, context: &'a Context<'a>, lower: &[&'a Computation]) {
        let symbol = context.production.symbol;
        let slot_in_rule = |computation: &&'a Computation| {
            let target = overridable(computation)?;
            let is_head = match (&target.owner, &computation.kind) {
                (Owner::Head, _) | (_, ComputationKind::ChainStart) => true,
                (Owner::Symbol(reference), _) => {
                    match context.find(self.name_of(symbol), reference).ok()? {
                        None => false,
                        part => (part == context.head()).then_some(true)?,
                    }
                }
                _ => return None,
            };
            Some((is_head, &*target.name.text))
        };
        let taken = Vec::from_iter(context.computations.iter().filter_map(slot_in_rule));
        let inherited =
            lower.iter().copied().filter(|c| slot(c).is_none_or(|slot| !taken.contains(&slot)));
        let inherited = Vec::from_iter(inherited);
        self.place = Place { symbol, context: Some(context), is_rule: true };
        let statements = self.statements(&context.computations, &inherited);
        self.check_insertions(context, &statements);
        self.add_to_production(context, statements);
    }

    /// Computes the position that upper computations see: that of the rule above, or in a list the
    /// element's own.
    fn pass_positions(&mut self) {
        for symbol in self.positioned.clone() {
            let own = Code::new("self.span", self.tree.symbols[symbol].span);
            self.add_attribute(
                symbol,
                CONTEXT_POSITION,
                Direction::Inherited,
                Some("pf::Span"),
                own,
            );
        }
        for context in self.contexts {
            let span = context.production.span;
            let asking = context.parts.iter().filter(|part| match part.kind {
                PartKind::Subtree(symbol) | PartKind::Inserted(symbol) => {
                    self.positioned.contains(&symbol)
                }
                _ => false,
            });
            let name = Name::new(CONTEXT_POSITION, span);
            let pass = |field: &str| {
                statement(assignment(field, &name, Code::new("self.span", span)), span)
            };
            let statements = asking.map(|part| pass(&part.field)).collect();
            self.add_to_production(context, statements);
        }
    }

    /// Declares an attribute that LIDO does not see, with the value that it has in every node.
    pub(super) fn add_attribute(
        &mut self,
        symbol: SymbolId,
        name: &str,
        direction: Direction,
        ty: Option<&str>,
        value: Code,
    ) {
        let span = value.span();
        let name = Name::new(name, span);
        self.add_to_symbol(symbol, vec![statement(assignment("self", &name, value), span)]);
        self.output.attributes.push(declaration(self.name_of(symbol), name, direction, ty));
    }

    pub(super) fn add_to_symbol(&mut self, symbol: SymbolId, statements: Vec<Statement>) {
        self.add_block(statements, |this, span| {
            Subject::Symbol(Name::new(this.name_of(symbol), span))
        });
    }

    fn add_to_production(&mut self, context: &Context, statements: Vec<Statement>) {
        let production = context.production;
        self.add_block(statements, |this, _| Subject::Production {
            symbol: Some(Name::new(this.name_of(production.symbol), production.span)),
            name: Name::new(&production.name, production.span),
        });
    }

    fn add_block(&mut self, statements: Vec<Statement>, subject: impl Fn(&Self, Span) -> Subject) {
        if let Some(first) = statements.first() {
            let subject = subject(self, first.span);
            let provenance = Provenance::default();
            self.output.blocks.push(Block { subject, roles: Vec::new(), statements, provenance });
        }
    }
}
