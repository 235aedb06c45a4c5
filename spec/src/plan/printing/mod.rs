//! Plans the printer: the plain grammar, turned so that it can be run from a tree to a text.

mod rules;
mod terminals;

use std::collections::VecDeque;

use pleach_framework::Diagnostic;
use pleach_framework::parse::Action;
use pleach_framework::print::{Entry, Grammar};

use super::lr::Tables;
use super::scanner::Scanner;
use super::top_down::Parser;
use crate::Diagnostics;
use crate::bnf::{Bnf, Element, NonterminalId, ValueType};
use crate::model::derives::{Derive, Derives};
use crate::model::surroundings::Layout;
use crate::tree::{Count, SymbolId, TreeGrammar};

/// What reads the printed text.
#[derive(Clone, Copy)]
pub(crate) enum Reading<'a> {
    BottomUp { bnf: &'a Bnf, scanner: &'a Scanner, tables: &'a Tables },
    TopDown(&'a Parser),
}

/// The grammar for printing, if `derives` asks for one and the parser has a plain grammar.
pub(crate) fn plan(
    derives: &Derives,
    layout: Option<&Layout>,
    tree: &TreeGrammar,
    reading: Reading<'_>,
    diagnostics: &mut Diagnostics,
) -> Option<Grammar> {
    let span = derives.place_of(Derive::Print)?;
    let (bnf, terminals, gaps, states) = match reading {
        Reading::BottomUp { bnf, scanner, tables } => {
            let terminals = terminals::scanned(bnf, scanner, tables, layout);
            (bnf, terminals, terminals::scanned_gaps(scanner), first_states(bnf, tables))
        }
        Reading::TopDown(parser) => {
            let Some(bnf) = &parser.plain_grammar else {
                let fault = Diagnostic::error(span, "the trees of this grammar cannot be printed");
                diagnostics
                    .push(fault.note("it names its nodes itself, so they do not follow its rules"));
                return None;
            };
            let terminals = terminals::matched(bnf, parser, layout);
            (bnf, terminals, terminals::matched_gaps(parser), vec![Some(0); bnf.nonterminals.len()])
        }
    };
    let name = |production: &crate::tree::Production| match &tree.symbols[production.symbol].name {
        symbol if *symbol == production.name => symbol.clone().into(),
        symbol => format!("{symbol}::{}", production.name).into(),
    };
    Some(Grammar {
        rules: rules::plan(bnf, tree, &terminals).into(),
        terminals: terminals.into(),
        entries: entries(bnf, tree.root, &states).into(),
        gaps: gaps.into(),
        production_names: tree.productions.iter().map(name).collect(),
    })
}

/// A whole tree is printed as the first start, and a subtree as any nonterminal that yields it.
fn entries(bnf: &Bnf, root: SymbolId, states: &[Option<u32>]) -> Vec<Entry> {
    let entry = |id: NonterminalId| {
        let [ValueType { element: Element::Node(symbol), count: Count::One }] =
            bnf.nonterminals[id].yields[..]
        else {
            return None;
        };
        let is_start = id == bnf.starts[0];
        let (nonterminal, state) = (id.raw(), states[id.index()]?);
        (is_start || symbol != root).then_some(Entry {
            symbol: symbol.raw(),
            nonterminal,
            state,
            is_start,
        })
    };
    bnf.nonterminals.indices().filter_map(entry).collect()
}

/// For each nonterminal, the state nearest to a start in which it can begin.
///
/// No operator has been read on the way there, so no precedence asks for brackets.
fn first_states(bnf: &Bnf, tables: &Tables) -> Vec<Option<u32>> {
    let mut first = vec![None; bnf.nonterminals.len()];
    let mut is_seen = vec![false; tables.states.len()];
    let mut pending = VecDeque::from_iter(0..bnf.starts.len() as u32);
    while let Some(number) = pending.pop_front() {
        if std::mem::replace(&mut is_seen[number as usize], true) {
            continue;
        }
        let state = &tables.states[number as usize];
        for &(nonterminal, next) in &state.gotos {
            first[nonterminal.index()].get_or_insert(number);
            pending.push_back(next);
        }
        for (_, action) in &state.actions {
            let all = match action {
                Action::Split(split) => &tables.splits[*split as usize][..],
                single => std::slice::from_ref(single),
            };
            pending.extend(all.iter().filter_map(|action| match *action {
                Action::Shift(next) => Some(next),
                _ => None,
            }));
        }
    }
    first
}
