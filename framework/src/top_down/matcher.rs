//! Runs parsing expressions over a text, on a stack of its own.
//!
//! Parsing takes linear time as in Ford's packrat parsers (ICFP 2002), but only an outcome that
//! took [`WORTH_REMEMBERING`] steps is stored: any other is cheap to find again. A repetition
//! is remembered from points along its way, so entering it further on is cheap too.

use super::build::{Derivation, Event};
use super::expr::{class_prefix, folded_prefix};
use super::failure::{Farthest, opening_bracket};
use super::memo::{Key, Memo, Running};
use super::pattern::Runs;
use super::{Expr, ExprId};
use crate::{Diagnostic, Span};

const WORTH_REMEMBERING: u32 = 48;

/// Rules that all call one another first can be running in exponentially many combinations.
const MAX_RUNNING_SETS: usize = 100_000;

/// An expression that waits for the outcome of one of its parts.
#[derive(Clone, Copy)]
struct Frame {
    expr: ExprId,
    /// The part of a sequence or choice, or the round of a repetition.
    step: u32,
    /// Where the expression, or this round of it, began.
    start: Point,
}

/// A moment to go back to.
#[derive(Clone, Copy)]
struct Point {
    at: u32,
    events: u32,
    work: u32,
}

/// An unbounded repetition that has had its least count of rounds.
struct Loop {
    /// Where the rounds began that no checkpoint covers yet.
    stretch: Point,
    first_checkpoint: usize,
}

enum Next {
    Enter(ExprId),
    /// After a failure the position means nothing; whoever goes on restores it.
    Return(bool),
}

/// Matches the expressions of one table against one text.
pub struct Matcher<'a> {
    table: &'a [Expr],
    text: &'a str,
    at: u32,
    frames: Vec<Frame>,
    loops: Vec<Loop>,
    checkpoints: Vec<(Key, u32)>,
    /// The steps taken, less those behind remembered outcomes. Only differences matter.
    work: u32,
    quiet: u32,
    memo: Memo,
    running: Running,
    runs: Runs,
    farthest: Farthest,
    /// The sequence that has missed a closing bracket at the end of the text, and the opening one.
    unclosed: Option<(Frame, &'static str)>,
}

impl<'a> Matcher<'a> {
    /// A matcher for `text`, which must be shorter than 4 GB.
    pub fn new(table: &'a [Expr], text: &'a str) -> Self {
        Matcher {
            table,
            text,
            at: 0,
            frames: Vec::new(),
            loops: Vec::new(),
            checkpoints: Vec::new(),
            work: 0,
            quiet: 0,
            memo: Memo::new(text.len()),
            running: Running::default(),
            runs: Runs::default(),
            farthest: Farthest::new(table.len()),
            unclosed: None,
        }
    }

    /// Matches `start` at the beginning of the text.
    ///
    /// # Errors
    /// A syntax error at the farthest place where matching failed.
    pub fn parse(&mut self, start: ExprId) -> Result<Derivation, Box<Diagnostic>> {
        let matched = self.run(start, 0);
        if self.running.set_count() > MAX_RUNNING_SETS {
            let message = "the grammar's left-recursive rules call one another in too many ways";
            let limit = format!("the limit is {MAX_RUNNING_SETS} combinations of running rules");
            let error = Diagnostic::error(Span::at(self.at), message).code("syntax").note(limit);
            return Err(Box::new(error));
        }
        if !matched {
            let error = self.farthest.report(self.table, self.text);
            return Err(Box::new(match self.open_bracket() {
                Some((span, text)) => error.label(span, format!("this `{text}` is still open")),
                None => error,
            }));
        }
        Ok(Derivation::new(self.memo.take_events(), self.text.len() as u32))
    }

    /// After a parse has failed: where it did, and the names of what was expected there.
    #[cfg(feature = "lsp")]
    pub(crate) fn expected(&self) -> (u32, Vec<String>) {
        self.farthest.expected(self.table)
    }

    /// Where a match of `expr` at `at` ends, if there is one.
    pub fn end_of(&mut self, expr: ExprId, at: u32) -> Option<u32> {
        let matched = self.run(expr, at);
        self.memo.events.clear();
        matched.then_some(self.at)
    }

    fn run(&mut self, expr: ExprId, at: u32) -> bool {
        self.at = at;
        let mut next = Next::Enter(expr);
        loop {
            next = match next {
                Next::Enter(expr) => self.enter(expr),
                Next::Return(matched) => match self.frames.pop() {
                    Some(frame) => self.resume(frame, matched),
                    None => return matched,
                },
            };
        }
    }

