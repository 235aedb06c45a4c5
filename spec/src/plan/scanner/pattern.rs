//! Parses a rule's pattern, and refuses what an automaton cannot match.

use std::ops::Range;

use pleach_framework::{Diagnostic, Span};
use regex_syntax::ast::{self, Ast};
use regex_syntax::hir::{self, Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look};

use crate::Diagnostics;
use crate::model::{Code, Literal, Pattern};

/// The most characters in a literal, and the most bytes in a regular expression.
pub(super) const MAX_LENGTH: usize = 100_000;

/// The expression that matches `literal`.
///
/// Case never carries a letter into or out of ASCII: `k` does not match the Kelvin sign.
pub(crate) fn of_literal(literal: &Literal) -> Hir {
    if !literal.ignore_case {
        return Hir::literal(literal.text.as_bytes());
    }
    let either_case = |character: char| {
        let mut class = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
        class.case_fold_simple();
        let (first, last) =
            if character.is_ascii() { ('\0', '\x7f') } else { ('\u{80}', char::MAX) };
        class.intersect(&ClassUnicode::new([ClassUnicodeRange::new(first, last)]));
        Hir::class(Class::Unicode(class))
    };
    Hir::concat(literal.text.chars().map(either_case).collect())
}

/// The expression that `code` is, or nothing after a report of its faults.
pub(crate) fn of_regex(code: &Code, diagnostics: &mut Diagnostics) -> Option<Hir> {
    reported(code, translate(code.text(), false), diagnostics)
}

/// As [`of_regex`], for an expression that may start with `(?m)^`.
pub(super) fn of_anchored_regex(code: &Code, diagnostics: &mut Diagnostics) -> Option<Hir> {
    reported(code, translate(code.text(), true), diagnostics)
}

/// The expression for what a match must not be followed by, unless that is faulty.
pub(crate) fn of_forbidden(
    pattern: &Pattern,
    rule: Span,
    diagnostics: &mut Diagnostics,
) -> Option<Hir> {
    let (expression, span) = match pattern {
        Pattern::Literal(literal) => (of_literal(literal), rule),
        Pattern::Regex(code) => (of_regex(code, diagnostics)?, code.span()),
    };
    let properties = expression.properties();
    let error = if properties.minimum_len() == Some(0) {
        Diagnostic::error(span, "this matches the empty text, which follows every token")
    } else if properties.maximum_len().is_none() {
        Diagnostic::error(span, "what a token must not be followed by has no greatest length")
            .note("looking ahead without a bound could make scanning quadratic")
            .help("forbid only how it starts, or count its repetitions, as in `{1,8}`")
    } else {
        return Some(expression);
    };
    diagnostics.push(error);
    None
}

/// `expression` at the start of a line or elsewhere, which decides each `(?m)^` that it starts with.
pub(super) fn placed(expression: &Hir, is_line_start: bool) -> Hir {
    // The parser's limit on nesting bounds this recursion.
    let place = |part: &Hir| placed(part, is_line_start);
    match expression.kind() {
        HirKind::Look(Look::StartLF) if is_line_start => Hir::empty(),
        HirKind::Look(Look::StartLF) => Hir::fail(),
        HirKind::Capture(capture) => place(&capture.sub),
        HirKind::Alternation(parts) => Hir::alternation(parts.iter().map(place).collect()),
        HirKind::Concat(parts) => Hir::concat([&[place(&parts[0])], &parts[1..]].concat()),
        _ => expression.clone(),
    }
}

/// Whether `expression` starts with `.*` or `.+`.
pub(super) fn is_catch_all(expression: &Hir) -> bool {
    match expression.kind() {
        HirKind::Capture(_) | HirKind::Concat(_) => is_catch_all(&expression.kind().subs()[0]),
        HirKind::Repetition(all) => {
            all.max.is_none() && *all.sub == Hir::dot(hir::Dot::AnyCharExceptLF)
        }
        _ => false,
    }
}

