//! Random parsing expressions, and their meaning by plain recursion with nothing remembered.

use std::ops::Range;

use fastrand::Rng;
use pleach_framework::stack;

use super::notations::Notation;

#[derive(Clone, Debug)]
pub enum Expr {
    Text(&'static str),
    Folded(&'static str),
    /// The members, and whether it holds all other characters instead.
    Set(&'static str, bool),
    End,
    Trim,
    Call(usize),
    /// A call that leaves no node.
    Hidden(usize),
    Sequence(Vec<Expr>),
    Choice(Vec<Expr>),
    Repeat(Box<Expr>, usize, Option<usize>),
    /// One or more items, with a delimiter between them.
    List(Box<Expr>, Box<Expr>),
    Peek(Box<Expr>, bool),
    /// The first, where the second does not match.
    Except(Box<Expr>, Box<Expr>),
    Node {
        name: &'static str,
        before: Option<Box<Expr>>,
        body: Box<Expr>,
        after: Option<Box<Expr>>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Node {
    span: (usize, usize),
    name: String,
    children: Vec<Node>,
}

impl Node {
    /// Fields need not be in the order of the text, so the children are sorted.
    pub fn new(name: &str, span: Range<usize>, mut children: Vec<Node>) -> Self {
        children.sort();
        Node { span: (span.start, span.end), name: name.to_owned(), children }
    }
}

/// The tree or the offset of the error; nothing if that takes too long to find.
pub fn parse(rules: &[Expr], text: &str, calls_are_nodes: bool) -> Option<Result<Node, usize>> {
    let (running, fuel) = (Vec::new(), 50_000);
    let mut run = Run { rules, text, calls_are_nodes, running, farthest: 0, is_quiet: false, fuel };
    let outcome = match run.matches(&Expr::Sequence(vec![Expr::Call(0), Expr::End]), 0) {
        Some((_, mut nodes)) if nodes.len() == 1 => Ok(nodes.remove(0)),
        Some((end, nodes)) => Ok(Node::new("ROOT", 0..end, nodes)),
        // An error at the end of the input points just after its last token.
        None if run.farthest == text.len() => Err(text.trim_end().len()),
        None => Err(run.farthest),
    };
    (run.fuel > 0).then_some(outcome)
}

struct Run<'a> {
    rules: &'a [Expr],
    text: &'a str,
    calls_are_nodes: bool,
    running: Vec<(usize, usize)>,
    farthest: usize,
    is_quiet: bool,
    fuel: usize,
}

/// The end of a match, and its nodes.
type Match = Option<(usize, Vec<Node>)>;

impl Run<'_> {
    fn terminal(&mut self, at: usize, length: Option<usize>) -> Match {
        if length.is_none() && !self.is_quiet {
            self.farthest = self.farthest.max(at);
        }
        Some((at + length?, Vec::new()))
    }

    /// Moves `so_far` over `expr`, if that matches.
    fn extend(&mut self, so_far: &mut (usize, Vec<Node>), expr: &Expr) -> bool {
        let Some((end, nodes)) = self.matches(expr, so_far.0) else { return false };
        so_far.0 = end;
        so_far.1.extend(nodes);
        true
    }

    fn matches(&mut self, expr: &Expr, at: usize) -> Match {
        self.fuel = self.fuel.checked_sub(1)?;
        let rest = &self.text[at..];
        let mut all = (at, Vec::new());
        match expr {
            Expr::Text(text) => self.terminal(at, rest.starts_with(text).then_some(text.len())),
            Expr::Folded(text) => {
                self.terminal(at, rest.to_lowercase().starts_with(text).then_some(text.len()))
            }
            Expr::Set(members, is_inverse) => {
                let next = rest.chars().next().filter(|&it| members.contains(it) != *is_inverse);
                self.terminal(at, next.map(char::len_utf8))
            }
            Expr::End => self.terminal(at, rest.is_empty().then_some(0)),
            Expr::Trim => self.terminal(at, Some(rest.len() - rest.trim_start().len())),
            &Expr::Call(rule) if self.running.contains(&(rule, at)) => None,
            &Expr::Call(rule) => {
                self.running.push((rule, at));
                // A long text nests calls deeper than a test's stack allows.
                let outcome = stack::deeper(|| self.matches(&self.rules[rule], at));
                self.running.pop();
                let (end, mut nodes) = outcome?;
                if self.calls_are_nodes {
                    nodes = vec![Node::new(&format!("r{rule}"), at..end, nodes)];
                }
                Some((end, nodes))
            }
            &Expr::Hidden(rule) => Some((self.matches(&Expr::Call(rule), at)?.0, Vec::new())),
            Expr::Sequence(parts) => {
                parts.iter().all(|it| self.extend(&mut all, it)).then_some(all)
            }
            Expr::Choice(parts) => parts.iter().find_map(|part| self.matches(part, at)),
            Expr::Repeat(item, 0, Some(1)) => self.matches(item, at).or(Some(all)),
            Expr::Repeat(item, min, max) => self.repeat(item, *min, *max, at),
            Expr::List(item, delimiter) => {
                let round = Expr::Sequence(vec![(**delimiter).clone(), (**item).clone()]);
                let rest = Expr::Repeat(Box::new(round), 0, None);
                (self.extend(&mut all, item) && self.extend(&mut all, &rest)).then_some(all)
            }
            Expr::Peek(item, true) => self.matches(item, at).map(|_| all),
            Expr::Peek(item, false) => {
                let was_quiet = std::mem::replace(&mut self.is_quiet, true);
                let is_absent = self.matches(item, at).is_none();
                self.is_quiet = was_quiet;
                self.terminal(at, is_absent.then_some(0))
            }
            Expr::Except(item, unless) => {
                self.matches(&Expr::Peek(unless.clone(), false), at)?;
                self.matches(item, at)
            }
            Expr::Node { name, before, body, after } => {
                let mut is_node = before.is_none() && after.is_none();
                is_node |= before.as_ref().is_some_and(|it| self.extend(&mut all, it));
                self.extend(&mut all, body).then_some(())?;
                is_node |= after.as_ref().is_some_and(|it| self.extend(&mut all, it));
                Some(if is_node { (all.0, vec![Node::new(name, at..all.0, all.1)]) } else { all })
            }
        }
    }

    fn repeat(&mut self, item: &Expr, min: usize, max: Option<usize>, mut at: usize) -> Match {
        let mut all = Vec::new();
        for round in 0..max.unwrap_or(usize::MAX) {
            match self.matches(item, at) {
                Some((end, nodes)) if end > at || round < min => {
                    all.extend(nodes);
                    at = end;
                }
                _ if round < min => return None,
                _ => break,
            }
        }
        Some((at, all))
    }
}

/// A text along one random way through the rules, at times with a fault.
pub fn sample(rules: &[Expr], rng: &mut Rng) -> String {
    let (mut text, mut pending) = (String::new(), vec![&rules[0]]);
    for _ in 0..300 {
        let Some(expr) = pending.pop() else { break };
        match expr {
            Expr::Text(own) => text += own,
            Expr::Folded(own) => text += &own.to_uppercase(),
            Expr::Set(members, false) => text.extend(rng.choice(Vec::from_iter(members.chars()))),
            Expr::Set(_, true) => text.push('é'),
            Expr::Trim => text += &" ".repeat(rng.usize(..3)),
            Expr::End | Expr::Peek(..) => {}
            Expr::Call(rule) | Expr::Hidden(rule) => pending.push(&rules[*rule]),
            Expr::Sequence(parts) => pending.extend(parts.iter().rev()),
            Expr::Choice(parts) => pending.extend(rng.choice(parts)),
            Expr::Repeat(item, min, max) => {
                let most = max.unwrap_or(if rng.u8(..8) == 0 { 40 } else { 3 });
                pending.extend(std::iter::repeat_n(&**item, rng.usize(*min..=most)));
            }
            Expr::List(item, delimiter) => {
                pending.push(item);
                (0..rng.usize(..3)).for_each(|_| pending.extend([&**delimiter, &**item]));
            }
            Expr::Except(item, _) => pending.push(item),
            Expr::Node { before, body, after, .. } => {
                pending.extend(after.as_deref().filter(|_| rng.bool()));
                pending.push(body);
                pending.extend(before.as_deref().filter(|_| rng.bool()));
            }
        }
    }
    if rng.u8(..4) == 0 {
        let places = Vec::from_iter(text.char_indices().map(|(place, _)| place));
        text.insert(rng.choice(places).unwrap_or(0), rng.char('a'..='c'));
    }
    text
}

pub struct Generator<'r> {
    notation: Notation,
    rng: &'r mut Rng,
    rule: usize,
    count: usize,
}

impl Generator<'_> {
    /// Rules that use only what the notation can say.
    pub fn rules(notation: Notation, rng: &mut Rng) -> Vec<Expr> {
        let count = rng.usize(1..=4);
        (0..count).map(|rule| Generator { notation, rng, rule, count }.expr(3)).collect()
    }

    fn text(&mut self) -> Expr {
        Expr::Text(["a", "b", "c", "ab", "é", "1"][self.rng.usize(..6)])
    }

    fn call(&mut self) -> Expr {
        let rule = self.rng.usize(..self.count);
        let is_hidden = self.notation == Notation::JavaPeg && self.rng.u8(..4) == 0;
        let call = if is_hidden { Expr::Hidden(rule) } else { Expr::Call(rule) };
        // Only Tinman gives every left recursion a meaning.
        if rule > self.rule || self.notation == Notation::Tinman {
            return call;
        }
        Expr::Sequence(vec![self.text(), call])
    }

    fn expr(&mut self, depth: usize) -> Expr {
        let (is_tinman, is_pleach) =
            (self.notation == Notation::Tinman, self.notation == Notation::Pleach);
        let inner = |this: &mut Self| Box::new(this.expr(depth - 1));
        let several = |this: &mut Self| (0..this.rng.u8(2..4)).map(|_| *inner(this)).collect();
        match self.rng.u8(if depth == 0 { 0..9 } else { 3..26 }) {
            0..=2 => self.text(),
            3..=5 => self.call(),
            6 if !is_pleach => Expr::Set(["ab", "1", "cé"][self.rng.usize(..3)], self.rng.bool()),
            7 if is_tinman => [Expr::Trim, Expr::Trim, Expr::End][self.rng.usize(..3)].clone(),
            6..=8 => Expr::Folded("ba"),
            9..=12 => Expr::Sequence(several(self)),
            13..=16 => Expr::Choice(several(self)),
            17..=19 => {
                let counts =
                    [(0, Some(1)), (0, None), (1, None), (2, Some(3)), (0, Some(2)), (2, None)];
                let most = if self.notation == Notation::JavaPeg { 3 } else { counts.len() };
                let (min, max) = counts[self.rng.usize(..most)];
                Expr::Repeat(inner(self), min, max)
            }
            20 => Expr::Sequence(vec![Expr::Peek(inner(self), self.rng.bool()), *inner(self)]),
            21 if is_tinman || is_pleach => Expr::List(inner(self), inner(self)),
            22 if is_tinman => Expr::Except(inner(self), inner(self)),
            23..=25 if is_tinman => {
                let before = (self.rng.u8(..4) == 0).then(|| inner(self));
                let after = (self.rng.u8(..4) == 0).then(|| inner(self));
                let name = ["A", "B", "C"][self.rng.usize(..3)];
                Expr::Node { name, before, body: inner(self), after }
            }
            _ => Expr::Choice(vec![*inner(self), self.text()]),
        }
    }
}
