//! Patterns, and whether those of a `match` cover all values and are all needed.

mod coverage;
mod pattern;
#[cfg(test)]
mod tests;

use coverage::{Coverage, Failure};
pub use pattern::Pattern;

use crate::{Context, Span};

/// One arm of a `match`.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Arm<'t> {
    /// What it matches.
    pub pattern: Pattern<'t>,
    /// Whether it may refuse a value that its pattern matches.
    pub is_guarded: bool,
    /// Where it stands.
    pub span: Span,
}

/// Reports a value that none of the `arms` matches, and each arm that no value reaches.
#[doc(hidden)]
pub fn check_match<'t>(
    cx: &Context<'t>,
    at: Span,
    arms: impl IntoIterator<Item = Arm<'t>>,
    must_be_exhaustive: bool,
) {
    let arms = Vec::from_iter(arms);
    if cx.is_repaired(at) {
        return;
    }
    let rows = Vec::from_iter(arms.iter().map(|arm| (arm.pattern, arm.is_guarded)));
    let coverage = match Coverage::of(cx, &rows) {
        Ok(coverage) => coverage,
        Err(Failure::Faulty) => return,
        Err(Failure::TooHard) => {
            cx.warning(at, "these patterns are too intricate to be checked").code("pattern");
            return;
        }
    };
    for (arm, _) in arms.iter().zip(coverage.is_reached).filter(|(_, is_reached)| !is_reached) {
        cx.warning(arm.span, "this case is never reached")
            .code("pattern")
            .caption("the cases before it match all that it does");
    }
    if let Some(missing) = coverage.missing {
        let message = format!("no pattern matches `{missing}`");
        let report =
            if must_be_exhaustive { cx.error(at, message) } else { cx.warning(at, message) };
        let report = report.code("pattern");
        if arms.iter().any(|arm| arm.is_guarded) {
            report.note("a case with a guard is not counted");
        }
    }
}
