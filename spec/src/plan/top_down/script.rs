//! Plans how actions run: once the input has matched, a function for each rule walks it again
//! and asks the matcher which way to go, so no action runs on a way that is given up.

use indexmap::IndexSet;
use pleach_framework::top_down::ExprId;
use pleach_framework::{Diagnostic, Span};

use super::compile::Compiler;
use crate::Diagnostics;
use crate::model::top_down::{self, Function};
use crate::model::walk::{descendants, symbol_of};
use crate::model::{Alternative, Code, Item, Name, Spec, Term};

/// The actions of a grammar.
#[derive(Debug)]
pub struct Script {
    /// Lines of Rust items that the actions may use.
    pub items: Vec<Code>,
    /// The rules that can be reached, those of the starts first and in their order.
    pub functions: Vec<(Function, Vec<Branch>)>,
}

/// One alternative.
#[derive(Debug)]
pub struct Branch {
    /// What matches where it is taken.
    pub test: ExprId,
    /// What it does.
    pub steps: Vec<Instruction>,
}

/// One part of a [`Branch`].
#[derive(Debug)]
pub enum Instruction {
    /// Moves over what this matches.
    Pass(ExprId),
    /// Runs a line of Rust.
    Line(Code),
    /// Calls a function.
    Call {
        /// Its place among the script's.
        function: usize,
        /// What gets the result.
        variable: Option<Name>,
        /// What it passes.
        arguments: Option<Code>,
        /// Where it stands.
        span: Span,
    },
    /// Gives a variable the text that the steps move over.
    Capture(Name, Vec<Instruction>),
    /// Takes the first branch that matches; the last needs no test.
    Choice(Vec<Branch>),
    /// Takes the branch if it matches.
    Option(Branch),
    /// Takes the branch as often as it matches.
    Repeat {
        /// What is repeated.
        branch: Branch,
        /// Whether the first round is certain.
        is_required: bool,
    },
}

#[doc(hidden)]
pub use Instruction as Step;

/// Tells of actions that are left out, which matters only where code is generated.
pub(crate) fn warn_of_foreign_actions(spec: &Spec, diagnostics: &mut Diagnostics) {
    if let Some(line) = spec.top_down.foreign_action {
        let warning = Diagnostic::warning(line, top_down::FOREIGN_ACTIONS);
        diagnostics.push(warning.help("to have them run, write them in Rust"));
    }
}

/// The actions of the rules called `starts`, and of all that those call.
pub(super) fn plan(compiler: &mut Compiler, starts: &[String]) -> Option<Script> {
    let actions = compiler.spec.top_down.actions.as_ref()?;
    let by_name: rustc_hash::FxHashMap<&str, &Function> =
        actions.functions.iter().map(|function| (&*function.rule.text, function)).collect();
    let called = starts.iter().cloned().collect();
    let mut planner = Planner { compiler, called };
    let mut functions = Vec::new();
    while let Some(name) = planner.called.get_index(functions.len()) {
        let function = (*by_name.get(name.as_str())?).clone();
        let rule = planner.compiler.rules.get(name.as_str())?[0];
        functions.push((function, planner.branches(&rule.alternatives)));
    }
    Some(Script { items: actions.items.clone(), functions })
}

struct Planner<'c, 'a, 'd> {
    compiler: &'c mut Compiler<'a, 'd>,
    called: IndexSet<String>,
}

/// Whether anything runs where `item` matches.
fn acts(item: &Item) -> bool {
    use top_down::Term::{Action, Capture};
    let is_entered = |item: &Item| !matches!(item.term, Term::TopDown(_));
    descendants([item].into_iter(), is_entered).any(|item| {
        symbol_of(item).is_some() || matches!(item.term, Term::TopDown(Action(_) | Capture { .. }))
    })
}

impl Planner<'_, '_, '_> {
    fn branches(&mut self, alternatives: &[Alternative]) -> Vec<Branch> {
        alternatives.iter().map(|alternative| self.branch(&alternative.items)).collect()
    }

    fn branch(&mut self, items: &[Item]) -> Branch {
        let mut steps = Vec::new();
        for run in items.chunk_by(|one, next| !acts(one) && !acts(next)) {
            match run {
                [item] if acts(item) => self.item(item, &mut steps),
                _ => steps.push(Instruction::Pass(self.compiler.items(run, None))),
            }
        }
        Branch { test: self.compiler.items(items, None), steps }
    }

    fn item(&mut self, item: &Item, steps: &mut Vec<Instruction>) {
        let step = match &item.term {
            Term::Group(alternatives) => Instruction::Choice(self.branches(alternatives)),
            Term::Repeat(repeat) => {
                let mut branch = self.branch(std::slice::from_ref(&repeat.item));
                // The repetition's own braces do for those of a group with one alternative.
                if let [Instruction::Choice(inner)] = &mut branch.steps[..]
                    && inner.len() == 1
                {
                    branch = inner.remove(0);
                }
                match repeat.max {
                    Some(_) => Instruction::Option(branch),
                    None => Instruction::Repeat { branch, is_required: repeat.min > 0 },
                }
            }
            Term::TopDown(top_down::Term::Action(line)) => Instruction::Line(line.clone()),
            Term::TopDown(top_down::Term::Capture { variable, item }) => {
                let items = match &item.term {
                    Term::Group(alternatives) if alternatives.len() == 1 => &alternatives[0].items,
                    _ => std::slice::from_ref(&**item),
                };
                let inner = self.branch(items).steps;
                let Some(variable) = variable else { return steps.extend(inner) };
                Instruction::Capture(variable.clone(), inner)
            }
            Term::TopDown(top_down::Term::Call { rule, variable, arguments }) => {
                Instruction::Call {
                    function: self.called.insert_full(rule.text.clone()).0,
                    variable: variable.clone(),
                    arguments: arguments.clone(),
                    span: rule.span,
                }
            }
            _ => Instruction::Pass(self.compiler.item(item, None)),
        };
        steps.push(step);
    }
}
