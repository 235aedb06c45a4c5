//! What messages say of a grammar's symbols, beyond their names.
//!
//! After `x =`, some twenty terminals can come. If the grammar describes `Expr` as "an expression",
//! the message names that instead. To learn which rules can start at a place, [`Expectations`]
//! reads the items on the stack: here `Stmt : Name '=' • Expr`.

use rustc_hash::FxHashSet;

use super::{State, Table};
use crate::scan::extras::WITH_NO_SPACE;
use crate::scan::{END, Terminal};

/// How many frames of a stack are searched for rules that can start. Terminals that only deeper
/// frames expect are listed by themselves.
pub(super) const NEAR_FRAMES: usize = 1024;

/// The line of [`Table::names`] for a symbol.
#[doc(hidden)]
pub fn symbol_line(name: &str, description: Option<&str>, is_contextual: bool) -> String {
    match (description, is_contextual) {
        (None, false) => name.to_owned(),
        (Some(description), false) => format!("{name}\t{description}"),
        (_, true) => format!("{name}\t{}\tcontextual", description.unwrap_or_default()),
    }
}

/// What [`symbol_line`] has written.
#[derive(Clone, Copy)]
struct Entry<'a> {
    name: &'a str,
    description: Option<&'a str>,
    /// Whether it is a keyword that may be a name.
    is_contextual: bool,
}

/// The words for the symbols of one table.
pub(super) struct Vocabulary<'a> {
    table: &'a Table<'a>,
    entries: Vec<Entry<'a>>,
    /// The productions of each nonterminal, if any symbol has more than a name.
    productions: Vec<Vec<u32>>,
}

/// What the items on a stack ask for next.
#[derive(Default)]
struct Expectations {
    /// The outermost described rules, in the order they were met.
    described: Vec<u32>,
    /// All symbols that can come first outside those rules.
    symbols: FxHashSet<u32>,
}

impl<'a> Vocabulary<'a> {
    pub(super) fn new(table: &'a Table<'a>) -> Self {
        let entries = table.names.split('\n').map(|line| {
            let mut columns = line.split('\t');
            Entry {
                name: columns.next().unwrap_or_default(),
                description: columns.next().filter(|description| !description.is_empty()),
                is_contextual: columns.next().is_some(),
            }
        });
        let entries: Vec<Entry<'a>> = entries.collect();
        let mut productions = Vec::new();
        if table.names.contains('\t') {
            productions = vec![Vec::new(); entries.len() - table.terminals as usize];
            let all = 0..table.production_count();
            for production in all.filter(|&it| table.rhs(it).last() != Some(&END)) {
                productions[table.production(production).lhs as usize].push(production);
            }
        }
        Vocabulary { table, entries, productions }
    }

