//! Rewrites the grammar so that linked nodes form islands in a tree that is otherwise scheduled.
//!
//! A procedure's name is visible in its parameters, and its type is made of theirs. That is a knot,
//! so these values are on demand. But nothing on demand needs the body, or anything around:
//!
//! ```text
//! Block                                 plain
//!   Procedure                           a shore: it makes the node below, and gives it `env`
//!     Procedure                         linked
//!       Name   Params -> Type -> Expr   linked
//!       Block -> Stmt -> Expr           plain: values are arguments and results
//! ```
//!
//! So a symbol has up to three *forms*, and each becomes a symbol of its own. The steps that follow
//! need to know little of this: to them a shore is a production with a computed subtree.

use index_vec::index_vec;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::demand::Demanded;
use super::on_demand::OnDemand;
use super::pruning;
use crate::attribute::{
    Attribute, AttributeGrammar, AttributeId, AttributeKind, Child, ChildId, ChildSource,
    Computation, Local, LocalId, Piece, Rule, Slot, Symbol, Type, Value,
};
use crate::model::Code;
use crate::tree::{Count, ProductionId, SymbolId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Form {
    Plain,
    Linked,
    Shore,
}

/// The symbol that one form has become.
struct Formed {
    symbol: SymbolId,
    /// Its attribute for each of the original's. It is empty for the form that keeps the original.
    attributes: FxHashMap<AttributeId, AttributeId>,
}

impl Formed {
    fn attribute(&self, original: AttributeId) -> AttributeId {
        self.attributes.get(&original).copied().unwrap_or(original)
    }
}

struct Rewriter<'a> {
    original: &'a AttributeGrammar,
    demanded: &'a Demanded<'a>,
    grammar: AttributeGrammar,
    on_demand: OnDemand,
}

type Forms = IndexMap<(SymbolId, Form), Formed>;

/// `original` with a symbol for each form that a tree can hold, and what is on demand in that.
pub(super) fn split(
    original: &AttributeGrammar,
    demanded: &Demanded,
) -> (AttributeGrammar, OnDemand) {
    let (grammar, on_demand) = (original.clone(), OnDemand::default());
    let mut rewriter = Rewriter { original, demanded, grammar, on_demand };
    let reached = rewriter.reached_forms();
    let mut forms = Forms::new();
    for &(symbol, form) in &reached {
        let is_first = match form {
            Form::Plain => true,
            Form::Linked => !reached.contains(&(symbol, Form::Plain)),
            Form::Shore => false,
        };
        let kept = || Formed { symbol, attributes: FxHashMap::default() };
        forms.insert((symbol, form), if is_first { kept() } else { rewriter.copy(symbol, form) });
    }
    for &(symbol, form) in forms.keys() {
        match form {
            Form::Shore => rewriter.add_shore_rule(symbol, &forms),
            _ => rewriter.add_rules(symbol, form, &forms),
        }
    }
    let Rewriter { mut grammar, on_demand, .. } = rewriter;
    if !on_demand.is_empty() {
        pruning::prune(&mut grammar, &on_demand);
    }
    (grammar, on_demand)
}

