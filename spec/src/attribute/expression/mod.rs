//! The user's expressions: finds what each one reads, and leaves the rest of its text alone.
//!
//! The syntax tree is only walked. Each form of the notation becomes an edit to the text.

mod bindings;
mod calls;
mod captures;
mod compiled;
mod constructors;
mod format;
pub(super) mod helper_docs;
mod holes;
mod names;
mod operands;
mod paths;
mod remote;
pub(super) mod template;
mod vacancy;
mod walk;

use std::ops::Range;

use pleach_framework::{Diagnostic, Span};
use syn::parse::Parse;
use syn::spanned::Spanned;

pub(super) use bindings::Bindings;
pub(super) use compiled::Compiled;
use compiled::Operand;

use super::constituents::{Folding, Request};
use super::draft::Draft;
use super::frames::{Frame, Scope};
use super::known::Known;
use super::pieces::around;
use super::plain::{ChildId, Expr, Piece, Rule, Slot};
use super::requests::Requests;
use super::rust;
use crate::model::{Code, Name};

/// What part of an expression means, before it is known what follows it.
enum Meaning {
    /// The region that the statement is in.
    Region(usize),
    Child(ChildId),
    /// The element of a child whose attribute is being computed.
    Element(ChildId),
    /// Any other element.
    Indexed(ChildId, Expr),
    /// A token, a marker, or a child that has moved into a computed subtree.
    Field(usize),
    Head,
    Tail,
    /// `constituents`, or `constituent`, with what it searches and whether a shield was given.
    Gather {
        request: Box<Request>,
        within: Option<ChildId>,
        is_single: bool,
        has_shield: bool,
    },
    /// A constructor's call, and which of its pieces give the new node its span.
    Construction(Expr, Range<usize>),
    Report(Expr),
    Operand(Operand),
    /// It was wrong, which has been reported.
    Fault,
}

/// Who gives a field or a method its meaning.
enum Access {
    Notation(Meaning),
    /// It is left to Rust. This is what stands before the dot.
    Rust(Meaning),
}

/// Rewrites one text.
struct Rewriter<'r, 'a> {
    known: &'r Known<'a>,
    draft: &'r mut Draft,
    requests: &'r mut Requests,
    code: &'r Code,
    scope: Scope,
    bindings: &'r Bindings,
    /// The Rust variables in scope, which hide the notation's names.
    bound: Vec<String>,
    edits: Vec<(Range<usize>, Expr)>,
    /// Pieces without text.
    notes: Expr,
    prints: bool,
    /// Whether a `?` or a `return` outside all closures leaves the expression.
    leaves: bool,
}

fn range(node: &impl Spanned) -> Range<usize> {
    node.span().byte_range()
}

/// Finds what `code` reads. What it asks of distant nodes is added to `requests`.
pub(super) fn compile(
    known: &Known,
    draft: &mut Draft,
    requests: &mut Requests,
    code: &Code,
    scope: Scope,
    bindings: &Bindings,
) -> Compiled {
    let parameters = bindings.parameters.iter().filter(|name| !bindings.is_index(name));
    draft.types.helpers.reserve(code);
    draft.types.helpers.identifiers.extend(parameters.clone().cloned());
    let mut rewriter = Rewriter::new(known, draft, requests, code, scope, bindings);
    rewriter.bound.extend(parameters.cloned());
    let (mut operand, is_statement) = rewriter.whole(bindings.discards_value);
    let Rewriter { notes, prints, leaves, .. } = rewriter;
    // In a closure of its own, a `?` or a `return` leaves this computation alone.
    if leaves {
        let span = operand.span;
        operand = Operand::value(around("(|| ", operand.into_owned(), ")()", span), None, span);
    }
    operand.pieces.extend(notes);
    Compiled { operand, prints, is_statement: is_statement && !leaves }
}

impl<'r, 'a> Rewriter<'r, 'a> {
    fn new(
        known: &'r Known<'a>,
        draft: &'r mut Draft,
        requests: &'r mut Requests,
        code: &'r Code,
        scope: Scope,
        bindings: &'r Bindings,
    ) -> Self {
        Rewriter {
            known,
            draft,
            requests,
            code,
            scope,
            bindings,
            bound: Vec::new(),
            edits: Vec::new(),
            notes: Vec::new(),
            prints: false,
            leaves: false,
        }
    }

