//! What each name of the grammar means: a rule or a token, and the class that it belongs to.

use index_vec::IndexVec;
use indexmap::IndexMap;
use pleach_framework::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::terminals::Terminals;
use crate::bnf::TerminalId;
use crate::model::{self, Name, Spec, SymbolClass, Term, TokenValue, text};
use crate::{Diagnostics, suggest};

/// After this many errors, no similar name is searched for: each search reads all names.
const MOST_SUGGESTIONS: usize = 100;

index_vec::define_index_type! {
    /// A form of a concrete or an abstract rule.
    pub(crate) struct FormId = u32;
}

index_vec::define_index_type! {
    /// A nonterminal before helpers are made.
    pub(crate) struct RuleId = u32;
}

index_vec::define_index_type! {
    /// Rules that are one tree symbol.
    pub(crate) struct ClassId = u32;
}

index_vec::define_index_type! {
    /// Terminals that the tree does not tell apart.
    pub(crate) struct TokenClassId = u32;
}

/// A nonterminal. One that only abstract rules define has no forms until they are added.
pub(crate) struct Rule {
    pub(crate) name: String,
    pub(crate) class: ClassId,
    pub(crate) forms: Vec<FormId>,
    pub(crate) span: Span,
}

/// A tree symbol to be.
pub(crate) struct Class {
    pub(crate) name: String,
    pub(crate) is_anonymous: bool,
    /// Its rules, first the one that its name stands for in a right-hand side.
    pub(crate) members: Vec<RuleId>,
    pub(crate) span: Span,
}

/// A token, a class of tokens, or the terminals under one label.
pub(crate) struct TokenClass {
    pub(crate) name: String,
    pub(crate) value: TokenValue,
    /// Empty for the terminals under a label.
    pub(crate) members: Vec<TerminalId>,
    /// The texts of the literals under a label, as long as no token stands beside them.
    pub(super) literals: Vec<String>,
}

/// What a slot holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Node(ClassId),
    Token(TokenClassId),
    Marker,
}

/// What a name stands for in a right-hand side.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Meaning {
    Rule(RuleId),
    Token(TerminalId),
    /// Any member of a class of tokens.
    Tokens(TokenClassId),
}

/// The symbols of both grammars.
#[derive(Default)]
pub(crate) struct Names {
    pub(crate) rules: IndexVec<RuleId, Rule>,
    pub(crate) classes: IndexVec<ClassId, Class>,
    pub(crate) token_classes: IndexVec<TokenClassId, TokenClass>,
    pub(super) terminals: Terminals,
    meanings: IndexMap<String, Meaning>,
    class_of_token: FxHashMap<TerminalId, TokenClassId>,
    made_up: FxHashSet<String>,
}

impl Names {
    /// Declares the tokens, `rules`, the classes and the symbols of the abstract rules.
    pub(super) fn declare(
        spec: &Spec,
        rules: &[&model::Rule],
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let terminals = Terminals::new(spec.lexicon.ignore_case);
        let mut names = Names { terminals, ..Names::default() };
        for token in &spec.lexicon.tokens {
            if names.meanings.contains_key(&token.name.text) {
                continue;
            }
            let id = names.terminals.declare(token);
            let (name, value) = (token.name.text.clone(), token.value.clone());
            names.meanings.insert(name.clone(), Meaning::Token(id));
            let class = TokenClass { name, value, members: vec![id], literals: Vec::new() };
            let class = names.token_classes.push(class);
            names.class_of_token.insert(id, class);
        }
        for rule in rules {
            names.declare_rule(&rule.name, diagnostics);
        }
        let mut classified = FxHashMap::default();
        for class in &spec.mapping.classes {
            names.declare_class(class, &mut classified, diagnostics);
        }
        names.order_members(rules);
        for rule in &spec.mapping.abstract_rules {
            names.declare_rule(&rule.lhs, diagnostics);
        }
        names
    }

    fn declare_rule(&mut self, name: &Name, diagnostics: &mut Diagnostics) {
        let token = match self.meaning(&name.text) {
            Some(Meaning::Rule(_)) => return,
            Some(Meaning::Token(token)) => token,
            Some(Meaning::Tokens(class)) => self.token_classes[class].members[0],
            None => {
                let rule = self.add_rule(name.text.clone(), false, name.span);
                self.meanings.insert(name.text.clone(), Meaning::Rule(rule));
                return;
            }
        };
        diagnostics.push(
            Diagnostic::error(name.span, format!("`{name}` is both a token and a rule"))
                .label(self.terminals.get(token).span, "the token is declared here"),
        );
    }

    fn add_rule(&mut self, name: String, is_anonymous: bool, span: Span) -> RuleId {
        let members = vec![self.rules.next_idx()];
        let class = self.classes.push(Class { name: name.clone(), is_anonymous, members, span });
        self.rules.push(Rule { name, class, forms: Vec::new(), span })
    }

