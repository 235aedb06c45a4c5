//! What one evaluation shares: the text, its symbols, the messages and the output.

mod ending;
mod held;
mod later;
mod printing;
mod scratch;
mod wording;

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::fmt::{self, Display};
use std::rc::Rc;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use crate::files::Session;
use crate::output::SpareBuilder;
use crate::{Diagnostic, Interner, Severity, Source, Span, Spanned, Symbol, SymbolId};

use ending::Ending;
pub(crate) use ending::end_early;
pub use held::{PrintAtOnce, Printed};
pub(crate) use later::StreamEnded;
pub use wording::Wording;

/// Gives a message as the specification wants it, unless that has turned it off.
type Rewording = fn(&Context<'_>, Diagnostic) -> Option<Diagnostic>;
type Review = fn(&Source, &mut Vec<Diagnostic>);

/// One evaluation's shared state. Computations know it as `cx`.
///
/// ```
/// use pleach_framework::{Context, Span};
///
/// let outcome = Context::with_text("six * 7", |cx| {
///     let word = Span::new(0, 3);
///     cx.println(format_args!("t{} = {}", cx.fresh(), cx.text(word)));
///     cx.warning(word, "this could be a number").help("write `6`");
/// });
/// assert_eq!(outcome.output, "t1 = six\n");
/// assert_eq!(outcome.diagnostics[0].message, "this could be a number");
/// ```
pub struct Context<'t> {
    source: &'t Source,
    bump: &'t Bump,
    symbols: RefCell<Interner<'t>>,
    repairs: Vec<Span>,
    diagnostics: RefCell<Vec<Diagnostic>>,
    output: RefCell<String>,
    /// `None` unless documents may be held back.
    held: RefCell<Option<held::Held<'t>>>,
    /// An empty buffer for the text that is being formatted, unless that has taken it.
    spare_text: Cell<String>,
    pub(crate) spare_builder: SpareBuilder<'t>,
    later: later::Later,
    pub(crate) ending: Ending<'t>,
    numbers: Cell<usize>,
    labels: Cell<usize>,
    indexing: Cell<bool>,
    review: Cell<Option<Review>>,
    rewording: Cell<Option<Rewording>>,
    states: RefCell<Vec<Rc<dyn Any>>>,
    session: OnceCell<Box<Session<'t>>>,
}

impl<'t> Context<'t> {
    /// Starts from what the parser left: its symbols, its errors and the places it repaired.
    pub fn new(
        source: &'t Source,
        bump: &'t Bump,
        symbols: Interner<'t>,
        diagnostics: Vec<Diagnostic>,
        repairs: Vec<Span>,
    ) -> Self {
        Context {
            source,
            bump,
            symbols: RefCell::new(symbols),
            repairs,
            diagnostics: RefCell::new(diagnostics),
            output: RefCell::default(),
            held: RefCell::default(),
            spare_text: Cell::default(),
            spare_builder: SpareBuilder::default(),
            later: later::Later::default(),
            ending: Ending::default(),
            numbers: Cell::new(0),
            labels: Cell::new(0),
            indexing: Cell::new(false),
            review: Cell::new(None),
            rewording: Cell::new(None),
            states: RefCell::default(),
            session: OnceCell::new(),
        }
    }

