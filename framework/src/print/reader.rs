//! What the printer asks of the parser and the scanner that will read its text.

use super::grammar::{Grammar, Role};
use crate::parse::{State, Table};
use crate::scan::extras::Variant;
use crate::scan::{Cursor, Probe};
use crate::top_down::{Expr, Matcher};

/// As a lookahead: the text is a part of a larger one, and nobody knows what follows.
pub(super) const ANYTHING: u32 = u32::MAX;

/// The automata of one language. A PEG has none, so to it everything seems possible.
pub struct Reader<'a>(Kind<'a>);

#[allow(clippy::large_enum_variant, reason = "a language has one")]
enum Kind<'a> {
    BottomUp { table: Table<'a>, scanner: Probe<'a> },
    TopDown { expressions: &'a [Expr] },
}

impl<'a> Reader<'a> {
    /// An LR or GLR parser, and a cursor of its scanner on any text.
    pub fn bottom_up(table: Table<'a>, scanner: &Cursor<'a>) -> Self {
        Reader(Kind::BottomUp { table, scanner: scanner.probe() })
    }

    /// A PEG.
    pub fn top_down(expressions: &'a [Expr]) -> Self {
        Reader(Kind::TopDown { expressions })
    }

    pub(super) fn scanner(&self) -> Option<&Probe<'a>> {
        match &self.0 {
            Kind::BottomUp { scanner, .. } => Some(scanner),
            Kind::TopDown { .. } => None,
        }
    }

    /// The terminals that must touch their neighbours.
    pub(super) fn variants(&self) -> &'a [Variant] {
        self.scanner().map_or(&[], Probe::variants)
    }

    /// The state after `terminal`, if the parser can take that in `state`.
    pub(super) fn shift(&self, state: State, terminal: u32) -> Option<State> {
        let Kind::BottomUp { table, .. } = &self.0 else { return Some(state) };
        table.after_terminal(state, terminal)
    }

    /// The state after a phrase of `nonterminal`, which can start in `state`.
    pub(super) fn goto(&self, state: State, nonterminal: u32) -> State {
        let Kind::BottomUp { table, .. } = &self.0 else { return state };
        table.after_phrase(state, nonterminal)
    }

    /// Whether the parser can end the rule of this number in `state`, before `lookahead`.
    pub(super) fn reduces(&self, state: State, lookahead: u32, rule: u32) -> bool {
        let Kind::BottomUp { table, .. } = &self.0 else { return true };
        lookahead == ANYTHING || table.can_end(state, lookahead, rule)
    }

    /// Appends the terminals that `text` is one whole token of, in any mode.
    pub(super) fn classify(&self, grammar: &Grammar, text: &str, found: &mut Vec<u32>) {
        match &self.0 {
            Kind::BottomUp { scanner, .. } => {
                let matches = (0..grammar.gaps.len()).filter_map(|mode| scanner.first(mode, text));
                found.extend(
                    matches.filter(|it| it.length == text.len()).flat_map(|it| it.terminal),
                );
            }
            Kind::TopDown { expressions } => {
                let mut matcher = Matcher::new(expressions, text);
                for (number, terminal) in (0..).zip(grammar.terminals.iter()) {
                    let end = terminal.expression.and_then(|it| matcher.end_of(it, 0));
                    found.extend((end == Some(text.len() as u32)).then_some(number));
                }
            }
        }
        let without_pattern = |role| match role {
            Role::Unscanned => true,
            Role::Newline | Role::Indent | Role::Dedent => text.is_empty(),
            _ => false,
        };
        let numbered = (0..).zip(grammar.terminals.iter());
        found.extend(numbered.filter(|(_, it)| without_pattern(it.role)).map(|(number, _)| number));
    }
}
