//! What the roles of the library do with an [`Env`]: declare, resolve, and report.

use super::{Env, Index};
use crate::{Context, Span, Symbol};

/// What a name is bound to. `R` is a reference to a definition in the tree.
///
/// ```
/// # use pleach_framework::prelude::*;
/// # Context::with_text("let x", |cx| {
/// let (x, place) = (cx.intern("x"), Span::new(4, 5));
/// let env = Env::predefined(cx, &["print"]).declare(cx, Entry::new(x, place, "a variable", false));
/// assert_eq!(env.lookup(x).and_then(Binding::def), Some("a variable"));
/// assert!(env.lookup(cx.intern("print")).is_some_and(Binding::is_predefined));
/// # });
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Binding<R> {
    /// The defining name, or the import that failed. Empty for a predefined name.
    pub(super) span: Span,
    pub(super) def: Option<R>,
}

impl<R> Binding<R> {
    /// What a name at `span` is bound to once a fault in its definition has been reported.
    pub fn faulty(span: Span) -> Self {
        Binding { span, def: None }
    }

    /// The definition, unless the name is faulty or is predefined without one.
    #[inline]
    pub fn def(self) -> Option<R> {
        self.def
    }

    /// Whether the name is predefined.
    #[inline]
    pub fn is_predefined(self) -> bool {
        // A definition that the module `predefined` has made stands nowhere.
        self.span.is_empty() && (self.def.is_none() || self.span.start == 0)
    }

    /// Whether the name is defined twice, or its import failed. Either has been reported.
    #[inline]
    pub fn is_faulty(self) -> bool {
        self.def.is_none() && !self.span.is_empty()
    }
}

/// A definition that has yet to be put into an environment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry<'t, R> {
    pub(super) name: Symbol<'t>,
    pub(super) binding: Binding<R>,
    pub(super) may_repeat: bool,
}

impl<'t, R> Entry<'t, R> {
    /// `def` defines `name`, which stands at `span`. With `may_repeat` it is never a duplicate.
    #[inline]
    pub fn new(name: Symbol<'t>, span: Span, def: R, may_repeat: bool) -> Self {
        Entry { name, binding: Binding { span, def: Some(def) }, may_repeat }
    }

    /// What it binds its name to.
    pub fn binding(self) -> Binding<R> {
        self.binding
    }

    /// The same, but [faulty](Binding::is_faulty) if the import that it stands for `has_failed`.
    #[must_use]
    pub fn faulty_if(mut self, has_failed: bool) -> Self {
        self.binding.def.take_if(|_| has_failed);
        self
    }
}

