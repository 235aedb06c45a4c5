//! Unordered groups of seeded random members, against counting.

use fastrand::Rng;
use pleach_framework::Source;
use pleach_spec::interpret::Value;
use pleach_spec::{Diagnostics, Language, Sources, read};
use pleach_tests::seeds;

/// A member that is the letter `letter` with the cardinality `suffix`.
struct Member {
    letter: char,
    suffix: &'static str,
}

impl Member {
    fn allows(&self, count: usize) -> bool {
        match self.suffix {
            "" => count == 1,
            "?" => count <= 1,
            "+" => count >= 1,
            _ => true,
        }
    }
}

/// The letters of a group that `members` allow, then perhaps with one more or one fewer.
fn letters_for(members: &[Member], rng: &mut Rng) -> Vec<char> {
    let mut letters = Vec::new();
    for member in members {
        let counts = std::iter::repeat_with(|| rng.usize(..3));
        let count = counts.into_iter().find(|&count| member.allows(count)).unwrap();
        letters.extend(std::iter::repeat_n(member.letter, count));
    }
    rng.shuffle(&mut letters);
    match rng.u8(..3) {
        0 => letters.insert(rng.usize(..=letters.len()), rng.choice(members).unwrap().letter),
        1 => _ = letters.pop(),
        _ => {}
    }
    letters
}

#[test]
fn an_unordered_group_takes_each_member_as_often_as_it_says() {
    for seed in seeds::many(0..60) {
        let mut rng = Rng::with_seed(seed);
        let members: Vec<Member> = (('a'..='z').take(rng.usize(2..=14)))
            .map(|letter| Member { letter, suffix: ["", "", "?", "?", "*", "+"][rng.usize(..6)] })
            .collect();
        let written =
            members.iter().map(|Member { letter, suffix }| format!("{letter}='{letter}'{suffix}"));
        let (delimiter, separator) = if rng.bool() { ("[',']", ",") } else { ("", "") };
        let parser = ["lr", "glr", "peg"][rng.usize(..3)];
        let group = written.collect::<Vec<_>>().join(" && ");
        let text = format!("parser {parser}; Group : '<' ({group}){delimiter} '>' ;");

        let (mut sources, mut faults) = (Sources::default(), Diagnostics::default());
        let file = sources.add("group.pleach", &text);
        let language = Language::read(file, &read::Options::default(), &mut sources, &mut faults);
        let syntax = language.and_then(|language| language.plan_syntax(&mut faults));
        let syntax = syntax.unwrap_or_else(|| panic!("{text}\n{faults:#?}"));

        for _ in 0..20 {
            let letters = letters_for(&members, &mut rng);
            let count = |member: &Member| letters.iter().filter(|&&it| it == member.letter).count();
            let words: Vec<String> = letters.iter().map(char::to_string).collect();
            let input = format!("<{}>", words.join(separator));
            let parsed = syntax.parse(&Source::new("input", &*input));
            let is_valid = members.iter().all(|member| member.allows(count(member)));
            assert_eq!(parsed.diagnostics.is_empty(), is_valid, "{text} on {input}");
            let Some(root) = parsed.root else {
                assert!(!is_valid && parser == "peg", "no tree: {text} on {input}");
                continue;
            };
            let fields = parsed.tree.values(parsed.tree.node(root).fields);
            for (member, &field) in members.iter().zip(fields) {
                let held = match field {
                    Value::Absent => 0,
                    Value::List(elements) => parsed.tree.values(elements).len(),
                    _ => 1,
                };
                // Even after an error, the tree has what its type promises.
                assert!(member.allows(held), "{text} on {input}");
                assert!(!is_valid || held == count(member), "{text} on {input}");
            }
        }
    }
}
