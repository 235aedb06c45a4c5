//! The user's expressions: finds what each one reads, and leaves the rest of its text alone.
//!
//! The syntax tree is only walked. Each form of the notation becomes an edit to the text.

mod calls;
mod captures;
mod constructors;
mod format;
mod names;
mod operands;
mod paths;
mod remote;
mod vacancy;
mod walk;

use std::ops::Range;

use pleach_framework::Span;
use syn::parse::Parse;
use syn::spanned::Spanned;

use super::constituents::Request;
use super::frames::Scope;
use super::{
    ChildId, Expr, LocalId, Lowering, OwnerId, Piece, Slot, Type, Value, around, owned, rust, text,
};
use crate::model::{Code, Name};
use crate::tree::Count;

/// What the statement around an expression adds to its scope.
#[derive(Clone, Default)]
pub(super) struct Bindings {
    pub(super) parameters: Vec<String>,
    /// The name for the index of the element being computed, and the child that it is of.
    pub(super) index: Option<(String, ChildId)>,
    /// The chain that the statement is a step of, and the step.
    pub(super) step: Option<(usize, LocalId)>,
    /// Whether it is the value of a `tree` statement.
    pub(super) builds_tree: bool,
    /// Whether only its dependencies and effects matter.
    pub(super) discards_value: bool,
}

/// An expression with its reads found.
pub(super) struct Compiled {
    operand: Operand,
    /// Whether it writes to the translator's output.
    pub(super) prints: bool,
    /// Whether it can stand as a statement without drawing a warning.
    is_statement: bool,
}

/// Rust for a value, with what is known about it.
#[derive(Clone)]
struct Operand {
    pieces: Expr,
    ty: Option<Type>,
    /// Whether it names a place behind a shared reference, rather than making a value.
    is_place: bool,
    span: Span,
}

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
    /// A constructor's call, whose span is the piece at this index.
    Construction(Expr, usize),
    Report(Expr),
    Operand(Operand),
    /// It was wrong, which has been reported.
    Fault,
}

/// Rewrites one text.
struct Rewriter<'r, 'a> {
    lowering: &'r mut Lowering<'a>,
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

impl Operand {
    fn value(pieces: Expr, ty: Option<Type>, span: Span) -> Self {
        Operand { pieces, ty, is_place: false, span }
    }

    fn place(pieces: Expr, ty: Option<Type>, span: Span) -> Self {
        Operand { pieces, ty, is_place: true, span }
    }

    /// The value where Rust moves it: cloned if it is a read that is not known to be `Copy`.
    fn into_moved(self) -> Expr {
        if self.ty.is_some() { self.into_owned() } else { self.pieces }
    }

    fn into_owned(self) -> Expr {
        match &self.ty {
            _ if !self.is_place => self.pieces,
            Some(ty) => owned(self.pieces, ty, self.span),
            None => around("", self.pieces, ".clone()", self.span),
        }
    }

    /// The value, with references to a symbol or role made references to the one that `ty` has.
    fn converted_to(self, ty: &Type) -> Expr {
        let found = self.ty.as_ref().and_then(|found| found.refers_to);
        // No method is called on a reference, since an attribute may have its name.
        let (before, after) = match found.zip(ty.refers_to) {
            Some((found, wanted)) if found.0 != wanted.0 && found.1 == wanted.1 => match found.1 {
                Count::One => ("Into::into(", ")"),
                Count::Optional => ("(", ").map(Into::into)"),
                Count::Many => ("(", ").iter().copied().map(Into::into).collect()"),
            },
            _ => return self.into_owned(),
        };
        around(before, self.pieces, after, self.span)
    }
}

impl From<Expr> for Compiled {
    fn from(pieces: Expr) -> Self {
        Compiled {
            operand: Operand::value(pieces, None, Span::default()),
            prints: false,
            is_statement: false,
        }
    }
}

impl Compiled {
    /// The computation of a value of type `ty`.
    pub(super) fn into_value(self, ty: &Type) -> Value {
        let Operand { pieces, ty: found, span, .. } = &self.operand;
        match (pieces.as_slice(), found) {
            (&[Piece::Read(slot, _)], Some(found)) if found.key() == ty.key() => Value::Copy(slot),
            _ if ty.is_void() => {
                let span = *span;
                Value::Expr(self.into_statement(span))
            }
            _ => Value::Expr(self.operand.converted_to(ty)),
        }
    }

    /// The value, cloned if it is a lone read.
    pub(super) fn into_owned(self) -> Expr {
        self.operand.into_owned()
    }

    pub(super) fn into_place(self) -> Expr {
        around("(", self.operand.pieces, ")", self.operand.span)
    }

