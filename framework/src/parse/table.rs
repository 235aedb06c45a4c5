//! A parser as data.

use crate::scan::Terminal;

/// A state of the automaton. The first ones are those in which parsing starts.
pub type State = u32;

/// What a parser does in one state on seeing one terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Action {
    /// The terminal cannot come here.
    Error,
    /// Takes the token and enters this state.
    Shift(State),
    /// Ends a phrase of this production.
    Reduce(u32),
    /// The input is a sentence.
    Accept,
    /// Follows several actions side by side; their count is at this place in [`Table::splits`].
    Split(u32),
}

impl Action {
    /// The number that stands for it in a table.
    pub const fn encode(self) -> u32 {
        match self {
            Action::Error => 0,
            Action::Accept => 4,
            Action::Shift(state) => state << 2 | 1,
            Action::Reduce(production) => production << 2 | 2,
            Action::Split(place) => place << 2 | 3,
        }
    }

    #[inline]
    pub(super) const fn decode(code: u32) -> Self {
        match code & 3 {
            1 => Action::Shift(code >> 2),
            2 => Action::Reduce(code >> 2),
            3 => Action::Split(code >> 2),
            _ if code == 0 => Action::Error,
            _ => Action::Accept,
        }
    }
}

/// A matrix whose rows are laid over one another, so that each fills the others' gaps: Tarjan and
/// Yao, "Storing a sparse table", CACM 22(11), 1979.
#[derive(Clone, Copy, Debug)]
pub struct Sparse<'a> {
    /// Two numbers for each row: the cell of its column 0, and the value of its unlisted columns.
    pub rows: &'a [u32],
    /// Two numbers for each cell: its column, and its value.
    pub cells: &'a [u32],
}

impl Sparse<'_> {
    #[inline]
    fn get(&self, row: u32, column: u32) -> u32 {
        let [base, default] = self.rows.as_chunks().0[row as usize];
        match self.cells.as_chunks().0.get(base.wrapping_add(column) as usize) {
            Some(&[owner, value]) if owner == column => value,
            _ => default,
        }
    }
}

/// What a parser knows of a production.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Production {
    /// Its nonterminal.
    pub lhs: u32,
    /// How many symbols its right-hand side has.
    pub length: u32,
    /// Where they start in [`Table::symbols`].
    pub first: u32,
    /// Any of [`PASSES`](Self::PASSES), [`PREFERRED`](Self::PREFERRED) and [`NAMED`](Self::NAMED).
    pub flags: u32,
}

impl Production {
    /// It yields the values of its right-hand side as they are, so no builder need hear of it.
    pub const PASSES: u32 = 1;
    /// A reading that uses it wins over one that does not.
    pub const PREFERRED: u32 = 2;
    /// Its nonterminal is a rule of the specification.
    pub const NAMED: u32 = 4;
    /// It reads a member of an unordered group, or ends one.
    #[doc(hidden)]
    pub const UNORDERED: u32 = 8;
    /// Its member must be there.
    #[doc(hidden)]
    pub const REQUIRED: u32 = 16;
    /// Its member may be there more than once.
    #[doc(hidden)]
    pub const REPEATABLE: u32 = 32;
    /// A literal stands between the members of its group.
    #[doc(hidden)]
    pub const DELIMITED: u32 = 64;
    /// Where the byte of the flags starts that counts its contextual keywords.
    const KEYWORDS_SHIFT: u32 = 16;
    /// Where the byte starts that holds the number of its member, from 1.
    const MEMBER_SHIFT: u32 = 24;

    /// The flags of a production that has `count` contextual keywords.
    #[doc(hidden)]
    pub fn keyword_flags(count: usize) -> u32 {
        u32::from(u8::try_from(count).unwrap_or(u8::MAX)) << Self::KEYWORDS_SHIFT
    }

    /// The flags of a production that reads the member `number` of an unordered group.
    #[doc(hidden)]
    pub fn member_flags(number: u8) -> u32 {
        Self::UNORDERED | (u32::from(number) + 1) << Self::MEMBER_SHIFT
    }

