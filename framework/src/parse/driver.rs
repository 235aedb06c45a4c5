//! The tuned loop over a packed [`Table`], for grammars of any size.
//!
//! It does what a [`Machine`] does while one action is possible, with its stack in local variables
//! and no step that it can spare. At a conflict, or a member of an unordered group, it lends the
//! stack to a machine, and takes it back once a single reading is left.

use super::chains::{self, Chains};
use super::machine::{Machine, Status};
use super::moves::{Lookup, NextMove};
use super::{Builder, Ended, Frame, Move, Moves, Outcome, Phrase, Production, State, Table};
use crate::Span;
use crate::scan::{Lexeme, Tokens};

/// How many unused frames the stack gets at a time.
const SPARE_FRAMES: usize = 32;

/// A parser that takes correct text at full speed, and gives up at the first syntax error.
pub struct Driver<'a> {
    table: &'a Table<'a>,
    moves: Moves<'a>,
    /// The first `height` are the stack, and the others are spare. While readings are
    /// followed side by side, the machine has them.
    frames: Vec<Frame>,
    /// For each frame, where the gotos of its state start.
    first_gotos: Vec<u32>,
    height: usize,
    chains: Box<Chains>,
    machine: Machine<'a>,
    status: Status,
}

/// Why the tuned loop has not taken a token.
enum Stop {
    StackIsFull,
    NeedsMachine,
}

impl<'a> Driver<'a> {
    /// A parser of `text` in the state `start`.
    pub fn new(table: &'a Table<'a>, moves: Moves<'a>, start: State, text: &'a str) -> Self {
        let (frames, first_gotos) = (vec![Frame::bottom(start)], Vec::new());
        let machine = Machine::new(table, start, text);
        let (chains, status) = (Chains::new(), Status::Hungry);
        let mut driver =
            Driver { table, moves, frames, first_gotos, height: 0, chains, machine, status };
        driver.adopt_frames(0);
        driver
    }

    /// Takes `tokens`, and says whether it wants more.
    #[inline(never)]
    pub fn take(&mut self, tokens: &[Lexeme], builder: &mut dyn Builder) -> bool {
        self.take_all::<false>(tokens, builder)
    }

    /// Takes all of `tokens`, which hear of each rule that a token has ended before they yield the
    /// next one.
    pub(super) fn take_and_tell(&mut self, tokens: &mut impl Tokens, builder: &mut dyn Builder) {
        let names = self.table.names();
        let rules = &names[self.table.terminals as usize..];
        loop {
            let wants_more = self.take_all::<true>(&[tokens.next()], builder);
            // The rules that a refused token seemed to end are not ended.
            if self.status != Status::Stuck {
                for &(rule, span) in &self.machine.finished {
                    tokens.reduced(rules[rule as usize], span);
                }
                self.machine.finished.clear();
            }
            if !wants_more {
                return;
            }
        }
    }

    /// How the parse has ended, unless it has met a syntax error.
    pub fn finish(self, tokens: &mut dyn Tokens) -> Option<Outcome> {
        (self.status == Status::Accepted).then(|| self.machine.into_outcome(tokens))
    }

    #[inline(always)]
    fn take_all<const TELLS: bool>(
        &mut self,
        mut tokens: &[Lexeme],
        builder: &mut dyn Builder,
    ) -> bool {
        while !tokens.is_empty() {
            let stop = if self.machine.is_forked() {
                Some(Stop::NeedsMachine)
            } else {
                self.run::<TELLS>(&mut tokens, builder)
            };
            match stop {
                None => {}
                Some(Stop::StackIsFull) => self.add_spare_frames(),
                Some(Stop::NeedsMachine) => {
                    let [token, rest @ ..] = tokens else { break };
                    tokens = rest;
                    self.lend_stack(*token, builder);
                    if self.status != Status::Hungry {
                        return false;
                    }
                }
            }
        }
        true
    }

