//! Finds the definitions among a FunnelWeb file's prose.

use pleach_framework::{Diagnostic, Span};

use super::scan::Token;
use crate::Diagnostics;
use crate::model::Name;

/// How deep calls may nest in each other's arguments.
const MAX_NESTING: usize = 100;

/// What a definition makes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// `@$`
    Macro,
    /// `@O`: a file that is part of the specification.
    Product,
    /// `@N`: a file that others may name.
    Aside,
}

/// `@$@<name@>@(@2@)@Z@M==@{body@}`
pub(super) struct Definition {
    pub(super) kind: Kind,
    pub(super) name: Name,
    pub(super) parameters: usize,
    pub(super) may_be_unused: bool,
    /// Whether it is written with `+=`.
    pub(super) is_additive: bool,
    pub(super) body: Vec<Element>,
}

/// A part of a body.
pub(super) enum Element {
    Text(String, Span),
    /// The parameter with this number, from 1.
    Parameter(usize, Span),
    Call(Name, Vec<Vec<Element>>),
}

type Parsed<T> = Result<T, Box<Diagnostic>>;

/// The definitions in `tokens`. After a fault the search goes on at the next one.
pub(super) fn definitions(
    tokens: &[(Token, Span)],
    diagnostics: &mut Diagnostics,
) -> Vec<Definition> {
    let mut definitions = Vec::new();
    for section in tokens.chunk_by(|_, next| !matches!(next.0, Token::Mark('$' | 'O' | 'N'))) {
        let mut parser = Parser { rest: section, last: section[0].1 };
        let definition = parser.definition();
        match definition.and_then(|definition| parser.prose().map(|()| definition)) {
            Ok(definition) => definitions.extend(definition),
            Err(fault) => diagnostics.push(fault.code("syntax")),
        }
    }
    definitions
}

struct Parser<'a> {
    rest: &'a [(Token, Span)],
    /// The place of the token that was taken last.
    last: Span,
}

impl<'a> Parser<'a> {
    fn take_if<T>(&mut self, wanted: impl FnOnce(&'a Token) -> Option<T>) -> Option<T> {
        let ((token, span), rest) = self.rest.split_first()?;
        let taken = wanted(token)?;
        (self.rest, self.last) = (rest, *span);
        Some(taken)
    }

    /// Takes one of `marks`, if it is next.
    fn mark(&mut self, marks: &str) -> Option<char> {
        self.take_if(|token| match token {
            Token::Mark(mark) if marks.contains(*mark) => Some(*mark),
            _ => None,
        })
    }

    fn piece(&mut self) -> Option<&'a str> {
        self.take_if(|token| if let Token::Text(text) = token { Some(&**text) } else { None })
    }

    fn text(&mut self) -> String {
        std::iter::from_fn(|| self.piece()).collect()
    }

    fn expect(&mut self, mark: &str) -> Parsed<()> {
        let place = Span::at(self.rest.first().map_or(self.last.end, |next| next.1.start));
        let fault = || Box::new(Diagnostic::error(place, format!("expected `@{mark}` here")));
        self.mark(mark).map(drop).ok_or_else(fault)
    }

    /// Takes the `mark` that ends what was opened at `opening`.
    fn close(&mut self, mark: &str, opening: Span) -> Parsed<()> {
        let message = format!("this is never closed by `@{mark}`");
        let fault = match self.rest.first() {
            Some((_, next)) => Diagnostic::error(*next, format!("expected `@{mark}` before this"))
                .label(opening, "to close this"),
            None => Diagnostic::error(opening, message),
        };
        self.mark(mark).map(drop).ok_or_else(|| Box::new(fault))
    }

    /// The rest of a name whose `@<` has been taken.
    fn name(&mut self) -> Parsed<Name> {
        let opening = self.last;
        let text = self.text();
        if text.contains(['\n', '\r']) {
            return Err(Diagnostic::error(opening, "this name is not closed on its line").into());
        }
        self.close(">", opening)?;
        Ok(Name::new(text, opening.to(self.last)))
    }

