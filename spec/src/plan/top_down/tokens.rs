//! The lexicon without a scanner: each token is an expression, matched where the grammar asks.

use pleach_framework::top_down::{Expr, ExprId, MARKS, Pattern};
use pleach_framework::{Diagnostic, Span};
use regex_automata::dfa::{Automaton, StartKind, dense};
use regex_automata::nfa::thompson;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::Hir;
use rustc_hash::FxHashMap;

use super::layout::marked_tokens;
use super::table::Table;
use crate::Diagnostics;
use crate::model::surroundings::Surroundings;
use crate::model::top_down::Class;
use crate::model::{self, Continuation, Lexicon, Literal, ScanRule};
use crate::plan::scanner::{of_forbidden, of_literal, of_regex};

/// The most memory that the automaton of one token may take while it is built.
const MAX_BYTES: usize = 16 << 20;

pub(super) struct Tokens {
    /// What is dropped before each terminal, if anything is.
    pub(super) skip: Option<ExprId>,
    /// One piece of that.
    pub(super) one_skip: Option<ExprId>,
    /// What matches where nothing is skipped, if the grammar asks for that.
    pub(super) touching: Option<ExprId>,
    named: FxHashMap<String, ExprId>,
    /// The literals that layout can add, with what matches each.
    implied: FxHashMap<String, ExprId>,
    /// The tokens' automata, which tell where a keyword is only the start of a longer word.
    patterns: Vec<Pattern>,
    ignore_case: bool,
}

impl Tokens {
    pub(super) fn new(
        lexicon: &Lexicon,
        surroundings: &Surroundings,
        table: &mut Table,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let needs_scanner = (lexicon.modes.iter().map(|mode| mode.span))
            .chain(lexicon.token_source.iter().map(model::Code::span))
            .chain(lexicon.rules.iter().filter(|it| !it.actions.is_empty()).map(|it| it.span));
        if let Some(span) = needs_scanner.min() {
            let error =
                Diagnostic::error(span, "a PEG has no scanner, so no modes and no token source");
            diagnostics
                .push(error.help("each token is matched only where the grammar asks for it"));
        }
        let ignore_case = lexicon.ignore_case;
        let (skip, one_skip, touching, named, implied, patterns) = Default::default();
        let mut tokens = Tokens { skip, one_skip, touching, named, implied, patterns, ignore_case };
        let mut by_token = FxHashMap::<Option<&str>, Vec<&ScanRule>>::default();
        for rule in &lexicon.rules {
            by_token.entry(rule.token.as_ref().map(|name| &*name.text)).or_default().push(rule);
        }
        let mut skips = Vec::new();
        if let Some(rules) = by_token.get(&None) {
            skips.push(tokens.any_of(rules, surroundings, table, diagnostics));
            tokens.patterns.clear();
        }
        tokens.add_skips(skips, surroundings, table);
        let added = Vec::from_iter(surroundings.layout.iter().flat_map(|layout| layout.added()));
        for token in &lexicon.tokens {
            let name = &token.name;
            let rules = by_token.get(&Some(&*name.text)).map_or(&[][..], Vec::as_slice);
            if rules.is_empty()
                && lexicon.token_source.is_none()
                && !added.iter().any(|it| it.name.text == name.text)
            {
                diagnostics.push(Diagnostic::error(
                    name.span,
                    format!("the token `{name}` has no pattern"),
                ));
            }
            let matcher = tokens.any_of(rules, surroundings, table, diagnostics);
            tokens.named.insert(name.text.clone(), matcher);
        }
        for token in &lexicon.tokens {
            let mut matcher = tokens.named[&token.name.text];
            let mut shown = token.name.text.clone();
            if let Some(text) = &token.alias {
                shown = format!("`{text}`");
                let boundary = tokens.boundary(text, table);
                matcher = table.sequence([matcher].into_iter().chain(boundary));
            }
            tokens
                .named
                .insert(token.name.text.clone(), table.add(Expr::Named(shown.into(), matcher)));
        }
        tokens.add_marks(lexicon, surroundings, table);
        tokens
    }

    /// Makes what is dropped of the declared `skips` and the layout's continuations.
    fn add_skips(
        &mut self,
        mut skips: Vec<ExprId>,
        surroundings: &Surroundings,
        table: &mut Table,
    ) {
        let continuations = surroundings.layout.iter().flat_map(|layout| &layout.continuations);
        skips.extend(continuations.map(|text| table.text(&format!("{text}\n"), false)));
        if !skips.is_empty() {
            let one = table.choice(skips.iter().copied());
            self.one_skip = Some(one);
            let all = table.repeat(one, 0, None);
            self.skip = Some(table.add(Expr::Quiet(all)));
        }
        if surroundings.has_touching {
            let one = table.choice(skips);
            let none = table.add(Expr::Not(one));
            self.touching = Some(table.add(Expr::Named("no space here".into(), none)));
        }
    }

