//! The grammar as the construction sees it: with a production for each start, and numbered items.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};

use crate::bnf::{Bnf, END, NonterminalId, ProductionId, Symbol};
use crate::plan::vocabulary::Keyword;

/// A production with a dot in its right-hand side. The next item has the dot one symbol on.
pub(super) type Item = usize;

/// A set of terminals.
pub(super) type Terminals = FixedBitSet;

/// Adds `from` to `into`, and says whether that changed it.
pub(super) fn absorb(into: &mut FixedBitSet, from: &FixedBitSet) -> bool {
    let grows = !from.is_subset(into);
    if grows {
        into.union_with(from);
    }
    grows
}

/// What is known of an item.
pub(super) struct ItemFacts {
    /// Its production. Those of the starts, `start END`, come after the grammar's own.
    pub(super) production: ProductionId,
    /// How many symbols are before the dot.
    pub(super) dot: usize,
    /// The symbol after the dot.
    pub(super) next: Option<Symbol>,
    /// The terminals that can come first after the dot.
    pub(super) first: Terminals,
    /// Whether everything after the dot can be empty.
    pub(super) is_nullable: bool,
}

/// A grammar with its derived facts.
pub(super) struct Grammar<'a> {
    pub(super) bnf: &'a Bnf,
    pub(super) items: Vec<ItemFacts>,
    /// The item of each production that has read nothing.
    pub(super) first_item: IndexVec<ProductionId, Item>,
    /// The terminals that can start each nonterminal.
    pub(super) first: IndexVec<NonterminalId, Terminals>,
    pub(super) shortest: IndexVec<NonterminalId, Shortest>,
    /// The keywords that are read as themselves and as a name at once, where both can come.
    pub(super) undecided: Vec<Keyword>,
    starts: Vec<[Symbol; 2]>,
}

/// The shortest phrase of a nonterminal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shortest {
    /// Its outermost production.
    pub(super) production: ProductionId,
    /// How many tokens it has, unless that is more than fits.
    pub(super) length: u32,
}

impl<'a> Grammar<'a> {
    pub(super) fn new(bnf: &'a Bnf) -> Self {
        let start = |&start| [Symbol::Nonterminal(start), Symbol::Terminal(END)];
        let mut grammar = Grammar {
            bnf,
            items: Vec::new(),
            first_item: IndexVec::new(),
            first: index_vec![Terminals::with_capacity(bnf.terminals.len()); bnf.nonterminals.len()],
            shortest: shortest_phrases(bnf),
            undecided: Vec::new(),
            starts: bnf.starts.iter().map(start).collect(),
        };
        grammar.find_first_terminals();
        for production in (0..bnf.productions.len() + bnf.starts.len()).map(ProductionId::new) {
            grammar.add_items(production);
        }
        grammar
    }

    pub(super) fn no_terminals(&self) -> Terminals {
        Terminals::with_capacity(self.bnf.terminals.len())
    }

    pub(super) fn rhs(&self, production: ProductionId) -> &[Symbol] {
        match self.bnf.productions.get(production) {
            Some(production) => &production.rhs,
            None => &self.starts[production.index() - self.bnf.productions.len()],
        }
    }

    /// The nonterminal of the production of `item`, unless that is a start's.
    pub(super) fn lhs(&self, item: Item) -> Option<NonterminalId> {
        self.bnf.productions.get(self.items[item].production).map(|production| production.lhs)
    }

    /// The symbols before and after the dot.
    pub(super) fn halves(&self, item: Item) -> (&[Symbol], &[Symbol]) {
        self.rhs(self.items[item].production).split_at(self.items[item].dot)
    }

    /// The items that start the productions of `nonterminal`.
    pub(super) fn openings(&self, nonterminal: NonterminalId) -> impl Iterator<Item = Item> {
        self.bnf.nonterminals[nonterminal].productions.iter().map(|&it| self.first_item[it])
    }

