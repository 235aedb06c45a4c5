//! The Python example, planned once for many texts.

use pleach_framework::parse::{self, Builder, Phrase};
use pleach_spec::plan::lr::Packed;
use pleach_spec::{BottomUp, Diagnostics, Engine, Language, Planned, Sources, Syntax, read};

/// The parser of `examples/python`.
pub struct Python {
    syntax: Planned<Syntax>,
    packed: Packed,
}

struct NoTree;

impl Builder for NoTree {
    fn reduce(&mut self, _: u32, _: Phrase<'_>) {}
}

fn engine(syntax: &Syntax) -> &BottomUp {
    let Engine::BottomUp(engine) = &syntax.engine else { panic!("the example is no PEG") };
    engine
}

impl Python {
    /// Plans the parser. The specification must get no message.
    pub fn plan() -> Self {
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let path = pleach_tests::root().join("examples/python/python.pleach");
        let file = sources.load(&path).expect("the example can be read");
        let language =
            Language::read(file, &read::Options::default(), &mut sources, &mut diagnostics);
        let syntax = language.and_then(|language| language.plan_syntax(&mut diagnostics));
        assert_eq!(diagnostics.into_sorted(), []);
        let syntax = syntax.expect("there was no error");
        let packed = Packed::new(&engine(&syntax).bnf, &engine(&syntax).tables);
        Python { syntax, packed }
    }

    /// Whether `text` has no syntax error. No time is spent on repairing one.
    pub fn accepts(&self, text: &str) -> bool {
        let mut tokens = engine(&self.syntax).scanner.refined_tokens(text);
        let outcome = parse::attempt(&self.packed.table(), 0, text, &mut *tokens, &mut NoTree);
        outcome.is_some_and(|outcome| outcome.diagnostics.is_empty())
    }
}

/// The texts of `cases/python/verdicts.txt`, each with whether it is valid.
pub fn verdicts() -> Vec<(String, bool)> {
    let lines = include_str!("../../../cases/python/verdicts.txt").lines();
    let verdicts = lines.filter(|line| !line.is_empty() && !line.starts_with('#'));
    let read =
        |line: &str| (line[4..].replace('⏎', "\n").replace('→', "\t"), line.starts_with("yes"));
    verdicts.map(read).collect()
}
