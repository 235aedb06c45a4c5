//! Resolves the `contextual` and `describe` declarations against the plain grammar.

use indexmap::IndexMap;
use pleach_framework::Diagnostic;
use regex_automata::nfa::thompson::{self, pikevm::PikeVM};
use regex_syntax::hir::{Hir, Look};
use rustc_hash::FxHashMap;

use super::scanner::{of_literal, of_regex};
use crate::bnf::{Bnf, Symbol, Terminal, TerminalId, TerminalKind};
use crate::model::vocabulary::{Contextual, Vocabulary};
use crate::model::{Lexicon, Name, Pattern, Spec, TerminalName};
use crate::{Diagnostics, suggest};

/// A keyword that may also stand where the grammar has a name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Keyword {
    pub(crate) terminal: TerminalId,
    /// The token that it may stand for.
    pub(crate) name: TerminalId,
    /// Whether it is the keyword wherever that can come, whatever follows it.
    pub(crate) is_preferred: bool,
}

/// A [`Vocabulary`] in terms of the plain grammar.
#[derive(Clone, Debug, Default)]
pub(crate) struct Words {
    pub(crate) contextual: Vec<Keyword>,
    /// What messages call each symbol that is described.
    pub(crate) descriptions: FxHashMap<Symbol, String>,
}

impl Words {
    /// What messages call `symbol`.
    pub(crate) fn title(&self, symbol: Symbol, bnf: &Bnf) -> String {
        match (self.descriptions.get(&symbol), symbol) {
            (Some(description), _) => description.clone(),
            (None, Symbol::Terminal(id)) => match text_of(&bnf.terminals[id]) {
                Some(text) => format!("`{}`", text.escape_debug()),
                None => bnf.terminals[id].name.clone(),
            },
            (None, Symbol::Nonterminal(id)) => bnf.nonterminals[id].name.clone(),
        }
    }
}

/// Looks up the names in `vocabulary`, and reports those that mean nothing.
pub(crate) fn resolve(
    vocabulary: &Vocabulary,
    spec: &Spec,
    bnf: &Bnf,
    diagnostics: &mut Diagnostics,
) -> Words {
    let mut resolver = Resolver { spec, bnf, diagnostics };
    let contextual = resolver.contextual(&vocabulary.contextual);
    let mut descriptions = FxHashMap::default();
    for description in &vocabulary.descriptions {
        for subject in &description.subjects {
            let symbols = resolver.described_symbols(subject).into_iter();
            descriptions.extend(symbols.map(|symbol| (symbol, description.text.text.clone())));
        }
    }
    Words { contextual, descriptions }
}

/// Tells which words the patterns of one token match.
pub(crate) struct Spelling(Option<PikeVM>);

impl Spelling {
    pub(crate) fn of(token: &str, lexicon: &Lexicon) -> Self {
        let rules = (lexicon.rules.iter())
            .filter(|rule| rule.token.as_ref().is_some_and(|name| name.text == token))
            .filter(|rule| rule.continuation.is_none());
        // A fault in a pattern is reported where the scanner is planned.
        let patterns = rules.filter_map(|rule| match &rule.pattern {
            Pattern::Regex(code) => of_regex(code, &mut Diagnostics::default()),
            Pattern::Literal(literal) => Some(of_literal(literal)),
        });
        let any = Hir::alternation(patterns.collect());
        let whole = Hir::concat(vec![Hir::look(Look::Start), any, Hir::look(Look::End)]);
        let automaton = thompson::Compiler::new().build_from_hir(&whole).ok();
        Spelling(automaton.and_then(|automaton| PikeVM::new_from_nfa(automaton).ok()))
    }

    pub(crate) fn matches(&self, word: &str) -> bool {
        self.0.as_ref().is_some_and(|matcher| matcher.is_match(&mut matcher.create_cache(), word))
    }
}

/// The fixed text of `terminal`, if it has one.
pub(crate) fn text_of(terminal: &Terminal) -> Option<&str> {
    match &terminal.kind {
        TerminalKind::Literal(literal) => Some(&literal.text),
        TerminalKind::Token | TerminalKind::End => terminal.alias.as_deref(),
    }
}

struct Resolver<'a> {
    spec: &'a Spec,
    bnf: &'a Bnf,
    diagnostics: &'a mut Diagnostics,
}

