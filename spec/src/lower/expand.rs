//! Multiplies forms out into plain productions that build the tree.
//!
//! A helper for an option would make the parser decide before it has seen the option's end, so
//! options and choices are multiplied out. Where that would make too many productions, the whole
//! rest of the form goes into a helper. It ends where the form ends, so it forces no early decision.

use indexmap::{IndexMap, IndexSet};
use pleach_framework::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::builds::{self, without_marker_places};
use super::recipes::{Group, Phrase, PhraseKey, Recipe};
use super::resolved::{Branch, Leaf, Part, Resolved, each_leaf};
use super::sequences::{ITSELF, RhsItem, Sequence, product};
use super::spelling;
use crate::Diagnostics;
use crate::bnf::{self, Bnf, Build, Nonterminal, NonterminalId, Preference, Symbol, ValueType};
use crate::model::{Algorithm, Resolution};
use crate::tree::{Count, TreeGrammar};

/// How many plain productions one sequence is multiplied into before the rest gets a helper.
const MOST_PRODUCTS: usize = 16;
/// How many options and choices one production may hold. The helpers' values grow as its square.
const MOST_CHOICES: usize = 500;

/// Helpers that agree in this are one, or the parser would have to choose between them.
#[derive(PartialEq, Eq, Hash)]
struct HelperKey {
    productions: Vec<ProductionKey>,
    /// Its name, if that says more than its productions do.
    name: Option<String>,
}

/// A production without its places in the specification.
#[derive(PartialEq, Eq, Hash)]
struct ProductionKey {
    rhs: Vec<Symbol>,
    builds: Vec<Build>,
    level: Option<u32>,
    preferences: Vec<Preference>,
}

impl From<&bnf::Production> for ProductionKey {
    fn from(production: &bnf::Production) -> Self {
        ProductionKey {
            rhs: production.rhs.clone(),
            builds: production.builds.clone(),
            level: production.precedence.map(|precedence| precedence.level),
            preferences: production.preferences.iter().map(|&(preference, _)| preference).collect(),
        }
    }
}

pub(super) struct Expander<'a> {
    pub(super) grammar: &'a Resolved<'a>,
    tree: &'a TreeGrammar,
    phrases: &'a IndexMap<PhraseKey, Phrase>,
    pub(super) bnf: Bnf,
    literals: FxHashMap<&'a crate::model::Literal, bnf::TerminalId>,
    reached: IndexMap<PhraseKey, NonterminalId>,
    helpers: FxHashMap<HelperKey, NonterminalId>,
    pub(super) groups: Vec<Group>,
    pub(super) diagnostics: &'a mut Diagnostics,
}

/// Makes the plain grammar of what can be reached from the starts, and lists its unordered groups.
pub(crate) fn expand(
    mut grammar: Resolved,
    tree: &TreeGrammar,
    phrases: &IndexMap<PhraseKey, Phrase>,
    diagnostics: &mut Diagnostics,
) -> (Bnf, Vec<Group>) {
    // Literals of unused rules count too, so that where parsing starts never changes the keywords.
    let mut written: Vec<_> = grammar.names.rules.iter().flat_map(|r| &r.forms).copied().collect();
    written.sort_unstable();
    let mut literals = FxHashMap::default();
    for form in written {
        each_leaf(&grammar.forms[form].body.parts, &mut |leaf, _, span| {
            if let Leaf::Literal(literal) = leaf {
                literals.insert(literal, grammar.names.terminals.literal(literal, span));
            }
        });
    }
    grammar.names.terminals.rank(&grammar.spec.grammar.precedence, diagnostics);
    let bnf = Bnf { terminals: grammar.names.terminals.list().clone(), ..Bnf::default() };
    let (reached, helpers, groups) = Default::default();
    let grammar = &grammar;
    let mut expander =
        Expander { grammar, tree, phrases, bnf, literals, reached, helpers, groups, diagnostics };
    expander.bnf.starts = grammar.starts.iter().map(|&r| expander.nonterminal((r, None))).collect();
    let mut done = 0;
    while let Some((key, &lhs)) = expander.reached.get_index(done) {
        phrases[key].recipes.iter().for_each(|recipe| expander.expand_form(lhs, recipe));
        done += 1;
    }
    let mut bnf = expander.bnf;
    make_names_unique(&mut bnf);
    (bnf, expander.groups)
}

fn make_names_unique(bnf: &mut Bnf) {
    let mut taken = FxHashSet::default();
    let (helpers, written): (Vec<_>, Vec<_>) =
        bnf.nonterminals.iter_mut().partition(|n| n.is_helper);
    for nonterminal in written.into_iter().chain(helpers) {
        while !taken.insert(nonterminal.name.clone()) {
            nonterminal.name.push('′');
        }
    }
}

