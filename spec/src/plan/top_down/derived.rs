//! Plans a PEG whose tree follows its productions.
//!
//! Once literals stand in for what only a PEG can say, `lower` and `map` make the tree as for any
//! grammar. Their plain productions become expressions that tell the framework what to build.

use pleach_framework::Span;
use pleach_framework::top_down::{Expr, ExprId, Operation, Recipe};
use rustc_hash::{FxHashMap, FxHashSet};

use super::compile::Compiler;
use super::parser::{Parser, Start};
use super::stand_ins::{self, Replaced, is_transparent};
use super::unordered;
use super::vocabulary::Describer;
use crate::bnf::{Bnf, Build, Element, Production, Symbol, TerminalKind};
use crate::lower::Group;
use crate::map::Mapped;
use crate::model::top_down::LeftRecursion;
use crate::model::vocabulary::Vocabulary;
use crate::model::walk::{descendants, items_of, symbol_of};
use crate::model::{Item, Spec, Term};
use crate::plan::vocabulary::Words;
use crate::tree::TreeGrammar;

pub(super) fn plan(
    compiler: &mut Compiler,
    vocabulary: &Vocabulary,
) -> Option<(TreeGrammar, Parser)> {
    let mut plain: Spec = compiler.spec.clone();
    plain.grammar.starts = compiler.starts();
    let shown = rules_in_tree(compiler, &plain);
    plain.grammar.rules.retain(|rule| shown.contains(&*rule.name.text));
    let Replaced { matchers, silent } = stand_ins::replace_all(compiler, &mut plain.grammar.rules);
    compiler.compile_pending();
    let Mapped { tree, bnf, groups } = Mapped::of(&plain, &silent, compiler.diagnostics)?;
    let words =
        crate::plan::vocabulary::resolve(vocabulary, compiler.spec, &bnf, compiler.diagnostics);
    let parser = compile_bnf(compiler, &bnf, &matchers, &words, &groups, &optional_rounds(&plain));
    Some((tree, Parser { plain_grammar: Some(bnf), ..parser }))
}

/// For each repetition with a greatest count, by its place: how often its helper's loop may run.
fn optional_rounds(plain: &Spec) -> FxHashMap<Span, u32> {
    let items = plain.grammar.rules.iter().flat_map(|rule| items_of(&rule.alternatives));
    let rounds = |item: &Item| {
        let Term::Repeat(repeat) = &item.term else { return None };
        // The first item of a list stands before the loop, even where the whole list is optional.
        let required = repeat.min.max(u32::from(repeat.delimiter.is_some()));
        Some((item.span, repeat.max?.saturating_sub(required)))
    };
    descendants(items, |_| true).filter_map(rounds).collect()
}

/// All rules but those that are used only where they leave no node.
fn rules_in_tree<'a>(compiler: &Compiler<'a, '_>, plain: &Spec) -> FxHashSet<&'a str> {
    let reach = |mut pending: Vec<&'a str>, is_entered: fn(&Item) -> bool| {
        let mut seen: FxHashSet<&str> = pending.iter().copied().collect();
        while let Some(name) = pending.pop() {
            let parts = compiler.rules.get(name).into_iter().flatten();
            let items = parts.flat_map(|&rule| items_of(&rule.alternatives));
            let names = descendants(items, is_entered).filter_map(symbol_of);
            pending.extend(names.map(|name| &*name.text).filter(|name| seen.insert(name)));
        }
        seen
    };
    let roots = plain.grammar.starts.iter().chain(&plain.mapping.computed_roots);
    let mut roots: Vec<&str> =
        roots.filter_map(|root| Some(*compiler.rules.get_key_value(&*root.text)?.0)).collect();
    // An unused rule stays, to be checked and reported; but not for its sake what it hides.
    let used = reach(roots.clone(), |_| true);
    let unused: Vec<&str> =
        compiler.rules.keys().copied().filter(|it| !used.contains(it)).collect();
    roots.extend(unused);
    reach(roots, is_transparent)
}

