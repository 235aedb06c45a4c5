//! From text to tokens: what every scanner shares, and what a parser sees of one.
//!
//! A [`TokenSource`] is the user's hook between the scanner and the parser. The rest is plumbing:
//! a parser reads `Tokens`, and `Cursor` yields them by interpreting `Tables`. A generated scanner
//! matches the common cases in direct code and leaves the rest to the same `Cursor`, so the two
//! agree. Layout adds its tokens behind either.

mod batch;
mod broken;
mod cursor;
mod declared;
#[doc(hidden)]
pub mod direct;
#[doc(hidden)]
pub mod extras;
mod hook;
mod key;
mod keywords;
mod layout;
mod matcher;
mod probe;
mod refined;
mod supply;
mod tables;
mod touching;
mod visible;
mod window;

#[doc(hidden)]
pub use batch::Batched;
#[doc(hidden)]
pub use broken::BrokenTokens;
#[doc(hidden)]
pub use cursor::Cursor;
pub use declared::DeclaredNames;
#[doc(hidden)]
pub use hook::Hooked;
pub use hook::{Stream, TokenSource};
pub(crate) use probe::Probe;
#[doc(hidden)]
pub use refined::Refined;
#[doc(hidden)]
pub use supply::Supply;
#[doc(hidden)]
pub use tables::{Action, Continuation, Dfa, Keyword, Mode, Rule, Tables};
pub(crate) use visible::visible;

use crate::{Diagnostic, Span, Spanned};

/// A kind of token, as the grammar numbers them.
pub type Terminal = u32;

/// The end of the input.
pub const END: Terminal = 0;

/// A run of characters that start no token. No grammar accepts it, and the parser reports it.
pub const STRAY: Terminal = Terminal::MAX;

/// A token as a scanner yields it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lexeme {
    /// Its kind.
    pub terminal: Terminal,
    /// Its text. Only the end, and tokens that a [`TokenSource`] makes up, are empty.
    pub span: Span,
}

impl Lexeme {
    /// A token of the kind `terminal` at `span`.
    #[inline]
    pub const fn new(terminal: Terminal, span: Span) -> Self {
        Lexeme { terminal, span }
    }
}

impl Spanned for Lexeme {
    #[inline]
    fn span(&self) -> Span {
        self.span
    }
}

/// What a parser reads.
#[doc(hidden)]
pub trait Tokens {
    /// The next token. After the last one, [`END`] again and again.
    fn next(&mut self) -> Lexeme;

    /// Takes the errors met so far, other than [`STRAY`] text: an unclosed comment, for one.
    ///
    /// The text that such an error covers has been yielded or skipped as if it were whole.
    fn take_diagnostics(&mut self) -> Vec<Diagnostic>;

    /// The list of the tokens that such errors are about, which grows as scanning goes on.
    #[doc(hidden)]
    fn broken(&self) -> BrokenTokens {
        BrokenTokens::default()
    }

    /// The tokens that layout adds for the start and the end of an indented block, if it does.
    #[doc(hidden)]
    fn block(&self) -> Option<(Terminal, Terminal)> {
        None
    }

    /// Hears, before the first token, that the text has a syntax error somewhere.
    #[doc(hidden)]
    fn expect_errors(&mut self) {}

    /// Hears that the parser has finished a phrase of the grammar's `rule`.
    ///
    /// A parser need only call it if the specification has a [`TokenSource`].
    #[inline]
    fn reduced(&mut self, _rule: &str, _span: Span) {}
}

/// Names [`STRAY`] text for a message: "character `$`".
#[doc(hidden)]
pub fn describe_stray(text: &str) -> String {
    const SHOWN: usize = 16;
    let shown = visible(&String::from_iter(text.chars().take(SHOWN)));
    match text.chars().take(SHOWN + 1).count() {
        1 => format!("character `{shown}`"),
        count if count > SHOWN => format!("characters `{shown}...`"),
        _ => format!("characters `{shown}`"),
    }
}
