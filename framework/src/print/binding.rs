//! Runs one rule backwards: from the values that it is to yield to those of its right-hand side.
//!
//! A list can be shared out in several ways. For `Lines : Lines Line`, where a line may hold several
//! statements, `[a, b, c]` is `[a, b] [c]`, or `[a] [b, c]`, and so on. [`Splits`] counts them off.

use super::flat::{Flat, Item, Row};
use super::grammar::{Grammar, Part, Rule, Symbol};
use super::holdings::Holdings;
use super::reader::Reader;
use crate::parse::State;

/// The choices that one attempt makes, like the wheels of an odometer.
#[derive(Default)]
pub(super) struct Splits {
    /// For each choice so far, the way taken and how many there are.
    wheels: Vec<(u32, u32)>,
    next: usize,
}

impl Splits {
    fn choose(&mut self, ways: u32) -> u32 {
        if ways == 1 {
            return 0;
        }
        if self.next == self.wheels.len() {
            self.wheels.push((0, ways));
        }
        self.next += 1;
        self.wheels[self.next - 1].0
    }

    /// Whether the current attempt is one of several.
    pub(super) fn has_choices(&self) -> bool {
        !self.wheels.is_empty()
    }

    /// Prepares the next attempt, unless all have been made.
    pub(super) fn advance(&mut self) -> bool {
        self.next = 0;
        while let Some((taken, ways)) = self.wheels.pop() {
            if taken + 1 < ways {
                self.wheels.push((taken + 1, ways));
                return true;
            }
        }
        false
    }
}

/// How closely a token usually stands to its neighbours.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fit {
    /// It starts a node or the brackets around one.
    Opening,
    /// It goes on with a node that has begun, as the `(` of a call does.
    Continuing,
    /// It is an operator before its operand.
    Prefix,
}

impl Fit {
    /// That of the terminal at `position` in `rule`.
    pub(super) fn at(rule: &Rule, position: usize) -> Fit {
        match position {
            0 if rule.is_prefix => Fit::Prefix,
            0 if rule.is_bracket || rule.starts_with_node() => Fit::Opening,
            _ => Fit::Continuing,
        }
    }
}

/// One token of the text.
#[derive(Clone, Copy)]
pub(super) struct Written<'a> {
    pub(super) text: &'a str,
    pub(super) terminal: u32,
    pub(super) fit: Fit,
}

/// One symbol of a right-hand side, with what it is to be.
pub(super) enum BoundSymbol<'a> {
    Token(Written<'a>),
    Phrase { nonterminal: u32, state: State, values: Box<[Row]> },
}

/// What binding reads.
#[derive(Clone, Copy)]
pub(super) struct Binder<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) reader: &'a Reader<'a>,
    pub(super) holdings: &'a Holdings,
    pub(super) tree: &'a Flat<'a>,
}

/// One attempt at one rule.
struct Attempt<'r> {
    rule: &'r Rule,
    /// The rule's own symbol.
    lhs: u32,
    splits: &'r mut Splits,
    /// The rows that are given to the right-hand side, by position and value.
    bound: Vec<((u32, u32), Row)>,
}

impl<'a> Binder<'a> {
    /// The right-hand side of `rule` as it yields `values` of `nonterminal`, split as `splits` says,
    /// and the state at its end. There is none if the values do not fit, or the parser takes no token.
    pub(super) fn bind(
        &self,
        (nonterminal, rule): (u32, &Rule),
        values: &[Row],
        mut state: State,
        splits: &mut Splits,
    ) -> Option<(Vec<BoundSymbol<'a>>, State)> {
        let lhs = self.grammar.terminals.len() as u32 + nonterminal;
        let mut attempt = Attempt { rule, lhs, splits, bound: Vec::new() };
        for (pattern, &row) in rule.patterns.iter().zip(values) {
            self.match_row(&mut attempt, pattern, row)?;
        }
        let bound = |place| attempt.bound.iter().find(|(it, _)| *it == place).map(|(_, row)| *row);
        let mut steps = Vec::with_capacity(rule.rhs.len());
        for (position, &symbol) in (0..).zip(rule.rhs.iter()) {
            match self.grammar.symbol(symbol) {
                Symbol::Terminal(terminal) => {
                    let (terminal, text) = self.token(terminal, bound((position, 0)))?;
                    let fit = Fit::at(rule, position as usize);
                    state = self.reader.shift(state, terminal)?;
                    steps.push(BoundSymbol::Token(Written { text, terminal, fit }));
                }
                Symbol::Nonterminal(nonterminal) => {
                    // A value that the rule drops must be absent, as in an unordered group.
                    let values = 0..self.grammar.values_of(nonterminal) as u32;
                    let values = values.map(|value| bound((position, value)).unwrap_or_default());
                    steps.push(BoundSymbol::Phrase {
                        nonterminal,
                        state,
                        values: values.collect(),
                    });
                    state = self.reader.goto(state, nonterminal);
                }
            }
        }
        Some((steps, state))
    }

