//! Reads the tree that a message about a cycle draws, so that the oracle can try it.

use super::grammar::{Count, Grammar};

/// A node of a drawing.
pub struct Drawn {
    pub symbol: usize,
    pub production: usize,
    /// The elements of all its children in one row: a drawing does not say where each child ends.
    pub below: Vec<Drawn>,
}

impl Drawn {
    /// The tree of each cycle in `messages`.
    pub fn all_in(messages: &str) -> Vec<Drawn> {
        let tree = |drawing: &str| {
            let lines = drawing.lines().take_while(|line| line.contains("::="));
            Drawn::read(&Vec::from_iter(lines))
        };
        messages.split("this tree has the cycle:\n").skip(1).map(tree).collect()
    }

    /// The node of the first line, such as `G7S2 ::= 'p1' G7S0* ';'`, over those of the others.
    fn read(lines: &[&str]) -> Drawn {
        let digit_after = |mark: &str| lines[0].split_once(mark).unwrap().1[..1].parse().unwrap();
        let indent = |line: &str| line.len() - line.trim_start().len();
        let subtrees = lines[1..].chunk_by(|_, next| indent(next) > indent(lines[1]));
        let below = subtrees.map(Drawn::read).collect();
        Drawn { symbol: digit_after("S"), production: digit_after("'p"), below }
    }

    /// Each way to deal out the nodes below to the children of its production, which has up to two.
    pub fn dealings(&self, grammar: &Grammar) -> Vec<Vec<&[Drawn]>> {
        let children = &grammar.productions[self.symbol][self.production].children;
        let fits = |(&(symbol, count), nodes): (&(usize, Count), &&[Drawn])| {
            let is_counted = match count {
                Count::One => nodes.len() == 1,
                Count::Optional => nodes.len() <= 1,
                Count::Many => true,
            };
            is_counted && nodes.iter().all(|node| node.symbol == symbol)
        };
        let mut dealings = match children.len() {
            0 => vec![vec![]],
            1 => vec![vec![&self.below[..]]],
            _ => Vec::from_iter(
                (0..=self.below.len()).map(|cut| vec![&self.below[..cut], &self.below[cut..]]),
            ),
        };
        dealings.retain(|dealing| children.iter().zip(dealing).all(fits));
        dealings
    }
}
