//! The parse that reports every syntax error, repairs it and goes on.
//!
//! A recogniser runs ahead of the parser that builds the tree. It never forgets a configuration,
//! so it knows exactly which tokens were viable, and a repair may change tokens that it has taken.
//!
//! ```text
//! x = 1; y = (2 + 3; z = 4;
//!        ^         ^ the recogniser refuses `;`
//!        the machine has built up to here, at most `BEHIND` tokens back
//! ```
//!
//! `search` finds that inserting `)` lets the rest parse. Where it finds nothing within its budget,
//! `escape` skips tokens and closes phrases, which always works. Only then does the machine get the
//! tokens, so it never has to undo a node, and the tree is that of a correct text.

#[cfg(feature = "lsp")]
mod editing;

use std::collections::VecDeque;

use super::escape::{completion, escape, takes};
use super::forest::Config;
use super::graph::Graph;
use super::lookahead::Lookahead;
use super::machine::{Machine, Status};
use super::message::{Change, Wording, expected};
use super::report::Refusal;
use super::search::{CONFIRMING, Edit, Repair, Site, search};
use super::vocabulary::{NEAR_FRAMES, Plausibility, Vocabulary};
use super::{Builder, Outcome, State, Table, spelling};
use crate::scan::{END, Lexeme, STRAY, Terminal, Tokens};
use crate::{Diagnostic, Span};

/// How many tokens before an error a repair may change.
const BEHIND: usize = 40;
/// How many tokens after an error decide between repairs.
const AHEAD: usize = 500;
/// The same for a token source, which hears nothing of the parser while it is read ahead.
const AHEAD_OF_SOURCE: usize = 12;
/// If so many tokens parse after stray characters, dropping those needs no search.
const AFTER_STRAY: usize = 12;
/// After this many syntax errors the rest of the text is skipped.
const MOST_ERRORS: usize = 1000;
/// The steps that the search may take for one error, while the total lasts, and afterwards.
const SEARCH_WORK: u64 = 400_000;
const TOTAL_SEARCH_WORK: u64 = 8_000_000;
const LATE_SEARCH_WORK: u64 = 5_000;
/// After this many steps spent on errors the rest of the text is skipped.
const MOST_REPAIR_WORK: u64 = 60_000_000;

/// Parses `tokens` from the state `start`, and repairs their syntax errors.
pub fn recover(
    table: &Table<'_>,
    start: State,
    text: &str,
    tokens: &mut dyn Tokens,
    builder: &mut dyn Builder,
) -> Outcome {
    // Without a token source, this parse follows one that has failed.
    if !table.has_token_source {
        tokens.expect_errors();
    }
    let mut recovery = Recovery::new(table, start, text, tokens, builder);
    recovery.run();
    let Recovery { mut outcome, mut machine, mut faults, status, input, .. } = recovery;
    outcome.has_tree = status == Status::Accepted;
    faults.extend(input.tokens.take_diagnostics());
    faults.append(&mut machine.groups.faults);
    outcome.add_token_faults(faults);
    // An ambiguity in text that a repair has changed may be the repair's own.
    outcome.sort();
    machine.ambiguities.retain(|ambiguity| {
        let next = outcome.repairs.partition_point(|repair| repair.end < ambiguity.span.start);
        outcome.repairs.get(next).is_none_or(|repair| repair.start > ambiguity.span.end)
    });
    outcome.diagnostics.append(&mut machine.ambiguities);
    outcome
}

struct Recovery<'a> {
    table: &'a Table<'a>,
    input: Lookahead<'a>,
    builder: &'a mut dyn Builder,
    wording: Wording<'a>,
    vocabulary: Vocabulary<'a>,
    insertable: Vec<Terminal>,
    graph: Graph<'a>,
    /// Where the recogniser stands.
    config: Config,
    machine: Machine<'a>,
    status: Status,
    /// The tokens that only the recogniser has taken, each with the configuration before it.
    behind: VecDeque<(Config, Lexeme)>,
    /// The end of the last token that the machine has taken.
    built_up_to: Option<u32>,
    errors: usize,
    repair_work: u64,
    /// The steps spent on stray characters that needed no search. They never end a parse.
    stray_work: u64,
    /// What the scanner has reported.
    faults: Vec<Diagnostic>,
    /// For each terminal that is no literal, a text with which a fix may spell it.
    samples: &'a [&'a str],
    outcome: Outcome,
}

