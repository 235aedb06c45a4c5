//! Gathers the grammar's literals and the lexicon's rules, and resolves their names.

use indexmap::IndexSet;
use pleach_framework::scan::extras::CONTINUATION;
use pleach_framework::scan::{self, Action, Rule};
use pleach_framework::{Diagnostic, Span};
use regex_syntax::hir::Hir;
use rustc_hash::FxHashMap;

use super::pattern;
use crate::bnf::{Bnf, TerminalId, TerminalKind};
use crate::model::surroundings::Surroundings;
use crate::model::{Continuation, Lexicon, Literal, Name, Pattern, ScanAction, ScanRule};
use crate::{Diagnostics, suggest};

/// The most rules, literals included, and so the most modes and events that matter.
const MAX_RULES: usize = 30_000;

/// What an action calls the mode in which scanning starts.
const INITIAL: &str = "initial";

/// Something that the scanner may match.
pub(super) struct Candidate {
    pub(super) rule: Rule,
    /// Its token's name, or `skip`.
    pub(super) name: String,
    pub(super) mode: u16,
    /// What competes for the longest match.
    pub(super) head: Hir,
    /// What competes at the start of a line instead, if that differs.
    pub(super) line_head: Option<Hir>,
    /// What must not follow the head.
    pub(super) forbidden: Option<Hir>,
    /// What must follow once it has won.
    pub(super) tail: Option<Hir>,
    pub(super) literal: Option<Literal>,
    /// Whether it is looked up after a match and so is not in the automaton.
    pub(super) is_keyword: bool,
    /// Whether it is one of the [`Lexicon::fallbacks`].
    pub(super) is_fallback: bool,
    pub(super) span: Span,
}

pub(super) struct Rules {
    /// In order of priority; a candidate's place here is its rule's number.
    pub(super) candidates: Vec<Candidate>,
    pub(super) modes: IndexSet<String>,
    pub(super) events: IndexSet<String>,
}

/// Leaves out the rules that have faults, so that the others can still be checked.
pub(super) fn resolve(
    lexicon: &Lexicon,
    surroundings: &Surroundings,
    bnf: &Bnf,
    diagnostics: &mut Diagnostics,
) -> Option<Rules> {
    let actions: usize = lexicon.rules.iter().map(|rule| rule.actions.len()).sum();
    let sizes = [lexicon.rules.len() + bnf.terminals.len(), lexicon.modes.len(), actions];
    if sizes.iter().any(|&size| size > MAX_RULES) {
        let last = lexicon.rules.last().map(|rule| rule.span);
        let span = last.or(bnf.terminals.last().map(|terminal| terminal.span)).unwrap_or_default();
        let message = format!("the scanner has more than {MAX_RULES} tokens, modes or actions");
        diagnostics.push(Diagnostic::error(span, message));
        return None;
    }
    let names = lexicon.modes.iter().map(|mode| mode.text.clone());
    let mut resolver = Resolver {
        lexicon,
        surroundings,
        tokens: (bnf.terminals.iter_enumerated())
            .filter(|(_, terminal)| terminal.kind == TerminalKind::Token)
            .map(|(id, terminal)| (terminal.name.as_str(), id))
            .collect(),
        modes: std::iter::once(INITIAL.to_owned()).chain(names).collect(),
        events: IndexSet::new(),
        diagnostics,
    };
    let mut candidates = Vec::new();
    for (id, terminal) in bnf.terminals.iter_enumerated() {
        if let TerminalKind::Literal(literal) = &terminal.kind {
            let rule = Rule::plain(Some(id.raw()));
            candidates.extend(resolver.literal(literal, rule, &terminal.name, terminal.span));
        }
    }
    for Name { text, span } in surroundings.layout.iter().flat_map(|layout| &layout.continuations) {
        let literal = Literal { text: format!("{text}\n"), ignore_case: false };
        let rule = Rule::plain(Some(CONTINUATION));
        candidates.extend(resolver.literal(&literal, rule, "continuation", *span));
    }
    // Of `'a'` and `'a'i`, both can win only if the exact one comes first.
    candidates.sort_by_key(|it| it.literal.as_ref().is_some_and(|literal| literal.ignore_case));
    candidates.extend(lexicon.rules.iter().enumerate().filter_map(|(place, rule)| {
        Some(Candidate { is_fallback: lexicon.fallbacks.contains(&place), ..resolver.rule(rule)? })
    }));
    candidates.sort_by_key(|candidate| candidate.literal.is_none());
    Some(Rules { candidates, modes: resolver.modes, events: resolver.events })
}

struct Resolver<'a> {
    lexicon: &'a Lexicon,
    surroundings: &'a Surroundings,
    tokens: FxHashMap<&'a str, TerminalId>,
    modes: IndexSet<String>,
    events: IndexSet<String>,
    diagnostics: &'a mut Diagnostics,
}

