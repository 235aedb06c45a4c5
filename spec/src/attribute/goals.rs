//! Sorts the statements of a production by what they compute.

use indexmap::IndexMap;
use pleach_framework::Diagnostic;

use super::chains::Input;
use super::declare::ChainId;
use super::draft::Draft;
use super::frames::{Frame, Instance, NODE, Scope};
use super::known::{Known, forwarding};
use super::owners::owner_of;
use super::plain::{ChildId, ChildSource, Rule, Slot};
use super::precedence::Closeness;
use crate::model::{Code, Direction, Name, StatementKind, Target};
use crate::suggest;
use crate::tree::{Count, ProductionId};

/// The result of this step, for one production.
#[derive(Default)]
pub(super) struct Goals<'a> {
    /// The statements that override nothing and all take effect, in their order.
    pub(super) actions: Vec<(Action<'a>, Instance<'a>)>,
    /// The other statements, by the value that they compete for.
    pub(super) contested: IndexMap<Goal, Candidates<'a>>,
    /// Whether a statement was dropped because what it computes is unknown.
    pub(super) has_faulty_target: bool,
}

/// What a statement does that competes with no other.
#[derive(Clone, Copy)]
pub(super) enum Action<'a> {
    Effect(&'a Code),
    /// `+=` to a collection.
    Contribution,
    /// The next value of a chain.
    ChainStep(ChainId),
}

/// A value that has one computation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Goal {
    Slot(Slot),
    Chain(ChainId, Input),
}

/// The statements for one goal.
#[derive(Default)]
pub(super) struct Candidates<'a> {
    pub(super) assignments: Vec<Instance<'a>>,
    pub(super) additions: Vec<Instance<'a>>,
}

enum Purpose<'a> {
    Action(Action<'a>),
    Goal(Goal),
}

/// The owner, the element's index and the attribute that a statement computes, if it is of that kind.
pub(super) fn target_of(kind: &StatementKind) -> Option<Target> {
    match kind {
        StatementKind::Assign { target, .. } | StatementKind::Start { target, .. } => {
            Some(target.clone())
        }
        StatementKind::Accumulate { owner, attribute, .. } => {
            let owner = Some(Name::new(owner.text().trim(), owner.span()));
            Some(Target { owner, index: None, attribute: attribute.clone(), parameters: None })
        }
        _ => None,
    }
}

fn is_self(target: &Target) -> bool {
    target.owner.as_ref().is_some_and(|owner| owner.text == "self")
}

pub(super) fn is_start(instance: &Instance) -> bool {
    matches!(instance.statement.kind, StatementKind::Start { .. })
}

fn is_addition(instance: &Instance) -> bool {
    matches!(instance.statement.kind, StatementKind::Accumulate { .. })
}

/// Sorts `statements`, which `production` has got, and the defaults that its children bring.
pub(super) fn find<'a>(
    known: &Known<'a>,
    draft: &mut Draft,
    production: ProductionId,
    mut statements: Vec<Instance<'a>>,
) -> Goals<'a> {
    let mut sorter = Sorter { known, frame: &known.frames[production], draft };
    statements.retain(|instance| !sorter.belongs_above(instance));
    statements.extend(sorter.statements_from_below());
    let mut goals = Goals::default();
    for instance in statements {
        match sorter.purpose(instance) {
            Ok(None) => {}
            Ok(Some(Purpose::Action(action))) => goals.actions.push((action, instance)),
            Ok(Some(Purpose::Goal(goal))) => {
                let candidates = goals.contested.entry(goal).or_default();
                if is_addition(&instance) {
                    candidates.additions.push(instance);
                } else {
                    candidates.assignments.push(instance);
                }
            }
            Err(fault) => {
                sorter.draft.diagnostics.push(fault);
                goals.has_faulty_target = true;
            }
        }
    }
    sorter.drop_overridden_heads(&mut goals.contested);
    goals
}

struct Sorter<'s, 'a> {
    known: &'s Known<'a>,
    frame: &'s Frame<'a>,
    draft: &'s mut Draft,
}