impl Resolver<'_> {
    fn contextual(&mut self, declarations: &[Contextual]) -> Vec<Keyword> {
        // What a declaration lists overrides what another says of all keywords.
        let mut declarations: Vec<&Contextual> = declarations.iter().collect();
        declarations.sort_by_key(|declaration| !declaration.keywords.is_empty());
        let mut keywords: IndexMap<TerminalId, (Keyword, &Name)> = IndexMap::new();
        for declaration in declarations {
            let Contextual { token, is_preferred, .. } = declaration;
            let Some(name) = self.token(token) else { continue };
            for terminal in self.keywords_of(declaration, name) {
                let keyword = Keyword { terminal, name, is_preferred: *is_preferred };
                if let Some((earlier, other)) = keywords.insert(terminal, (keyword, token))
                    && earlier.name != name
                {
                    let word = &self.bnf.terminals[terminal].name;
                    let message = format!("{word} cannot stand for both `{other}` and `{token}`");
                    let error = Diagnostic::error(token.span, message);
                    self.diagnostics.push(error.label(other.span, "the other declaration"));
                    break;
                }
            }
        }
        keywords.into_values().map(|(keyword, _)| keyword).collect()
    }

    fn token(&mut self, name: &Name) -> Option<TerminalId> {
        let found = self.terminal(&TerminalName { name: name.clone(), is_literal: false });
        if found.is_none() {
            let tokens = self.spec.lexicon.tokens.iter().map(|token| token.name.text.as_str());
            let error = Diagnostic::error(name.span, format!("there is no token `{name}`"));
            self.diagnostics.push(error.maybe_help(suggest(&name.text, tokens)));
        }
        found
    }

    /// The keywords that `declaration` lets stand for the token `name`.
    fn keywords_of(&mut self, declaration: &Contextual, name: TerminalId) -> Vec<TerminalId> {
        let (token, terminals) = (&declaration.token, &self.bnf.terminals);
        let spelling = Spelling::of(&token.text, &self.spec.lexicon);
        let is_spelled = |id: TerminalId| text_of(&terminals[id]).map(|it| spelling.matches(it));
        if declaration.keywords.is_empty() {
            let others = terminals.indices().filter(|&id| id != name);
            return others.filter(|&id| is_spelled(id) == Some(true)).collect();
        }
        let mut keywords = Vec::new();
        for keyword in &declaration.keywords {
            let Name { text, span } = &keyword.name;
            match self.terminal(keyword) {
                None => self.report_unknown_terminal(keyword),
                Some(id) if id == name || is_spelled(id) == Some(false) => {
                    let message = format!("`{text}` is no keyword that `{token}` matches");
                    let error = Diagnostic::error(*span, message);
                    self.diagnostics.push(error.label(terminals[name].span, "this token"));
                }
                Some(id) => keywords.push(id),
            }
        }
        keywords
    }

    fn terminal(&self, wanted: &TerminalName) -> Option<TerminalId> {
        let text = &wanted.name.text;
        self.bnf.terminals.position(|terminal| match &terminal.kind {
            TerminalKind::Literal(literal) if literal.ignore_case => {
                wanted.is_literal && literal.text.to_lowercase() == text.to_lowercase()
            }
            _ if wanted.is_literal => text_of(terminal) == Some(text),
            kind => *kind == TerminalKind::Token && terminal.name == *text,
        })
    }

    /// A literal that the grammar lacks gets only a warning, since an extension may have removed it.
    fn report_unknown_terminal(&mut self, terminal: &TerminalName) {
        let Name { text, span } = &terminal.name;
        if terminal.is_literal {
            let literals = self.bnf.terminals.iter().filter_map(text_of);
            let warning = Diagnostic::warning(*span, format!("the grammar has no `{text}`"));
            self.diagnostics.push(warning.maybe_help(suggest(text, literals)));
        } else {
            self.token(&terminal.name);
        }
    }

    /// The symbols that a `describe` declaration means by `subject`.
    fn described_symbols(&mut self, subject: &TerminalName) -> Vec<Symbol> {
        let Name { text, span } = &subject.name;
        if subject.is_literal {
            let found = self.terminal(subject);
            if found.is_none() {
                self.report_unknown_terminal(subject);
            }
            return Vec::from_iter(found.map(Symbol::Terminal));
        }
        let classes = &self.spec.mapping.classes;
        let members = classes.iter().filter(|it| it.name.text == *text).flat_map(|it| &it.members);
        let mut symbols = Vec::new();
        for name in members.chain([&subject.name]) {
            let token = TerminalName { name: name.clone(), is_literal: false };
            symbols.extend(self.terminal(&token).map(Symbol::Terminal));
            // A rule that is read in two ways has a second nonterminal, with a prime.
            let rules = (self.bnf.nonterminals.iter_enumerated())
                .filter(|(_, rule)| rule.name.trim_end_matches('′') == name.text);
            symbols.extend(rules.map(|(id, _)| Symbol::Nonterminal(id)));
        }
        // An unused rule is not in the plain grammar.
        let written = (self.spec.grammar.rules.iter().map(|rule| &rule.name))
            .chain(classes.iter().map(|class| &class.name))
            .chain(self.spec.lexicon.tokens.iter().map(|token| &token.name))
            .map(|name| name.text.as_str());
        if symbols.is_empty() && !written.clone().any(|name| name == text) {
            let error = Diagnostic::error(*span, format!("there is no rule or token `{text}`"));
            self.diagnostics.push(error.maybe_help(suggest(text, written)));
        }
        symbols
    }
}
