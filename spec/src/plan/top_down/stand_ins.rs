//! Compiles what leaves no node (a predicate, a class, a hidden call), and puts a literal in its
//! place, so that the passes which make the tree see an ordinary grammar.

use pleach_framework::top_down::ExprId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::compile::Compiler;
use super::listing;
use crate::lower::Silent;
use crate::model::top_down::{self, STAND_IN};
use crate::model::walk::{descendants, items_of};
use crate::model::{Alternative, Item, Literal, Repeat, Rule, Term};

/// The literals that have been put into the rules.
pub(super) struct Replaced {
    /// The expression behind the text of each.
    pub(super) matchers: FxHashMap<String, ExprId>,
    /// Those whose text the tree does not keep.
    pub(super) silent: Silent,
}

pub(super) fn replace_all(compiler: &mut Compiler, rules: &mut [Rule]) -> Replaced {
    let all_items = rules.iter().flat_map(|rule| items_of(&rule.alternatives));
    let taken = (descendants(all_items, |_| true))
        .filter_map(|item| match &item.term {
            Term::Literal(literal) => Some(literal.text.to_lowercase()),
            _ => None,
        })
        .collect();
    let (texts, variables) = Default::default();
    let mut stand_ins = StandIns { compiler, texts, taken, variables };
    for alternative in rules.iter_mut().flat_map(|rule| &mut rule.alternatives) {
        stand_ins.production(alternative);
    }
    let mut replaced = Replaced { matchers: FxHashMap::default(), silent: Silent::default() };
    for ((expr, is_kept), text) in stand_ins.texts {
        if !is_kept {
            replaced.silent.insert(text.clone());
        }
        replaced.matchers.insert(text, expr);
    }
    replaced
}

/// Whether the symbols inside `item` are in the tree.
pub(super) fn is_transparent(item: &Item) -> bool {
    !matches!(item.term, Term::TopDown(_))
}

fn is_action(item: &Item) -> bool {
    matches!(item.term, Term::TopDown(top_down::Term::Action(_)))
}

struct StandIns<'c, 'a, 'd> {
    compiler: &'c mut Compiler<'a, 'd>,
    /// The literal for each expression, where the tree keeps its text and where it does not.
    texts: FxHashMap<(ExprId, bool), String>,
    /// The texts of all literals, in lower case.
    taken: FxHashSet<String>,
    /// For each variable of the current production, whether it always holds one kind of thing.
    variables: FxHashMap<String, bool>,
}

impl StandIns<'_, '_, '_> {
    fn production(&mut self, alternative: &mut Alternative) {
        let mut first_kinds = FxHashMap::default();
        self.variables.clear();
        for item in descendants(alternative.items.iter(), is_transparent) {
            let (variable, kind) = match &item.term {
                Term::TopDown(top_down::Term::Capture { variable: Some(variable), .. }) => {
                    (variable, "")
                }
                Term::TopDown(top_down::Term::Call { variable: Some(variable), rule, .. }) => {
                    (variable, &*rule.text)
                }
                _ => continue,
            };
            let is_same = *first_kinds.entry(&variable.text).or_insert(kind) == kind;
            *self.variables.entry(variable.text.clone()).or_insert(true) &= is_same;
        }
        self.alternative(alternative);
    }

    fn alternative(&mut self, alternative: &mut Alternative) {
        alternative.items.retain(|item| !is_action(item));
        alternative.items.iter_mut().for_each(|item| self.item(item));
    }

    /// Whether `item` adds nothing to the tree, and can be matched in one piece.
    fn is_lexical(&self, item: &Item) -> bool {
        self.compiler.tokens.skip.is_none()
            && descendants([item].into_iter(), is_transparent).all(|item| {
                item.label.is_none()
                    && match &item.term {
                        Term::Group(alternatives) => {
                            alternatives.iter().all(|it| it.name.is_none())
                        }
                        Term::TopDown(
                            top_down::Term::Call { .. } | top_down::Term::Capture { .. },
                        ) => false,
                        Term::Literal(_) | Term::Repeat(_) | Term::TopDown(_) => true,
                        _ => false,
                    }
            })
            && descendants([item].into_iter(), is_transparent)
                .any(|item| !is_transparent(item) && !is_action(item))
    }

    fn item(&mut self, item: &mut Item) {
        let is_lexical = is_transparent(item) && self.is_lexical(item);
        match &mut item.term {
            _ if is_lexical => self.replace(item),
            Term::Group(alternatives)
            | Term::Variants(alternatives)
            | Term::Nested(Rule { alternatives, .. }) => {
                alternatives.iter_mut().for_each(|alternative| self.alternative(alternative));
            }
            Term::Repeat(repeat) => {
                let Repeat { item, delimiter, .. } = &mut **repeat;
                [item].into_iter().chain(delimiter).for_each(|item| self.item(item));
            }
            Term::TopDown(top_down::Term::Call { rule, variable, .. }) => {
                item.label = variable.take().filter(|variable| self.variables[&variable.text]);
                item.term = Term::Symbol(rule.clone());
            }
            Term::TopDown(top_down::Term::Capture { variable, .. }) => {
                item.label = variable.clone().or(item.label.take());
                self.replace(item);
            }
            Term::TopDown(_) => self.replace(item),
            Term::Symbol(_) | Term::Literal(_) | Term::Marker(_) => {}
        }
    }

    fn replace(&mut self, item: &mut Item) {
        let expr = self.compiler.item(item, None);
        let is_kept = item.label.is_some();
        let text = self.texts.entry((expr, is_kept)).or_insert_with(|| {
            let written = listing::brief(&self.compiler.table.exprs, expr);
            let numbered = (2..).map(|number| format!("{written} #{number}"));
            let marked = |text| if is_kept { text } else { format!("{STAND_IN}{text}⟩") };
            let mut texts = [written.clone()].into_iter().chain(numbered).map(marked);
            texts.find(|text| self.taken.insert(text.to_lowercase())).unwrap_or_default()
        });
        item.term = Term::Literal(Literal { text: text.clone(), ignore_case: false });
    }
}
