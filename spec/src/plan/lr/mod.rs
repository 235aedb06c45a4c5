//! LR(1) parse tables, about as small as LALR(1) ones.
//!
//! | step | makes |
//! | --- | --- |
//! | `cores` | the LR(0) automaton |
//! | `automaton` | its LALR(1) lookahead |
//! | `split` | copies of the states where merging has changed a decision |
//! | `actions` | the tables, with what `resolve` leaves of each conflict |
//! | `refine` | more copies, where merging alone would get the grammar refused |
//! | `conflicts` | a report on the rest, unless GLR follows them |
//! | `contextual` | the actions of a name for the keywords that may be one |
//! | `pack`, `moves` | the arrays that a parser reads |

mod actions;
mod ambiguity;
mod annotation;
mod automaton;
mod conflicts;
mod context;
mod contextual;
mod cores;
mod derivation;
mod grammar;
mod loops;
mod moves;
mod pack;
mod refine;
mod remarks;
mod resolve;
mod show;
mod split;
mod stand_ins;

use index_vec::IndexVec;
use pleach_framework::Diagnostic;
use pleach_framework::parse::Action;

use crate::Diagnostics;
use crate::bnf::{
    Bnf, Build, NonterminalId, Production, ProductionId, Symbol, Terminal, TerminalId, TerminalKind,
};
use crate::model::Algorithm;
use crate::plan::vocabulary::Keyword;
use actions::Conflict;
use automaton::Automaton;
use grammar::{Grammar, Shortest};
#[doc(hidden)]
pub use moves::PackedMoves;
pub use pack::Packed;
pub(crate) use remarks::Remarks;

/// The most states that a parser may have.
const MOST_STATES: usize = 200_000;

/// The parse tables.
#[derive(Debug)]
pub struct Tables {
    /// The states. Parsing from the grammar's n-th start begins in the n-th.
    pub states: Vec<State>,
    /// The actions that each [`Action::Split`] follows side by side. Only GLR and contextual
    /// keywords make any.
    pub splits: Vec<Vec<Action>>,
    shortest: IndexVec<NonterminalId, Shortest>,
    remarks: Remarks,
}

impl Tables {
    /// Whether there are unordered groups, whose members the framework's own driver checks.
    #[doc(hidden)]
    pub fn has_unordered_groups(&self) -> bool {
        !self.remarks.groups.is_empty()
    }
}

/// One state of the parser.
#[derive(Debug)]
pub struct State {
    /// What it does on each terminal, sorted by terminal.
    pub actions: Vec<(TerminalId, Action)>,
    /// What it does on any other terminal: an error or a reduction.
    pub otherwise: Action,
    /// The state that each nonterminal leads to, sorted by nonterminal.
    pub gotos: Vec<(NonterminalId, u32)>,
    /// The productions that it is in the middle of, with how many symbols it has read of each.
    kernel: Vec<(ProductionId, usize)>,
}

impl State {
    /// What it does on `terminal`.
    pub fn action(&self, terminal: TerminalId) -> Action {
        let place = self.actions.binary_search_by_key(&terminal, |action| action.0);
        place.map_or(self.otherwise, |place| self.actions[place].1)
    }

    /// The state that `nonterminal` leads to.
    pub fn goto(&self, nonterminal: NonterminalId) -> Option<u32> {
        let place = self.gotos.binary_search_by_key(&nonterminal, |goto| goto.0);
        place.ok().map(|place| self.gotos[place].1)
    }
}

/// Builds the tables and reports conflicts.
pub fn plan(bnf: &Bnf, algorithm: Algorithm, diagnostics: &mut Diagnostics) -> Option<Tables> {
    plan_with(bnf, algorithm, Remarks::default(), diagnostics)
}

/// As [`plan`], for a grammar with `remarks`.
pub(crate) fn plan_with(
    bnf: &Bnf,
    algorithm: Algorithm,
    remarks: Remarks,
    diagnostics: &mut Diagnostics,
) -> Option<Tables> {
    let mut grammar = Grammar::new(bnf);
    let mut has_conflicts = false;
    let keywords = &remarks.words.contextual;
    let tables =
        construct_with_keywords(&mut grammar, algorithm, keywords, |automaton, conflicts| {
            has_conflicts = algorithm != Algorithm::Glr;
            if has_conflicts {
                conflicts::report(automaton, conflicts, diagnostics);
            }
        });
    let Some(mut tables) = tables else {
        let error = Diagnostic::error(bnf.nonterminals[bnf.starts[0]].span, too_large());
        diagnostics.push(error.help("give the parts that many rules repeat a rule of their own"));
        return None;
    };
    if has_conflicts {
        return None;
    }
    stand_ins::fill(&mut tables, &remarks.stand_ins);
    if !loops::are_possible(&grammar) {
        actions::choose_defaults(&mut tables);
    } else if let Some((production, terminal)) = loops::find(bnf, &tables) {
        let terminal = terminal_name(&bnf.terminals[terminal]);
        let message = format!("before {terminal}, the parser would end this production for ever");
        let error = Diagnostic::error(bnf.productions[production].span, message)
            .code("conflict")
            .note("it can come round again without reading a token")
            .help("break the cycle of rules, or drop a precedence or preference that chooses it");
        diagnostics.push(error);
        return None;
    }
    if !remarks.groups.is_empty() {
        tables.shortest = remarks.shortest_phrases(bnf);
    }
    Some(Tables { remarks, ..tables })
}

