//! Damaged FunnelWeb, OIL and C get messages with positions, or else a plan. Nothing panics or hangs.

use std::path::Path;

use fastrand::Rng;
use pleach_spec::plan::visits::Strategy;
use pleach_spec::{Diagnostics, Language, Sources, read};
use pleach_tests::seeds;

/// Each with a blank between all tokens.
const WEB: &str = "@p typesetter = none \n@A@<Title@> prose @{ quoted @} @/ é @/ @@ @! comment \n\
    @O@<a.con@> == @{ @<Rule@>@( A @, @\" 'a' B @\" @) @#B @} \n\
    @$@<Rule@>@(@2@)@M += @{ @1 : @2 . @+ @} @$@#B@Z @{@-\n @<Rule@>@( B @, @^D(039)b' @) @} \n\
    @=~ ~N~<a.h~> ~{ \n#define F( x ) ( ( x ) > 1 ? n ++ : - ( int ) 2.5 ) \n typedef int T ; \
    int n = 1 , m ; extern T g ( char * s , int ) ; ~} ~=@ \n\
    @O@<a.head@> @{ \n#include \"a.h\" \n @} \
    @O@<a.lido@> @{ RULE : B ::= 'b' COMPUTE F ( F ( m ) ) ; END ; @}";
const OIL: &str = "SET S = [ a , b ] ; SET T = S * ( S + [ c ] ) - [ a ] ; \
    OPER f , g ( S , T ) : S COST 2 ; h ( ) : a ; COERCION ( a ) : b ; k ( T ) : c ; \
    CLASS list ( e ) BEGIN OPER first ( list ) : e ; COERCION ( c ) : list ; END ; \
    INDICATION i : f , first ; j : k ;";

/// The messages about `text` as the file `name`; none if it is accepted.
fn refusal(name: &str, text: &str) -> Option<String> {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let path = Path::new("absent").join(name);
    sources.overlay(&path, text);
    let file = sources.load(&path).unwrap();
    let language = Language::read(file, &read::Options::default(), &mut sources, &mut diagnostics);
    let plan = language.and_then(|it| it.plan(Strategy::default(), &mut diagnostics));
    assert_eq!(plan.is_none(), diagnostics.has_errors(), "{text}");
    let diagnostics = diagnostics.into_sorted();
    let shown = sources.render(&diagnostics);
    assert_eq!(shown.matches("--> absent").count(), diagnostics.len(), "{text}\n{shown}");
    plan.is_none().then_some(shown)
}

fn damage(text: &str, random: &mut Rng) -> String {
    let mut words = Vec::from_iter(text.split(' '));
    for _ in 0..random.u8(1..4) {
        let (place, other) = (random.usize(..words.len()), words[random.usize(..words.len())]);
        match random.u8(..4) {
            0 => drop(words.remove(place)),
            1 => words.insert(place, other),
            2 => words[place] = other,
            _ => words[place] = other.get(..random.usize(..=other.len())).unwrap_or_default(),
        }
    }
    // Without some of the blanks, new sequences form where words meet.
    words.into_iter().flat_map(|word| [word, if random.u8(..40) == 0 { "" } else { " " }]).collect()
}

#[test]
fn damaged_files_never_panic() {
    for (name, text) in [("a.fw", WEB), ("a.oil", OIL)] {
        assert_eq!(refusal(name, text), None);
        let is_refused =
            |seed: &u64| refusal(name, &damage(text, &mut Rng::with_seed(*seed))).is_some();
        let refused = seeds::many(0..400).filter(is_refused).count();
        assert!((100..400).contains(&refused), "{name}: {refused} of 400 were refused");
    }
}

#[test]
fn what_would_explode_is_refused() {
    let doubling = |body: &dyn Fn(usize) -> String| (0..60).map(body).collect::<String>();
    let web = doubling(&|n| format!("@$@<{n}@>@M@{{@<{0}@>@<{0}@>@}}", n + 1));
    let deep: String = (0..500).map(|n| format!("@$@<{n}@>@{{@<{}@>@}}", n + 1)).collect();
    let sets = doubling(&|n| format!("SET S{n} = [a, b];"));
    let operands = doubling(&|n| format!("S{n}, "));
    let uses = format!("{}1{}", "F(".repeat(60), ")".repeat(60));
    let cases = [
        ("a.fw", format!("@O@<a.con@>@{{@<0@>@}}{web}@$@<60@>@M@{{@}}"), "too much text"),
        ("a.fw", format!("@O@<a.con@>@{{@<0@>@}}{deep}@$@<500@>@{{@}}"), "levels deep"),
        ("a.fw", format!("@O@<a.con@>@{{{}", "@<a@>@(".repeat(100_000)), "levels deep"),
        ("a.oil", format!("{sets} OPER f ({operands} a): a;"), "more than 100000 operators"),
        ("a.oil", format!("SET S = {}", "(".repeat(100_000)), "levels deep"),
        (
            "a.fw",
            format!(
                "@O@<a.h@>@{{\n#define F(x) x + x\n@}}@O@<a.lido@>@{{RULE: A ::= COMPUTE {uses}; END;@}}"
            ),
            "yields too much",
        ),
    ];
    for (name, text, reason) in cases {
        let shown = refusal(name, &text).unwrap_or_default();
        assert!(shown.contains(reason), "{reason}: {}", shown.lines().next().unwrap_or("accepted"));
    }
}
