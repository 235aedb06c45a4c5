//! Names that a declaration turns into another kind of token, as `typedef` does in C.

use rustc_hash::FxHashMap;

use super::{Lexeme, Stream, Terminal};

/// What kind of token each declared name is, for a [`TokenSource`](super::TokenSource).
///
/// A scope needs no opening. When it ends, all that was declared from its start on is forgotten.
/// So it does not matter that the parser has read ahead when a source hears of a phrase.
#[derive(Debug, Default)]
pub struct DeclaredNames<'t> {
    kinds: FxHashMap<&'t str, Terminal>,
    /// Each declaration that changed a kind, in the order of their places.
    changes: Vec<Change<'t>>,
    /// For the first byte of each name that ever had a kind, a bit for its length. Most other
    /// names fail this test, and so need no hashing.
    lengths: Vec<u64>,
}

#[derive(Debug)]
struct Change<'t> {
    place: u32,
    name: &'t str,
    before: Option<Terminal>,
}

impl<'t> DeclaredNames<'t> {
    /// From the offset `place` on, `name` is a token of this `kind`. With `None` it is what the
    /// scanner makes of it, so that an ordinary declaration hides one of an outer scope.
    pub fn declare(&mut self, name: &'t str, place: u32, kind: Option<Terminal>) {
        let before = self.set(name, kind);
        if before != kind {
            self.changes.push(Change { place, name, before });
        }
    }

    /// Ends the scope that starts at the offset `start`.
    pub fn forget_from(&mut self, start: u32) {
        while let Some(change) = self.changes.pop_if(|change| change.place >= start) {
            self.set(change.name, change.before);
        }
    }

    /// The name `token`, with the kind that it is declared to have.
    #[inline]
    pub fn classify(&self, token: Lexeme, stream: &Stream<'t>) -> Lexeme {
        let name = stream.text(token);
        let (index, bit) = outline(name);
        if self.lengths.get(index).is_none_or(|lengths| lengths & bit == 0) {
            return token;
        }
        self.kinds.get(name).map_or(token, |&kind| Lexeme::new(kind, token.span))
    }

    fn set(&mut self, name: &'t str, kind: Option<Terminal>) -> Option<Terminal> {
        let Some(kind) = kind else { return self.kinds.remove(name) };
        let (index, bit) = outline(name);
        self.lengths.resize(256, 0);
        self.lengths[index] |= bit;
        self.kinds.insert(name, kind)
    }
}

/// The first byte of `name`, and the bit for its length.
#[inline]
fn outline(name: &str) -> (usize, u64) {
    (name.bytes().next().unwrap_or(0).into(), 1 << (name.len() % 64))
}
