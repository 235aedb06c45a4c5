//! Random attribute grammars, against an evaluator that follows the definitions word for word.

mod drawing;
mod grammar;
mod oracle;

use drawing::Drawn;
use grammar::{Grammar, PRELUDE};
use oracle::Forest;
use pleach_spec::plan::visits::{Evaluation, Strategy};
use pleach_spec::{Diagnostics, Sources, read};
use pleach_tests::{Workspace, seeds};

/// One specification whose root offers each of `grammars` after its number.
fn specification(grammars: &[Grammar]) -> String {
    let choices = grammars.iter().map(|g| format!("@@Start{0} 'g{0}' child=G{0}S0", g.id));
    let choices = Vec::from_iter(choices).join(" | ");
    let rules = String::from_iter(grammars.iter().map(Grammar::text));
    format!("{PRELUDE}Start : {choices} ;\n{rules}")
}

/// How `grammar` is evaluated, unless it is refused, and its messages.
fn plan(grammar: &Grammar) -> (Option<Evaluation>, String) {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add("random.pleach", &specification(std::slice::from_ref(grammar)));
    let spec = read::read(file, &read::Options::default(), &mut sources, &mut diagnostics);
    let plan =
        spec.and_then(|spec| pleach_spec::plan(&spec, Strategy::Scheduled, &mut diagnostics));
    (plan.map(|plan| plan.evaluation), sources.render(&diagnostics.into_sorted()))
}

/// The first five grammars from `seed` on that are accepted with an evaluation that is `wanted`.
fn accepted(
    seed: u64,
    make: fn(u64) -> Grammar,
    wanted: impl Fn(&Evaluation) -> bool,
) -> impl Iterator<Item = Grammar> {
    let suits =
        move |grammar: &Grammar| plan(grammar).0.is_some_and(|evaluation| wanted(&evaluation));
    seeds::many(seed..seed + 1000).map(make).filter(suits).take(5)
}

#[test]
fn a_grammar_is_refused_exactly_if_a_tree_has_a_cycle() {
    let (mut refused, mut accepted) = (0, 0);
    for seed in seeds::many(0..1000) {
        // Most grammars have a cycle, so sixty do not always hold ten without one.
        if refused + accepted >= 60 && refused.min(accepted) >= 10 {
            break;
        }
        let grammar = Grammar::random(seed);
        let mut rng = fastrand::Rng::with_seed(seed);
        let (evaluation, messages) = plan(&grammar);
        let case = format!("seed {seed}:\n{}\n{messages}", grammar.text());
        if evaluation.is_some() {
            accepted += 1;
            assert!(!messages.contains("[cycle]"), "{case}");
            assert!((0..20).all(|_| Forest::default().add(&grammar, &mut rng).is_some()), "{case}");
        } else {
            refused += 1;
            let trees = Drawn::all_in(&messages);
            assert!(!trees.is_empty() && !messages.contains("error:"), "{case}");
            for tree in &trees {
                assert!((0..5000).any(|_| oracle::has_cycle(&grammar, tree, &mut rng)), "{case}");
            }
        }
    }
    assert!(refused >= 10 && accepted >= 10, "{refused} refused, {accepted} accepted");
}

#[test]
fn both_evaluators_give_the_oracles_values_and_run_each_computation_once() {
    let saves = |it: &Evaluation| it.visits.iter().flatten().any(|visit| visit.saves);
    let grammars = Vec::from_iter(
        (accepted(1000, Grammar::random, |it| it.on_demand.is_empty()))
            .chain(accepted(2000, Grammar::random, |it| it.on_demand.is_empty() && saves(it)))
            .chain(accepted(3000, Grammar::crossed, |it| !it.on_demand.is_empty())),
    );
    assert_eq!(grammars.len(), 15, "ordered, with several visits, and not ordered");
    let mut rng = fastrand::Rng::with_seed(seeds::one(7));
    let mut forest = Forest::default();
    for grammar in grammars.iter().cycle().take(20 * grammars.len()) {
        forest.add(grammar, &mut rng).expect("an accepted grammar has no cycle");
    }
    let workspace = Workspace::new();
    workspace.write("random.pleach", specification(&grammars));
    let output = workspace.both(&["run", "random.pleach"], &forest.input);
    assert_eq!(output.status, 0, "{}", output.stderr);
    assert_eq!(output.stdout, format!("{}{} computations\n", forest.output, forest.computations));
}

#[test]
fn trees_and_chains_may_be_very_deep_and_very_long() {
    let workspace = Workspace::new();
    workspace.write(
        "deep.pleach",
        "Program : Item* ;
         Item : @@Nest '(' Item ')' | @@Leaf 'x' ;
         chain seen: u64;
         syn Item.height: u64 = 0;
         inh Item.tallest: u64 = including(Program.tallest);
         syn Program.tallest: u64 = Item.height.iter().copied().max().unwrap_or(0);
         rule Nest { self.height = Item.height + 1; }
         rule Leaf { seen = seen + self.tallest; }
         rule Program { start seen = 0; println!(\"{seen} {constituents(Item).count()}\"); }",
    );
    let input = ["(".repeat(200_000), "x".into(), ")".repeat(200_000), "x".repeat(99_999)].concat();
    let output = workspace.both(&["run", "deep.pleach"], &input);
    assert_eq!(
        (output.stdout.as_str(), output.status),
        ("20000000000 300000\n", 0),
        "{}",
        output.stderr
    );
}
