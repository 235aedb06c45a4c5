//! The LR(0) automaton, with how lookahead flows through each of its states.
//!
//! A *slot* of a core is one of its kernel items or, numbered after them, a nonterminal that it
//! predicts. Every item of the core has the lookahead of one slot.

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::grammar::{Grammar, Item, Terminals, absorb};
use crate::bnf::{NonterminalId, ProductionId, Symbol};

/// The most items that all cores together may have.
const MOST_ITEMS: usize = 20_000_000;

/// A state of the LR(0) automaton. The first ones are those of the starts.
pub(super) struct Core {
    /// The items that have read a symbol, or the one that starts a sentence, in order.
    pub(super) kernel: Vec<Item>,
    pub(super) predictions: Vec<Prediction>,
    /// Sorted by symbol, so with the terminals first.
    pub(super) transitions: Vec<Transition>,
    /// For each transition in turn, the slot behind each kernel item of its target.
    sources: Vec<u32>,
    /// The productions that can end here, each with its slot.
    pub(super) reductions: Vec<(ProductionId, usize)>,
}

/// A nonterminal whose phrases can start in a core.
pub(super) struct Prediction {
    pub(super) nonterminal: NonterminalId,
    /// What can follow it whatever the kernel's lookahead is.
    pub(super) always: Terminals,
    /// The kernel items whose lookahead can follow it too.
    pub(super) inherits: FixedBitSet,
}

pub(super) struct Transition {
    pub(super) symbol: Symbol,
    pub(super) target: usize,
    sources: std::ops::Range<u32>,
}

/// How one item of a core reads a symbol. Sorted, the moves on one symbol are a target's kernel.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    symbol: Symbol,
    /// The item that it becomes.
    item: Item,
    /// The slot that it comes from.
    slot: u32,
}

impl Core {
    /// The slot behind each kernel item of the target of `transition`.
    pub(super) fn sources(&self, transition: &Transition) -> &[u32] {
        &self.sources[transition.sources.start as usize..transition.sources.end as usize]
    }

    /// The place of the transition on `symbol`.
    pub(super) fn transition(&self, symbol: Symbol) -> Option<usize> {
        self.transitions.binary_search_by_key(&symbol, |transition| transition.symbol).ok()
    }

    /// The lookahead of each slot, given that of each kernel item.
    pub(super) fn slots(&self, kernel: &[Terminals]) -> Vec<Terminals> {
        let predicted = self.predictions.iter().map(|prediction| {
            let mut lookahead = prediction.always.clone();
            prediction.inherits.ones().for_each(|item| lookahead.union_with(&kernel[item]));
            lookahead
        });
        kernel.iter().cloned().chain(predicted).collect()
    }
}

/// The cores of `grammar`, unless there are more than `most`.
pub(super) fn build(grammar: &Grammar<'_>, most: usize) -> Option<Vec<Core>> {
    let starts = &grammar.first_item.raw[grammar.bnf.productions.len()..];
    let mut kernels: Vec<Vec<Item>> = starts.iter().map(|&item| vec![item]).collect();
    let mut known: FxHashMap<Vec<Item>, usize> = FxHashMap::default();
    let mut predictor = Predictor::new(grammar);
    let mut cores = Vec::new();
    let (mut moves, mut target, mut size) = (Vec::new(), Vec::new(), 0);
    while let Some(kernel) = kernels.get_mut(cores.len()).map(std::mem::take) {
        let predictions = predictor.predict(&kernel);
        let predicted = predictions.iter().zip(kernel.len()..).flat_map(|(prediction, slot)| {
            grammar.openings(prediction.nonterminal).map(move |item| (item, slot))
        });
        let mut reductions = Vec::new();
        moves.clear();
        for (item, slot) in kernel.iter().copied().zip(0..).chain(predicted) {
            match grammar.items[item].next {
                Some(symbol) => moves.push(Move { symbol, item: item + 1, slot: slot as u32 }),
                None => reductions.push((grammar.items[item].production, slot)),
            }
        }
        // Where a contextual keyword is read as itself, it may also be read as a name.
        for keyword in &grammar.undecided {
            let (word, name) = (Symbol::Terminal(keyword.terminal), Symbol::Terminal(keyword.name));
            if moves.iter().any(|it| it.symbol == word) {
                let of_name = moves.iter().filter(|it| it.symbol == name);
                let as_name: Vec<_> = of_name.map(|&it| Move { symbol: word, ..it }).collect();
                moves.extend(as_name);
            }
        }
        moves.sort_unstable();
        reductions.sort_unstable();
        let mut transitions: Vec<Transition> = Vec::new();
        for group in moves.chunk_by(|a, b| a.symbol == b.symbol) {
            target.clear();
            target.extend(group.iter().map(|it| it.item));
            let target = known.get(&target).copied().unwrap_or_else(|| {
                known.insert(target.clone(), kernels.len());
                kernels.push(target.clone());
                kernels.len() - 1
            });
            let start = transitions.last().map_or(0, |last| last.sources.end);
            let sources = start..start + group.len() as u32;
            transitions.push(Transition { symbol: group[0].symbol, target, sources });
        }
        size += moves.len();
        if kernels.len() > most || size > MOST_ITEMS {
            return None;
        }
        let sources = moves.iter().map(|it| it.slot).collect();
        cores.push(Core { kernel, predictions, transitions, sources, reductions });
    }
    Some(cores)
}

