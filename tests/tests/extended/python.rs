//! The Python example against `ast.parse` of the machine's `python3`.

#[path = "../suite/python/example.rs"]
mod example;

use std::process::Command;

use example::{Python, verdicts};
use pleach_tests::{Workspace, root, seeds};

/// Reads texts, and prints them with the verdict of `ast.parse`: each of them, each without one
/// token, and some modules of the standard library.
const ORACLE: &str = "
import json, pathlib, random, sys, warnings
sys.dont_write_bytecode = True
sys.path.insert(0, sys.argv[1])
from python import deletions, text_of
warnings.simplefilter('ignore')
chance = random.Random(int(sys.argv[2]))
given = [text_of('given', text.encode() + b'\\n') for text in json.load(sys.stdin)]
mutants = [it for text in given if not text.fault for it in deletions(text, 100, chance)]
paths = sorted(pathlib.Path(random.__file__).parent.glob('*.py'))
modules = [text_of(path.name, path.read_bytes()) for path in chance.sample(paths, 30)]
groups = [given, mutants, modules]
json.dump([[(it.content.decode(), not it.fault) for it in group] for group in groups], sys.stdout)
";

#[test]
fn verdicts_agree_with_the_ast_module() {
    let version = Command::new("python3").arg("--version").output();
    if !version.is_ok_and(|version| version.stdout.starts_with(b"Python 3.11.")) {
        return eprintln!("skipped: `python3` is not Python 3.11");
    }
    let texts: Vec<String> = verdicts().into_iter().map(|(text, _)| text).collect();
    let mut oracle = Command::new("python3");
    oracle.args(["-c", ORACLE]).arg(root().join("tests/outside")).arg(seeds::one(1).to_string());
    let answer = Workspace::new().run(&mut oracle, serde_json::to_string(&texts).unwrap());
    assert_eq!(answer.status, 0, "{}", answer.stderr);
    let [given, mutants, modules]: [Vec<(String, bool)>; 3] =
        serde_json::from_str(&answer.stdout).unwrap();

    for ((text, recorded), (_, is_valid)) in verdicts().iter().zip(&given) {
        assert_eq!(recorded, is_valid, "the recorded verdict is wrong: {text}");
    }
    let python = Python::plan();
    let (valid, invalid): (Vec<_>, Vec<_>) = mutants.iter().chain(&modules).partition(|it| it.1);
    for (text, _) in valid {
        assert!(python.accepts(text), "{text}");
    }
    let accepted: Vec<_> = invalid.iter().filter(|it| python.accepts(&it.0)).collect();
    assert!(invalid.len() >= 300, "only {} deletions are invalid", invalid.len());
    assert!(20 * accepted.len() <= invalid.len(), "more than 5% are accepted: {accepted:#?}");
}
