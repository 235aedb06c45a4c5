//! The scanner that interprets tables: modes, keywords, continuations and stray text.

use super::extras::{self, Extras};
use super::matcher::Matcher;
use super::{Action, BrokenTokens, Continuation, END, Lexeme, STRAY, Tables, Tokens, visible};
use crate::{Diagnostic, Span};

/// A place in a text, with all that a scanner remembers there.
#[derive(Debug)]
pub struct Cursor<'t> {
    pub(super) text: &'t str,
    pub(super) at: usize,
    /// The current mode, or `None` where direct code might repeat a long match that failed.
    pub(super) direct_mode: Option<u16>,
    pub(super) tables: Tables<'t>,
    pub(super) extras: &'t Extras,
    /// The modes entered and not left, each with the text that entered it.
    modes: Vec<(u16, Span)>,
    matcher: Matcher,
    /// The offset up to which a failed continuation has been reported.
    reported: usize,
    broken: BrokenTokens,
    pub(super) diagnostics: Vec<Diagnostic>,
}

/// One match: a token or skipped text.
pub(super) struct Matched<'t> {
    pub(super) lexeme: Option<Lexeme>,
    pub(super) span: Span,
    pub(super) actions: &'t [Action],
}

impl<'t> Cursor<'t> {
    /// The start of `text`.
    pub fn new(tables: Tables<'t>, text: &'t str) -> Self {
        Cursor {
            text,
            at: 0,
            direct_mode: Some(0),
            tables,
            extras: &extras::NONE,
            modes: Vec::new(),
            matcher: Matcher::default(),
            reported: 0,
            broken: BrokenTokens::default(),
            diagnostics: Vec::new(),
        }
    }

    /// Makes it heed `extras` too.
    #[doc(hidden)]
    #[must_use]
    pub fn with_extras(self, extras: &'t Extras) -> Self {
        Cursor { extras, ..self }
    }

