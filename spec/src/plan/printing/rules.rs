//! Each plain production as a pattern, and the order in which the printer tries them.

use std::borrow::Cow;
use std::cmp::Reverse;

use pleach_framework::print::{Part, Role, Rule, Terminal};

use crate::bnf::{Bnf, Build, Element, Production, ProductionId, Symbol};
use crate::tree::{Count, TreeGrammar};

/// Of two productions that can yield the same values, the lesser is printed.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Preference {
    /// An indented block reads better than one that is crowded into its line.
    is_indented: Reverse<bool>,
    /// The fewer optional signs the better: no `,` after the last element.
    dropped_tokens: usize,
    /// `Lines Line` before `Line`, which might hold the whole list.
    taken_values: Reverse<usize>,
    /// The last member of a list is chosen first, so an unordered group keeps its written order.
    written: isize,
}

pub(super) fn plan(
    bnf: &Bnf,
    tree: &TreeGrammar,
    terminals: &[Terminal],
) -> Vec<Cow<'static, [Rule]>> {
    let rules_of = |productions: &[ProductionId]| {
        let mut rules =
            Vec::from_iter(productions.iter().map(|&id| rule(bnf, tree, terminals, id)));
        rules.sort_by(|left, right| left.0.cmp(&right.0));
        rules.into_iter().map(|(_, rule)| rule).collect()
    };
    bnf.nonterminals.iter().map(|nonterminal| rules_of(&nonterminal.productions)).collect()
}

fn rule(
    bnf: &Bnf,
    tree: &TreeGrammar,
    terminals: &[Terminal],
    id: ProductionId,
) -> (Preference, Rule) {
    let production = &bnf.productions[id];
    let mut patterns = Patterns { bnf, production, all: vec![Vec::new(); production.builds.len()] };
    for (index, build) in production.builds.iter().enumerate() {
        patterns.add(index, build);
    }
    let taken = Vec::from_iter(patterns.all.iter().flatten().filter_map(|part| match part {
        Part::Take { position, .. } => Some(*position as usize),
        Part::Node { .. } => None,
    }));
    let dropped = production.rhs.iter().enumerate().filter_map(|(position, symbol)| match symbol {
        Symbol::Terminal(terminal) if !taken.contains(&position) => {
            Some(terminals[terminal.index()].role)
        }
        _ => None,
    });
    let dropped = Vec::from_iter(dropped);
    let yields = &bnf.nonterminals[production.lhs].yields;
    let is_indented = dropped.contains(&Role::Indent)
        && (patterns.all.len() > 1 || yields.iter().any(|value| value.count == Count::Many));
    let is_left_recursive = production.rhs.first() == Some(&Symbol::Nonterminal(production.lhs));
    // The members of an unordered group are no rivals: each that is there must be printed.
    let is_member = is_left_recursive && yields.iter().any(|value| value.count == Count::Optional);
    let preference = Preference {
        is_indented: Reverse(is_indented),
        dropped_tokens: if is_member { 0 } else { dropped.len() },
        taken_values: Reverse(if is_member { usize::MAX } else { taken.len() }),
        written: if is_left_recursive { -(id.index() as isize) } else { id.index() as isize },
    };

    let is_terminal = |symbol: Option<&Symbol>| matches!(symbol, Some(Symbol::Terminal(_)));
    let number = |symbol: &Symbol| match symbol {
        Symbol::Terminal(terminal) => terminal.raw(),
        Symbol::Nonterminal(nonterminal) => bnf.terminals.len() as u32 + nonterminal.raw(),
    };
    let rule = Rule {
        number: id.raw(),
        rhs: production.rhs.iter().map(number).collect(),
        patterns: patterns.all.into_iter().map(Cow::Owned).collect(),
        values: production.builds.len() as u32,
        cost: if is_indented || is_member { 0 } else { dropped.len() as u32 },
        is_bracket: matches!(production.builds[..], [Build::Take { .. }])
            && yields[0].count == Count::One
            && is_terminal(production.rhs.first())
            && is_terminal(production.rhs.last()),
        is_prefix: is_prefix(bnf, tree, production),
    };
    (preference, rule)
}

/// Whether it is a terminal and a phrase, and builds a node of that phrase's own symbol.
fn is_prefix(bnf: &Bnf, tree: &TreeGrammar, production: &Production) -> bool {
    let ([Symbol::Terminal(_), Symbol::Nonterminal(operand)], [Build::Node { production, .. }]) =
        (&production.rhs[..], &production.builds[..])
    else {
        return false;
    };
    let own = Element::Node(tree.productions[*production].symbol);
    bnf.nonterminals[*operand].yields.iter().any(|value| value.element == own)
}

struct Patterns<'a> {
    bnf: &'a Bnf,
    production: &'a Production,
    all: Vec<Vec<Part>>,
}

impl Patterns<'_> {
    /// Appends what `build` makes to the pattern at `index`. A marker is nothing to the printer.
    fn add(&mut self, index: usize, build: &Build) {
        match build {
            Build::Marker(_) | Build::None => {}
            Build::Some(inner) => self.add(index, inner),
            Build::List(parts) => parts.iter().for_each(|part| self.add(index, part)),
            &Build::Take { position, value } => {
                let (least, most) = match self.production.rhs[position] {
                    Symbol::Terminal(_) => (1, 1),
                    Symbol::Nonterminal(inner) => match &self.bnf.nonterminals[inner].yields[value]
                    {
                        taken if taken.element == Element::Marker => return,
                        taken if taken.count == Count::One => (1, 1),
                        taken if taken.count == Count::Optional => (0, 1),
                        _ => (0, u32::MAX),
                    },
                };
                let (position, value) = (position as u32, value as u32);
                self.all[index].push(Part::Take { position, value, least, most });
            }
            Build::Node { production, fields, .. } => {
                let first = self.all.len();
                self.all[index]
                    .push(Part::Node { production: production.raw(), fields: first as u32 });
                self.all.resize(first + fields.len(), Vec::new());
                fields
                    .iter()
                    .enumerate()
                    .for_each(|(offset, field)| self.add(first + offset, field));
            }
        }
    }
}
