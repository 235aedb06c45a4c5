//! Calls: of Rust, of attributes with parameters, and those that the notation defines.

use pleach_framework::{Diagnostic, Span};
use syn::punctuated::Punctuated;
use syn::visit::Visit;

use super::{Access, Meaning, Operand, Rewriter, computed, range};
use crate::attribute::constituents::Folding;
use crate::attribute::owners::owner_of;
use crate::attribute::pieces::{around, listed, text};
use crate::attribute::plain::{Expr, OwnerId, Piece, Type};
use crate::attribute::rust::identifier;
use crate::model::Name;
use crate::tree::{Count, FieldKind};

pub(super) type Arguments = Punctuated<syn::Expr, syn::Token![,]>;

/// Whether the standard library's `method` moves a receiver of type `ty`, which is then cloned.
fn consumes(method: &str, ty: &Type) -> bool {
    const OF_OPTIONS: &[&str] = &[
        "and_then",
        "expect",
        "filter",
        "flatten",
        "is_none_or",
        "is_ok_and",
        "is_some_and",
        "map",
        "map_or",
        "map_or_else",
        "ok",
        "ok_or",
        "ok_or_else",
        "or",
        "or_else",
        "unwrap",
        "unwrap_or",
        "unwrap_or_default",
        "unwrap_or_else",
        "zip",
    ];
    let is_option = ["Option<", "Result<"].iter().any(|start| ty.key().starts_with(start));
    !ty.is_copy && (method == "into_iter" || is_option && OF_OPTIONS.contains(&method))
}

/// Whether `method` asks how much of a repeated or optional child is there, which the tree knows.
fn asks_for_presence(method: &str, count: Count) -> bool {
    matches!(
        (method, count),
        ("len" | "is_empty", Count::Many) | ("is_some" | "is_none", Count::Optional)
    )
}

impl Rewriter<'_, '_> {
    pub(super) fn call(&mut self, call: &syn::ExprCall) -> Option<Meaning> {
        let span = self.span(call);
        let (function, kind) = match &*call.func {
            syn::Expr::Index(index) => (&*index.expr, self.lone_name(&index.index)),
            function => (function, None),
        };
        let name = self.lone_name(function).map(|name| name.text);
        let helpers = &self.draft.types.helpers;
        // The library's text means the same whatever the user's helpers are called.
        let is_helper = |name: &String| {
            helpers.items.contains(name)
                && (!helpers.modules.contains(name) || helpers.functions.contains(name))
                && !self.known.library.contains(span)
        };
        let is_users =
            |name: &String| self.bound.contains(name) || self.is_value(name) || is_helper(name);
        match (name.as_ref().filter(|name| !is_users(name)).map(String::as_str), kind) {
            (Some(severity @ ("error" | "warning" | "note")), kind) => {
                return Some(self.report(severity, kind, &call.args, span));
            }
            (Some("including"), None) => return Some(self.including(&call.args, span)),
            (Some(word @ ("constituents" | "constituent")), None) => {
                return Some(self.constituents(word, None, &call.args, span));
            }
            (Some("token"), None) => return Some(self.token(&call.args, span)),
            (Some("Some"), None) if call.args.len() == 1 => {
                // Its type is kept, so that a reference in it can be converted.
                let inner = self.part(&call.args[0]);
                let ty = inner.ty.as_ref().map(|ty| ty.counted(Count::Optional));
                let function = vec![Piece::Code(self.code.slice(range(function)))];
                let pieces = [function, around("(", inner.into_moved(), ")", span)].concat();
                return Some(Meaning::Operand(Operand::value(pieces, ty, span)));
            }
            _ => {}
        }
        if let Some(construction) = self.construction(call) {
            return Some(construction);
        }
        // A child or a chain may share its name with a function.
        match (&*call.func, name) {
            (syn::Expr::Path(path), name)
                if !name.as_ref().is_some_and(|name| self.is_value(name)) =>
            {
                self.visit_expr_path(path);
            }
            (function, _) => self.visit_expr(function),
        }
        call.args.iter().for_each(|argument| self.visit_argument(argument));
        None
    }

