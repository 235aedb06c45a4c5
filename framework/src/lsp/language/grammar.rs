//! Asks a language's parser about a text: for its phrases, and for what can stand at a place.

use std::path::Path;
use std::sync::Arc;

use super::guard::Guard;
use super::recall::Difference;
use super::syntax::{Reduction, Syntax, Token};
use crate::parse::{Table, literal_text};
use crate::scan::{END, Lexeme, STRAY, Tokens};
use crate::top_down::{Derivation, Expr, ExprId, Matcher, Recipe};
use crate::{Diagnostic, Fix, Span};

/// Names that no text is likely to have, in the cases that languages tell apart.
const MADE_UP_NAMES: [&str; 3] = ["zq", "Zq", "ZQ"];
/// With these and the names, a repair can spell the tokens that it invents.
const SAMPLES: [&str; 4] = ["1", "1.0", "\"z\"", "'z'"];
/// How many signs are added to a text that a top-down parser refuses.
const MAX_GUESSED_SIGNS: usize = 6;

/// The parser of a language, as generated code has it.
#[derive(Debug)]
pub enum Grammar {
    /// An LR or GLR parser.
    BottomUp {
        /// Its table.
        table: &'static Table<'static>,
        /// Its scanner.
        scan: for<'t> fn(&'t str) -> Box<dyn Tokens + 't>,
    },
    /// Parsing expressions.
    TopDown {
        /// All of them.
        expressions: &'static [Expr],
        /// The one for a whole text.
        start: ExprId,
        /// How they build the tree.
        recipes: &'static [Recipe],
        /// The name of each production of the tree.
        productions: &'static [&'static str],
        /// Matches a whole text, with its layout if the language has one.
        parse: fn(&str) -> Result<Derivation, Box<Diagnostic>>,
    },
}

/// What can stand at a place.
#[derive(Default)]
pub(super) struct Prospect {
    pub keywords: Vec<String>,
    /// If a name can: a text that has one there and is as whole as it can be made, and its offset.
    pub with_name: Option<(String, u32)>,
}

/// A language's parser. A token source is the user's code, and so runs under guard.
#[derive(Clone)]
pub(super) struct Parser {
    /// A module of the first release has none.
    pub grammar: Option<&'static Grammar>,
    pub guard: Arc<Guard>,
}

impl Parser {
    /// What a parser that refuses `text` cannot say comes from the `earlier` text.
    pub(super) fn syntax(&self, path: &Path, text: &str, earlier: Option<&str>) -> Syntax {
        let parse = |text| {
            let grammar = self.grammar?;
            self.guard.run_apart("parser", path, text, || grammar.parse(text)).ok()?
        };
        let recalled = || {
            let difference = Difference::between(earlier?, text);
            let (mut tokens, mut reductions) = parse(earlier?)?;
            tokens.retain_mut(|it| difference.carry(it.span).map(|span| it.span = span).is_some());
            reductions
                .retain_mut(|it| difference.carry(it.span).map(|span| it.span = span).is_some());
            // What lies between the tokens may now be half-typed text.
            Some(Syntax { comments: Vec::new(), ..Syntax::new(text, tokens, reductions) })
        };
        let parsed = parse(text).map(|(tokens, reductions)| Syntax::new(text, tokens, reductions));
        parsed.or_else(recalled).unwrap_or_default()
    }

    /// What can stand in the place of `word`, which may be empty.
    pub(super) fn prospect(&self, path: &Path, text: &str, word: Span) -> Prospect {
        let Some(grammar) = self.grammar else { return Prospect::default() };
        let prospect =
            self.guard.run_apart("completion", path, text, || grammar.prospect(text, word));
        let mut prospect = prospect.unwrap_or_default();
        prospect.keywords.retain(|keyword| keyword.contains(char::is_alphabetic));
        prospect
    }
}

fn scanned<'t>(mut tokens: Box<dyn Tokens + 't>) -> impl Iterator<Item = Lexeme> + 't {
    std::iter::repeat_with(move || tokens.next()).take_while(|token| token.terminal != END)
}

