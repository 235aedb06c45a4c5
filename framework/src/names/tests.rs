//! Environments against a naive oracle, and their cost in memory, which shows the work done.

use super::{Binding, Entry, Env, Index};
use crate::{Bump, Context, Interner, Source, Span, Symbol};

/// Runs `test` in the context of an empty text.
pub(crate) fn with_context(test: impl for<'t> FnOnce(&'t Context<'t>)) {
    let (source, bump) = (Source::new("test", ""), Bump::new());
    test(&Context::new(&source, &bump, Interner::default(), Vec::new(), Vec::new()));
}

fn symbols<'t>(cx: &'t Context<'t>, count: usize) -> Vec<Symbol<'t>> {
    (0..count).map(|number| cx.intern(&format!("name{number}"))).collect()
}

/// A list of scopes, innermost last, copied at every step.
#[derive(Clone)]
struct Naive<'t>(Vec<NaiveScope<'t>>);

#[derive(Clone, Default)]
struct NaiveScope<'t> {
    own: Vec<(Symbol<'t>, usize)>,
    opened: Vec<Vec<(Symbol<'t>, usize)>>,
}

fn latest<'t>(definitions: &[(Symbol<'t>, usize)], name: Symbol<'t>) -> Option<usize> {
    definitions.iter().rfind(|entry| entry.0 == name).map(|entry| entry.1)
}

impl<'t> Naive<'t> {
    fn innermost(&mut self) -> &mut NaiveScope<'t> {
        self.0.last_mut().unwrap()
    }

    fn definitions(&self) -> Vec<(Symbol<'t>, usize)> {
        self.0.iter().flat_map(|scope| scope.own.clone()).collect()
    }

    fn lookup(&self, name: Symbol<'t>) -> Option<usize> {
        self.0.iter().rev().find_map(|scope| {
            let imported = || scope.opened.iter().rev().find_map(|other| latest(other, name));
            latest(&scope.own, name).or_else(imported)
        })
    }
}

#[test]
fn any_order_of_steps_agrees_with_a_list_of_scopes() {
    for seed in crate::seeds::many(0..60) {
        with_context(|cx| {
            let mut rng = fastrand::Rng::with_seed(seed);
            let names = symbols(cx, [3, 20, 700][seed as usize % 3]);
            let jumps = [0, 2, 10, 60][seed as usize % 4];
            let mut versions = vec![(Env::new(cx), Naive(vec![NaiveScope::default()]))];
            let mut at = 0;
            for step in 0..500 {
                if rng.u8(..100) < jumps {
                    at = rng.usize(..versions.len());
                }
                let (mut env, mut naive) = versions[at].clone();
                let name = names[rng.usize(..names.len())];
                let (other, naive_other) = &versions[rng.usize(..versions.len())];
                match rng.u8(..40) {
                    0..=4 => {
                        env = env.nested();
                        naive.0.push(NaiveScope::default());
                    }
                    5 => {
                        let other = *other;
                        env = env.open(move || Some(other));
                        naive.innermost().opened.push(naive_other.definitions());
                    }
                    6 if jumps > 0 => assert_eq!(other.lookup(name), naive_other.lookup(name)),
                    _ => {
                        env = env.define(name, step);
                        naive.innermost().own.push((name, step));
                    }
                }
                for _ in 0..4 {
                    let name = names[rng.usize(..names.len())];
                    assert_eq!(env.lookup(name), naive.lookup(name), "seed {seed}, step {step}");
                    assert_eq!(env.lookup_local(name), latest(&naive.innermost().own, name));
                }
                assert_eq!(env.locals(cx), naive.innermost().own);
                at = versions.len();
                versions.push((env, naive));
            }
        });
    }
}

#[test]
fn a_large_scope_answers_for_all_its_versions_in_any_order() {
    with_context(|cx| {
        let names = symbols(cx, 100_000);
        let mut versions = vec![Env::new(cx)];
        for (index, &name) in names.iter().enumerate() {
            versions.push(versions[index].define(name, index));
        }
        let mut rng = fastrand::Rng::with_seed(crate::seeds::one(1));
        for _ in 0..100_000 {
            let (version, name) = (rng.usize(..versions.len()), rng.usize(..names.len()));
            assert_eq!(versions[version].lookup(names[name]), (name < version).then_some(name));
        }
        assert!(cx.bump().allocated_bytes() < 500 * names.len());
    });
}

