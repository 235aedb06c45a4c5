//! Writes the recursive-descent parser of an LL(1) grammar, and the two traits that it runs on.

mod rules;

use askama::Template;
use pleach_spec::plan::top_down::ll::{Callee, Grammar, Primitive, Signature, Target};

use super::in_comment;
use crate::layout::{Namespace, camel, raw, snake};
use crate::writer::Writer;

/// The Rust names of a grammar's parts.
struct Names {
    /// Nothing for the type that is only ever a predicate's answer, which is `bool`.
    types: Vec<Option<String>>,
    variants: Vec<String>,
    terminals: Vec<String>,
    actions: Vec<String>,
    rules: Vec<String>,
    /// The field of each non-local name, by its variable.
    non_locals: indexmap::IndexMap<usize, String>,
}

#[derive(Template)]
#[template(path = "descent.rs.txt", escape = "none")]
struct Interface {
    terminals: Vec<Terminal>,
    tokens: Vec<Member>,
    actions: Vec<Member>,
    /// The type that predicates give, unless it is `bool`.
    predicate_type: Option<String>,
    /// The field and the type of each non-local name.
    non_locals: Vec<(String, String)>,
}

struct Terminal {
    name: String,
    comment: String,
    variant: String,
}

/// A declaration with the comment above it.
struct Member {
    comment: String,
    text: String,
}

fn tuple(parts: Vec<String>) -> String {
    if let [only] = &parts[..] { only.clone() } else { format!("({})", parts.join(", ")) }
}

impl Names {
    fn new(grammar: &Grammar) -> Self {
        let claim =
            |list: &[Primitive], names: &mut Namespace, style: fn(&str) -> String| -> Vec<String> {
                list.iter().map(|it| raw(names.claim(&style(&it.name.text)))).collect()
            };
        let types = claim(&grammar.types, &mut Namespace::new(&[]), camel);
        let is_answer = |ty| grammar.predicate_type == Some(ty) && !is_passed_around(grammar, ty);
        // Rust would choose the prelude's `into` and `try_into`, which take `self`, over ours.
        let mut methods =
            Namespace::new(&["peek", "advance", "holds", "caught", "into", "try_into"]);
        let mut functions = Namespace::new(&["new", "deeper", "expect", "into", "try_into"]);
        let mut fields = Namespace::new(&["host", "stack"]);
        let non_locals = grammar.rules.iter().flat_map(|rule| &rule.non_locals);
        // The entry points choose first, and the helpers last.
        let mut order: Vec<usize> = (0..grammar.rules.len()).collect();
        order.sort_by_key(|rule| (!grammar.entries.contains(rule), grammar.rules[*rule].is_helper));
        let mut rules = vec![String::new(); order.len()];
        for rule in order {
            rules[rule] = raw(functions.claim(&snake(&grammar.rules[rule].name.text)));
        }
        Names {
            types: types
                .into_iter()
                .enumerate()
                .map(|(ty, name)| (!is_answer(ty)).then_some(name))
                .collect(),
            variants: claim(&grammar.terminals, &mut Namespace::new(&[]), variant),
            actions: claim(&grammar.actions, &mut methods, snake),
            terminals: claim(&grammar.terminals, &mut methods, |name| snake(&variant(name))),
            rules,
            non_locals: (non_locals.map(|it| it.0))
                .map(|it| (it, raw(fields.claim(&snake(&grammar.variables[it].name.text)))))
                .collect(),
        }
    }

    /// The type `ty`, as an associated type of `owner`.
    fn ty(&self, ty: usize, owner: &str) -> String {
        self.types[ty].as_ref().map_or("bool".to_owned(), |name| format!("{owner}::{name}"))
    }

    fn parameter(&self, name: &str, (ty, by_reference): (usize, bool), owner: &str) -> String {
        format!(", {name}: {}{}", if by_reference { "&mut " } else { "" }, self.ty(ty, owner))
    }

    fn results(&self, types: &[usize], owner: &str) -> String {
        tuple(types.iter().map(|&ty| self.ty(ty, owner)).collect())
    }

    /// `, a: Self::A, b: &mut Self::B`, and the parameters' names.
    fn parameters(
        &self,
        signature: &Signature,
        grammar: &Grammar,
        owner: &str,
    ) -> (String, Vec<String>) {
        let mut taken = Namespace::new(&["host"]);
        let name =
            |&(ty, _): &(usize, bool)| raw(taken.claim(&snake(&grammar.types[ty].name.text)));
        let names: Vec<String> = signature.parameters.iter().map(name).collect();
        let texts = names
            .iter()
            .zip(&signature.parameters)
            .map(|(name, &it)| self.parameter(name, it, owner));
        (texts.collect(), names)
    }
}

/// A terminal's name in camel case, with its punctuation in words if that is all it has.
fn variant(name: &str) -> String {
    const SIGNS: &str = "!Bang #Hash $Dollar %Percent &And 'Quote (OpenParen )CloseParen *Star +Plus \
        ,Comma -Minus .Dot /Slash :Colon ;Semicolon <Less =Equal >Greater ?Question @At [OpenBracket \
        \\Backslash ]CloseBracket ^Caret `Backquote {OpenBrace |Bar }CloseBrace ~Tilde";
    let words =
        name.chars().map(|sign| SIGNS.split(' ').find_map(|entry| entry.strip_prefix(sign)));
    words.collect::<Option<String>>().unwrap_or_else(|| camel(name))
}