fn replaced(text: &str, span: Span, new: &str) -> String {
    [&text[..span.start as usize], new, &text[span.end as usize..]].concat()
}

/// `text` after `fixes`, which are in its order, and where `offset` then lies.
fn fixed(text: &str, fixes: &[Fix], offset: u32) -> Option<(String, u32)> {
    let (mut result, mut copied, mut moved) = (String::new(), 0, offset);
    for (span, new) in fixes.iter().flat_map(Fix::edits) {
        result += text.get(copied..span.start as usize)?;
        result += new;
        copied = span.end as usize;
        if span.end <= offset {
            moved = result.len() as u32 + (offset - span.end);
        }
    }
    Some((result + text.get(copied..)?, moved))
}

impl Grammar {
    /// The characters after which an editor should ask for members.
    pub(super) fn qualifying_signs(&self) -> Vec<String> {
        let has = |sign: &str| match self {
            Grammar::BottomUp { table, .. } => {
                table.terminal_names().into_iter().any(|name| literal_text(name) == Some(sign))
            }
            Grammar::TopDown { expressions, .. } => {
                expressions.iter().any(|expr| matches!(expr, Expr::Text(text) if text == sign))
            }
        };
        let signs = [".", "::", "->"].into_iter().filter(|sign| has(sign));
        signs.map(|sign| sign[sign.len() - 1..].to_owned()).collect()
    }

    fn parse(&self, text: &str) -> Option<(Vec<Token>, Vec<Reduction>)> {
        match *self {
            Grammar::BottomUp { table, scan } => {
                let (terminals, rules) = (table.terminal_names(), table.rule_names());
                let tokens = scanned(scan(text)).map(|Lexeme { terminal, span }| {
                    let is_literal = terminal == STRAY
                        || terminals
                            .get(terminal as usize)
                            .is_some_and(|name| name.starts_with('`'));
                    Token { span, is_literal }
                });
                let reductions =
                    table.phrases(text, scan).into_iter().map(|(rule_number, span)| Reduction {
                        span,
                        rule: rules[rule_number as usize],
                        rule_number,
                    });
                Some((tokens.collect(), reductions.collect()))
            }
            Grammar::TopDown { expressions, recipes, productions, parse, .. } => {
                let derivation = parse(text).ok()?;
                let literals = literal_terminals(expressions);
                let tokens = derivation.tokens().map(|(terminal, span)| Token {
                    span,
                    is_literal: literals.contains(&terminal),
                });
                let (mut tokens, mut reductions) = (Vec::from_iter(tokens), Vec::new());
                derivation.build(recipes, |rule_number, span, _| {
                    reductions.push(Reduction {
                        span,
                        rule: productions[rule_number as usize],
                        rule_number,
                    });
                    0
                });
                // A grammar without tokens skips nothing, so none of its text is a comment.
                if !expressions.iter().any(|expr| matches!(expr, Expr::Token(..))) {
                    tokens = pieces_between(text, &reductions);
                }
                Some((tokens, reductions))
            }
        }
    }

