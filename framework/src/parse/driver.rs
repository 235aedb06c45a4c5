//! The tuned loop over a packed [`Table`], for grammars of any size.
//!
//! It does what a [`Machine`] does while one action is possible, with its stack in local variables
//! and no step that it can spare. At a conflict, or a member of an unordered group, it lends the
//! stack to a machine, and takes it back once a single reading is left.

use super::machine::{Machine, Status};
use super::{Action, Builder, Ended, Frame, Outcome, Phrase, Production, State, Table};
use crate::Span;
use crate::scan::{Lexeme, Tokens};

/// How many unused frames the stack gets at a time.
const SPARE_FRAMES: usize = 32;

/// A parser that takes correct text at full speed, and gives up at the first syntax error.
pub struct Driver<'a> {
    table: &'a Table<'a>,
    /// The first `height` are the stack, and the others are spare. While readings are
    /// followed side by side, the machine has them.
    frames: Vec<Frame>,
    height: usize,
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
    pub fn new(table: &'a Table<'a>, start: State, text: &'a str) -> Self {
        let frames = vec![Frame::bottom(start); SPARE_FRAMES];
        let machine = Machine::new(table, start, text);
        Driver { table, frames, height: 1, machine, status: Status::Hungry }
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
            let stop = match self.machine.is_forked() {
                true => Some(Stop::NeedsMachine),
                false => self.run::<TELLS>(&mut tokens, builder),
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
        let (table, frames, mut height) = (self.table, &mut self.frames[..], self.height);
        let (mut state, mut rest) = (frames[height - 1].state, *tokens);
        let stop = 'tokens: loop {
            let [token, later @ ..] = rest else { break None };
            loop {
                // The token waits above the stack. So the start of any phrase, even an empty one,
                // is that of the frame at its first place.
                let Some(above) = frames.get_mut(height) else {
                    break 'tokens Some(Stop::StackIsFull);
                };
                above.span = token.span;
                let id = match table.action(state, token.terminal) {
                    Action::Shift(next) => {
                        (above.state, state) = (next, next);
                        height += 1;
                        break;
                    }
                    Action::Reduce(id) => id,
                    _ => break 'tokens Some(Stop::NeedsMachine),
                };
                let production = table.production(id);
                if production.is(Production::UNORDERED) {
                    break 'tokens Some(Stop::NeedsMachine);
                }
                let first = height - production.length as usize;
                let (start, end) = (frames[first].span.start, frames[height - 1].span.end);
                let span = Span::new(start, end.max(start));
                state = table.goto(frames[first - 1].state, production.lhs);
                if !production.is(Production::PASSES) {
                    let phrase = Phrase { frames: &frames[first..height], next: token.span.start };
                    builder.end(&Ended { production: id, span, phrase });
                }
                if TELLS && production.is(Production::NAMED) {
                    self.machine.finished.push((production.lhs, span));
                }
                (frames[first].state, frames[first].span.end) = (state, end);
                height = first + 1;
            }
            rest = later;
        };
        (self.height, *tokens) = (height, rest);
        stop
    }

    #[cold]
    fn add_spare_frames(&mut self) {
        self.frames.resize(self.height + SPARE_FRAMES, Frame::bottom(0));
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
            self.machine.swap_stack(&mut self.frames);
            self.height = self.frames.len();
            self.add_spare_frames();
        }
    }
}
