//! Specifications in Eli's notation, against what Eli itself and a C compiler make of them.

mod damage;

use std::fs;
use std::path::{Path, PathBuf};

use pleach_tests::{Output, Workspace, seeds, shared};

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths =
        Vec::from_iter(fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()));
    paths.sort();
    paths
}

fn copy_of(folder: &Path) -> Workspace {
    let workspace = Workspace::new();
    for file in entries(folder) {
        workspace.write(&file.file_name().unwrap().to_string_lossy(), fs::read(&file).unwrap());
    }
    workspace
}

/// Each message as `LINE:COLUMN severity: text`, in the order in which they are shown.
fn messages(stderr: &str, input: &str) -> Vec<String> {
    let lines = Vec::from_iter(stderr.lines());
    let message = |pair: &[&str]| {
        let position = pair[1].trim_start().strip_prefix("--> ")?.strip_prefix(input)?;
        Some(format!("{} {}", position.strip_prefix(':')?, pair[0]))
    };
    lines.windows(2).filter_map(message).collect()
}

/// Eli's `"2.in", line 3:8 ERROR: text` in the form of [`messages`].
fn recorded_message(line: &str) -> String {
    let (position, rest) = line.split_once("line ").unwrap().1.split_once(' ').unwrap();
    let (severity, text) = rest.split_once(": ").unwrap();
    format!("{position} {}: {text}", severity.to_lowercase())
}

/// Whether `output` is what Eli made of the input at `path`.
fn agrees(path: &Path, output: &Output) -> bool {
    let recorded =
        |extension| fs::read_to_string(path.with_extension(extension)).unwrap_or_default();
    let mut actual = messages(&output.stderr, &path.file_name().unwrap().to_string_lossy());
    if path.extension().is_some_and(|extension| extension == "bad") {
        let position = format!("{} error", recorded("pos").trim());
        return output.status == 1
            && actual.first().is_some_and(|first| first.starts_with(&position));
    }
    let mut expected = Vec::from_iter(recorded("err").lines().map(recorded_message));
    actual.sort();
    expected.sort();
    output.stdout == recorded("out")
        && actual == expected
        && output.stderr.is_empty() == expected.is_empty()
        && output.status == i32::from(recorded("err").contains(" ERROR: "))
}

/// What is wrong with the results of the case in `folder`.
fn faults(folder: &Path) -> Vec<String> {
    let workspace = copy_of(folder);
    let fault = |what: &Path, output: &Output| {
        format!("{}: status {}\n{}{}", what.display(), output.status, output.stdout, output.stderr)
    };
    if let Ok(why) = fs::read_to_string(folder.join("why")) {
        // The reason names the places, as in `(tip.lido:4)`; the message must show one of them.
        let mut places =
            why.split([' ', '(', ')']).filter(|word| word.contains(':') && word.contains('.'));
        let output = workspace.pleach(&["check", "case.specs"], "");
        let is_refused =
            output.status == 1 && places.any(|at| output.stderr.contains(&format!("{at}:")));
        return Vec::from_iter((!is_refused).then(|| fault(folder, &output)));
    }
    let is_input = |path: &PathBuf| path.extension().is_some_and(|it| it == "in" || it == "bad");
    let run = |path: PathBuf| {
        let input = path.file_name().unwrap().to_string_lossy();
        let output = workspace.pleach(&["run", "case.specs", &input], "");
        (!agrees(&path, &output)).then(|| fault(&path, &output))
    };
    entries(folder).into_iter().filter(is_input).filter_map(run).collect()
}

/// Runs the recorded cases whose names start with `prefix`, where the recordings exist.
fn check_recorded(prefix: &str) {
    let Some(all) = shared("eli") else { return };
    let mut cases = entries(&all);
    cases.retain(|case| case.file_name().unwrap().to_string_lossy().starts_with(prefix));
    assert!(!cases.is_empty(), "no case starts with `{prefix}`");
    let faults = Vec::from_iter(cases.iter().flat_map(|case| faults(case)));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

macro_rules! recorded {
    ($($group:ident),*) => {$(
        #[test]
        fn $group() {
            check_recorded(stringify!($group));
        }
    )*};
}

mod recorded {
    use super::check_recorded;

    recorded!(con, gla, lib, lido, map, reject);
}

/// A random conversion and an argument for it, written so that LIDO and C read it alike.
fn random_conversion(random: &mut fastrand::Rng) -> String {
    let mut pick = |choices: &[&'static str]| choices[random.usize(..choices.len())];
    let (flags, letter, value) = match pick(&["integer", "integer", "real", "real", "long", "text"])
    {
        "integer" => (
            ["-", "+", " ", "0", "#"].map(|flag| pick(&[flag, "", ""])).concat(),
            pick(&["d", "i", "u", "o", "x", "X", "hd", "hhu"]),
            pick(&["0", "7", "-1", "255", "-70000", "2147483647"]),
        ),
        "real" => (
            ["-", "+", " ", "0", "#"].map(|flag| pick(&[flag, "", ""])).concat(),
            pick(&["f", "e", "E", "g", "G"]),
            pick(&["0.0", "2.5", "-0.125", "100000.0", "1234567.8", "0.00001234", "1e100", "9.96"]),
        ),
        "long" => {
            (String::new(), pick(&["ld", "lu", "lx"]), pick(&["10000000000", "-10000000000"]))
        }
        _ => (pick(&["-", ""]).to_owned(), "s", pick(&["\"\"", "\"text\"", "\"a longer text\""])),
    };
    let (width, width_argument) = match pick(&["", "", "3", "12", "*"]) {
        "*" => ("*", pick(&["9, ", "-9, "])),
        width => (width, ""),
    };
    let precision = pick(&["", "", ".", ".0", ".1", ".4", ".10"]);
    format!(
        "printf(\"[%{flags}{width}{precision}{letter}] %3c%%\\n\", {width_argument}{value}, 'x')"
    )
}

#[test]
fn printf_prints_what_a_c_library_does() {
    let mut random = fastrand::Rng::with_seed(seeds::one(1));
    let calls = Vec::from_iter((0..400).map(|_| random_conversion(&mut random)));
    let in_order = |(index, call)| format!(".done{} = {call} <- .done{index};\n", index + 1);
    let computations: String = calls.iter().enumerate().map(in_order).collect();
    let calls = calls.join(",\n");
    let workspace = Workspace::new();
    workspace.write("a.lido", format!("RULE: Top ::= COMPUTE .done0 = 0; {computations} END;"));
    workspace.write("a.c", format!("#include <stdio.h>\nint main(void) {{ {calls}; }}"));
    let expected = workspace.sh("cc -w a.c -o oracle && ./oracle", "");
    let actual = workspace.pleach(&["run", "a.lido"], "");
    assert_eq!((expected.status, actual.status), (0, 0), "{}{}", expected.stderr, actual.stderr);
    assert_eq!(actual.stdout.lines().count(), 400);
    for ((call, expected), actual) in
        calls.lines().zip(expected.stdout.lines()).zip(actual.stdout.lines())
    {
        assert_eq!(actual, expected, "{call}");
    }
}