impl<'a> Sorter<'_, 'a> {
    fn rule(&self) -> &Rule {
        &self.draft.grammar.rules[self.frame.production]
    }

    fn child_named(&self, name: &Name) -> Option<ChildId> {
        self.frame.child_named(self.rule(), &name.text)
    }

    /// Whether a symbol's statement computes its inherited attribute, which the parent does.
    fn belongs_above(&self, instance: &Instance) -> bool {
        let Scope { region, origin, element, .. } = instance.scope;
        let rule = self.rule();
        let symbol = element.map_or(rule.symbol, |child| rule.children[child].symbol);
        let is_symbols = origin.is_some_and(|it| self.known.owners.plays(owner_of(symbol), it));
        let target = target_of(&instance.statement.kind).filter(is_self);
        let attribute =
            target.and_then(|it| self.known.declarations.attribute(symbol, &it.attribute.text));
        let is_inherited =
            attribute.is_some_and(|id| self.draft.grammar.attributes[id].is_inherited);
        region == NODE && is_symbols && is_inherited
    }

    /// The statements of the children's symbols and roles that belong here.
    fn statements_from_below(&self) -> Vec<Instance<'a>> {
        let owners = &self.known.owners;
        let mut instances = Vec::new();
        // A subtree that stands in for the node takes the node's values, and no defaults.
        let stand_in = forwarding::child(self.known, self.frame.production, self.rule());
        for (id, child) in
            self.rule().children.iter_enumerated().filter(|it| Some(it.0) != stand_in)
        {
            for &origin in &owners.all[owner_of(child.symbol)].lineage {
                let mut scope = Scope::new(self.frame.production, NODE, Some(origin));
                scope.element = Some(id);
                for &block in &owners.all[origin].blocks {
                    let provenance = block.provenance;
                    let all = block.statements.iter();
                    let all = all.map(|statement| Instance { statement, scope, provenance });
                    instances.extend(all.filter(|instance| self.belongs_above(instance)));
                }
            }
        }
        instances
    }

    /// What `instance` is for. A `tree` statement whose fault has been reported is for nothing.
    fn purpose(&mut self, instance: Instance<'a>) -> Result<Option<Purpose<'a>>, Diagnostic> {
        let of_local = |local| Purpose::Goal(Goal::Slot(Slot::Local(local)));
        Ok(match &instance.statement.kind {
            StatementKind::Effect(code) => Some(Purpose::Action(Action::Effect(code))),
            StatementKind::Local { name, .. } => {
                let locals = &self.draft.named_locals[self.frame.production];
                Some(of_local(locals[&instance.scope.local_name(&name.text)].id))
            }
            StatementKind::Tree { name, .. } => {
                match self.child_named(name).map(|child| self.rule().children[child].source) {
                    Some(ChildSource::Computed(local)) => Some(of_local(local)),
                    _ => None,
                }
            }
            kind => target_of(kind).map(|it| self.purpose_of_target(&it, instance)).transpose()?,
        })
    }

    fn purpose_of_target(
        &mut self,
        target: &Target,
        instance: Instance,
    ) -> Result<Purpose<'a>, Diagnostic> {
        if is_addition(&instance) && self.is_collection(target) {
            return Ok(Purpose::Action(Action::Contribution));
        }
        let (name, declarations) = (&target.attribute, &self.known.declarations);
        match (declarations.chain(&name.text), &target.owner) {
            (Some(_), _) if is_addition(&instance) => {
                Err(Diagnostic::error(name.span, "a chain takes no `+=`")
                    .help(format!("write `{name} = {name} + …;`")))
            }
            (Some(chain), None) if is_start(&instance) => {
                Ok(Purpose::Goal(Goal::Chain(chain, Input::Head(instance.scope.region))))
            }
            (Some(chain), None) => Ok(Purpose::Action(Action::ChainStep(chain))),
            (Some(chain), Some(owner)) => {
                Ok(Purpose::Goal(Goal::Chain(chain, self.input(owner, name, instance)?)))
            }
            (None, Some(owner)) if !is_start(&instance) => {
                Ok(Purpose::Goal(Goal::Slot(self.slot(owner, target, instance.scope)?)))
            }
            (None, _) => {
                let help = suggest(&name.text, declarations.chain_names())
                    .unwrap_or_else(|| format!("an attribute needs its node: `self.{name}`"));
                Err(Diagnostic::error(name.span, format!("there is no chain `{name}`")).help(help))
            }
        }
    }

    /// Whether `target` is a collection. Of a node that is not at hand, only the name tells.
    fn is_collection(&self, target: &Target) -> bool {
        let (name, declarations) = (&target.attribute.text, &self.known.declarations);
        let symbol = match target.owner.as_ref().and_then(|owner| self.child_named(owner)) {
            Some(child) => Some(self.rule().children[child].symbol),
            None => is_self(target).then_some(self.rule().symbol),
        };
        match symbol.and_then(|symbol| declarations.find(owner_of(symbol), name)) {
            Some(declaration) => declaration.model.direction == Direction::Collected,
            None => declarations.collections.contains_key(name),
        }
    }

    /// The child that `owner` means in `scope`.
    fn child_meant(&self, owner: &Name, scope: Scope) -> Option<ChildId> {
        if owner.text == "self" { scope.element } else { self.child_named(owner) }
    }

    /// Where `owner.chain = …;` sets the chain.
    fn input(&self, owner: &Name, chain: &Name, instance: Instance) -> Result<Input, Diagnostic> {
        if let Some(child) = self.child_meant(owner, instance.scope) {
            return Ok(Input::Child(child));
        }
        let word = owner.text.as_str();
        match word {
            "head" => Ok(Input::Head(instance.scope.region)),
            "self" if !is_start(&instance) => Ok(Input::Out(instance.scope.region)),
            _ if matches!(word, "self" | "tail") || self.frame.stretch_named(word).is_some() => {
                let message = format!("the chain `{chain}` cannot be set here");
                let help = format!("write `start {chain} = …;`, or `{chain} = …;` for a step");
                Err(Diagnostic::error(owner.span, message).help(help))
            }
            _ => Err(self.frame.no_such_child(&self.draft.grammar, owner)),
        }
    }

    /// The slot of `target`, an attribute of `owner`.
    fn slot(&mut self, owner: &Name, target: &Target, scope: Scope) -> Result<Slot, Diagnostic> {
        if let Some(child) = self.child_meant(owner, scope) {
            return self.slot_of_child(child, target);
        }
        let region = match owner.text.as_str() {
            "self" => Some(scope.region),
            marker => self.frame.stretch_named(marker),
        };
        match region {
            Some(region) => self.slot_of_region(region, &target.attribute),
            None => Err(self.frame.no_such_child(&self.draft.grammar, owner)),
        }
    }

    fn slot_of_region(&self, region: usize, name: &Name) -> Result<Slot, Diagnostic> {
        let slot = self.known.required_slot(self.frame.production, region, name)?;
        if let Slot::Local(_) = slot {
            return Ok(slot);
        }
        let declaration = self.known.declarations.find(owner_of(self.rule().symbol), &name.text);
        let symbol = &self.draft.grammar.symbols[self.rule().symbol].name;
        let (kind, help) = match declaration.map(|declaration| declaration.model.direction) {
            Some(Direction::Inherited) => {
                let above = format!("the rules that have `{symbol}` as a child");
                ("inherited", format!("compute it in {above}, or in `symbol {symbol}`"))
            }
            Some(Direction::Collected) => ("a collection", "contribute to it with `+=`".to_owned()),
            _ => return Ok(slot),
        };
        let message = format!("`{symbol}.{name}` is {kind}, so this rule cannot compute it");
        Err(Diagnostic::error(name.span, message).help(help))
    }

    fn slot_of_child(&mut self, child: ChildId, target: &Target) -> Result<Slot, Diagnostic> {
        let name = &target.attribute;
        let symbol = self.rule().children[child].symbol;
        let Some(attribute) = self.known.declarations.attribute(symbol, &name.text) else {
            return Err(self.known.no_such_attribute(owner_of(symbol), name));
        };
        if !self.draft.grammar.attributes[attribute].is_inherited {
            let symbol = &self.draft.grammar.symbols[symbol].name;
            let message =
                format!("`{symbol}.{name}` is not inherited, so its parent cannot compute it");
            let help = format!(
                "compute it in `symbol {symbol} {{ … }}`, or if it is your own, declare it with `inh`"
            );
            return Err(Diagnostic::error(name.span, message).help(help));
        }
        if let Some(index) = &target.index
            && self.rule().children[child].count == Count::One
        {
            self.draft.error(index.span, "this child is not repeated, so it has no index", None);
        }
        Ok(Slot::Child(child, attribute))
    }

    /// A chain's value for the first child, set closer to the production, replaces one for the head.
    fn drop_overridden_heads(&self, goals: &mut IndexMap<Goal, Candidates>) {
        let closeness =
            |it: &Instance| Closeness::of(it.scope, &self.known.owners, &self.draft.grammar);
        let closest = |all: &Candidates| all.assignments.iter().map(closeness).max();
        let starts = |all: &Candidates| all.assignments.iter().any(is_start);
        let mut overridden = Vec::new();
        for (&goal, head) in goals.iter() {
            if let Goal::Chain(chain, Input::Head(NODE)) = goal
                && let Some(first) = goals.get(&Goal::Chain(chain, Input::Child(ChildId::new(0))))
                && closest(first) > closest(head)
                // Without the head's start, the chain would run on into the nodes after this one.
                && (starts(first) || !starts(head))
            {
                overridden.push(goal);
            }
        }
        goals.retain(|goal, _| !overridden.contains(goal));
    }
}