    fn prospect(&self, text: &str, word: Span) -> Prospect {
        let typed = &text[word.range()];
        // What has been typed tells which kind of name is meant, where the case does.
        let continued = (!typed.is_empty()).then(|| {
            format!("{typed}{}", if typed.ends_with(char::is_uppercase) { "ZQ" } else { "zq" })
        });
        let names = continued.iter().map(String::as_str).chain(MADE_UP_NAMES);
        let texts = names.map(|name| replaced(text, word, name));
        match *self {
            Grammar::BottomUp { table, scan } => {
                let mut samples = vec![""; table.terminals as usize];
                for sample in MADE_UP_NAMES.into_iter().chain(SAMPLES).rev() {
                    let whole =
                        scanned(scan(sample)).find(|it| it.span.range() == (0..sample.len()));
                    if let Some(place) = whole.and_then(|it| samples.get_mut(it.terminal as usize))
                    {
                        *place = sample;
                    }
                }
                let mut prospect = Prospect::default();
                for probe in texts {
                    let outlook = table.outlook(&probe, &mut *scan(&probe), word.start, &samples);
                    let Some(outlook) = outlook else { continue };
                    if prospect.keywords.is_empty() {
                        prospect.keywords =
                            outlook.literals.into_iter().map(str::to_owned).collect();
                    }
                    if let Some(fixes) = outlook.fixes {
                        prospect.with_name = fixed(&probe, &fixes, word.start);
                        return prospect;
                    }
                }
                // The user may know better, if the line before merely lacks its end.
                let is_keyword = prospect.keywords.iter().any(|it| it.starts_with(typed));
                if !typed.is_empty() && !is_keyword {
                    prospect.with_name = Some((text.to_owned(), word.start));
                }
                prospect
            }
            Grammar::TopDown { expressions, start, parse, .. } => {
                // No grammar takes this character where a word could begin, so the match fails there.
                let cut = format!("{}\u{1}", &text[..word.start as usize]);
                let failure = failure_in(expressions, start, &cut).filter(|it| it.0 == word.start);
                let keywords = failure.map(|(_, literals)| literals).unwrap_or_default();
                let mut whole = texts.filter_map(|probe| match parse(&probe) {
                    Ok(_) => Some(probe),
                    Err(_) => guess_signs(expressions, start, probe, word.start),
                });
                Prospect { keywords, with_name: whole.next().map(|text| (text, word.start)) }
            }
        }
    }
}

/// The terminals that are fixed texts.
fn literal_terminals(expressions: &[Expr]) -> Vec<u32> {
    let literals = expressions.iter().filter_map(|expr| {
        let &Expr::Token(terminal, item) = expr else { return None };
        match &expressions[item as usize] {
            Expr::Text(_) | Expr::Folded(_) => Some(terminal),
            Expr::Named(name, _) if name.starts_with('`') => Some(terminal),
            _ => None,
        }
    });
    literals.collect()
}

/// Cuts `text` at its blanks and at the ends of all phrases. A piece that is a phrase by itself
/// is taken for a value, and any other for a literal.
fn pieces_between(text: &str, phrases: &[Reduction]) -> Vec<Token> {
    let mut cuts = Vec::from_iter(phrases.iter().flat_map(|it| [it.span.start, it.span.end]));
    let blanks = text.match_indices(char::is_whitespace);
    cuts.extend(blanks.flat_map(|(at, blank)| [at as u32, (at + blank.len()) as u32]));
    cuts.extend([0, text.len() as u32]);
    cuts.sort_unstable();
    let values = rustc_hash::FxHashSet::from_iter(phrases.iter().map(|phrase| phrase.span));
    let spans = cuts.windows(2).map(|ends| Span::new(ends[0], ends[1]));
    spans.map(|span| Token { span, is_literal: !values.contains(&span) }).collect()
}

/// Where a match of `text` fails, if it does, and the literals that were tried there.
fn failure_in(expressions: &[Expr], start: ExprId, text: &str) -> Option<(u32, Vec<String>)> {
    let mut matcher = Matcher::new(expressions, text);
    matcher.parse(start).err()?;
    let (offset, names) = matcher.expected();
    Some((offset, names.iter().filter_map(|name| literal_text(name)).map(str::to_owned).collect()))
}

/// `text` with the closing signs that make it match, if it lacks only a few after `offset`.
fn guess_signs(
    expressions: &[Expr],
    start: ExprId,
    mut text: String,
    offset: u32,
) -> Option<String> {
    for _ in 0..MAX_GUESSED_SIGNS {
        let Some((place, literals)) = failure_in(expressions, start, &text) else {
            return Some(text);
        };
        let sign =
            [";", ")", "]", "}"].into_iter().find(|sign| literals.iter().any(|it| it == sign));
        text.insert_str(place as usize, sign.filter(|_| place > offset)?);
    }
    None
}
