//! Random graphs, against an oracle that runs the instructions along every path.

use std::collections::BTreeSet;

use super::{Access, Flow, Graph, Label, check_assignments};
use crate::Span;
use crate::names::tests::with_context;

const LABELS: usize = 5;
/// More than spread together in one word.
const VARIABLES: u32 = 70;

#[derive(Clone, Copy, PartialEq)]
enum Operation {
    Label(usize),
    Jump(usize),
    Branch(usize),
    Return,
    Declare(u32),
    Write(u32),
    Read(u32),
}

fn random_program(random: &mut fastrand::Rng) -> Vec<Operation> {
    let mut program = Vec::from_iter((0..LABELS).map(Operation::Label));
    for variable in 0..VARIABLES {
        program
            .extend([Operation::Declare, Operation::Write, Operation::Read].map(|it| it(variable)));
    }
    program.extend((0..8).map(|_| Operation::Branch(random.usize(..LABELS))));
    program.extend([Operation::Jump(random.usize(..LABELS)), Operation::Return]);
    random.shuffle(&mut program);
    program
}

/// The operations that can run after the one at `start`, if control does not get past a `barrier`.
fn run(
    program: &[Operation],
    start: usize,
    barrier: impl Fn(Operation) -> bool,
) -> BTreeSet<usize> {
    let place = |label| program.iter().position(|&it| it == Operation::Label(label)).unwrap();
    let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(at) = pending.pop() {
        if at < program.len() && reached.insert(at) && !barrier(program[at]) {
            match program[at] {
                Operation::Jump(label) => pending.push(place(label)),
                Operation::Branch(label) => pending.extend([place(label), at + 1]),
                Operation::Return => {}
                _ => pending.push(at + 1),
            }
        }
    }
    reached
}

#[test]
fn the_analyses_agree_with_running_every_path() {
    let mut faults = 0;
    for seed in crate::seeds::many(0..40) {
        let program = random_program(&mut fastrand::Rng::with_seed(seed));
        let reachable = run(&program, 0, |_| false);
        with_context(|cx| {
            let labels = [(); LABELS].map(|()| Label::new(cx));
            let (mut flow, mut points, mut accesses) = (Flow::new(cx), Vec::new(), Vec::new());
            for (at, &operation) in (0..).zip(&program) {
                flow = match operation {
                    Operation::Label(label) => flow.label(labels[label]),
                    Operation::Jump(label) => flow.jump(labels[label]),
                    Operation::Branch(label) => flow.branch(labels[label]),
                    Operation::Return => flow.exit(),
                    _ => flow.step(),
                };
                points.push(flow);
                accesses.extend(match operation {
                    Operation::Declare(it) => Some(Access::declaration(flow, Span::at(it))),
                    Operation::Write(it) => Some(Access::write(flow, Span::at(it))),
                    Operation::Read(it) => {
                        Some(Access::read(flow, Span::at(it), cx.intern("x"), Span::at(at)))
                    }
                    _ => None,
                });
            }
            let graph = Graph::new(cx, flow);
            check_assignments(cx, graph, accesses);
            let reported = cx.finish(false).diagnostics;
            let events = || points.iter().copied().zip(program.iter().copied());
            let join = |all: &mut u128, more: &u128| *all |= more;
            let declare = |unassigned: &mut u128, operation: &Operation| match operation {
                Operation::Declare(variable) => *unassigned |= 1 << variable,
                Operation::Write(variable) => *unassigned &= !(1 << variable),
                _ => {}
            };
            let need = |live: &mut u128, operation: &Operation| match operation {
                Operation::Read(variable) => *live |= 1 << variable,
                Operation::Write(variable) => *live &= !(1 << variable),
                _ => {}
            };
            let unassigned = graph.forward(0, events(), declare, join);
            let live = graph.backward(0, events(), need, join);

            for (at, &operation) in program.iter().enumerate() {
                let Operation::Read(variable) = operation else { continue };
                let declared =
                    program.iter().position(|&it| it == Operation::Declare(variable)).unwrap();
                let is_needed =
                    run(&program, declared, |it| it == Operation::Write(variable)).contains(&at);
                let is_faulty = is_needed && reachable.contains(&declared);
                let has = |set: Option<&u128>| set.is_some_and(|set| set >> variable & 1 == 1);
                assert_eq!(graph.is_reachable(points[at]), reachable.contains(&at), "seed {seed}");
                assert_eq!(
                    reported.iter().any(|it| it.span.start as usize == at),
                    is_faulty,
                    "seed {seed}"
                );
                assert_eq!(has(unassigned.before(points[at])), is_faulty, "seed {seed}");
                assert_eq!(has(live.after(points[declared])), is_needed, "seed {seed}");
                faults += usize::from(is_faulty);
            }
        });
    }
    assert!(faults > 50);
}
