//! Has each node with public attributes filed, so that host code can find it.

use super::draft::Draft;
use super::owners::Owners;
use super::pieces::{around, text};
use super::plain::{Piece, Slot, Type, Value};

/// Gives each production of a symbol with a public attribute an effect that files its node.
pub(super) fn publish_nodes(owners: &Owners, draft: &mut Draft) {
    for symbol in draft.grammar.symbols.indices() {
        let grammar = &draft.grammar;
        let attributes = grammar.symbols[symbol].attributes.iter();
        let public = attributes.map(|&id| &grammar.attributes[id]).find(|it| it.is_public);
        let Some(span) = public.map(|attribute| attribute.span) else { continue };
        draft.grammar.symbols[symbol].is_public = true;

        let reference = Piece::Read(Slot::Own(draft.own_reference(owners, symbol)), span);
        let mut call = vec![Piece::Publish(symbol)];
        call.extend(around("(", vec![Piece::Syntax, text(", ", span), reference], ");", span));
        for production in draft.productions_of(symbol) {
            let local = draft.add_local(production, "publication", Type::void());
            draft.require(production, local);
            draft.define(production, Slot::Local(local), Value::Expr(call.clone()), span);
        }
    }
}
