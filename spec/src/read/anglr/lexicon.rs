//! The tokens and scanner modes of a parser part, from the parts that its attributes name.

use indexmap::{IndexMap, IndexSet};
use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::rules::Mentioned;
use super::syntax::{Action, Definition, File, Part, Usage};
use super::{find, regex};
use crate::Diagnostics;
use crate::model::{
    Code, Lexicon, Literal, Name, Pattern, Rule, ScanAction, ScanRule, TokenDecl, TokenValue,
};

/// What scans for `parser`; nothing if a part that it names is missing.
pub(super) fn read<T>(
    file: &File,
    parser: &Part<T>,
    ignore_case: bool,
    diagnostics: &mut Diagnostics,
) -> Option<Lexicon> {
    let errors = diagnostics.error_count();
    let scanners = scanners(file, parser, diagnostics);
    let mut tokens = IndexMap::new();
    let mut lexicon = Lexicon::default();
    declare_tokens(&definitions(file, parser, diagnostics), &mut tokens);
    let actions = scanners.iter().flat_map(|scanner| &scanner.body).flat_map(effective);
    let pushed: FxHashSet<_> = actions.filter_map(target).map(|name| &name.text).collect();
    for (index, scanner) in scanners.iter().enumerate() {
        let definitions = definitions(file, scanner, diagnostics);
        declare_tokens(&definitions, &mut tokens);
        let patterns = definitions.iter().rev().filter_map(|definition| match definition {
            Definition::Regex { name, pattern } => Some((&name.text[..], pattern)),
            Definition::Terminal { .. } => None,
        });
        let patterns: regex::Definitions = patterns.collect();
        // The initial scanner is a mode as well if an action enters it again.
        let mut modes = Vec::from_iter((index == 0).then_some(None));
        if pushed.contains(&scanner.name.text) {
            lexicon.modes.push(scanner.name.clone());
            modes.push(Some(scanner.name.clone()));
        }
        for usage in &scanner.body {
            match regex::translate(&usage.pattern, &patterns, ignore_case) {
                Ok(code) => {
                    modes.iter().for_each(|mode| add_rule(&mut lexicon, usage, &code, mode))
                }
                Err(fault) => diagnostics.push(*fault),
            }
        }
    }
    if scanners.is_empty() {
        let blanks = Pattern::Regex(Code::new(r"\s+", parser.name.span));
        lexicon.rules.push(plain_rule(None, blanks, parser.name.span));
    }
    lexicon.tokens = tokens.into_values().collect();
    (diagnostics.error_count() == errors).then_some(lexicon)
}

/// The scanners that can become active, the initial one first.
fn scanners<'f, T>(
    file: &'f File,
    parser: &Part<T>,
    diagnostics: &mut Diagnostics,
) -> Vec<&'f Part<Vec<Usage>>> {
    let lexer = match parser.values("Lexer", "Id").first() {
        Some(name) => find(&file.lexers, name, "%lexer", diagnostics).map(|at| &file.lexers[at]),
        None => file.lexers.first(),
    };
    let mut named = Vec::new();
    if let Some(lexer) = lexer {
        named = lexer.values("UseScanner", "InitialScanner");
        named.extend(lexer.values("UseScanner", "ScannerId"));
        if named.is_empty() {
            let message = format!("the lexer `{}` uses no scanner", lexer.name);
            let help = "put `[ UseScanner InitialScanner='NAME' ]` before it";
            diagnostics.push(Diagnostic::error(lexer.name.span, message).help(help));
        }
    }
    named.extend(parser.values("Scanner", "Id"));
    let mut place = |name| find(&file.scanners, name, "%scanner", diagnostics);
    let listed: Vec<_> = named.into_iter().filter_map(&mut place).collect();
    let is_pushed = |part: &Part<_>| {
        let actions = file.scanners.iter().flat_map(|scanner| &scanner.body).flat_map(effective);
        actions.filter_map(target).any(|name| name.text == part.name.text)
    };
    let unlisted = || file.scanners.iter().position(|part| !is_pushed(part));
    let first = (!file.scanners.is_empty()).then_some(0);
    let mut reached =
        IndexSet::<usize>::from_iter(listed.first().copied().or_else(unlisted).or(first));
    let mut done = 0;
    while let Some(&index) = reached.get_index(done) {
        let actions = file.scanners[index].body.iter().flat_map(effective);
        reached.extend(actions.filter_map(target).filter_map(&mut place));
        done += 1;
    }
    reached.into_iter().map(|index| &file.scanners[index]).collect()
}