    /// What a message calls each symbol where it means that one: a literal is always its text.
    pub(super) fn names(&self) -> Vec<&'a str> {
        let name = |(entry, symbol): (&Entry<'a>, u32)| match entry.description {
            Some(description) if symbol < self.table.terminals && !entry.name.starts_with('`') => {
                description
            }
            _ => entry.name,
        };
        self.entries.iter().zip(0..).map(name).collect()
    }

    /// What a list of expected things calls `symbol`.
    pub(super) fn title(&self, symbol: u32) -> &'a str {
        let entry = self.entries[symbol as usize];
        entry.description.unwrap_or(entry.name)
    }

    /// Whether `terminal` is a keyword that may be a name.
    pub(super) fn is_contextual(&self, terminal: Terminal) -> bool {
        self.entries[terminal as usize].is_contextual
    }

    /// `viable`, without the contextual keywords that can follow `stacks` only as a name.
    pub(super) fn without_names_in_disguise(
        &self,
        mut viable: Vec<Terminal>,
        stacks: impl Iterator<Item = Vec<State>>,
    ) -> Vec<Terminal> {
        if viable.iter().any(|&terminal| self.is_contextual(terminal)) {
            let Expectations { described, mut symbols } = self.expectations(stacks);
            symbols.extend(described.into_iter().flat_map(|rule| self.first_symbols(rule)));
            viable.retain(|terminal| !self.is_contextual(*terminal) || symbols.contains(terminal));
        }
        viable
    }

    /// The things to list where just the `viable` terminals can follow `stacks`.
    pub(super) fn expected(
        &self,
        viable: &[Terminal],
        stacks: impl Iterator<Item = Vec<State>>,
    ) -> Vec<&'a str> {
        let name = |terminal: Terminal| self.entries[terminal as usize].name;
        let mut listed: Vec<u32> = viable.to_vec();
        // A token that must touch its neighbour need not be named beside the plain one.
        listed.retain(|&terminal| {
            let plain = name(terminal).split_once(WITH_NO_SPACE);
            plain.is_none_or(|(plain, _)| viable.iter().all(|&other| name(other) != plain))
        });
        let mut rules = Vec::new();
        for rule in self.expectations(stacks).described {
            let first = self.first_symbols(rule);
            listed.retain(|terminal| !first.contains(terminal));
            // Precedence may have ruled out all of it.
            rules.extend(viable.iter().any(|it| first.contains(it)).then_some(rule));
        }
        listed.splice(0..0, rules);
        listed.sort_by_key(|&symbol| symbol == END);
        let mut seen = FxHashSet::default();
        let titles = listed.iter().map(|&symbol| {
            let (name, title) = (self.entries[symbol as usize].name, self.title(symbol));
            // "`*`" says more than "an operator", where no other operator can come.
            let is_alone = || listed.iter().all(|&it| it == symbol || self.title(it) != title);
            if name != title && name.starts_with('`') && is_alone() { name } else { title }
        });
        titles.filter(|&title| seen.insert(title)).collect()
    }

    /// What `stacks` ask for, each given top first.
    fn expectations(&self, stacks: impl Iterator<Item = Vec<State>>) -> Expectations {
        let mut expectations = Expectations::default();
        if !self.productions.is_empty() {
            stacks.for_each(|stack| self.read_stack(&stack, &mut expectations));
        }
        expectations
    }

    /// Notes what the items of the top state ask for, and of each state that their end leads to.
    fn read_stack(&self, stack: &[State], expectations: &mut Expectations) {
        // Each state that can be on top, with the place in `stack` of the state below it.
        let mut pending = Vec::from_iter(stack.first().map(|&top| (top, 1)));
        let mut seen = FxHashSet::default();
        while let Some((state, below)) = pending.pop() {
            for &[production, read] in self.table.items(state) {
                let rest = &self.table.rhs(production)[read as usize..];
                self.leading(rest).for_each(|symbol| self.expect(symbol, expectations));
                if !rest.iter().all(|&symbol| self.may_be_empty(symbol)) {
                    continue;
                }
                let start = below + read as usize - 1;
                if let Some(&outer) = stack.get(start) {
                    let next =
                        (self.table.goto(outer, self.table.production(production).lhs), start);
                    pending.extend(seen.insert(next).then_some(next));
                }
            }
        }
    }

    /// Notes `symbol` and what it can start with, down to the rules that are described.
    fn expect(&self, symbol: u32, expectations: &mut Expectations) {
        let mut pending = vec![symbol];
        while let Some(symbol) = pending.pop() {
            if !expectations.symbols.insert(symbol) || symbol < self.table.terminals {
                continue;
            }
            match self.entries[symbol as usize].description {
                Some(_) => expectations.described.push(symbol),
                None => pending.extend(self.corners(symbol)),
            }
        }
    }

    /// All symbols that a phrase of `rule` can start with.
    fn first_symbols(&self, rule: u32) -> FxHashSet<u32> {
        let mut first = FxHashSet::default();
        let mut pending = vec![rule];
        while let Some(symbol) = pending.pop() {
            if first.insert(symbol) && symbol >= self.table.terminals {
                pending.extend(self.corners(symbol));
            }
        }
        first
    }

    /// The symbols that can come first in a production of `rule`.
    fn corners(&self, rule: u32) -> impl Iterator<Item = u32> {
        let productions = &self.productions[(rule - self.table.terminals) as usize];
        productions.iter().flat_map(|&production| self.leading(self.table.rhs(production)))
    }

    /// The `symbols` up to and including the first that cannot be empty.
    fn leading(&self, symbols: &'a [u32]) -> impl Iterator<Item = u32> + use<'a> {
        let empty = symbols.iter().take_while(|&&symbol| self.may_be_empty(symbol)).count();
        symbols.iter().copied().take(empty + 1)
    }

    fn may_be_empty(&self, symbol: u32) -> bool {
        self.table.shortest(symbol).is_some_and(|[_, length]| length == 0)
    }
}

/// "number" for "a number", to stand before the text of one.
pub(super) fn without_article(description: &str) -> &str {
    let bare = ["a ", "an ", "the "].iter().find_map(|article| description.strip_prefix(article));
    bare.unwrap_or(description)
}

/// How likely a terminal is to have been forgotten, the likeliest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Plausibility {
    /// What ends or separates phrases.
    Closer,
    OtherSign,
    Keyword,
    /// A name, a number or the like.
    Token,
    /// Where such a keyword would do as a name, the name is inserted.
    ContextualKeyword,
}

impl Plausibility {
    /// That of the terminal that messages call `name`.
    pub(super) fn of(name: &str, is_contextual: bool) -> Self {
        match name.strip_prefix('`') {
            _ if is_contextual => Plausibility::ContextualKeyword,
            Some(text) if text.starts_with([';', ',', ')', ']', '}']) => Plausibility::Closer,
            Some(text) if text.starts_with(char::is_alphabetic) => Plausibility::Keyword,
            Some(_) => Plausibility::OtherSign,
            None => Plausibility::Token,
        }
    }
}
