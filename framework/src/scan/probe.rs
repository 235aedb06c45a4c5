//! Asks a scanner what it would make of a short text, as the printer must before it writes one.

use super::extras::{Extras, Variant};
use super::{Action, Cursor, END, STRAY, Tables, Terminal};
use crate::Span;

/// A scanner without a text.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    tables: Tables<'a>,
    extras: &'a Extras,
}

/// One match.
pub struct Match<'a> {
    /// Its token, unless it is skipped.
    pub terminal: Option<Terminal>,
    /// Its length in bytes.
    pub length: usize,
    /// What the scanner does afterwards.
    pub actions: &'a [Action],
}

impl<'a> Cursor<'a> {
    /// The same scanner, for other texts.
    #[doc(hidden)]
    pub fn probe(&self) -> Probe<'a> {
        Probe { tables: self.tables, extras: self.extras }
    }
}

impl<'a> Probe<'a> {
    /// The match at the start of `text` in `mode`, if there is a faultless one.
    pub fn first<'t>(&self, mode: usize, text: &'t str) -> Option<Match<'t>>
    where
        'a: 't,
    {
        let mut cursor = Cursor::new(self.tables, text).with_extras(self.extras);
        if mode != 0 {
            cursor.push_mode(mode as u16, Span::default());
        }
        let step = cursor.step();
        let terminal = step.lexeme.map(|lexeme| lexeme.terminal);
        let is_faultless = cursor.diagnostics.is_empty() && !matches!(terminal, Some(END | STRAY));
        is_faultless.then_some(Match {
            terminal,
            length: step.span.end as usize,
            actions: step.actions,
        })
    }

    pub(crate) fn variants(&self) -> &'a [Variant] {
        &self.extras.variants
    }
}
