//! What generated evaluators stand on. Specifications and host programs do not call it.

mod collected;
mod demand;
mod gathered;
pub mod inspect;
pub(crate) mod panics;
mod vacancy;

use std::cell::RefCell;
use std::hash::Hash;

#[doc(hidden)]
pub use crate::context::{PrintAtOnce, Printed};
pub use collected::{Collected, Identity, Targets, identities};
#[doc(hidden)]
pub use collected::{Received, Sent, Target, send};
#[doc(hidden)]
pub use demand::Progress;
pub use demand::{Demand, Memo};
pub use gathered::Gathered;
use rustc_hash::FxHashMap;
pub use vacancy::{Landmark, extent, vacancy};

use crate::context::{StreamEnded, end_early};
use crate::stack::Stack;
use crate::{Arena, Context, Diagnostic, Span, Spanned};

/// Gives a reference type what follows from its `identity` and its `span`.
#[macro_export]
#[doc(hidden)]
macro_rules! node_reference {
    ($name:ident) => {
        impl PartialEq for $name<'_> {
            fn eq(&self, other: &Self) -> bool {
                $crate::evaluate::Identity::identity(self)
                    == $crate::evaluate::Identity::identity(other)
            }
        }

        impl Eq for $name<'_> {}

        impl PartialOrd for $name<'_> {
            fn partial_cmp(&self, other: &Self) -> Option<::core::cmp::Ordering> {
                Some(Ord::cmp(self, other))
            }
        }

        /// References sort by their place in the text.
        impl Ord for $name<'_> {
            fn cmp(&self, other: &Self) -> ::core::cmp::Ordering {
                let key = |node: &Self| {
                    ($crate::Spanned::span(node), $crate::evaluate::Identity::identity(node))
                };
                Ord::cmp(&key(self), &key(other))
            }
        }

        impl ::core::hash::Hash for $name<'_> {
            fn hash<H: ::core::hash::Hasher>(&self, state: &mut H) {
                state.write_usize($crate::evaluate::Identity::identity(self));
            }
        }

        impl ::core::fmt::Debug for $name<'_> {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                write!(f, "{}({:?})", stringify!($name), $crate::Spanned::span(self))
            }
        }

        impl $crate::evaluate::Targets for $name<'_> {
            fn add_to(&self, identities: &mut Vec<usize>) {
                identities.push($crate::evaluate::Identity::identity(self));
            }
        }
    };
}

/// Runs an evaluation. One that cannot go on ends with an error in `cx` and yields nothing.
///
/// So does one that panics on an input with errors.
pub fn run<R>(cx: &Context<'_>, evaluation: impl FnOnce() -> R) -> Option<R> {
    let (mut evaluation, mut result) = (Some(evaluation), None);
    let ended = cx.ending.catch(&mut || result = evaluation.take().map(|evaluate| evaluate()));
    let Err(payload) = ended else { return result };
    match payload.downcast::<Diagnostic>() {
        Ok(diagnostic) => cx.emit(*diagnostic),
        Err(ended) if ended.is::<StreamEnded>() => {}
        Err(panic) => cx.emit(panics::excuse(cx.last_error(), panic)),
    }
    None
}

/// Ends the evaluation with `diagnostic`.
#[cold]
fn give_up(diagnostic: Diagnostic) -> ! {
    end_early(Box::new(diagnostic))
}

/// Goes on with a fresh stack segment, unless the recursion is deeper than the input can explain
/// or than the memory allows.
#[cold]
pub fn deeper<R>(cx: &Context<'_>, stack: &Stack, at: Span, work: impl FnOnce() -> R) -> R {
    const BASE: usize = 512 << 20;
    const PER_INPUT_BYTE: usize = 2 << 10;
    let size = cx.source().text().len().max(cx.ending.nodes());
    let limit = BASE.saturating_add(size.saturating_mul(PER_INPUT_BYTE));
    let reason = if stack.grown() >= limit {
        format!("the limit for this input is {} MiB of stack", limit >> 20)
    } else if !has_spare_memory() {
        format!("the system's limit on memory is reached with {} MiB of stack", stack.grown() >> 20)
    } else {
        return stack.grow(work);
    };
    give_up(
        Diagnostic::error(at, "the evaluation nests too deeply here")
            .note(reason)
            .help("a computed subtree or an attribute with parameters may recurse without end"),
    )
}

/// Whether the system would grant a stack segment, and some heap for the work on it.
///
/// A segment that is refused is a panic, so this asks first, for memory that it never touches.
fn has_spare_memory() -> bool {
    let mut spare = Vec::<u8>::new();
    let is_granted = spare.try_reserve_exact(64 << 20).is_ok();
    std::hint::black_box(spare);
    is_granted
}

/// Keeps values of one type as long as the tree, and drops them with it.
pub struct Store<T>(Arena<T>);

impl<T> Default for Store<T> {
    fn default() -> Self {
        Store(Arena::with_capacity(1))
    }
}

impl<T> Store<T> {
    /// Keeps `value`.
    #[inline]
    pub fn keep(&self, value: T) -> &T {
        self.0.alloc(value)
    }
}

/// Finds what the evaluator knows of a node from the node's place in memory.
pub struct Directory<R>(RefCell<FxHashMap<usize, R>>);

impl<R> Default for Directory<R> {
    fn default() -> Self {
        Directory(RefCell::default())
    }
}

impl<R: Copy> Directory<R> {
    /// Files `reference` under `node`.
    pub fn insert<N>(&self, node: &N, reference: R) {
        self.0.borrow_mut().insert(std::ptr::from_ref(node).addr(), reference);
    }

    /// What was filed under `node`.
    pub fn get<N>(&self, node: &N) -> Option<R> {
        self.0.borrow().get(&std::ptr::from_ref(node).addr()).copied()
    }
}

/// The instances of an attribute with parameters, by node and arguments.
pub struct Table<'t, K, T>(RefCell<FxHashMap<(usize, K), &'t Memo<'t, T>>>);

impl<K, T> Default for Table<'_, K, T> {
    fn default() -> Self {
        Table(RefCell::default())
    }
}

impl<'t, K: Eq + Hash, T> Table<'t, K, T> {
    /// The instance at `node` for `arguments`.
    pub fn memo<N>(&self, cx: &Context<'t>, node: &N, arguments: K) -> &'t Memo<'t, T> {
        let key = (std::ptr::from_ref(node).addr(), arguments);
        self.0.borrow_mut().entry(key).or_insert_with(|| cx.bump().alloc(Memo::default()))
    }
}

/// The span of a repeated or optional child; if it is empty, the start of `parent`.
pub fn span_of<T: Spanned>(items: &[T], parent: Span) -> Span {
    let ends = items.first().zip(items.last());
    ends.map_or(Span::at(parent.start), |(first, last)| first.span().to(last.span()))
}

/// The span between two markers, without the blanks before the second.
pub fn stretch(cx: &Context<'_>, from: u32, to: u32) -> Span {
    let text = cx.source().slice(Span::new(from, to)).trim_end();
    Span::new(from, from + text.len() as u32)
}

/// `join(left, right)`, in a form from which a closure's parameter types can be inferred.
#[inline(always)]
pub fn join<T>(left: T, right: T, join: impl FnOnce(T, T) -> T) -> T {
    join(left, right)
}

/// `lift(value)`, in a form from which a closure's parameter type can be inferred.
#[inline(always)]
pub fn lift<V, T>(value: V, lift: impl FnOnce(V) -> T) -> T {
    lift(value)
}
