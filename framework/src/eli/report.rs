//! Output, messages and coordinates.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::io::Write;

use crate::{Context, Diagnostic, Source, Span};

const NOTE: i32 = 0;
const WARNING: i32 = 1;
const ERROR: usize = 2;
const DEADLY: usize = 3;

/// How many messages of each severity there have been.
#[derive(Default)]
struct Counts(Cell<[i32; 4]>);

/// A deadly error ends Eli's program. Here evaluation goes on, but has no further effect.
pub(super) fn has_stopped(cx: &Context<'_>) -> bool {
    cx.state::<Counts>().0.get()[DEADLY] > 0
}

/// `stdout` or `stderr`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// The translator's output.
    Output,
    /// The process's standard error.
    Error,
}

/// Writes `text` and returns its length.
pub fn write(cx: &Context<'_>, stream: Stream, text: &str) -> i32 {
    let printed = PRINTED.take();
    match stream {
        _ if has_stopped(cx) => {}
        Stream::Output => cx.print(format_args!("{printed}{text}")),
        Stream::Error => {
            cx.print(printed);
            drop(std::io::stderr().write_all(text.as_bytes()));
        }
    }
    text.len() as i32
}

thread_local! {
    /// What the user's Rust has printed during the current call, which has no context to print to.
    /// It is empty between calls. Generated modules name [`print_later`] without a context, so this
    /// cannot move into one.
    static PRINTED: RefCell<String> = const { RefCell::new(String::new()) };
}

/// What `print!` does in the user's Rust.
pub fn print_later(text: fmt::Arguments<'_>) {
    let text = text.to_string();
    PRINTED.with_borrow_mut(|printed| printed.push_str(&text));
}

/// Writes what the call that yielded `value` has printed, so that it keeps its place in the output.
pub fn with_printed<T>(cx: &Context<'_>, value: T) -> T {
    write(cx, Stream::Output, "");
    value
}

/// Reports `text`. The severities count up from 0: note, warning, error, deadly.
#[cold]
pub fn message(cx: &Context<'_>, severity: i32, text: &str, at: Span) {
    if has_stopped(cx) {
        return;
    }
    let state = cx.state::<Counts>();
    let mut counts = state.0.get();
    counts[severity.clamp(NOTE, DEADLY as i32) as usize] += 1;
    state.0.set(counts);
    drop(match severity {
        ..=NOTE => cx.note(at, text),
        WARNING => cx.warning(at, text),
        _ => cx.error(at, text),
    });
}

/// Moves each message about a missing sign to the token that was refused, where Eli has it.
#[allow(clippy::ptr_arg)] // This is the signature that `Context::review` takes.
pub fn blame_refused_tokens(_: &Source, messages: &mut Vec<Diagnostic>) {
    messages.iter_mut().for_each(crate::parse::blame_refused_token);
    messages.sort_by_key(|message| message.span.start);
}

/// `ErrorCount`. All syntax errors together count as one error.
pub fn error_counts(cx: &Context<'_>) -> [i32; 4] {
    let mut counts = cx.state::<Counts>().0.get();
    counts[ERROR] += i32::from(cx.has_repairs());
    counts
}

/// `value`, unless it is zero: where C's program would crash, this reports and divides by one.
#[inline]
pub fn divisor<T: PartialEq + From<bool>>(cx: &Context<'_>, at: Span, value: T) -> T {
    if value != T::from(false) {
        return value;
    }
    message(cx, ERROR as i32, "division by zero", at);
    T::from(true)
}

/// C's `text + offset`. Where that would point outside the text, this reports and yields nothing.
pub fn text_from<'a>(cx: &Context<'_>, at: Span, text: &'a str, offset: i64) -> &'a str {
    let rest = usize::try_from(offset).ok().and_then(|offset| text.get(offset..));
    rest.unwrap_or_else(|| {
        let fault = format!("no character of {text:?} starts at offset {offset}");
        message(cx, ERROR as i32, &fault, at);
        ""
    })
}

/// `LINE`
pub fn line(cx: &Context<'_>, at: Span) -> i32 {
    cx.source().line_column(at.start).0 as i32
}

/// `COL`
pub fn column(cx: &Context<'_>, at: Span) -> i32 {
    cx.source().line_column(at.start).1 as i32
}