fn compile_bnf(
    compiler: &mut Compiler,
    bnf: &Bnf,
    stand_ins: &FxHashMap<String, ExprId>,
    words: &Words,
    groups: &[Group],
    optional_rounds: &FxHashMap<Span, u32>,
) -> Parser {
    let names_and_values =
        bnf.terminals.iter().map(|it| (it.name.clone(), it.value.clone())).collect();
    let mut parser = Parser { terminals: names_and_values, ..Parser::default() };
    let terminals = compile_terminals(compiler, bnf, stand_ins, words);

    let table = &mut compiler.table;
    let written = |span: Span, is_helper: bool| (!is_helper).then_some(span);
    let rules: Vec<ExprId> = (bnf.nonterminals.iter())
        .map(|rule| table.declare(&rule.name, written(rule.span, rule.is_helper)))
        .collect();
    let may_repeat = compiler.spec.top_down.left_recursion == LeftRecursion::Repeats;
    let describer = Describer::new(bnf, &words.descriptions, &terminals);
    let expression = |symbol| match symbol {
        Symbol::Terminal(terminal) => terminals[terminal.index()],
        Symbol::Nonterminal(rule) => rules[rule.index()],
    };
    for (id, rule) in bnf.nonterminals.iter_enumerated() {
        let group = groups.iter().find(|group| rule.productions.first() == Some(&group.whole));
        let title = |symbol| words.title(symbol, bnf);
        let checks = group.map(|group| unordered::checks(group, bnf, expression, title, compiler));
        let table = &mut compiler.table;
        // `Sum : Sum '+' Term | Term` becomes `Term ('+' Term)*`: a first part, and more in a loop.
        let (mut first, mut more) = (Vec::new(), Vec::new());
        for production in rule.productions.iter().map(|&production| &bnf.productions[production]) {
            let reduce = table.add(Expr::Reduce(parser.recipes.len() as u32));
            parser.recipes.push(recipe(production));
            let is_left_recursive = production.rhs.first() == Some(&Symbol::Nonterminal(id));
            let (alternatives, symbols) = if is_left_recursive && (may_repeat || rule.is_helper) {
                (&mut more, &production.rhs[1..])
            } else {
                (&mut first, &production.rhs[..])
            };
            let parts = checks.into_iter().chain(symbols.iter().map(|&it| expression(it)));
            alternatives.push(table.sequence(parts.chain([reduce])));
        }
        let has_loop = !more.is_empty();
        let most = optional_rounds.get(&rule.span).copied().filter(|_| rule.is_helper);
        let body = table.grown_up_to(first, more, most);
        let described = describer.body(id, body, compiler);
        let table = &mut compiler.table;
        table.define(rules[id.index()], described);
        if has_loop
            && let Some(&repetition) = super::table::parts(&table.exprs[body as usize]).last()
        {
            table.spans.insert(repetition, rule.span);
        }
    }

    let end = compiler.table.add(Expr::End);
    let end = compiler.after_skip(end);
    for &start in &bnf.starts {
        let rule = &bnf.nonterminals[start];
        let Element::Node(symbol) = rule.yields[0].element else {
            unreachable!("a start yields a node")
        };
        let expr = compiler.table.sequence([rules[start.index()], end]);
        parser.starts.push(Start { name: rule.name.clone(), expr, symbol });
    }
    parser
}

/// For each terminal, the expression that skips what may be skipped and then takes a token of it.
fn compile_terminals(
    compiler: &mut Compiler,
    bnf: &Bnf,
    stand_ins: &FxHashMap<String, ExprId>,
    words: &Words,
) -> Vec<ExprId> {
    let mut terminals = Vec::new();
    for (id, terminal) in bnf.terminals.iter_enumerated() {
        let table = &mut compiler.table;
        let matcher = match &terminal.kind {
            TerminalKind::Token => compiler.tokens.named(&terminal.name),
            TerminalKind::Literal(literal) => Some(match stand_ins.get(&literal.text) {
                Some(&matcher) => matcher,
                None => compiler.tokens.literal(literal, table),
            }),
            TerminalKind::End => None,
        };
        let mut matcher = matcher.unwrap_or_else(|| table.add(Expr::End));
        if let Some(description) = words.descriptions.get(&Symbol::Terminal(id)) {
            matcher = table.add(Expr::Named(description.clone().into(), matcher));
        }
        let token = table.add(Expr::Token(id.raw(), matcher));
        terminals.push(compiler.after_skip(token));
    }
    terminals
}

/// What the framework builds when `production` has matched.
fn recipe(production: &Production) -> Recipe {
    let mut steps = Vec::new();
    for build in &production.builds {
        postfix(build, &mut steps);
    }
    Recipe { length: production.rhs.len() as u32, steps: steps.into() }
}

fn postfix(build: &Build, steps: &mut Vec<Operation>) {
    let step = match build {
        &Build::Take { position, value } => Operation::Take(position as u32, value as u32),
        &Build::Marker(position) => Operation::Marker(position as u32),
        Build::None => Operation::Join(0),
        Build::Some(inner) => return postfix(inner, steps),
        Build::List(parts) => {
            parts.iter().for_each(|part| postfix(part, steps));
            Operation::Join(parts.len() as u32)
        }
        Build::Node { production, fields, covers } => {
            fields.iter().for_each(|field| postfix(field, steps));
            let covers = (covers.start as u32, covers.end as u32);
            Operation::Node { production: production.raw(), fields: fields.len() as u32, covers }
        }
    };
    steps.push(step);
}
