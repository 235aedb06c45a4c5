//! Completes what is declared about the surroundings of tokens, once all files are read.

use pleach_framework::Span;

use super::{items, line_markers};
use crate::model::surroundings::TOUCHING;
use crate::model::{AbstractRhs, Item, Literal, Name, Spec, Term, TokenDecl, TokenValue};
use crate::read::Reader;

pub(super) fn finish(reader: &mut Reader) {
    line_markers::declare_skip(reader);
    let own = declare_layout_tokens(reader);
    let mut touching: Option<Span> = None;
    let sources = &*reader.sources;
    each_item(&mut reader.spec, |item| match &item.term {
        Term::Symbol(name) if own.contains(&name.text) => item.term = Term::Literal(alias_of(name)),
        // Other notations have empty literals too, which mean nothing of the kind.
        Term::Literal(literal) if *literal == TOUCHING && sources.text(item.span) == "~" => {
            touching.get_or_insert(item.span);
        }
        _ => {}
    });
    if let Some(span) = touching {
        reader.additions.declared_at(span).surroundings.has_touching = true;
    }
}

/// Declares the layout's tokens that nothing else has, and gives their names.
///
/// They have no text, so the tree should drop them as it drops a literal. Each therefore gets an
/// alias, which takes its place in the rules.
fn declare_layout_tokens(reader: &mut Reader) -> Vec<String> {
    let Some(layout) = &mut reader.additions.surroundings.layout else { return Vec::new() };
    let (tokens, mut own) = (&mut reader.spec.lexicon.tokens, Vec::new());
    for name in layout.added().filter(|it| !it.is_literal).map(|terminal| &terminal.name) {
        if !tokens.iter().any(|token| token.name.text == name.text) {
            let alias = Some(alias_of(name).text);
            tokens.push(TokenDecl { name: name.clone(), value: TokenValue::Text, alias });
            own.push(name.text.clone());
        }
    }
    layout.own_tokens.clone_from(&own);
    own
}

fn alias_of(token: &Name) -> Literal {
    Literal { text: format!("<{token}>"), ignore_case: false }
}

/// Calls `visit` on each item of the grammar and of its mapping.
fn each_item(spec: &mut Spec, mut visit: impl FnMut(&mut Item)) {
    for rule in &mut spec.grammar.rules {
        items::each_item(&mut rule.alternatives, &mut visit);
    }
    spec.mapping.rewrites.iter_mut().flat_map(|rewrite| &mut rewrite.rhs).for_each(&mut visit);
    for rule in &mut spec.mapping.abstract_rules {
        if let AbstractRhs::Items(items) = &mut rule.rhs {
            items.iter_mut().for_each(&mut visit);
        }
    }
}
