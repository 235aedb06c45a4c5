//! The compiler for Protocol Buffers, against recorded verdicts and against protoc itself.

use std::fs;
use std::process::Command;
use std::sync::LazyLock;

use fastrand::Rng;
use pleach_tests::{Workspace, root, seeds};

const MUTANTS: u64 = 600;
/// Of so many mutants, the two compilers may judge one differently.
const MUTANTS_PER_DISAGREEMENT: usize = 100;

static COMPILER: LazyLock<Workspace> = LazyLock::new(|| built("protobuf"));

/// A folder in which `host` is the program for one of the example's specifications.
fn built(name: &str) -> Workspace {
    let workspace = Workspace::new();
    let spec = root().join(format!("examples/protobuf/{name}.pleach"));
    workspace.write("main.rs", "fn main() -> std::process::ExitCode { generated::PROGRAM.main() }");
    let compiled = workspace.compile_host(&spec.to_string_lossy(), "main.rs", &[]);
    assert_eq!(compiled.status, 0, "{}", compiled.stderr);
    workspace
}

struct Case {
    /// The `syntax` line, and what else the row's first word stands for.
    heading: String,
    body: String,
    is_accepted: bool,
}

fn cases() -> Vec<Case> {
    let table = fs::read_to_string(root().join("tests/cases/protobuf/verdicts.txt")).unwrap();
    let rows = table.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let case = |row: &str| {
        let mut words = row.splitn(3, ' ');
        let (form, verdict) = (words.next().unwrap(), words.next().unwrap());
        let mut heading = String::new();
        if form != "-" {
            heading += &format!("syntax = \"proto{}\";\n", &form[..1]);
        }
        if form.ends_with('+') {
            heading += "package my; import \"custom.proto\";\n";
        }
        let body = words.next().unwrap_or_default().replace('⏎', "\n") + "\n";
        Case { heading, body, is_accepted: verdict == "accepts" }
    };
    rows.map(case).collect()
}

/// Runs `program` on `case.proto`, where the files that the cases import can be found.
fn on_case(workspace: &Workspace, mut program: Command, options: &[&str]) -> std::process::Output {
    program.current_dir(workspace.path()).args(["-I.", "-I"]);
    program.arg(root().join("tests/cases/protobuf/imports")).args(options).arg("case.proto");
    program.output().expect("the compiler starts")
}

/// What a [`built`] program prints for `text`, or its messages.
fn run(built: &Workspace, workspace: &Workspace, text: &str) -> Result<Vec<u8>, String> {
    workspace.write("case.proto", text);
    let output = on_case(workspace, Command::new(built.path().join("host")), &[]);
    let messages = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(!messages.contains("panic"), "{text}\n{messages}");
    match output.status.code() {
        Some(0) => Ok(output.stdout),
        Some(1) => Err(messages),
        _ => panic!("the compiler ended with {}:\n{text}\n{messages}", output.status),
    }
}

fn protoc(workspace: &Workspace, text: &str) -> Option<Vec<u8>> {
    workspace.write("case.proto", text);
    let output = on_case(workspace, Command::new("protoc"), &["-oexpected.pb"]);
    output.status.success().then(|| fs::read(workspace.path().join("expected.pb")).unwrap())
}

