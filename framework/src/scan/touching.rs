//! Gives a token another terminal where it touches its neighbours as the grammar asks.
//!
//! For the rules `'>' ~ '>'` and `Expr ~ '('`, the text `f(a >> b > > c)` has two such tokens: the
//! `(`, and the first `>`. A parser that has no use for a variant takes it as the plain token.

use super::extras::{ANY, Variant};
use super::{END, Lexeme};

#[derive(Debug)]
pub(super) struct Touching<'t> {
    /// For each terminal, its variants.
    variants: Vec<&'t [Variant]>,
    /// The end of the last token that had text.
    last_end: Option<u32>,
}

impl<'t> Touching<'t> {
    pub(super) fn new(all: &'t [Variant]) -> Self {
        let mut variants: Vec<&[Variant]> = Vec::new();
        for family in all.chunk_by(|a, b| a.base == b.base) {
            variants.resize(family[0].base as usize, &[]);
            variants.push(family);
        }
        Touching { variants, last_end: None }
    }

    /// Decides on as many `tokens` as it can without seeing more, and says how many that is.
    pub(super) fn mark(&mut self, tokens: &mut [Lexeme]) -> usize {
        if self.variants.is_empty() {
            return tokens.len();
        }
        let has_ended = tokens.last().is_some_and(|last| last.terminal == END);
        for place in 0..tokens.len() {
            let token = tokens[place];
            if token.span.is_empty() {
                continue;
            }
            let variants = self.variants.get(token.terminal as usize).copied().unwrap_or_default();
            for variant in variants {
                if place + variant.followers.len() >= tokens.len() && !has_ended {
                    return place;
                }
                if self.applies(variant, &tokens[place..]) {
                    tokens[place].terminal = variant.terminal;
                    break;
                }
            }
            self.last_end = Some(token.span.end);
        }
        tokens.len()
    }

    /// Whether the first of `tokens` is `variant`.
    fn applies(&self, variant: &Variant, tokens: &[Lexeme]) -> bool {
        let follows = |(pair, &wanted): (&[Lexeme], _)| {
            let touches = pair[0].span.end == pair[1].span.start && !pair[1].span.is_empty();
            touches && (wanted == ANY || wanted == pair[1].terminal)
        };
        (!variant.touches_previous || self.last_end == Some(tokens[0].span.start))
            && variant.followers.len() < tokens.len()
            && tokens.windows(2).zip(variant.followers.iter()).all(follows)
    }
}
