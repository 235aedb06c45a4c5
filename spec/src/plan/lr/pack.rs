//! Packs the tables into the arrays that the framework's parser reads.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use pleach_framework::parse::{Action, Production, Sparse, Table, symbol_line};
use rustc_hash::FxHashMap;

use super::{Remarks, Tables, printable, terminal_name};
use crate::bnf::{self, Bnf, END, Preference, Symbol};

/// How many places are tried for a row before it goes near the end.
const MOST_TRIES: usize = 2_000;

/// The owned form of a [`Table`].
#[derive(Debug, Default)]
pub struct Packed {
    terminals: u32,
    actions: Matrix,
    gotos: Matrix,
    splits: Vec<u32>,
    productions: Vec<u32>,
    symbols: Vec<u32>,
    shortest: Vec<u32>,
    item_starts: Vec<u32>,
    items: Vec<u32>,
    names: String,
}

#[derive(Debug, Default)]
pub(super) struct Matrix {
    pub(super) rows: Vec<u32>,
    pub(super) cells: Vec<u32>,
}

/// The value of a row's unlisted columns, and the other columns in order with their values.
pub(super) type Row = (u32, Vec<(u32, u32)>);

impl Packed {
    /// Packs the `tables` of `bnf`.
    pub fn new(bnf: &Bnf, tables: &Tables) -> Self {
        let mut packed = Packed { terminals: bnf.terminals.len() as u32, ..Packed::default() };
        packed.add_actions(tables);
        packed.gotos = Matrix::new(&goto_rows(bnf, tables));
        for (production, remarked) in bnf.productions.iter().zip(tables.remarks.flags(bnf)) {
            let flags = flags(bnf, production) | remarked;
            packed.add_production(production.lhs.raw(), &production.rhs, flags);
        }
        for &start in &bnf.starts {
            packed.add_production(
                start.raw(),
                &[Symbol::Nonterminal(start), Symbol::Terminal(END)],
                0,
            );
        }
        packed.shortest =
            tables.shortest.iter().flat_map(|it| [it.production.raw(), it.length]).collect();
        packed.item_starts.push(0);
        for state in &tables.states {
            packed.items.extend(state.kernel.iter().flat_map(|&(it, dot)| [it.raw(), dot as u32]));
            packed.item_starts.push(packed.items.len() as u32 / 2);
        }
        packed.names = names(bnf, &tables.remarks);
        packed
    }

    /// The table, for tokens that come straight from the scanner.
    pub fn table(&self) -> Table<'_> {
        Table {
            terminals: self.terminals,
            actions: Sparse { rows: &self.actions.rows, cells: &self.actions.cells },
            gotos: Sparse { rows: &self.gotos.rows, cells: &self.gotos.cells },
            splits: &self.splits,
            productions: &self.productions,
            symbols: &self.symbols,
            shortest: &self.shortest,
            item_starts: &self.item_starts,
            items: &self.items,
            names: &self.names,
            has_token_source: false,
        }
    }

    fn add_actions(&mut self, tables: &Tables) {
        let mut places = Vec::new();
        for actions in &tables.splits {
            places.push(self.splits.len() as u32);
            self.splits.push(actions.len() as u32);
            self.splits.extend(actions.iter().map(|action| action.encode()));
        }
        let encode = |action: Action| match action {
            Action::Split(index) => Action::Split(places[index as usize]).encode(),
            _ => action.encode(),
        };
        let rows = tables.states.iter().map(|state| {
            let cells =
                state.actions.iter().map(|&(terminal, action)| (terminal.raw(), encode(action)));
            (encode(state.otherwise), cells.collect())
        });
        self.actions = Matrix::new(&rows.collect::<Vec<_>>());
    }

    fn add_production(&mut self, lhs: u32, rhs: &[Symbol], flags: u32) {
        self.productions.extend([lhs, rhs.len() as u32, self.symbols.len() as u32, flags]);
        self.symbols.extend(rhs.iter().map(|&symbol| match symbol {
            Symbol::Terminal(terminal) => terminal.raw(),
            Symbol::Nonterminal(nonterminal) => self.terminals + nonterminal.raw(),
        }));
    }
}

