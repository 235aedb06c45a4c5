//! Messages in Eli's terms: those that its notations share, and those of the later passes, which
//! speak Pleach's notation.

use pleach_framework::{Diagnostic, Span};

/// Starts the name of the local that stands for an attribute of a rule.
pub(super) const RULE_ATTRIBUTE: &str = "_rule_";

/// A part of some advice, and what an Eli user is told instead, if anything.
const ADVICE: [(&str, Option<&str>); 8] = [
    (
        "`%shift`",
        Some(
            "rewrite the rules, or write `$` and the terminal in the production that must not end",
        ),
    ),
    (
        "`%prefer`",
        Some("rewrite the rules, or write `@` and the terminal in the production that is to win"),
    ),
    ("`parser glr;`", Some("rewrite the rules so that the choice comes later")),
    ("token source", Some("describe it in a `.gla` file")),
    ("`symbol ", Some("compute it in a `RULE`, or for all rules in a `SYMBOL`")),
    ("`start ", Some("start it in a rule above, with `CHAINSTART`")),
    ("`constituents`", Some("`CONSTITUENT` needs exactly one; `CONSTITUENTS` takes any number")),
    ("`circular(", None),
];

/// Rewords a message about one of Eli's files.
pub(super) fn reword(diagnostic: &mut Diagnostic) {
    let help = diagnostic.help.as_deref().unwrap_or_default();
    if let Some((_, advice)) = ADVICE.iter().find(|(part, _)| help.contains(part)) {
        diagnostic.help = advice.map(str::to_owned);
    }
    if diagnostic.message == "this rule does not compute `._indication`" {
        diagnostic.message =
            "this context has neither an operator symbol nor an `Indication`".into();
    }
    let labels = diagnostic.labels.iter_mut().map(|label| &mut label.message);
    for text in labels.chain(&mut diagnostic.caption).chain([&mut diagnostic.message]) {
        *text = text
            .replace(&format!("`{RULE_ATTRIBUTE}"), "`.")
            .replace("`self.", "`THIS.")
            .replace("`including(", "`INCLUDING (");
    }
}

/// The error for a call of `name` with `given` arguments.
pub(super) fn wrong_count(name: &str, wanted: usize, given: usize, span: Span) -> Diagnostic {
    let plural = if wanted == 1 { "" } else { "s" };
    Diagnostic::error(span, format!("`{name}` takes {wanted} argument{plural}, not {given}"))
}