/// The states of the parser as text, with their conflicts if there are any.
pub fn show_states(bnf: &Bnf, algorithm: Algorithm) -> String {
    show_states_with(bnf, algorithm, &[])
}

/// As [`show_states`], for a grammar with contextual `keywords`.
pub(crate) fn show_states_with(bnf: &Bnf, algorithm: Algorithm, keywords: &[Keyword]) -> String {
    let mut grammar = Grammar::new(bnf);
    match construct_with_keywords(&mut grammar, algorithm, keywords, |_, _| {}) {
        Some(tables) => show::states(&grammar, &tables),
        None => too_large() + "\n",
    }
}

fn too_large() -> String {
    format!("the grammar needs too large a parser: the limit is {MOST_STATES} states")
}

/// As [`construct`]. `on_conflicts` does not hear of the conflicts that only `keywords` make.
fn construct_with_keywords(
    grammar: &mut Grammar<'_>,
    algorithm: Algorithm,
    keywords: &[Keyword],
    on_conflicts: impl FnOnce(&Automaton<'_>, &[Conflict]),
) -> Option<Tables> {
    let undecided: Vec<Keyword> = keywords.iter().filter(|it| !it.is_preferred).copied().collect();
    let mut tables = if undecided.is_empty() {
        construct(grammar, algorithm, on_conflicts)?
    } else {
        if algorithm != Algorithm::Glr {
            construct(grammar, algorithm, on_conflicts)?;
        }
        grammar.undecided = undecided;
        construct(grammar, algorithm, |_, _| {})?
    };
    contextual::admit(&mut tables, keywords, grammar, algorithm);
    Some(tables)
}

/// The tables, unless they are too large. `on_conflicts` hears of those that stay, if any do.
fn construct(
    grammar: &Grammar<'_>,
    algorithm: Algorithm,
    on_conflicts: impl FnOnce(&Automaton<'_>, &[Conflict]),
) -> Option<Tables> {
    let cores = cores::build(grammar, MOST_STATES)?;
    let lalr = Automaton::lalr(grammar, &cores);
    let split = split::split(&lalr, algorithm, &split::Exact::default(), MOST_STATES);
    let is_exact = split.is_ok();
    let mut automaton = match split {
        Ok(Some(states)) => Automaton::new(grammar, &cores, states),
        Ok(None) | Err(split::TooLarge) => lalr,
    };
    let (tables, conflicts) = if is_exact {
        refine::tabulate(&mut automaton, algorithm)
    } else {
        actions::tabulate(&automaton, algorithm)
    };
    if !conflicts.is_empty() {
        on_conflicts(&automaton, &conflicts);
    }
    // Conflicts tell more than the size does, and GLR follows those that merging has added.
    (is_exact || !conflicts.is_empty()).then_some(tables)
}

/// Whether `production` yields just the values of its nonterminals, in their order.
///
/// Its reduction then leaves a builder's values as they are.
pub fn passes_values(bnf: &Bnf, production: &Production) -> bool {
    let values = production.rhs.iter().enumerate().flat_map(|(position, &symbol)| {
        let count = match symbol {
            Symbol::Nonterminal(nonterminal) => bnf.nonterminals[nonterminal].yields.len(),
            Symbol::Terminal(_) => 0,
        };
        (0..count).map(move |value| Build::Take { position, value })
    });
    // The end of an unordered group makes plain values of options.
    let taken = production.rhs.iter().flat_map(|&symbol| match symbol {
        Symbol::Nonterminal(nonterminal) => &bnf.nonterminals[nonterminal].yields[..],
        Symbol::Terminal(_) => &[],
    });
    let yielded = bnf.nonterminals[production.lhs].yields.iter();
    values.eq(production.builds.iter().cloned())
        && taken.map(|value| value.count).eq(yielded.map(|value| value.count))
}

/// How messages name `terminal`.
pub fn terminal_name(terminal: &Terminal) -> String {
    match &terminal.kind {
        TerminalKind::End => "end of input".to_owned(),
        TerminalKind::Literal(literal) => format!("`{}`", printable(&literal.text)),
        TerminalKind::Token => match &terminal.alias {
            Some(alias) => format!("`{}`", printable(alias)),
            None => printable(&terminal.name),
        },
    }
}

/// `text` with its control characters escaped.
fn printable(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars() {
        if character.is_control() {
            shown.extend(character.escape_debug());
        } else {
            shown.push(character);
        }
    }
    shown
}