    /// Lets each token of the layout also match the mark that stands for it.
    fn add_marks(&mut self, lexicon: &Lexicon, surroundings: &Surroundings, table: &mut Table) {
        let added =
            surroundings.layout.iter().flat_map(|it| marked_tokens(it).into_iter().zip(MARKS));
        for (terminal, mark) in added.filter_map(|(terminal, mark)| Some((terminal?, mark))) {
            let text = &terminal.name.text;
            let token = lexicon.tokens.iter().find(|token| {
                if terminal.is_literal {
                    token.alias.as_ref() == Some(text)
                } else {
                    token.name.text == *text
                }
            });
            let written = match token {
                Some(token) => self.named[&token.name.text],
                None => self.literal(&Literal { text: text.clone(), ignore_case: false }, table),
            };
            let mark = table.text(mark, false);
            let either = table.choice([mark, written]);
            let shown = if terminal.is_literal { format!("`{text}`") } else { text.clone() };
            let matcher = table.add(Expr::Named(shown.into(), either));
            self.named.extend(token.map(|token| (token.name.text.clone(), matcher)));
            let spelling = token.map_or(Some(text), |token| token.alias.as_ref());
            self.implied.extend(spelling.map(|spelling| (spelling.clone(), matcher)));
        }
    }

    pub(super) fn named(&self, name: &str) -> Option<ExprId> {
        self.named.get(name).copied()
    }

    pub(super) fn literal(&self, literal: &Literal, table: &mut Table) -> ExprId {
        let touching = self.touching.filter(|_| literal.text.is_empty());
        if let Some(special) = touching.or_else(|| self.implied.get(&literal.text).copied()) {
            return special;
        }
        let text = table.text(&literal.text, literal.ignore_case || self.ignore_case);
        let Some(boundary) = self.boundary(&literal.text, table) else { return text };
        let whole = table.sequence([text, boundary]);
        table.add(Expr::Named(format!("`{}`", literal.text).into(), whole))
    }

    /// Keeps the token `name` from matching any of `keywords`.
    pub(super) fn reserve(&mut self, name: &str, keywords: &[Literal], table: &mut Table) {
        let Some(token) = self.named(name) else { return };
        let mut words = Vec::new();
        for Literal { text, ignore_case } in keywords {
            let word = table.text(text, *ignore_case || self.ignore_case);
            let end = self.end_of_word(text, table);
            words.push(table.sequence([word].into_iter().chain(end)));
        }
        let any_keyword = table.choice(words);
        let matcher = table.except(token, any_keyword);
        self.named.insert(name.to_owned(), table.add(Expr::Named(name.to_owned().into(), matcher)));
    }

    /// What keeps the word `text` from matching the start of a longer token. Where blanks are
    /// skipped, the grammar has no way to say so itself.
    fn boundary(&self, text: &str, table: &mut Table) -> Option<ExprId> {
        self.skip?;
        self.end_of_word(text, table)
    }

    /// What holds after `text` unless a token could go on, if one can.
    fn end_of_word(&self, text: &str, table: &mut Table) -> Option<ExprId> {
        text.chars().last().filter(|&last| last.is_alphanumeric() || last == '_')?;
        let wider: Vec<_> = self.patterns.iter().filter(|pattern| pattern.matches(text)).collect();
        let goes_on = |next: char| wider.iter().any(|it| it.matches(&format!("{text}{next}")));
        let ascii = ('\0'..='\x7f').filter(|&next| goes_on(next));
        let mut ranges: Vec<(u32, u32)> = ascii.map(|next| (next.into(), next.into())).collect();
        if goes_on('é') {
            ranges.extend([(0xc0, 0x167f), (0x1681, 0x1fff), (0x3040, char::MAX.into())]);
        }
        if ranges.is_empty() {
            return None;
        }
        let next =
            table.class(&Class { ranges, negated: false, text: "more of a word".to_owned() });
        Some(table.add(Expr::Not(next)))
    }

