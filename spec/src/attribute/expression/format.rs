//! Macros, and format strings whose holes hold expressions.

use std::ops::Range;

use pleach_framework::Span;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::visit::Visit;

use super::template::{Part, split_template};
use super::{Rewriter, range};
use crate::attribute::pieces::{around, listed, text};
use crate::attribute::plain::{Expr, Piece};
use crate::model::Code;

/// `{expression:spec}` in a format string.
struct Hole {
    whole: Range<usize>,
    expression: Range<usize>,
    /// With its colon, if there is one.
    spec: Range<usize>,
}

/// A string literal, as ranges of the text.
struct Template {
    whole: Range<usize>,
    content: Range<usize>,
    is_raw: bool,
    holes: Vec<Hole>,
}

/// The end of the expression that starts at `from`, and the hole's closing brace.
fn end_of_hole(text: &[u8], from: usize) -> Option<(usize, usize)> {
    let (mut depth, mut in_string, mut colon) = (0usize, false, None);
    for (at, &byte) in text.iter().enumerate().skip(from) {
        match byte {
            b'}' if depth == 0 && !in_string => return Some((colon.unwrap_or(at), at)),
            _ if colon.is_some() => {}
            b'"' if text[at - 1] != b'\'' || text.get(at + 1) != Some(&b'\'') => {
                in_string = !in_string
            }
            _ if in_string || text[at - 1] == b'\'' && text.get(at + 1) == Some(&b'\'') => {}
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            b':' if depth == 0 && text[at - 1] != b':' && text.get(at + 1) != Some(&b':') => {
                colon = Some(at)
            }
            _ => {}
        }
    }
    None
}

impl Rewriter<'_, '_> {
    fn template(&mut self, expr: &syn::Expr) -> Option<Template> {
        let syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(literal), .. }) = expr else {
            return None;
        };
        let whole = range(literal);
        let written = &self.code.text()[whole.clone()];
        let is_raw = written.starts_with('r');
        let content = whole.start + written.find('"')? + 1..whole.start + written.rfind('"')?;
        let bytes = &self.code.text().as_bytes()[..content.end];
        let mut holes = Vec::new();
        let mut at = content.start;
        while at < content.end {
            at += match &bytes[at..] {
                [b'\\', b'u', b'{', ..] if !is_raw => {
                    bytes[at..].iter().position(|&byte| byte == b'}')? + 1
                }
                [b'\\', ..] if !is_raw => 2,
                [b'{', b'{', ..] | [b'}', b'}', ..] => 2,
                [b'{', ..] if let Some((end, close)) = end_of_hole(bytes, at + 1) => {
                    holes.push(Hole {
                        whole: at..close + 1,
                        expression: at + 1..end,
                        spec: end..close,
                    });
                    close + 1 - at
                }
                [b'{' | b'}', ..] => {
                    let help = "a brace that is meant as text is written twice".to_owned();
                    self.fault(
                        self.code.slice(at..at + 1).span(),
                        "this brace has no partner",
                        Some(help),
                    );
                    1
                }
                _ => 1,
            };
        }
        Some(Template { whole, content, is_raw, holes })
    }

    /// The expression in a hole, without the escapes that the string needs.
    fn hole_code(&self, template: &Template, hole: &Hole) -> Code {
        let mut code = Code::default();
        let mut from = hole.expression.start;
        let mut at = from;
        while !template.is_raw && at + 1 < hole.expression.end {
            if let [b'\\', b'"' | b'\\' | b'\'', ..] = self.code.text().as_bytes()[at..] {
                code.append(&self.code.slice(from..at));
                from = at + 1;
                at += 1;
            }
            at += 1;
        }
        code.append(&self.code.slice(from..hole.expression.end));
        code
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
            let code = self.hole_code(template, hole);
            let written = code.text().trim();
            let is_word = written.chars().all(|c| c.is_alphanumeric() || c == '_');
            let is_given =
                arguments.iter().any(|a| self.named(a).is_some_and(|(name, _)| name == written));
            if is_given || written.chars().all(|c| c.is_ascii_digit()) {
                continue;
            }
            let value = self.nested(&code).pieces;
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

    /// `doc!("a {b} c")` as a call with `"a "`, `b` and `" c"`.
    fn document(&mut self, template: &Template, arguments: &[&syn::Expr], span: Span) -> Expr {
        let source = self.code.text();
        let (open, close) = (
            &source[template.whole.start..template.content.start],
            &source[template.content.end..template.whole.end],
        );
        let literal = |range: Range<usize>| {
            let unescaped = unescape_braces(&source[range], template.is_raw);
            // Only a hole in the middle of an escape can make a part of a literal invalid.
            let literal = syn::parse_str::<syn::LitStr>(&format!("{open}{unescaped}{close}"));
            Part::Text(literal.map_or(unescaped, |literal| literal.value()))
        };
        let mut positional = arguments.iter();
        let mut parts = Vec::new();
        let mut done = template.content.start;
        for hole in &template.holes {
            parts.push(literal(done..hole.whole.start));
            done = hole.whole.end;
            let code = self.hole_code(template, hole);
            let value = if !code.text().trim().is_empty() {
                self.nested(&code).into_owned()
            } else if let Some(argument) = positional.next() {
                self.part(argument).into_owned()
            } else {
                self.fault(
                    self.code.slice(hole.whole.clone()).span(),
                    "this hole has no argument",
                    None,
                );
                continue;
            };
            parts.push(Part::Hole(match &source[hole.spec.clone()] {
                "" => value,
                spec => around(format!("format_args!(\"{{{spec}}}\", "), value, ")", span),
            }));
        }
        parts.push(literal(done..template.content.end));
        if let Some(extra) = positional.next() {
            self.fault(self.span(extra), "this argument has no hole", None);
        }
        split_template(&parts, span)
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
                around(format!("cx.{name}("), message, ")", span)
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

/// The text of a literal with doubled braces made single, and `\u{…}` left alone.
fn unescape_braces(text: &str, is_raw: bool) -> String {
    let mut result = String::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let (kept, length) = match rest.as_bytes() {
            [b'\\', b'u', ..] if !is_raw => rest.find('}').map_or((1, 1), |end| (end + 1, end + 1)),
            [b'\\', b'\\', ..] if !is_raw => (2, 2),
            [b'{', b'{', ..] | [b'}', b'}', ..] => (1, 2),
            _ => (first.len_utf8(), first.len_utf8()),
        };
        result.push_str(&rest[..kept]);
        rest = &rest[length..];
    }
    result
}
