//! Chooses the tuned parser for a grammar, and says which one it is.

use pleach_spec::model::Algorithm;
use pleach_spec::{BottomUp, Engine, Language, Syntax};

use super::fuse;

/// The table of the parser's own loop, or why it runs in the framework's.
pub(super) fn own_loop(
    language: &Language,
    engine: &BottomUp,
) -> Result<fuse::Table, &'static str> {
    if language.lexicon.token_source.is_some() {
        return Err("a token source must hear of each rule");
    }
    if !engine.tables.splits.is_empty() {
        return Err("it may have to follow several readings");
    }
    if engine.tables.has_unordered_groups() {
        return Err("the members of unordered groups must be counted");
    }
    fuse::fuse(&engine.bnf, &engine.tables).ok_or("the grammar is too large")
}

/// The text of `pleach show parser`.
pub fn describe_parser(language: &Language, syntax: &Syntax) -> String {
    let Engine::BottomUp(engine) = &syntax.engine else {
        let method = match language.grammar.algorithm {
            Algorithm::Ll => "LL(1)",
            _ => "PEG",
        };
        return format!("method: {method}\nparser: top-down, by a table of parsing expressions\n");
    };
    let BottomUp { bnf, tables, .. } = &**engine;
    let method = match tables.splits.len() {
        0 => "LR(1)".to_owned(),
        1 => "LR(1), and GLR from 1 conflict until one reading is left".to_owned(),
        count => format!("LR(1), and GLR from {count} conflicts until one reading is left"),
    };
    let parser = match own_loop(language, engine) {
        Ok(_) => "tuned, with a loop of its own over a dense table".to_owned(),
        Err(reason) => format!(
            "tuned, with the framework's loop over packed tables\nno loop of its own: {reason}"
        ),
    };
    let (productions, terminals) = (bnf.productions.len(), bnf.terminals.len());
    let states = tables.states.len();
    format!(
        "method: {method}\n\
         size: {productions} productions, {terminals} terminals, {states} states\n\
         parser: {parser}\n"
    )
}