    /// How many tokens the shortest phrase of `symbol` has.
    pub(super) fn length(&self, symbol: Symbol) -> u64 {
        match symbol {
            Symbol::Terminal(_) => 1,
            Symbol::Nonterminal(nonterminal) => self.shortest[nonterminal].length.into(),
        }
    }

    /// `Sum : Sum • '+' Product`
    pub(super) fn item_text(&self, item: Item) -> String {
        let (read, rest) = self.halves(item);
        let name = |&symbol| self.bnf.symbol_name(symbol);
        let lhs = self.lhs(item).map_or("%start", |lhs| &self.bnf.nonterminals[lhs].name);
        let words = [lhs, ":"].into_iter().chain(read.iter().map(name));
        words.chain(["•"]).chain(rest.iter().map(name)).collect::<Vec<_>>().join(" ")
    }

    fn find_first_terminals(&mut self) {
        let mut users = index_vec![Vec::new(); self.first.len()];
        for production in &self.bnf.productions {
            for &symbol in &production.rhs {
                match symbol {
                    Symbol::Terminal(it) => self.first[production.lhs].insert(it.index()),
                    Symbol::Nonterminal(it) => users[it].push(production.lhs),
                }
                if self.length(symbol) > 0 {
                    break;
                }
            }
        }
        let mut changed: Vec<_> = self.first.indices().collect();
        while let Some(nonterminal) = changed.pop() {
            let first = self.first[nonterminal].clone();
            let users: &Vec<NonterminalId> = &users[nonterminal];
            changed.extend(users.iter().filter(|&&user| absorb(&mut self.first[user], &first)));
        }
    }

    fn add_items(&mut self, production: ProductionId) {
        let rhs = self.rhs(production).to_vec();
        let start = self.items.len();
        self.first_item.push(start);
        let (mut first, mut is_nullable) = (self.no_terminals(), true);
        for dot in (0..=rhs.len()).rev() {
            let next = rhs.get(dot).copied();
            if next.is_some_and(|symbol| self.length(symbol) > 0) {
                first.clear();
                is_nullable = false;
            }
            match next {
                Some(Symbol::Terminal(terminal)) => first.insert(terminal.index()),
                Some(Symbol::Nonterminal(it)) => first.union_with(&self.first[it]),
                None => {}
            }
            self.items.push(ItemFacts { production, dot, next, first: first.clone(), is_nullable });
        }
        self.items[start..].reverse();
    }
}

/// Knuth, "A generalization of Dijkstra's algorithm", Information Processing Letters 6(1), 1977.
pub(super) fn shortest_phrases(bnf: &Bnf) -> IndexVec<NonterminalId, Shortest> {
    let mut uses: IndexVec<NonterminalId, Vec<_>> = index_vec![Vec::new(); bnf.nonterminals.len()];
    // For each production, the length so far and the count of nonterminals still unknown.
    let mut progress: IndexVec<ProductionId, (u32, usize)> = IndexVec::new();
    let mut ready = BinaryHeap::new();
    for (id, production) in bnf.productions.iter_enumerated() {
        let (mut length, mut unknown) = (0, 0);
        for &symbol in &production.rhs {
            match symbol {
                Symbol::Terminal(_) => length += 1,
                Symbol::Nonterminal(nonterminal) => {
                    uses[nonterminal].push(id);
                    unknown += 1;
                }
            }
        }
        progress.push((length, unknown));
        ready.extend((unknown == 0).then_some(Reverse((length, id))));
    }
    let mut shortest: IndexVec<NonterminalId, _> = index_vec![None; bnf.nonterminals.len()];
    while let Some(Reverse((length, production))) = ready.pop() {
        let lhs = bnf.productions[production].lhs;
        if shortest[lhs].is_some() {
            continue;
        }
        shortest[lhs] = Some(Shortest { production, length });
        for &user in &uses[lhs] {
            let (sum, unknown) = &mut progress[user];
            (*sum, *unknown) = (sum.saturating_add(length), *unknown - 1);
            ready.extend((*unknown == 0).then_some(Reverse((*sum, user))));
        }
    }
    shortest.into_iter().map(|it| it.expect("every nonterminal derives a sentence")).collect()
}
