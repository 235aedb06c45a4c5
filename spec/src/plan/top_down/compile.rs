//! Turns the model's items into parsing expressions, one for one.

use indexmap::IndexMap;
use pleach_framework::top_down::{Expr, ExprId};
use pleach_framework::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::table::Table;
use super::tokens::Tokens;
use crate::model::surroundings::Surroundings;
use crate::model::top_down::{self, Class, LeftRecursion, Node, Reporting};
use crate::model::walk::{descendants, items_of, symbol_of};
use crate::model::{Alternative, Item, Name, Repeat, Rule, Spec, Term, unordered};
use crate::{Diagnostics, suggest};

/// The rule that an item stands in, if the nodes that it names are wanted.
pub(super) type Owner<'a> = Option<&'a Name>;

pub(super) struct Compiler<'a, 'd> {
    pub(super) spec: &'a Spec,
    pub(super) diagnostics: &'d mut Diagnostics,
    pub(super) table: Table,
    pub(super) tokens: Tokens,
    /// The parts of each rule, nested ones too.
    pub(super) rules: IndexMap<&'a str, Vec<&'a Rule>>,
    /// The nodes that the grammar names, in the order of their productions.
    pub(super) nodes: IndexMap<String, Span>,
    /// The nodes that can hold no other, and so keep their text.
    pub(super) leaves: FxHashSet<&'a str>,
    /// Each rule with its nodes and without, as far as that has been asked for.
    compiled: FxHashMap<(&'a str, bool), ExprId>,
    pending: Vec<(&'a str, bool, ExprId)>,
    trim: Option<ExprId>,
}

impl<'a, 'd> Compiler<'a, 'd> {
    pub(super) fn new(
        spec: &'a Spec,
        surroundings: &Surroundings,
        diagnostics: &'d mut Diagnostics,
    ) -> Self {
        let mut rules = IndexMap::<_, Vec<_>>::new();
        for rule in &spec.grammar.rules {
            let items = descendants(items_of(&rule.alternatives), |_| true);
            let nested = items.filter_map(|item| match &item.term {
                Term::Nested(rule) => Some(rule),
                _ => None,
            });
            for rule in [rule].into_iter().chain(nested) {
                rules.entry(rule.name.text.as_str()).or_default().push(rule);
            }
        }
        let mut table = Table::default();
        let tokens = Tokens::new(&spec.lexicon, surroundings, &mut table, diagnostics);
        let (nodes, leaves, compiled, pending, trim) = Default::default();
        Compiler { spec, diagnostics, table, tokens, rules, nodes, leaves, compiled, pending, trim }
    }

    /// Where parsing may start, the default first. A start symbol may be named without its `$`.
    pub(super) fn starts(&self) -> Vec<Name> {
        let grammar = &self.spec.grammar;
        let first = grammar.rules.first().filter(|_| grammar.starts.is_empty());
        let mut starts = IndexMap::new();
        for start in first.map(|rule| &rule.name).into_iter().chain(&grammar.starts) {
            let marked = format!("${start}");
            let is_marked =
                !self.rules.contains_key(&*start.text) && self.rules.contains_key(&*marked);
            starts.entry(if is_marked { marked } else { start.text.clone() }).or_insert(start.span);
        }
        starts.into_iter().map(|(text, span)| Name { text, span }).collect()
    }

    /// The rule or the token `name`. A rule's body waits for [`Self::compile_pending`].
    pub(super) fn symbol(&mut self, name: &Name, has_nodes: bool) -> ExprId {
        let Some((&text, parts)) = self.rules.get_key_value(name.text.as_str()) else {
            if let Some(token) = self.tokens.named(&name.text) {
                return self.after_skip(token);
            }
            let error = Diagnostic::error(name.span, format!("there is no rule `{name}`"));
            self.diagnostics
                .push(error.maybe_help(suggest(&name.text, self.rules.keys().copied())));
            return self.table.choice([]);
        };
        *self.compiled.entry((text, has_nodes)).or_insert_with(|| {
            let rule = self.table.declare(text, Some(parts[0].name.span));
            self.pending.push((text, has_nodes, rule));
            rule
        })
    }

    pub(super) fn after_skip(&mut self, expr: ExprId) -> ExprId {
        let bare =
            if let Expr::Token(_, item) = self.table.exprs[expr as usize] { item } else { expr };
        let skip = self.tokens.skip.filter(|_| self.tokens.touching != Some(bare));
        self.table.sequence(skip.into_iter().chain([expr]))
    }

    /// Compiles the bodies of all rules that have been named.
    pub(super) fn compile_pending(&mut self) {
        let declarations = &self.spec.top_down;
        let reporting: FxHashMap<&str, Reporting> =
            declarations.reporting.iter().map(|(name, how)| (&*name.text, *how)).collect();
        let repeats = declarations.left_recursion == LeftRecursion::Repeats;
        while let Some((name, has_nodes, id)) = self.pending.pop() {
            let (mut first, mut more) = (Vec::new(), Vec::new());
            for rule in self.rules[name].clone() {
                let owner = has_nodes.then_some(&rule.name);
                for Alternative { items, .. } in &rule.alternatives {
                    let head = items.iter().position(|item| !matches!(item.term, Term::Marker(_)));
                    let is_itself =
                        |&head: &usize| symbol_of(&items[head]).is_some_and(|it| it.text == name);
                    match head.filter(is_itself) {
                        Some(head) if repeats => more.push(self.items(&items[head + 1..], owner)),
                        _ => first.push(self.items(items, owner)),
                    }
                }
            }
            let body = self.table.grown(first, more);
            let body = match reporting.get(name) {
                Some(Reporting::Context) => {
                    self.table.add(Expr::Context(name.to_owned().into(), body))
                }
                Some(Reporting::Terminal) => {
                    self.table.add(Expr::Named(name.to_owned().into(), body))
                }
                None => body,
            };
            self.table.define(id, body);
        }
    }

    pub(super) fn items(&mut self, items: &[Item], owner: Owner) -> ExprId {
        let parts: Vec<_> = items.iter().map(|item| self.item(item, owner)).collect();
        self.table.sequence(parts)
    }

    pub(super) fn item(&mut self, item: &Item, owner: Owner) -> ExprId {
        pleach_framework::stack::deeper(|| match &item.term {
            Term::Symbol(name) | Term::Nested(Rule { name, .. }) => {
                self.symbol(name, owner.is_some())
            }
            Term::Literal(literal) => {
                let literal = self.tokens.literal(literal, &mut self.table);
                self.after_skip(literal)
            }
            Term::Marker(_) if unordered::is_separator(item) => {
                let message = "a predicate cannot try an unordered group";
                self.diagnostics.push(Diagnostic::error(item.span, message));
                self.table.sequence([])
            }
            Term::Marker(_) => self.table.sequence([]),
            Term::Group(alternatives) | Term::Variants(alternatives) => {
                let parts: Vec<_> =
                    alternatives.iter().map(|it| self.items(&it.items, owner)).collect();
                self.table.choice(parts)
            }
            Term::Repeat(repeat) => self.repeat(repeat, item.span, owner),
            Term::TopDown(term) => self.special(term, item.span, owner),
        })
    }

    fn repeat(&mut self, repeat: &Repeat, span: Span, owner: Owner) -> ExprId {
        let Repeat { min, max, .. } = *repeat;
        let item = self.item(&repeat.item, owner);
        let delimiter = repeat.delimiter.as_ref().map(|delimiter| self.item(delimiter, owner));
        let table = &mut self.table;
        let Some(delimiter) = delimiter.filter(|_| max != Some(0)) else {
            let all = table.repeat(item, min, max);
            table.spans.entry(all).or_insert(span);
            return all;
        };
        let (first, round, counted) = if repeat.surrounds {
            (delimiter, [item, delimiter], 0)
        } else {
            (item, [delimiter, item], 1)
        };
        let round = table.sequence(round);
        let rest = table.repeat(round, min.max(1) - counted, max.map(|max| max - counted));
        table.spans.entry(rest).or_insert(span);
        let all = table.sequence([first, rest]);
        if min == 0 { table.optional(all) } else { all }
    }

    fn special(&mut self, term: &top_down::Term, span: Span, owner: Owner) -> ExprId {
        use top_down::Term::*;
        match term {
            Predicate { item, positive } => {
                let is_any = match &item.term {
                    crate::model::Term::TopDown(Class(class)) => *class == self::Class::any(),
                    _ => false,
                };
                let tried = self.item(item, owner);
                let predicate = match positive {
                    true => Expr::And(tried),
                    false if is_any => Expr::End,
                    false => Expr::Not(tried),
                };
                let predicate = self.table.add(predicate);
                self.after_skip(predicate)
            }
            Class(class) => self.table.class(class),
            End => self.table.add(Expr::End),
            Trim => self.trim(),
            Except { item, unless } => {
                let (item, unless) = (self.item(item, owner), self.item(unless, owner));
                self.table.except(item, unless)
            }
            Node(node) => self.node(node, owner),
            Hidden(item) | Capture { item, .. } => self.item(item, None),
            Call { rule, .. } => self.symbol(rule, owner.is_some()),
            Action(_) => self.table.sequence([]),
            Step(_) | Handled { .. } => {
                let message = "a grammar with typed data flow cannot be parsed as a PEG";
                self.diagnostics.push(Diagnostic::error(span, message));
                self.table.choice([])
            }
        }
    }

    pub(super) fn trim(&mut self) -> ExprId {
        if let Some(trim) = self.trim {
            return trim;
        }
        let declared = self.spec.top_down.trim.as_ref();
        let rule = self.table.declare("#", declared.map(|item| item.span));
        self.trim = Some(rule);
        let white = self.table.white_space();
        // A skip rule that matches nothing must not keep white space from being trimmed.
        let dropped = match declared.map(|item| self.item(item, None)) {
            Some(skip) => {
                let (skips, blank) = (self.table.repeat(skip, 0, None), self.table.optional(white));
                self.table.sequence([skips, blank])
            }
            None => white,
        };
        let all = self.table.repeat(dropped, 0, None);
        let all = self.table.add(Expr::Quiet(all));
        self.table.define(rule, all);
        rule
    }

    /// What makes the innermost open stretch a node named `name`.
    pub(super) fn keep(&mut self, name: &Name) -> ExprId {
        let entry = self.nodes.entry(name.text.clone());
        // The root's production comes first.
        let production = entry.index() as u32 + 1;
        entry.or_insert(name.span);
        self.table.add(Expr::Keep { production, is_leaf: self.leaves.contains(&*name.text) })
    }

    pub(super) fn stretch(&mut self, parts: impl IntoIterator<Item = ExprId>) -> ExprId {
        let (open, close) = (self.table.add(Expr::Open), self.table.add(Expr::Close));
        self.table.sequence([open].into_iter().chain(parts).chain([close]))
    }

    fn node(&mut self, node: &Node, owner: Owner) -> ExprId {
        let keep = owner.map(|rule| self.keep(node.name.as_ref().unwrap_or(rule)));
        let mut condition = |part: &Option<Item>| {
            let part = self.item(part.as_ref()?, owner);
            let kept = self.table.sequence([part].into_iter().chain(keep));
            Some(self.table.optional(kept))
        };
        let (before, after) = (condition(&node.before), condition(&node.after));
        let always = keep.filter(|_| before.is_none() && after.is_none());
        let parts =
            [before, Some(self.item(&node.body, owner)), after, always].into_iter().flatten();
        if keep.is_some() { self.stretch(parts) } else { self.table.sequence(parts) }
    }
}