/// A set of descriptors as text, with the custom options that `case.proto` can see.
fn decoded(workspace: &Workspace, descriptors: &[u8]) -> String {
    workspace.write("set.pb", descriptors);
    let mut command = Command::new("protoc");
    command.stdin(fs::File::open(workspace.path().join("set.pb")).unwrap());
    let options =
        ["--decode=google.protobuf.FileDescriptorSet", "google/protobuf/descriptor.proto"];
    let output = on_case(workspace, command, &options);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// How the example differs from protoc on `text`, if it does.
fn difference(workspace: &Workspace, text: &str) -> Option<String> {
    match (run(&COMPILER, workspace, text), protoc(workspace, text)) {
        (Err(_), None) => None,
        (Ok(_), None) => Some(format!("{text}only protoc refuses it\n")),
        (Err(messages), Some(_)) => Some(format!("{text}only protoc accepts it\n{messages}")),
        (Ok(actual), Some(expected)) if actual == expected => None,
        (Ok(actual), Some(expected)) => {
            let [actual, expected] = [actual, expected].map(|set| decoded(workspace, &set));
            (actual != expected).then(|| format!("{text}gives\n{actual}and not\n{expected}"))
        }
    }
}

fn has_protoc() -> bool {
    let version = Command::new("protoc").arg("--version").output();
    let is_there = version.is_ok_and(|output| output.stdout.starts_with(b"libprotoc 3.21."));
    if !is_there {
        eprintln!("skipped: this test needs protoc 3.21 and its well-known types");
    }
    is_there
}

#[test]
fn each_case_has_protocs_verdict_and_descriptor() {
    if !has_protoc() {
        return;
    }
    let workspace = Workspace::new();
    let mut faults = Vec::new();
    for case in cases() {
        let text = case.heading + &case.body;
        faults.extend(difference(&workspace, &text));
        if run(&COMPILER, &workspace, &text).is_ok() != case.is_accepted {
            faults.push(format!("{text}has not the recorded verdict\n"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Words, strings and single signs.
fn tokens(text: &str) -> Vec<&str> {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    let (mut tokens, mut rest) = (Vec::new(), text.trim());
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' => rest[1..].find('"').map_or(1, |end| end + 2),
            _ if is_in_word(first) => rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        tokens.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    tokens
}

#[test]
fn cases_with_a_changed_word_are_judged_as_by_protoc() {
    if !has_protoc() {
        return;
    }
    let workspace = Workspace::new();
    let sound = Vec::from_iter(cases().into_iter().filter(|case| case.is_accepted));
    let is_word = |token: &&str| token.len() > 1 || token.starts_with(char::is_alphanumeric);
    let all_words = Vec::from_iter(sound.iter().flat_map(|it| tokens(&it.body)).filter(is_word));
    let mutant = |seed| {
        let mut rng = Rng::with_seed(seed);
        let case = rng.choice(&sound).unwrap();
        let own_words = Vec::from_iter(tokens(&case.body).into_iter().filter(is_word));
        let old = *rng.choice(&own_words)?;
        // A word of the same file is the likelier to keep the syntax, and so to reach the checks.
        let words = if rng.bool() { &own_words } else { &all_words };
        let start = old.as_ptr() as usize - case.body.as_ptr() as usize;
        let (before, after) = (&case.body[..start], &case.body[start + old.len()..]);
        Some(format!("{}{before}{}{after}", case.heading, rng.choice(words)?))
    };
    let mutants = Vec::from_iter(seeds::many(0..MUTANTS).filter_map(mutant));
    let faults = Vec::from_iter(mutants.iter().filter_map(|text| difference(&workspace, text)));
    let allowed = mutants.len() / MUTANTS_PER_DISAGREEMENT;
    println!("{} of {} differ\n{}", faults.len(), mutants.len(), faults.join("\n"));
    assert!(faults.len() <= allowed);
}

#[test]
fn formatting_keeps_the_comments_and_the_descriptor_and_is_done_at_once() {
    if !has_protoc() {
        return;
    }
    let workspace = Workspace::new();
    let formatter = built("format");
    let mut rng = Rng::with_seed(seeds::one(1));
    let format = |text: &str| {
        let formatted = run(&formatter, &workspace, text);
        String::from_utf8(formatted.unwrap_or_else(|fault| panic!("{text}\n{fault}"))).unwrap()
    };
    for case in cases().into_iter().filter(|case| case.is_accepted) {
        // The tests of tokens hold comments and quotes of their own.
        let has_gaps = !case.body.contains(['/', '\'', '\\']);
        let (mut text, mut comments) = (case.heading.clone(), Vec::new());
        for piece in case.body.split_inclusive(' ') {
            text += piece;
            if has_gaps && text.matches('"').count() % 2 == 0 && rng.u8(..6) == 0 {
                let comment = format!("remark {}.", comments.len());
                let (open, close) =
                    rng.choice([("/* ", " */"), ("// ", "\n"), ("\n\n// ", "\n")]).unwrap();
                text += &format!("{open}{comment}{close}");
                comments.push(comment);
            }
        }
        let once = format(&text);
        assert_eq!(format(&once), once, "a second formatting changes\n{text}");
        assert_eq!(protoc(&workspace, &once), protoc(&workspace, &text), "{text}");
        let places = Vec::from_iter(comments.iter().map(|comment| once.find(comment)));
        assert!(places.is_sorted() && !places.contains(&None), "{text}\nbecame\n{once}");
    }
}
