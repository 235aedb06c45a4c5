//! The declarations of a text: for each definition, the phrase that declares it.
//!
//! That is the smallest phrase that holds more than the name. Several names may share one:
//!
//! ```text
//! x, y: INTEGER         `y` follows a comma, so it stands beside `x`
//! enum E { A, B }       `A` does not, so it is a part of `E`, and so is `B` beside it
//! ```

use super::analysis::Analysis;
use super::syntax::Syntax;
use super::{comments, kinds};
use crate::Span;
use crate::names::NameKind;

/// How many characters of a declaration a hover shows.
const MAX_HEADLINE: usize = 160;
/// A name further into the text than this many tokens does not name the whole text.
const MAX_TOKENS_BEFORE_TITLE: usize = 2;

#[derive(Debug)]
pub(super) struct Declaration {
    pub name: Span,
    pub extent: Span,
    pub kind: NameKind,
    /// The place in the outline of the declaration around it.
    pub parent: Option<usize>,
}

/// In the order of their names.
pub(super) fn declarations(text: &str, syntax: &Syntax, analysis: &Analysis) -> Vec<Declaration> {
    let mut outline = Vec::<Declaration>::new();
    // The phrase of the last name, and whether that name declared all of it.
    let mut last: Option<(Span, Span, bool)> = None;
    for name in analysis.definitions() {
        let phrase = declaring_phrase(syntax, name.span);
        let declares_all = match last.filter(|(_, last_phrase, _)| *last_phrase == phrase) {
            Some((last_name, _, declared_all)) => {
                let between = syntax.tokens_in(Span::new(last_name.end, name.span.start));
                declared_all
                    && matches!(between, [it] if matches!(&text[it.span.range()], "," | "."))
            }
            None => true,
        };
        last = Some((name.span, phrase, declares_all));
        let extent = if declares_all { phrase } else { name.span };
        outline.push(Declaration {
            name: name.span,
            extent,
            kind: NameKind::Variable,
            parent: None,
        });
    }
    link_parents(&mut outline);
    for (index, name) in analysis.definitions().enumerate() {
        let Declaration { extent, parent, .. } = outline[index];
        let by_place = || kinds::member_of(outline[parent?].kind);
        let guess = || kind_by_words(text, syntax, name.span, extent).or_else(by_place);
        outline[index].kind = name.kind.unwrap_or_else(|| kinds::reconcile(guess(), name.nature));
    }
    outline
}

fn declaring_phrase(syntax: &Syntax, name: Span) -> Span {
    let mut larger = syntax.enclosing(name).filter(|phrase| phrase.span != name && !phrase.is_list);
    let is_about_name = |phrase: &Span| {
        let is_whole_text = syntax.phrases.first().is_some_and(|root| root.span == *phrase);
        let before = syntax.tokens_in(Span::new(phrase.start, name.start));
        !is_whole_text || before.len() <= MAX_TOKENS_BEFORE_TITLE
    };
    larger.next().map(|phrase| phrase.span).filter(is_about_name).unwrap_or(name)
}

/// Asks the rules from the name up to its declaration, and then the keywords before the name.
fn kind_by_words(text: &str, syntax: &Syntax, name: Span, extent: Span) -> Option<NameKind> {
    let phrases = syntax.enclosing(name).take_while(|phrase| extent.contains(phrase.span));
    let before = syntax.tokens_in(Span::new(extent.start, name.start)).iter();
    let keywords = before.filter(|token| token.is_literal).map(|token| &text[token.span.range()]);
    phrases.map(|phrase| phrase.rule).chain(keywords).find_map(kinds::suggested_by)
}

fn link_parents(outline: &mut [Declaration]) {
    // A name may follow the declarations inside its own, as in `struct { … } name`.
    let mut order = Vec::from_iter(0..outline.len());
    order.sort_by_key(|&it| (outline[it].extent.start, std::cmp::Reverse(outline[it].extent.end)));
    let mut open = Vec::<usize>::new();
    for index in order {
        let extent = outline[index].extent;
        let is_around = |outer: Span| outer.contains(extent) && outer != extent;
        while open.pop_if(|outer| !is_around(outline[*outer].extent)).is_some() {}
        outline[index].parent = open.last().copied();
        open.push(index);
    }
}

impl Declaration {
    /// Its first line, up to its body.
    pub(super) fn headline(&self, text: &str) -> String {
        let (before, after) =
            text[self.extent.range()].split_at((self.name.end - self.extent.start) as usize);
        let before = before.rsplit('\n').next().unwrap_or_default();
        let line = [before, after.split(['\n', '{']).next().unwrap_or_default()].concat();
        let shown = line.trim().trim_end_matches([';', '[', '(', ' ']);
        shown.chars().take(MAX_HEADLINE).collect()
    }

    /// What the comment just above it says, or else the one after it on its line.
    pub(super) fn documentation(&self, text: &str, syntax: &Syntax, outline: &[Self]) -> String {
        let breaks =
            |from: u32, to: u32| text[from as usize..to as usize].matches('\n').take(2).count();
        let (start, end) = (self.extent.start, self.extent.end);
        // Of the declarations in one line, what stands above is about the first, and what stands
        // beside it about the last that is no part of another.
        let place = outline.partition_point(|other| other.name < self.name);
        let shares_line = |other: &&Self| {
            breaks(other.name.start.min(self.name.start), other.name.start.max(self.name.start))
                == 0
        };
        let mut earlier = outline[..place].iter().rev().take_while(shares_line);
        let is_first = earlier.all(|other| other.extent == self.extent);
        let mut later = outline[place..].iter().take_while(shares_line);
        let is_last = later.all(|other| self.extent.contains(other.extent))
            && self.parent.is_none_or(|parent| !shares_line(&&outline[parent]));
        let all = &syntax.comments;
        let above = all[..all.partition_point(|comment| comment.span.end <= start)].last();
        let above = above.filter(|comment| {
            let line_before = text[comment.span.end as usize..start as usize].split('\n').next();
            let is_followed = line_before.is_some_and(|rest| !rest.trim().is_empty());
            is_first && !comment.is_trailing && !is_followed && breaks(comment.span.end, start) <= 1
        });
        let beside = all.get(all.partition_point(|comment| comment.span.start < end));
        let beside =
            beside.filter(|comment| is_last && breaks(self.name.end, comment.span.start) == 0);
        above.or(beside).map(|it| comments::prose(&text[it.span.range()])).unwrap_or_default()
    }
}
