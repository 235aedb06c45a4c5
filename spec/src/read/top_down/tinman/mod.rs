//! Reads `.tinman`, the grammar notation of the Tinman 3D SDK.

mod lexer;
mod peeks;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/read/top_down/tinman/grammar.rs"
);

use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::{is_included, items, token, without_hyphens};
use crate::model::top_down::{self, LeftRecursion, Node, Reporting};
use crate::model::walk::{descendants, items_of};
use crate::model::{Algorithm, Item, Name, Rule};
use crate::model::{Spec, Term};
use crate::read::Reader;

/// A rule, or the skip rule under the name `#`.
pub(in crate::read) struct Declaration {
    reporting: Option<Reporting>,
    name: Name,
    body: Item,
}

/// `before <! body !> after`
type Parts = (Option<Item>, Item, Option<Item>);

/// The parts as a node, if they have a name or a condition.
fn node(start: u32, name: Option<Name>, (before, body, after): Parts, end: u32) -> Item {
    if name.is_none() && before.is_none() && after.is_none() {
        return body;
    }
    items::special(start, top_down::Term::Node(Box::new(Node { name, before, body, after })), end)
}

pub(in crate::read) fn read(reader: &mut Reader, file: Span) {
    let sources = &*reader.sources;
    let (mut tokens, mut faults) = lexer::lex(sources.text(file), file);
    if is_included(reader, file) {
        without_hyphens(&mut tokens);
    }
    let mut declarations = Vec::new();
    if faults.is_empty() {
        for tokens in tokens.split_inclusive(|(_, token, _)| token.is(";")) {
            match grammar::DeclarationParser::new().parse(tokens.iter().cloned()) {
                Ok(declaration) => declarations.push(declaration),
                Err(failure) => {
                    let fault = token::describe(failure, |span| sources.text(span));
                    let is_in_next = sources.text(fault.span) == ":=";
                    let help = is_in_next.then(|| "end the rule before with `;`".to_owned());
                    faults.push(fault.maybe_help(help));
                }
            }
        }
    }

    let spec = &mut reader.spec;
    spec.grammar.algorithm = Algorithm::Peg;
    spec.top_down.left_recursion = LeftRecursion::Fails;
    spec.top_down.explicit_nodes = true;
    let mut defined = FxHashMap::default();
    for Declaration { reporting, name, body } in declarations {
        if let Some(&first) = defined.get(&name.text) {
            faults.push(items::defined_twice(&name, first));
            continue;
        }
        defined.insert(name.text.clone(), name.span);
        if name.text == "#" {
            spec.top_down.trim = Some(body);
            continue;
        }
        spec.top_down.reporting.extend(reporting.map(|reporting| (name.clone(), reporting)));
        spec.grammar.rules.push(Rule { name, alternatives: items::alternatives_of(body) });
    }
    if faults.is_empty() && defined.keys().all(|name| name == "#") {
        let fault = Diagnostic::error(Span::at(file.start), "the grammar has no rule");
        faults.push(fault.help("add one, such as `greeting := 'hello' ;`"));
    }
    if faults.is_empty() {
        faults.extend(idle_skip_rule(spec));
    }
    token::report(faults, reader.diagnostics);
}

/// The warning for a skip rule that no rule applies.
fn idle_skip_rule(spec: &Spec) -> Option<Diagnostic> {
    let skip = spec.top_down.trim.as_ref()?;
    let items = spec.grammar.rules.iter().flat_map(|rule| items_of(&rule.alternatives));
    let is_trim = |item: &Item| matches!(item.term, Term::TopDown(top_down::Term::Trim));
    if descendants(items, |_| true).any(is_trim) {
        return None;
    }
    let warning = Diagnostic::warning(skip.span, "the skip rule is never applied");
    Some(warning.help("write `#` wherever a rule may skip"))
}