impl Expander<'_> {
    fn nonterminal(&mut self, key: PhraseKey) -> NonterminalId {
        *self.reached.entry(key).or_insert_with(|| {
            let rule = &self.grammar.names.rules[key.0];
            self.bnf.nonterminals.push(Nonterminal {
                name: rule.name.clone(),
                is_helper: key.1.is_some() || self.grammar.names.classes[rule.class].is_anonymous,
                productions: Vec::new(),
                yields: vec![self.phrases[&key].yields.clone()],
                span: rule.span,
            })
        })
    }

    fn expand_form(&mut self, lhs: NonterminalId, recipe: &Recipe) {
        let form = &self.grammar.forms[recipe.form];
        if count_choices(&form.body.parts) > MOST_CHOICES {
            let message =
                format!("a production cannot hold more than {MOST_CHOICES} optional parts");
            let error = Diagnostic::error(form.span, message).help("move some into another rule");
            return self.diagnostics.push(error);
        }
        let wanted: Vec<_> = recipe.values.iter().map(|value| value.count).enumerate().collect();
        let mut productions = Vec::new();
        for sequence in self.branch(recipe, &form.body) {
            let mut production =
                builds::production(self.tree, &self.bnf, recipe, &sequence, &wanted, form.span);
            if let Some(node) = recipe.production {
                let fields = std::mem::take(&mut production.builds);
                let covers = 0..production.rhs.len();
                production.builds.push(Build::Node { production: node, fields, covers });
            }
            productions.push(production);
        }
        self.add_productions(lhs, productions);
    }

    fn add_productions(&mut self, lhs: NonterminalId, productions: Vec<bnf::Production>) {
        // `(X?)?` yields nothing in two ways, which is no ambiguity worth a conflict.
        let mut seen = IndexSet::new();
        for mut production in productions {
            for symbol in &mut production.rhs {
                if *symbol == Symbol::Nonterminal(ITSELF) {
                    *symbol = Symbol::Nonterminal(lhs);
                }
            }
            let builds: Vec<_> = production.builds.iter().map(without_marker_places).collect();
            if seen.insert((production.rhs.clone(), builds)) {
                let id = self.bnf.productions.push(bnf::Production { lhs, ..production });
                self.bnf.nonterminals[lhs].productions.push(id);
            }
        }
    }

    fn branch(&mut self, recipe: &Recipe, branch: &Branch) -> Vec<Sequence> {
        let settings = self.settings(&branch.resolutions, self.grammar.forms[recipe.form].span);
        product(vec![settings.clone()], &self.sequences(recipe, &branch.parts, &settings))
    }

    /// An empty sequence that carries `resolutions`.
    fn settings(&mut self, resolutions: &[Resolution], span: Span) -> Sequence {
        let terminals = &self.grammar.names.terminals;
        let mut settings = Sequence::default();
        for resolution in resolutions {
            let mut before = |terminal, preference: fn(bnf::TerminalId) -> Preference| {
                let found = terminals.resolve(terminal, self.diagnostics);
                found.map(|id| (preference(id), terminal.name.span))
            };
            settings.preferences.extend(match resolution {
                Resolution::PreferShift => Some((Preference::Shift, span)),
                Resolution::Prefer => Some((Preference::Always, span)),
                Resolution::NotBefore(terminal) => before(terminal, Preference::NotBefore),
                Resolution::PreferBefore(terminal) => before(terminal, Preference::Before),
                Resolution::Precedence(terminal) => {
                    settings.precedence = terminals.precedence(terminal, self.diagnostics);
                    None
                }
            });
        }
        settings
    }

    /// The plain right-hand sides that `parts` stand for. A helper for their rest gets `settings`.
    pub(super) fn sequences(
        &mut self,
        recipe: &Recipe,
        parts: &[Part],
        settings: &Sequence,
    ) -> Vec<Sequence> {
        // Markers at the very end stay with the node, whose end they mark.
        let end =
            parts.iter().rposition(|part| !matches!(part, Part::Marker(_))).map_or(0, |at| at + 1);
        let mut all = vec![Sequence::default()];
        let mut next = 0;
        while let Some(part) = parts.get(next) {
            let ways = count_ways(part);
            if self.is_ordered() {
                all = product(all, &self.ordered_part(recipe, part));
                next += 1;
            } else if ways > 1 && all.len() > 1 && all.len().saturating_mul(ways) > MOST_PRODUCTS {
                let rest = self.rest(recipe, &parts[next..end], settings);
                all = product(all, &[Sequence::of(rest)]);
                next = end;
            } else {
                all = product(all, &self.part(recipe, part));
                next += 1;
            }
        }
        all
    }

    /// Whether alternatives are tried in order. Multiplying out would then change the language.
    pub(super) fn is_ordered(&self) -> bool {
        self.grammar.spec.grammar.algorithm == Algorithm::Peg
    }

    /// One sequence for `part`, with a helper if there is a choice.
    fn ordered_part(&mut self, recipe: &Recipe, part: &Part) -> Vec<Sequence> {
        let sequences = self.part(recipe, part);
        self.as_one(recipe, std::slice::from_ref(part), sequences)
    }

    /// One sequence for all the `sequences` of `parts`.
    pub(super) fn as_one(
        &mut self,
        recipe: &Recipe,
        parts: &[Part],
        sequences: Vec<Sequence>,
    ) -> Vec<Sequence> {
        if sequences.len() == 1 {
            return sequences;
        }
        let name = spelling::operand(parts, &self.grammar.names);
        let span = self.grammar.forms[recipe.form].span;
        vec![Sequence::of(self.helper(recipe, name, recipe.yields(parts), &sequences, span))]
    }

    fn rest(&mut self, recipe: &Recipe, parts: &[Part], settings: &Sequence) -> RhsItem {
        const MOST_SHOWN: usize = 3;
        let sequences = pleach_framework::stack::deeper(|| self.sequences(recipe, parts, settings));
        let shown: Vec<_> = parts.iter().filter(|part| !matches!(part, Part::Marker(_))).collect();
        let first: Vec<_> = shown.iter().take(MOST_SHOWN).map(|&part| part.clone()).collect();
        let more = if shown.len() > MOST_SHOWN { " …" } else { "" };
        let name = format!("({}{more})", spelling::parts(&first, &self.grammar.names));
        let sequences = product(vec![settings.clone()], &sequences);
        let span = self.grammar.forms[recipe.form].span;
        self.helper(recipe, name, recipe.yields(parts), &sequences, span)
    }

    fn part(&mut self, recipe: &Recipe, part: &Part) -> Vec<Sequence> {
        match part {
            Part::Leaf { symbol, slot, .. } => {
                let symbol = match symbol {
                    Leaf::Literal(literal) => Symbol::Terminal(self.literals[literal]),
                    Leaf::Token(token) => Symbol::Terminal(*token),
                    Leaf::Rule(rule) => {
                        let list = slot.and_then(|slot| recipe.routes[slot].as_ref()?.list);
                        Symbol::Nonterminal(self.nonterminal((*rule, list)))
                    }
                };
                vec![Sequence::of(RhsItem::Leaf(symbol, *slot))]
            }
            Part::Marker(slot) => vec![Sequence::of(RhsItem::Marker(*slot))],
            Part::Choice(branches) => {
                branches.iter().flat_map(|branch| self.branch(recipe, branch)).collect()
            }
            Part::Repeat(repeat) => self.repeat(recipe, repeat),
            Part::Unordered(group) => self.unordered(recipe, group),
        }
    }

    /// The helper with these right-hand sides, made unless there is one that does the same.
    pub(super) fn helper(
        &mut self,
        recipe: &Recipe,
        name: String,
        yields: Vec<(usize, Count)>,
        sequences: &[Sequence],
        span: Span,
    ) -> RhsItem {
        // The loops of a PEG for `A{0,2}` and `A{0,3}` differ in nothing but their names.
        let name = (name, self.is_ordered());
        RhsItem::Helper(self.find_helper(recipe, name, &yields, sequences, span), yields)
    }

    /// As [`Self::helper`], for one whose `name` says more than its productions do.
    pub(super) fn own_helper(
        &mut self,
        recipe: &Recipe,
        name: String,
        yields: &[(usize, Count)],
        sequences: &[Sequence],
        span: Span,
    ) -> NonterminalId {
        self.find_helper(recipe, (name, true), yields, sequences, span)
    }

    fn find_helper(
        &mut self,
        recipe: &Recipe,
        (name, does_name_matter): (String, bool),
        yields: &[(usize, Count)],
        sequences: &[Sequence],
        span: Span,
    ) -> NonterminalId {
        let productions: Vec<_> = sequences
            .iter()
            .map(|one| builds::production(self.tree, &self.bnf, recipe, one, yields, span))
            .collect();
        let key = HelperKey {
            productions: productions.iter().map(ProductionKey::from).collect(),
            name: does_name_matter.then(|| name.clone()),
        };
        if let Some(&known) = self.helpers.get(&key) {
            return known;
        }
        let types = (yields.iter())
            .map(|&(value, count)| ValueType { count, ..recipe.values[value].clone() })
            .collect();
        let helper =
            Nonterminal { name, is_helper: true, productions: vec![], yields: types, span };
        let id = self.bnf.nonterminals.push(helper);
        self.helpers.insert(key, id);
        self.add_productions(id, productions);
        id
    }
}

/// Into how many sequences `part` would be multiplied, roughly, if there were no bound.
fn count_ways(part: &Part) -> usize {
    let sequence = |parts: &[Part]| parts.iter().map(count_ways).fold(1, usize::saturating_mul);
    match part {
        Part::Leaf { .. } | Part::Marker(_) => 1,
        Part::Choice(branches) => {
            branches.iter().map(|branch| sequence(&branch.parts)).fold(0, usize::saturating_add)
        }
        Part::Repeat(repeat) => 1 + usize::from(repeat.min == 0),
        Part::Unordered(_) => 2,
    }
}

/// The most options, choices and repetitions that one reading of `parts` passes.
fn count_choices(parts: &[Part]) -> usize {
    let one = |part: &Part| match part {
        Part::Leaf { .. } | Part::Marker(_) => 0,
        Part::Choice(branches) => {
            1 + branches.iter().map(|branch| count_choices(&branch.parts)).max().unwrap_or(0)
        }
        Part::Unordered(group) => 1 + count_choices(&group.members.concat()),
        Part::Repeat(repeat) => 1 + count_choices(&repeat.item) + count_choices(&repeat.delimiter),
    };
    parts.iter().map(one).sum()
}
