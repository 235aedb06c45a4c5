//! Reads `.sid`, the grammar file of TenDRA's LL(1) parser generator.

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/read/top_down/sid/grammar.rs"
);

use pleach_framework::{Diagnostic, Span};

use super::items;
use super::lexing::Lexing;
use super::token::{self, Located, Token};
use crate::model::top_down::{Entity, EntityKind, Formal};
use crate::model::{Algorithm, Item, Name, Rule, Spec};
use crate::read::Reader;

const SECTIONS: &[&str] = &["%types%", "%terminals%", "%productions%", "%entry%"];
const SYMBOLS: &[&str] = &[
    "->", "::", "||", "##", "&", ";", "=", ":", "!", ",", "$", "?", "[", "]", "{", "}", "(", ")",
    "<", ">",
];

pub(in crate::read) enum Declaration {
    Definition(Box<Definition>),
    Entries(Vec<Name>),
}

/// A type, a terminal or anything in the section of productions.
pub(in crate::read) struct Definition {
    entity: Entity,
    is_global: bool,
    locals: Vec<Definition>,
    body: Option<Item>,
}

impl From<Entity> for Definition {
    fn from(entity: Entity) -> Self {
        Definition { entity, is_global: false, locals: Vec::new(), body: None }
    }
}

/// Parameters and results.
type Signature = (Vec<Formal>, Vec<Formal>);

fn entity(name: Name, kind: EntityKind, is_ignored: bool, signature: Option<Signature>) -> Entity {
    let (parameters, results) = signature.unwrap_or_default();
    Entity { name, kind, scopes: Vec::new(), is_ignored, parameters, results }
}

pub(in crate::read) fn read(reader: &mut Reader, file: Span) {
    let sources = &*reader.sources;
    let (tokens, mut faults) = lex(sources.text(file), file);
    let sections = Vec::from_iter(tokens.chunk_by(|_, next| !is_header(next)));
    if faults.is_empty() {
        faults.extend(misplaced_section(&sections, file));
    }
    let sections = if faults.is_empty() { &sections[..] } else { &[] };
    for (header, rest) in sections.iter().filter_map(|section| section.split_first()) {
        let pieces = if header.1.is("%entry%") { vec![rest] } else { declarations(rest) };
        for tokens in pieces {
            let tokens = [header].into_iter().chain(tokens).cloned();
            match grammar::DeclarationParser::new().parse(tokens) {
                Ok(Declaration::Definition(one)) => flatten(vec![*one], &[], &mut reader.spec),
                Ok(Declaration::Entries(entries)) => reader.spec.grammar.starts.extend(entries),
                Err(failure) => faults.push(token::describe(failure, |span| sources.text(span))),
            }
        }
    }
    reader.spec.grammar.algorithm = Algorithm::Ll;
    token::report(faults, reader.diagnostics);
}

fn is_header((_, token, _): &Located) -> bool {
    SECTIONS.iter().any(|header| token.is(header))
}

/// The error for the first of `sections` that is not the one due.
fn misplaced_section(sections: &[&[Located]], file: Span) -> Option<Diagnostic> {
    let first_of = |index: usize| sections.get(index).map(|section| &section[0]);
    let fits = |index: usize| match (first_of(index), SECTIONS.get(index)) {
        (Some((_, token, _)), Some(due)) => token.is(due),
        (found, due) => found.is_none() && due.is_none(),
    };
    let index = (0..=SECTIONS.len()).find(|&index| !fits(index))?;
    let span = first_of(index).map_or(Span::at(file.end), |&(start, _, end)| Span::new(start, end));
    let message = SECTIONS.get(index).map_or("no section can follow `%entry%`".to_owned(), |due| {
        format!("expected the section `{due}`")
    });
    let order = format!("the sections are {}, in this order", SECTIONS.join(", "));
    Some(token::syntax_error(span, message).help(order))
}

/// Cuts after each `;` outside brackets, so that one fault hides no other declaration's.
fn declarations(tokens: &[Located]) -> Vec<&[Located]> {
    let mut depth = 0usize;
    let is_last = |(_, token, _): &Located| {
        depth += usize::from(token.is("{") || token.is("["));
        depth = depth.saturating_sub(usize::from(token.is("}") || token.is("]")));
        depth == 0 && token.is(";")
    };
    tokens.split_inclusive(is_last).collect()
}

/// Adds the definitions that stand inside `scopes`, each under its full name.
fn flatten(definitions: Vec<Definition>, scopes: &[String], spec: &mut Spec) {
    for Definition { mut entity, is_global, locals, body } in definitions {
        if !is_global && let Some(scope) = scopes.last() {
            entity.name.text = format!("{scope}::{}", entity.name);
        }
        entity.scopes = scopes.to_vec();
        if let Some(body) = body {
            entity.scopes.push(entity.name.text.clone());
            let alternatives = items::alternatives_of(body);
            spec.grammar.rules.push(Rule { name: entity.name.clone(), alternatives });
        }
        let inner = entity.scopes.clone();
        spec.top_down.entities.push(entity);
        flatten(locals, &inner, spec);
    }
}

fn lex(text: &str, file: Span) -> (Vec<Located>, Vec<Diagnostic>) {
    let is_name_part = |next: char| next.is_alphanumeric() || matches!(next, '_' | '-');
    let mut lexing = Lexing::new(text, file);
    while let Some(start) = lexing.next_start() {
        let first = lexing.peek().unwrap_or_default();
        if lexing.eat("%") {
            lexing.eat_while(char::is_alphabetic);
            lexing.eat("%");
            match SECTIONS.iter().find(|known| known.eq_ignore_ascii_case(lexing.since(start))) {
                Some(section) => lexing.push(start, Token::Fixed(section)),
                None => {
                    lexing.fault(start, "unknown section");
                    lexing.help(&format!("the sections are {}", SECTIONS.join(", ")));
                }
            }
        } else if lexing.eat("\"") {
            let name = lexing.eat_while(|next| next != '"' && next != '\n');
            if lexing.eat("\"") && !name.is_empty() {
                lexing.push(start, Token::Quoted(Name::new(name, lexing.span(start))));
            } else {
                lexing.fault(start, "a quoted terminal needs a name and a closing `\"`");
            }
        } else if is_name_part(first) && !first.is_numeric() && !lexing.rest().starts_with("->") {
            lexing.eat_while(is_name_part);
            lexing.push(start, Token::Name(lexing.name(start)));
        } else {
            lexing.symbol(SYMBOLS);
        }
    }
    lexing.check_nesting(&["{", "["], &["}", "]"]);
    (lexing.tokens, lexing.faults)
}
