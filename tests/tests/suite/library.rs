//! The examples that are built on the library: the Oberon-0 compiler and its pretty printer.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use pleach_tests::{Output, Workspace, files_in, root, seeds, shared};

static COMPILER: LazyLock<PathBuf> = LazyLock::new(|| build("oberon0"));
static PRINTER: LazyLock<PathBuf> = LazyLock::new(|| build("pretty"));

/// Builds a translator once for all tests, without the optimisation that `pleach build` pays for.
fn build(name: &str) -> PathBuf {
    let workspace = Workspace::new();
    let main = r#"fn main() -> std::process::ExitCode {
        let translate = generated::translate;
        pleach_framework::program::Program { name: "test", tab_stop: 1, translate }.main()
    }
    "#;
    let spec = root().join(format!("examples/oberon0/{name}.pleach"));
    let built =
        workspace.write("main.rs", main).compile_host(spec.to_str().unwrap(), "main.rs", &[]);
    assert_eq!((built.status, built.stderr.as_str()), (0, ""));
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::copy(workspace.path().join("host"), &program).unwrap();
    program
}

fn translate(translator: &Path, program: &str) -> Output {
    let workspace = Workspace::new();
    workspace.write("in.ob", program).run(workspace.command(translator).arg("in.ob"), "")
}

/// The output for a correct program.
fn accept(translator: &Path, program: &str) -> String {
    let output = translate(translator, program);
    assert_eq!((output.status, output.stderr.as_str()), (0, ""));
    output.stdout
}

/// Compiles `program` to standard C, and gives what that prints.
fn execute(program: &str, input: &str) -> String {
    let workspace = Workspace::new();
    workspace.write("out.c", accept(&COMPILER, program));
    let compiled = workspace.sh("gcc -std=c99 -pedantic-errors -o out out.c", "");
    assert_eq!(compiled.status, 0, "{program}\n{}", compiled.stderr);
    let ran = workspace.sh("./out", input);
    assert_eq!(ran.status, 0, "{program}");
    ran.stdout
}

/// The kind and the line of each error in `program`.
fn errors(program: &str) -> Vec<(String, usize)> {
    let Output { stdout, stderr, status } = translate(&COMPILER, program);
    let errors = Vec::from_iter(stderr.split("error[").skip(1).map(|message| {
        let (kind, rest) = message.split_once(']').unwrap();
        let line = rest.split_once("in.ob:").unwrap().1.split(':').next().unwrap();
        (kind.to_owned(), line.parse().unwrap())
    }));
    assert_eq!(
        (status, stdout.is_empty()),
        (i32::from(!errors.is_empty()), status == 1),
        "{stderr}"
    );
    errors
}

/// Printing keeps the tree, and printing again changes nothing.
fn check_pretty_printing(program: &str) {
    let printed = accept(&PRINTER, program);
    let syntax = root().join("examples/oberon0/syntax.pleach");
    let tree = |text: &str| {
        let parsed = Workspace::new().pleach(&["parse", syntax.to_str().unwrap()], text);
        assert_eq!(parsed.status, 0, "{}", parsed.stderr);
        let is_position = |c: char| c.is_ascii_digit() || c == ':' || c == '-';
        Vec::from_iter(
            parsed.stdout.lines().map(|line| line.trim_end_matches(is_position).to_owned()),
        )
    };
    assert!(tree(&printed) == tree(program), "{printed}");
    assert_eq!(accept(&PRINTER, &printed), printed);
}

fn read(path: impl AsRef<Path>) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned()
}

