//! Plans the scanner that tells a top-down parser where layout adds its tokens.

use pleach_framework::Diagnostic;

use crate::Diagnostics;
use crate::bnf::{Bnf, Terminal, TerminalKind};
use crate::model::surroundings::{Layout, Surroundings, TOUCHING};
use crate::model::walk::{descendants, items_of};
use crate::model::{Spec, Term, TerminalName, TokenValue};
use crate::plan::scanner::{self, Scanner};

/// What finds the layout of a text.
#[doc(hidden)]
#[derive(Debug)]
#[non_exhaustive]
pub struct LayoutScanner {
    /// The scanner.
    pub scanner: Scanner,
    /// Its terminals, as a grammar without rules.
    pub bnf: Bnf,
    /// How messages call the tokens for a line end, and for the start and the end of a block.
    pub names: [String; 3],
}

/// The tokens of `layout`, in the order of the framework's marks.
pub(super) fn marked_tokens(layout: &Layout) -> [Option<&TerminalName>; 3] {
    let block = layout.block.as_ref();
    [layout.newline.as_ref(), block.map(|it| &it[0]), block.map(|it| &it[1])]
}

pub(super) fn plan(
    spec: &Spec,
    surroundings: &Surroundings,
    diagnostics: &mut Diagnostics,
) -> Option<LayoutScanner> {
    let layout = surroundings.layout.as_ref()?;
    if spec.top_down.explicit_nodes || spec.grammar.algorithm != crate::model::Algorithm::Peg {
        let message = "a layout needs a grammar with tokens and `skip`";
        diagnostics.push(Diagnostic::error(layout.span, message));
        return None;
    }
    let bnf = terminals(spec);
    // Tokens may overlap here, so only the scanner's errors matter.
    let mut faults = Diagnostics::default();
    let scanner = scanner::plan_with(&spec.lexicon, surroundings, &bnf, Vec::new(), &mut faults);
    faults
        .into_sorted()
        .into_iter()
        .filter(Diagnostic::is_error)
        .for_each(|it| diagnostics.push(it));
    let name = |token: &TerminalName| {
        if token.is_literal { format!("implied `{}`", token.name) } else { token.name.text.clone() }
    };
    let names = marked_tokens(layout).map(|token| token.map(name).unwrap_or_default());
    Some(LayoutScanner { scanner: scanner?, bnf, names })
}

fn terminals(spec: &Spec) -> Bnf {
    let terminal = |name: &str, alias, kind, span| Terminal {
        name: name.to_owned(),
        alias,
        kind,
        value: TokenValue::Text,
        precedence: None,
        span,
    };
    let mut bnf = Bnf::default();
    bnf.terminals.push(terminal("end of input", None, TerminalKind::End, spec.name.span));
    for token in &spec.lexicon.tokens {
        let name = &token.name;
        bnf.terminals.push(terminal(
            &name.text,
            token.alias.clone(),
            TerminalKind::Token,
            name.span,
        ));
    }
    let items = spec.grammar.rules.iter().flat_map(|rule| items_of(&rule.alternatives));
    for item in descendants(items, |_| true) {
        let Term::Literal(literal) = &item.term else { continue };
        let kind = TerminalKind::Literal(literal.clone());
        let is_known =
            |known: &Terminal| known.kind == kind || known.alias.as_ref() == Some(&literal.text);
        if *literal != TOUCHING && !bnf.terminals.iter().any(is_known) {
            let name = format!("'{}'", literal.text.escape_debug());
            bnf.terminals.push(terminal(&name, None, kind, item.span));
        }
    }
    bnf
}
