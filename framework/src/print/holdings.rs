//! Which productions of the tree each value of each nonterminal can hold.
//!
//! It lets the search refuse most wrong turns at once. In `Sum+ Keyword*`, a split of the arguments
//! before a `Sum` is dropped without trying to derive the rest of a long list.

use super::flat::{Flat, Row};
use super::grammar::{Grammar, Part, Rule, Symbol};

pub(super) struct Holdings {
    /// For each nonterminal, the number of its first value among the values of all.
    first_values: Vec<usize>,
    /// For each value, a bit for each production.
    sets: Vec<Vec<u64>>,
}

impl Holdings {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let (mut first_values, mut count) = (Vec::new(), 0);
        for nonterminal in 0..grammar.rules.len() as u32 {
            first_values.push(count);
            count += grammar.values_of(nonterminal);
        }
        let words = grammar.production_names.len().div_ceil(64);
        let mut holdings = Holdings { first_values, sets: vec![vec![0; words]; count] };
        let mut is_growing = true;
        while is_growing {
            is_growing = false;
            for (nonterminal, rules) in grammar.rules.iter().enumerate() {
                for rule in rules.iter() {
                    is_growing |= holdings.add(grammar, nonterminal, rule);
                }
            }
        }
        holdings
    }

    /// Adds what `rule` yields, and tells whether that is news.
    fn add(&mut self, grammar: &Grammar, nonterminal: usize, rule: &Rule) -> bool {
        let mut has_grown = false;
        for (value, pattern) in rule.patterns[..rule.values as usize].iter().enumerate() {
            let own = self.first_values[nonterminal] + value;
            let mut set = self.sets[own].clone();
            for part in pattern.iter() {
                match *part {
                    Part::Node { production, .. } => {
                        set[production as usize / 64] |= 1 << (production % 64);
                    }
                    Part::Take { position, value, .. } => {
                        if let Symbol::Nonterminal(inner) =
                            grammar.symbol(rule.rhs[position as usize])
                        {
                            let taken = self.set(inner, value);
                            set.iter_mut().zip(taken).for_each(|(own, taken)| *own |= taken);
                        }
                    }
                }
            }
            has_grown |= set != self.sets[own];
            self.sets[own] = set;
        }
        has_grown
    }

    fn set(&self, nonterminal: u32, value: u32) -> &[u64] {
        &self.sets[self.first_values[nonterminal as usize] + value as usize]
    }

    pub(super) fn holds(&self, nonterminal: u32, value: u32, production: u32) -> bool {
        self.set(nonterminal, value)[production as usize / 64] & (1 << (production % 64)) != 0
    }

    /// Whether the value could be `row`, to judge by its two ends.
    pub(super) fn may_be(&self, nonterminal: u32, value: u32, tree: &Flat<'_>, row: Row) -> bool {
        let mut nodes = tree.nodes_in(row);
        let ends = [nodes.next(), nodes.next_back()];
        ends.into_iter().flatten().all(|node| self.holds(nonterminal, value, tree.production(node)))
    }
}