/// Whether a value of the type `ty` is ever anything but the answer of a predicate.
fn is_passed_around(grammar: &Grammar, ty: usize) -> bool {
    let mut items =
        grammar.rules.iter().flat_map(|rule| rule.bodies()).flat_map(|body| &body.items);
    grammar.variables.iter().any(|variable| variable.ty == ty)
        || items.any(|item| match item.callee {
            Callee::Terminal(terminal) => {
                grammar.terminals[terminal].signature.results.contains(&ty)
            }
            Callee::Action(action) => {
                (grammar.actions[action].signature.results.iter().zip(&item.results))
                    .any(|(&own, &target)| own == ty && target != Target::Predicate)
            }
            _ => false,
        })
}

fn interface(grammar: &Grammar, names: &Names) -> Interface {
    let used = |list: &'_ [Primitive]| -> Vec<usize> {
        (0..list.len()).filter(|&it| !list[it].is_ignored).collect()
    };
    let (terminals, called) = (used(&grammar.terminals), used(&grammar.actions));
    let (mut tokens, mut actions) = (Vec::new(), Vec::new());
    for (ty, name) in names.types.iter().enumerate() {
        let has_it = |it: &Primitive| {
            it.signature.results.contains(&ty)
                || it.signature.parameters.iter().any(|&(own, _)| own == ty)
        };
        // A type belongs to the token source if a terminal has it, and else to the actions.
        let trait_members = if terminals.iter().any(|&it| has_it(&grammar.terminals[it])) {
            &mut tokens
        } else if called.iter().any(|&it| has_it(&grammar.actions[it]))
            || grammar.variables.iter().any(|it| it.ty == ty)
        {
            &mut actions
        } else {
            continue;
        };
        let is_shared = names.non_locals.keys().any(|&it| grammar.variables[it].ty == ty);
        let bounds = if is_shared { "Clone + Default" } else { "Clone" };
        let comment = format!("The type {}.", in_comment(&grammar.types[ty].name.text));
        if let Some(name) = name {
            trait_members.push(Member { comment, text: format!("type {name}: {bounds};") });
        }
    }
    tokens.extend(terminals.into_iter().filter_map(|it| value_method(grammar, names, it)));
    actions.extend(called.into_iter().map(|it| action_method(grammar, names, it)));
    let terminal = |(it, variant): (&Primitive, &String)| Terminal {
        name: format!("{:?}", it.name.text),
        comment: in_comment(&it.name.text),
        variant: variant.clone(),
    };
    let non_local = |(&variable, field): (&usize, &String)| {
        (field.clone(), names.ty(grammar.variables[variable].ty, "A"))
    };
    Interface {
        terminals: grammar.terminals.iter().zip(&names.variants).map(terminal).collect(),
        tokens,
        actions,
        predicate_type: grammar.predicate_type.and_then(|ty| names.types[ty].clone()),
        non_locals: names.non_locals.iter().map(non_local).collect(),
    }
}

pub(super) fn write(grammar: &Grammar, out: &mut Writer) {
    let names = Names::new(grammar);
    out.blank().line("/// The recursive-descent parser. Implement `Tokens` and `Actions` for one type, and pass it in.");
    out.line(
        "#[allow(unreachable_code, unused_assignments, unused_mut, unused_variables, clippy::all)]",
    );
    out.open("pub mod descent {").lines(interface(grammar, &names).to_string());
    for &entry in &grammar.entries {
        let (rule, name) = (&grammar.rules[entry], &names.rules[entry]);
        let (parameters, arguments) = names.parameters(&grammar.signature(rule), grammar, "A");
        let results = names.results(&rule.results, "A");
        out.blank().line(format!(
            "/// Parses {}, and stops at the first terminal after it.",
            in_comment(&rule.name.text)
        ));
        out.open(format!(
            "pub fn {name}<A: Actions>(host: &mut A{parameters}) -> Result<{results}, Exception> {{"
        ));
        out.line(format!("Parser::new(host, &Stack::default()).{name}({})", arguments.join(", ")))
            .close("}");
    }
    out.blank().open("impl<A: Actions> Parser<'_, A> {");
    for rule in 0..grammar.rules.len() {
        rules::write(grammar, &names, rule, out);
    }
    out.close("}").close("}");
}

/// The token source's method for the value of `terminal`, if that has one.
fn value_method(grammar: &Grammar, names: &Names, terminal: usize) -> Option<Member> {
    let Primitive { name, signature, .. } = &grammar.terminals[terminal];
    if signature.results.is_empty() {
        return None;
    }
    let (method, results) = (&names.terminals[terminal], names.results(&signature.results, "Self"));
    Some(Member {
        comment: format!("The value of the current terminal, which is {}.", in_comment(&name.text)),
        text: format!("fn {method}(&mut self) -> {results};"),
    })
}

fn action_method(grammar: &Grammar, names: &Names, action: usize) -> Member {
    let Primitive { name, signature, .. } = &grammar.actions[action];
    let (parameters, _) = names.parameters(signature, grammar, "Self");
    let (method, results) = (&names.actions[action], names.results(&signature.results, "Self"));
    Member {
        comment: format!("The action {}.", in_comment(&format!("<{name}>"))),
        text: format!("fn {method}(&mut self{parameters}) -> Result<{results}, Exception>;"),
    }
}