    fn frame(&self) -> &'r Frame<'a> {
        &self.known.frames[self.scope.production]
    }

    fn rule(&self) -> &Rule {
        &self.draft.grammar.rules[self.scope.production]
    }

    fn child_named(&self, name: &str) -> Option<ChildId> {
        self.frame().child_named(self.rule(), name)
    }

    /// Rewrites the whole text, and tells whether it has the form of a statement.
    fn whole(&mut self, discards_value: bool) -> (Operand, bool) {
        let span = self.code.span();
        let is_name = |word: &str| word == "type" || self.is_visible(word);
        let expr = match rust::parse(self.code, syn::Expr::parse, is_name) {
            Ok(expr) => expr,
            Err(diagnostic) => {
                self.draft.diagnostics.push(*diagnostic);
                return (Operand::value(Vec::new(), None, span), false);
            }
        };
        let meaning = self.walk(&expr);
        let is_statement = matches!(meaning, None | Some(Meaning::Report(_)))
            && !matches!(expr, syn::Expr::Lit(_) | syn::Expr::Tuple(_) | syn::Expr::Path(_))
            && !matches!(expr, syn::Expr::Binary(_) | syn::Expr::Unary(_) | syn::Expr::Paren(_));
        let operand = match meaning {
            Some(Meaning::Gather { mut request, within, has_shield, .. }) if discards_value => {
                request.folding = Folding::Discard;
                self.gather(*request, within, has_shield)
            }
            Some(meaning) => self.operand(meaning, span),
            None => Operand::value(self.splice(range(&expr), 0), None, span),
        };
        (operand, is_statement)
    }

    /// Rewrites another text, such as a hole of a format string, in the current scope.
    fn nested(&mut self, code: &Code) -> Operand {
        let mut inner =
            Rewriter::new(self.known, self.draft, self.requests, code, self.scope, self.bindings);
        inner.bound.clone_from(&self.bound);
        let (operand, _) = inner.whole(false);
        self.prints |= inner.prints;
        self.leaves |= inner.leaves;
        self.notes.append(&mut inner.notes);
        operand
    }

    /// The text in `range` with the edits made since `first_edit`, which are used up.
    fn splice(&mut self, range: Range<usize>, first_edit: usize) -> Expr {
        let mut edits = self.edits.split_off(first_edit);
        edits.sort_by_key(|(range, _)| (range.start, range.end));
        let mut pieces = Vec::new();
        let mut done = range.start;
        for (edited, replacement) in edits.into_iter().chain([(range.end..range.end, Vec::new())]) {
            if done < edited.start {
                pieces.push(Piece::Code(self.code.slice(done..edited.start)));
            }
            pieces.extend(replacement);
            done = edited.end;
        }
        pieces
    }

    /// Rewrites a part by itself.
    fn part(&mut self, expr: &syn::Expr) -> Operand {
        let first_edit = self.edits.len();
        let span = self.span(expr);
        match self.walk(expr) {
            Some(meaning) => self.operand(meaning, span),
            None => Operand::value(self.splice(range(expr), first_edit), None, span),
        }
    }

    fn span(&self, node: &impl Spanned) -> Span {
        self.code.slice(range(node)).span()
    }

    fn name(&self, ident: &syn::Ident) -> Name {
        Name::new(rust::word(self.code, ident), self.span(ident))
    }

    /// The name that `expr` consists of.
    fn lone_name(&self, expr: &syn::Expr) -> Option<Name> {
        rust::lone_identifier(expr).map(|ident| self.name(ident))
    }

    fn read(&self, slot: Slot, span: Span) -> Operand {
        let (grammar, rule) = (&self.draft.grammar, self.rule());
        let ty = grammar.type_of(rule, slot).counted(grammar.count_of(rule, slot));
        Operand::place(vec![Piece::Read(slot, span)], Some(ty), span)
    }

    fn fault(&mut self, span: Span, message: impl Into<String>, help: Option<String>) -> Meaning {
        self.refuse(Diagnostic::error(span, message).maybe_help(help))
    }

    fn refuse(&mut self, fault: Diagnostic) -> Meaning {
        self.draft.diagnostics.push(fault);
        Meaning::Fault
    }
}

/// A made-up value of no known type.
fn computed(before: impl AsRef<str>, inner: Expr, after: impl AsRef<str>, span: Span) -> Meaning {
    Meaning::Operand(Operand::value(around(before, inner, after, span), None, span))
}
