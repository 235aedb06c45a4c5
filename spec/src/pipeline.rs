//! Runs the passes after reading, in order.

use pleach_framework::Diagnostic;
use pleach_framework::scan::extras::Variant;

use crate::bnf::Bnf;
use crate::lower::Silent;
use crate::map::Mapped;
use crate::model::{Algorithm, Spec};
use crate::plan::{lr, printing, scanner, top_down, touching, visits, vocabulary, words};
use crate::planned::{BottomUp, Engine, Plan, PlanAdditions, Planned, Syntax};
use crate::tree::TreeGrammar;
use crate::{Diagnostics, Language};

/// With more faults than this, the grammar that was meant is anyone's guess.
const MOST_GUESSES: usize = 10;

impl Language {
    /// Checks the whole specification. There is a plan only if these passes found no error.
    pub fn plan(
        &self,
        strategy: visits::Strategy,
        diagnostics: &mut Diagnostics,
    ) -> Option<Planned<Plan>> {
        let errors = diagnostics.error_count();
        let mut additions = PlanAdditions::default();
        let Some((mut tree, mut engine)) = plan_parser(self, diagnostics) else {
            if diagnostics.error_count() - errors <= MOST_GUESSES {
                check_attributes_as_meant(self, diagnostics);
            }
            return None;
        };
        top_down::script::warn_of_foreign_actions(self, diagnostics);
        additions.printing = self.apply_derives(&mut tree, engine.as_mut(), diagnostics);
        // A conflict in the grammar must not hide the faults of the attributes.
        let evaluation = visits::plan(self, &tree, strategy, diagnostics);
        let plan = Plan { syntax: Syntax { tree, engine: engine? }, evaluation: evaluation? };
        if let Some(formatter) = &self.additions.formatter {
            additions.formatter = formatter.plan(strategy, diagnostics).map(Box::new);
        }
        (diagnostics.error_count() == errors).then_some(Planned { plan, additions })
    }

    /// Makes a tree with `derive` keep the texts of its symbols, and plans its printer if it has one.
    fn apply_derives(
        &self,
        tree: &mut TreeGrammar,
        engine: Option<&mut Engine>,
        diagnostics: &mut Diagnostics,
    ) -> Option<pleach_framework::print::Grammar> {
        let (derives, layout) =
            (&self.additions.derives, self.additions.surroundings.layout.as_ref());
        let respelling = words::Respelling::of(derives)?;
        respelling.tree(tree);
        let reading = match engine? {
            Engine::BottomUp(engine) => {
                let BottomUp { bnf, scanner, tables } = &mut **engine;
                respelling.bnf(bnf);
                printing::Reading::BottomUp { bnf, scanner, tables }
            }
            Engine::TopDown(parser) => {
                respelling.top_down(parser);
                printing::Reading::TopDown(parser)
            }
        };
        printing::plan(derives, layout, tree, reading, diagnostics)
    }

    /// The tree grammar, and the grammar that a bottom-up parser follows.
    #[doc(hidden)]
    pub fn plain_grammar(&self, diagnostics: &mut Diagnostics) -> Option<(TreeGrammar, Bnf)> {
        lower_for_lr(self, diagnostics).map(|lowered| (lowered.tree, lowered.bnf))
    }

    /// What the parser decides by, as text, with its conflicts if there are any.
    #[doc(hidden)]
    pub fn show_states(&self, diagnostics: &mut Diagnostics) -> Option<String> {
        let algorithm = self.grammar.algorithm;
        if matches!(algorithm, Algorithm::Peg | Algorithm::Ll) {
            let (_, parser) = top_down::plan_with(self, &self.additions, diagnostics)?;
            return Some(parser?.show_states());
        }
        let Lowered { bnf, remarks, .. } = lower_for_lr(self, diagnostics)?;
        let text = lr::show_states_with(&bnf, algorithm, &remarks.words.contextual);
        // For its messages about conflicts.
        lr::plan_with(&bnf, algorithm, remarks, diagnostics);
        Some(text)
    }

