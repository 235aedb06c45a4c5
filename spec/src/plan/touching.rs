//! Turns each `~` of a grammar into a variant of a terminal beside it.
//!
//! | written | becomes | because |
//! | --- | --- | --- |
//! | `Expr ~ '(' …` | a `(` that touches the token before it | the phrase can end in any token |
//! | `'-' ~ Expr` | a `-` that touches the token after it | it can start with any |
//! | `'>' ~ '>'` | a `>` that touches a following `>`, and a plain `>` | one token of lookahead then tells this operator from `>` |
//!
//! The scanner marks a token wherever it can. A state of the parser that has no action for the
//! variant acts as on the plain terminal, so the `>>` of `List<List<T>>` closes two lists.

use std::cmp::Reverse;

use pleach_framework::Diagnostic;
use pleach_framework::scan::extras::{ANY, Variant, WITH_NO_SPACE};

use super::lr::terminal_name;
use crate::Diagnostics;
use crate::bnf::{Bnf, Build, Production, Symbol, Terminal, TerminalId, TerminalKind};

/// Takes the `~`s out of `bnf`, and gives the variants that it has got for them.
///
/// `names` are the tokens that a contextual keyword may stand for. Like a phrase, such a token can
/// be any of several terminals, so it cannot carry a variant.
pub(crate) fn resolve(
    bnf: &mut Bnf,
    names: &[TerminalId],
    diagnostics: &mut Diagnostics,
) -> Vec<Variant> {
    let is_mark =
        |kind: &TerminalKind| matches!(kind, TerminalKind::Literal(it) if it.text.is_empty());
    let Some(mark) = bnf.terminals.position(|terminal| is_mark(&terminal.kind)) else {
        return Vec::new();
    };
    // It keeps its number, as a token that nothing yields and no production has.
    bnf.terminals[mark].kind = TerminalKind::Token;
    let mut variants = Vec::new();
    let mut productions = std::mem::take(&mut bnf.productions);
    for production in productions.iter_mut().filter(|it| it.rhs.contains(&Symbol::Terminal(mark))) {
        let touches = remove_marks(production, Symbol::Terminal(mark));
        let Some(wanted) = wanted_variants(bnf, &production.rhs, &touches, names) else {
            let error = Diagnostic::error(production.span, "a `~` here has no token beside it");
            diagnostics
                .push(error.help("write it next to a token or a literal, as in `Expr ~ '('`"));
            continue;
        };
        for (place, variant) in wanted {
            let terminal = declare(bnf, &mut variants, variant);
            // The operator `'>' ~ '>'` binds as its production does, and not as `'>'`.
            let precedence = &mut bnf.terminals[terminal].precedence;
            *precedence = production.precedence.or(*precedence);
            production.rhs[place] = Symbol::Terminal(terminal);
        }
    }
    bnf.productions = productions;
    // A token can meet the demands of one rule on its left and of another on its right.
    for left in variants.clone().into_iter().filter(|it| it.touches_previous) {
        for right in variants.clone().into_iter().filter(|it| it.base == left.base) {
            declare(bnf, &mut variants, Variant { touches_previous: true, ..right });
        }
    }
    variants.sort_by_key(|variant| {
        let named = variant.followers.iter().filter(|&&follower| follower != ANY).count();
        (variant.base, Reverse((named + variant.followers.len(), variant.touches_previous)))
    });
    variants
}

/// For each variant, the terminals whose actions it may take, the closest to it first.
pub(crate) fn stand_ins(variants: &[Variant]) -> Vec<(TerminalId, Vec<TerminalId>)> {
    let stand_ins = |own: &Variant| {
        let is_implied = |other: &&Variant| {
            let mut followers = other.followers.iter().zip(own.followers.iter());
            other.base == own.base
                && (own.touches_previous || !other.touches_previous)
                && other.followers.len() <= own.followers.len()
                && followers.all(|(&wanted, &known)| wanted == ANY || wanted == known)
        };
        let implied = variants.iter().filter(is_implied).map(|other| other.terminal);
        (
            TerminalId::from_raw(own.terminal),
            implied.chain([own.base]).map(TerminalId::from_raw).collect(),
        )
    };
    variants.iter().map(stand_ins).collect()
}