impl Resolver<'_> {
    fn literal(
        &mut self,
        literal: &Literal,
        rule: Rule,
        name: &str,
        span: Span,
    ) -> Option<Candidate> {
        if literal.text.len() > pattern::MAX_LENGTH {
            let message = format!("this literal is longer than {} bytes", pattern::MAX_LENGTH);
            self.diagnostics.push(Diagnostic::error(Span::at(span.start), message));
            return None;
        }
        let ignore_case = literal.ignore_case || self.lexicon.ignore_case;
        let literal = Literal { text: literal.text.clone(), ignore_case };
        let head = pattern::of_literal(&literal);
        Some(Candidate { literal: Some(literal), ..Candidate::new(head, rule, name, span) })
    }

    fn rule(&mut self, declared: &ScanRule) -> Option<Candidate> {
        let errors = self.diagnostics.error_count();
        let mut rule = Rule::plain(declared.token.as_ref().and_then(|name| self.token(name)));
        rule.actions = declared.actions.iter().map(|action| self.action(action)).collect();
        let mode = declared.mode.as_ref().map_or(0, |name| self.mode(name));
        let mut tail = None;
        match &declared.continuation {
            None => {}
            Some(Continuation::Regex(code)) => tail = pattern::of_regex(code, self.diagnostics),
            Some(Continuation::Until { open, close }) => {
                rule.continuation = Some(self.until(open.as_deref(), close, declared.span));
            }
        }
        let name = declared.token.as_ref().map_or("skip", |name| &name.text);
        let candidate = match &declared.pattern {
            Pattern::Literal(literal) => self.literal(literal, rule, name, declared.span)?,
            Pattern::Regex(code) => {
                let head = pattern::of_anchored_regex(code, self.diagnostics)?;
                Candidate::new(head, rule, name, declared.span)
            }
        };
        let forbidden = (self.surroundings.forbidden_after(declared.span))
            .and_then(|it| pattern::of_forbidden(it, declared.span, self.diagnostics));
        let candidate = Candidate { mode, tail, forbidden, ..candidate };
        (self.diagnostics.error_count() == errors).then_some(candidate)
    }

    fn until(&mut self, open: Option<&str>, close: &str, span: Span) -> scan::Continuation {
        if close.is_empty() || open == Some("") {
            self.diagnostics.push(Diagnostic::error(span, "a delimiter cannot be empty"));
        } else if open == Some(close) {
            let error =
                Diagnostic::error(span, "text that one delimiter opens and closes cannot nest");
            self.diagnostics.push(error.help("use `delimited`"));
        }
        let owned = |text: &str| text.to_owned().into();
        scan::Continuation::Until { open: open.map(owned), close: owned(close) }
    }

    fn action(&mut self, action: &ScanAction) -> Action {
        match action {
            ScanAction::Push(mode) => Action::Push(self.mode(mode)),
            ScanAction::Pop => Action::Pop,
            ScanAction::Event(name) => {
                Action::Event(self.events.insert_full(name.text.clone()).0 as u16)
            }
        }
    }

    fn token(&mut self, name: &Name) -> Option<scan::Terminal> {
        let found = self.tokens.get(name.text.as_str()).map(|id| id.raw());
        if found.is_none() {
            let known = self.lexicon.tokens.iter().map(|token| token.name.text.as_str());
            let error = Diagnostic::error(name.span, format!("there is no token `{name}`"));
            self.diagnostics.push(error.maybe_help(suggest(&name.text, known)));
        }
        found
    }

    fn mode(&mut self, name: &Name) -> u16 {
        let found = self.modes.get_index_of(&name.text);
        if found.is_none() {
            let help = suggest(&name.text, self.modes.iter().map(String::as_str))
                .unwrap_or_else(|| format!("the mode in which scanning starts is `{INITIAL}`"));
            let error = Diagnostic::error(name.span, format!("there is no mode `{name}`"));
            self.diagnostics.push(error.help(help));
        }
        found.unwrap_or(0) as u16
    }
}

impl Candidate {
    fn new(head: Hir, rule: Rule, name: &str, span: Span) -> Self {
        let name = name.to_owned();
        let (head, line_head) = if head.properties().look_set().is_empty() {
            (head, None)
        } else {
            (pattern::placed(&head, false), Some(pattern::placed(&head, true)))
        };
        Candidate {
            rule,
            name,
            mode: 0,
            head,
            line_head,
            forbidden: None,
            tail: None,
            literal: None,
            is_keyword: false,
            is_fallback: false,
            span,
        }
    }

    /// How a message calls it.
    pub(super) fn title(&self) -> String {
        match self.rule.terminal {
            None => "this skip".to_owned(),
            Some(_) if self.name.starts_with('\'') => format!("the literal {}", self.name),
            Some(_) => format!("the token `{}`", self.name),
        }
    }
}
