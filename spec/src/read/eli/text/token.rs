//! The kinds of Eli's files, and the tokens that they have.

use std::fmt;
use std::rc::Rc;

use pleach_framework::Span;

use crate::model::{Code, Name};

/// The kind of file, which decides comments, quotes and keywords.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    Specs,
    Gla,
    Con,
    Map,
    Lido,
    Pdl,
    Ptg,
    Oil,
    /// Headers and other C, of which only some declarations are read.
    C,
}

impl Notation {
    pub(super) fn keywords(self) -> &'static [&'static str] {
        match self {
            Notation::Map => &["MAPSYM", "MAPRULE", "MAPCHAINS"],
            Notation::Lido => LIDO_KEYWORDS,
            Notation::Oil => {
                &["BEGIN", "CLASS", "COERCION", "COST", "END", "INDICATION", "OPER", "SET"]
            }
            _ => &[],
        }
    }
}

#[rustfmt::skip]
const LIDO_KEYWORDS: &[&str] = &[
    "ATTR", "BOTTOMUP", "CHAIN", "CHAINSTART", "CLASS", "COMPUTE", "CONSTITUENT", "CONSTITUENTS",
    "DEPENDS_ON", "END", "HEAD", "INCLUDING", "INH", "INHERITS", "ITERATE", "LISTOF", "NONTERM",
    "RHS", "RULE", "SHIELD", "SYMBOL", "SYNT", "TAIL", "TERM", "THIS", "TREE", "UNTIL", "WITH",
];

/// What the parser is to read: the rule of this name in the grammar.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    Condition,
    Requests,
    Description,
    Production,
    MapEntries,
    Specifications,
    Constant,
    OilDefinitions,
    PdlDeclarations,
    Pattern,
}

/// A token of any of the notations.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token {
    /// Stands before the parser's input, and no text spells it.
    Start(Goal),
    /// An identifier; in a `.specs` file, a file name.
    Name(String),
    /// A keyword or punctuation.
    Fixed(&'static str),
    /// Text between single quotes, as written. Only its place after macros have been replaced says
    /// whether it is a literal or a character.
    Quoted(String),
    /// A literal of the grammar, without its quotes.
    Literal(String),
    /// A C string, with its escapes resolved.
    Text(String),
    /// A C character constant.
    Character(i32),
    Integer(u64),
    Real(f64),
    /// The text between braces in PDL, with its macros replaced.
    Braces(Code),
    /// A regular expression, without its `$`.
    Regex(String),
    LineEnd,
    /// The `#` that starts a directive.
    Directive,
    /// Text that is no token, and why. It is a fault only if it reaches a parser.
    Invalid(String),
    /// Text whose fault has been reported.
    Reported,
}

impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Token::Name(text) => write!(f, "`{text}`"),
            Token::Fixed(text) => write!(f, "`{text}`"),
            Token::Literal(_) | Token::Quoted(_) => f.write_str("a literal"),
            Token::Text(_) => f.write_str("a string"),
            Token::Character(_) => f.write_str("a character"),
            Token::Integer(_) | Token::Real(_) => f.write_str("a number"),
            Token::Braces(_) => f.write_str("`{`"),
            Token::Regex(_) => f.write_str("a regular expression"),
            Token::LineEnd => f.write_str("the end of the line"),
            Token::Start(_) | Token::Directive | Token::Invalid(_) | Token::Reported => {
                f.write_str("other text")
            }
        }
    }
}

/// A token and its place.
#[derive(Clone, Debug)]
pub(super) struct Lexeme {
    pub(super) token: Token,
    /// Where it stands or, if it comes from a macro, where the macro is used.
    pub(super) span: Span,
    pub(super) spelling: Rc<str>,
    /// Whether a blank or a comment stands before it.
    pub(super) is_spaced: bool,
}

impl Lexeme {
    /// A token that no text spells.
    pub(super) fn made(token: Token, span: Span) -> Self {
        Lexeme { token, span, spelling: "".into(), is_spaced: true }
    }

    pub(super) fn triple(&self) -> (u32, Token, u32) {
        (self.span.start, self.token.clone(), self.span.end)
    }

    /// Whether it is the keyword or punctuation `text`.
    pub(super) fn is(&self, text: &str) -> bool {
        matches!(self.token, Token::Fixed(fixed) if fixed == text)
    }
}

/// The identifier that `lexeme` is, if it is one.
pub(super) fn word(lexeme: &Lexeme) -> Option<Name> {
    if let Token::Name(text) = &lexeme.token { Some(Name::new(text, lexeme.span)) } else { None }
}

/// The text of `lexemes`, on one line.
pub(super) fn spell(lexemes: &[Lexeme]) -> Code {
    let mut code = Code::default();
    for lexeme in lexemes {
        if lexeme.is_spaced && !code.text().is_empty() {
            code.push(" ", Span::at(lexeme.span.start));
        }
        code.push(&lexeme.spelling, lexeme.span);
    }
    code
}
