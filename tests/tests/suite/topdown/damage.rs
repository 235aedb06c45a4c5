//! A damaged grammar gets messages, or else a parser that runs and is generated.

use fastrand::Rng;
use pleach_framework::Source;
use pleach_spec::plan::visits::Strategy;
use pleach_spec::{Diagnostics, Sources, interpret, read};
use pleach_tests::seeds;

/// Each with a blank between all tokens, and with a text that it matches.
const GRAMMARS: [(&str, &str, &str); 4] = [
    (
        "a.tinman",
        r"! a := # ( b .. ',' ) <eof> ; b := { B : '-' <! c !> '(' a ')' } | d [1..2] ;
        ? c := ( 'a' .. 'z' \ 'q' ) + > [01] < ; d := < ]x[ > ~ @'é' !> b ? ; # := '%' * ;",
        "-a,9",
    ),
    (
        "a.peg",
        "class = \"A\" ; <u8> $a ( x = b \",\" / \"-\"i y = < c + > ) * ! . \n: x\n
        <> b & c c ( \"+\" c / ~ c ) ? <void> c [a-z] / \"(\" b \")\" / ~ d c <> d \" \" +",
        "a+b,-c",
    ),
    (
        "a.pleach",
        "parser peg ; token N = /[a-z]+/ ; skip / / ; A : ( B ) * [ ',' ] ; map C = B D ;
        B : @@Add l = B '+' @m D | D ; D : ! 'if' N | & '(' '(' B ')' | 'if' ( : E : N {1,2} ) ;",
        "a + (b), if c",
    ),
    (
        "a.sid",
        r#"%types% T ; B ; %terminals% n : () -> (:T) ; "+" ; ! e ; %productions%
        <p> : (:T &) -> (:B) ; <i> : () -> (:T) ; s : () -> (v : T) [ g : T = <i> ;
        t : () -> (w : T) = { w = n ; || a = t ; "+" ; { ? = <p> (&g) ; w = a ; || w = n ; } ; } ;
        ] = { v = t ; || n2 = n ; ( v , ! ) = ( g , n2 ) ; ! = n ; ## v = <i> ; } ; %entry% s ;"#,
        "n + n",
    ),
];

/// Whether there is a parser and it takes `input`; nothing if the grammar is refused.
fn try_out(name: &str, text: &str, input: &str) -> Option<bool> {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add(name, text);
    let spec = read::read(file, &read::Options::default(), &mut sources, &mut diagnostics);
    let plan =
        spec.as_ref().and_then(|it| pleach_spec::plan(it, Strategy::default(), &mut diagnostics));
    assert_eq!(plan.is_none(), diagnostics.has_errors(), "{text}");
    sources.render(&diagnostics.into_sorted());
    let (spec, plan) = spec.zip(plan)?;
    pleach_codegen::generate(&spec, &plan);
    let parsed = interpret::parse(&spec, &plan.syntax, &Source::new("input", input));
    assert_eq!(parsed.root.is_some(), parsed.diagnostics.is_empty(), "{text}");
    Some(parsed.root.is_some())
}

#[test]
fn damaged_grammars_never_panic() {
    let mut accepted = 0;
    for (name, grammar, input) in GRAMMARS {
        assert_eq!(try_out(name, grammar, input), Some(true), "{name}");
        for seed in seeds::many(0..300) {
            let mut rng = Rng::with_seed(seed);
            let mut words = Vec::from_iter(grammar.split(' ').filter(|word| !word.is_empty()));
            for _ in 0..rng.u8(1..3) {
                let (place, other) = (rng.usize(..words.len()), words[rng.usize(..words.len())]);
                match rng.u8(..4) {
                    0 => drop(words.remove(place)),
                    1 => words.insert(place, other),
                    2 => words[place] = other,
                    _ => words[place] = other.get(..other.len() / 2).unwrap_or_default(),
                }
            }
            let text = words.join(" ");
            let outcome = std::panic::catch_unwind(|| try_out(name, &text, input));
            accepted += usize::from(outcome.unwrap_or_else(|_| panic!("{text}")).is_some());
        }
    }
    assert!(accepted > 50, "only {accepted} grammars were accepted");
}
