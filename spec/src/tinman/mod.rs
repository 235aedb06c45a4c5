//! Grammars that a program loads while it runs, in Tinman's notation.
//!
//! ```
//! use pleach_spec::tinman::Grammar;
//!
//! let grammar = Grammar::new("sum := number !> (# '+' # number)+ ; number := {N: '0'..'9'+} ;")?;
//! let ast = grammar.default_rule().parse("1 + 23")?;
//! assert_eq!(ast.root().name(), "sum");
//! assert_eq!(Vec::from_iter(ast.root().children().map(|n| n.text())), ["1", "23"]);
//! assert!(grammar.rule("number").unwrap().parse("1 + 23").is_err());
//! assert!(grammar.to_string().starts_with("sum := number !> (# '+' # number)+ ;\n"));
//! # Ok::<(), pleach_spec::tinman::Error>(())
//! ```

mod source;

use std::fmt;

use pleach_framework::top_down::Expr;
use pleach_framework::{Diagnostic, Source, Span};

use crate::interpret::{self, Format, NodeId, Printer, Tree, Value};
use crate::model::Spec;
use crate::plan::top_down::{self, Parser, Start};
use crate::tree::TreeGrammar;
use crate::{Diagnostics, Sources, read};

/// A checked grammar. It displays as its source, and threads can share it.
#[derive(Debug)]
pub struct Grammar {
    spec: Spec,
    tree: TreeGrammar,
    parser: Parser,
}

/// What is wrong with a grammar or an input. It displays as the `pleach` command would show it.
#[derive(Clone, Debug)]
pub struct Error {
    diagnostics: Vec<Diagnostic>,
    rendered: String,
}

/// A rule of a [`Grammar`].
#[derive(Clone, Copy)]
pub struct Rule<'g> {
    grammar: &'g Grammar,
    start: &'g Start,
}

/// The tree of one input. It displays as `pleach parse` would print it.
#[derive(Debug)]
pub struct Ast<'a> {
    grammar: &'a TreeGrammar,
    text: &'a str,
    tree: Tree,
    root: NodeId,
}

/// A node of an [`Ast`].
#[derive(Clone, Copy)]
pub struct Node<'a> {
    ast: &'a Ast<'a>,
    id: NodeId,
}

impl Grammar {
    /// Reads and checks a grammar.
    ///
    /// # Errors
    /// All the faults of the grammar.
    pub fn new(source: &str) -> Result<Grammar, Error> {
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let file = sources.add("grammar.tinman", source);
        let spec = read::read(file, &read::Options::default(), &mut sources, &mut diagnostics);
        let grammar = spec.and_then(|mut spec| {
            spec.grammar.starts = spec.grammar.rules.iter().map(|rule| rule.name.clone()).collect();
            let (tree, parser) = top_down::plan(&spec, &mut diagnostics)?;
            Some(Grammar { parser: parser?, spec, tree })
        });
        grammar.ok_or_else(|| {
            let diagnostics = diagnostics.into_sorted();
            Error { rendered: sources.render(&diagnostics), diagnostics }
        })
    }

    /// The rules, in the order they were written.
    pub fn rules(&self) -> impl ExactSizeIterator<Item = Rule<'_>> {
        self.parser.starts.iter().map(|start| Rule { grammar: self, start })
    }

    /// The first rule.
    pub fn default_rule(&self) -> Rule<'_> {
        Rule { grammar: self, start: &self.parser.starts[0] }
    }

    /// Parses all of `text` with the first rule, as [`Rule::parse`] does.
    ///
    /// # Errors
    /// The syntax error at the farthest place where matching failed.
    pub fn parse<'a>(&'a self, text: &'a str) -> Result<Ast<'a>, Error> {
        self.default_rule().parse(text)
    }

    /// The rule of this name.
    pub fn rule(&self, name: &str) -> Option<Rule<'_>> {
        self.rules().find(|rule| rule.name() == name)
    }

    /// The rules that can call themselves before they consume anything.
    pub fn left_recursive(&self) -> impl Iterator<Item = Rule<'_>> {
        let names: rustc_hash::FxHashSet<&str> = (self.parser.table.iter())
            .filter_map(|expr| match expr {
                Expr::Rule { name, is_left_recursive: true, .. } => Some(&**name),
                _ => None,
            })
            .collect();
        self.rules().filter(move |rule| names.contains(rule.name()))
    }
}

impl std::str::FromStr for Grammar {
    type Err = Error;

    fn from_str(source: &str) -> Result<Self, Error> {
        Grammar::new(source)
    }
}

impl fmt::Display for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&source::grammar(&self.spec))
    }
}

impl<'g> Rule<'g> {
    /// Its name.
    pub fn name(self) -> &'g str {
        &self.start.name
    }

    /// Parses all of `text`, exactly as it is given.
    ///
    /// # Errors
    /// The syntax error at the farthest place where matching failed.
    ///
    /// # Panics
    /// If the text has 4 GiB or more.
    pub fn parse(self, text: &'g str) -> Result<Ast<'g>, Error> {
        assert!(text.len() < u32::MAX as usize, "a text must be smaller than 4 GiB");
        let Grammar { tree: grammar, parser, .. } = self.grammar;
        let parsed = interpret::top_down::parse(parser, grammar, self.start.expr, text);
        let Some(root) = parsed.root else {
            let source = Source::verbatim("<input>", text);
            let render = |diagnostic| pleach_framework::render(diagnostic, &source);
            let rendered = parsed.diagnostics.iter().map(render).collect();
            return Err(Error { diagnostics: parsed.diagnostics, rendered });
        };
        Ok(Ast { grammar, text, tree: parsed.tree, root })
    }
}

impl fmt::Debug for Rule<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Ast<'_> {
    /// The one node that stands in no other; without exactly one, a node named `ROOT`.
    pub fn root(&self) -> Node<'_> {
        Node { ast: self, id: self.root }
    }
}

impl fmt::Display for Ast<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let printer = Printer { grammar: self.grammar, tree: &self.tree, text: self.text };
        let mut printed = Vec::new();
        printer.write(self.root, Format::Text, &mut printed).map_err(|_| fmt::Error)?;
        f.write_str(&String::from_utf8_lossy(&printed))
    }
}

impl<'a> Node<'a> {
    /// The name that the grammar gives it.
    pub fn name(self) -> &'a str {
        &self.ast.grammar.productions[self.ast.tree.node(self.id).production].name
    }

    /// Where it is in the text.
    pub fn span(self) -> Span {
        self.ast.tree.node(self.id).span
    }

    /// The text that it matched.
    pub fn text(self) -> &'a str {
        &self.ast.text[self.span().range()]
    }

    /// The nodes directly inside it.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Node<'a>> {
        let Node { ast, id } = self;
        let children = match ast.tree.values(ast.tree.node(id).fields) {
            &[Value::List(children)] => ast.tree.values(children),
            _ => &[],
        };
        children.iter().filter_map(move |child| match *child {
            Value::Node(id) => Some(Node { ast, id }),
            _ => None,
        })
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {:?}", self.name(), self.span())
    }
}

impl Error {
    /// The messages as values.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.rendered.trim_end())
    }
}

impl std::error::Error for Error {}
