//! The C preprocessor's macros: their definitions, and their replacement in a run of tokens.

use std::rc::Rc;

use indexmap::IndexMap;
use pleach_framework::{Diagnostic, Span};

use super::token::{Lexeme, Token};
use crate::Diagnostics;

/// How many tokens the macros of one file may yield.
const MAX_EXPANSION: usize = 1_000_000;
/// How deep macros may nest.
const MAX_DEPTH: usize = 100;

struct Macro {
    parameters: Option<Vec<String>>,
    body: Vec<Lexeme>,
}

/// The macros that are defined.
#[derive(Clone, Default)]
pub(crate) struct Macros {
    defined: IndexMap<String, Rc<Macro>>,
    /// How many tokens they have yielded.
    work: usize,
    /// The macros being replaced, which are not replaced again. An empty name only counts depth.
    active: Vec<String>,
}

impl Macros {
    pub(super) fn contains(&self, name: &str) -> bool {
        self.defined.contains_key(name)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.defined.keys().map(String::as_str)
    }

    /// Each macro's name and parameters, and its body with the other macros replaced.
    pub(super) fn replaced(
        &mut self,
        diagnostics: &mut Diagnostics,
    ) -> Vec<(String, Option<Vec<String>>, Vec<Lexeme>)> {
        let defined = self.defined.clone();
        let replace = |(name, definition): (String, Rc<Macro>)| {
            self.active = definition.parameters.clone().unwrap_or_default();
            self.active.push(name.clone());
            let body = self.expand(&definition.body, diagnostics);
            self.active.clear();
            (name, definition.parameters.clone(), body)
        };
        defined.into_iter().map(replace).collect()
    }

    pub(super) fn undefine(&mut self, name: &str) {
        self.defined.swap_remove(name);
    }

    /// Defines `name` by the `rest` of its `#define` line.
    pub(super) fn define(&mut self, name: &str, rest: &[Lexeme]) {
        let mut rest = rest.iter().peekable();
        let parameters = rest.next_if(|open| open.is("(") && !open.is_spaced).map(|_| {
            let list = rest.by_ref().take_while(|lexeme| !lexeme.is(")"));
            let names = list.filter(|lexeme| matches!(lexeme.token, Token::Name(_)));
            names.map(|lexeme| lexeme.spelling.to_string()).collect()
        });
        let body = rest.cloned().collect();
        self.defined.insert(name.to_owned(), Rc::new(Macro { parameters, body }));
    }

    /// `input` with its macros replaced.
    pub(super) fn expand(
        &mut self,
        mut input: &[Lexeme],
        diagnostics: &mut Diagnostics,
    ) -> Vec<Lexeme> {
        let mut output = Vec::new();
        while let [first, rest @ ..] = input {
            input = rest;
            let found = match &first.token {
                Token::Name(name) if !self.active.contains(name) => {
                    self.defined.get(name).map(|definition| (name, Rc::clone(definition)))
                }
                _ => None,
            };
            let Some((name, definition)) = found else {
                output.push(first.clone());
                continue;
            };
            let mut arguments = Vec::new();
            if let Some(parameters) = &definition.parameters {
                let Some(call) = split_arguments(input) else {
                    output.push(first.clone());
                    continue;
                };
                (arguments, input) = call;
                // `F()` has one empty argument, or none.
                if parameters.is_empty() && matches!(arguments[..], [[]]) {
                    arguments.clear();
                }
            }
            let mut body = self.replace(name, &definition, &arguments, first.span, diagnostics);
            body.iter_mut().take(1).for_each(|lexeme| lexeme.is_spaced = true);
            output.extend(body);
        }
        output
    }

    fn replace(
        &mut self,
        name: &str,
        definition: &Macro,
        arguments: &[&[Lexeme]],
        span: Span,
        diagnostics: &mut Diagnostics,
    ) -> Vec<Lexeme> {
        let reported = vec![Lexeme::made(Token::Reported, span)];
        let parameters = definition.parameters.as_deref().unwrap_or_default();
        if self.work > MAX_EXPANSION {
            return reported;
        }
        if parameters.len() != arguments.len() {
            let message = format!("the macro `{name}` takes {} arguments", parameters.len());
            diagnostics.push(Diagnostic::error(span, message));
            return reported;
        }
        let mut body = Vec::new();
        // An argument may use this macro again.
        self.active.push(String::new());
        for lexeme in &definition.body {
            let before = body.len();
            match parameters.iter().position(|parameter| **parameter == *lexeme.spelling) {
                Some(index) if self.active.len() <= MAX_DEPTH && self.work <= MAX_EXPANSION => {
                    body.extend(self.expand(arguments[index], diagnostics));
                    body.iter_mut().skip(before).take(1).for_each(|it| it.is_spaced = true);
                }
                _ => body.push(Lexeme { span, ..lexeme.clone() }),
            }
            // An argument that yields nothing has taken time too.
            self.work += (body.len() - before).max(1);
        }
        self.active.pop();
        if self.work > MAX_EXPANSION || self.active.len() >= MAX_DEPTH {
            if self.work < usize::MAX / 2 {
                let limits = format!("{MAX_DEPTH} levels or {MAX_EXPANSION} tokens");
                let message = format!("macros expand to more than {limits}");
                diagnostics.push(Diagnostic::error(span, message));
            }
            self.work = usize::MAX / 2;
            return reported;
        }
        self.active.push(name.to_owned());
        let body = self.expand(&body, diagnostics);
        self.active.pop();
        body
    }
}

/// The arguments in the parentheses at the start of `input`, and what follows them.
fn split_arguments(input: &[Lexeme]) -> Option<(Vec<&[Lexeme]>, &[Lexeme])> {
    input.first().filter(|open| open.is("("))?;
    let (mut arguments, mut start, mut depth) = (Vec::new(), 1, 0);
    for (index, lexeme) in input.iter().enumerate() {
        match lexeme.token {
            Token::Fixed("(") => depth += 1,
            Token::Fixed(")") if depth > 1 => depth -= 1,
            Token::Fixed(")") => {
                arguments.push(&input[start..index]);
                return Some((arguments, &input[index + 1..]));
            }
            Token::Fixed(",") if depth == 1 => {
                arguments.push(&input[start..index]);
                start = index + 1;
            }
            _ => {}
        }
    }
    None
}