    pub(super) fn keyword_count(self) -> u8 {
        (self.flags >> Self::KEYWORDS_SHIFT) as u8
    }

    pub(super) fn member(self) -> Option<u32> {
        (self.flags >> Self::MEMBER_SHIFT).checked_sub(1)
    }

    #[inline]
    pub(super) fn is(self, flag: u32) -> bool {
        self.flags & flag != 0
    }
}

/// Everything that it takes to parse a language and to repair its errors.
///
/// Symbols are numbered with the terminals first, and then the nonterminals.
#[derive(Clone, Copy, Debug)]
pub struct Table<'a> {
    /// How many terminals there are.
    pub terminals: u32,
    /// The encoded [`Action`] for a state and a terminal. A reduction may stand for an error.
    pub actions: Sparse<'a>,
    /// The state that a nonterminal leads to from a state.
    pub gotos: Sparse<'a>,
    /// For each split, a count and that many encoded actions.
    pub splits: &'a [u32],
    /// The fields of each [`Production`], in order. Each start adds one that ends in the end.
    pub productions: &'a [u32],
    /// The right-hand sides, end to end.
    pub symbols: &'a [u32],
    /// For each nonterminal, the production that starts its shortest phrase, and that length.
    pub shortest: &'a [u32],
    /// Which pairs of [`items`](Self::items) each state has: from its entry up to the next one.
    pub item_starts: &'a [u32],
    /// Pairs of a production that a state is in the middle of, and how many symbols it has read.
    pub items: &'a [u32],
    /// How messages name each symbol, one to a line. After a tab, a line may say more.
    pub names: &'a str,
    /// Whether the tokens must hear of each finished rule before the next one is scanned.
    pub has_token_source: bool,
}

impl<'a> Table<'a> {
    #[inline]
    pub(super) fn action(&self, state: State, terminal: Terminal) -> Action {
        if terminal >= self.terminals {
            return Action::Error;
        }
        Action::decode(self.actions.get(state, terminal))
    }

    /// The action, or each of them if it is a split.
    pub(super) fn each_action(
        &self,
        state: State,
        terminal: Terminal,
    ) -> impl Iterator<Item = Action> + use<'a> {
        let (one, several) = match self.action(state, terminal) {
            Action::Split(place) => {
                let from = &self.splits[place as usize..];
                (None, &from[1..=from[0] as usize])
            }
            action => (Some(action), &[][..]),
        };
        one.into_iter().chain(several.iter().map(|&code| Action::decode(code)))
    }

    #[inline]
    pub(super) fn goto(&self, state: State, nonterminal: u32) -> State {
        self.gotos.get(nonterminal, state)
    }

    #[inline]
    pub(super) fn production(&self, production: u32) -> Production {
        let [lhs, length, first, flags] = self.productions.as_chunks().0[production as usize];
        Production { lhs, length, first, flags }
    }

    pub(super) fn production_count(&self) -> u32 {
        self.productions.as_chunks::<4>().0.len() as u32
    }

    pub(super) fn rhs(&self, production: u32) -> &'a [u32] {
        let Production { first, length, .. } = self.production(production);
        &self.symbols[first as usize..][..length as usize]
    }

    /// The production and the length of the shortest phrase of `symbol`, unless it is a terminal.
    pub(super) fn shortest(&self, symbol: u32) -> Option<[u32; 2]> {
        let nonterminal = symbol.checked_sub(self.terminals)?;
        Some(self.shortest.as_chunks().0[nonterminal as usize])
    }

    pub(super) fn items(&self, state: State) -> &'a [[u32; 2]] {
        let starts = &self.item_starts[state as usize..];
        &self.items.as_chunks().0[starts[0] as usize..starts[1] as usize]
    }

    pub(super) fn names(&self) -> Vec<&'a str> {
        self.names.split('\n').map(|line| line.split('\t').next().unwrap_or(line)).collect()
    }
}
