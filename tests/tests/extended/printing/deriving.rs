//! Random derivations of a plain grammar, each with its tree and a plain spelling of its tokens.

use fastrand::Rng;
use pleach_framework::print::{Part, Role, Rule};

use super::language::{Language, Tree};

/// Rules are chosen freely this many times, and then those that end soonest.
const FREE_CHOICES: usize = 120;

pub struct Deriver<'a> {
    language: &'a Language,
    /// The texts that tokens with a pattern may have.
    words: &'a [&'a str],
    rng: &'a mut Rng,
    /// For each nonterminal, the height of its lowest derivation.
    heights: Vec<usize>,
    free_choices: usize,
    text: String,
    level: usize,
}

impl<'a> Deriver<'a> {
    pub fn new(language: &'a Language, words: &'a [&'a str], rng: &'a mut Rng) -> Self {
        let rules = &language.grammar().rules;
        let (heights, free_choices) = (vec![usize::MAX; rules.len()], 0);
        let mut deriver =
            Deriver { language, words, rng, heights, free_choices, text: String::new(), level: 0 };
        loop {
            let lowest = |rules: &[Rule]| rules.iter().map(|rule| deriver.height(rule)).min();
            let heights =
                Vec::from_iter(rules.iter().map(|rules| lowest(rules).unwrap_or(usize::MAX)));
            if heights == deriver.heights {
                return deriver;
            }
            deriver.heights = heights;
        }
    }

    pub fn sentence(&mut self) -> (Tree, String) {
        self.free_choices = self.rng.usize(..FREE_CHOICES);
        let start = self.language.grammar().entries.iter().find(|entry| entry.is_start).unwrap();
        (
            self.phrase(start.nonterminal as usize, 0).remove(0).remove(0),
            std::mem::take(&mut self.text),
        )
    }

    fn height(&self, rule: &Rule) -> usize {
        let terminals = self.language.grammar().terminals.len();
        let below = rule.rhs.iter().filter_map(|&symbol| (symbol as usize).checked_sub(terminals));
        below.map(|nonterminal| self.heights[nonterminal]).max().unwrap_or(0).saturating_add(1)
    }

    /// The values of a random phrase.
    fn phrase(&mut self, nonterminal: usize, depth: usize) -> Vec<Vec<Tree>> {
        let grammar = self.language.grammar();
        // Without a bound on the depth, the first child would use up all choices.
        let is_free = self.free_choices > 0 && self.rng.usize(..30) >= depth;
        self.free_choices -= usize::from(is_free);
        let rules = grammar.rules[nonterminal].iter();
        let rules = Vec::from_iter(
            rules.filter(|rule| is_free || self.height(rule) == self.heights[nonterminal]),
        );
        let rule = self.rng.choice(rules).unwrap();
        let values = rule.rhs.iter().map(|&symbol| {
            match (symbol as usize).checked_sub(grammar.terminals.len()) {
                Some(inner) => self.phrase(inner, depth + 1),
                None => vec![vec![self.token(symbol)]],
            }
        });
        let values = Vec::from_iter(values);
        (0..rule.values).map(|pattern| self.build(rule, pattern, &values)).collect()
    }

    fn build(&self, rule: &Rule, pattern: u32, values: &[Vec<Vec<Tree>>]) -> Vec<Tree> {
        let build = |part: &Part| match *part {
            Part::Take { position, value, .. } => values[position as usize][value as usize].clone(),
            Part::Node { production, fields } => {
                let patterns = (fields..).take(self.language.field_count(production));
                vec![Tree::Node(
                    production,
                    patterns.map(|it| self.build(rule, it, values)).collect(),
                )]
            }
        };
        rule.patterns[pattern as usize].iter().flat_map(build).collect()
    }

    fn token(&mut self, number: u32) -> Tree {
        let terminal = &self.language.grammar().terminals[number as usize];
        let words =
            Vec::from_iter(self.words.iter().filter(|word| self.language.is_token(number, word)));
        let word = terminal.text.as_deref().or(self.rng.choice(words).copied()).unwrap_or("?");
        match terminal.role {
            Role::Newline => self.text.push('\n'),
            Role::Indent => self.level += 1,
            Role::Dedent => self.level -= 1,
            _ if self.text.ends_with('\n') => self.text += &(" ".repeat(self.level) + word),
            _ if self.text.is_empty() => self.text += word,
            _ => self.text += &format!(" {word}"),
        }
        Tree::Token(word.to_owned())
    }
}