impl<'t, R: Copy + 't> Env<'t, Binding<R>> {
    /// One scope with `names`, which have no definition in the text.
    pub fn predefined(cx: &'t Context<'t>, names: &[&str]) -> Self {
        let binding = Binding { span: Span::default(), def: None };
        names.iter().fold(Env::new(cx), |env, name| env.define(cx.intern(name), binding))
    }

    /// Defines a name, reports a duplicate, and records the definition in the index.
    ///
    /// A use of a duplicate may mean either definition, so it gets neither: the name is faulty.
    #[inline]
    #[must_use]
    pub fn declare(self, cx: &Context<'t>, entry: Entry<'t, R>) -> Self {
        let Entry { name, binding, .. } = entry;
        let rival = self.rival_of(entry);
        if let Some(rival) = rival {
            duplicate(cx, name, binding.span, rival);
        }
        if cx.is_indexing() {
            record_definition(cx, binding.span);
        }
        self.define(name, rival.map_or(binding, Binding::faulty))
    }

    /// The place of the definition that `entry` would repeat without leave.
    #[inline]
    fn rival_of(self, entry: Entry<'t, R>) -> Option<Span> {
        if entry.may_repeat { None } else { Some(self.lookup_local(entry.name)?.span) }
    }

    /// [Declares](Env::declare) each entry in turn.
    #[inline]
    #[must_use]
    pub fn declare_all(
        self,
        cx: &Context<'t>,
        entries: impl IntoIterator<Item = Entry<'t, R>>,
    ) -> Self {
        entries.into_iter().fold(self, |env, entry| env.declare(cx, entry))
    }

    /// Defines names that are declared elsewhere, and so reports nothing.
    #[must_use]
    pub fn bind_all(self, entries: impl IntoIterator<Item = Entry<'t, R>>) -> Self {
        entries.into_iter().fold(self, |env, entry| {
            env.define(entry.name, env.rival_of(entry).map_or(entry.binding, Binding::faulty))
        })
    }

    /// Binds `name`, which stands at `span`, to what it was found to mean elsewhere.
    ///
    /// If it was not found it is bound all the same, so that its uses are not reported too.
    #[must_use]
    pub fn import(
        self,
        cx: &Context<'t>,
        name: Symbol<'t>,
        span: Span,
        found: Option<Binding<R>>,
    ) -> Self {
        if let (Some(found), Some(other)) = (found, self.lookup_local(name))
            && found.span != other.span
            && !other.is_faulty()
        {
            let message = format_args!("the import of `{name}` clashes with another definition");
            cx.error(span, message).code("name").label(other.span, "the other definition");
        }
        self.define(name, found.unwrap_or(Binding::faulty(span)))
    }

    /// As [`Env::import`], for a declaration that `name` means what it does in an outer scope.
    #[must_use]
    pub fn refer_outward(
        self,
        cx: &Context<'t>,
        name: Symbol<'t>,
        span: Span,
        found: Option<Binding<R>>,
    ) -> Self {
        let found = found.unwrap_or(Binding::faulty(span));
        match self.lookup_local(name) {
            Some(own) if own.span != found.span && !own.is_faulty() => {
                duplicate(cx, name, span, own.span);
                self.define(name, Binding::faulty(span))
            }
            _ => self.define(name, found),
        }
    }

    /// Looks up `name`, which stands at `span`, and records the use in the index.
    #[inline(always)]
    pub fn resolve(self, cx: &Context<'t>, name: Symbol<'t>, span: Span) -> Option<Binding<R>> {
        let found = self.lookup(name);
        if cx.is_indexing() {
            self.record_use(cx, span, found);
        }
        found
    }

    /// Records that the name at `span` was looked up here, and `found`.
    #[cold]
    pub(crate) fn record_use(self, cx: &Context<'t>, span: Span, found: Option<Binding<R>>) {
        let index = Index::of(cx);
        if let Some(Binding { span: definition, def: Some(_) }) = found {
            index.refer(span, definition);
        }
        if index.is_asked(span) {
            for (name, _) in self.with_opened().flat_map(Env::definitions) {
                // Only a lookup knows which of several definitions hides the others.
                if let Some(binding) = self.lookup(name).filter(|binding| !binding.is_faulty()) {
                    index.offer(&name, binding.def.map(|_| binding.span));
                }
            }
        }
    }
}

#[cold]
fn record_definition(cx: &Context<'_>, span: Span) {
    Index::of(cx).define(span);
}

/// Reports whichever of two definitions comes later in the text.
#[cold]
fn duplicate(cx: &Context<'_>, name: Symbol<'_>, one: Span, other: Span) {
    cx.error(one.max(other), format_args!("`{name}` is defined twice in this scope"))
        .code("name")
        .caption("defined again here")
        .label(one.min(other), "previous definition");
}

/// Reports that `name` is not in `searched`, unless an earlier error left nothing to search.
#[cold]
pub fn undefined<'t, D: Copy>(
    cx: &'t Context<'t>,
    name: Symbol<'t>,
    span: Span,
    searched: Option<Env<'t, D>>,
    place: &str,
) {
    if let Some(env) = searched.filter(|env| !name.is_missing() && !env.may_lack_names()) {
        if let Some(file) = env.private_in(name) {
            cx.error(span, format_args!("`{name}` is private to `{file}`")).code("name");
            return;
        }
        let help = env.similar(cx, name).map(|similar| format!("did you mean `{similar}`?"));
        cx.error(span, format_args!("cannot find `{name}` {place}")).code("name").maybe_help(help);
    }
}

/// Checks that a name repeats its `original`, and records that the two are renamed together.
pub fn echo(cx: &Context<'_>, (name, span): (Symbol<'_>, Span), original: (Symbol<'_>, Span)) {
    let (expected, original) = original;
    if name.is_missing() || expected.is_missing() {
        return;
    }
    if name.as_str() != expected.as_str() {
        cx.error(span, format_args!("expected `{expected}`, found `{name}`"))
            .code("name")
            .label(original, "it must repeat this name");
    } else if cx.is_indexing() {
        let index = Index::of(cx);
        index.define(original);
        index.refer(span, original);
    }
}
