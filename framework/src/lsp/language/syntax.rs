//! The tokens, phrases and comments of a text, as its parser sees them.

use std::cmp::Reverse;

use super::comments::{self, Comment};
use crate::Span;

/// No answer follows more enclosing phrases than this.
pub(super) const MAX_NESTING: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub span: Span,
    /// Whether the grammar spells it out, as it does a keyword or a sign.
    pub is_literal: bool,
}

/// What one production has matched.
#[derive(Clone, Copy, Debug)]
pub(super) struct Phrase {
    pub span: Span,
    /// The name of its rule; empty for a group or a repetition inside a rule.
    pub rule: &'static str,
    /// Whether it begins with a shorter phrase of the same rule, as `a, b, c` does.
    pub is_list: bool,
    /// Whether its first token is its own, and not that of a phrase inside it.
    pub owns_start: bool,
    pub owns_end: bool,
    parent: Option<u32>,
}

/// A phrase as a parser reports it.
pub(super) struct Reduction {
    pub span: Span,
    pub rule: &'static str,
    /// Tells the rules apart, also those without a name.
    pub rule_number: u32,
}

#[derive(Debug, Default)]
pub(super) struct Syntax {
    /// In the order of the text. None is empty.
    pub tokens: Vec<Token>,
    /// Each before those inside it. None is empty.
    pub phrases: Vec<Phrase>,
    pub comments: Vec<Comment>,
}

impl Syntax {
    /// Each of `reductions` comes after those inside it.
    pub(super) fn new(text: &str, mut tokens: Vec<Token>, reductions: Vec<Reduction>) -> Self {
        // A token source may hand over its tokens in any order, and make some up.
        tokens.retain(|token| text.get(token.span.range()).is_some_and(|it| !it.trim().is_empty()));
        tokens.sort_by_key(|token| token.span);
        tokens.dedup_by(|later, earlier| later.span.start < earlier.span.end);
        let comments = comments::between(text, tokens.iter().map(|token| token.span));
        let phrases = nest(reductions, &tokens);
        Syntax { tokens, phrases, comments }
    }

    /// The tokens that lie within `span`.
    pub(super) fn tokens_in(&self, span: Span) -> &[Token] {
        within(&self.tokens, span)
    }

    /// The token that the cursor touches at `offset`; of two, the one after it.
    pub(super) fn token_at(&self, offset: u32) -> Option<Token> {
        let started = self.tokens.partition_point(|token| token.span.start <= offset);
        self.tokens[..started].last().copied().filter(|token| offset <= token.span.end)
    }

    /// The phrases that contain `span`, the innermost first.
    pub(super) fn enclosing(&self, span: Span) -> impl Iterator<Item = &Phrase> {
        // Every phrase that contains it also contains the last one that starts no later.
        let started = self.phrases.partition_point(|phrase| phrase.span.start <= span.start);
        let parent = |phrase: &&Phrase| phrase.parent.map(|index| &self.phrases[index as usize]);
        let upwards = std::iter::successors(self.phrases[..started].last(), parent);
        upwards.filter(move |phrase| phrase.span.contains(span)).take(MAX_NESTING)
    }
}

fn within(tokens: &[Token], span: Span) -> &[Token] {
    let rest = &tokens[tokens.partition_point(|token| token.span.start < span.start)..];
    &rest[..rest.partition_point(|token| token.span.end <= span.end)]
}

/// Links each phrase to the one around it. A repetition is left out, as it is no thing to a user.
fn nest(mut reductions: Vec<Reduction>, tokens: &[Token]) -> Vec<Phrase> {
    // Line ends and indentation may be tokens, but a phrase is not seen to reach that far.
    reductions.retain_mut(|reduction| {
        let inside = within(tokens, reduction.span);
        let ends = inside.first().zip(inside.last());
        ends.map(|(first, last)| reduction.span = first.span.to(last.span)).is_some()
    });
    // Of two phrases with one span the later is the outer, and the sort keeps their order.
    reductions.reverse();
    reductions.sort_by_key(|reduction| (reduction.span.start, Reverse(reduction.span.end)));

    /// A phrase whose end has not been passed, and its place among the phrases if it has one.
    struct Open {
        span: Span,
        kept: Option<u32>,
        /// The innermost kept phrase that contains it or is it.
        nearest: Option<u32>,
    }
    let (mut phrases, mut open) = (Vec::<Phrase>::new(), Vec::<Open>::new());
    for (index, &Reduction { span, rule, rule_number }) in reductions.iter().enumerate() {
        while open.pop_if(|outer| !outer.span.contains(span)).is_some() {}
        if let Some(outer) = open.last().and_then(|outer| outer.kept) {
            let outer = &mut phrases[outer as usize];
            outer.owns_start &= outer.span.start < span.start;
            outer.owns_end &= span.end < outer.span.end;
        }
        let parent = open.last().and_then(|outer| outer.nearest);
        let is_list = (reductions.get(index + 1))
            .is_some_and(|next| next.span.start == span.start && next.rule_number == rule_number);
        let kept = (!is_list || !rule.is_empty()).then(|| {
            phrases.push(Phrase { span, rule, is_list, owns_start: true, owns_end: true, parent });
            phrases.len() as u32 - 1
        });
        open.push(Open { span, kept, nearest: kept.or(parent) });
    }
    phrases
}
