//! The words that start a declaration. Anywhere else they are names.

/// The first word of each kind of declaration but a grammar rule.
#[rustfmt::skip]
pub const DECLARATIONS: &[&str] = &[
    "language", "module", "include", "extend", "use", "rust", "token", "skip", "mode",
    "ignore_case", "token_source", "start", "parser", "precedence", "map", "syn", "inh", "collect",
    "pub", "chain", "role", "symbol", "rule", "output_despite_errors", "option", "dependency",
    "extension", "formatter", "remove", "replace", "contextual", "describe", "layout",
    "keep_comments", "line_markers", "derive",
];