    /// Adds a rule with a class of its own, named `stem` or, if that is taken, numbered.
    pub(crate) fn add_anonymous(&mut self, stem: &str, span: Span) -> RuleId {
        let mut name = stem.to_owned();
        let mut number = 1;
        while self.meanings.contains_key(&name) || !self.made_up.insert(name.clone()) {
            number += 1;
            name = format!("{stem}{number}");
        }
        self.add_rule(name, true, span)
    }

    /// Adds a rule to the class of `other`.
    pub(super) fn add_member(&mut self, other: RuleId, name: String, span: Span) -> RuleId {
        let class = self.rules[other].class;
        let rule = self.rules.push(Rule { name, class, forms: Vec::new(), span });
        self.classes[class].members.push(rule);
        rule
    }

    /// `classified` holds the class that each name is in so far.
    fn declare_class<'s>(
        &mut self,
        class: &'s SymbolClass,
        classified: &mut FxHashMap<&'s str, &'s Name>,
        diagnostics: &mut Diagnostics,
    ) {
        let own = self.meanings.contains_key(&class.name.text).then_some(&class.name);
        let mut head: Option<Meaning> = None;
        for member in own.into_iter().chain(&class.members) {
            if own.is_none() && member.text == class.name.text {
                continue;
            }
            let Some(meaning) = self.resolve(member, diagnostics) else { continue };
            let other = *classified.entry(&member.text).or_insert(&class.name);
            if other.text != class.name.text {
                let message =
                    format!("`{member}` is mapped to both `{other}` and `{}`", class.name);
                diagnostics
                    .push(Diagnostic::error(member.span, message).label(other.span, "first here"));
                continue;
            }
            if let Err(fault) = self.unite(*head.get_or_insert(meaning), meaning, &class.name) {
                let message = format!("`{member}` cannot be mapped to `{}`", class.name);
                diagnostics.push(Diagnostic::error(member.span, message).note(fault));
            }
        }
        let meaning = match head {
            None => return,
            Some(Meaning::Token(token)) => Meaning::Tokens(self.class_of_token[&token]),
            Some(head) => head,
        };
        classified.entry(&class.name.text).or_insert(&class.name);
        self.meanings.entry(class.name.text.clone()).or_insert(meaning);
    }

    /// Moves `member` into the class of `head`, and names that class.
    fn unite(&mut self, head: Meaning, member: Meaning, name: &Name) -> Result<(), &'static str> {
        match (self.kind(head), self.kind(member)) {
            (Kind::Node(class), Kind::Node(old)) => {
                self.classes[class].name.clone_from(&name.text);
                if old != class {
                    for rule in std::mem::take(&mut self.classes[old].members) {
                        self.rules[rule].class = class;
                        self.classes[class].members.push(rule);
                    }
                }
            }
            (Kind::Token(class), Kind::Token(old)) => {
                if !self.token_classes[class].value.has_type_of(&self.token_classes[old].value) {
                    return Err("the tokens of one class must have values of one type");
                }
                self.token_classes[class].name.clone_from(&name.text);
                if old != class {
                    for token in std::mem::take(&mut self.token_classes[old].members) {
                        self.class_of_token.insert(token, class);
                        self.token_classes[class].members.push(token);
                    }
                }
            }
            _ => return Err("a class holds either rules or tokens"),
        }
        Ok(())
    }

    /// Lets the name of a class that is no rule stand for its loosest member: the first that no
    /// other member has as a whole alternative.
    fn order_members(&mut self, rules: &[&model::Rule]) {
        let mut tighter = FxHashSet::default();
        for rule in rules {
            let outer = self.kind_of_name(&rule.name.text);
            for alternative in &rule.alternatives {
                if let [model::Item { term: Term::Symbol(name), .. }] = &alternative.items[..]
                    && self.kind_of_name(&name.text) == outer
                {
                    tighter.insert(name.text.as_str());
                }
            }
        }
        for class in self.classes.iter_mut().filter(|class| class.members.len() > 1) {
            let name = |rule: &RuleId| self.rules[*rule].name.as_str();
            let first = (class.members.iter().position(|rule| name(rule) == class.name))
                .or_else(|| class.members.iter().position(|rule| !tighter.contains(name(rule))));
            class.members[..=first.unwrap_or(0)].rotate_right(1);
            self.meanings.insert(class.name.clone(), Meaning::Rule(class.members[0]));
        }
    }

    pub(crate) fn meaning(&self, name: &str) -> Option<Meaning> {
        self.meanings.get(name).copied()
    }

    /// The meaning of `name`, or an error.
    pub(crate) fn resolve(&self, name: &Name, diagnostics: &mut Diagnostics) -> Option<Meaning> {
        let meaning = self.meaning(&name.text);
        if meaning.is_none() {
            let known = self.meanings.keys().map(String::as_str);
            let known = known.take_while(|_| diagnostics.error_count() < MOST_SUGGESTIONS);
            if diagnostics.forgives_spelling
                && let Some(meant) = crate::diagnostics::nearest(&name.text, known.clone())
            {
                return self.meaning(meant);
            }
            let help = suggest(&name.text, known);
            let message = format!("there is no rule or token `{name}`");
            diagnostics.push(Diagnostic::error(name.span, message).maybe_help(help));
        }
        meaning
    }

    /// The rule called `name`, or an error.
    pub(crate) fn rule(&self, name: &Name, diagnostics: &mut Diagnostics) -> Option<RuleId> {
        let error = match self.meaning(&name.text) {
            Some(Meaning::Rule(rule)) => return Some(rule),
            Some(_) => Diagnostic::error(name.span, format!("`{name}` is a token, not a rule")),
            None => {
                let rules = self.meanings.iter().filter(|(_, m)| matches!(m, Meaning::Rule(_)));
                Diagnostic::error(name.span, format!("there is no rule `{name}`"))
                    .maybe_help(suggest(&name.text, rules.map(|(name, _)| name.as_str())))
            }
        };
        diagnostics.push(error);
        None
    }

    /// The rule that the name of `rule`'s class stands for.
    pub(crate) fn main_rule(&self, rule: RuleId) -> RuleId {
        self.classes[self.rules[rule].class].members[0]
    }

    pub(crate) fn kind(&self, meaning: Meaning) -> Kind {
        match meaning {
            Meaning::Rule(rule) => Kind::Node(self.rules[rule].class),
            Meaning::Token(token) => Kind::Token(self.class_of_token[&token]),
            Meaning::Tokens(class) => Kind::Token(class),
        }
    }

    pub(crate) fn kind_of_name(&self, name: &str) -> Option<Kind> {
        self.meaning(name).map(|meaning| self.kind(meaning))
    }

    /// What the tree calls things of this kind.
    pub(crate) fn kind_name(&self, kind: Kind) -> &str {
        match kind {
            Kind::Node(class) => &self.classes[class].name,
            Kind::Token(class) => &self.token_classes[class].name,
            Kind::Marker => "@",
        }
    }

    /// The kind of a labelled literal.
    pub(super) fn literal_kind(&mut self, literal: &model::Literal) -> Kind {
        let (name, value) = (text::quote(&literal.text), self.terminals.literal_value(literal));
        let literals = Vec::from_iter((value == TokenValue::Text).then(|| literal.text.clone()));
        let class = TokenClass { name, value, members: Vec::new(), literals };
        Kind::Token(self.token_classes.push(class))
    }

    /// If one of two kinds is only literals and the other a token, those literals and the token.
    pub(super) fn literals_and_token(&self, kinds: [Kind; 2]) -> Option<(&[String], &TokenClass)> {
        let [Kind::Token(one), Kind::Token(other)] = kinds else { return None };
        let (one, other) = (&self.token_classes[one], &self.token_classes[other]);
        match (one.literals.is_empty(), other.literals.is_empty()) {
            (false, true) => Some((&one.literals, other)),
            (true, false) => Some((&other.literals, one)),
            _ => None,
        }
    }

    /// Whether things of both kinds can stand in one field.
    pub(crate) fn agree(&self, one: Kind, other: Kind) -> bool {
        match (one, other) {
            (Kind::Token(one), Kind::Token(other)) => {
                self.token_classes[one].value.has_type_of(&self.token_classes[other].value)
            }
            _ => one == other,
        }
    }

    /// The kind of a field that holds things of two kinds that agree.
    pub(crate) fn either(&mut self, one: Kind, other: Kind) -> Kind {
        const MOST_SHOWN: usize = 16;
        let (Kind::Token(first), Kind::Token(second)) = (one, other) else { return one };
        let (first, second) = (&self.token_classes[first], &self.token_classes[second]);
        let mut shown: Vec<_> = first.name.split(" | ").collect();
        for name in second.name.split(" | ") {
            shown.extend((!shown.contains(&name)).then_some(name));
        }
        if shown.len() > MOST_SHOWN {
            shown.truncate(MOST_SHOWN);
            shown.push("…");
        }
        let name = shown.join(" | ");
        let (value, literals) = match (first.literals.is_empty(), second.literals.is_empty()) {
            (true, _) if name == first.name => return one,
            (true, _) => (&first.value, Vec::new()),
            (false, true) => (&second.value, Vec::new()),
            (false, false) => (&first.value, [&first.literals[..], &second.literals].concat()),
        };
        let class = TokenClass { name, value: value.clone(), members: Vec::new(), literals };
        Kind::Token(self.token_classes.push(class))
    }

    /// Whether the kind stands for labelled literals or a labelled choice of tokens.
    pub(crate) fn is_choice(&self, kind: Kind) -> bool {
        matches!(kind, Kind::Token(class) if self.token_classes[class].members.is_empty())
    }
}