    fn match_row(&self, attempt: &mut Attempt<'_>, pattern: &[Part], mut row: Row) -> Option<()> {
        for (index, &part) in pattern.iter().enumerate() {
            let later = pattern[index + 1..].iter().map(|&part| bounds(part));
            let (least_later, most_later) = later.fold((0, 0_u32), |(least, most), next| {
                (least + next.0, most.saturating_add(next.1))
            });
            let (least, most) = bounds(part);
            let least = least.max(row.length.saturating_sub(most_later));
            let most = most.min(row.length.checked_sub(least_later)?);
            let way = attempt.splits.choose(most.checked_sub(least)? + 1);
            let own;
            (own, row) = row.split(attempt.length(pattern, index, least, most, way));
            self.match_part(attempt, part, own)?;
        }
        (row.length == 0).then_some(())
    }

    fn match_part(&self, attempt: &mut Attempt<'_>, part: Part, row: Row) -> Option<()> {
        let rule = attempt.rule;
        match part {
            Part::Take { position, value, .. } => {
                attempt.bound.push(((position, value), row));
                match self.grammar.symbol(rule.rhs[position as usize]) {
                    Symbol::Terminal(_) => Some(()),
                    Symbol::Nonterminal(inner) => {
                        self.holdings.may_be(inner, value, self.tree, row).then_some(())
                    }
                }
            }
            Part::Node { production, fields } => {
                let node = self.tree.nodes_in(row).next()?;
                if self.tree.production(node) != production {
                    return None;
                }
                let mut pairs = rule.patterns[fields as usize..].iter().zip(self.tree.fields(node));
                pairs.try_for_each(|(pattern, &field)| self.match_row(attempt, pattern, field))
            }
        }
    }

    /// The terminal that the parser will see and the text, where a rule has `wanted`.
    /// `kept` is the tree's token, if it keeps one there.
    fn token(&self, wanted: u32, kept: Option<Row>) -> Option<(u32, &'a str)> {
        let (grammar, tree) = (self.grammar, self.tree);
        let Some(&[Item::Token(token)]) = kept.map(|row| tree.items(row)) else {
            return Some((wanted, grammar.terminal(wanted).text.as_deref()?));
        };
        tree.spellings(token).find_map(|(scanned, text)| {
            if scanned == grammar.terminal(wanted).base {
                return Some((wanted, text));
            }
            (grammar.terminal(scanned).keyword_for == Some(wanted)).then_some((scanned, text))
        })
    }
}

impl Attempt<'_> {
    /// The length of a part in the `way`-th split, where it may have from `least` to `most` items.
    ///
    /// The rule's own recursion gets all but a little, so a list is printed in many small pieces.
    /// That it gets everything comes last, since that prints a separator for nothing.
    fn length(&self, pattern: &[Part], index: usize, least: u32, most: u32, way: u32) -> u32 {
        let recurses = |part: &Part| matches!(*part, Part::Take { position, .. } if self.rule.rhs[position as usize] == self.lhs);
        let rotated = (way + 1) % (most - least + 1);
        let can_leave_nothing = pattern[index + 1..].iter().all(|&part| bounds(part).0 == 0);
        if recurses(&pattern[index]) {
            most - if can_leave_nothing { rotated } else { way }
        } else if least == 0 && pattern[index + 1..].iter().any(recurses) {
            rotated
        } else {
            least + way
        }
    }
}

/// The fewest and the most items of `part`.
fn bounds(part: Part) -> (u32, u32) {
    match part {
        Part::Take { least, most, .. } => (least, most),
        Part::Node { .. } => (1, 1),
    }
}
