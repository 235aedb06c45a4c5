//! Plans a grammar that names its nodes itself.
//!
//! Any node may hold any nodes, so the tree has one symbol, `Node`, with a production for each
//! name. A node that can hold no other keeps its text instead. A root of its own gathers the
//! nodes that stand in no other.

use index_vec::IndexVec;
use pleach_framework::Span;
use pleach_framework::top_down::{Expr, ExprId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::compile::Compiler;
use super::ll::{self, Callee};
use super::parser::{Parser, Start};
use crate::model::walk::{items_of, matched, symbol_of};
use crate::model::{Item, Name, Rule, Term, TokenValue, top_down};
use crate::tree::{
    Count, Field, FieldKind, Production, ProductionId, Symbol, SymbolId, TreeGrammar,
};

const ROOT: SymbolId = SymbolId::from_raw_unchecked(0);
const NODE: SymbolId = SymbolId::from_raw_unchecked(1);

pub(super) fn of_rules(compiler: &mut Compiler) -> (TreeGrammar, Parser) {
    compiler.leaves = leaves(&compiler.spec.grammar.rules);
    // Any rule can be picked as the start, so all are checked.
    for rule in &compiler.spec.grammar.rules {
        compiler.symbol(&rule.name, true);
    }
    let starts = compiler.starts().into_iter();
    let starts = starts.map(|name| (compiler.symbol(&name, true), name)).collect();
    // Its faults are reported even if no rule applies it.
    if compiler.spec.top_down.trim.is_some() {
        compiler.trim();
    }
    compiler.compile_pending();
    finish(compiler, starts)
}

fn node_of(item: &Item) -> Option<&top_down::Node> {
    if let Term::TopDown(top_down::Term::Node(node)) = &item.term { Some(node) } else { None }
}

/// The names of the nodes that never hold another.
fn leaves(rules: &[Rule]) -> FxHashSet<&str> {
    let mut callers = FxHashMap::<&str, Vec<&str>>::default();
    let mut nodes = Vec::new();
    for rule in rules {
        for item in matched(items_of(&rule.alternatives)) {
            if let Some(called) = symbol_of(item) {
                callers.entry(&called.text).or_default().push(&rule.name.text);
            }
            let name = node_of(item).map(|node| node.name.as_ref().unwrap_or(&rule.name));
            nodes.extend(name.map(|name| (&*rule.name.text, &*name.text, item)));
        }
    }
    let mut with_nodes = FxHashSet::default();
    let mut pending: Vec<&str> = nodes.iter().map(|&(rule, ..)| rule).collect();
    while let Some(rule) = pending.pop() {
        if with_nodes.insert(rule) {
            pending.extend(callers.get(rule).into_iter().flatten());
        }
    }
    let yields_nodes = |item: &Item| {
        node_of(item).is_some() || symbol_of(item).is_some_and(|it| with_nodes.contains(&*it.text))
    };
    let mut leaves: FxHashSet<&str> = nodes.iter().map(|&(_, name, _)| name).collect();
    for (_, name, item) in nodes {
        if matched([item].into_iter()).skip(1).any(yields_nodes) {
            leaves.remove(name);
        }
    }
    leaves
}

/// A stand-in for an LL(1) parser, whose token source and actions only its user has.
///
/// It reads the names of terminals and runs no actions. An alternative behind a predicate is
/// tried after those that start with a terminal.
pub(super) fn of_descent(compiler: &mut Compiler, grammar: ll::Grammar) -> (TreeGrammar, Parser) {
    let terminals: Vec<_> =
        grammar.terminals.iter().map(|it| terminal(compiler, &grammar, &it.name)).collect();
    let rules: Vec<_> =
        grammar.rules.iter().map(|it| compiler.table.declare(&it.name.text, None)).collect();
    let blanks = compiler.trim();
    for (rule, &id) in grammar.rules.iter().zip(&rules) {
        let mut alternatives: Vec<_> = rule.alternatives.iter().collect();
        alternatives.sort_by_key(|it| (it.is_default, it.terminals.is_empty()));
        let mut choices = Vec::new();
        for alternative in alternatives {
            let parts = alternative.items.iter().filter_map(|item| match item.callee {
                Callee::Terminal(terminal) => Some(terminals[terminal]),
                Callee::Rule(rule) => Some(rules[rule]),
                Callee::Action(_) | Callee::Identity => None,
            });
            choices.push(compiler.table.sequence(parts));
        }
        let mut body = compiler.table.choice(choices);
        if !rule.is_helper {
            let keep = compiler.keep(&rule.name);
            let node = compiler.stretch([keep, body]);
            body = compiler.table.sequence([blanks, node]);
        }
        compiler.table.define(id, body);
    }
    let starts = (grammar.entries.iter())
        .map(|&rule| {
            (compiler.table.sequence([rules[rule], blanks]), grammar.rules[rule].name.clone())
        })
        .collect();
    let (tree, parser) = finish(compiler, starts);
    (tree, Parser { descent: Some(grammar), ..parser })
}

/// The terminal's name, unless that is only the start of a word or of another terminal's name.
fn terminal(compiler: &mut Compiler, grammar: &ll::Grammar, name: &Name) -> ExprId {
    let table = &mut compiler.table;
    let longer =
        grammar.terminals.iter().filter_map(|other| other.name.text.strip_prefix(&name.text));
    let mut more: Vec<_> =
        longer.filter(|rest| !rest.is_empty()).map(|rest| table.text(rest, false)).collect();
    if name.text.ends_with(char::is_alphanumeric) {
        more.push(
            table.class_where("more of a word", 'z', |next| next.is_alphanumeric() || next == '_'),
        );
    }
    let more = table.choice(more);
    let parts = [table.text(&name.text, false), table.add(Expr::Not(more))];
    let word = table.sequence(parts);
    let word = table.add(Expr::Named(format!("`{name}`").into(), word));
    let keep = compiler.keep(name);
    let parts = [compiler.trim(), compiler.stretch([keep, word])];
    compiler.table.sequence(parts)
}

fn finish(compiler: &mut Compiler, starts: Vec<(ExprId, Name)>) -> (TreeGrammar, Parser) {
    let span = starts.first().map_or(Span::default(), |start| start.1.span);
    let mut parser = Parser { has_artificial_root: true, ..Parser::default() };
    let keep = compiler.table.add(Expr::Keep { production: 0, is_leaf: false });
    let end = compiler.table.add(Expr::End);
    let end = compiler.after_skip(end);
    for (rule, name) in starts {
        let expr = compiler.stretch([keep, rule, end]);
        parser.starts.push(Start { name: name.text, expr, symbol: ROOT });
    }

    let has_nodes = !compiler.nodes.is_empty();
    let production = |symbol, name: &str, span| {
        let (field, kind, count, rhs) = if symbol == NODE && compiler.leaves.contains(name) {
            let kind = FieldKind::Token { name: name.to_owned(), value: TokenValue::Text };
            ("text", kind, Count::One, "text")
        } else {
            ("children", FieldKind::Node(NODE), Count::Many, "Node*")
        };
        let field = has_nodes.then(|| Field { name: field.to_owned(), kind, count, span });
        Production {
            symbol,
            name: name.to_owned(),
            is_named: symbol == NODE,
            aliases: Vec::new(),
            fields: Vec::from_iter(field),
            spans_its_child: false,
            signature: format!("{name} ::= {rhs}"),
            span,
        }
    };
    let mut productions: IndexVec<ProductionId, _> =
        [production(ROOT, "ROOT", span)].into_iter().collect();
    productions.extend(compiler.nodes.iter().map(|(name, &span)| production(NODE, name, span)));
    let symbol = |id, name: &str| Symbol {
        name: name.to_owned(),
        is_anonymous: false,
        productions: productions.indices().filter(|&it| productions[it].symbol == id).collect(),
        span,
    };
    let symbols = [symbol(ROOT, "ROOT")].into_iter().chain(has_nodes.then(|| symbol(NODE, "Node")));
    (TreeGrammar { symbols: symbols.collect(), productions, root: ROOT }, parser)
}