/// What the declaration parts that `part` names define, or all of them if it names none.
fn definitions<'f, T>(
    file: &'f File,
    part: &Part<T>,
    diagnostics: &mut Diagnostics,
) -> Vec<&'f Definition> {
    let named = part.values("Declarations", "Id");
    let places: Vec<_> = if named.is_empty() {
        (0..file.declarations.len()).collect()
    } else {
        let place = |name| find(&file.declarations, name, "%declarations", diagnostics);
        named.into_iter().filter_map(place).collect()
    };
    places.into_iter().flat_map(|place| &file.declarations[place].body).collect()
}

fn declare_tokens<'f>(definitions: &[&'f Definition], tokens: &mut IndexMap<&'f str, TokenDecl>) {
    for definition in definitions {
        if let Definition::Terminal { name, spelling } = definition {
            let alias = spelling.as_ref().map(|spelling| spelling.text.clone());
            let token = TokenDecl { name: name.clone(), value: TokenValue::Text, alias };
            tokens.entry(&name.text).or_insert(token);
        }
    }
}

/// The actions up to the first that ends the list.
fn effective(usage: &Usage) -> &[Action] {
    let is_last = |action: &Action| !matches!(action, Action::Push(_) | Action::Pop);
    let count = usage.actions.iter().position(is_last).map_or(usage.actions.len(), |last| last + 1);
    &usage.actions[..count]
}

fn target(action: &Action) -> Option<&Name> {
    match action {
        Action::Push(scanner) => Some(scanner),
        _ => None,
    }
}

fn plain_rule(token: Option<Name>, pattern: Pattern, span: Span) -> ScanRule {
    ScanRule { token, pattern, continuation: None, mode: None, actions: Vec::new(), span }
}

fn add_rule(lexicon: &mut Lexicon, usage: &Usage, code: &Code, mode: &Option<Name>) {
    let mut rule = plain_rule(None, Pattern::Regex(code.clone()), usage.pattern.span);
    rule.mode.clone_from(mode);
    for action in effective(usage) {
        match action {
            Action::Skip => {}
            Action::Terminal(token) => rule.token = Some(token.clone()),
            Action::Event(name) => rule.actions.push(ScanAction::Event(name.clone())),
            Action::Push(scanner) => rule.actions.push(ScanAction::Push(scanner.clone())),
            Action::Pop => rule.actions.push(ScanAction::Pop),
        }
    }
    // Anglr reads line by line, and takes the first rule that matches.
    lexicon.fallbacks.push(lexicon.rules.len());
    lexicon.rules.push(rule);
}

/// Drops each declared terminal that no scanner yields and a rule of its name defines.
pub(super) fn yield_to_rules(lexicon: &mut Lexicon, rules: &[Rule]) {
    let scanned: FxHashSet<_> =
        lexicon.rules.iter().flat_map(|r| &r.token).map(|t| &t.text).collect();
    let defined: FxHashSet<_> = rules.iter().map(|rule| &rule.name.text).collect();
    lexicon.tokens.retain(|TokenDecl { name, alias, .. }| {
        alias.is_some() || scanned.contains(&name.text) || !defined.contains(&name.text)
    });
}

/// Lets each terminal that the grammar uses and no scanner yields be matched by its spelling.
pub(super) fn scan_spellings(lexicon: &mut Lexicon, mentioned: &Mentioned) {
    let scanned: FxHashSet<_> =
        lexicon.rules.iter().flat_map(|r| &r.token).map(|t| &t.text).collect();
    let mut rules = Vec::new();
    for TokenDecl { name, alias, .. } in &lexicon.tokens {
        let Some(text) = alias.clone().filter(|_| !scanned.contains(&name.text)) else { continue };
        if mentioned.symbols.contains(&name.text) || mentioned.literals.contains(&text) {
            let spelling = Pattern::Literal(Literal { text, ignore_case: false });
            rules.push(plain_rule(Some(name.clone()), spelling, name.span));
        }
    }
    lexicon.fallbacks.iter_mut().for_each(|place| *place += rules.len());
    lexicon.rules.splice(0..0, rules);
}

/// Adds one file's lexicon to that of the specification.
pub(super) fn append(own: Lexicon, all: &mut Lexicon) {
    // A token that the including file declares keeps the type given there.
    let declared = all.tokens.len();
    for token in own.tokens {
        match all.tokens[..declared].iter_mut().find(|known| known.name.text == token.name.text) {
            Some(known) => known.alias = known.alias.take().or(token.alias),
            None => all.tokens.push(token),
        }
    }
    all.fallbacks.extend(own.fallbacks.iter().map(|place| all.rules.len() + place));
    all.rules.extend(own.rules);
    all.modes.extend(own.modes);
}