fn reported(
    code: &Code,
    result: Result<Hir, Vec<Fault>>,
    diagnostics: &mut Diagnostics,
) -> Option<Hir> {
    let faults = match result {
        Ok(expression) => return Some(expression),
        Err(faults) => faults,
    };
    for Fault { range, message, help } in faults {
        let error = Diagnostic::error(code.slice(range).span(), message);
        diagnostics.push(error.maybe_help(help.map(str::to_owned)));
    }
    None
}

/// Whether `expression` has a repetition that takes as little as it can.
pub(super) fn is_lazy(expression: &Hir) -> bool {
    // The parser's limit on nesting bounds this recursion.
    matches!(expression.kind(), HirKind::Repetition(repetition) if !repetition.greedy)
        || expression.kind().subs().iter().any(is_lazy)
}

struct Fault {
    range: Range<usize>,
    message: String,
    help: Option<&'static str>,
}

impl Fault {
    fn invalid(span: &ast::Span, why: impl std::fmt::Display, help: Option<&'static str>) -> Self {
        let message = format!("invalid regular expression: {why}");
        Fault { range: span.start.offset..span.end.offset, message, help }
    }
}

const LOOKING: &str = "the longest match wins, so a keyword needs no boundary; to stop at the end \
                       of a line, match `[^\\n]*`; a scanner also has `not_before`, a leading `(?m)^` and modes";

fn translate(text: &str, may_be_anchored: bool) -> Result<Hir, Vec<Fault>> {
    if text.len() > MAX_LENGTH {
        let message = format!("this regular expression is longer than {MAX_LENGTH} bytes");
        return Err(vec![Fault { range: 0..1, message, help: None }]);
    }
    let tree = ast::parse::ParserBuilder::new().nest_limit(100).build().parse(text);
    let tree = tree.map_err(|error| {
        let help = match error.kind() {
            ast::ErrorKind::UnsupportedLookAround => Some(LOOKING),
            ast::ErrorKind::RepetitionMissing
            | ast::ErrorKind::RepetitionCountUnclosed
            | ast::ErrorKind::RepetitionCountDecimalEmpty
            | ast::ErrorKind::GroupUnclosed
            | ast::ErrorKind::GroupUnopened
            | ast::ErrorKind::ClassUnclosed => {
                Some("to match one of `( ) [ ] { } * + ?` itself, put `\\` before it")
            }
            _ => None,
        };
        vec![Fault::invalid(error.span(), error.kind(), help)]
    })?;
    let Ok(assertions) = ast::visit(&tree, Assertions::default());
    let expression = hir::translate::Translator::new().translate(text, &tree);
    let is_decided = |it: &Hir| placed(it, true).properties().look_set().is_empty();
    let is_only_anchored = may_be_anchored && expression.as_ref().is_ok_and(is_decided);
    if !assertions.is_empty() && !is_only_anchored {
        let refuse = |span: ast::Span| {
            let range = span.start.offset..span.end.offset;
            let message = format!("a token cannot look around it with `{}`", &text[range.clone()]);
            Fault { range, message, help: Some(LOOKING) }
        };
        return Err(assertions.into_iter().map(refuse).collect());
    }
    expression.map_err(|error| vec![Fault::invalid(error.span(), error.kind(), None)])
}

/// Finds `^`, `$`, `\b` and their like.
#[derive(Default)]
struct Assertions(Vec<ast::Span>);

impl ast::Visitor for Assertions {
    type Output = Vec<ast::Span>;
    type Err = std::convert::Infallible;

    fn finish(self) -> Result<Self::Output, Self::Err> {
        Ok(self.0)
    }

    fn visit_pre(&mut self, node: &Ast) -> Result<(), Self::Err> {
        if let Ast::Assertion(assertion) = node {
            self.0.push(assertion.span);
        }
        Ok(())
    }
}