    /// The rules with a continuation or a guard in order, or else the longest match of the others.
    fn any_of(
        &mut self,
        rules: &[&ScanRule],
        surroundings: &Surroundings,
        table: &mut Table,
        diagnostics: &mut Diagnostics,
    ) -> ExprId {
        let (mut choices, mut plain) = (Vec::new(), Vec::new());
        for rule in rules {
            let head = match &rule.pattern {
                model::Pattern::Regex(code) => of_regex(code, diagnostics),
                model::Pattern::Literal(Literal { text, ignore_case }) => {
                    let ignore_case = *ignore_case || self.ignore_case;
                    Some(of_literal(&Literal { text: text.clone(), ignore_case }))
                }
            };
            let Some(head) = head else { continue };
            if head.properties().minimum_len() == Some(0) {
                diagnostics
                    .push(Diagnostic::error(rule.span, "this pattern matches the empty text"));
            }
            let guard = (surroundings.forbidden_after(rule.span))
                .and_then(|forbidden| of_forbidden(forbidden, rule.span, diagnostics))
                .and_then(|forbidden| automaton(&forbidden, rule.span, diagnostics))
                .map(|forbidden| table.add(Expr::Pattern(forbidden)))
                .map(|forbidden| table.add(Expr::Not(forbidden)));
            let rest = match &rule.continuation {
                None if guard.is_some() => None,
                None => {
                    plain.push(head);
                    continue;
                }
                Some(Continuation::Until { open, close }) => {
                    Some(until(open.as_deref(), close, table))
                }
                Some(Continuation::Regex(code)) => (of_regex(code, diagnostics))
                    .and_then(|rest| automaton(&rest, rule.span, diagnostics))
                    .map(|rest| table.add(Expr::Pattern(rest))),
            };
            let head =
                automaton(&head, rule.span, diagnostics).map(|it| table.add(Expr::Pattern(it)));
            choices.push(table.sequence(head.into_iter().chain(guard).chain(rest)));
        }
        if !plain.is_empty()
            && let Some(pattern) = automaton(&Hir::alternation(plain), rules[0].span, diagnostics)
        {
            self.patterns.push(pattern.clone());
            choices.push(table.add(Expr::Pattern(pattern)));
        }
        table.choice(choices)
    }
}

/// Everything up to and including `close`, with levels inside that start at `open`.
fn until(open: Option<&str>, close: &str, table: &mut Table) -> ExprId {
    let rule = table.declare(&format!("up to {close:?}"), None);
    let (close, any) = (table.text(close, false), table.class(&Class::any()));
    let mut plain = any;
    if let Some(open) = open {
        let open = table.text(open, false);
        let (inner, other) = (table.sequence([open, rule]), table.except(any, open));
        plain = table.choice([inner, other]);
    }
    let one = table.except(plain, close);
    let all = table.repeat(one, 0, None);
    let body = table.sequence([all, close]);
    table.define(rule, body);
    rule
}

fn automaton(expression: &Hir, span: Span, diagnostics: &mut Diagnostics) -> Option<Pattern> {
    let pattern = determinize(expression);
    if pattern.is_none() {
        let error = Diagnostic::error(span, "the automaton of this pattern is too large");
        let limit = format!("the limits are {} states and {} MiB", u16::MAX, MAX_BYTES >> 20);
        diagnostics.push(error.note(limit).help("lower its counts, or write it as rules"));
    }
    pattern
}

fn determinize(expression: &Hir) -> Option<Pattern> {
    let config = thompson::Config::new()
        .which_captures(thompson::WhichCaptures::None)
        .nfa_size_limit(Some(MAX_BYTES));
    let nfa = thompson::Compiler::new().configure(config).build_from_hir(expression).ok()?;
    let config = dense::Config::new()
        .match_kind(MatchKind::All)
        .start_kind(StartKind::Anchored)
        .accelerate(false)
        .determinize_size_limit(Some(MAX_BYTES))
        .dfa_size_limit(Some(MAX_BYTES));
    let dfa = dense::Builder::new().configure(config).build_from_nfa(&nfa).ok()?;
    let classes = dfa.byte_classes();
    let bytes: Vec<u8> = classes.representatives(..=255).filter_map(|unit| unit.as_u8()).collect();
    let start = dfa.start_state(&start::Config::new().anchored(Anchored::Yes)).ok()?;

    let mut states = indexmap::IndexSet::from([start]);
    let (mut next, mut accepts) = (vec![0; bytes.len()], vec![false]);
    while let Some(&state) = states.get_index(accepts.len() - 1) {
        // This DFA tells of a match one step late.
        accepts.push(dfa.is_match_state(dfa.next_eoi_state(state)));
        for &byte in &bytes {
            let target = dfa.next_state(state, byte);
            let number =
                if dfa.is_dead_state(target) { 0 } else { states.insert_full(target).0 + 1 };
            next.push(u16::try_from(number).ok()?);
        }
    }
    let columns = (0..=255).map(|byte| classes.get(byte)).collect();
    Some(Pattern { columns, next: next.into(), accepts: accepts.into() })
}