    /// Checks the syntax alone, which is all that parsing an input needs.
    pub fn plan_syntax(&self, diagnostics: &mut Diagnostics) -> Option<Planned<Syntax>> {
        let errors = diagnostics.error_count();
        let additions = PlanAdditions::default();
        let (tree, engine) = plan_parser(self, diagnostics)?;
        let plan = Syntax { tree, engine: engine? };
        (diagnostics.error_count() == errors).then_some(Planned { plan, additions })
    }
}

/// As [`Language::plan`], for a bare model.
pub fn plan(
    spec: &Spec,
    strategy: visits::Strategy,
    diagnostics: &mut Diagnostics,
) -> Option<Plan> {
    Some(Language::from(spec.clone()).plan(strategy, diagnostics)?.plan)
}

/// As [`Language::plan_syntax`], for a bare model.
pub fn plan_syntax(spec: &Spec, diagnostics: &mut Diagnostics) -> Option<Syntax> {
    Some(Language::from(spec.clone()).plan_syntax(diagnostics)?.plan)
}

/// Reports the errors of the attributes, if misspelt symbols are all that is wrong with the tree.
fn check_attributes_as_meant(spec: &Language, diagnostics: &mut Diagnostics) {
    let Some((tree, _)) = plan_parser(spec, &mut Diagnostics::forgiving()) else { return };
    let mut faults = Diagnostics::default();
    crate::attribute::lower(spec, &tree, &mut faults);
    for error in faults.into_sorted().into_iter().filter(Diagnostic::is_error) {
        diagnostics.push(error);
    }
}

fn plan_parser(
    spec: &Language,
    diagnostics: &mut Diagnostics,
) -> Option<(TreeGrammar, Option<Engine>)> {
    let (algorithm, surroundings) = (spec.grammar.algorithm, &spec.additions.surroundings);
    if matches!(algorithm, Algorithm::Peg | Algorithm::Ll) {
        let (tree, parser) = top_down::plan_with(spec, &spec.additions, diagnostics)?;
        return Some((tree, parser.map(|parser| Engine::TopDown(Box::new(parser)))));
    }
    let Lowered { tree, bnf, variants, remarks } = lower_for_lr(spec, diagnostics)?;
    let tables = lr::plan_with(&bnf, algorithm, remarks, diagnostics);
    let scanner = scanner::plan_with(&spec.lexicon, surroundings, &bnf, variants, diagnostics);
    let engine = (scanner.zip(tables))
        .map(|(scanner, tables)| Engine::BottomUp(Box::new(BottomUp { bnf, scanner, tables })));
    Some((tree, engine))
}

/// What a bottom-up parser and its scanner are planned from.
struct Lowered {
    tree: TreeGrammar,
    bnf: Bnf,
    /// The terminals that must touch a neighbour.
    variants: Vec<Variant>,
    remarks: lr::Remarks,
}

fn lower_for_lr(spec: &Language, diagnostics: &mut Diagnostics) -> Option<Lowered> {
    let Mapped { tree, mut bnf, groups } = Mapped::of(spec, &Silent::default(), diagnostics)?;
    let surroundings = &spec.additions.surroundings;
    let own = surroundings.layout.iter().flat_map(|layout| &layout.own_tokens);
    for terminal in bnf.terminals.iter_mut().filter(|it| own.clone().any(|name| *name == it.name)) {
        // The alias has kept it out of the tree. Messages are to use its name.
        terminal.alias = None;
    }
    let words = vocabulary::resolve(&spec.additions.vocabulary, spec, &bnf, diagnostics);
    let names: Vec<_> = words.contextual.iter().map(|keyword| keyword.name).collect();
    let variants = if surroundings.has_touching {
        touching::resolve(&mut bnf, &names, diagnostics)
    } else {
        Vec::new()
    };
    let remarks = lr::Remarks { words, groups, stand_ins: touching::stand_ins(&variants) };
    Some(Lowered { tree, bnf, variants, remarks })
}
