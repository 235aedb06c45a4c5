//! The tokens that error repair has read and the parser has not taken.
//!
//! Stray characters are set aside as they are read. They go whatever the repair is, so a search
//! that saw them would only spend its edits on them, or drop the good tokens between them.

use std::collections::VecDeque;

use super::search::Edit;
use crate::scan::{END, Lexeme, STRAY, Terminal, Tokens};

pub(super) struct Lookahead<'a> {
    pub(super) tokens: &'a mut dyn Tokens,
    /// Only a token that was put back can be stray.
    ahead: VecDeque<Lexeme>,
    strays: VecDeque<Lexeme>,
}

impl<'a> Lookahead<'a> {
    pub(super) fn new(tokens: &'a mut dyn Tokens) -> Self {
        Lookahead { tokens, ahead: VecDeque::new(), strays: VecDeque::new() }
    }

    /// Takes what comes next in the text, stray or not.
    pub(super) fn next(&mut self) -> Lexeme {
        let token = self.ahead.front();
        let is_first = |stray: &Lexeme| token.is_none_or(|it| stray.span.start < it.span.start);
        let queue = if self.strays.front().is_some_and(is_first) {
            &mut self.strays
        } else {
            &mut self.ahead
        };
        queue.pop_front().unwrap_or_else(|| self.tokens.next())
    }

    pub(super) fn put_back(&mut self, token: Lexeme) {
        self.ahead.push_front(token);
    }

    /// The token `distance` places ahead, or the end if that comes first.
    pub(super) fn peek(&mut self, distance: usize) -> Lexeme {
        while self.ahead.len() <= distance && self.ahead.back().is_none_or(|it| it.terminal != END)
        {
            let token = self.tokens.next();
            let queue = if token.terminal == STRAY { &mut self.strays } else { &mut self.ahead };
            queue.push_back(token);
        }
        self.ahead[distance.min(self.ahead.len() - 1)]
    }

    /// The kinds of the next `count` tokens, or of all up to the end.
    pub(super) fn terminals(&mut self, count: usize) -> Vec<Terminal> {
        self.peek(count);
        self.ahead.iter().take(count).map(|token| token.terminal).collect()
    }

    /// Takes the tokens that `edits` keep or delete. Each edit comes with the token that it is at,
    /// and stray characters among those tokens get a deletion of their own.
    pub(super) fn take_edited(&mut self, edits: &[Edit]) -> Vec<(Edit, Lexeme)> {
        let mut edited = Vec::with_capacity(edits.len());
        for &edit in edits {
            let token = self.peek(0);
            if !matches!(edit, Edit::Insert(_)) {
                while let Some(&stray) = self.strays.front()
                    && stray.span.start < token.span.start
                {
                    self.strays.pop_front();
                    edited.push((Edit::Delete, stray));
                }
                self.ahead.pop_front();
            }
            edited.push((edit, token));
        }
        edited
    }
}
