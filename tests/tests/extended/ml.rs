//! `examples/ml` against OCaml on seeded random programs: types, refusals, warnings and values.

mod programs;

use pleach_tests::{Output, Workspace, root, seeds};

const PROGRAMS: u64 = 900;

/// The `val` lines in `text`. OCaml goes on with a long one after an indented line break.
fn values(text: &str) -> Vec<String> {
    let joined = text.replace("\n ", " ");
    let lines = joined.lines().filter(|line| line.starts_with("val "));
    lines.map(|line| Vec::from_iter(line.split_whitespace()).join(" ")).collect()
}

/// `lines` with the type variables of each numbered from left to right. Weak ones stay so.
fn numbered(lines: &[String]) -> Vec<String> {
    let number = |line: &String| {
        let mut names = Vec::new();
        let mut pieces = line.split('\'');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (name, rest) = piece.split_at(piece.find([' ', ',', ')']).unwrap_or(piece.len()));
            names.extend((!names.contains(&name)).then_some(name));
            let index = names.iter().position(|known| *known == name);
            text += &format!("{index:?}{}{rest}", name.starts_with('_'));
        }
        text
    };
    lines.iter().map(number).collect()
}

/// How many matches OCaml finds incomplete, and how many cases unused.
fn their_warnings(output: &Output) -> [usize; 2] {
    ["Warning 8 ", "Warning 11 "].map(|warning| output.stderr.matches(warning).count())
}

fn our_warnings(output: &Output) -> [usize; 2] {
    ["no pattern matches", "never reached"].map(|warning| output.stderr.matches(warning).count())
}

#[test]
fn random_programs_have_the_types_and_values_that_ocaml_gives_them() {
    let workspace = Workspace::new();
    let spec = root().join("examples/ml/ml.pleach");
    let main = "fn main() -> std::process::ExitCode { generated::PROGRAM.main() }";
    let built =
        workspace.write("main.rs", main).compile_host(spec.to_str().unwrap(), "main.rs", &[]);
    assert_eq!((built.status, &*built.stderr), (0, ""));
    check_large_programs(&workspace);
    check_recursive_values(&workspace);
    // The subject of a `match` is its own generalisation, and is restricted as a binding is.
    workspace.write("p.ml", "let f = match (fun x -> x) (fun _ -> 7) with g -> (g, g)");
    let weak = workspace.run(workspace.command("./host").arg("p.ml"), "").stdout;
    assert_eq!(weak, "val f : ('_weak1 -> int) * ('_weak1 -> int)\n");
    if workspace.sh("ocamlc -version && ocaml -version", "").status != 0 {
        return eprintln!("skipped: there is no `ocamlc` on the path");
    }
    let run = |program: &str, arguments: &[&str], stdin: &str| {
        workspace.run(workspace.command(program).args(arguments), stdin)
    };
    let (mut accepted, mut refused, mut warned, mut weak, mut ran) = (0, 0, 0, 0, 0);
    let (mut renamed, mut differences) = (0, Vec::new());
    for seed in seeds::many(0..PROGRAMS) {
        let program = programs::program(seed);
        workspace.write("p.ml", &program.text);
        let (theirs, ours) = (run("ocamlc", &["-i", "p.ml"], ""), run("./host", &["p.ml"], ""));
        let (expected, found) = (values(&theirs.stdout), values(&ours.stdout));
        let mut agrees = ours.status == i32::from(theirs.status != 0);
        if agrees && expected != found {
            // Where annotations give one variable two names, OCaml may keep the other.
            renamed += 1;
            agrees = numbered(&expected) == numbered(&found)
                && ["'b", "'elt"]
                    .iter()
                    .any(|name| program.text[programs::PRELUDE.len()..].contains(name));
        }
        if theirs.status != 0 {
            refused += 1;
        } else {
            accepted += 1;
            warned += usize::from(their_warnings(&theirs) != [0, 0]);
            weak += usize::from(theirs.stdout.contains("'_weak"));
            agrees &= our_warnings(&ours) == their_warnings(&theirs);
        }
        let mut shown = format!("{theirs:#?}\n{ours:#?}");
        if agrees && theirs.status == 0 && program.ends && seed % 3 == 0 {
            let theirs = run("ocaml", &["-noprompt", "-w", "-a"], &format!("{};;\n", program.text));
            let ours = run("./host", &["--run", "p.ml"], "");
            // The toplevel shows nothing of a phrase that raises, and no name that is hidden.
            let (expected, found) = (values(&theirs.stdout), values(&ours.stdout));
            let last =
                |all: &[String]| all.last()?.split_once(" = ").map(|it| it.1.replace(' ', ""));
            // OCaml 4.13 crashes on some patterns that cannot match, and then has no answer.
            let has_answer = !theirs.stderr.contains("Misc.Fatal_error");
            agrees = !has_answer
                || theirs.stdout.contains("Exception:") == (ours.status == 1)
                    && (ours.status == 1 || last(&expected) == last(&found));
            shown = format!("{theirs:#?}\n{ours:#?}");
            ran += usize::from(has_answer);
        }
        if !agrees {
            differences.push(format!("seed {seed}:\n{}\n{shown}", program.text));
        }
    }
    let count = differences.len();
    differences.sort_by_key(String::len);
    assert!(count == 0, "{count} differ:\n{}", differences[..count.min(8)].join("\n"));
    println!("{accepted} accepted, {refused} refused, {warned} warned of, {weak} weak, {ran} run");
    println!("{renamed} with another of a variable's names");
    assert!(renamed < 9);
    assert!(accepted > 200 && refused > 200 && warned > 40 && weak > 0 && ran > 30);
}