#[test]
fn each_rule_of_oberon0_has_its_verdict() {
    let table = read(root().join("tests/cases/oberon0/verdicts.txt"));
    let mut wrong = String::new();
    for row in table.lines().filter(|row| !row.is_empty() && !row.starts_with('#')) {
        let (verdict, text) = row.split_once(' ').unwrap();
        let mut words = Vec::from_iter(text.split_whitespace());
        if words[0] != "MODULE" {
            words = [&["MODULE M;"], &words[..], &["END M."]].concat();
        }
        let line = words.iter().position(|word| word.starts_with('»')).map(|index| index + 1);
        let expected = Vec::from_iter(line.map(|line| (verdict.replace('+', ""), line)));
        let mut found = errors(&words.join("\n").replace('»', ""));
        found.truncate(if verdict.ends_with('+') { 1 } else { usize::MAX });
        if found != expected || expected.is_empty() != (verdict == "ok") {
            writeln!(wrong, "{row}\n    expected {expected:?}, found {found:?}").unwrap();
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn oberon0_programs_run_and_survive_pretty_printing() {
    let mut programs = files_in("tests/cases/oberon0/programs");
    programs.retain(|path| path.extension().is_some_and(|extension| extension == "ob"));
    assert!(!programs.is_empty());
    for path in programs {
        let input = fs::read_to_string(path.with_extension("in")).unwrap_or_default();
        assert_eq!(
            execute(&read(&path), &input),
            read(path.with_extension("expected")),
            "{path:?}"
        );
        check_pretty_printing(&read(&path));
    }
}

/// An expression over the names `n0` to `n5` and its value, unless some step is undefined.
fn expression(rng: &mut fastrand::Rng, values: &[i32], depth: u32) -> Option<(String, i32)> {
    let factor = |rng: &mut fastrand::Rng| match rng.usize(..if depth == 0 { 6 } else { 9 }) {
        6 => expression(rng, values, depth - 1)
            .and_then(|(e, v)| Some((format!("-({e})"), v.checked_neg()?))),
        7.. => expression(rng, values, depth - 1).map(|(e, v)| (format!("({e})"), v)),
        index => Some((format!("n{index}"), values[index])),
    };
    let (mut text, mut sum) = (String::from("0"), 0_i32);
    for _ in 0..rng.usize(1..3) {
        let (mut term, mut product) = factor(rng)?;
        for _ in 0..rng.usize(..3) {
            let (operand, value) = factor(rng)?;
            let results = [
                product.checked_mul(value),
                product.checked_div(value),
                product.checked_rem(value),
            ];
            let choice = rng.usize(..3);
            product = results[choice]?;
            write!(term, " {} {operand}", ["*", "DIV", "MOD"][choice]).unwrap();
        }
        let subtract = rng.bool();
        sum = if subtract { sum.checked_sub(product)? } else { sum.checked_add(product)? };
        write!(text, " {} {term}", if subtract { '-' } else { '+' }).unwrap();
    }
    Some((text, sum))
}

#[test]
fn folded_constants_agree_with_variables_and_with_rust() {
    let values = [i32::MIN, i32::MAX, -1, 2, -7, 46_341];
    let mut rng = fastrand::Rng::with_seed(seeds::one(4));
    let cases = std::iter::repeat_with(|| expression(&mut rng, &values, 2)).flatten().take(300);
    let (mut writes, mut expected) = (String::new(), String::new());
    for (text, value) in cases {
        writeln!(writes, "Write({text});").unwrap();
        write!(expected, " {value}").unwrap();
    }
    let define = |sign| {
        let line = |(index, value): (usize, &i32)| match value {
            &i32::MIN => format!("n{index} {sign} -2147483647 - 1;"),
            _ => format!("n{index} {sign} {value};"),
        };
        String::from_iter(values.iter().enumerate().map(line))
    };
    let folded = format!("MODULE M; CONST {} BEGIN {writes} END M.", define("="));
    assert!(!accept(&COMPILER, &folded).contains(" / "));
    assert_eq!(execute(&folded, ""), expected);
    let variables = "VAR n0, n1, n2, n3, n4, n5: INTEGER;";
    let computed = format!("MODULE M; {variables} BEGIN {} {writes} END M.", define(":="));
    assert_eq!(execute(&computed, ""), expected);
}

#[test]
fn deep_and_wide_oberon0_programs_give_output_in_proportion() {
    const N: usize = 10_000;
    let each = |line: fn(usize) -> String| String::from_iter((1..=N).map(line));
    let bodies = [
        each(|i| format!("PROCEDURE P; VAR v{i}: INTEGER;\n"))
            + &each(|i| format!("BEGIN v1 := v{} END P;\n", N + 1 - i)),
        "CONST c0 = 0;".to_owned() + &each(|i| format!("c{i} = c{} + 1;\n", i - 1)),
        format!(
            "VAR r: RECORD {} END; BEGIN {}",
            each(|i| format!("f{i}: INTEGER;")),
            each(|i| format!("r.f{i} := 0;"))
        ),
        format!("BEGIN {} {}", "WHILE TRUE DO ".repeat(N), "END ".repeat(N)),
        format!("VAR x: INTEGER; BEGIN x := x{}", " + x".repeat(N)),
    ];
    for body in bodies {
        let program = format!("MODULE M; {body} END M.");
        for translator in [&COMPILER, &PRINTER] {
            assert!(accept(translator, &program).len() < 12 * program.len());
        }
    }
}

#[test]
fn the_oberon0_specification_is_short() {
    let mut files = files_in("examples/oberon0");
    files.retain(|path| path.extension().is_some_and(|extension| extension == "pleach"));
    let text = String::from_iter(files.iter().map(read));
    assert_eq!(text.lines().find(|line| line.chars().count() > 100), None);
    let code =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"));
    assert!((1..=1_000).contains(&code.count()));
}

#[test]
fn the_suite_of_the_tool_challenge_passes() {
    let Some(suite) = shared("oberon0/suite") else { return };
    for row in read(suite.join("expected.tsv")).lines() {
        let [path, verdict, line, input, output] = Vec::from_iter(row.split('\t'))[..] else {
            panic!("{row}")
        };
        let file = |name: &str| (name != "-").then(|| read(suite.join(name)));
        let program = read(suite.join(path));
        if verdict == "ok" {
            let printed = execute(&program, &file(input).unwrap_or_default());
            assert!(file(output).is_none_or(|expected| expected == printed), "{row}\n{printed}");
            check_pretty_printing(&program);
        } else {
            let errors = errors(&program);
            let (kind, at) = errors.first().expect(row);
            assert!(
                kind == verdict && (line == "-" || line == at.to_string()),
                "{row}: {errors:?}"
            );
        }
    }
}
