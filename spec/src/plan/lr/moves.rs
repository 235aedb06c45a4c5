//! Makes the arrays that the framework's tuned loop reads besides the packed tables.

use pleach_framework::parse::{Action, Move, Moves, Production, Table};

use super::Tables;
use super::pack::{Matrix, Row};

/// The owned form of [`Moves`].
#[derive(Debug)]
pub struct PackedMoves {
    records: Vec<u32>,
    gotos: Vec<u32>,
}

impl PackedMoves {
    /// The moves for `tables`, whose packed form is `table`.
    pub fn new(tables: &Tables, table: &Table<'_>) -> Self {
        let reduction = |id: u32| {
            let [lhs, length, first, flags] = table.productions.as_chunks().0[id as usize];
            (id, Production { lhs, length, first, flags })
        };
        let rows = tables.states.iter().map(|state| {
            (0, state.gotos.iter().map(|&(rule, target)| (rule.raw(), target)).collect())
        });
        let gotos = Matrix::new(&rows.collect::<Vec<Row>>());
        let mut records = Vec::new();
        for (number, state) in tables.states.iter().enumerate() {
            let default = match state.otherwise {
                Action::Reduce(id) => Some(reduction(id)),
                _ => None,
            };
            records.extend(Move::encode(
                table.actions.rows[2 * number],
                gotos.rows[2 * number],
                default,
            ));
        }
        for id in 0..table.productions.as_chunks::<4>().0.len() as u32 {
            records.extend(Move::encode(0, 0, Some(reduction(id))));
        }
        // A parser asks only for the gotos that there are, so no cell needs to say whose it is.
        let gotos = gotos.cells.as_chunks().0.iter().map(|&[_, target]| target).collect();
        PackedMoves { records, gotos }
    }

    /// The moves, as the loop takes them.
    pub fn moves(&self) -> Moves<'_> {
        Moves { records: &self.records, gotos: &self.gotos }
    }
}
