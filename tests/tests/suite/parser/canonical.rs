//! An oracle for merged states: Knuth's canonical LR(1) parser, with yacc's precedence rules.

use std::collections::{BTreeMap, BTreeSet};

use super::grammar::{Grammar, Symbol, TERMINALS};

/// In grammars this small, more reductions in a row than this are endless.
const LONGEST_RUN: usize = 1000;

/// A production, how many of its symbols have been read, and a lookahead (`$` is the end).
type Item = (usize, usize, char);
type State = BTreeSet<Item>;

#[derive(Clone, Copy, PartialEq)]
enum Action {
    Shift,
    Reduce(usize),
}

pub struct Canonical {
    /// The grammar, with a last production for the whole input.
    grammar: Grammar,
    /// What each rule can start with; a blank if it can be empty.
    first: Vec<BTreeSet<char>>,
    /// The states that precedence leaves reachable, the start first.
    states: Vec<State>,
    /// The state that a symbol leads to, by their numbers.
    targets: BTreeMap<(usize, Symbol), usize>,
}

impl Canonical {
    /// The parser, unless it has a conflict.
    pub fn new(grammar: &Grammar) -> Option<Self> {
        let mut grammar = grammar.clone();
        grammar.productions.push((grammar.rules(), vec![Symbol::Rule(0), Symbol::Terminal('$')]));
        let first = vec![BTreeSet::new(); grammar.rules()];
        let mut parser = Canonical { grammar, first, states: Vec::new(), targets: BTreeMap::new() };
        let mut known = Vec::new();
        while std::mem::replace(&mut known, parser.first.clone()) != known {
            for (lhs, rhs) in &parser.grammar.productions {
                let first = parser.first_of(rhs, ' ');
                parser.first[*lhs].extend(first);
            }
        }
        parser.states.push(parser.start());
        let mut done = 0;
        while let Some(state) = parser.states.get(done).cloned() {
            let mut symbols = Vec::from_iter((0..parser.grammar.rules()).map(Symbol::Rule));
            for next in TERMINALS.chars().chain(['$']) {
                match parser.actions(&state, next)[..] {
                    [Action::Shift] => symbols.push(Symbol::Terminal(next)),
                    [_, _, ..] => return None,
                    _ => {}
                }
            }
            for symbol in symbols {
                let target = parser.goto(&state, symbol);
                if !target.is_empty() {
                    let known = parser.states.iter().position(|other| *other == target);
                    parser.targets.insert((done, symbol), known.unwrap_or(parser.states.len()));
                    parser.states.extend(known.is_none().then_some(target));
                }
            }
            done += 1;
        }
        Some(parser)
    }

    fn rest(&self, &(production, dot, _): &Item) -> &[Symbol] {
        &self.grammar.productions[production].1[dot..]
    }

    fn first_of(&self, symbols: &[Symbol], after: char) -> BTreeSet<char> {
        let mut first = match symbols.first() {
            None => return BTreeSet::from([after]),
            Some(&Symbol::Terminal(terminal)) => BTreeSet::from([terminal]),
            Some(&Symbol::Rule(rule)) => self.first[rule].clone(),
        };
        if first.remove(&' ') {
            first.extend(self.first_of(&symbols[1..], after));
        }
        first
    }

    fn closure(&self, mut waiting: Vec<Item>) -> State {
        let mut state = State::new();
        while let Some(item) = waiting.pop() {
            if let (true, [Symbol::Rule(rule), after @ ..]) = (state.insert(item), self.rest(&item))
            {
                for next in self.first_of(after, item.2) {
                    let own =
                        self.grammar.productions.iter().enumerate().filter(|(_, it)| it.0 == *rule);
                    waiting.extend(own.map(|(production, _)| (production, 0, next)));
                }
            }
        }
        state
    }

    fn start(&self) -> State {
        self.closure(vec![(self.grammar.productions.len() - 1, 0, ' ')])
    }

    fn goto(&self, state: &State, symbol: Symbol) -> State {
        let readers = state.iter().filter(|item| self.rest(item).first() == Some(&symbol));
        self.closure(readers.map(|&(production, dot, next)| (production, dot + 1, next)).collect())
    }

    fn actions(&self, state: &State, next: char) -> Vec<Action> {
        let level = |it: &Symbol| {
            self.grammar.precedence.iter().position(|level| Symbol::Terminal(level.1) == *it)
        };
        let can_shift =
            state.iter().any(|it| self.rest(it).first() == Some(&Symbol::Terminal(next)));
        let (mut shifts, mut actions) = (can_shift, Vec::new());
        for &(production, ..) in state.iter().filter(|it| self.rest(it).is_empty() && it.2 == next)
        {
            let own = self.grammar.productions[production].1.iter().rev().find_map(level);
            let mut reduces = true;
            if let (true, Some(own), Some(other)) = (can_shift, own, level(&Symbol::Terminal(next)))
            {
                let side = self.grammar.precedence[other].0;
                reduces = own > other || (own == other && side == "left");
                shifts &= own < other || (own == other && side == "right");
            }
            actions.extend(reduces.then_some(Action::Reduce(production)));
        }
        actions.extend(shifts.then_some(Action::Shift));
        actions
    }

    /// Whether LALR(1) would act otherwise.
    pub fn merging_changes_actions(&self) -> bool {
        let core = |state: &State| state.iter().map(|it| (it.0, it.1)).collect::<BTreeSet<_>>();
        let mut merged: BTreeMap<_, State> = BTreeMap::new();
        self.states.iter().for_each(|state| merged.entry(core(state)).or_default().extend(state));
        self.states.iter().any(|state| {
            TERMINALS.chars().any(|next| {
                let own = self.actions(state, next);
                !own.is_empty() && own != self.actions(&merged[&core(state)], next)
            })
        })
    }

    /// Makes the reduction that is due before `next`, if one is and `stack` holds all its symbols.
    fn reduce(&self, stack: &mut Vec<usize>, next: char) -> Option<usize> {
        let [Action::Reduce(production)] = self.actions(&self.states[*stack.last()?], next)[..]
        else {
            return None;
        };
        let (lhs, rhs) = &self.grammar.productions[production];
        stack.truncate(stack.len().checked_sub(rhs.len())?);
        stack.push(self.targets[&(*stack.last()?, Symbol::Rule(*lhs))]);
        Some(production)
    }

    /// Whether it reduces for ever, from some state with a phrase on top and before some terminal.
    pub fn can_loop(&self) -> bool {
        let mut gotos = self.targets.iter().filter(|(key, _)| matches!(key.1, Symbol::Rule(_)));
        gotos.any(|(&(below, _), &top)| {
            TERMINALS.chars().chain(['$']).any(|next| {
                let mut stack = vec![below, top];
                (0..LONGEST_RUN).all(|_| self.reduce(&mut stack, next).is_some())
            })
        })
    }

    /// The reductions for `input`, or the place of its first error.
    pub fn parse(&self, input: &str) -> Result<Vec<usize>, usize> {
        let (mut stack, mut reductions) = (vec![0], Vec::new());
        for (at, next) in input.chars().chain(['$']).enumerate() {
            reductions.extend(std::iter::from_fn(|| self.reduce(&mut stack, next)));
            let shift = (stack[stack.len() - 1], Symbol::Terminal(next));
            stack.push(*self.targets.get(&shift).ok_or(at)?);
        }
        Ok(reductions)
    }
}