impl<'a> Recovery<'a> {
    fn new(
        table: &'a Table<'a>,
        start: State,
        text: &'a str,
        tokens: &'a mut dyn Tokens,
        builder: &'a mut dyn Builder,
    ) -> Self {
        let vocabulary = Vocabulary::new(table);
        let names = vocabulary.names();
        let mut insertable: Vec<Terminal> = (1..table.terminals).collect();
        insertable.sort_by_key(|&terminal| {
            Plausibility::of(names[terminal as usize], vocabulary.is_contextual(terminal))
        });
        let mut graph = Graph::new(table);
        Recovery {
            table,
            input: Lookahead::new(tokens),
            builder,
            wording: Wording { text, names },
            vocabulary,
            insertable,
            config: graph.start(start),
            graph,
            machine: Machine::new(table, start, text),
            status: Status::Hungry,
            behind: VecDeque::new(),
            built_up_to: None,
            errors: 0,
            repair_work: 0,
            stray_work: 0,
            faults: Vec::new(),
            samples: &[],
            outcome: Outcome::default(),
        }
    }

    fn run(&mut self) {
        while self.status == Status::Hungry {
            let token = self.input.next();
            self.offer(token);
        }
    }

    /// Takes `token`, or repairs the text there.
    fn offer(&mut self, token: Lexeme) {
        if self.graph.is_overworked(token.span.end) {
            self.refuse_ambiguity(token);
        } else if self.take(token) {
            let is_prompt = token.terminal == END || self.table.has_token_source;
            self.build(if is_prompt { 0 } else { BEHIND });
        } else {
            self.input.put_back(token);
            self.mend(token);
        }
    }

    fn refuse_ambiguity(&mut self, token: Lexeme) {
        self.status = Status::Stuck;
        let error = Diagnostic::error(token.span, "too many readings of the text up to here")
            .code("syntax")
            .caption("parsing stops here")
            .note("the grammar is ambiguous, and following every reading would take too long");
        self.outcome.diagnostics.push(error);
    }

    fn take(&mut self, token: Lexeme) -> bool {
        let Some(next) = self.graph.step(self.config, token.terminal) else { return false };
        self.behind.push_back((std::mem::replace(&mut self.config, next), token));
        true
    }

    /// Hands the machine all but the last `lag` tokens that the recogniser has taken.
    fn build(&mut self, lag: usize) {
        while self.behind.len() > lag
            && self.status == Status::Hungry
            && let Some((_, token)) = self.behind.pop_front()
        {
            self.status = self.machine.feed(token, self.builder);
            self.built_up_to = Some(token.span.end);
            if self.status == Status::Stuck {
                self.refuse_ambiguity(token);
            }
            for (rule, span) in self.machine.finished.drain(..) {
                let name = self.wording.names[(self.table.terminals + rule) as usize];
                self.input.tokens.reduced(name, span);
            }
        }
    }

    /// Reports that `token` cannot come next, and gets past it.
    fn mend(&mut self, token: Lexeme) {
        let work = self.graph.work;
        let is_droppable = token.terminal == STRAY && self.parses_without_next();
        let lists_viable = !is_droppable || self.stray_work < TOTAL_SEARCH_WORK;
        let after = self.behind.back().map(|(_, last)| last.span.end).or(self.built_up_to);
        let refusal = Refusal { token, expected: lists_viable.then(|| self.expected()), after };

        self.errors += usize::from(!is_droppable);
        let is_exhausted = self.errors >= MOST_ERRORS || self.repair_work > MOST_REPAIR_WORK;
        let gives_up = is_exhausted && !is_droppable;
        let repair = if is_droppable || !gives_up && self.drops_end_of_block() {
            Some(Repair { back: 0, edits: vec![Edit::Delete] })
        } else if gives_up {
            self.skip_rest()
        } else {
            self.find_repair()
        };
        let account = if is_droppable { &mut self.stray_work } else { &mut self.repair_work };
        *account += self.graph.work - work;
        self.graph.work = work;
        let Some(repair) = repair else {
            self.status = Status::Stuck;
            let error = refusal.report(&self.wording, &[], false);
            return self.outcome.diagnostics.push(error.note("found no way to go on from here"));
        };
        let changes = self.apply(&repair);
        changes.iter().for_each(|change| self.note_repair(change));
        let mut error = refusal.report(&self.wording, &changes, repair.back > 0);
        if gives_up {
            error = error.note("too many syntax errors: the rest of the text is skipped");
        } else {
            error.fixes.extend(spelling::fix(&self.wording, self.samples, &changes));
        }
        // What the scanner has reported, an unclosed comment for one, explains this error.
        self.faults.extend(self.input.tokens.take_diagnostics());
        let explains = |fault: &Diagnostic| fault.is_error() && fault.span.contains(token.span);
        if gives_up || is_droppable || !self.faults.iter().any(explains) {
            self.outcome.diagnostics.push(error);
        }
    }

    /// A token source must not be read that far ahead.
    fn drops_end_of_block(&mut self) -> bool {
        let parses = |left: &[Terminal]| takes(&mut self.graph, self.config, left);
        !self.table.has_token_source && self.input.drop_end_of_block(CONFIRMING, parses)
    }

    fn parses_without_next(&mut self) -> bool {
        takes(&mut self.graph, self.config, &self.input.terminals(1 + AFTER_STRAY)[1..])
    }

