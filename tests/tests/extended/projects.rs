//! Projects from `pleach new`, built by Cargo in a workspace.

use pleach_tests::{Output, Workspace, root};

const WORD: &str = "token Word = /[a-z]+/;\nFile : Word ;\n";

fn with_cargo(workspace: &Workspace, script: &str) -> Output {
    workspace.sh(&format!("unset CARGO_TARGET_DIR; export CARGO_INCREMENTAL=0\n{script}"), "")
}

#[test]
fn two_members_build_together_and_their_build_scripts_explain_faults() {
    let workspace = Workspace::new();
    let sh = |script: &str| with_cargo(&workspace, script);
    let run = |input: &str| sh(&format!("printf '{input}' | cargo run --offline -p y"));
    let members =
        "[workspace]\nresolver = '3'\nmembers = ['crates/*']\n[profile.dev]\ndebug = false\n";
    workspace.write("Cargo.toml", members);
    assert_eq!(sh("pleach new crates/x && pleach new crates/y").status, 0);

    // One project hands the other a `Source`, so they must share the framework.
    workspace.write("crates/x/src/lib.rs", "pleach_framework::include_translator!(pub x);");
    let manifest = workspace.read("crates/y/Cargo.toml");
    let manifest = manifest.replace("[dependencies]", "[dependencies]\nx = { path = '../x' }");
    workspace.write("crates/y/Cargo.toml", manifest).write(
        "crates/y/src/main.rs",
        r#"fn main() {
            print!("{}", x::x::translate(&pleach_framework::Source::new("", "40 + 2;")).output);
        }"#,
    );
    let first = run("");
    assert_eq!(first.stdout, "42\n", "{}", first.stderr);
    assert!(!first.stderr.contains("warning"), "{}", first.stderr);
    assert!(!first.stderr.contains("Compiling lalrpop v"), "{}", first.stderr);
    check_tree_as_library(&workspace);

    let script = |calls: &str| {
        workspace
            .write("crates/y/build.rs", format!("use pleach_codegen::*; fn main() {{ {calls} }}"));
    };
    let assert_refused = |words: &str| {
        let output = run("");
        assert!(output.status != 0 && output.stderr.contains(words), "{}", output.stderr);
    };
    for version in ["v1", "v2"] {
        let text = format!("{WORD}rule File {{ println!(\"{version}\"); }}");
        workspace.write(&format!("crates/y/{version}/lang.pleach"), text);
    }
    script(r#"build("v1/lang.pleach"); build("v2/lang.pleach");"#);
    assert_refused("two translators are called `lang`");

    // The name is free again in the next run, and building the same twice is no clash.
    script(
        r#"build("v2/lang.pleach"); build("./v2/lang.pleach");
        build_as("v1/lang.pleach", "old", &Options::default());"#,
    );
    workspace.write(
        "crates/y/src/main.rs",
        r#"pleach_framework::include_translator!(old);
        pleach_framework::include_translator!(lang);
        fn main() {
            let source = pleach_framework::Source::new("", "a");
            print!("{}{}", old::translate(&source).output, lang::translate(&source).output);
        }"#,
    );
    assert_eq!(run("").stdout, "v1\nv2\n");

    let wrong = "syn File.ok: bool;\n\nrule File { self.ok = 1; println!(\"{self.ok}\"); }";
    workspace.write("crates/y/v2/lang.pleach", format!("{WORD}{wrong}"));
    assert_refused("v2/lang.pleach:5:23");

    workspace.write("crates/y/words.peg", "Start = 'a' ;");
    script(r#"build("words.peg");"#);
    assert_refused(r#"`features = ["peg"]`"#);
}

/// Builds `examples/simplify` in the workspace, which has compiled the generator already.
fn check_tree_as_library(workspace: &Workspace) {
    let sh = |script: &str| with_cargo(workspace, script);
    for file in ["Cargo.toml", "build.rs", "formulas.pleach", "src/main.rs"] {
        let text = std::fs::read_to_string(root().join("examples/simplify").join(file)).unwrap();
        let text = text.replace("../../", "../x/vendor/pleach/").replace("[workspace]", "");
        let text = text.replace(
            r#"["serde"] }"#,
            "[\"serde\", \"miette\"] }\nmiette = { version = \"7\", default-features = false }",
        );
        workspace.write(&format!("crates/simplify/{file}"), text);
    }
    let run =
        |input: &str| sh(&format!("echo '{input}' | cargo run -q -p simplify --bin simplify"));
    let folded = run("a = (2 * 3 + w) * (1 - 5);");
    let (text, json) =
        folded.stdout.split_once('\n').unwrap_or_else(|| panic!("{}", folded.stderr));
    assert_eq!((text, folded.stderr.as_str()), ("a = (6 + w) * -4;", ""));
    let json: serde_json::Value = serde_json::from_str(json).unwrap();
    let negative = &json["assignments"][0]["value"]["Binary"]["right"]["Negate"];
    let span = serde_json::json!({ "start": 19, "end": 24 });
    assert_eq!(
        negative["operand"],
        serde_json::json!({ "Literal": { "span": span, "number": 4 } })
    );
    assert_eq!(run("a = 1 / 0;").stderr, "Error: <stdin>:1:9: division by zero\n");

    workspace.write("crates/simplify/src/bin/further.rs", FURTHER_USES);
    let output = sh("cargo run -q -p simplify --bin further");
    assert!(output.stdout.starts_with("true\n"), "{}", output.stderr);
    for part in ["Begin snippet for input", "label at line 2, column 9: division by zero"] {
        assert!(output.stdout.contains(part), "{}", output.stdout);
    }
}

/// JSON of a deep tree, and an error as miette tells it.
const FURTHER_USES: &str = r#"
use pleach_framework::Source;

pleach_framework::include_translator!(formulas);

fn translate(text: &str) -> miette::Result<String> {
    Ok(formulas::try_translate(&Source::new("input", text))?.output)
}

fn main() {
    let source = Source::new("input", format!("a = {}b;", "-".repeat(1_000_000)));
    let arena = formulas::Arena::default();
    let json = serde_json::to_string(formulas::try_parse(&arena, &source).unwrap()).unwrap();
    println!("{}", json.matches("Negate").count() == 1_000_000);

    let (report, mut told) = (translate("a = 1;\nb = 1 / 0;").unwrap_err(), String::new());
    miette::NarratableReportHandler::new().render_report(&mut told, report.as_ref()).unwrap();
    println!("{told}");
}
"#;

#[test]
fn a_built_program_has_the_crates_that_its_specification_names() {
    let workspace = Workspace::new();
    let rule = r#"rule File { println!("{}", heck::AsTitleCase(Word)); }"#;
    workspace.write("title.pleach", format!("dependency heck = \"0.5\";\n{WORD}{rule}"));
    let output = workspace.sh("pleach build title.pleach -o title && ./title", "word");
    assert_eq!(output.stdout, "Word\n", "{}", output.stderr);
}
