//! Bottom-up parsing: what the interpreter and every generated parser share.
//!
//! A parse has two stages. The first gives up at the first syntax error: it is [`attempt`] in the
//! interpreter, and in a generated parser its own [`Fused`] loop or the tuned `Driver`. Only then
//! [`recover`] reads the text again, reports every error and repairs it. All tell a [`Builder`] of
//! each reduction, and nothing but the builder knows the types of the tree.

mod ambiguity;
mod chains;
mod driver;
mod escape;
mod forest;
mod fused;
mod graph;
mod lookahead;
mod machine;
mod message;
mod moves;
mod phrase;
mod questions;
mod recorded;
mod recovery;
mod report;
mod search;
mod spelling;
mod table;
mod unordered;
mod values;
mod vocabulary;

#[doc(hidden)]
pub use driver::Driver;
pub use fused::Fused;
pub use message::expected;
#[doc(hidden)]
pub use moves::{Move, Moves};
#[doc(hidden)]
pub use phrase::Ended;
pub use phrase::{Builder, Frame, Phrase};
#[doc(hidden)]
pub use recorded::Recorded;
pub use recovery::recover;
pub(crate) use report::UNEXPECTED;
pub use report::blame_refused_token;
#[cfg(feature = "lsp")]
pub(crate) use spelling::literal_text;
pub use table::{Action, Production, Sparse, State, Table};
pub use values::{Converter, List, Lists, Values};
pub use vocabulary::symbol_line;

use crate::scan::Tokens;
use crate::{Diagnostic, Span};
use machine::{Machine, Status};

/// How a parse ended.
#[derive(Debug, Default)]
pub struct Outcome {
    /// Whether the builder holds a whole tree.
    pub has_tree: bool,
    /// Lexical and syntax errors.
    pub diagnostics: Vec<Diagnostic>,
    /// Where the tree is a guess.
    pub repairs: Vec<Span>,
}

impl Outcome {
    /// The outcome of a parse that has accepted all of `tokens`.
    pub fn accepted(tokens: &mut dyn Tokens) -> Self {
        let mut outcome = Outcome { has_tree: true, ..Outcome::default() };
        outcome.add_token_faults(tokens.take_diagnostics());
        outcome
    }

    /// Adds messages about tokens that were taken although their text is faulty.
    fn add_token_faults(&mut self, faults: Vec<Diagnostic>) {
        self.repairs.extend(faults.iter().filter(|fault| fault.is_error()).map(|fault| fault.span));
        self.diagnostics.extend(faults);
    }

    /// Puts both lists in the order of the text, with no two repairs overlapping.
    fn sort(&mut self) {
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
        self.repairs.sort_unstable();
        self.repairs.dedup_by(|later, earlier| {
            let touches = later.start <= earlier.end;
            if touches {
                *earlier = earlier.to(*later);
            }
            touches
        });
    }
}

/// Parses `tokens` from the state `start`, unless they have a syntax error.
///
/// After a failure the builder holds the pieces of a tree, and is of no further use.
pub fn attempt(
    table: &Table<'_>,
    start: State,
    text: &str,
    tokens: &mut dyn Tokens,
    builder: &mut dyn Builder,
) -> Option<Outcome> {
    let mut machine = Machine::new(table, start, text);
    loop {
        match machine.feed(tokens.next(), builder) {
            Status::Hungry => {}
            Status::Stuck => return None,
            Status::Accepted => return Some(machine.into_outcome(tokens)),
        }
    }
}