/// Finds the closure of a kernel.
struct Predictor<'a> {
    grammar: &'a Grammar<'a>,
    /// For each nonterminal, those that its productions start with, each with the item after it.
    corners: IndexVec<NonterminalId, Vec<(NonterminalId, Item)>>,
    /// Where each nonterminal is among the predictions being made.
    places: IndexVec<NonterminalId, Option<usize>>,
}

impl<'a> Predictor<'a> {
    fn new(grammar: &'a Grammar<'a>) -> Self {
        let corners = grammar.bnf.nonterminals.indices().map(|nonterminal| {
            grammar.openings(nonterminal).filter_map(|item| Self::corner(grammar, item)).collect()
        });
        let places = index_vec![None; grammar.bnf.nonterminals.len()];
        Predictor { grammar, corners: corners.collect(), places }
    }

    fn corner(grammar: &Grammar<'_>, item: Item) -> Option<(NonterminalId, Item)> {
        match grammar.items[item].next? {
            Symbol::Nonterminal(nonterminal) => Some((nonterminal, item + 1)),
            Symbol::Terminal(_) => None,
        }
    }

    fn predict(&mut self, kernel: &[Item]) -> Vec<Prediction> {
        let grammar = self.grammar;
        let mut predictions: Vec<Prediction> = Vec::new();
        let mut add =
            |predictions: &mut Vec<Prediction>, nonterminal: NonterminalId, after: Item| {
                let place = *self.places[nonterminal].get_or_insert_with(|| {
                    let inherits = FixedBitSet::with_capacity(kernel.len());
                    predictions.push(Prediction {
                        nonterminal,
                        always: grammar.no_terminals(),
                        inherits,
                    });
                    predictions.len() - 1
                });
                predictions[place].always.union_with(&grammar.items[after].first);
                grammar.items[after].is_nullable.then_some(place)
            };
        for (index, &item) in kernel.iter().enumerate() {
            if let Some((nonterminal, after)) = Self::corner(grammar, item)
                && let Some(place) = add(&mut predictions, nonterminal, after)
            {
                predictions[place].inherits.insert(index);
            }
        }
        // Pairs of predictions where what follows the first also follows the second.
        let mut flows = Vec::new();
        let mut from = 0;
        while let Some(nonterminal) = predictions.get(from).map(|it| it.nonterminal) {
            for &(corner, after) in &self.corners[nonterminal] {
                flows.extend(add(&mut predictions, corner, after).map(|to| [from, to]));
            }
            from += 1;
        }
        let mut changed = true;
        while changed {
            changed = false;
            for &flow in &flows {
                if let Ok([from, to]) = predictions.get_disjoint_mut(flow) {
                    changed |= absorb(&mut to.always, &from.always);
                    changed |= absorb(&mut to.inherits, &from.inherits);
                }
            }
        }
        for prediction in &predictions {
            self.places[prediction.nonterminal] = None;
        }
        predictions
    }
}
