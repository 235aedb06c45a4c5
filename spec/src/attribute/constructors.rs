//! Tells which calls make nodes for computed subtrees, as `Stmt::While(test, body)` does.

use syn::parse::Parse;
use syn::visit::{self, Visit};

use super::frames::Frame;
use super::library_types::WITH_LIFETIME;
use super::owners::Owners;
use super::rust::{self, Helpers, plain_identifier};
use crate::model::Code;
use crate::tree::{ProductionId, SymbolId, TreeGrammar};

const STANDARD_NAMES: &[&str] =
    &["Box", "Err", "Ok", "Option", "Result", "Some", "Span", "String", "Vec"];

/// What decides whether a function's name is a constructor's.
#[derive(Clone, Copy)]
pub(super) struct Constructors<'c> {
    tree: &'c TreeGrammar,
    owners: &'c Owners<'c>,
    helpers: &'c Helpers,
}

/// A call whose function starts with the name of a symbol.
pub(super) struct Construction {
    pub(super) symbol: SymbolId,
    /// What follows the symbol's name and `::`.
    pub(super) name: Option<String>,
    /// The production that it means, if there is one.
    pub(super) production: Option<ProductionId>,
}

impl<'c> Constructors<'c> {
    pub(super) fn new(tree: &'c TreeGrammar, owners: &'c Owners, helpers: &'c Helpers) -> Self {
        Constructors { tree, owners, helpers }
    }

    /// What `call`, a part of `code`, constructs. `variables` are the Rust variables in scope.
    pub(super) fn find(
        self,
        code: &Code,
        call: &syn::ExprCall,
        variables: &[String],
        builds_tree: bool,
    ) -> Option<Construction> {
        let syn::Expr::Path(syn::ExprPath { qself: None, path, .. }) = &*call.func else {
            return None;
        };
        let words: Vec<_> = path.segments.iter().map(|it| rust::word(code, &it.ident)).collect();
        let (first, name) = match words[..] {
            [first] => (first, None),
            [first, second] => (first, Some(second)),
            _ => return None,
        };
        let symbol = self.owners.all[self.owners.find(first)?].symbol?;
        let production = self.production(symbol, name);
        let is_rusts = self.helpers.items.contains(first)
            || variables.iter().any(|variable| variable == first)
            || WITH_LIFETIME.contains(&first)
            || STANDARD_NAMES.contains(&first);
        // Where a Rust name is the same, only a `tree` statement means the tree's.
        let is_meant = !is_rusts || builds_tree && production.is_some();
        is_meant.then(|| Construction { symbol, name: name.map(str::to_owned), production })
    }

    /// The production of `symbol` that is called `name`; without a name, its only one.
    fn production(self, symbol: SymbolId, name: Option<&str>) -> Option<ProductionId> {
        let productions = &self.tree.symbols[symbol].productions;
        let Some(name) = name else {
            return productions.first().copied().filter(|_| productions.len() == 1);
        };
        productions.iter().copied().find(|&id| {
            let production = &self.tree.productions[id];
            let mut names = std::iter::once(&production.name).chain(&production.aliases);
            names.any(|own| plain_identifier(own) == name)
        })
    }

    /// The fields of `frame` that `code`, the value of a `tree` statement, takes whole.
    pub(super) fn moved_fields(self, frame: &Frame, code: &Code) -> Vec<usize> {
        let mut finder = MoveFinder { constructors: self, frame, code, fields: Vec::new() };
        let is_name = |word: &str| frame.field_named(word).is_some();
        if let Ok(expr) = rust::parse(code, syn::Expr::parse, is_name) {
            finder.take(&expr);
            finder.visit_expr(&expr);
        }
        finder.fields
    }
}

/// The expressions that make up a constructor's argument: itself, or those in `[…]` or `Some(…)`.
pub(super) fn elements(argument: &syn::Expr) -> Vec<&syn::Expr> {
    let is_some = |function: &syn::Expr| match function {
        syn::Expr::Path(function) => function.path.is_ident("Some"),
        _ => false,
    };
    match argument {
        syn::Expr::Array(array) => array.elems.iter().collect(),
        syn::Expr::Call(call) if is_some(&call.func) => call.args.iter().collect(),
        _ => vec![argument],
    }
}

struct MoveFinder<'f> {
    constructors: Constructors<'f>,
    frame: &'f Frame<'f>,
    code: &'f Code,
    fields: Vec<usize>,
}

impl MoveFinder<'_> {
    fn take(&mut self, argument: &syn::Expr) {
        for ident in elements(argument).into_iter().filter_map(rust::lone_identifier) {
            self.fields.extend(self.frame.field_named(rust::word(self.code, ident)));
        }
    }
}

impl<'ast> Visit<'ast> for MoveFinder<'_> {
    fn visit_expr_call(&mut self, call: &'ast syn::ExprCall) {
        if self.constructors.find(self.code, call, &[], true).is_some() {
            call.args.iter().for_each(|argument| self.take(argument));
        }
        visit::visit_expr_call(self, call);
    }
}
