//! Makes a tree keep the text of each symbol, so that it means the same without its parse.

use pleach_framework::Span;

use super::top_down::Parser;
use crate::bnf::{Bnf, Element};
use crate::model::TokenValue;
use crate::model::derives::{Derives, Word};
use crate::tree::{FieldKind, TreeGrammar};

/// Turns each `Symbol` token into a word, in all that speaks of the values of tokens.
pub(crate) struct Respelling {
    span: Span,
}

impl Respelling {
    /// There is one if anything is derived.
    pub(crate) fn of(derives: &Derives) -> Option<Self> {
        derives.0.first().map(|&(_, span)| Respelling { span })
    }

    pub(crate) fn tree(&self, tree: &mut TreeGrammar) {
        for field in tree.productions.iter_mut().flat_map(|production| &mut production.fields) {
            if let FieldKind::Token { value, .. } = &mut field.kind {
                self.value(value);
            }
        }
    }

    pub(crate) fn bnf(&self, bnf: &mut Bnf) {
        bnf.terminals.iter_mut().for_each(|terminal| self.value(&mut terminal.value));
        for yielded in bnf.nonterminals.iter_mut().flat_map(|nonterminal| &mut nonterminal.yields) {
            if let Element::Token(value) = &mut yielded.element {
                self.value(value);
            }
        }
    }

    pub(crate) fn top_down(&self, parser: &mut Parser) {
        parser.terminals.iter_mut().for_each(|(_, value)| self.value(value));
    }

    fn value(&self, value: &mut TokenValue) {
        if let TokenValue::Symbol { ignore_case } = *value {
            *value = Word { ignore_case }.value(self.span);
        }
    }
}
