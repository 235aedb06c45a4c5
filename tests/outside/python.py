"""Python's standard library: examples/python against `ast.parse`.

FOLDER is the library of the Python 3.11 that runs this script, such as /usr/lib/python3.11.
Each file must get the verdict that `ast.parse` gives it. Then tokens are deleted, one at a time, and
at least 95% of the texts that `ast.parse` refuses must be refused. The options are how many tokens
of each file are deleted (3), and the seed that picks them (0).

One optimised program judges all texts. `pleach parse` judges a sample too, and its trees must have
as many nodes of each kind as those of `ast`.
"""

import ast
import io
import json
import os
import random
import subprocess
import sys
import tempfile
import tokenize
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT: Path = Path(__file__).resolve().parents[2]
SPECIFICATION: Path = ROOT / "examples/python/python.pleach"
LEAST_REFUSED: float = 0.95
SAMPLED_FILES: int = 12

# The nodes that both trees have alike. Others differ on purpose: `elif` is no `If` in the example.
COMPARED: frozenset[str] = frozenset(
    """Assign AnnAssign AugAssign Delete Return Raise Assert Import ImportFrom Global Nonlocal Pass
    Break Continue FunctionDef ClassDef While For With Try Match Lambda IfExp NamedExpr Yield
    YieldFrom Await Compare BinOp UnaryOp Call Attribute Subscript Slice Starred List Tuple Set Dict
    ListComp SetComp DictComp GeneratorExp MatchSequence MatchMapping MatchClass MatchOr""".split()
)

MANIFEST: str = """[package]
name = "judge"
edition = "2024"

[dependencies]
pleach-framework = {{ path = {framework} }}

[profile.release]
opt-level = 1

[workspace]
"""

# Reads texts, each after a line with its length, and prints the first error of each, or nothing.
JUDGE: str = """mod generated;

use std::io::{BufRead, Read};

fn main() {
    let mut input = std::io::stdin().lock();
    while let Some(length) = (&mut input).lines().next() {
        let mut bytes = vec![0; length.unwrap().parse().unwrap()];
        input.read_exact(&mut bytes).unwrap();
        let source = pleach_framework::Source::decode("input", bytes);
        let diagnostics = generated::translate(&source).diagnostics;
        match diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
            Some(error) => println!("{}: {:?}", source.position(error.span.start), error.message),
            None => println!(),
        }
    }
}
"""


@dataclass
class Text:
    """An input, and why `ast.parse` refuses it, if it does."""

    name: str
    content: bytes
    fault: str | None


def text_of(name: str, content: bytes) -> Text:
    try:
        ast.parse(content)
    except (SyntaxError, ValueError) as error:
        return Text(name, content, getattr(error, "msg", str(error)))
    return Text(name, content, None)


def deletions(text: Text, count: int, chance: random.Random) -> Iterator[Text]:
    """`text` without one token, for `count` tokens. Line ends and indentation are tokens too."""
    encoding, _ = tokenize.detect_encoding(io.BytesIO(text.content).readline)
    lines = io.StringIO(text.content.decode(encoding), newline=None).readlines()
    tokens = [
        token
        for token in tokenize.generate_tokens(iter(lines).__next__)
        if token.string and token.type not in (tokenize.COMMENT, tokenize.NL)
    ]
    for token in chance.sample(tokens, min(count, len(tokens))):
        (first, start), (last, end) = token.start, token.end
        rest = [*lines[: first - 1], lines[first - 1][:start], lines[last - 1][end:], *lines[last:]]
        name = f"{text.name}:{first}:{start + 1} without {token.string[:20]!r}"
        yield text_of(name, "".join(rest).encode(encoding))


def build_judge(pleach: Path, folder: Path) -> Path:
    """Builds the program that judges many texts."""
    (folder / "src").mkdir()
    (folder / "src/main.rs").write_text(JUDGE)
    framework = json.dumps(str(ROOT / "framework"))
    (folder / "Cargo.toml").write_text(MANIFEST.format(framework=framework))
    (folder / "Cargo.lock").write_bytes((ROOT / "Cargo.lock").read_bytes())
    subprocess.run([pleach, "generate", SPECIFICATION, "-o", folder / "src/generated"], check=True)
    target = ROOT / "target/outside"
    build = ["cargo", "build", "--quiet", "--release", "--target-dir", str(target)]
    subprocess.run(build, cwd=folder, check=True, env={**os.environ, "RUSTFLAGS": "-Awarnings"})
    return target / "release/judge"