    /// The terminals that can come next, without the keywords that can only as a name.
    fn viable(&mut self) -> Vec<Terminal> {
        let all = 0..self.table.terminals;
        let viable = all.filter(|&it| takes(&mut self.graph, self.config, &[it])).collect();
        self.vocabulary.without_names_in_disguise(viable, self.stacks())
    }

    /// What a message says of them.
    fn expected(&mut self) -> String {
        let viable = self.viable();
        expected(&self.vocabulary.expected(&viable, self.stacks()))
    }

    /// The upper states of a stack for each reading, top first.
    fn stacks(&self) -> impl Iterator<Item = Vec<State>> {
        let tops = self.graph.tops(self.config).into_iter();
        tops.map(|top| self.graph.states(top).take(NEAR_FRAMES).collect())
    }

    fn note_repair(&mut self, change: &Change) {
        let place = change.deleted_span().unwrap_or(Span::at(change.after));
        self.outcome.repairs.push(place);
        // An invented token gives its neighbour on the same line a meaning nobody intended.
        let gap = Span::new(place.end, change.before.span.start);
        if self.wording.text.get(gap.range()).is_some_and(|gap| !gap.contains('\n')) {
            self.outcome.repairs.push(Span::at(gap.end));
        }
    }

    fn find_repair(&mut self) -> Option<Repair> {
        let reach = if self.table.has_token_source { AHEAD_OF_SOURCE } else { AHEAD };
        let taken = self.behind.iter().map(|(_, token)| token.terminal);
        let input: Vec<_> = taken.chain(self.input.terminals(reach)).collect();
        let configs: Vec<_> =
            self.behind.iter().map(|&(config, _)| config).chain([self.config]).collect();
        let text = |token: Lexeme| self.wording.text.get(token.span.range());
        let refused = text(self.input.peek(0));
        let is_doubled = self.behind.back().is_some_and(|&(_, last)| text(last) == refused);
        let insertable = &self.insertable;
        let site = Site { input: &input, configs: &configs, insertable, is_doubled };
        let is_late = self.repair_work > TOTAL_SEARCH_WORK;
        let budget = if is_late { LATE_SEARCH_WORK } else { SEARCH_WORK };
        search(&mut self.graph, &site, budget).or_else(|| {
            let mut input = |at: usize| self.input.peek(at).terminal;
            let edits = escape(self.table, &mut self.graph, self.config, &mut input)?;
            Some(Repair { back: 0, edits })
        })
    }

    fn skip_rest(&mut self) -> Option<Repair> {
        let rest = self.input.terminals(usize::MAX).len() - 1;
        let insertions = completion(self.table, &mut self.graph, self.config)?;
        let deletions = std::iter::repeat_n(Edit::Delete, rest);
        let edits = insertions.into_iter().map(Edit::Insert).chain(deletions).collect();
        Some(Repair { back: 0, edits })
    }

    /// Makes the edits of `repair`, and returns each stretch of them.
    fn apply(&mut self, repair: &Repair) -> Vec<Change> {
        for (config, token) in self.behind.drain(self.behind.len() - repair.back..).rev() {
            self.config = config;
            self.input.put_back(token);
        }
        self.build(0);
        let edited = self.input.take_edited(&repair.edits);
        let mut changes = Vec::new();
        for stretch in edited.split_inclusive(|&(edit, _)| edit == Edit::Keep) {
            let (edits, kept) = match stretch {
                [edits @ .., (Edit::Keep, kept)] => (edits, Some(*kept)),
                edits => (edits, None),
            };
            if !edits.is_empty() {
                let before = kept.unwrap_or_else(|| self.input.peek(0));
                changes.push(self.change(edits, before));
            }
            if let Some(kept) = kept {
                self.force(kept);
            }
        }
        changes
    }

    /// Makes some insertions and deletions, which the token `before` follows.
    fn change(&mut self, edits: &[(Edit, Lexeme)], before: Lexeme) -> Change {
        let after = self.built_up_to.unwrap_or(edits[0].1.span.start);
        let deleted = edits
            .iter()
            .filter(|(edit, _)| *edit == Edit::Delete)
            .map(|&(_, token)| token)
            .collect();
        let mut change =
            Change { inserted: Vec::new(), deleted, openers: Vec::new(), after, before };
        let place = Span::at(change.deleted_span().map_or(after, |deleted| deleted.start));
        for &(edit, _) in edits {
            if let Edit::Insert(terminal) = edit {
                self.force(Lexeme::new(terminal, place));
                change.inserted.push(terminal);
                change.openers.extend(self.machine.opener(&self.wording.names));
            }
        }
        change
    }

    /// Takes and builds a token of a repair.
    fn force(&mut self, token: Lexeme) {
        let is_taken = self.take(token);
        debug_assert!(is_taken, "a repair has been tried before it is made");
        self.build(0);
    }
}
