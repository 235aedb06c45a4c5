//! Macros, and format strings whose holes hold expressions.

use pleach_framework::Span;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::visit::Visit;

use super::holes::Template;
use super::{Rewriter, range};
use crate::attribute::pieces::{around, listed, text};
use crate::attribute::plain::{Expr, Piece};

impl Rewriter<'_, '_> {
    fn template(&mut self, expr: &syn::Expr) -> Option<Template> {
        let syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(literal), .. }) = expr else {
            return None;
        };
        let template = Template::read(self.code, range(literal))?;
        for &brace in &template.lone_braces {
            let help = "a brace that is meant as text is written twice".to_owned();
            self.fault(brace, "this brace has no partner", Some(help));
        }
        Some(template)
    }

    /// The name and the value of an argument such as `width = 3`.
    fn named<'e>(&self, argument: &'e syn::Expr) -> Option<(String, &'e syn::Expr)> {
        let syn::Expr::Assign(assignment) = argument else { return None };
        Some((self.lone_name(&assignment.left)?.text, &assignment.right))
    }

    /// A format string and its arguments, with each expression in a hole made a named argument.
    fn formatted(&mut self, template: &Template, arguments: &[&syn::Expr], span: Span) -> Expr {
        let first_edit = self.edits.len();
        let mut added = Vec::new();
        for hole in &template.holes {
            let code = &hole.code;
            let written = code.text().trim();
            let is_word = written.chars().all(|c| c.is_alphanumeric() || c == '_');
            let is_given =
                arguments.iter().any(|a| self.named(a).is_some_and(|(name, _)| name == written));
            if is_given || written.chars().all(|c| c.is_ascii_digit()) {
                continue;
            }
            let value = self.nested(code).pieces;
            if !is_word || self.is_visible(written) {
                let name = format!("hole{}", added.len() + 1);
                self.edits.push((hole.expression.clone(), vec![text(&name, code.span())]));
                added.push(around(format!("{name} = "), value, "", code.span()));
            }
        }
        let mut all = vec![self.splice(template.whole.clone(), first_edit)];
        for &argument in arguments {
            all.push(match self.named(argument) {
                Some((name, value)) => {
                    around(format!("{name} = "), self.part(value).pieces, "", span)
                }
                None => self.part(argument).pieces,
            });
        }
        all.extend(added);
        listed(all, span)
    }

    /// Something to display: a format string with its arguments, or any one value.
    pub(super) fn message(&mut self, arguments: &[&syn::Expr], span: Span) -> Expr {
        match arguments.split_first().and_then(|(first, rest)| Some((self.template(first)?, rest)))
        {
            Some((template, rest)) => {
                around("format_args!(", self.formatted(&template, rest, span), ")", span)
            }
            None if arguments.len() == 1 => self.part(arguments[0]).into_owned(),
            None => self.parts(arguments, span),
        }
    }

    /// The value that is all of `message`, if it starts with a `Doc`, as `self.c.layout(80)` does.
    fn sole_document<'m>(&self, message: &'m [Piece]) -> Option<&'m [Piece]> {
        const OPENINGS: [&str; 2] =
            [r#"format_args!("{}", "#, r#"format_args!("{hole1}", hole1 = "#];
        let opening = Vec::from_iter(message.iter().map_while(|piece| match piece {
            Piece::Code(code) => Some(code.text()),
            _ => None,
        }));
        let (_closing, value) = message[opening.len()..].split_last()?;
        let Piece::Read(slot, _) = *value.first()? else { return None };
        let is_document = self.draft.grammar.type_of(self.rule(), slot).code.text() == "Doc<'t>";
        (is_document && OPENINGS.contains(&opening.concat().as_str())).then_some(value)
    }

    /// `doc!("a {b} c")` as a call with `"a "`, `b` and `" c"`.
    fn document(&mut self, template: &Template, arguments: &[&syn::Expr], span: Span) -> Expr {
        let mut positional = arguments.iter();
        let mut values = Vec::new();
        for hole in &template.holes {
            values.push(if !hole.code.text().trim().is_empty() {
                self.nested(&hole.code).into_owned()
            } else if let Some(argument) = positional.next() {
                self.part(argument).into_owned()
            } else {
                self.fault(hole.span, "this hole has no argument", None);
                Expr::new()
            });
        }
        if let Some(extra) = positional.next() {
            self.fault(self.span(extra), "this argument has no hole", None);
        }
        template.document(values, span)
    }

    pub(super) fn invocation(&mut self, invocation: &syn::Macro) {
        let span = self.span(invocation);
        let name = invocation.path.get_ident().map(ToString::to_string).unwrap_or_default();
        let tokens = || invocation.tokens.clone();
        if name == "matches" && self.matches(tokens()).is_ok() {
            return;
        }
        let Ok(arguments) =
            Punctuated::<syn::Expr, syn::Token![,]>::parse_terminated.parse2(tokens())
        else {
            // `vec![value; count]`, or any macro whose input reads as statements.
            if let Ok(statements) = syn::Block::parse_within.parse2(tokens()) {
                self.scoped(|this| {
                    statements.iter().for_each(|statement| this.visit_stmt(statement))
                });
            } else if let Ok(lists) = lists.parse2(tokens()) {
                lists.iter().for_each(|argument| self.visit_expr(argument));
            }
            return;
        };
        let arguments = Vec::from_iter(&arguments);
        let format_at = match name.as_str() {
            "write" | "writeln" | "assert" => 1,
            "assert_eq" | "assert_ne" => 2,
            "doc" | "eprint" | "eprintln" | "format" | "format_args" | "panic" | "print"
            | "println" | "unreachable" => 0,
            _ => usize::MAX,
        };
        let template = arguments.get(format_at).and_then(|argument| self.template(argument));
        let replacement = match (name.as_str(), template) {
            ("print" | "println", _) => {
                self.prints = true;
                let message = if arguments.is_empty() {
                    vec![text("\"\"", span)]
                } else {
                    self.message(&arguments, span)
                };
                match self.sole_document(&message).filter(|_| arguments.len() <= 2) {
                    Some(value) => {
                        let end = if name == "println" { r#", "\n")"# } else { r#", "")"# };
                        around("pf::print_document!(cx, ", value.to_vec(), end, span)
                    }
                    None => around(format!("cx.{name}("), message, ")", span),
                }
            }
            ("doc", Some(template)) => self.document(&template, &arguments[1..], span),
            (_, Some(template)) => {
                let mut parts = Vec::from_iter(
                    arguments[..format_at].iter().map(|part| self.part(part).pieces),
                );
                parts.push(self.formatted(&template, &arguments[format_at + 1..], span));
                let name = Piece::Code(self.code.slice(range(&invocation.path)));
                [vec![name], around("!(", listed(parts, span), ")", span)].concat()
            }
            (_, None) => return arguments.iter().for_each(|argument| self.visit_expr(argument)),
        };
        self.edits.push((range(invocation), replacement));
    }

    fn matches(&mut self, tokens: proc_macro2::TokenStream) -> syn::Result<()> {
        let parser = |input: ParseStream| {
            let value: syn::Expr = input.parse()?;
            input.parse::<syn::Token![,]>()?;
            let pattern = syn::Pat::parse_multi_with_leading_vert(input)?;
            let guard = input
                .parse::<Option<syn::Token![if]>>()?
                .map(|_| input.parse::<syn::Expr>())
                .transpose()?;
            input.parse::<Option<syn::Token![,]>>()?;
            Ok((value, pattern, guard))
        };
        let (value, pattern, guard) = parser.parse2(tokens)?;
        self.visit_expr(&value);
        self.scoped(|this| {
            this.visit_pat(&pattern);
            guard.iter().for_each(|guard| this.visit_expr(guard));
        });
        Ok(())
    }
}

/// Expressions separated by commas, semicolons or `=>`.
fn lists(input: ParseStream) -> syn::Result<Vec<syn::Expr>> {
    let mut all = Vec::new();
    while !input.is_empty() {
        all.push(input.parse()?);
        input.parse::<Option<syn::Token![,]>>()?;
        input.parse::<Option<syn::Token![;]>>()?;
        input.parse::<Option<syn::Token![=>]>>()?;
    }
    Ok(all)
}