/// What `let rec x = …` may do with `x`, which random programs seldom try. The verdicts are OCaml's.
fn check_recursive_values(workspace: &Workspace) {
    for (value, is_sound) in [
        ("1 :: x", true),
        ("(match x with y -> 1) :: []", true),
        ("(match x with [] -> 1 | _ -> 2) :: []", false),
        ("(match x with y -> (match y with [] -> 1 | _ -> 2)) :: []", false),
        ("let y = 1 :: x in y", true),
        ("let y = x in y", false),
        ("let f = fun _ -> x in 1 :: []", true),
        ("let f = fun _ -> x in 1 :: f ()", false),
        ("let rec a = 1 :: b and b = 2 :: x in (match a with [] -> 1 | _ -> 2) :: []", false),
        ("(if true then x else []); 1 :: x", true),
        ("let () = () in 1 :: x", false),
    ] {
        workspace.write("p.ml", format!("let rec x = {value}"));
        let output = workspace.run(workspace.command("./host").args(["--run", "p.ml"]), "");
        assert_eq!(output.stdout.starts_with("val x : int list"), is_sound, "{value}");
        assert_eq!(output.stderr.contains("`x` is needed before"), !is_sound, "{value}");
    }
}

/// Deep and long programs end with their result, and the interpreter reads as it writes.
fn check_large_programs(workspace: &Workspace) {
    const SIZE: usize = 20_000;
    let run = |text: String, stdin: &str| {
        workspace.write("large.ml", text);
        workspace.run(workspace.command("./host").args(["--run", "large.ml"]), stdin)
    };
    let cases = String::from_iter((0..SIZE).map(|n| format!("{n} -> {n} | ")));
    for (text, expected) in [
        (format!("let x = let y = 0 in {} y", "let y = y + 1 in ".repeat(SIZE)), SIZE),
        (format!("let x = 0{}", " + 1".repeat(SIZE)), SIZE),
        (format!("let x = match {} [] with y :: _ -> y | [] -> 0", "1 :: ".repeat(SIZE)), 1),
        (format!("let x = match 7 with {cases} _ -> 0"), 7),
        ("let x = let rec go n = if n = 500000 then n else go (n + 1) in go 0".to_owned(), 500_000),
    ] {
        let output = run(text, "");
        assert_eq!(
            (output.stdout, output.stderr),
            (format!("val x : int = {expected}\n"), String::new())
        );
    }
    let echo =
        run("let () = print_endline (read_line () ^ \"!\") let x = 1 / 0".to_owned(), "hi\n");
    assert_eq!((&*echo.stdout, echo.status), ("hi!\n", 1));
    assert!(echo.stderr.contains("this raises Division_by_zero"), "{}", echo.stderr);
}
