//! Makes the dense table of a parser's own loop, with no step that builds nothing.
//!
//! A state from which chain productions would be reduced is replaced by one that does, on each
//! terminal, what the end of that chain does: Pager, "Eliminating unit productions from LR
//! parsers", Acta Informatica 9, 1977. A token and the reductions that it leaves no
//! choice about are one step.

use indexmap::IndexSet;
use pleach_framework::parse::Action;
use pleach_spec::bnf::{Bnf, Build, NonterminalId, ProductionId, TerminalId};
use pleach_spec::plan::lr::{Tables, passes_values};

/// The most cells of a table. They must leave room for the steps among 16-bit numbers.
const MOST_CELLS: usize = 60_000;
/// The most productions whose code is inlined into one function.
const MOST_STEPS: usize = 400;
/// The most productions in one step. Each is a further copy of its code.
const MOST_FORCED: usize = 3;

/// What the loop does, besides shifting.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum FusedAction {
    Refuse,
    Accept,
    Reduce(ProductionId),
    /// Takes the token, and reduces these productions in turn. Only the last may be longer than one.
    ShiftReduce(Vec<ProductionId>),
}

/// A table for the framework's `Fused` stack.
pub(super) struct Table {
    /// A cell below `steps.len()` is that step; any other is the state to shift to.
    pub(super) cells: Vec<u16>,
    pub(super) steps: Vec<FusedAction>,
    /// The state of each start.
    pub(super) starts: Vec<u16>,
    /// The column of each nonterminal that the steps reduce to.
    pub(super) columns: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Cell {
    FusedAction(usize),
    Row(usize),
}

/// For each terminal, the state of the LR automaton that acts on it.
type Row = Vec<u32>;

struct Fuser<'a> {
    bnf: &'a Bnf,
    tables: &'a Tables,
    is_chain: Vec<bool>,
    skips_chains: bool,
    rows: IndexSet<Row>,
    steps: IndexSet<FusedAction>,
    /// The nonterminals that have a column.
    reduced: IndexSet<NonterminalId>,
}

/// The table of a parser without conflicts and unordered groups, unless it is too large for one.
pub(super) fn fuse(bnf: &Bnf, tables: &Tables) -> Option<Table> {
    if tables.states.len() * bnf.terminals.len() > MOST_CELLS {
        return None;
    }
    [true, false].into_iter().find_map(|skips_chains| {
        let is_chain = bnf.productions.iter().map(|it| it.rhs.len() == 1 && passes_values(bnf, it));
        let (rows, reduced) = (IndexSet::new(), IndexSet::new());
        let steps = IndexSet::from([FusedAction::Refuse, FusedAction::Accept]);
        Fuser { bnf, tables, is_chain: is_chain.collect(), skips_chains, rows, steps, reduced }
            .run()
    })
}