/// Says for each place before, between and after the other symbols whether a `mark` stood there.
fn remove_marks(production: &mut Production, mark: Symbol) -> Vec<bool> {
    let mut touches = vec![false];
    let mut places = vec![0];
    for &symbol in &production.rhs {
        if symbol != mark {
            touches.push(false);
        }
        let place = touches.len() - 1;
        touches[place] |= symbol == mark;
        places.push(place);
    }
    production.rhs.retain(|&symbol| symbol != mark);
    production.builds.iter_mut().for_each(|build| renumber(build, &places));
    touches
}

fn renumber(build: &mut Build, places: &[usize]) {
    match build {
        Build::Take { position, .. } | Build::Marker(position) => *position = places[*position],
        Build::None => {}
        Build::Some(inner) => renumber(inner, places),
        Build::List(parts) => parts.iter_mut().for_each(|part| renumber(part, places)),
        Build::Node { fields, covers, .. } => {
            *covers = places[covers.start]..places[covers.end];
            fields.iter_mut().for_each(|field| renumber(field, places));
        }
    }
}

/// The variants that make the symbols of `rhs` touch, with their places, if terminals can carry all.
fn wanted_variants(
    bnf: &Bnf,
    rhs: &[Symbol],
    touches: &[bool],
    names: &[TerminalId],
) -> Option<Vec<(usize, Variant)>> {
    let terminal = |place: usize| match rhs.get(place) {
        Some(Symbol::Terminal(terminal)) if !names.contains(terminal) => Some(terminal.raw()),
        _ => None,
    };
    let is_literal = |place: usize| {
        terminal(place).map(|it| &bnf.terminals[TerminalId::from_raw(it)]).is_some_and(|terminal| {
            terminal.alias.is_some() || matches!(terminal.kind, TerminalKind::Literal(_))
        })
    };
    let mut wanted: Vec<(usize, Variant)> = Vec::new();
    for gap in (0..touches.len()).filter(|&gap| touches[gap]) {
        let looks_ahead = gap > 0 && (is_literal(gap - 1) || terminal(gap).is_none());
        let place = if looks_ahead { gap - 1 } else { gap };
        let base = terminal(place)?;
        // In `'>' ~ '>' ~ '='` the first token answers for all three.
        let goes_on = wanted.last().is_some_and(|(first, it)| first + it.followers.len() == place);
        if !goes_on {
            let (touches_previous, followers) = (!looks_ahead, Vec::new().into());
            wanted.push((place, Variant { base, touches_previous, followers, terminal: base }));
        }
        if looks_ahead {
            wanted.last_mut()?.1.followers.to_mut().push(terminal(gap).unwrap_or(ANY));
        }
    }
    Some(wanted)
}

/// The terminal of the variant with the demands of `wanted`, added if it is new.
fn declare(bnf: &mut Bnf, variants: &mut Vec<Variant>, wanted: Variant) -> TerminalId {
    let is_same =
        |known: &&Variant| **known == Variant { terminal: known.terminal, ..wanted.clone() };
    if let Some(known) = variants.iter().find(is_same) {
        return TerminalId::from_raw(known.terminal);
    }
    let name_of = |terminal| terminal_name(&bnf.terminals[TerminalId::from_raw(terminal)]);
    let mut sides = Vec::from_iter(wanted.touches_previous.then(|| "before it".to_owned()));
    if !wanted.followers.is_empty() {
        let shown =
            |&follower| if follower == ANY { "what follows".to_owned() } else { name_of(follower) };
        sides.push(format!(
            "before {}",
            Vec::from_iter(wanted.followers.iter().map(shown)).join(" ")
        ));
    }
    let name = format!("{}{WITH_NO_SPACE}{}", name_of(wanted.base), sides.join(" or "));
    let base = bnf.terminals[TerminalId::from_raw(wanted.base)].clone();
    let terminal =
        bnf.terminals.push(Terminal { name, alias: None, kind: TerminalKind::Token, ..base });
    variants.push(Variant { terminal: terminal.raw(), ..wanted });
    terminal
}
