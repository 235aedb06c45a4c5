//! The productions of the complete tree grammar, as LIDO's computations see them.

use index_vec::IndexVec;
use pleach_framework::Diagnostic;
use rustc_hash::FxHashMap;

use super::Rules;
use crate::Diagnostics;
use crate::model::TokenValue;
use crate::read::eli::text::ast::{Computation, RhsKind, Rule, SymbolRef};
use crate::tree::{Count, Field, FieldKind, Production, ProductionId, SymbolId, TreeGrammar};

/// One production.
pub(super) struct Context<'a> {
    pub(super) production: &'a Production,
    /// The name of its rule, which `RULENAME`, `RuleFct` and `Mk…` use.
    pub(super) name: String,
    /// Its right-hand side without the literals.
    pub(super) parts: Vec<Part<'a>>,
    pub(super) computations: Vec<&'a Computation>,
}

/// A symbol on a right-hand side.
pub(super) struct Part<'a> {
    /// What LIDO calls it.
    pub(super) symbol: &'a str,
    /// What the attribute language calls it.
    pub(super) field: String,
    pub(super) kind: PartKind<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum PartKind<'a> {
    Terminal(&'a TokenValue),
    Subtree(SymbolId),
    /// `$ X`
    Inserted(SymbolId),
    /// Elements of a list, which only remote access reaches.
    Elements(Option<SymbolId>),
}

impl Part<'_> {
    /// Its symbol, if it is one node.
    pub(super) fn node(&self) -> Option<SymbolId> {
        match self.kind {
            PartKind::Subtree(symbol) | PartKind::Inserted(symbol) => Some(symbol),
            _ => None,
        }
    }

    /// The symbol of its nodes, if it has any.
    pub(super) fn nodes(&self) -> Option<SymbolId> {
        if let PartKind::Elements(symbol) = self.kind { symbol } else { self.node() }
    }

    pub(super) fn is_terminal(&self) -> bool {
        matches!(self.kind, PartKind::Terminal(_))
    }
}

/// A context for each production of `tree`.
pub(super) fn all<'a>(
    tree: &'a TreeGrammar,
    rules: &Rules<'a>,
    diagnostics: &mut Diagnostics,
) -> IndexVec<ProductionId, Context<'a>> {
    let symbols: FxHashMap<&str, SymbolId> =
        tree.symbols.iter_enumerated().map(|(id, symbol)| (symbol.name.as_str(), id)).collect();
    let context = |(id, production): (ProductionId, &'a Production)| {
        let lhs = &tree.symbols[production.symbol].name;
        let given = production.is_named.then_some(&production.name);
        let stated = (given.into_iter().chain(&production.aliases))
            .filter_map(|name| rules.0.get_key_value(name))
            .filter(|(_, same)| same[0].lhs.text == *lhs);
        let stated = Vec::from_iter(stated);
        let fields = production.fields.iter().filter_map(|field| part(tree, field));
        let parts = match stated.first() {
            Some((_, same)) if !same[0].is_list => {
                with_insertions(fields, same[0], &symbols, diagnostics)
            }
            _ => fields.collect(),
        };
        let name = match (stated.first(), given) {
            (Some(&(name, _)), _) | (None, Some(name)) => name.clone(),
            (None, None) => format!("rule_{}", rules.0.len() + id.index() + 1),
        };
        let computations =
            stated.iter().flat_map(|&(_, same)| same).flat_map(|rule| &rule.computations);
        Context { production, name, parts, computations: computations.collect() }
    };
    tree.productions.iter_enumerated().map(context).collect()
}

fn part<'a>(tree: &'a TreeGrammar, field: &'a Field) -> Option<Part<'a>> {
    let (symbol, kind) = match (&field.kind, field.count) {
        (FieldKind::Marker, _) => return None,
        (FieldKind::Node(id), Count::One) => (&tree.symbols[*id].name, PartKind::Subtree(*id)),
        (FieldKind::Node(id), _) => (&tree.symbols[*id].name, PartKind::Elements(Some(*id))),
        (FieldKind::Token { name, value }, Count::One) => (name, PartKind::Terminal(value)),
        (FieldKind::Token { name, .. }, _) => (name, PartKind::Elements(None)),
    };
    Some(Part { symbol, field: field.name.clone(), kind })
}

fn with_insertions<'a>(
    mut fields: impl Iterator<Item = Part<'a>>,
    rule: &'a Rule,
    symbols: &FxHashMap<&str, SymbolId>,
    diagnostics: &mut Diagnostics,
) -> Vec<Part<'a>> {
    let mut parts = Vec::new();
    for symbol in &rule.rhs {
        let name = &symbol.name;
        match (symbol.kind, symbols.get(name.text.as_str())) {
            (RhsKind::Literal, _) => {}
            (RhsKind::Symbol, _) => parts.extend(fields.next()),
            (RhsKind::Insertion, Some(&id)) => {
                let field = format!("{name}_tree{}", parts.len() + 1);
                parts.push(Part { symbol: &name.text, field, kind: PartKind::Inserted(id) });
            }
            (RhsKind::Insertion, None) => {
                diagnostics
                    .push(Diagnostic::error(name.span, format!("no rule says what a `{name}` is")));
            }
        }
    }
    parts
}

impl Context<'_> {
    /// The part that `reference` names; `None` for the left-hand side, which is called `lhs`.
    pub(super) fn find(
        &self,
        lhs: &str,
        reference: &SymbolRef,
    ) -> Result<Option<usize>, Box<Diagnostic>> {
        let name = &reference.name;
        let is_named =
            |part: &Part| part.symbol == name.text && !matches!(part.kind, PartKind::Elements(_));
        let on_right =
            (0..self.parts.len()).filter(|&index| is_named(&self.parts[index])).map(Some);
        let all = Vec::from_iter((lhs == name.text).then_some(None).into_iter().chain(on_right));
        let (count, signature) = (all.len(), &self.production.signature);
        let message = match reference.index {
            None if count == 1 => return Ok(all[0]),
            Some(index @ 1..) if index <= count as u64 => return Ok(all[index as usize - 1]),
            _ if count == 0 && self.parts.iter().any(|part| part.symbol == name.text) => {
                "the elements of a list are reached only by `CONSTITUENTS` and chains".to_owned()
            }
            _ if count == 0 => format!("`{name}` does not occur in `{signature}`"),
            None => format!(
                "`{name}` occurs {count} times in this rule, so it needs an index, as in `{name}[1]`"
            ),
            Some(index) => format!("`{signature}` has no `{name}[{index}]`"),
        };
        Err(Box::new(Diagnostic::error(name.span, message)))
    }

    /// The leftmost part that a chain passes through.
    pub(super) fn head(&self) -> Option<usize> {
        self.parts.iter().position(|part| part.nodes().is_some())
    }
}