    /// Takes `tokens` from the front for as long as it can. It may stop between two reductions.
    #[inline(always)]
    fn run<const TELLS: bool>(
        &mut self,
        tokens: &mut &[Lexeme],
        builder: &mut dyn Builder,
    ) -> Option<Stop> {
        let (frames, mut height, mut rest) = (&mut self.frames[..], self.height, *tokens);
        let first_gotos = &mut self.first_gotos[..frames.len()];
        let lookup = Lookup::new(self.table, self.moves);
        let mut top = lookup.state(frames[height - 1].state);
        let stop = 'tokens: loop {
            let [token, later @ ..] = rest else { break None };
            let (terminal, next) = (token.terminal, token.span.start);
            if terminal >= self.table.terminals {
                break Some(Stop::NeedsMachine);
            }
            let mut step = lookup.step(top, terminal);
            loop {
                let Some(above) = frames.get_mut(height) else {
                    break 'tokens Some(Stop::StackIsFull);
                };
                let mut state;
                match step {
                    NextMove::Shift(state) => {
                        top = lookup.state(state);
                        *above = Frame { state, span: token.span };
                        first_gotos[height] = top.first_goto();
                        height += 1;
                        break;
                    }
                    // Most reductions have one symbol, and follow each other. Only the state on
                    // top changes then, and only the last of those is stored.
                    NextMove::Reduce(mut reduction) if reduction.length() == 1 => {
                        let phrase = Phrase { frames: &frames[height - 1..height], next };
                        let (mut ended, below) = (Ended::new(0, phrase), first_gotos[height - 2]);
                        loop {
                            let lhs = reduction.lhs();
                            // A token source must hear of each rule in a chain.
                            state = if !TELLS && reduction.is_chain() {
                                let below_state = || frames[height - 2].state;
                                let follow =
                                    || chains::follow(self.table, below_state(), lhs, terminal);
                                self.chains.end(below + lhs, terminal, follow)
                            } else {
                                ended.production = reduction.production();
                                end::<TELLS>(reduction, &ended, builder, &mut self.machine);
                                lookup.goto(below, lhs)
                            };
                            top = lookup.state(state);
                            step = lookup.step(top, terminal);
                            match step {
                                NextMove::Reduce(further) if further.length() == 1 => {
                                    reduction = further
                                }
                                _ => break,
                            }
                        }
                    }
                    NextMove::Reduce(reduction) if !reduction.needs_machine() => {
                        // An empty phrase starts where the token does.
                        above.span.start = next;
                        let first = height - reduction.length();
                        state = lookup.goto(first_gotos[first - 1], reduction.lhs());
                        let (start, last) = (frames[first].span.start, frames[height - 1].span.end);
                        let ended = Ended {
                            production: reduction.production(),
                            span: Span::new(start, last.max(start)),
                            phrase: Phrase { frames: &frames[first..height], next },
                        };
                        end::<TELLS>(reduction, &ended, builder, &mut self.machine);
                        (frames[first].span.end, height) = (last, first + 1);
                        top = lookup.state(state);
                        step = lookup.step(top, terminal);
                    }
                    _ => break 'tokens Some(Stop::NeedsMachine),
                }
                (frames[height - 1].state, first_gotos[height - 1]) = (state, top.first_goto());
            }
            rest = later;
        };
        (self.height, *tokens) = (height, rest);
        stop
    }

    /// Goes on with `frames` as the whole stack, of which so many are as it last had them.
    #[cold]
    fn adopt_frames(&mut self, untouched: usize) {
        let lookup = Lookup::new(self.table, self.moves);
        let first_goto = |frame: &Frame| lookup.state(frame.state).first_goto();
        self.first_gotos.truncate(untouched);
        self.first_gotos.extend(self.frames[untouched..].iter().map(first_goto));
        self.height = self.frames.len();
        self.add_spare_frames();
    }

    #[cold]
    fn add_spare_frames(&mut self) {
        self.frames.resize(self.height + SPARE_FRAMES, Frame::bottom(0));
        self.first_gotos.resize(self.frames.len(), 0);
    }

    /// Has the machine take `token`, or finish taking it.
    #[cold]
    #[inline(never)]
    fn lend_stack(&mut self, token: Lexeme, builder: &mut dyn Builder) {
        if !self.machine.is_forked() {
            self.frames.truncate(self.height);
            self.machine.swap_stack(&mut self.frames);
        }
        self.status = self.machine.feed(token, builder);
        if !self.machine.is_forked() {
            let untouched = self.machine.untouched;
            self.machine.swap_stack(&mut self.frames);
            self.adopt_frames(untouched);
        }
    }
}

/// Tells `builder` that a phrase has `ended`, and notes it for a token source if there is one.
#[inline(always)]
fn end<const TELLS: bool>(
    reduction: Move<'_>,
    ended: &Ended<'_>,
    builder: &mut dyn Builder,
    machine: &mut Machine<'_>,
) {
    if !reduction.is(Production::PASSES) {
        builder.end(ended);
    }
    if TELLS && reduction.is(Production::NAMED) {
        machine.finished.push((reduction.lhs(), ended.span));
    }
}
