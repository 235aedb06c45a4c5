//! Contextual keywords and descriptions in a PEG.

use pleach_framework::Diagnostic;
use pleach_framework::top_down::{Expr, ExprId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::compile::Compiler;
use crate::bnf::{Bnf, NonterminalId, Symbol, TerminalId};
use crate::model::vocabulary::{Contextual, Vocabulary};
use crate::model::walk::{descendants, items_of};
use crate::model::{Algorithm, Literal, Term};
use crate::plan::vocabulary::Spelling;

/// Takes in what must be known of `vocabulary` before any rule is compiled.
pub(super) fn prepare(compiler: &mut Compiler, vocabulary: &Vocabulary) {
    let spec = compiler.spec;
    let declarations = (vocabulary.contextual.iter().map(|it| it.token.span))
        .chain(vocabulary.descriptions.iter().map(|it| it.text.span));
    if spec.top_down.explicit_nodes || spec.grammar.algorithm == Algorithm::Ll {
        for span in declarations {
            let message = "this needs a grammar whose tree follows its productions";
            compiler.diagnostics.push(Diagnostic::error(span, message));
        }
    }
    reserve_other_keywords(compiler, &vocabulary.contextual);
}

/// Reserves the keywords that `declarations` leave out. Without any, a PEG reserves none.
fn reserve_other_keywords(compiler: &mut Compiler, declarations: &[Contextual]) {
    let mut by_token: indexmap::IndexMap<&str, Vec<&Contextual>> = indexmap::IndexMap::new();
    for declaration in declarations {
        by_token.entry(&declaration.token.text).or_default().push(declaration);
    }
    by_token.retain(|_, own| own.iter().all(|declaration| !declaration.keywords.is_empty()));
    for (token, own) in by_token {
        let spelling = Spelling::of(token, &compiler.spec.lexicon);
        let is_listed = |text: &str, alias_of: Option<&str>| {
            own.iter().flat_map(|declaration| &declaration.keywords).any(|keyword| {
                let name = keyword.name.text.as_str();
                if keyword.is_literal { name == text } else { Some(name) == alias_of }
            })
        };
        let mut reserved = keywords_of(compiler);
        reserved
            .retain(|(it, alias_of)| spelling.matches(&it.text) && !is_listed(&it.text, *alias_of));
        let reserved: Vec<Literal> = reserved.into_iter().map(|(literal, _)| literal).collect();
        compiler.tokens.reserve(token, &reserved, &mut compiler.table);
    }
}

/// Each literal of the grammar once, with the token that it is the text of, if there is one.
fn keywords_of<'a>(compiler: &Compiler<'a, '_>) -> Vec<(Literal, Option<&'a str>)> {
    let spec = compiler.spec;
    let aliases = spec.lexicon.tokens.iter().filter_map(|token| {
        let literal = Literal { text: token.alias.clone()?, ignore_case: false };
        Some((literal, Some(token.name.text.as_str())))
    });
    let items = spec.grammar.rules.iter().flat_map(|rule| items_of(&rule.alternatives));
    let written = descendants(items, |_| true).filter_map(|item| match &item.term {
        Term::Literal(literal) => Some((literal.clone(), None)),
        _ => None,
    });
    let mut seen = FxHashSet::default();
    aliases.chain(written).filter(|(literal, _)| seen.insert(literal.clone())).collect()
}

/// Gives described rules their name in messages.
pub(super) struct Describer<'a> {
    bnf: &'a Bnf,
    descriptions: &'a FxHashMap<Symbol, String>,
    /// The expression for each terminal.
    terminals: &'a [ExprId],
    may_be_empty: FxHashSet<NonterminalId>,
}

impl<'a> Describer<'a> {
    pub(super) fn new(
        bnf: &'a Bnf,
        descriptions: &'a FxHashMap<Symbol, String>,
        terminals: &'a [ExprId],
    ) -> Self {
        let mut describer =
            Describer { bnf, descriptions, terminals, may_be_empty: FxHashSet::default() };
        let mut has_grown = !descriptions.is_empty();
        while has_grown {
            has_grown = false;
            for production in &bnf.productions {
                if production.rhs.iter().all(|&symbol| describer.is_nullable(symbol)) {
                    has_grown |= describer.may_be_empty.insert(production.lhs);
                }
            }
        }
        describer
    }

    /// The `body` of `rule`, such that a failure at its very start expects its description.
    ///
    /// Only its first token is tried under that name, so an error further in is told as it is.
    pub(super) fn body(
        &self,
        rule: NonterminalId,
        body: ExprId,
        compiler: &mut Compiler,
    ) -> ExprId {
        let Some(description) = self.descriptions.get(&Symbol::Nonterminal(rule)) else {
            return body;
        };
        let first = self.first_terminals(rule).into_iter().map(|it| self.terminals[it.index()]);
        let first = compiler.table.choice(first);
        let named = compiler.table.add(Expr::Named(description.clone().into(), first));
        let named = compiler.after_skip(named);
        let table = &mut compiler.table;
        let starts = table.add(Expr::And(named));
        let guarded = table.sequence([starts, body]);
        if !self.may_be_empty.contains(&rule) {
            return guarded;
        }
        let empty = table.add(Expr::Quiet(body));
        table.choice([guarded, empty])
    }

    fn is_nullable(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Nonterminal(rule) if self.may_be_empty.contains(&rule))
    }

    fn first_terminals(&self, rule: NonterminalId) -> Vec<TerminalId> {
        let mut first = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![rule];
        while let Some(rule) = pending.pop() {
            for &production in &self.bnf.nonterminals[rule].productions {
                for &symbol in &self.bnf.productions[production].rhs {
                    match symbol {
                        _ if !seen.insert(symbol) => {}
                        Symbol::Terminal(terminal) => first.push(terminal),
                        Symbol::Nonterminal(inner) => pending.push(inner),
                    }
                    if !self.is_nullable(symbol) {
                        break;
                    }
                }
            }
        }
        first
    }
}
