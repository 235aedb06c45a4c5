//! What a scanner does beyond its [`Tables`](super::Tables), as data.
//!
//! Generated code borrows the parts; the interpreter owns them.

use std::borrow::Cow;

use super::Terminal;

/// The text that joins a line to the next. Layout takes it out, so no parser sees it.
pub const CONTINUATION: Terminal = u16::MAX as Terminal;

/// Among the [`Variant::followers`], any token.
pub const ANY: Terminal = CONTINUATION - 1;

/// In the name of a [`Variant`], what stands between that of its base and its demands.
pub const WITH_NO_SPACE: &str = " with no space ";

/// All that a specification says about the surroundings of its tokens.
#[derive(Clone, Debug, Default)]
pub struct Extras {
    /// For each mode, where matches start at the start of a line. Empty if no rule asks.
    pub line_starts: Cow<'static, [u16]>,
    /// Sorted by rule.
    pub guards: Cow<'static, [Guard]>,
    /// What line ends and indentation mean.
    pub layout: Option<Layout>,
    /// Sorted by base, and then from the most demanding to the least.
    pub variants: Cow<'static, [Variant]>,
}

/// The extras of a scanner that has none.
pub(super) static NONE: Extras = Extras {
    line_starts: Cow::Borrowed(&[]),
    guards: Cow::Borrowed(&[]),
    layout: None,
    variants: Cow::Borrowed(&[]),
};

impl Extras {
    /// Whether the tokens must pass through [`Refined`](super::Refined).
    pub fn refines(&self) -> bool {
        self.layout.is_some() || !self.variants.is_empty()
    }
}

/// What must not follow the match of a rule.
#[derive(Clone, Copy, Debug)]
pub struct Guard {
    /// The rule.
    pub rule: u16,
    /// The state from which the automaton matches the forbidden texts, whose length is bounded.
    pub forbidden: u16,
    /// The next best rule for the same text, which may have a guard too.
    pub otherwise: Option<u16>,
}

/// The tokens that stand for line ends and indentation, and where they stand.
#[derive(Clone, Debug)]
pub struct Layout {
    /// The token for the end of a line.
    pub newline: Option<Terminal>,
    /// The tokens for the start and the end of an indented block.
    pub block: Option<(Terminal, Terminal)>,
    /// How wide a tab is.
    pub tabs: Tabs,
    /// For each terminal, its flags from [`role`].
    pub roles: Cow<'static, [u8]>,
    /// Each terminal that opens, with the one that closes it.
    pub pairs: Cow<'static, [(Terminal, Terminal)]>,
}

/// What a terminal means to layout.
pub mod role {
    /// A line end after it counts.
    pub const ENDS_LINE: u8 = 1;
    /// A line end before it counts.
    pub const STARTS_LINE: u8 = 2;
    /// Line ends do not count up to the token that closes it.
    pub const OPENS_BRACKET: u8 = 4;
    /// Line ends count up to the token that closes it, even within brackets.
    pub const OPENS_BLOCK: u8 = 8;
    /// It closes a bracket or a block.
    pub const CLOSES: u8 = 16;
    /// It is no token of a line: the end, stray text or a continuation.
    pub const ASIDE: u8 = 32;
}

/// How a tab counts in indentation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tabs {
    /// It must make no difference whether a tab stop comes every column or every eight.
    #[default]
    Consistent,
    /// It reaches the next multiple of this.
    Stop(u32),
    /// It is an error.
    Forbidden,
}

/// A terminal that a token takes in place of its own when no text is skipped around it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variant {
    /// The token's own terminal.
    pub base: Terminal,
    /// Whether it must touch the token before it.
    pub touches_previous: bool,
    /// The tokens that must follow, each touching the one before.
    pub followers: Cow<'static, [Terminal]>,
    /// What it becomes.
    pub terminal: Terminal,
}
