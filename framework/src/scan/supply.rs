//! What the stage behind a scanner needs of it.

use super::{Cursor, Lexeme, Tokens};

/// A scanner that can stand in front of [`Refined`](super::Refined).
pub trait Supply<'t>: Tokens {
    /// Where it stands.
    fn cursor(&self) -> &Cursor<'t>;

    /// Hands `take` the next tokens, at least one.
    fn supply(&mut self, take: impl FnOnce(&[Lexeme])) {
        take(&[self.next()]);
    }
}

impl<'t> Supply<'t> for Cursor<'t> {
    fn cursor(&self) -> &Cursor<'t> {
        self
    }
}