    /// Statements that evaluate it and drop its value.
    pub(super) fn into_statement(self, span: Span) -> Expr {
        match self.is_statement {
            true => around("", self.operand.pieces, ";", span),
            false => around("let _ = ", self.operand.pieces, ";", span),
        }
    }

    pub(super) fn preceded_by(mut self, statements: Expr, span: Span) -> Self {
        let value = around(" ", self.operand.into_owned(), " }", span);
        self.operand =
            Operand::value([around("{ ", statements, "", span), value].concat(), None, span);
        self.is_statement = false;
        self
    }

    /// What it refers to, where that is known.
    pub(super) fn referent(&self) -> Option<OwnerId> {
        Some(self.operand.ty.as_ref()?.refers_to?.0)
    }
}

impl Lowering<'_> {
    pub(super) fn compile(&mut self, code: &Code, scope: Scope, bindings: &Bindings) -> Compiled {
        self.helpers.reserve(code);
        let mut bound = bindings.parameters.clone();
        bound.retain(|name| bindings.index.as_ref().is_none_or(|index| index.0 != *name));
        self.helpers.identifiers.extend(bound.iter().cloned());
        let mut rewriter = Rewriter::new(self, code, scope, bindings, bound);
        let (mut operand, is_statement) = rewriter.whole(bindings.discards_value);
        let Rewriter { notes, prints, leaves, .. } = rewriter;
        if leaves {
            let span = operand.span;
            operand = Operand::value(around("(|| ", operand.into_owned(), ")()", span), None, span);
        }
        operand.pieces.extend(notes);
        Compiled { operand, prints, is_statement: is_statement && !leaves }
    }
}

impl<'r, 'a> Rewriter<'r, 'a> {
    fn new(
        lowering: &'r mut Lowering<'a>,
        code: &'r Code,
        scope: Scope,
        bindings: &'r Bindings,
        bound: Vec<String>,
    ) -> Self {
        let (edits, notes) = (Vec::new(), Vec::new());
        Rewriter {
            lowering,
            code,
            scope,
            bindings,
            bound,
            edits,
            notes,
            prints: false,
            leaves: false,
        }
    }

    /// Rewrites the whole text, and tells whether it has the form of a statement.
    fn whole(&mut self, discards_value: bool) -> (Operand, bool) {
        let span = self.code.span();
        let is_name = |word: &str| word == "type" || self.is_visible(word);
        let expr = match rust::parse(self.code, syn::Expr::parse, is_name) {
            Ok(expr) => expr,
            Err(diagnostic) => {
                self.lowering.diagnostics.push(*diagnostic);
                return (Operand::value(Vec::new(), None, span), false);
            }
        };
        let meaning = self.walk(&expr);
        let is_statement = matches!(meaning, None | Some(Meaning::Report(_)))
            && !matches!(expr, syn::Expr::Lit(_) | syn::Expr::Tuple(_) | syn::Expr::Path(_))
            && !matches!(expr, syn::Expr::Binary(_) | syn::Expr::Unary(_) | syn::Expr::Paren(_));
        let operand = match meaning {
            Some(Meaning::Gather { mut request, within, has_shield, .. }) if discards_value => {
                request.folding = super::constituents::Folding::Discard;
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
            Rewriter::new(self.lowering, code, self.scope, self.bindings, self.bound.clone());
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

    /// An identifier as it was written, since keywords are masked for the parser.
    fn name(&self, ident: &syn::Ident) -> Name {
        let written = &self.code.text()[ident.span().byte_range()];
        Name::new(written.trim_start_matches("r#"), self.span(ident))
    }

    /// The name that `expr` consists of.
    fn lone_name(&self, expr: &syn::Expr) -> Option<Name> {
        let syn::Expr::Path(syn::ExprPath { qself: None, path, .. }) = expr else { return None };
        Some(self.name(path.get_ident()?))
    }

    fn read(&self, slot: Slot, span: Span) -> Operand {
        let grammar = &self.lowering.grammar;
        let rule = &grammar.rules[self.scope.production];
        let ty = grammar.type_of(rule, slot).counted(grammar.count_of(rule, slot));
        Operand::place(vec![Piece::Read(slot, span)], Some(ty), span)
    }

    fn fault(&mut self, span: Span, message: impl Into<String>, help: Option<String>) -> Meaning {
        self.lowering.error(span, message, help);
        Meaning::Fault
    }
}

/// A made-up value of no known type.
fn computed(before: impl AsRef<str>, inner: Expr, after: impl AsRef<str>, span: Span) -> Meaning {
    Meaning::Operand(Operand::value(around(before, inner, after, span), None, span))
}

/// `parts`, separated by commas.
fn listed(parts: Vec<Expr>, span: Span) -> Expr {
    parts.join(&text(", ", span))
}
