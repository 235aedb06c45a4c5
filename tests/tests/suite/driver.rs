//! The command, its files and its cache.

use std::fs;
use std::process::Stdio;

use pleach_spec::{Diagnostics, Sources, read};
use pleach_tests::{Output, Workspace, executable, files_in, root, seeds};

/// A workspace with the calculator as `calc.pleach`.
fn calculator() -> Workspace {
    let workspace = Workspace::new();
    workspace.write("calc.pleach", fs::read(root().join("examples/calc/calc.pleach")).unwrap());
    workspace
}

fn printed(stdout: &str) -> Output {
    Output { stdout: stdout.to_owned(), ..Output::default() }
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let workspace = calculator();
    workspace.write("many", "123456789;".repeat(20_000)).write("errors", "x;".repeat(2000));
    for (command, input, status) in [("parse", "many", 0), ("run", "many", 0), ("run", "errors", 1)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut pleach = workspace.command(executable());
        pleach.args([command, "calc.pleach", input]);
        pleach.stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(pleach.status().unwrap().code(), Some(status), "{command} {input}");
    }
}

#[test]
fn damaged_specifications_are_read_or_refused_with_a_position() {
    let files = ["examples", "spec/library"].into_iter().flat_map(files_in);
    let specs = files.filter(|path| path.extension().is_some_and(|it| it == "pleach"));
    let texts: Vec<String> = specs.map(|path| fs::read_to_string(path).unwrap()).collect();
    let noise: Vec<&str> =
        r#"{ } ( ) [ ] ; ' " \ / /* $ é @ = += .. r#" if at 1."#.split(' ').collect();
    let mut random = fastrand::Rng::with_seed(seeds::one(7));
    let mut refused = 0;
    for _ in 0..1000 {
        let mut chars: Vec<char> = texts[random.usize(..texts.len())].chars().take(2500).collect();
        for _ in 0..3 {
            let start = random.usize(..=chars.len());
            let end = chars.len().min(start + random.usize(..4));
            chars.splice(start..end, noise[random.usize(..noise.len())].chars());
        }
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let file = sources.add("absent/damaged.pleach", &String::from_iter(chars));
        if read::read(file, &Default::default(), &mut sources, &mut diagnostics).is_none() {
            assert!(sources.render(&diagnostics.into_sorted()).contains("damaged.pleach:"));
            refused += 1;
        }
    }
    assert!(refused > 500, "only {refused} were refused");
}

#[test]
fn unsaved_buffers_take_the_place_of_files() {
    let workspace = Workspace::new();
    workspace.write("main.pleach", "saved and wrong");
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    sources.overlay(&workspace.path().join("main.pleach"), "include \"./new.pleach\";");
    sources.overlay(&workspace.path().join("new.pleach"), "Unsaved : 'a' ;");
    let file = sources.load(&workspace.path().join("main.pleach")).unwrap();
    let spec = read::read(file, &Default::default(), &mut sources, &mut diagnostics).unwrap();
    assert_eq!((&*spec.name.text, &*spec.grammar.rules[0].name.text), ("main", "Unsaved"));
}

#[test]
fn generate_harms_neither_earlier_output_nor_other_files() {
    let workspace = calculator();
    let generate = |spec, folder| workspace.pleach(&["generate", spec, "-o", folder], "").status;
    let snapshot = || workspace.sh("ls out && cat out/*", "").stdout;
    workspace.write("out/mine.rs", "mine").write("taken/tree.rs", "mine");
    workspace.write("wrong.pleach", "A : B ;").write("other.pleach", "A : 'a' ;");
    assert_eq!(generate("calc.pleach", "out"), 0);
    let before = snapshot();
    assert_eq!(generate("wrong.pleach", "out"), 1);
    // The limit on the size of files kills the command in the middle of writing.
    assert_ne!(workspace.sh("ulimit -f 1; pleach generate other.pleach -o out", "").status, 0);
    assert_eq!(snapshot(), before);
    assert_eq!(generate("other.pleach", "out"), 0);
    assert_ne!(snapshot(), before);
    assert_eq!(generate("calc.pleach", "out"), 0);
    assert_eq!(snapshot(), before);

    assert_eq!(generate("calc.pleach", "taken"), 2);
    assert_eq!(workspace.sh("ls taken; cat taken/* out/mine.rs", ""), printed("tree.rs\nminemine"));
}

#[test]
fn build_harms_neither_an_earlier_program_nor_other_files() {
    let workspace = calculator();
    let build = |spec, output| workspace.pleach(&["build", spec, "-o", output], "").status;
    workspace.write("wrong.pleach", "A : 'a' ; rule A { missing(); }");
    assert_eq!(build("calc.pleach", "bin/calc"), 0);
    assert_eq!(build("wrong.pleach", "bin/calc"), 1);
    assert_ne!(workspace.sh("ulimit -f 1; pleach build calc.pleach -o bin/calc", "").status, 0);
    assert_eq!(workspace.sh("bin/calc", "6 * 7;"), printed("42\n"));
    assert_eq!(build("calc.pleach", "bin/calc"), 0);
    assert_eq!(build("calc.pleach", "calc.pleach"), 2);
    assert_eq!(build("calc.pleach", "bin"), 2);
    for wrong in ["bin/calc missing", "bin/calc a b", "bin/calc --what", "bin/calc --color=red"] {
        assert_eq!(workspace.sh(wrong, "").status, 2, "{wrong}");
    }
}

#[test]
fn the_cache_is_shared_and_mends_itself() {
    let workspace = calculator();
    workspace.write("input", "6 * 7;");
    let run = || {
        let mut command = workspace.command(executable());
        command.env("PLEACH_CACHE", "cache").args(["run", "calc.pleach", "input"]);
        // The framework is built twice here, and its speed is beside the point.
        command.env("CARGO_PROFILE_FRAMEWORK_OPT_LEVEL", "0");
        command
    };
    let runs = [(); 3].map(|()| run().stdout(Stdio::piped()).spawn().unwrap());
    for run in runs {
        assert_eq!(run.wait_with_output().unwrap().stdout, b"42\n");
    }
    let without_tools = || workspace.run(run().env("RUSTC", "absent").env("CARGO", "absent"), "");
    assert_eq!(without_tools(), printed("42\n"), "an unchanged specification is not compiled");

    for damage in [
        "for it in cache/programs/*; do truncate -s 1000 $it; done",
        "chmod -x cache/programs/*",
        "for it in cache/index/*; do echo ../lock > $it; done",
        "rm -r cache/index cache/scratch && touch cache/index cache/scratch",
        "find cache -type f -exec truncate -s 100 {} +",
    ] {
        assert_eq!(workspace.sh(damage, "").status, 0);
        assert_eq!(without_tools().status, 2, "{damage}");
        assert_eq!(workspace.run(&mut run(), ""), printed("42\n"), "{damage}");
    }
}
