//! Equivalence against a naive oracle, and the choice of operators.

use std::cell::Cell;

use expect_test::expect;

use super::{Constructor, Operator, Type, Typing};
use crate::names::tests::with_context;
use crate::{Context, Span, basic_type};

const INT: Type = basic_type!("int");
const LONG: Type = basic_type!("long");
const REAL: Type = basic_type!("real");
const BOOL: Type = basic_type!("bool");
const TUPLE: Constructor = Constructor::structural("({parts})");
const RECORD: Constructor = Constructor::distinct("record {parts} end");
const CLASS: Constructor = Constructor::subtype("class");

/// Node 0 is `int` and node 1 a record; each other one is a tuple of the nodes that it lists.
fn graph<'t>(cx: &'t Context<'t>, nodes: &[Vec<usize>]) -> Vec<Type<'t>> {
    let types: &[Cell<Type>] = cx.bump().alloc_slice_fill_default(nodes.len());
    for (index, parts) in nodes.iter().enumerate() {
        let parts = cx.slice(parts.iter().copied());
        let constructor = if index == 1 { RECORD } else { TUPLE };
        let made = constructor.deferred(cx, move || parts.iter().map(|&part| types[part].get()));
        types[index].set(if index == 0 { INT } else { made });
    }
    types.iter().map(Cell::get).collect()
}

/// Starts from "all alike" and strikes out pairs until none is left to strike.
fn greatest_bisimulation(nodes: &[Vec<usize>]) -> Vec<Vec<bool>> {
    let all = 0..nodes.len();
    let alike = |a: usize, b: usize| a == b || (a.min(b) > 1 && nodes[a].len() == nodes[b].len());
    let mut same =
        Vec::from_iter(all.clone().map(|a| Vec::from_iter(all.clone().map(|b| alike(a, b)))));
    let pairs = || all.clone().flat_map(|a| all.clone().map(move |b| (a, b)));
    while let Some((a, b)) = pairs()
        .find(|&(a, b)| same[a][b] && nodes[a].iter().zip(&nodes[b]).any(|(&p, &q)| !same[p][q]))
    {
        same[a][b] = false;
    }
    same
}

#[test]
fn recursive_types_are_equal_if_they_unfold_alike() {
    let mut equal_pairs = 0;
    for seed in crate::seeds::many(0..300) {
        with_context(|cx| {
            let mut rng = fastrand::Rng::with_seed(seed);
            let count = rng.usize(4..12);
            let mut node = |_| Vec::from_iter((0..rng.usize(1..3)).map(|_| rng.usize(..count)));
            let nodes = Vec::from_iter((0..count).map(&mut node));
            let (types, same) = (graph(cx, &nodes), greatest_bisimulation(&nodes));
            for _ in 0..200 {
                let (a, b) = (rng.usize(..count), rng.usize(..count));
                assert_eq!(types[a] == types[b], same[a][b], "seed {seed}: {a} and {b}");
                equal_pairs += usize::from(a != b && same[a][b]);
            }
        });
    }
    assert!(equal_pairs > 100);
}

#[test]
fn deep_and_shared_types_are_compared_and_shown_in_bounds() {
    with_context(|cx| {
        let tower = |base| (0..50_000).fold(base, |ty, _| TUPLE.of(cx, [ty, ty]));
        let (one, other, real, unknown) =
            (tower(INT), tower(INT), tower(REAL), tower(Type::UNKNOWN));
        assert!((0..50_000).all(|_| one == other));
        assert!(one != real && !one.agrees_with(real));
        assert!(one.agrees_with(unknown) && one != unknown);
        assert!(one.to_string().len() < 200);
    });
}

#[test]
fn the_cheapest_operator_is_chosen() {
    const TYPING: Typing = Typing::new().coercions(&[(INT, LONG), (LONG, REAL)]).operators(&[
        Operator::new("+", &[REAL, REAL], REAL),
        Operator::new("+", &[INT, INT], INT),
        Operator::new("^", &[LONG, INT], LONG),
        Operator::new("^", &[INT, LONG], INT),
        Operator::new("==", &[Type::ANY, Type::ANY], BOOL),
    ]);
    with_context(|cx| {
        let animal = CLASS.of(cx, Type::NONE).named(cx, "Animal");
        let cat = CLASS.of(cx, [animal]).named(cx, "Cat");
        let cases = [
            (INT, "+", INT),
            (INT, "+", LONG),
            (INT, "+", BOOL),
            (Type::UNKNOWN, "+", INT),
            (Type::UNKNOWN, "+", REAL),
            (INT, "^", INT),
            (INT, "==", REAL),
            (cat, "==", animal),
            (cat, "==", INT),
        ];
        let lines = cases.map(|(left, symbol, right)| {
            let op = TYPING.resolve(cx, Span::default(), symbol, &[left, right]);
            match cx.finish(false).diagnostics.first() {
                Some(error) => format!("{}\n", error.message),
                None => format!("{} {symbol} {}: {}\n", op.operand(0), op.operand(1), op.result()),
            }
        });
        expect![[r#"
            int + int: int
            real + real: real
            `+` cannot be applied to `int` and `bool`
            {unknown} + {unknown}: {unknown}
            real + real: real
            `^` is ambiguous for `int` and `int`
            real == real: bool
            Animal == Animal: bool
            `==` cannot be applied to `Cat` and `int`
        "#]]
        .assert_eq(&lines.concat());
    });
}