impl Fuser<'_> {
    fn run(mut self) -> Option<Table> {
        let terminals = self.bnf.terminals.len();
        for start in 0..self.bnf.starts.len() {
            self.rows.insert(vec![start as u32; terminals]);
        }
        // A new column adds a cell to every row, and a new row may add columns.
        let mut rows: Vec<Vec<Cell>> = Vec::new();
        let width = loop {
            let width = terminals + 1 + self.reduced.len();
            if self.rows.len() == rows.len() && rows.iter().all(|row| row.len() == width) {
                break width;
            }
            rows.resize(self.rows.len(), Vec::new());
            for (index, cells) in rows.iter_mut().enumerate() {
                if self.rows.len() * width > MOST_CELLS || self.steps.len() > MOST_STEPS {
                    return None;
                }
                let row = self.rows[index].clone();
                cells.extend((cells.len()..width).map(|column| self.cell(&row, column)));
            }
        };
        let number = |cell: Cell| match cell {
            Cell::FusedAction(step) => step as u16,
            Cell::Row(row) => (self.steps.len() + row * width) as u16,
        };
        let padding = std::iter::repeat_n(0, self.steps.len());
        let column = |it| terminals + 1 + self.reduced.get_index_of(&it).unwrap_or_default();
        Some(Table {
            cells: padding.chain(rows.into_iter().flatten().map(number)).collect(),
            starts: (0..self.bnf.starts.len()).map(|start| number(Cell::Row(start))).collect(),
            columns: self.bnf.nonterminals.indices().map(column).collect(),
            steps: self.steps.into_iter().collect(),
        })
    }

    fn cell(&mut self, row: &Row, column: usize) -> Cell {
        let Some(column) = column.checked_sub(1) else { return self.step(FusedAction::Refuse) };
        let Some(&state) = row.get(column) else {
            let index = column - row.len();
            let states = &self.tables.states;
            let goto = |&from: &u32| Some((from, states[from as usize].goto(self.reduced[index])?));
            return match row.iter().find_map(goto) {
                Some((below, top)) => self.enter(below, top),
                None => self.step(FusedAction::Refuse),
            };
        };
        match self.tables.states[state as usize].action(TerminalId::new(column)) {
            Action::Error | Action::Split(_) => self.step(FusedAction::Refuse),
            Action::Accept => self.step(FusedAction::Accept),
            Action::Reduce(production) => {
                self.step(FusedAction::Reduce(ProductionId::from_raw(production)))
            }
            Action::Shift(target) => match self.forced(state, target) {
                productions if productions.is_empty() => self.enter(state, target),
                productions => self.step(FusedAction::ShiftReduce(productions)),
            },
        }
    }

    fn step(&mut self, step: FusedAction) -> Cell {
        let last = match &step {
            FusedAction::Refuse | FusedAction::Accept => None,
            FusedAction::Reduce(production) => Some(production),
            FusedAction::ShiftReduce(productions) => productions.last(),
        };
        self.reduced.extend(last.map(|&production| self.bnf.productions[production].lhs));
        Cell::FusedAction(self.steps.insert_full(step).0)
    }

    /// What the state `top`, lying on the state `below`, goes on to reduce whatever comes next.
    fn forced(&self, below: u32, mut top: u32) -> Vec<ProductionId> {
        let states = &self.tables.states;
        let mut productions = Vec::new();
        while let Action::Reduce(id) = states[top as usize].otherwise
            && states[top as usize].actions.is_empty()
            && productions.len() < MOST_FORCED
        {
            let id = ProductionId::from_raw(id);
            let production = &self.bnf.productions[id];
            if production.rhs.is_empty() || production.builds.iter().any(looks_ahead) {
                break;
            }
            productions.push(id);
            match states[below as usize].goto(production.lhs) {
                Some(next) if production.rhs.len() == 1 => top = next,
                _ => break,
            }
        }
        // The rows skip chain productions at no cost, and fewer steps are less code.
        while productions.len() > 1
            && productions.last().is_some_and(|id| self.is_chain[id.index()])
        {
            productions.pop();
        }
        productions
    }

    /// The row for the state `top` lying on the state `below`.
    fn enter(&mut self, below: u32, top: u32) -> Cell {
        let terminals = self.bnf.terminals.indices();
        let mut row: Row = terminals.map(|next| self.end_of_chain(below, top, next)).collect();
        // One frame stands for all these states, so no two may both expect one nonterminal.
        let states: IndexSet<u32> = row.iter().copied().collect();
        let mut gotos = states.iter().flat_map(|&state| &self.tables.states[state as usize].gotos);
        let mut expected = IndexSet::new();
        if !gotos.all(|goto| expected.insert(goto.0)) {
            row.fill(top);
        }
        Cell::Row(self.rows.insert_full(row).0)
    }

    fn end_of_chain(&self, below: u32, mut top: u32, next: TerminalId) -> u32 {
        let states = &self.tables.states;
        while let Action::Reduce(production) = states[top as usize].action(next)
            && self.skips_chains
            && self.is_chain[production as usize]
            && let Some(goto) =
                states[below as usize].goto(self.bnf.productions[production as usize].lhs)
        {
            top = goto;
        }
        top
    }
}

/// Whether `build` has an empty node, whose place may be that of the next token.
fn looks_ahead(build: &Build) -> bool {
    match build {
        Build::Take { .. } | Build::Marker(_) | Build::None => false,
        Build::Some(inner) => looks_ahead(inner),
        Build::List(parts) => parts.iter().any(looks_ahead),
        Build::Node { fields, covers, .. } => covers.is_empty() || fields.iter().any(looks_ahead),
    }
}
