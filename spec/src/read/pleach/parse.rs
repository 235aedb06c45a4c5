//! Parses a file, one declaration at a time, so that an error spoils no other.

use pleach_framework::Diagnostic;

use super::cursor::Cursor;
use super::errors;
use super::grammar::DeclarationParser;
use super::lexer::{Lexed, Lexer};
use super::slips::{self, Slips};
use super::syntax::Declaration;
use super::token::{Located, Token};
use crate::Diagnostics;

/// After so many errors a file is taken not to be a specification at all.
const MAX_ERRORS: usize = 100;

pub(super) struct Parser<'a> {
    pub(super) lexer: Lexer<'a>,
    errors: usize,
    slips: Slips,
}

/// A declaration, as far as it could be made out, with its sorted faults.
struct Attempt {
    declaration: Option<Declaration>,
    faults: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(lexer: Lexer<'a>) -> Self {
        Parser { lexer, errors: 0, slips: Slips::new() }
    }

    /// Whether the next declaration starts as the heading of a module does.
    pub(super) fn sees_module(&self) -> bool {
        let (word, after) = self.lexer.cursor.next_word();
        word == "module" && !after.sees(":")
    }

    /// The next declaration that can be made out.
    pub(super) fn next(&mut self, diagnostics: &mut Diagnostics) -> Option<Declaration> {
        while self.errors < MAX_ERRORS {
            let start = self.lexer.cursor.ahead();
            let Attempt { declaration, mut faults } = attempt(&mut self.lexer)?;
            if let Some(only) = self.pass_over_slip(start, &faults) {
                faults = vec![only];
            }
            for mut fault in faults.into_iter().take(MAX_ERRORS - self.errors) {
                self.errors += 1;
                if self.errors == MAX_ERRORS {
                    fault = fault.note(format!("reading stops here, after {MAX_ERRORS} errors"));
                }
                diagnostics.push(fault);
            }
            if declaration.is_some() {
                return declaration;
            }
        }
        None
    }

    /// If one slip has spoilt the passage at `start`, goes on after that and gives its one fault.
    ///
    /// `first_faults` are those of the declaration that has just been read there.
    fn pass_over_slip(&mut self, start: Cursor, first_faults: &[Diagnostic]) -> Option<Diagnostic> {
        let first = first_faults.first()?;
        let passage = slips::passage(start);
        // A block that is not indented reaches beyond its passage with no fault at all.
        let is_inside = first.span.start <= start.base + passage.end as u32;
        if !is_inside || !self.slips.can_afford(passage.len()) {
            return None;
        }
        let instance = &self.lexer.instance;
        let mut alone = Lexer::new(&start.text[..passage.end], start.base, instance.clone());
        alone.cursor.at = passage.start;
        let attempts = std::iter::from_fn(|| attempt(&mut alone));
        let faults = Vec::from_iter(attempts.flat_map(|it| it.faults).take(MAX_ERRORS));
        let has_overrun = self.lexer.cursor.at > passage.end;
        if faults.len() < 2 && !has_overrun {
            return None;
        }
        let is_sound = |text: &str| {
            let mut lexer = Lexer::new(text, 0, instance.clone());
            std::iter::from_fn(|| attempt(&mut lexer)).all(|it| it.faults.is_empty())
        };
        let text = (&start.text[passage.clone()], start.offset());
        let only = self.slips.only_fault(text, &faults, is_sound)?.clone();
        self.lexer.cursor.at = passage.end;
        Some(only)
    }
}

/// Reads the next declaration, if there is one.
fn attempt(lexer: &mut Lexer) -> Option<Attempt> {
    let start = lexer.cursor.ahead();
    let Lexed { tokens, mut faults } = lexer.declaration()?;
    let (mut declaration, mut failures) = parse(tokens.iter().cloned());
    if declaration.is_none()
        && let Some((mended, end)) = before_next_line(&tokens, &failures, start)
    {
        lexer.cursor.at = (end - start.base) as usize;
        (declaration, failures) = (Some(mended), vec![errors::missing_semicolon(end)]);
        faults.clear();
    }
    // A `;` that the lexer supplied is beside the point where more than that is missing.
    faults.retain(|fault| !failures.iter().any(|f| f.span == fault.span));
    faults.append(&mut failures);
    faults.sort_by_key(|fault| fault.span.start);
    Some(Attempt { declaration, faults })
}

fn parse(tokens: impl Iterator<Item = Located>) -> (Option<Declaration>, Vec<Diagnostic>) {
    let mut recovered = Vec::new();
    let result = DeclarationParser::new().parse(&mut recovered, tokens);
    let recovered = recovered.into_iter().take(MAX_ERRORS);
    let mut failures: Vec<_> = recovered.map(|it| errors::describe(it.error)).collect();
    let declaration = result.map_err(|failure| failures.push(errors::describe(failure))).ok();
    (declaration, failures)
}

/// Tries whether all that a declaration lacks is its `;`: whether it is whole up to a line, before
/// the error, that is indented as the start of a declaration is. Gives it with its end.
fn before_next_line(
    tokens: &[Located],
    failures: &[Diagnostic],
    start: Cursor,
) -> Option<(Declaration, u32)> {
    let failure = failures.first()?.span.start;
    let indentation = start.indentation().unwrap_or(0);
    let may_start_declaration = |(offset, token, _): &Located| {
        let place = Cursor { at: (offset - start.base) as usize, ..start };
        matches!(token, Token::Name(_))
            && *offset <= failure
            && place.indentation().is_some_and(|own| own <= indentation)
    };
    let cut = 1 + tokens.get(1..)?.iter().rposition(may_start_declaration)?;
    let end = tokens[cut - 1].2;
    let (declaration, failures) =
        parse(tokens[..cut].iter().cloned().chain([(end, Token::Fixed(";"), end)]));
    declaration.filter(|_| failures.is_empty()).map(|declaration| (declaration, end))
}