    /// The text being translated.
    pub fn source(&self) -> &'t Source {
        self.source
    }

    /// The text at a place.
    pub fn text(&self, at: impl Spanned) -> &'t str {
        self.source.slice(at.span())
    }

    /// Memory that lasts as long as the tree. Nothing in it is dropped.
    #[inline]
    pub fn bump(&self) -> &'t Bump {
        self.bump
    }

    /// Keeps `value` as long as the tree.
    #[inline]
    pub fn alloc<T: Copy>(&self, value: T) -> &'t T {
        self.bump.alloc(value)
    }

    /// Keeps `items` as long as the tree, as a slice, which is `Copy`.
    pub fn slice<T: Copy>(&self, items: impl IntoIterator<Item = T>) -> &'t [T] {
        self.bump.alloc_slice_copy(&Vec::from_iter(items))
    }

    /// The symbol that the tree stores as `id`.
    #[inline]
    pub fn symbol(&'t self, id: SymbolId) -> Symbol<'t> {
        Symbol::new(id, &self.symbols)
    }

    /// The symbol whose [`SymbolId::index`] is `index`.
    pub fn symbol_at(&'t self, index: usize) -> Option<Symbol<'t>> {
        let id = self.symbols.borrow().at(index);
        id.map(|id| self.symbol(id))
    }

    /// The symbol for `text`.
    pub fn intern(&'t self, text: &str) -> Symbol<'t> {
        let mut symbols = self.symbols.borrow_mut();
        let known = symbols.get(text);
        self.symbol(known.unwrap_or_else(|| symbols.intern(self.bump.alloc_str(text))))
    }

    /// A number that no earlier call gave, from 1.
    pub fn fresh(&self) -> usize {
        self.numbers.set(self.numbers.get() + 1);
        self.numbers.get()
    }

    /// As [`Context::fresh`], counted apart so that labels leave those numbers to the user.
    #[inline]
    pub(crate) fn fresh_label(&self) -> usize {
        self.labels.set(self.labels.get() + 1);
        self.labels.get()
    }

    /// This evaluation's one value of type `T`, made on first use.
    pub fn state<T: Any + Default>(&self) -> Rc<T> {
        let found = (self.states.borrow().iter()).find_map(|s| Rc::clone(s).downcast().ok());
        found.unwrap_or_else(|| {
            let made = Rc::new(T::default());
            self.states.borrow_mut().push(made.clone());
            made
        })
    }

    /// What it knows of the other files of its program.
    #[inline]
    pub(crate) fn session(&self) -> &Session<'t> {
        self.session.get_or_init(Box::default)
    }

    /// Whether an editor is asking, so that definitions and uses should be recorded.
    #[inline]
    pub fn is_indexing(&self) -> bool {
        self.indexing.get()
    }

    /// Asks for definitions and uses to be recorded.
    pub fn start_indexing(&self) {
        self.indexing.set(true);
    }

    /// Reports an error.
    #[cold]
    pub fn error(&self, at: impl Spanned, message: impl Display) -> Report<'_, 't> {
        self.report(Severity::Error, at.span(), &message)
    }

    /// Reports a warning.
    #[cold]
    pub fn warning(&self, at: impl Spanned, message: impl Display) -> Report<'_, 't> {
        self.report(Severity::Warning, at.span(), &message)
    }

    /// Reports a remark.
    #[cold]
    pub fn note(&self, at: impl Spanned, message: impl Display) -> Report<'_, 't> {
        self.report(Severity::Note, at.span(), &message)
    }

    fn report(&self, severity: Severity, span: Span, message: &dyn Display) -> Report<'_, 't> {
        let diagnostic =
            (!self.is_repaired(span)).then(|| Diagnostic::new(severity, span, message.to_string()));
        Report { cx: self, diagnostic }
    }

    /// Whether error repair changed the text in `span` or at its edges.
    ///
    /// Reports about such a place are dropped: they would describe the parser's guess.
    pub fn is_repaired(&self, span: Span) -> bool {
        let first = self.repairs.partition_point(|repair| repair.end < span.start);
        self.repairs.get(first).is_some_and(|repair| repair.start <= span.end)
    }

    /// Whether error repair changed the text anywhere.
    pub fn has_repairs(&self) -> bool {
        !self.repairs.is_empty()
    }

    /// Whether any error has been reported so far.
    pub fn has_errors(&self) -> bool {
        self.last_error().is_some()
    }

    /// The place of the error that stands last in the text.
    pub(crate) fn last_error(&self) -> Option<Span> {
        let diagnostics = self.diagnostics.borrow();
        let is_error = |diagnostic: &&Diagnostic| match self.rewording.get() {
            Some(reword) => reword(self, (*diagnostic).clone()).is_some_and(|it| it.is_error()),
            None => diagnostic.is_error(),
        };
        diagnostics.iter().filter(is_error).map(|error| error.span).max()
    }

    /// Adds a message, wherever it points.
    pub fn emit(&self, diagnostic: Diagnostic) {
        self.diagnostics.borrow_mut().push(diagnostic);
    }

    /// Has `review` look over all messages at the end, sorted, to drop or reorder some.
    pub fn review(&self, review: fn(&Source, &mut Vec<Diagnostic>)) {
        self.review.set(Some(review));
    }

    /// Takes the messages, sorted by position, and the output.
    ///
    /// After an error the output is dropped, unless `keep_output` is set or the later phase ran.
    pub fn finish(&self, keep_output: bool) -> Outcome {
        let mut diagnostics = self.diagnostics.take();
        if let Some(reword) = self.rewording.get() {
            diagnostics = diagnostics.into_iter().filter_map(|it| reword(self, it)).collect();
        }
        // A fixpoint iteration may run a computation, and so report, more than once.
        let mut seen = FxHashSet::default();
        let fresh: Vec<bool> = diagnostics.iter().map(|d| seen.insert(d)).collect();
        let mut fresh = fresh.into_iter();
        diagnostics.retain(|_| fresh.next().unwrap_or(true));
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
        if let Some(review) = self.review.get() {
            review(self.source, &mut diagnostics);
        }
        let mut outcome = Outcome { diagnostics, ..Outcome::default() };
        let is_dropped = outcome.has_errors() && !keep_output && !self.later.has_begun();
        match self.take_output() {
            _ if is_dropped => self.later.forget_bytes(),
            output if output.has_documents() => self.later.write_last(&output),
            output => outcome.output = output.into_string(),
        }
        self.later.finish(&mut outcome);
        outcome
    }
}

/// A message being reported. It takes effect when it is dropped.
///
/// ```
/// # use pleach_framework::prelude::*;
/// let outcome = Context::with_text("a, a", |cx| {
///     cx.error(Span::new(3, 4), "defined twice").code("name").label(Span::new(0, 1), "first here");
/// });
/// assert_eq!(outcome.diagnostics[0].labels.len(), 1);
/// ```
pub struct Report<'cx, 't> {
    cx: &'cx Context<'t>,
    diagnostic: Option<Diagnostic>,
}

impl Report<'_, '_> {
    fn with(mut self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Self {
        self.diagnostic = self.diagnostic.take().map(change);
        self
    }

    /// Names the kind of fault, as in `error[type]`.
    pub fn code(self, code: &'static str) -> Self {
        self.with(|d| d.code(code))
    }

    /// Says something under the main place.
    pub fn caption(self, caption: impl Display) -> Self {
        self.with(|d| d.caption(caption.to_string()))
    }

    /// Points at a further place.
    pub fn label(self, at: impl Spanned, message: impl Display) -> Self {
        self.with(|d| d.label(at.span(), message.to_string()))
    }

    /// Has an editor offer to put `text` in the place of `at`.
    pub fn fix(self, at: impl Spanned, text: impl Display) -> Self {
        let span = at.span();
        let fix = crate::Fix::replacing(self.cx.source.slice(span), span, text.to_string());
        self.with(|d| d.fix(fix))
    }

    /// Adds background.
    pub fn note(self, note: impl Display) -> Self {
        self.with(|d| d.note(note.to_string()))
    }

    /// Says what to do.
    pub fn help(self, help: impl Display) -> Self {
        self.with(|d| d.help(help.to_string()))
    }

    /// Says what to do, if there is advice to give.
    pub fn maybe_help(self, help: Option<impl Display>) -> Self {
        self.with(|d| d.maybe_help(help.map(|help| help.to_string())))
    }
}

impl Drop for Report<'_, '_> {
    fn drop(&mut self) {
        if let Some(diagnostic) = self.diagnostic.take() {
            self.cx.emit(diagnostic);
        }
    }
}

/// What a translation yields.
///
/// ```
/// use pleach_framework::{Context, Source, Span};
///
/// let outcome = Context::with_text("x", |cx| _ = cx.error(Span::new(0, 1), "unknown name"));
/// let error = outcome.check(&Source::new("input", "x")).unwrap_err();
/// assert_eq!(error.to_string(), "input:1:1: unknown name");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// What the specification printed. [`Outcome::bytes`] also has what is not text.
    pub output: String,
    /// Every message, sorted by position.
    pub diagnostics: Vec<Diagnostic>,
    /// The output, if it is not UTF-8.
    pub(crate) binary: Vec<u8>,
    pub(crate) stream_failure: Option<String>,
}

impl Outcome {
    /// Whether any message is an error.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

impl fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Context({})", self.source.name())
    }
}
