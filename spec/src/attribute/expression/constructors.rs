//! Calls that make nodes for computed subtrees: `Stmt::While(test, body)`.

use pleach_framework::Span;

use super::{Meaning, Rewriter, range};
use crate::attribute::constructors::{Construction, Constructors, elements};
use crate::attribute::pieces::{around, listed, text};
use crate::attribute::plain::{Expr, Piece};
use crate::suggest;
use crate::tree::{Count, FieldKind};

impl Rewriter<'_, '_> {
    /// The meaning of `call`, if its function is a constructor.
    pub(super) fn construction(&mut self, call: &syn::ExprCall) -> Option<Meaning> {
        let tree = &self.known.places.tree;
        let constructors = Constructors::new(tree, &self.known.owners, &self.draft.types.helpers);
        let found = constructors.find(self.code, call, &self.bound, self.bindings.builds_tree)?;
        let span = self.span(&call.func);
        let Some(production) = found.production else {
            return Some(self.no_such_production(&found, span));
        };
        let fields = tree.productions[production].fields.iter();
        let fields = fields.filter(|field| field.kind != FieldKind::Marker);
        let names: Vec<_> = fields.map(|field| field.name.as_str()).collect();
        if names.len() != call.args.len() {
            let message =
                format!("this production has {} fields, not {}", names.len(), call.args.len());
            let help = format!("it takes ({})", names.join(", "));
            return Some(self.fault(self.span(call), message, Some(help)));
        }
        let mut arguments = vec![vec![Piece::Syntax, text(".span()", span)]];
        for argument in &call.args {
            let first_edit = self.edits.len();
            for element in elements(argument) {
                let value = self.subtree(element);
                self.edits.push((range(element), value));
            }
            arguments.push(self.splice(range(argument), first_edit));
        }
        let mut pieces = vec![Piece::Constructor(production)];
        pieces.extend(around("(", listed(arguments, span), ")", span));
        // The function and the parenthesis come before the two pieces of the span.
        Some(Meaning::Construction(pieces, 2..4))
    }

    fn no_such_production(&mut self, found: &Construction, span: Span) -> Meaning {
        let tree = &self.known.places.tree;
        let symbol = &tree.symbols[found.symbol];
        let names: Vec<_> =
            symbol.productions.iter().map(|&id| tree.productions[id].name.as_str()).collect();
        let help = (found.name.as_ref().and_then(|name| suggest(name, names.iter().copied())))
            .unwrap_or_else(|| format!("it has `{}`", names.join("`, `")));
        self.fault(span, format!("this names no production of `{}`", symbol.name), Some(help))
    }

    /// A constructor's argument, where a child stands for its tree.
    fn subtree(&mut self, expr: &syn::Expr) -> Expr {
        let (first_edit, span) = (self.edits.len(), self.span(expr));
        let fields = self.frame().fields;
        let (node, count) = match self.walk(expr) {
            Some(node @ Meaning::Child(child)) => (node, self.count_of(child)),
            Some(node @ Meaning::Field(field))
                if matches!(fields[field].kind, FieldKind::Node(_)) =>
            {
                (node, fields[field].count)
            }
            Some(meaning) => return self.operand(meaning, span).into_owned(),
            None => return self.splice(range(expr), first_edit),
        };
        match count {
            Count::Many => around("", self.syntax_of(&node, span), ".iter().cloned()", span),
            _ => around("Clone::clone(&", self.syntax_of(&node, span), ")", span),
        }
    }
}
