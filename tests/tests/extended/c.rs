//! `examples/c` against gcc, on written and on random programs, and on input that is wrong.

mod random;

use std::fs;
use std::path::PathBuf;
use std::sync::LazyLock;

use fastrand::Rng;
use pleach_tests::{Output, Workspace, files_in, root, seeds};

const MUTANTS: u64 = 150;
const DEPTH: usize = 10_000;

/// The folder in which `host` is the compiler.
static BUILT: LazyLock<Workspace> = LazyLock::new(|| {
    let workspace = Workspace::new();
    workspace.write("main.rs", "fn main() -> std::process::ExitCode { generated::PROGRAM.main() }");
    let spec = root().join("examples/c/c.pleach");
    let compiled = workspace.compile_host(&spec.to_string_lossy(), "main.rs", &[]);
    assert_eq!((compiled.status, &*compiled.stderr), (0, ""));
    workspace
});

fn compile(text: impl AsRef<[u8]>) -> Output {
    let output = BUILT.run(&mut BUILT.command(BUILT.path().join("host")), text);
    assert!(!output.stderr.contains("panic"), "{}", output.stderr);
    output
}

/// A folder for [`succeed`], unless this machine cannot run what the compiler makes.
fn workspace_with_gcc() -> Option<Workspace> {
    let workspace = Workspace::new();
    let is_able = workspace.sh("gcc -dumpmachine | grep -q 'x86_64.*linux-gnu'", "").status == 0;
    if !is_able {
        eprintln!("skipped: there is no gcc for x86-64 Linux on the path");
    }
    is_able.then_some(workspace)
}

/// Runs `script` with the example's driver as `$CC`.
fn shell(workspace: &Workspace, script: &str) -> Output {
    let mut command = workspace.command("sh");
    command.args(["-ec", script]).env("CC", root().join("examples/c/cc"));
    workspace.run(command.env("PLEACH_C", BUILT.path().join("host")), "")
}

fn succeed(workspace: &Workspace, script: &str) -> String {
    let output = shell(workspace, script);
    assert_eq!((output.status, &*output.stderr), (0, ""), "{script}");
    output.stdout
}

fn assert_same_lines(actual: &str, expected: &str, what: &str) {
    assert!(expected.lines().count() > 10, "{what} prints too little");
    for (actual, expected) in actual.lines().zip(expected.lines()) {
        assert_eq!(actual, expected, "{what}, as ours and as gcc's");
    }
    assert_eq!(actual.len(), expected.len(), "{what}");
}

fn programs() -> Vec<PathBuf> {
    let files = files_in("tests/tests/extended/c/programs").into_iter();
    files.filter(|path| path.extension().is_some_and(|it| it == "c")).collect()
}

#[test]
fn written_programs_print_what_they_do_with_gcc() {
    let Some(workspace) = workspace_with_gcc() else { return };
    for path in programs() {
        let run = |cc| format!("{cc} '{}' -lm -pthread -o program && ./program", path.display());
        let expected = succeed(&workspace, &run("gcc -w"));
        assert_same_lines(
            &succeed(&workspace, &run("\"$CC\"")),
            &expected,
            &path.to_string_lossy(),
        );
    }
}

#[test]
fn random_arithmetic_has_the_values_and_types_that_gcc_gives_it() {
    let Some(workspace) = workspace_with_gcc() else { return };
    let seed = seeds::one(1);
    workspace.write("a.c", random::arithmetic(seed, 400));
    let expected = succeed(&workspace, "gcc -w -fwrapv a.c && ./a.out");
    let actual = succeed(&workspace, "\"$CC\" a.c && ./a.out");
    assert_same_lines(&actual, &expected, &format!("seed {seed}"));
}

#[test]
fn random_calls_pass_their_values_to_and_from_the_code_of_gcc() {
    let Some(workspace) = workspace_with_gcc() else { return };
    let seed = seeds::one(1);
    let [caller, callee] = random::calls(seed, 120);
    workspace.write("caller.c", caller).write("callee.c", callee);
    let gcc = "gcc -w -Wno-psabi -Wno-packed-bitfield-compat";
    let expected = succeed(&workspace, &format!("{gcc} -c caller.c callee.c; gcc *.o; ./a.out"));
    for files in ["caller.c callee.o", "caller.o callee.c"] {
        let actual = succeed(&workspace, &format!("\"$CC\" {files} && ./a.out"));
        assert_same_lines(&actual, &expected, &format!("seed {seed}, {files}"));
    }
}

#[test]
fn records_at_the_edges_of_the_abi_are_passed_as_by_gcc() {
    let Some(workspace) = workspace_with_gcc() else { return };
    for members in [
        "union { union { long a; long double b; } torn; struct { long last, more; }; };",
        "short last; union { int bits : 30; } __attribute__((packed)) u;",
        "char last; struct { int bits : 32; } s;",
        "struct { short a; char b; } __attribute__((packed)) three[3]; char last;",
    ] {
        let header =
            format!("struct r {{ {members} }} __attribute__((packed)); long f(struct r w, long n)");
        workspace.write("f.c", format!("{header} {{ return w.last - n; }}"));
        let main = "int main(void) { struct r w; w.last = 9; return f(w, 2); }";
        workspace.write("main.c", format!("{header}; {main}"));
        let script = "gcc -w -Wno-psabi -c f.c; \"$CC\" main.c f.o; ./a.out || echo $?";
        assert_eq!(succeed(&workspace, script), "7\n", "{members}");
    }
}