    fn point(&self) -> Point {
        Point { at: self.at, events: self.memo.events.len() as u32, work: self.work }
    }

    fn go_back(&mut self, point: Point) {
        self.at = point.at;
        self.memo.events.truncate(point.events as usize);
    }

    fn key(&self, expr: ExprId, at: u32) -> Key {
        Key { expr, at, running: self.running.at(at), is_quiet: self.quiet > 0 }
    }

    fn recall(&mut self, expr: ExprId) -> Option<bool> {
        if !self.memo.knows(self.at) {
            return None;
        }
        let end = self.memo.recall(self.key(expr, self.at))?;
        self.at = end.unwrap_or(self.at);
        Some(end.is_some())
    }

    /// Whether the work since `start` is worth remembering; if so it no longer counts.
    fn was_costly(&mut self, start: Point) -> bool {
        let was_costly = self.work.wrapping_sub(start.work) >= WORTH_REMEMBERING;
        if was_costly {
            self.work = start.work;
        }
        was_costly
    }

    fn wait(&mut self, expr: ExprId, step: u32, part: ExprId) -> Next {
        self.frames.push(Frame { expr, step, start: self.point() });
        Next::Enter(part)
    }

    fn consume(&mut self, expr: ExprId, length: Option<usize>) -> Next {
        match length {
            Some(0) => {}
            Some(length) => {
                self.at += length as u32;
                self.note_match();
            }
            None if self.quiet == 0 => self.note_failure(expr),
            None => {}
        }
        Next::Return(length.is_some())
    }

    fn note_failure(&mut self, expr: ExprId) {
        self.farthest.expect(expr, self.at);
        if self.at as usize == self.text.len() && self.unclosed.is_none() {
            let is_sequence =
                |it: &Frame| matches!(self.table[it.expr as usize], Expr::Sequence(_));
            // At most the token that holds the bracket lies between the two.
            let sequence = self.frames.iter().copied().rev().take(2).find(is_sequence);
            self.unclosed = sequence.zip(opening_bracket(&self.table[expr as usize]));
        }
    }

    /// The bracket that the text ends without closing. The parts before its end are matched again.
    fn open_bracket(&mut self) -> Option<(Span, &'static str)> {
        let (Frame { expr, step, start }, bracket) = self.unclosed?;
        let Expr::Sequence(parts) = &self.table[expr as usize] else { return None };
        // What an editor asks about the failure must not change.
        self.quiet += 1;
        let (mut at, mut found) = (start.at, None);
        for &part in &parts[..step as usize] {
            let Some(end) = self.end_of(part, at) else { break };
            let span = Span::new(std::mem::replace(&mut at, end), end);
            found = (&self.text[span.range()] == bracket).then_some((span, bracket)).or(found);
        }
        self.quiet -= 1;
        found
    }

    fn note_match(&mut self) {
        if self.quiet == 0 {
            self.farthest.matched(self.at);
        }
    }

    fn emit(&mut self, event: Event) -> Next {
        self.memo.events.push(event);
        Next::Return(true)
    }

    fn enter(&mut self, id: ExprId) -> Next {
        self.work = self.work.wrapping_add(1);
        let (text, at) = (self.text, self.at as usize);
        match &self.table[id as usize] {
            Expr::Text(word) => {
                let matched = text.as_bytes()[at..].starts_with(word.as_bytes());
                self.consume(id, matched.then_some(word.len()))
            }
            Expr::Folded(word) => self.consume(id, folded_prefix(&text[at..], word)),
            Expr::Class { ranges, .. } => self.consume(id, class_prefix(&text[at..], ranges)),
            Expr::Pattern(pattern) => {
                let end = pattern.longest(id, text.as_bytes(), at, &mut self.runs);
                self.consume(id, end.map(|end| end - at))
            }
            Expr::End => self.consume(id, (at == text.len()).then_some(0)),
            Expr::Sequence(parts) if parts.is_empty() => Next::Return(true),
            Expr::Choice(parts) if parts.is_empty() => Next::Return(false),
            Expr::Sequence(parts) | Expr::Choice(parts) => self.wait(id, 0, parts[0]),
            &Expr::Repeat { item, min, max } => self.next_round(id, item, 0, min, max),
            &Expr::Rule { body, is_left_recursive, .. } => {
                if let Some(matched) = self.recall(id) {
                    return Next::Return(matched);
                }
                if is_left_recursive
                    && (self.running.set_count() > MAX_RUNNING_SETS
                        || !self.running.enter(id, self.at))
                {
                    return Next::Return(false);
                }
                self.wait(id, 0, body)
            }
            &Expr::Not(item) | &Expr::Quiet(item) | &Expr::Named(_, item) => {
                self.quiet += 1;
                self.wait(id, 0, item)
            }
            &Expr::Context(_, item) => {
                self.farthest.enter_context(id, self.at);
                self.wait(id, 0, item)
            }
            &Expr::And(item) | &Expr::Token(_, item) => self.wait(id, 0, item),
            &Expr::Reduce(recipe) => self.emit(Event::Reduce(recipe)),
            Expr::Open => self.emit(Event::Open(self.at)),
            &Expr::Keep { production, is_leaf } => self.emit(Event::Keep(production, is_leaf)),
            Expr::Close => self.emit(Event::Close(self.at)),
        }
    }

