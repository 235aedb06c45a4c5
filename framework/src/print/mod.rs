//! From a tree back to a text that parses to it. Generated code calls this for `derive Print;`.
//!
//! | step | does |
//! | --- | --- |
//! | `flat` | copies the typed tree into rows, and finds how each token can be spelled |
//! | `search` | finds a derivation that builds the tree, and that the parser would choose |
//! | `text` | writes its tokens, with blanks where they are needed or usual |
//! | `check` | compares the tree with the parse of the text, and asks for brackets where they differ |
//!
//! For an LR(1) grammar the search is exact. GLR, contextual keywords and a PEG choose among
//! derivations as they parse, and only the check can tell what they choose.

mod binding;
mod check;
mod flat;
mod grammar;
mod holdings;
mod reader;
mod routes;
mod search;
mod text;

use std::fmt;

pub use flat::{Displayed, Flat, Shown, Undisplayed, read_back};
pub use grammar::{Entry, Gaps, Grammar, Part, Role, Rule, Terminal};
pub use reader::Reader;

use crate::{Diagnostic, Span, escape_controls};
use check::Brackets;
use flat::NodeId;
use holdings::Holdings;
use search::Search;
use text::Style;

/// Why a tree cannot be printed: no text would parse to it.
///
/// A pass can build such a tree. One is a literal `-1`, where the grammar has only digits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrintError {
    span: Span,
    message: String,
}

impl PrintError {
    /// The span of the token or the node at fault.
    pub fn span(&self) -> Span {
        self.span
    }

    /// The same as a message, to be shown with the text that the span points into.
    pub fn diagnostic(&self) -> Diagnostic {
        Diagnostic::error(self.span, &self.message).code("print")
    }
}

impl fmt::Display for PrintError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&escape_controls(&self.message))
    }
}

impl std::error::Error for PrintError {}

/// Parses a text, copies its tree into the empty one that it is given, and returns the messages.
pub type Parse<'a> = &'a dyn Fn(&str, &mut Flat<'_>) -> Vec<Diagnostic>;

/// Prints the trees of one language.
pub struct Printer<'a> {
    grammar: &'a Grammar,
    reader: Reader<'a>,
    holdings: Holdings,
}

impl<'a> Printer<'a> {
    /// For the texts that `reader` reads by `grammar`.
    pub fn new(grammar: &'a Grammar, reader: Reader<'a>) -> Self {
        Printer { grammar, reader, holdings: Holdings::new(grammar) }
    }

    /// An empty tree, to copy the one that is to be printed into.
    pub fn tree(&self) -> Flat<'_> {
        Flat::new(Some((self.grammar, &self.reader)))
    }

    /// The text of `tree`, whose root is of `symbol`. With `parse`, it is checked to be right.
    pub fn print(
        &self,
        tree: &Flat<'_>,
        symbol: u32,
        parse: Option<Parse<'_>>,
    ) -> Result<String, PrintError> {
        if let Some((span, value)) = tree.unspelled() {
            let help = "if one has this value, offer its text with `print_with`";
            let message = format!("the value {value} cannot be printed as a token; {help}");
            return Err(PrintError { span, message });
        }
        let mut brackets = Brackets::default();
        loop {
            let search = Search::new(self.grammar, &self.reader, &self.holdings, tree, &brackets);
            let tokens = search.tokens(symbol).map_err(|node| self.no_text_for(tree, node))?;
            let write = |style| text::write(self.grammar, &self.reader, &tokens, style);
            let text = write(Style::Usual);
            let Some(parse) = parse else { return Ok(text) };
            let suspects = check::suspects(tree, &text, parse);
            let Some(&first_suspect) = suspects.first() else { return Ok(text) };
            // Without a scanner to ask, or behind a token source, the blanks may be at fault.
            let spaced = write(Style::Spaced);
            if check::suspects(tree, &spaced, parse).is_empty() {
                return Ok(spaced);
            }
            if !brackets.widen(tree, &suspects) {
                return Err(self.no_text_for(tree, first_suspect));
            }
        }
    }

    fn no_text_for(&self, tree: &Flat<'_>, node: NodeId) -> PrintError {
        let name = &self.grammar.production_names[tree.production(node) as usize];
        let tokens = Vec::from_iter(tree.own_texts(node).take(4).map(|text| format!("`{text}`")));
        let with = if tokens.is_empty() { "" } else { " with " };
        let message =
            format!("no text was found that parses to this `{name}`{with}{}", tokens.join(", "));
        PrintError { span: tree.span(node), message }
    }
}
