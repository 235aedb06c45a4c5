//! A `move` closure that is handed to a function, such as `Rc::new`, takes clones of what it reads.
//!
//! It may outlive the computation, and others may read the same attributes after it.

use super::{Rewriter, range};
use crate::attribute::pieces::{around, listed, text};
use crate::attribute::plain::{Piece, Slot};

impl Rewriter<'_, '_> {
    /// Visits an argument of a function.
    pub(super) fn visit_argument(&mut self, argument: &syn::Expr) {
        let first_edit = self.edits.len();
        self.visit_moved(argument);
        if !matches!(argument, syn::Expr::Closure(closure) if closure.capture.is_some()) {
            return;
        }
        let span = self.span(argument);
        let mut closure = self.splice(range(argument), first_edit);
        let mut captured = indexmap::IndexMap::new();
        for piece in closure.iter_mut().filter(|piece| self.needs_clone(piece)) {
            let (key, at) = match *piece {
                Piece::Read(slot, at) => ((slot, false), at),
                Piece::Element(child, id, at) => ((Slot::Child(child, id), true), at),
                _ => continue,
            };
            let (index, _) = captured.insert_full(key, piece.clone());
            *piece = text(format!("(*&captured_{index})"), at);
        }
        if !captured.is_empty() {
            let names = String::from_iter((0..captured.len()).map(|it| format!("captured_{it}, ")));
            let clone = |read| around("Clone::clone(&", vec![read], ")", span);
            let clones = listed(captured.into_values().map(clone).collect(), span);
            let bound = around(format!("{{ let ({names}) = ("), clones, ",); ", span);
            closure = [bound, around("", closure, " }", span)].concat();
        }
        self.edits.push((range(argument), closure));
    }

    fn needs_clone(&self, piece: &Piece) -> bool {
        let ty = match *piece {
            Piece::Read(slot, span) => self.read(slot, span).ty,
            Piece::Element(_, id, _) => Some(self.draft.grammar.attributes[id].ty.clone()),
            _ => None,
        };
        ty.is_some_and(|ty| {
            !ty.is_copy && self.draft.types.helpers.ownership.is_clone(ty.code.text())
        })
    }
}
