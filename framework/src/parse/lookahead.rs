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

    /// If the next token starts an indented block: drops the token that ends the block, provided
    /// that `parses` likes the first `count` terminals that are then left after the start.
    ///
    /// A line that is indented too far is one fault, although its two tokens may lie far apart.
    pub(super) fn drop_end_of_block(
        &mut self,
        count: usize,
        parses: impl FnOnce(&[Terminal]) -> bool,
    ) -> bool {
        let first = self.peek(0).terminal;
        let Some((indent, dedent)) = self.tokens.block().filter(|block| block.0 == first) else {
            return false;
        };
        let (mut end, mut depth) = (0, 1_usize);
        while depth > 0 {
            end += 1;
            match self.peek(end).terminal {
                END => return false,
                next => depth = depth + usize::from(next == indent) - usize::from(next == dedent),
            }
        }
        let all = self.terminals(count + 2).into_iter().enumerate();
        let left = Vec::from_iter(all.skip(1).filter(|&(place, _)| place != end).map(|it| it.1));
        parses(&left) && self.ahead.remove(end).is_some()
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