    pub(super) fn method_call(&mut self, call: &syn::ExprMethodCall) -> Option<Meaning> {
        let (name, span) = (self.name(&call.method), self.span(call));
        let mut receiver = self.receiver(&call.receiver);
        if let Some(meaning) = receiver.take() {
            match self.method(meaning, &name, call, span) {
                Access::Notation(meaning) => return Some(meaning),
                Access::Rust(meaning) => receiver = Some(meaning),
            }
        }
        let at = self.span(&call.receiver);
        let operand = receiver.map(|meaning| match meaning {
            // As a symbol's reference, `self` has all its attributes and converts to all its roles.
            Meaning::Region(_) | Meaning::Element(_) => self.reference(meaning, at),
            _ => self.operand(meaning, at),
        });
        let refers_to =
            operand.as_ref().and_then(|operand| operand.ty.as_ref()).map(|ty| ty.refers_to);
        if let Some(Some((owner, count))) = refers_to
            && let Some(declaration) = self.known.declarations.find(owner, &name.text)
            && declaration.parameters.is_some()
            && let Some(reference) = operand
        {
            let (ty, map) = declaration.ty.through(count);
            self.notes.push(Piece::Remote(Some(owner), name.text.clone()));
            let pieces = self.call_through(reference.pieces, (count, map), &name, &call.args, span);
            return Some(Meaning::Operand(Operand::value(pieces, Some(ty), span)));
        }
        match refers_to {
            Some(Some((owner, Count::One))) => self.check_method(owner, &name),
            Some(Some(_)) => {}
            _ => self.notes.push(Piece::Remote(None, name.text.clone())),
        }
        let operand = operand.map(|operand| match &operand.ty {
            Some(ty) if consumes(&name.text, ty) => Operand::value(operand.into_owned(), None, at),
            _ => operand,
        });
        self.settle(&call.receiver, operand.map(Meaning::Operand));
        self.unmask(&call.method);
        call.turbofish.iter().for_each(|types| self.visit_angle_bracketed_generic_arguments(types));
        call.args.iter().for_each(|argument| self.visit_moved(argument));
        None
    }

    /// Calls an attribute with parameters through `count` references.
    fn call_through(
        &mut self,
        references: Expr,
        (count, map): (Count, &str),
        name: &Name,
        arguments: &Arguments,
        span: Span,
    ) -> Expr {
        let arguments = arguments.iter().map(|argument| self.part(argument).into_moved()).collect();
        let method = vec![text(".", span), text(identifier(&name.text), name.span)];
        let call = [method, around("(", listed(arguments, span), ")", span)].concat();
        let call = match count {
            Count::One => call,
            Count::Optional => around(format!(".{map}(|each_node| each_node"), call, ")", span),
            Count::Many => {
                around(".iter().map(|each_node| each_node", call, ").collect::<Vec<_>>()", span)
            }
        };
        [references, call].concat()
    }

    /// Notes a call on a reference, and reports one that is nearly an attribute's name.
    fn check_method(&mut self, owner: OwnerId, name: &Name) {
        let declarations = &self.known.declarations;
        let near = crate::suggest(&name.text, declarations.of(owner).map(|(name, _)| name));
        let is_rusts = ["span", "syntax", "into", "clone", "eq", "ne"]
            .contains(&name.text.as_str())
            || self.draft.types.helpers.functions.contains(&name.text);
        if declarations.find(owner, &name.text).is_none() && near.is_some() && !is_rusts {
            self.draft.diagnostics.push(self.known.no_such_attribute(owner, name));
        }
        self.notes.push(Piece::Remote(Some(owner), name.text.clone()));
    }

