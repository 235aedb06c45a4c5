//! The C preprocessor's directives, which Eli allows in its files: conditionals, macros, includes.

use pleach_framework::{Diagnostic, Span};

use super::lexer::Lexer;
use super::macros::Macros;
use super::parse::parse_each;
use super::settle::settle;
use super::token::{Lexeme, Notation, Token};
use crate::model::{Code, Name};
use crate::read::Reader;
use crate::read::eli::files;

/// How deep includes may nest.
const MAX_DEPTH: usize = 100;
/// How much text one file may include. An include counts for at least [`LEAST_INCLUDED`] bytes.
const MAX_INCLUDED: usize = 64 << 20;
const LEAST_INCLUDED: usize = 8 << 10;

/// The tokens of `text` after preprocessing, with its keywords recognised.
pub(super) fn tokens(reader: &mut Reader, text: &Code, notation: Notation) -> Vec<Lexeme> {
    tokens_with(reader, text, notation, &mut Macros::default())
}

/// As [`tokens`], with `macros` defined already. It adds those that `text` defines.
pub(super) fn tokens_with(
    reader: &mut Reader,
    text: &Code,
    notation: Notation,
    macros: &mut Macros,
) -> Vec<Lexeme> {
    let mut preprocessor =
        Preprocessor { reader, notation, macros, output: Vec::new(), included: 0 };
    preprocessor.file(text, 0);
    settle(preprocessor.output, notation)
}

/// An `#if` that is still open.
struct Conditional {
    span: Span,
    is_active: bool,
    /// Whether no later branch may be taken.
    is_settled: bool,
}

struct Preprocessor<'a, 'r> {
    reader: &'a mut Reader<'r>,
    notation: Notation,
    macros: &'a mut Macros,
    output: Vec<Lexeme>,
    /// How much text has been included.
    included: usize,
}

impl Preprocessor<'_, '_> {
    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.reader.diagnostics.push(Diagnostic::error(span, message));
    }

    fn file(&mut self, text: &Code, depth: usize) {
        let mut lexer = Lexer::new(text, self.notation);
        let mut open: Vec<Conditional> = Vec::new();
        loop {
            let is_active = open.last().is_none_or(|innermost| innermost.is_active);
            if !is_active {
                lexer.skip_to_directive();
            }
            let mut plain = Vec::new();
            let hash = loop {
                match lexer.next(self.reader.diagnostics) {
                    Some(Lexeme { token: Token::Directive, span, .. }) => break Some(span),
                    Some(lexeme) if is_active => plain.push(lexeme),
                    Some(_) => lexer.skip_to_directive(),
                    None => break None,
                }
            };
            let plain = self.macros.expand(&plain, self.reader.diagnostics);
            self.output.extend(plain);
            let Some(hash) = hash else { break };
            let line: Vec<Lexeme> = std::iter::from_fn(|| lexer.next(self.reader.diagnostics))
                .take_while(|lexeme| lexeme.token != Token::LineEnd)
                .collect();
            if let [Lexeme { token: Token::Name(word), span, .. }, rest @ ..] = &line[..]
                && !self.conditional(word, rest, hash.to(*span), &mut open)
                && is_active
            {
                self.directive(word, rest, hash.to(*span), depth);
            }
        }
        for conditional in open {
            self.error(conditional.span, "this conditional has no `#endif`");
        }
    }

    /// Acts on the directive `word` if it belongs to a conditional.
    fn conditional(
        &mut self,
        word: &str,
        rest: &[Lexeme],
        span: Span,
        open: &mut Vec<Conditional>,
    ) -> bool {
        match word {
            "if" | "ifdef" | "ifndef" => {
                let is_settled = open.last().is_some_and(|outer| !outer.is_active);
                open.push(Conditional { span, is_active: false, is_settled });
            }
            "elif" | "else" | "endif" => {}
            _ => return false,
        }
        let Some(mut innermost) = open.pop() else {
            self.error(span, format!("this `#{word}` has no `#if`"));
            return true;
        };
        if word != "endif" {
            innermost.is_active = !innermost.is_settled
                && match word {
                    "ifdef" => self.is_defined(rest.first()),
                    "ifndef" => !self.is_defined(rest.first()),
                    "else" => true,
                    _ => self.holds(rest, span),
                };
            innermost.is_settled |= innermost.is_active;
            open.push(innermost);
        }
        true
    }

    fn is_defined(&self, name: Option<&Lexeme>) -> bool {
        matches!(name, Some(Lexeme { token: Token::Name(name), .. }) if self.macros.contains(name))
    }

    fn holds(&mut self, condition: &[Lexeme], span: Span) -> bool {
        if condition.is_empty() {
            self.error(span, "a condition must follow");
        }
        let mut resolved = Vec::new();
        let mut asks_defined = false;
        for lexeme in condition {
            match &lexeme.token {
                Token::Name(name) if name == "defined" => asks_defined = true,
                Token::Name(_) if std::mem::take(&mut asks_defined) => {
                    let token = Token::Integer(self.is_defined(Some(lexeme)).into());
                    resolved.push(Lexeme::made(token, lexeme.span));
                }
                _ => resolved.push(lexeme.clone()),
            }
        }
        let resolved = self.macros.expand(&resolved, self.reader.diagnostics);
        let parts = std::iter::once(&resolved[..]);
        parse_each!(Condition, parts, self.reader.diagnostics).iter().any(|&v| v != 0)
    }

    fn directive(&mut self, word: &str, rest: &[Lexeme], span: Span, depth: usize) {
        match (word, rest.first().map(|first| (&first.token, first.span))) {
            ("define", Some((Token::Name(name), _))) => self.macros.define(name, &rest[1..]),
            ("undef", Some((Token::Name(name), _))) => self.macros.undefine(name),
            ("include", Some((Token::Text(name), span))) => {
                self.include(&Name::new(name, span), depth);
            }
            ("define" | "undef", _) => self.error(span, "a name must follow"),
            ("include", _) => self.error(span, "a file name in double quotes must follow"),
            ("error", _) => self.error(span, "the specification stops itself here"),
            _ => self.error(span, format!("there is no directive `#{word}`")),
        }
    }

    /// Reads the file `name` here, however often it has been read before.
    fn include(&mut self, name: &Name, depth: usize) {
        if self.included == usize::MAX {
            return;
        }
        if depth == MAX_DEPTH || self.included > MAX_INCLUDED {
            self.included = usize::MAX;
            let limits = format!("{MAX_DEPTH} levels deep, or bring too much text");
            return self.error(name.span, format!("includes nest more than {limits}"));
        }
        let Some(file) = files::open(self.reader, name) else { return };
        if self.notation != Notation::C {
            files::take(self.reader, &file);
        }
        self.included += file.text.text().len().max(LEAST_INCLUDED);
        self.file(&file.text, depth + 1);
        if matches!(self.notation, Notation::Specs | Notation::Gla) {
            self.output.push(Lexeme::made(Token::LineEnd, name.span));
        }
    }
}
