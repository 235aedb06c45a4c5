//! Where names are defined and used, for an editor.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::fmt::Display;
use std::rc::Rc;

use crate::{Context, Span, Spanned};

/// The names in one text. The library's roles fill it if [`Context::is_indexing`].
///
/// A name is found by any offset in it or at its end. Names that the text does not spell, such
/// as those that error repair invented, are left out.
///
/// ```
/// # use pleach_framework::prelude::*;
/// # Context::with_text("let x; x", |cx| {
/// let (definition, usage) = (Span::new(4, 5), Span::new(7, 8));
/// let index = pleach_framework::names::Index::of(cx);
/// index.define(definition);
/// index.refer(usage, definition);
/// assert_eq!(index.occurrences(7), [definition, usage]);
/// # });
/// ```
#[derive(Debug, Default)]
pub struct Index {
    /// By where they start.
    names: RefCell<BTreeMap<u32, Name>>,
    hints: RefCell<Vec<Hint>>,
    /// Where the editor wants to know what is visible.
    cursor: Cell<Option<u32>>,
    offers: RefCell<Offers>,
}

/// What a name stands for, which an editor shows by a colour and an icon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the words are the documentation")]
pub enum NameKind {
    Module,
    Type,
    Class,
    Struct,
    Enum,
    Interface,
    Function,
    Method,
    Field,
    EnumMember,
    Parameter,
    Constant,
    Variable,
}

/// What its type says about a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Nature {
    Type,
    Function,
    Value,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Name {
    pub span: Span,
    pub definition: Option<Span>,
    pub description: Option<Box<str>>,
    pub kind: Option<NameKind>,
    pub nature: Option<Nature>,
}

/// Text that an editor shows inside a line.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Hint {
    pub offset: u32,
    pub text: String,
}

/// What could stand in the place of the name at the cursor.
#[derive(Clone, Debug, Default)]
pub(crate) struct Offers {
    /// The nearest first. Of two with one text, the first hides the other.
    pub names: Vec<Offer>,
    /// Whether it must be a type or must not be one, if that is known.
    pub wants_type: Option<bool>,
}

#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "lsp"), allow(dead_code))]
pub(crate) struct Offer {
    pub name: String,
    pub definition: Option<Span>,
    /// These two are known here only for a name without a definition.
    pub description: Option<String>,
    pub nature: Option<Nature>,
    /// Whether the use would pass it over, so that it can only be the start of a longer name.
    pub is_unfit: bool,
}

impl Context<'_> {
    /// Has an editor show `text` just after `at`, as an inlay hint.
    #[inline]
    pub fn hint(&self, at: impl Spanned, text: impl Display) {
        if self.is_indexing() && !self.is_repaired(at.span()) {
            let hint = Hint { offset: at.span().end, text: text.to_string() };
            Index::of(self).hints.borrow_mut().push(hint);
        }
    }

    /// Tells an editor what kind of thing the name at `at` is, in the place of its own guess.
    #[inline]
    pub fn classify(&self, at: impl Spanned, kind: NameKind) {
        if self.is_indexing() {
            Index::of(self).update(at.span(), |name| name.kind = Some(kind));
        }
    }
}

impl Index {
    /// The index of this evaluation.
    #[cold]
    pub fn of(cx: &Context<'_>) -> Rc<Index> {
        cx.state()
    }

    fn update(&self, span: Span, change: impl FnOnce(&mut Name)) {
        if !span.is_empty() {
            let blank = Name { span, ..Name::default() };
            change(self.names.borrow_mut().entry(span.start).or_insert(blank));
        }
    }

    /// Records that the name at `span` is a definition.
    pub fn define(&self, span: Span) {
        self.update(span, |name| name.definition = name.definition.or(Some(span)));
    }

    /// Records that the name at `span` means the one at `definition`, and is renamed with it.
    pub fn refer(&self, span: Span, definition: Span) {
        if !definition.is_empty() {
            self.update(span, |name| name.definition = Some(definition));
        }
    }

    /// Records what to show for the name at `span` and for the names that refer to it.
    pub fn describe(&self, span: Span, description: String) {
        self.update(span, |name| name.description = Some(description.into()));
    }

    pub(crate) fn set_nature(&self, span: Span, nature: Nature) {
        self.update(span, |name| name.nature = Some(nature));
    }

    /// Whether an editor wants to know what could stand in the place of the name at `span`.
    pub fn is_asked(&self, span: Span) -> bool {
        self.cursor.get().is_some_and(|cursor| span.start <= cursor && cursor < span.end)
    }

    /// Records that `name` could stand where the editor [asks](Index::is_asked).
    ///
    /// It is defined at `definition`, unless it is predefined. Offer the nearest names first.
    pub fn offer(&self, name: &str, definition: Option<Span>) {
        let offer = Offer {
            name: name.to_owned(),
            definition,
            description: None,
            nature: None,
            is_unfit: false,
        };
        self.offers.borrow_mut().names.push(offer);
    }

    pub(crate) fn change_offers(&self, change: impl FnOnce(&mut Offers)) {
        change(&mut self.offers.borrow_mut());
    }

    /// The name at `offset`.
    pub fn name_at(&self, offset: u32) -> Option<Span> {
        let names = self.names.borrow();
        let (_, name) = names.range(..=offset).next_back()?;
        (offset <= name.span.end).then_some(name.span)
    }

    /// The definition of the name at `offset`. A predefined name has none.
    pub fn definition(&self, offset: u32) -> Option<Span> {
        self.names.borrow()[&self.name_at(offset)?.start].definition
    }

    /// The definition of the name at `offset` and all that refers to it, in the order of the text.
    pub fn occurrences(&self, offset: u32) -> Vec<Span> {
        let Some(definition) = self.definition(offset) else { return Vec::new() };
        let names = self.names.borrow();
        names.values().filter(|n| n.definition == Some(definition)).map(|n| n.span).collect()
    }

    /// What to show for the name at `offset`.
    pub fn description(&self, offset: u32) -> Option<String> {
        let names = self.names.borrow();
        let name = &names[&self.name_at(offset)?.start];
        let defined = || names.get(&name.definition?.start)?.description.as_deref();
        name.description.as_deref().or_else(defined).map(str::to_owned)
    }
}

/// What the language server does before and after an evaluation.
#[cfg(feature = "lsp")]
impl Index {
    pub(crate) fn ask_at(&self, cursor: u32) {
        self.cursor.set(Some(cursor));
    }

    /// In the order of the text.
    pub(crate) fn take_names(&self) -> Vec<Name> {
        self.names.take().into_values().collect()
    }

    /// In the order of the text. A fixpoint iteration may have recorded one twice.
    pub(crate) fn take_hints(&self) -> Vec<Hint> {
        let mut hints = self.hints.take();
        hints.retain(|hint| !hint.text.trim().is_empty());
        hints.sort();
        hints.dedup();
        hints
    }

    /// Without the hidden ones.
    pub(crate) fn take_offers(&self) -> Offers {
        let (mut offers, mut seen) = (self.offers.take(), rustc_hash::FxHashSet::default());
        offers.names.retain(|offer| seen.insert(offer.name.clone()));
        offers
    }
}
