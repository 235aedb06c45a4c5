//! Contextual keywords in random grammars: `b` may stand for `a`. The oracle tries every way to
//! read the keywords of an input.

use fastrand::Rng;
use pleach_framework::Source;
use pleach_spec::interpret::{NodeId, Parsed, Value};
use pleach_spec::{Diagnostics, Language, Sources, Syntax, read};
use pleach_tests::seeds;

use super::canonical::Canonical;
use super::grammar::Grammar;
use super::{earley, sentence};

/// Each text that `input` can be, with any of its `b` read as `a`.
fn readings(input: &str) -> Vec<String> {
    input.chars().fold(vec![String::new()], |starts, letter| {
        let letters = if letter == 'b' { vec!['b', 'a'] } else { vec![letter] };
        starts
            .iter()
            .flat_map(|start| letters.iter().map(move |it| format!("{start}{it}")))
            .collect()
    })
}

fn reductions(syntax: &Syntax, parsed: &Parsed, id: NodeId) -> Vec<usize> {
    let node = parsed.tree.node(id);
    let children = parsed.tree.values(node.fields).iter().flat_map(|value| match *value {
        Value::Node(child) => reductions(syntax, parsed, child),
        _ => Vec::new(),
    });
    children.chain([syntax.tree.productions[node.production].name[1..].parse().unwrap()]).collect()
}

#[test]
fn the_reading_with_the_most_keywords_wins() {
    let mut rng = Rng::with_seed(seeds::one(23));
    let (mut grammars, mut renamed) = (0, 0);
    while grammars < 150 {
        let grammar = Grammar::random(&mut rng);
        let rules = grammar.text().replace("'a'", "A");
        if !rules.contains("'b'") || !rules.contains('A') || Canonical::new(&grammar).is_none() {
            continue;
        }
        let text = format!("{rules}token A = /[ab]/; contextual A: 'b';");
        let (mut sources, mut faults) = (Sources::default(), Diagnostics::default());
        let file = sources.add("test.pleach", &text);
        let language = Language::read(file, &read::Options::default(), &mut sources, &mut faults);
        let syntax = language.and_then(|language| language.plan_syntax(&mut faults));
        // The grammar has no conflict, and the declaration adds none.
        let syntax = syntax.unwrap_or_else(|| panic!("{text}\n{faults:#?}"));
        grammars += 1;
        for input in grammar.inputs(&mut rng) {
            let input: String =
                input.chars().map(|it| if it == 'a' && rng.bool() { 'b' } else { it }).collect();
            let mut valid = readings(&input);
            valid.retain(|reading| earley::first_error(&grammar, reading).is_none());
            let most = valid.iter().map(|reading| reading.matches('b').count()).max();
            valid.retain(|reading| Some(reading.matches('b').count()) == most);

            let parsed = syntax.parse(&Source::new("input", &*input));
            let case = format!("{text}\non {input:?}: {:?}", parsed.diagnostics);
            let first_error = parsed.diagnostics.first().map(|error| error.message.as_str());
            match &valid[..] {
                [] => assert!(first_error.is_some(), "{case}"),
                [only] => {
                    let order = reductions(&syntax, &parsed, parsed.root.unwrap());
                    assert_eq!((first_error, &sentence(&grammar, &order)), (None, only), "{case}");
                    renamed += usize::from(*only != input);
                }
                _ => assert!(first_error.is_some_and(|it| it.starts_with("ambiguous")), "{case}"),
            }
        }
    }
    assert!(renamed >= 50, "only {renamed} inputs had a keyword as a name");
}