#[test]
fn the_driver_serves_make_and_builds_shared_libraries() {
    let Some(workspace) = workspace_with_gcc() else { return };
    let library = "#include \"a.h\"\nint count = START;\nint next(void) { return ++count; }\n";
    let main =
        "#include <math.h>\n#include <a.h>\nint main(void) { count++; return sqrt(next()); }\n";
    workspace.write("my headers/a.h", "extern int count;\nint next(void);\n");
    workspace
        .write("a.c", library)
        .write("main.c", main)
        .write("bad.c", "#include <a.h>\nint x = y;");
    let script = r#"
        "$CC" -O2 -g -Wall -fPIC -I 'my headers' -DSTART=7 -MMD -c a.c
        "$CC" -shared a.o -o liba.so
        "$CC" -S '-Imy headers' main.c
        "$CC" -omain main.s -L. -l a -lm
        LD_LIBRARY_PATH=. ./main || echo $?
        cat a.d"#;
    assert_eq!(succeed(&workspace, script), "3\na.o: a.c my\\ headers/a.h\n");

    let refused = shell(&workspace, r#"echo kept > bad.o; "$CC" -I 'my headers' -c bad.c"#);
    assert!(refused.status == 1 && refused.stderr.contains("--> bad.c:2:9"), "{}", refused.stderr);
    assert_eq!(workspace.read("bad.o"), "kept\n");
    assert_eq!(shell(&workspace, r#""$CC" -S main.c -o ./main.c"#).status, 2);
    assert_eq!(workspace.read("main.c"), main);
}

#[test]
fn wrong_programs_get_their_message() {
    let table = fs::read_to_string(root().join("tests/tests/extended/c/refused.txt")).unwrap();
    let mut wrong = Vec::new();
    for row in table.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (program, words) = row.rsplit_once(" => ").unwrap();
        let output = compile(program);
        let first = output.stderr.split("\n\n").next().unwrap_or_default();
        if output.status != 1 || !first.contains(words) || !first.contains("--> <stdin>:1:") {
            wrong.push(format!("{row}\n{}", output.stderr));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));

    // Each of these is one fault, whatever follows it.
    let rest = "int g(T x) { T y = x; return y; } typedef T V; V v;";
    for fault in ["int f(void)", "void f(void) { __asm__ volatile(\"\" : : \"r\"(1)); }", "U u;"] {
        let output = compile(format!("typedef int T; {fault}\n{rest}"));
        assert_eq!(output.stderr.matches("-->").count(), 1, "{}", output.stderr);
    }
}

#[test]
fn a_path_without_a_result_draws_a_warning() {
    let endless =
        "void exit(int); int f(int x) { for (;;) if (x) return 1; } int g(void) { exit(1); }";
    assert_eq!(compile(endless).stderr, "");
    let output = compile("int f(int x) { while (x) return 1; }");
    assert!(output.status == 0 && output.stderr.starts_with("warning[flow]: not every path"));
}

#[test]
fn deep_nesting_is_compiled() {
    let nested =
        |open: &str, core: &str, close: &str| open.repeat(DEPTH) + core + &close.repeat(DEPTH);
    let bodies = [
        nested("{", "", "}"),
        nested("if (x) x++; else ", ";", ""),
        nested("for (int i;;) ", "break;", ""),
        nested("-(x + ", "1", ")") + ";",
        nested("", "x", " + f(x)") + ";",
        nested("({", "x", ";})") + ";",
        format!("int {};", nested("*(", "p", ")")),
        format!("typedef int A{}; const A a = {};", "[1]".repeat(DEPTH), nested("{", "1", "}")),
        format!("struct {{ {} }} s = {{1}}; s.m++;", nested("struct {", "int m;", "};")),
    ];
    for body in bodies {
        let output = compile(format!("int f(int x) {{ {body} return 0; }}"));
        assert_eq!((output.status, &*output.stderr), (0, ""), "{}", &body[..40]);
    }
}

/// The written programs without their headers, as words and signs.
fn tokens_of_programs() -> Vec<Vec<String>> {
    let split = |path: PathBuf| {
        let text = fs::read_to_string(path).unwrap();
        let lines = text.lines().filter(|line| !line.starts_with(['#', '/']));
        let mut tokens = Vec::new();
        for piece in
            lines.flat_map(|line| line.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_'))
        {
            let (word, sign) = piece.split_at(piece.char_indices().last().map_or(0, |last| last.0));
            tokens.extend([word, sign].into_iter().filter(|it| !it.is_empty()).map(str::to_owned));
        }
        tokens
    };
    programs().into_iter().map(split).collect()
}

#[test]
fn mutants_get_assembly_or_an_error() {
    let programs = tokens_of_programs();
    let prelude = "void INTEGER(long), REAL(long double), TEXT(const char *), BYTES();";
    for seed in seeds::many(0..MUTANTS) {
        let mut rng = Rng::with_seed(seed);
        let mut tokens = programs[rng.usize(..programs.len())].clone();
        for _ in 0..rng.usize(1..12) {
            // A word for a word mostly leaves the syntax whole, and so tries the later parts.
            let is_word = |token: &String| token.starts_with(|c: char| c.is_alphanumeric());
            let place = rng.usize(..tokens.len());
            let others = programs[rng.usize(..programs.len())].iter();
            let alike = Vec::from_iter(others.filter(|it| is_word(it) == is_word(&tokens[place])));
            if is_word(&tokens[place]) || rng.u8(0..8) == 0 {
                tokens[place] = alike[rng.usize(..alike.len())].clone();
            }
        }
        let output = compile(format!("{prelude}{}", tokens.concat()));
        assert_eq!(output.status, i32::from(output.stdout.is_empty()), "seed {seed}");
        assert!(output.status == 0 || output.stderr.contains("--> <stdin>:"), "seed {seed}");
    }
}