impl Rewriter<'_> {
    fn reached_forms(&self) -> IndexSet<(SymbolId, Form)> {
        let top = self.original.top;
        let is_linked = self.demanded.always_linked.contains(&top);
        let mut reached =
            IndexSet::from([(top, if is_linked { Form::Linked } else { Form::Plain })]);
        let mut next = 0;
        while let Some(&(symbol, form)) = reached.get_index(next) {
            next += 1;
            if form == Form::Shore {
                reached.insert((symbol, Form::Linked));
                continue;
            }
            for &production in &self.original.symbols[symbol].productions {
                reached.extend(self.forms_of_children(production, form));
            }
        }
        reached
    }

    fn forms_of_children(&self, production: ProductionId, parent: Form) -> Vec<(SymbolId, Form)> {
        let form = |(id, child): (ChildId, &Child)| {
            if parent == Form::Linked && self.demanded.edges.contains(&(production, id)) {
                (child.symbol, Form::Linked)
            } else if self.demanded.always_linked.contains(&child.symbol) {
                (child.symbol, Form::Shore)
            } else {
                (child.symbol, Form::Plain)
            }
        };
        self.original.rules[production].children.iter_enumerated().map(form).collect()
    }

    /// A new symbol with the attributes of `original`, and no productions yet.
    fn copy(&mut self, original: SymbolId, form: Form) -> Formed {
        let Symbol { name, attributes, .. } = &self.original.symbols[original];
        let name = format!("{name} {}", if form == Form::Shore { "shore" } else { "linked" });
        let symbol = self.grammar.symbols.push(Symbol { name, ..Symbol::default() });
        self.on_demand.symbol_origins.insert(symbol, original);
        let first = self.grammar.attributes.next_idx();
        let numbered = attributes.iter().enumerate().map(|(index, &id)| (id, first + index));
        let formed = Formed { symbol, attributes: numbered.collect() };
        for &id in attributes {
            let mut copy = Attribute { symbol, ..self.original.attributes[id].clone() };
            match &mut copy.kind {
                AttributeKind::ChainOut(incoming) => *incoming = formed.attribute(*incoming),
                // No reference leads to a shore. It hands on that to its linked node.
                AttributeKind::Reference if form == Form::Shore => {
                    copy.kind = AttributeKind::Auxiliary
                }
                _ => {}
            }
            if let Some(answer) = &mut copy.on_cycle {
                answer.value = formed.attribute(answer.value);
            }
            if form == Form::Shore {
                (copy.is_required, copy.is_public, copy.is_remote) = (false, false, false);
                copy.on_cycle = None;
            }
            let copy = self.grammar.attributes.push(copy);
            self.grammar.symbols[symbol].attributes.push(copy);
            self.on_demand.attribute_origins.insert(copy, id);
        }
        formed
    }

    /// Gives the plain or the linked form of `symbol` its productions.
    fn add_rules(&mut self, symbol: SymbolId, form: Form, forms: &Forms) {
        let (original, own) = (&self.original.symbols[symbol], &forms[&(symbol, form)]);
        for &production in &original.productions {
            let mut id = production;
            if own.symbol != symbol {
                id = self.grammar.rules.push(self.original.rules[production].clone());
                self.grammar.symbols[own.symbol].productions.push(id);
                self.on_demand.production_origins.insert(id, production);
            }
            let children = self.forms_of_children(production, form);
            let children = Vec::from_iter(children.iter().map(|child| &forms[child]));
            let rule = &mut self.grammar.rules[id];
            rename(rule, own, &children);
            if form == Form::Plain {
                await_remote_attributes(rule, self.original);
            } else {
                let locals = rule.locals.indices();
                let locals = locals.filter(|&it| self.demanded.locals.contains(&(production, it)));
                self.on_demand.locals.extend(locals.map(|local| (id, local)));
            }
        }
        if form == Form::Linked {
            self.on_demand.linked.insert(own.symbol);
            for &id in &original.attributes {
                let reason = self.demanded.attributes.get(&id);
                self.on_demand.attributes.extend(reason.map(|&it| (own.attribute(id), it)));
            }
        }
    }

    /// The one production of a shore. Its local is the linked node, which waits for all that it is
    /// given. So whatever a reference to that node is asked, the island has what it takes to answer.
    fn add_shore_rule(&mut self, symbol: SymbolId, forms: &Forms) {
        let (shore, linked) = (&forms[&(symbol, Form::Shore)], &forms[&(symbol, Form::Linked)]);
        let (child, node) = (ChildId::new(0), LocalId::new(0));
        let attributes = &self.original.symbols[symbol].attributes;
        let span = attributes.first().map(|&id| self.original.attributes[id].span);
        let span = span.unwrap_or_default();
        let computation = |value, after| Computation { value, after, parameters: Vec::new(), span };
        let (mut computations, mut given) = (IndexMap::new(), Vec::new());
        for &id in attributes {
            let attribute = &self.original.attributes[id];
            let (own, inner) = (Slot::Own(shore.attribute(id)), linked.attribute(id));
            let inner = Slot::Child(child, inner);
            let is_on_demand = self.demanded.attributes.contains_key(&id);
            if attribute.is_inherited {
                given.extend(is_on_demand.then_some(own));
                computations.insert(inner, computation(Value::Copy(own), Vec::new()));
            } else if is_on_demand {
                // A copy would only be another name, and nothing would ask for the value.
                let read = Piece::Read(inner, attribute.span);
                let text = |text| Piece::Code(Code::new(text, attribute.span));
                let pieces = match &attribute.ty {
                    ty if ty.is_void() => Vec::new(),
                    ty if ty.is_copy => vec![read],
                    _ => vec![text("Clone::clone(&"), read, text(")")],
                };
                let after = vec![Slot::Local(node), inner];
                computations.insert(own, computation(Value::Expr(pieces), after));
            } else {
                computations.insert(own, computation(Value::Copy(inner), Vec::new()));
            }
        }
        computations.insert(Slot::Local(node), computation(Value::Reference, given));
        // Only the generator knows the type.
        let (name, ty) = ("linked node".to_owned(), Type::made("_", true, span));
        let locals = index_vec![Local { name, ty, is_required: true, position: 0 }];
        let (name, source) = ("linked".to_owned(), ChildSource::Computed(node));
        let children =
            index_vec![Child { name, symbol: linked.symbol, count: Count::One, source, span }];
        let rule = Rule { symbol: shore.symbol, children, locals, computations };
        let production = self.grammar.rules.push(rule);
        self.grammar.symbols[shore.symbol].productions.push(production);
        self.on_demand.shores.insert(shore.symbol);
    }
}

/// Makes `rule` one of the form `own`, with `children` of these forms.
fn rename(rule: &mut Rule, own: &Formed, children: &[&Formed]) {
    rule.symbol = own.symbol;
    rule.children.iter_mut().zip(children).for_each(|(child, formed)| child.symbol = formed.symbol);
    if children.iter().chain([&own]).all(|formed| formed.attributes.is_empty()) {
        return;
    }
    let renamed = |slot| match slot {
        Slot::Own(id) => Slot::Own(own.attribute(id)),
        Slot::Child(child, id) => Slot::Child(child, children[child.index()].attribute(id)),
        Slot::Local(_) => slot,
    };
    for (slot, mut computation) in std::mem::take(&mut rule.computations) {
        computation.after.iter_mut().for_each(|slot| *slot = renamed(*slot));
        match &mut computation.value {
            Value::Copy(source) => *source = renamed(*source),
            Value::Expr(pieces) => pieces.iter_mut().for_each(|piece| match piece {
                Piece::Read(slot, _) => *slot = renamed(*slot),
                Piece::Element(child, id, _) => *id = children[child.index()].attribute(*id),
                _ => {}
            }),
            Value::Reference => {}
        }
        rule.computations.insert(renamed(slot), computation);
    }
}

/// A reference to a plain node is a record of finished values, so it waits for all of them.
fn await_remote_attributes(rule: &mut Rule, grammar: &AttributeGrammar) {
    let attributes = grammar.symbols[rule.symbol].attributes.iter();
    let remote = attributes.filter(|&&id| grammar.attributes[id].is_remote);
    for computation in rule.computations.values_mut() {
        if matches!(computation.value, Value::Reference) {
            computation.after.extend(remote.clone().map(|&id| Slot::Own(id)));
        }
    }
}
