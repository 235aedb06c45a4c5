//! Lets keywords be names, by changing the tables and not the grammar.
//!
//! Take `Stmt : 'match' Expr ':' | Expr ; Expr : Name | Expr '(' ')' | '(' Expr ')' ;`.
//!
//! 1. Where a state reads both `match` and `Name`, `match` moves the items of both on. The state
//!    after it holds `Stmt : 'match' • Expr ':'` and `Expr : Name •`, so the next token decides.
//!    `cores` does that, unless the keyword is preferred.
//! 2. Everywhere else, `match` gets the action of `Name`: [`admit`].
//! 3. What stays undecided, here `match (`, is followed side by side as under GLR. If both readings
//!    last, the one with more keywords wins.
//!
//! A reduction sees only the span of a token, so a keyword becomes a name's value by itself.

use pleach_framework::parse::Action;

use super::grammar::Grammar;
use super::resolve::Choices;
use super::{State, Tables};
use crate::bnf::{ProductionId, Symbol, TerminalId};
use crate::model::Algorithm;
use crate::plan::vocabulary::Keyword;

/// Gives each keyword the actions of its name too. No state has a default action yet.
pub(super) fn admit(
    tables: &mut Tables,
    keywords: &[Keyword],
    grammar: &Grammar<'_>,
    algorithm: Algorithm,
) {
    for number in 0..tables.states.len() {
        for &keyword in keywords {
            let state = &tables.states[number];
            let as_name = actions(tables, state, keyword.name);
            if as_name.is_empty() {
                continue;
            }
            let mut all = actions(tables, state, keyword.terminal);
            let shift = all.iter().find_map(|action| match *action {
                Action::Shift(target) => Some(&tables.states[target as usize]),
                _ => None,
            });
            for action in as_name {
                let is_needed = match (shift, action) {
                    (None, _) => true,
                    (Some(target), Action::Reduce(ending)) if !keyword.is_preferred => {
                        let ending = ProductionId::from_raw(ending);
                        may_end(ending, keyword.terminal, target, grammar, algorithm)
                    }
                    // The keyword wins, or its shift moves the items of the name on as well.
                    (Some(_), _) => false,
                };
                if is_needed && !all.contains(&action) {
                    all.push(action);
                }
            }
            let action = one_action(all, &mut tables.splits);
            set(&mut tables.states[number], keyword.terminal, action);
        }
    }
}

/// All that `state` does on `terminal`.
fn actions(tables: &Tables, state: &State, terminal: TerminalId) -> Vec<Action> {
    match state.action(terminal) {
        Action::Error => Vec::new(),
        Action::Split(split) => tables.splits[split as usize].clone(),
        action => vec![action],
    }
}

/// Whether the declarations let `ending` end before `keyword`, which can be read into `target`.
///
/// If `a or b` must not end before the keyword `and`, it must not end before that word as a name
/// either: the next state would read it as the keyword after all.
fn may_end(
    ending: ProductionId,
    keyword: TerminalId,
    target: &State,
    grammar: &Grammar<'_>,
    algorithm: Algorithm,
) -> bool {
    let shifts = (target.kernel.iter())
        .map(|&(production, dot)| grammar.first_item[production] + dot - 1)
        .filter(|&item| grammar.items[item].next == Some(Symbol::Terminal(keyword)));
    let choices = Choices { terminal: keyword, shifts: shifts.collect(), reductions: vec![ending] };
    !choices.resolve(grammar, algorithm).reductions.is_empty()
}

/// The action that does all of `actions`.
fn one_action(actions: Vec<Action>, splits: &mut Vec<Vec<Action>>) -> Action {
    if let [only] = actions[..] {
        return only;
    }
    let split = splits.iter().position(|known| *known == actions).unwrap_or_else(|| {
        splits.push(actions);
        splits.len() - 1
    });
    Action::Split(split as u32)
}

fn set(state: &mut State, terminal: TerminalId, action: Action) {
    match state.actions.binary_search_by_key(&terminal, |known| known.0) {
        Ok(place) => state.actions[place].1 = action,
        Err(place) => state.actions.insert(place, (terminal, action)),
    }
}