def verdicts(judge: Path, texts: list[Text]) -> list[str]:
    """The first error in each text, or an empty string."""
    request = b"".join(b"%d\n%b" % (len(text.content), text.content) for text in texts)
    answer = subprocess.run([judge], input=request, stdout=subprocess.PIPE, check=True)
    return answer.stdout.decode().split("\n")[:-1]


def nodes_of_ast(node: ast.AST) -> Iterator[str]:
    yield type(node).__name__.removeprefix("Async").replace("TryStar", "Try")
    # An f-string is one token.
    if not isinstance(node, ast.JoinedStr):
        for child in ast.iter_child_nodes(node):
            yield from nodes_of_ast(child)


def differences_of_parse(pleach: Path, text: Text, is_refused: bool) -> list[str]:
    """How `pleach parse` differs from the judge's verdict, and its tree from that of `ast`."""
    command = [pleach, "parse", "--json", SPECIFICATION]
    parsed = subprocess.run(command, input=text.content, capture_output=True)
    if parsed.returncode != int(is_refused):
        return [f"{text.name}: `pleach parse` ends with status {parsed.returncode}"]
    if is_refused or text.fault:
        return []
    own: Counter[str] = Counter()
    json.loads(parsed.stdout, object_hook=lambda node: own.update([node.get("production")]))
    theirs = Counter(nodes_of_ast(ast.parse(text.content)))
    differing = sorted(kind for kind in COMPARED if own[kind] != theirs[kind])
    return [f"{text.name}: {own[kind]} of {kind}, not {theirs[kind]}" for kind in differing]


def run(pleach: Path, folder: Path, options: list[str]) -> bool:
    if sys.version_info[:2] != (3, 11):
        print("error: the oracle is the `ast` module of Python 3.11", file=sys.stderr)
        return False
    count, seed = map(int, [*options, *["3", "0"][len(options) :]])
    chance = random.Random(seed)
    warnings.simplefilter("ignore")
    paths = [path.relative_to(folder) for path in sorted(folder.rglob("*.py"))]
    paths = [path for path in paths if "site-packages" not in path.parts]
    files = [text_of(str(path), (folder / path).read_bytes()) for path in paths]
    valid = [file for file in files if file.fault is None]
    mutants = [mutant for file in valid for mutant in deletions(file, count, chance)]
    texts = files + mutants
    with tempfile.TemporaryDirectory() as scratch:
        errors = verdicts(build_judge(pleach, Path(scratch)), texts)
    judged = list(zip(texts, errors, strict=True))

    failures = [f"{text.name}: {error}" for text, error in judged if error and not text.fault]
    for text, error in judged:
        if text.fault and not error:
            print(f"accepted, but `ast.parse` says {text.fault!r}: {text.name}")
    of_files, of_mutants = judged[: len(files)], judged[len(files) :]
    for group in (of_files, of_mutants):
        for text, error in chance.sample(group, min(SAMPLED_FILES, len(group))):
            failures += differences_of_parse(pleach, text, bool(error))
    for failure in failures:
        print(f"FAILED {failure}")

    accepted = sum(1 for text, error in of_files if not text.fault and not error)
    print(f"{accepted} of the {len(valid)} files that `ast.parse` accepts are accepted")
    still_valid = [error for text, error in of_mutants if not text.fault]
    print(f"{still_valid.count('')} of the {len(still_valid)} deletions that it accepts are accepted")
    invalid = [error for text, error in of_mutants if text.fault]
    refused = len(invalid) - invalid.count("")
    print(f"{refused} of the {len(invalid)} deletions that it refuses are refused")
    return bool(valid) and not failures and refused >= LEAST_REFUSED * len(invalid)
