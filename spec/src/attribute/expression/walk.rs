//! Walks Rust syntax, keeping track of the variables that hide the notation's names.

use syn::visit::{self, Visit};

use super::{Meaning, Rewriter, range};
use crate::attribute::pieces::{around, text};
use crate::attribute::plain::Piece;
use crate::attribute::rust::identifier;

impl Rewriter<'_, '_> {
    /// The meaning of `expr` if the notation gives it one. If not, the edits inside it are made.
    pub(super) fn walk(&mut self, expr: &syn::Expr) -> Option<Meaning> {
        match expr {
            syn::Expr::Path(_) => self.path(expr),
            syn::Expr::Field(field) => self.field(field),
            syn::Expr::Index(index) => self.index(index),
            syn::Expr::Call(call) => self.call(call),
            syn::Expr::MethodCall(call) => self.method_call(call),
            _ => {
                visit::visit_expr(self, expr);
                None
            }
        }
    }

    /// Replaces `expr` by the value of its meaning, if it has one.
    pub(super) fn settle(&mut self, expr: &syn::Expr, meaning: Option<Meaning>) {
        if let Some(meaning) = meaning {
            let operand = self.operand(meaning, self.span(expr));
            self.edits.push((range(expr), operand.pieces));
        }
    }

    /// Visits an expression whose value Rust would move, which a read does not allow.
    pub(super) fn visit_moved(&mut self, expr: &syn::Expr) {
        if let Some(meaning) = self.walk(expr) {
            let operand = self.operand(meaning, self.span(expr));
            self.edits.push((range(expr), operand.into_moved()));
        }
    }

    /// Makes a member's name an identifier, if it is a keyword.
    pub(super) fn unmask(&mut self, ident: &syn::Ident) {
        let name = self.name(ident);
        if *ident != self.code.text()[range(ident)] && name.text != "await" {
            self.edits.push((range(ident), vec![text(identifier(&name.text), name.span)]));
        }
    }

    pub(super) fn scoped(&mut self, walk: impl FnOnce(&mut Self)) {
        let outer = self.bound.len();
        walk(self);
        self.bound.truncate(outer);
    }
}

impl<'ast> Visit<'ast> for Rewriter<'_, '_> {
    fn visit_expr(&mut self, expr: &'ast syn::Expr) {
        let meaning = self.walk(expr);
        self.settle(expr, meaning);
    }

    fn visit_macro(&mut self, invocation: &'ast syn::Macro) {
        self.invocation(invocation);
    }

    fn visit_path(&mut self, path: &'ast syn::Path) {
        for segment in &path.segments {
            let name = self.name(&segment.ident).text;
            self.notes
                .extend(self.draft.types.referent(&self.known.owners, &name).map(Piece::Mention));
        }
        // `DefRef::ty`, given as a function, reads through a reference.
        if let [owner, .., last] = Vec::from_iter(&path.segments)[..]
            && let Some(owner) =
                self.draft.types.referent(&self.known.owners, &self.name(&owner.ident).text)
        {
            self.notes.push(Piece::Remote(Some(owner), self.name(&last.ident).text));
        }
        visit::visit_path(self, path);
    }

    fn visit_pat_ident(&mut self, pattern: &'ast syn::PatIdent) {
        self.bound.push(self.name(&pattern.ident).text);
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_field_value(&mut self, field: &'ast syn::FieldValue) {
        if field.colon_token.is_some() {
            return self.visit_moved(&field.expr);
        }
        if let Some(meaning) = self.walk(&field.expr) {
            let span = self.span(&field.expr);
            let name = format!("{}: ", &self.code.text()[range(&field.expr)]);
            let value = self.operand(meaning, span).into_moved();
            self.edits.push((range(&field.expr), around(name, value, "", span)));
        }
    }

    fn visit_block(&mut self, block: &'ast syn::Block) {
        self.scoped(|this| {
            for statement in &block.stmts {
                match statement {
                    syn::Stmt::Item(syn::Item::Fn(item)) => {
                        this.bound.push(item.sig.ident.to_string())
                    }
                    syn::Stmt::Item(syn::Item::Const(item)) => {
                        this.bound.push(item.ident.to_string())
                    }
                    _ => {}
                }
            }
            for statement in &block.stmts {
                match statement {
                    syn::Stmt::Expr(value, None) => this.visit_moved(value),
                    _ => this.visit_stmt(statement),
                }
            }
        });
    }

    /// An item cannot see the variables around it.
    fn visit_item(&mut self, _: &'ast syn::Item) {}

    fn visit_local(&mut self, local: &'ast syn::Local) {
        match (&local.init, &local.pat) {
            (Some(init), syn::Pat::Ident(syn::PatIdent { by_ref: None, .. }))
                if init.diverge.is_none() =>
            {
                self.visit_moved(&init.expr)
            }
            (Some(init), _) => self.visit_local_init(init),
            (None, _) => {}
        }
        self.visit_pat(&local.pat);
    }

    fn visit_expr_let(&mut self, binding: &'ast syn::ExprLet) {
        self.visit_expr(&binding.expr);
        self.visit_pat(&binding.pat);
    }

    fn visit_expr_if(&mut self, branch: &'ast syn::ExprIf) {
        self.scoped(|this| {
            this.visit_expr(&branch.cond);
            this.visit_block(&branch.then_branch);
        });
        if let Some((_, otherwise)) = &branch.else_branch {
            self.visit_expr(otherwise);
        }
    }

    fn visit_expr_while(&mut self, repetition: &'ast syn::ExprWhile) {
        self.scoped(|this| visit::visit_expr_while(this, repetition));
    }

    fn visit_expr_for_loop(&mut self, repetition: &'ast syn::ExprForLoop) {
        self.visit_expr(&repetition.expr);
        self.scoped(|this| {
            this.visit_pat(&repetition.pat);
            this.visit_block(&repetition.body);
        });
    }

    fn visit_arm(&mut self, arm: &'ast syn::Arm) {
        self.scoped(|this| {
            this.visit_pat(&arm.pat);
            arm.guard.iter().for_each(|guard| this.visit_expr(&guard.1));
            this.visit_moved(&arm.body);
        });
    }

    fn visit_expr_tuple(&mut self, tuple: &'ast syn::ExprTuple) {
        tuple.elems.iter().for_each(|element| self.visit_moved(element));
    }

    fn visit_expr_array(&mut self, array: &'ast syn::ExprArray) {
        array.elems.iter().for_each(|element| self.visit_moved(element));
    }

    fn visit_expr_closure(&mut self, closure: &'ast syn::ExprClosure) {
        let leaves = self.leaves;
        self.scoped(|this| visit::visit_expr_closure(this, closure));
        self.leaves = leaves;
    }

    fn visit_expr_try(&mut self, attempt: &'ast syn::ExprTry) {
        self.leaves = true;
        visit::visit_expr_try(self, attempt);
    }

    fn visit_expr_return(&mut self, exit: &'ast syn::ExprReturn) {
        self.leaves = true;
        visit::visit_expr_return(self, exit);
    }
}
