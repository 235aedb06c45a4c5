//! Projects from `pleach new`, built by Cargo in a workspace.

use pleach_tests::Workspace;

const WORD: &str = "token Word = /[a-z]+/;\nFile : Word ;\n";

#[test]
fn two_members_build_together_and_their_build_scripts_explain_faults() {
    let workspace = Workspace::new();
    let sh = |script: &str| {
        workspace.sh(&format!("unset CARGO_TARGET_DIR; export CARGO_INCREMENTAL=0\n{script}"), "")
    };
    let run = |input: &str| sh(&format!("printf '{input}' | cargo run --offline -p y"));
    let root =
        "[workspace]\nresolver = '3'\nmembers = ['crates/*']\n[profile.dev]\ndebug = false\n";
    workspace.write("Cargo.toml", root);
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