    fn resume(&mut self, frame: Frame, matched: bool) -> Next {
        let Frame { expr: id, step, start } = frame;
        match &self.table[id as usize] {
            Expr::Sequence(parts) if matched => return self.next_part(frame, parts, true),
            Expr::Choice(parts) if !matched => {
                self.go_back(start);
                return self.next_part(frame, parts, false);
            }
            &Expr::Repeat { item, min, max } => {
                if matched && self.at > start.at {
                    return self.next_round(id, item, step + 1, min, max);
                }
                if step < min {
                    return Next::Return(matched);
                }
                self.go_back(start);
                return if max.is_none() { self.end_loop(id) } else { Next::Return(true) };
            }
            &Expr::Rule { is_left_recursive, .. } => {
                if is_left_recursive {
                    self.running.leave();
                }
                if self.was_costly(start) {
                    let key = self.key(id, start.at);
                    self.memo.remember(&[(key, start.events)], matched.then_some(self.at));
                }
            }
            Expr::And(_) => self.go_back(start),
            Expr::Not(_) => {
                self.quiet -= 1;
                self.go_back(start);
                return self.consume(id, (!matched).then_some(0));
            }
            Expr::Quiet(_) => self.quiet -= 1,
            Expr::Named(..) => {
                self.quiet -= 1;
                if !matched {
                    self.go_back(start);
                    return self.consume(id, None);
                }
                self.note_match();
            }
            Expr::Context(..) => self.farthest.leave_context(),
            &Expr::Token(terminal, _) if matched => {
                return self.emit(Event::Token(terminal, Span::new(start.at, self.at)));
            }
            _ => {}
        }
        Next::Return(matched)
    }

    fn next_part(&mut self, frame: Frame, parts: &[ExprId], at_the_end: bool) -> Next {
        let step = frame.step + 1;
        let Some(&part) = parts.get(step as usize) else { return Next::Return(at_the_end) };
        // The outcome of the last part is that of the whole, so nothing needs to wait for it.
        if step as usize + 1 < parts.len() {
            self.frames.push(Frame { step, ..frame });
        }
        Next::Enter(part)
    }

    fn next_round(
        &mut self,
        id: ExprId,
        item: ExprId,
        done: u32,
        min: u32,
        max: Option<u32>,
    ) -> Next {
        if max == Some(done) {
            return Next::Return(true);
        }
        if max.is_none() && done >= min {
            if done == min {
                let first_checkpoint = self.checkpoints.len();
                self.loops.push(Loop { stretch: self.point(), first_checkpoint });
            } else {
                self.check_point(id);
            }
            if self.recall(id).is_some() {
                return self.end_loop(id);
            }
        }
        self.wait(id, done, item)
    }

    /// Marks the start of the innermost loop's latest rounds, if they were costly.
    fn check_point(&mut self, id: ExprId) {
        let innermost = self.loops.len() - 1;
        let stretch = self.loops[innermost].stretch;
        if self.was_costly(stretch) {
            self.checkpoints.push((self.key(id, stretch.at), stretch.events));
            self.loops[innermost].stretch = self.point();
        }
    }

    fn end_loop(&mut self, id: ExprId) -> Next {
        self.check_point(id);
        if let Some(Loop { first_checkpoint, .. }) = self.loops.pop() {
            self.memo.remember(&self.checkpoints[first_checkpoint..], Some(self.at));
            self.checkpoints.truncate(first_checkpoint);
        }
        Next::Return(true)
    }
}
