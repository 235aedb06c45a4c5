//! What a specification asks to have generated for its tree.

use pleach_framework::Span;

use super::{Code, TokenValue};

/// One word of a `derive` declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Derive {
    /// `Debug` with the texts of symbols, which any other brings too.
    Debug,
    /// `PartialEq` and `Eq` that ignore positions.
    Eq,
    /// `Hash` that agrees with them.
    Hash,
    /// `serde::Serialize`.
    Serialize,
    /// Parents, children and the node at an offset.
    Navigate,
    /// A visitor that can stop with a value.
    TryVisit,
    /// A folder and constructors.
    Fold,
    /// Printing back to text.
    Print,
}

/// All that a specification derives, each with its place.
#[derive(Clone, Debug, Default)]
pub struct Derives(pub(crate) Vec<(Derive, Span)>);

impl Derives {
    /// Whether nothing is asked for, so that the tree is the plain one.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether `derive` is asked for.
    pub fn has(&self, derive: Derive) -> bool {
        self.place_of(derive).is_some()
    }

    pub(crate) fn place_of(&self, derive: Derive) -> Option<Span> {
        self.0.iter().find(|(known, _)| *known == derive).map(|&(_, span)| span)
    }
}

const WORD: &str = "pf::tree::Word<'t>";
const CASELESS: &str = "pf::tree::Caseless<'t>";

/// A `Symbol` token that the tree keeps as its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Word {
    /// Whether texts that differ in case alone are one symbol.
    pub ignore_case: bool,
}

impl Word {
    /// The word that `value` is, if it is one.
    pub fn of(value: &TokenValue) -> Option<Word> {
        let TokenValue::Converted { ty, .. } = value else { return None };
        [WORD, CASELESS].contains(&ty.text()).then(|| Word { ignore_case: ty.text() == CASELESS })
    }

    /// The value that it is to a parser: a conversion like any other, which stands for `span`.
    pub(crate) fn value(self, span: Span) -> TokenValue {
        let ty = Code::new(if self.ignore_case { CASELESS } else { WORD }, span);
        TokenValue::Converted { ty, convert: Some(Code::new("pf::tree::word", span)) }
    }
}