/// A line for each symbol.
fn names(bnf: &Bnf, remarks: &Remarks) -> String {
    let description = |symbol| remarks.words.descriptions.get(&symbol).map(|text| printable(text));
    let terminals = bnf.terminals.iter_enumerated().map(|(id, terminal)| {
        let description = description(Symbol::Terminal(id));
        symbol_line(&terminal_name(terminal), description.as_deref(), remarks.is_contextual(id))
    });
    let rules = bnf.nonterminals.iter_enumerated().map(|(id, rule)| {
        symbol_line(&printable(&rule.name), description(Symbol::Nonterminal(id)).as_deref(), false)
    });
    terminals.chain(rules).collect::<Vec<_>>().join("\n")
}

fn flags(bnf: &Bnf, production: &bnf::Production) -> u32 {
    let is_preferred = production.preferences.iter().any(|it| it.0 == Preference::Always);
    let flags = [
        (Production::PASSES, super::passes_values(bnf, production)),
        (Production::PREFERRED, is_preferred),
        (Production::NAMED, !bnf.nonterminals[production.lhs].is_helper),
    ];
    flags.iter().filter(|flag| flag.1).map(|flag| flag.0).sum()
}

/// For each nonterminal, its commonest target, and the states from which it leads elsewhere.
fn goto_rows(bnf: &Bnf, tables: &Tables) -> Vec<Row> {
    let mut rows: Vec<Row> = vec![(0, Vec::new()); bnf.nonterminals.len()];
    for (state, number) in tables.states.iter().zip(0..) {
        for &(nonterminal, target) in &state.gotos {
            rows[nonterminal.index()].1.push((number, target));
        }
    }
    for (default, cells) in &mut rows {
        let mut targets: Vec<u32> = cells.iter().map(|cell| cell.1).collect();
        targets.sort_unstable();
        *default = targets.chunk_by(u32::eq).max_by_key(|run| run.len()).map_or(0, |run| run[0]);
        cells.retain(|cell| cell.1 != *default);
    }
    rows
}

impl Matrix {
    /// Lays each row, the fullest first, at the first place where it fits.
    ///
    /// Different rows never start at one cell, so that a cell's column tells whose it is.
    pub(super) fn new(rows: &[Row]) -> Self {
        /// Where the rows without cells start: past all others.
        const NOWHERE: u32 = 1 << 30;
        let mut order: Vec<usize> = (0..rows.len()).collect();
        order.sort_by_key(|&row| Reverse(rows[row].1.len()));
        let mut matrix = Matrix {
            rows: rows.iter().flat_map(|row| [NOWHERE, row.0]).collect(),
            cells: Vec::new(),
        };
        let mut laid: FxHashMap<&[(u32, u32)], u32> = FxHashMap::default();
        let (mut is_start, mut is_taken) = (FixedBitSet::new(), FixedBitSet::new());
        let mut first_gap = 0;
        for row in order {
            let cells = &rows[row].1[..];
            let (Some(&(lowest, _)), Some(&(highest, _))) = (cells.first(), cells.last()) else {
                break;
            };
            matrix.rows[2 * row] = *laid.entry(cells).or_insert_with(|| {
                while is_taken.contains(first_gap) {
                    first_gap += 1;
                }
                let early = first_gap.saturating_sub(lowest as usize);
                let late = (matrix.cells.len() / 2).saturating_sub(highest as usize + MOST_TRIES);
                let fits = |&start: &usize| {
                    !is_start.contains(start)
                        && cells.iter().all(|it| !is_taken.contains(start + it.0 as usize))
                };
                let mut starts = (early..early + MOST_TRIES).chain(late.max(early + MOST_TRIES)..);
                let start = starts.find(fits).unwrap_or_default();
                is_start.grow_and_insert(start);
                while matrix.cells.len() <= 2 * (start + highest as usize) {
                    matrix.cells.extend([NOWHERE, 0]);
                }
                for &(column, value) in cells {
                    let cell = start + column as usize;
                    is_taken.grow_and_insert(cell);
                    matrix.cells[2 * cell..][..2].copy_from_slice(&[column, value]);
                }
                start as u32
            });
        }
        matrix
    }
}
