//! A panic in a computation: a fault of the specification, unless the input has errors.
//!
//! Rust calls the panic hook before it unwinds, when nobody can ask the evaluation for its errors.
//! So the hook leaves its report with the thread, and the evaluation decides what becomes of it.

use std::any::Any;
use std::backtrace::{Backtrace, BacktraceStatus};
use std::cell::Cell;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, PanicHookInfo, catch_unwind, resume_unwind};

use crate::{Diagnostic, Severity, Span, escape_controls};

/// What the hook has learnt of a panic.
struct Trace {
    position: String,
    backtrace: Backtrace,
}

thread_local! {
    static IS_EVALUATING: Cell<bool> = const { Cell::new(false) };
    static TRACE: Cell<Option<Trace>> = const { Cell::new(None) };
}

/// Keeps the report of `panic` if an evaluation will catch it, and tells whether one will.
///
/// `origin` is its position in the specification, if it has one.
pub(crate) fn hold_report(panic: &PanicHookInfo, origin: Option<&str>) -> bool {
    let position = origin.map(str::to_owned).or_else(|| panic.location().map(ToString::to_string));
    let Some(position) = position.filter(|_| IS_EVALUATING.get()) else { return false };
    TRACE.set(Some(Trace { position, backtrace: Backtrace::capture() }));
    true
}

/// What `panic!` was given.
pub(crate) fn message_of(payload: &dyn Any) -> &str {
    (payload.downcast_ref::<&str>().copied())
        .or(payload.downcast_ref::<String>().map(String::as_str))
        .unwrap_or("no message")
}

/// Tells standard error of a panic at `position`.
pub(crate) fn report(message: &str, position: &str) {
    let (message, position) = (escape_controls(message), escape_controls(position));
    let _ = writeln!(io::stderr(), "error: the translator panicked: {message}\n --> {position}");
}

/// Runs `evaluation`, and gives what it unwinds with.
pub(crate) fn catch<R>(evaluation: impl FnOnce() -> R) -> Result<R, Box<dyn Any + Send>> {
    let was_evaluating = IS_EVALUATING.replace(true);
    let result = catch_unwind(AssertUnwindSafe(evaluation));
    IS_EVALUATING.set(was_evaluating);
    result
}

/// Where the panic that [`catch`] has just given happened, if the hook has told.
pub(crate) fn take_position() -> Option<String> {
    TRACE.take().map(|trace| trace.position)
}

/// The note for a caught panic, after the input's last error. With no error, it goes on unwinding.
pub(super) fn excuse(last_error: Option<Span>, payload: Box<dyn Any + Send>) -> Diagnostic {
    let (trace, message) = (TRACE.take(), message_of(&*payload));
    let Some(last_error) = last_error else {
        if IS_EVALUATING.get() {
            // A workspace will catch it again, and report it in its turn.
            TRACE.set(trace);
        } else if let Some(Trace { position, backtrace }) = trace {
            report(message, &position);
            if backtrace.status() == BacktraceStatus::Captured {
                let _ = writeln!(io::stderr(), "{backtrace}");
            }
        }
        resume_unwind(payload)
    };
    let which = trace.map_or("a computation".to_owned(), |trace| {
        format!("the computation at {}", trace.position)
    });
    let headline = "the translation stopped early, so there may be more errors";
    let note = Diagnostic::new(Severity::Note, Span::at(last_error.start), headline);
    note.note(format!("{which} failed on this faulty input: {message}"))
}
