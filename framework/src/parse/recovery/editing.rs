//! The parses that an editor asks for. They build no tree.

use super::{Recovery, recover};
use crate::parse::machine::Status;
use crate::parse::spelling::literal_text;
use crate::parse::{Builder, Phrase, Production, Table, attempt};
use crate::scan::{END, Tokens};
use crate::{Fix, Span};

/// Notes the nonterminal and the span of each phrase.
struct Recorder<'a> {
    table: &'a Table<'a>,
    phrases: Vec<(u32, Span)>,
}

impl Builder for Recorder<'_> {
    fn reduce(&mut self, production: u32, phrase: Phrase<'_>) {
        let span = phrase.span(0..phrase.frames.len());
        self.phrases.push((self.table.production(production).lhs, span));
    }
}

struct Ignorer;

impl Builder for Ignorer {
    fn reduce(&mut self, _: u32, _: Phrase<'_>) {}
}

/// What can stand at a word of a text.
pub(crate) struct Outlook<'a> {
    /// The literals that can come in its place.
    pub literals: Vec<&'a str>,
    /// If the word itself can stand there: the fixes that make a sentence around it.
    pub fixes: Option<Vec<Fix>>,
}

impl<'a> Table<'a> {
    /// How messages name each terminal.
    pub(crate) fn terminal_names(&self) -> Vec<&'a str> {
        let mut names = self.names();
        names.truncate(self.terminals as usize);
        names
    }

    /// The name of each nonterminal that is a rule of the specification; empty for the others.
    pub(crate) fn rule_names(&self) -> Vec<&'a str> {
        let all = self.names().split_off(self.terminals as usize);
        let mut names = vec![""; all.len()];
        let productions = (0..self.production_count()).map(|id| self.production(id));
        for production in productions.filter(|production| production.is(Production::NAMED)) {
            names[production.lhs as usize] = all[production.lhs as usize];
        }
        names
    }

    /// The nonterminal and the span of each phrase of `text`, the inner ones first.
    pub(crate) fn phrases<'t>(
        &self,
        text: &'t str,
        scan: fn(&'t str) -> Box<dyn Tokens + 't>,
    ) -> Vec<(u32, Span)> {
        // A builder does not hear of the productions that pass their values on.
        let mut productions = self.productions.to_vec();
        for [.., flags] in productions.as_chunks_mut::<4>().0 {
            *flags &= !Production::PASSES;
        }
        let table = &Table { productions: &productions, ..*self };
        let mut recorder = Recorder { table, phrases: Vec::new() };
        if table.has_token_source
            || attempt(table, 0, text, &mut *scan(text), &mut recorder).is_none()
        {
            recorder.phrases.clear();
            recover(table, 0, text, &mut *scan(text), &mut recorder);
        }
        recorder.phrases
    }

    /// What can stand at the token of `text` that holds `offset`, if a token does.
    ///
    /// `samples` has a text for each terminal that is no literal, with which to spell the fixes.
    pub(crate) fn outlook(
        &self,
        text: &str,
        tokens: &mut dyn Tokens,
        offset: u32,
        samples: &[&str],
    ) -> Option<Outlook<'a>> {
        let mut builder = Ignorer;
        let mut recovery = Recovery::new(self, 0, text, tokens, &mut builder);
        recovery.samples = samples;
        let word = loop {
            let token = recovery.input.next();
            if token.span.end > offset || token.terminal == END || recovery.status != Status::Hungry
            {
                break token;
            }
            recovery.offer(token);
        };
        if word.span.start > offset || word.span.end <= offset {
            return None;
        }
        let names = self.terminal_names();
        // Behind a sigil, no keyword can begin.
        let viable = if word.span.start == offset { recovery.viable() } else { Vec::new() };
        let literals = viable.iter().filter_map(|&it| literal_text(names[it as usize])).collect();
        if !recovery.take(word) {
            return Some(Outlook { literals, fixes: None });
        }
        // What has been built is beyond the reach of any repair.
        recovery.build(0);
        recovery.run();
        let fixes = recovery.outcome.diagnostics.into_iter().flat_map(|error| error.fixes);
        Some(Outlook { literals, fixes: Some(fixes.collect()) })
    }
}
