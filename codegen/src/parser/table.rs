//! Writes a parser's tables as Rust data.

use pleach_framework::parse::{Moves, Table};

use crate::numbers;
use crate::writer::Writer;

/// Writes `table` as the static `TABLE`.
pub(super) fn write(table: &Table<'_>, out: &mut Writer) {
    out.blank().open("static TABLE: pf::parse::Table<'static> = pf::parse::Table {");
    out.line(format!("terminals: {},", table.terminals));
    for (name, matrix) in [("actions", table.actions), ("gotos", table.gotos)] {
        out.open(format!("{name}: pf::parse::Sparse {{"));
        numbers::write(out, "rows: &", matrix.rows, ",");
        numbers::write(out, "cells: &", matrix.cells, ",");
        out.close("},");
    }
    let arrays = [
        ("splits", table.splits),
        ("productions", table.productions),
        ("symbols", table.symbols),
        ("shortest", table.shortest),
        ("item_starts", table.item_starts),
        ("items", table.items),
    ];
    for (name, array) in arrays {
        numbers::write(out, &format!("{name}: &"), array, ",");
    }
    out.line(format!("names: {:?},", table.names));
    out.line(format!("has_token_source: {},", table.has_token_source)).close("};");
}

/// Writes `moves` as the static `MOVES`.
pub(super) fn write_moves(moves: Moves<'_>, out: &mut Writer) {
    out.blank().open("static MOVES: pf::parse::Moves<'static> = pf::parse::Moves {");
    numbers::write(out, "records: &", moves.records, ",");
    numbers::write(out, "gotos: &", moves.gotos, ",");
    out.close("};");
}