#[test]
fn deep_scopes_answer_from_both_ends_in_turn() {
    with_context(|cx| {
        let names = symbols(cx, 50_001);
        let mut scopes = vec![Env::new(cx)];
        for depth in 0..50_000 {
            scopes.push(
                scopes[depth].nested().define(names[depth], depth).define(names[50_000], depth),
            );
        }
        for depth in 1..50_000 {
            assert_eq!(scopes[50_000].lookup(names[depth]), Some(depth));
            assert_eq!(scopes[depth].lookup(names[50_000]), Some(depth - 1));
            assert_eq!(scopes[depth].lookup_local(names[depth]), None);
        }
    });
}

#[test]
fn the_first_base_wins() {
    with_context(|cx| {
        let [a, b, c] = ["a", "b", "c"].map(|text| cx.intern(text));
        let first = Env::new(cx).define(a, 1).define(b, 2);
        let second = Env::new(cx).define(b, 3).define(c, 4).define(c, 5);
        let all = Env::inherit(cx, [first, second]);
        assert_eq!([a, b, c].map(|name| all.lookup(name)), [Some(1), Some(2), Some(5)]);
        assert_eq!(first.lookup(c), None);
    });
}

#[test]
fn suggestions_are_close_and_near() {
    with_context(|cx| {
        let names = ["counter", "Total", "x", "center"];
        let env = names.iter().fold(Env::new(cx), |env, name| env.define(cx.intern(name), ()));
        let similar = |name| env.similar(cx, cx.intern(name)).map(Symbol::as_str);
        assert_eq!(similar("countre"), Some("counter"));
        assert_eq!(similar("cunter"), Some("center"));
        assert_eq!(similar("TOTAL"), Some("Total"));
        assert_eq!(similar("y"), None);
    });
}

#[test]
fn suggestions_shrink_to_the_nearest_names_when_there_are_many_errors() {
    with_context(|cx| {
        let first = Env::new(cx).define(cx.intern("far_away_from_here"), ());
        let env = symbols(cx, 100_000).into_iter().fold(first, |env, name| env.define(name, ()));
        let env = env.define(cx.intern("very_near_to_here"), ());
        let similar = |name| env.similar(cx, cx.intern(name)).map(Symbol::as_str);
        let found = (0..1_000).filter(|_| similar("far_away_form_here").is_some()).count();
        assert!((10..100).contains(&found), "{found}");
        assert_eq!(similar("very_near_to_hear"), Some("very_near_to_here"));
    });
}

#[test]
fn nothing_is_indexed_unless_asked_for() {
    with_context(|cx| {
        let name = cx.intern("x");
        let env = Env::new(cx).declare(cx, Entry::new(name, Span::new(0, 1), 7, false));
        assert_eq!(env.resolve(cx, name, Span::new(4, 5)).and_then(Binding::def), Some(7));
        assert_eq!(Index::of(cx).name_at(0), None);
    });
}

#[test]
fn the_index_links_definitions_uses_and_echoes() {
    with_context(|cx| {
        cx.start_indexing();
        let [def, usage, end, builtin] = [0, 10, 20, 30].map(|start| Span::new(start, start + 3));
        let name = cx.intern("one");
        let env = Env::predefined(cx, &["two"]).nested();
        let env = env.declare(cx, Entry::new(name, def, (), false));
        env.resolve(cx, name, usage);
        env.resolve(cx, cx.intern("two"), builtin);
        super::echo(cx, (name, end), (name, def));
        crate::types::describe(cx, def, name, crate::basic_type!("int"), false);
        let index = Index::of(cx);
        assert_eq!(
            [9, 10, 13, 14].map(|at| index.definition(at)),
            [None, Some(def), Some(def), None]
        );
        assert_eq!(index.occurrences(21), [def, usage, end]);
        assert_eq!(index.description(11).as_deref(), Some("one: int"));
        assert_eq!(index.occurrences(31), []);
    });
}