    /// The definition that is next, if one is.
    fn definition(&mut self) -> Parsed<Option<Definition>> {
        let kind = match self.mark("$ON") {
            Some('$') => Kind::Macro,
            Some('O') => Kind::Product,
            Some(_) => Kind::Aside,
            None => return Ok(None),
        };
        self.expect("<")?;
        let name = self.name()?;
        let mut parameters = 0;
        if kind == Kind::Macro && self.mark("(").is_some() {
            parameters = self.parameter().map_or_else(|| self.expect("1").map(|()| 1), Ok)?;
            self.expect(")")?;
        }
        let marks = String::from_iter(std::iter::from_fn(|| self.mark("ZM")));
        let before_sign = self.last.end;
        let is_additive = match self.text().trim() {
            "" | "==" => false,
            "+=" => true,
            _ => {
                let message = "expected `==`, `+=` or `@{` here";
                return Err(Diagnostic::error(Span::at(before_sign), message).into());
            }
        };
        self.expect("{")?;
        let opening = self.last;
        let body = self.elements(0)?;
        self.close("}", opening)?;
        let may_be_unused = marks.contains('Z');
        Ok(Some(Definition { kind, name, parameters, may_be_unused, is_additive, body }))
    }

    fn parameter(&mut self) -> Option<usize> {
        self.mark("123456789").map(|digit| digit as usize - '0' as usize)
    }

    fn elements(&mut self, depth: usize) -> Parsed<Vec<Element>> {
        if depth > MAX_NESTING {
            let message = format!("this is nested more than {MAX_NESTING} levels deep");
            return Err(Diagnostic::error(self.last, message).into());
        }
        let mut elements = Vec::new();
        loop {
            if let Some(text) = self.piece() {
                elements.push(Element::Text(text.to_owned(), self.last));
            } else if let Some(number) = self.parameter() {
                elements.push(Element::Parameter(number, self.last));
            } else if self.mark("<").is_some() {
                elements.push(Element::Call(self.name()?, self.arguments(depth)?));
            } else {
                return Ok(elements);
            }
        }
    }

    fn arguments(&mut self, depth: usize) -> Parsed<Vec<Vec<Element>>> {
        let mut arguments = Vec::new();
        if self.mark("(").is_none() {
            return Ok(arguments);
        }
        let opening = self.last;
        let is_blank =
            |it: &Element| matches!(it, Element::Text(text, _) if text.trim().is_empty());
        loop {
            let mut argument = self.elements(depth + 1)?;
            // Blanks around an argument in quotes are no part of it.
            if argument.iter().all(is_blank) && self.mark("\"").is_some() {
                let quote = self.last;
                argument = self.elements(depth + 1)?;
                self.close("\"", quote)?;
                if !self.text().trim().is_empty() {
                    let message = "only blanks may follow an argument in quotes";
                    return Err(Diagnostic::error(self.last, message).into());
                }
            }
            arguments.push(argument);
            if self.mark(",").is_none() {
                return self.close(")", opening).map(|()| arguments);
            }
        }
    }

    /// Passes over the documentation. What looks like part of a definition there is a fault, since
    /// its text would otherwise be lost without a word.
    fn prose(&mut self) -> Parsed<()> {
        loop {
            self.text();
            match self.mark("ABCDE{/") {
                Some('{') => {
                    let opening = self.last;
                    self.text();
                    self.close("}", opening)?;
                }
                Some('/') => {}
                Some(_) if self.mark("<").is_some() => drop(self.name()?),
                Some(_) => {}
                None => {
                    let Some((_, stray)) = self.rest.first() else { return Ok(()) };
                    let fault = Diagnostic::error(*stray, "this stands outside every definition");
                    return Err(fault.help("a definition starts with `@$`, `@O` or `@N`").into());
                }
            }
        }
    }
}