    /// `receiver.name(…)`
    fn method(
        &mut self,
        mut receiver: Meaning,
        name: &Name,
        call: &syn::ExprMethodCall,
        span: Span,
    ) -> Access {
        let arguments = &call.args;
        let count = match receiver {
            Meaning::Child(child) => self.count_of(child),
            Meaning::Field(field) => self.frame().fields[field].count,
            _ => Count::One,
        };
        match (&mut receiver, name.text.as_str()) {
            (Meaning::Fault, _) => {}
            (&mut Meaning::Field(field), word) if self.is_attribute_of_field(field, word) => {
                return Access::Notation(self.has_moved(span));
            }
            (_, word) if asks_for_presence(word, count) => {
                let syntax = self.syntax_of(&receiver, span);
                return Access::Notation(computed("", syntax, format!(".{word}()"), span));
            }
            (&mut Meaning::Child(child), word @ ("constituents" | "constituent")) => {
                return Access::Notation(self.constituents(word, Some(child), arguments, span));
            }
            (Meaning::Region(_) | Meaning::Element(_), word @ ("constituents" | "constituent"))
                if self.lone_name(&call.receiver).is_some() =>
            {
                return Access::Notation(self.constituents(word, None, arguments, span));
            }
            (Meaning::Gather { request, has_shield, .. }, "shield") => {
                *has_shield = true;
                for argument in arguments {
                    match self.lone_name(argument) {
                        Some(name) => request
                            .shields
                            .extend(self.known.owners.resolve(&name, &mut self.draft.diagnostics)),
                        None => {
                            return Access::Notation(self.fault(
                                self.span(argument),
                                "expected a symbol or a role",
                                None,
                            ));
                        }
                    }
                }
            }
            (
                Meaning::Gather { request, within, is_single: false, has_shield },
                word @ ("count" | "sum" | "combine"),
            ) => {
                request.folding = match word {
                    "count" => Folding::Count,
                    "sum" => Folding::Sum,
                    _ => match self.combination(call, span) {
                        Some(folding) => folding,
                        None => return Access::Notation(Meaning::Fault),
                    },
                };
                return Access::Notation(Meaning::Operand(self.gather(
                    (**request).clone(),
                    *within,
                    *has_shield,
                )));
            }
            (Meaning::Construction(pieces, at), "at") if arguments.len() == 1 => {
                let place = self.place(&arguments[0]);
                pieces.splice(at.clone(), around("Spanned::span(&", place, ")", span));
                return Access::Notation(Meaning::Operand(Operand::value(
                    std::mem::take(pieces),
                    None,
                    span,
                )));
            }
            (
                Meaning::Report(pieces),
                word @ ("label" | "fix" | "help" | "note" | "caption" | "maybe_help" | "code"),
            ) => {
                let mut arguments = Vec::from_iter(arguments);
                let place = (matches!(word, "label" | "fix") && !arguments.is_empty())
                    .then(|| self.place(arguments.remove(0)));
                let message = if word == "code" {
                    self.parts(&arguments, span)
                } else {
                    self.message(&arguments, span)
                };
                let all = listed(place.into_iter().chain([message]).collect(), span);
                pieces.extend(around(format!(".{word}("), all, ")", name.span));
            }
            _ => return Access::Rust(receiver),
        }
        Access::Notation(receiver)
    }

    fn is_attribute_of_field(&self, field: usize, name: &str) -> bool {
        let FieldKind::Node(symbol) = self.frame().fields[field].kind else {
            return false;
        };
        let declaration = self.known.declarations.find(owner_of(symbol), name);
        declaration.is_some_and(|it| it.parameters.is_some())
    }

    pub(super) fn parts(&mut self, arguments: &[&syn::Expr], span: Span) -> Expr {
        listed(arguments.iter().map(|argument| self.part(argument).pieces).collect(), span)
    }

    /// Something `Spanned` for `expr`, without making a reference to a node.
    fn place(&mut self, expr: &syn::Expr) -> Expr {
        let (first_edit, span) = (self.edits.len(), self.span(expr));
        match self.walk(expr) {
            Some(
                node @ (Meaning::Region(_)
                | Meaning::Child(_)
                | Meaning::Element(_)
                | Meaning::Indexed(..)
                | Meaning::Field(_)),
            ) => self.span_of(&node, span),
            Some(meaning) => self.operand(meaning, span).into_owned(),
            None => self.splice(range(expr), first_edit),
        }
    }

    fn report(
        &mut self,
        severity: &str,
        kind: Option<Name>,
        arguments: &Arguments,
        span: Span,
    ) -> Meaning {
        let fault = format!("`{severity}` needs a place and a message");
        let [at, message @ ..] = &Vec::from_iter(arguments)[..] else {
            return self.fault(span, fault, None);
        };
        if message.is_empty() {
            let help = format!("write `{severity}(self, \"…\")`");
            return self.fault(span, fault, Some(help));
        }
        let arguments = vec![self.place(at), self.message(message, span)];
        let kind = kind.map(|kind| format!(".code({:?})", kind.text)).unwrap_or_default();
        Meaning::Report(around(
            format!("cx.{severity}("),
            listed(arguments, span),
            format!("){kind}"),
            span,
        ))
    }

    fn token(&mut self, arguments: &Arguments, span: Span) -> Meaning {
        let number = match &Vec::from_iter(arguments)[..] {
            [syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(number), .. })] => {
                number.base10_parse::<usize>().ok()
            }
            _ => None,
        };
        let Some(index) = number.and_then(|number| number.checked_sub(1)) else {
            return self.fault(
                span,
                "`token` takes a token's place in the production, from 1",
                None,
            );
        };
        if self.scope.element.is_some() {
            return self.fault(
                span,
                "a symbol's inherited attribute cannot be computed from a token",
                None,
            );
        }
        let fields = self.frame().fields.iter().enumerate();
        if let Some((field, _)) =
            fields.filter(|(_, field)| matches!(field.kind, FieldKind::Token { .. })).nth(index)
        {
            return Meaning::Field(field);
        }
        let frame = self.frame();
        let message = format!("{} has no token number {}", frame.title, index + 1);
        self.refuse(Diagnostic::error(frame.span, message).label(span, "it is asked for here"))
    }
}
