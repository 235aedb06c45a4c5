//! Reads `.peg`, the notation of JavaPEG, with the grammars that a file inherits from.

mod class;
mod fields;
mod header;
mod lexer;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/read/top_down/peg/grammar.rs"
);

use indexmap::IndexMap;
use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::token::{self, Token};
use super::{items, without_hyphens};
use crate::model::top_down::{self, Actions, Function, LeftRecursion};
use crate::model::{Algorithm, Alternative, Code, Item, Name, Rule, Term};
use crate::read::Reader;
use header::Header;

pub(in crate::read) enum Declaration {
    Command(Name, Vec<Value>),
    Line(Code),
    Definition(Definition),
}

pub(in crate::read) enum Value {
    Text(Name),
    Number,
}

pub(in crate::read) struct Definition {
    result: Code,
    name: Name,
    parameters: Option<Code>,
    alternatives: Vec<Alternative>,
}

/// What a name is known by: a hyphen and an underscore are the same.
fn key(name: &Name) -> String {
    name.text.replace('-', "_")
}

pub(in crate::read) fn read(reader: &mut Reader, file: Span) {
    let errors = reader.diagnostics.error_count();
    let is_included = super::is_included(reader, file);
    let mut definitions = IndexMap::new();
    let mut lines = Vec::new();
    // A grammar comes before the one that it inherits from, so its own definitions win.
    let mut lineage = vec![file];
    while let Some(&current) = lineage.last() {
        let (mut header, own) = parse(reader, current, is_included);
        for definition in own {
            definitions.entry(key(&definition.name)).or_insert(definition);
        }
        lines.splice(0..0, std::mem::take(&mut header.lines));
        let Some(base) = header.load_base(reader, &lineage) else { break };
        lineage.push(base);
    }
    if reader.diagnostics.error_count() > errors {
        return;
    }
    if definitions.is_empty() {
        let fault = Diagnostic::error(Span::at(file.start), "the grammar has no symbol");
        return reader.diagnostics.push(fault.help(r#"add one, such as `<> $main "hello"`"#));
    }

    let callees = (definitions.iter())
        .map(|(key, own)| (key.clone(), (own.name.clone(), own.parameters.is_some())))
        .collect();
    let mut calls = Calls { callees, lines: Vec::new(), faults: Vec::new() };
    let mut functions = Vec::new();
    let spec = &mut reader.spec;
    let has_starts = !spec.grammar.starts.is_empty();
    for Definition { result, mut name, parameters, mut alternatives } in definitions.into_values() {
        calls.resolve_all(&mut alternatives);
        alternatives.iter_mut().for_each(fields::label);
        if let Some(bare) = name.text.strip_prefix('$') {
            if is_included {
                let is_taken = calls.callees.contains_key(bare);
                name.text = if is_taken { format!("start_{bare}") } else { bare.to_owned() };
            }
            spec.grammar.starts.extend((!has_starts).then(|| name.clone()));
        }
        let result = (!matches!(result.text().trim(), "" | "void")).then_some(result);
        functions.push(Function { rule: name.clone(), parameters, result });
        spec.grammar.rules.push(Rule { name, alternatives });
    }
    spec.grammar.algorithm = Algorithm::Peg;
    spec.top_down.left_recursion = LeftRecursion::Refused;

    // Under a specification that includes it, attributes and `map` take the actions' place.
    if !is_included {
        spec.mapping.keep_chains = true;
        if let Some(java) = lines.iter().chain(&calls.lines).find(|line| is_java(line.text())) {
            spec.top_down.foreign_action = Some(java.span());
            reader.diagnostics.reword_within(java.span(), name_java);
        } else if !calls.lines.is_empty() {
            spec.top_down.actions = Some(Actions { items: lines, functions });
        }
    }
    token::report(calls.faults, reader.diagnostics);
}

fn parse(reader: &mut Reader, file: Span, is_included: bool) -> (Header, Vec<Definition>) {
    let sources = &*reader.sources;
    let (mut tokens, mut faults) = lexer::lex(sources.text(file), file);
    if is_included {
        without_hyphens(&mut tokens);
    }
    let tokens = if faults.is_empty() { &tokens[..] } else { &[] };
    let starts_definition = |token: &token::Located| matches!(token.1, Token::Type(_));
    let (head, body) =
        tokens.split_at(tokens.iter().position(starts_definition).unwrap_or(tokens.len()));
    let commands =
        head.split_inclusive(|(_, last, _)| last.is(";") || matches!(last, Token::Line(_)));

    let mut header = Header::default();
    let mut definitions = Vec::new();
    let mut defined = FxHashMap::default();
    for tokens in commands.chain(body.chunk_by(|_, next| !starts_definition(next))) {
        match grammar::DeclarationParser::new().parse(tokens.iter().cloned()) {
            Ok(Declaration::Command(name, values)) => faults.extend(header.command(&name, &values)),
            Ok(Declaration::Line(line)) => header.lines.push(line),
            Ok(Declaration::Definition(definition)) => {
                let name = &definition.name;
                let first = *defined.entry(key(name)).or_insert(name.span);
                faults.extend((first != name.span).then(|| items::defined_twice(name, first)));
                definitions.push(definition);
            }
            Err(failure) => faults.push(token::describe(failure, |span| sources.text(span))),
        }
    }
    token::report(faults, reader.diagnostics);
    (header, definitions)
}

/// Whether a line starts as only Java can: with a modifier, or with a declaration.
fn is_java(line: &str) -> bool {
    const STARTS: &[&str] = &[
        "public",
        "private",
        "protected",
        "int",
        "long",
        "double",
        "float",
        "boolean",
        "String",
        "String[]",
        "StringBuilder",
        "Object",
    ];
    let mut words = line.split_whitespace();
    let first = words.next().unwrap_or_default();
    let names_next = words.next().is_some_and(|word| word.starts_with(char::is_alphabetic));
    first.starts_with("System.out.") || names_next && STARTS.contains(&first)
}

/// Spells each call as its definition is spelt, checks it, and gathers the actions.
struct Calls {
    /// Each definition's name, and whether it has parameters.
    callees: FxHashMap<String, (Name, bool)>,
    lines: Vec<Code>,
    faults: Vec<Diagnostic>,
}

impl Calls {
    fn resolve_all(&mut self, alternatives: &mut [Alternative]) {
        alternatives.iter_mut().flat_map(|one| &mut one.items).for_each(|item| self.resolve(item));
    }

    fn resolve(&mut self, item: &mut Item) {
        use top_down::Term::{Action, Call, Capture, Hidden, Predicate};
        match &mut item.term {
            Term::Group(alternatives) => self.resolve_all(alternatives),
            Term::Repeat(repeat) => self.resolve(&mut repeat.item),
            Term::TopDown(Hidden(item) | Predicate { item, .. } | Capture { item, .. }) => {
                self.resolve(item);
            }
            Term::TopDown(Action(line)) => self.lines.push(line.clone()),
            Term::TopDown(Call { rule, arguments, .. }) => {
                let Some((defined, has_parameters)) = self.callees.get(&key(rule)) else { return };
                rule.text.clone_from(&defined.text);
                if rule.text.starts_with('$') {
                    let message = format!("`{rule}` is a start symbol, so no rule may call it");
                    let fault = Diagnostic::error(rule.span, message);
                    self.faults.push(fault.help("move its body to a symbol without `$`"));
                }
                let passed = arguments.as_ref().filter(|code| !code.text().trim().is_empty());
                if !has_parameters && let Some(passed) = passed {
                    let fault =
                        Diagnostic::error(passed.span(), format!("`{rule}` has no parameters"))
                            .label(defined.span, "it is defined here");
                    self.faults.push(fault.help("for a group, put a blank before the `(`"));
                }
            }
            _ => {}
        }
    }
}

/// Says which language the actions are in, where a later pass says that they are not Rust.
fn name_java(diagnostic: &mut Diagnostic) {
    if diagnostic.message == top_down::FOREIGN_ACTIONS {
        diagnostic.message = diagnostic.message.replace("not Rust", "Java");
    }
}
