//! The table-driven parser: plain LR, which forks only while a conflict is undecided.

use super::forest::{Config, Forest, Move};
use super::graph::Graph;
use super::unordered::Groups;
use super::{Action, Builder, Frame, Outcome, Phrase, Production, State, Table, ambiguity, report};
use crate::scan::{END, Lexeme, Tokens};
use crate::{Diagnostic, Span};

/// What a [`Machine`] says to a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    /// It has taken the token.
    Hungry,
    /// The token was the end of a sentence.
    Accepted,
    /// The token cannot come here, or there are too many readings to follow.
    Stuck,
}

/// A parser that is handed its tokens one by one.
pub(super) struct Machine<'a> {
    table: &'a Table<'a>,
    text: &'a str,
    stack: Vec<Frame>,
    /// The state of the top frame.
    state: State,
    /// How many frames at the bottom have stayed as they were when the stack was swapped in.
    pub(super) untouched: usize,
    /// The readings that have grown from the stack, while there is more than one.
    fork: Option<Config>,
    graph: Graph<'a>,
    forest: Forest,
    /// A report for each phrase that has two readings.
    pub(super) ambiguities: Vec<Diagnostic>,
    pub(super) groups: Groups,
    /// The rules finished since this was last emptied, if there is a token source to tell.
    pub(super) finished: Vec<(u32, Span)>,
}

impl<'a> Machine<'a> {
    pub(super) fn new(table: &'a Table<'a>, start: State, text: &'a str) -> Self {
        Machine {
            table,
            text,
            stack: vec![Frame::bottom(start)],
            state: start,
            untouched: 0,
            fork: None,
            graph: Graph::new(table),
            forest: Forest::default(),
            ambiguities: Vec::new(),
            groups: Groups::default(),
            finished: Vec::new(),
        }
    }

    /// Makes the reductions that `token` allows, and takes it.
    #[inline]
    pub(super) fn feed(&mut self, token: Lexeme, builder: &mut dyn Builder) -> Status {
        if let Some(config) = self.fork {
            return self.feed_fork(config, token, builder);
        }
        loop {
            match self.table.action(self.state, token.terminal) {
                Action::Shift(state) => {
                    self.push(state, token.span);
                    return Status::Hungry;
                }
                Action::Reduce(production) => self.reduce(production, token.span.start, builder),
                Action::Accept => return Status::Accepted,
                Action::Error => return Status::Stuck,
                Action::Split(_) => {
                    let config = self.graph.restart(&self.stack);
                    self.forest.restart(self.stack.len());
                    return self.feed_fork(config, token, builder);
                }
            }
        }
    }

    /// The outcome of a parse that has accepted all of `tokens`.
    pub(super) fn into_outcome(mut self, tokens: &mut dyn Tokens) -> Outcome {
        let mut outcome = Outcome::accepted(tokens);
        outcome.add_token_faults(self.groups.faults);
        outcome.diagnostics.append(&mut self.ambiguities);
        outcome
    }

    /// Whether it is following several readings.
    #[inline]
    pub(super) fn is_forked(&self) -> bool {
        self.fork.is_some()
    }

    /// Goes on with `stack`, which is not empty, and leaves its own there. It must not be forked.
    pub(super) fn swap_stack(&mut self, stack: &mut Vec<Frame>) {
        std::mem::swap(&mut self.stack, stack);
        self.state = self.stack[self.stack.len() - 1].state;
        self.untouched = self.stack.len();
    }

    /// The token of the text that the last one closes, if there is one and no reading is in doubt.
    pub(super) fn opener(&self, names: &[&str]) -> Option<Lexeme> {
        if self.fork.is_some() {
            return None;
        }
        self.table.items(self.state).iter().find_map(|&[production, read]| {
            let (rhs, read) = (self.table.rhs(production), read as usize);
            let place = report::opener_of(read.checked_sub(1)?, rhs, names)?;
            let span = self.stack[self.stack.len() - read + place].span;
            (!span.is_empty()).then_some(Lexeme::new(rhs[place], span))
        })
    }

    #[inline]
    fn push(&mut self, state: State, span: Span) {
        self.stack.push(Frame { state, span });
        self.state = state;
    }

    #[inline]
    fn reduce(&mut self, id: u32, next: u32, builder: &mut dyn Builder) {
        let production = self.table.production(id);
        let first = self.stack.len() - production.length as usize;
        let phrase = Phrase { frames: &self.stack[first..], next };
        if production.is(Production::UNORDERED) {
            self.groups.note(self.table, id, phrase, builder);
        }
        if !production.is(Production::PASSES) {
            builder.reduce(id, phrase);
        }
        if self.table.has_token_source && production.is(Production::NAMED) {
            self.finished.push((production.lhs, phrase.span(0..phrase.frames.len())));
        }
        let start = phrase.frames.first().map_or(next, |frame| frame.span.start);
        let end = self.stack[self.stack.len() - 1].span.end;
        let state = self.table.goto(self.stack[first - 1].state, production.lhs);
        self.stack.truncate(first);
        self.untouched = self.untouched.min(first);
        self.push(state, Span::new(start, end));
    }

    /// Follows every reading, and builds what they found once only one is left.
    #[inline(never)]
    fn feed_fork(&mut self, config: Config, token: Lexeme, builder: &mut dyn Builder) -> Status {
        let next = self.graph.parse(&self.stack, config, token, &mut self.forest);
        let Some(next) = next.filter(|_| !self.graph.is_overworked(token.span.end)) else {
            return Status::Stuck;
        };
        self.fork = Some(next);
        let Some(labels) = self.graph.only_stack(next) else { return Status::Hungry };
        self.fork = None;
        let (steps, ambiguous) = self.forest.unfold(&self.stack, &labels);
        for entry in ambiguous {
            let report = ambiguity::report(self.table, self.text, &self.stack, &self.forest, entry);
            // Two empty phrases side by side have one place, and so one message.
            if self.ambiguities.last() != Some(&report) {
                self.ambiguities.push(report);
            }
        }
        for step in steps {
            match step {
                Move::Reduce { production, next } => self.reduce(production, next, builder),
                Move::Shift(token) => {
                    for action in self.table.each_action(self.state, token.terminal) {
                        if let Action::Shift(state) = action {
                            self.push(state, token.span);
                        }
                    }
                }
            }
        }
        if token.terminal == END { Status::Accepted } else { Status::Hungry }
    }
}