    pub(crate) fn text(&self) -> &'t str {
        self.text
    }

    pub(crate) fn extras(&self) -> &'t Extras {
        self.extras
    }

    /// How many modes have been entered and not left.
    pub(crate) fn depth(&self) -> usize {
        self.modes.len()
    }

    /// Makes one match, and gives its token, if it is not skipped, and its span.
    pub(crate) fn next_match(&mut self) -> (Option<Lexeme>, Span) {
        let Matched { lexeme, span, .. } = self.step();
        (lexeme, span)
    }

    /// Makes one match.
    pub(super) fn step(&mut self) -> Matched<'t> {
        let start = self.at;
        let step = match self.longest(start) {
            Some((rule, end)) => self.take(rule, Span::new(start as u32, end as u32)),
            None => {
                let terminal = if start == self.text.len() { END } else { STRAY };
                if terminal == END {
                    self.close_modes();
                }
                self.at = self.end_of_stray(start);
                let span = Span::new(start as u32, self.at as u32);
                Matched { lexeme: Some(Lexeme::new(terminal, span)), span, actions: &[] }
            }
        };
        self.refresh();
        step
    }

    fn mode(&self) -> u16 {
        self.modes.last().map_or(0, |&(mode, _)| mode)
    }

    fn refresh(&mut self) {
        self.direct_mode = (!self.matcher.has_failed_beyond(self.at)).then(|| self.mode());
    }

    pub(super) fn push_mode(&mut self, mode: u16, opener: Span) {
        self.modes.push((mode, opener));
        self.refresh();
    }

    pub(super) fn pop_mode(&mut self) {
        self.modes.pop();
        self.refresh();
    }

    /// Reports the outermost mode that should have been left before the end.
    fn close_modes(&mut self) {
        let modes = std::mem::take(&mut self.modes);
        let must_close = |mode: u16| mode != 0 && self.tables.modes[usize::from(mode)].must_close;
        if let Some(&(_, opener)) = modes.iter().find(|&&(mode, _)| must_close(mode)) {
            self.diagnostics.push(self.never_closed(opener));
        }
    }

    /// The error for text that `opener` begins and nothing ends. It covers all that text.
    fn never_closed(&self, opener: Span) -> Diagnostic {
        let whole = Span::new(opener.start, self.text.len() as u32);
        let message = format!("this {} is never closed", self.quote(opener));
        Diagnostic::error(whole, message).code("syntax")
    }

    fn longest(&mut self, from: usize) -> Option<(u16, usize)> {
        let mode = usize::from(self.mode());
        let start = match self.extras.line_starts.get(mode) {
            Some(&start) if from == 0 || self.text.as_bytes()[from - 1] == b'\n' => start,
            _ => self.tables.modes[mode].start,
        };
        self.matcher.longest(&self.tables.dfa, &self.extras.guards, self.text, from, start)
    }

    /// The first place after `start` where a match starts, or the end of the text.
    fn end_of_stray(&mut self, start: usize) -> usize {
        let text = self.text;
        let mut places = text[start..].char_indices().skip(1).map(|(offset, _)| start + offset);
        places.find(|&place| self.longest(place).is_some()).unwrap_or(text.len())
    }

    /// Does what `rule` says, whose pattern has matched `head`.
    fn take(&mut self, rule: u16, head: Span) -> Matched<'t> {
        let rules = self.tables.rules;
        let mut rule = &rules[usize::from(rule)];
        if rule.covers_keywords
            && let Some(keyword) = self.tables.keyword(self.mode(), &self.text[head.range()])
        {
            rule = &rules[usize::from(keyword)];
        }
        self.at = match &rule.continuation {
            None => head.end as usize,
            Some(Continuation::Until { open, close }) => self.until(head, open.as_deref(), close),
            Some(Continuation::Match(state)) => self.complete(head, *state),
        };
        let span = Span::new(head.start, self.at as u32);
        for action in rule.actions.iter() {
            match *action {
                Action::Push(mode) => self.push_mode(mode, span),
                Action::Pop => self.pop_mode(),
                Action::Event(_) => {}
            }
        }
        let lexeme = rule.terminal.map(|terminal| Lexeme::new(terminal, span));
        Matched { lexeme, span, actions: &rule.actions }
    }

    /// The offset after the `close` that matches `head`.
    fn until(&mut self, head: Span, open: Option<&str>, close: &str) -> usize {
        let (bytes, closer) = (self.text.as_bytes(), close.as_bytes());
        let opener = open.map(str::as_bytes);
        let firsts = [closer.first(), opener.and_then(<[u8]>::first)];
        let mut at = head.end as usize;
        let mut depth = 1_usize;
        while let Some(gap) = bytes[at..].iter().position(|byte| firsts.contains(&Some(byte))) {
            at += gap;
            if bytes[at..].starts_with(closer) {
                at += closer.len();
                depth -= 1;
                if depth == 0 {
                    return at;
                }
            } else if let Some(opener) = opener.filter(|opener| bytes[at..].starts_with(opener)) {
                at += opener.len();
                depth += 1;
            } else {
                at += 1;
            }
        }
        let close = close.escape_debug();
        let caption = match depth {
            1 => format!("expected `{close}` before the end"),
            _ => format!("expected `{close}` {depth} times before the end, as these nest"),
        };
        self.diagnostics.push(self.never_closed(head).caption(caption));
        self.broken.add(Span::new(head.start, bytes.len() as u32));
        bytes.len()
    }

    /// The end of the match from `state` that must follow `head`.
    ///
    /// Without one, the token takes what could have begun one, up to the end of the line.
    fn complete(&mut self, head: Span, mut state: u16) -> usize {
        let (dfa, from) = (self.tables.dfa, head.end as usize);
        if let Some((_, end)) = self.matcher.longest(&dfa, &[], self.text, from, state) {
            return end;
        }
        let rest = &self.text[from..];
        let stop = rest.find(|character| {
            state = dfa.step(state, character);
            state == super::Dfa::DEAD || character == '\n'
        });
        let end = from + stop.unwrap_or(rest.len());
        // Failures that touch are one fault.
        if self.reported == 0 || self.reported < head.start as usize {
            let message = format!("the token that starts with {} is unfinished", self.quote(head));
            let span = Span::new(head.start, end as u32);
            self.diagnostics.push(Diagnostic::error(span, message).code("syntax"));
        }
        self.broken.add(Span::new(head.start, end as u32));
        self.reported = end;
        end
    }

    fn quote(&self, span: Span) -> String {
        let line = self.text[span.range()].trim().lines().next().unwrap_or_default();
        format!("`{}`", visible(&String::from_iter(line.chars().take(16))))
    }
}

impl Tokens for Cursor<'_> {
    fn next(&mut self) -> Lexeme {
        loop {
            if let Some(lexeme) = self.step().lexeme {
                return lexeme;
            }
        }
    }

    fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.diagnostics)
    }

    fn broken(&self) -> BrokenTokens {
        self.broken.clone()
    }
}
