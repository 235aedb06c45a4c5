//! The build cache from nothing, under each of Cargo's layouts, and beside the user's settings.

use std::fs;

use pleach_tests::{Output, Workspace, root};

/// The cache is the folder `cache`. Unoptimised, the framework builds in a fifth of the time.
const SETUP: &str = "unset CARGO RUSTC RUSTUP_TOOLCHAIN
export PLEACH_CACHE=cache CARGO_PROFILE_FRAMEWORK_OPT_LEVEL=0";
const CALCULATE: &str = "echo '6 * 7;' | pleach run \"$ROOT/examples/calc/calc.pleach\"";
const OBERON: &str = "MODULE M; VAR x: INTEGER; BEGIN x := 6 * 7; Write(x) END M.";

fn succeed(workspace: &Workspace, script: &str) -> Output {
    let output = workspace.sh(&format!("{SETUP}\n{script}"), "");
    assert_eq!(output.status, 0, "{script}\n{}", output.stderr);
    output
}

/// Runs the calculator and the Oberon-0 compiler, and gives the messages of the first run.
fn run_examples(workspace: &Workspace, variables: &str) -> String {
    let first = succeed(workspace, &format!("export {variables}\n{CALCULATE}"));
    assert_eq!(first.stdout, "42\n");
    workspace.write("m.ob", OBERON);
    let translate = "pleach run \"$ROOT/examples/oberon0/oberon0.pleach\" m.ob > m.c";
    let script = format!("export {variables}\n{translate} && cc m.c -o m && ./m");
    assert_eq!(succeed(workspace, &script).stdout.trim(), "42");
    first.stderr
}

#[test]
fn the_old_layout_in_a_folder_of_the_user_with_a_configured_linker() {
    let workspace = Workspace::new();
    let own_files = ["cache/scratch/notes", "cache/index", "cache/cargo/target/x", "cache/lock"];
    for name in own_files {
        workspace.write(name, "mine");
    }
    succeed(&workspace, "find cache -exec touch -t 200001010000 {} +");
    let variables = "CARGO_UNSTABLE_BUILD_DIR_NEW_LAYOUT=false CARGO_TERM_PROGRESS_WHEN=always";
    let progress = run_examples(&workspace, variables);
    assert!(progress.contains("Compiling pleach-framework"), "{progress}");

    // In the cache's own folders too, only what it has made is evicted.
    let (made, foreign) = ("scratch/pleach-work-old", "scratch/notes");
    for name in [made, foreign] {
        workspace.write(&format!("cache/pleach-cache/{name}"), "mine");
    }
    succeed(&workspace, "touch -t 200001010000 cache/pleach-cache/scratch/*");

    workspace.write("tools/my-cc", "#!/bin/sh\necho \"$@\" >> \"$0.log\"\nexec cc \"$@\"\n");
    workspace.write(
        ".cargo/config.toml",
        "[target.'cfg(all())']\nlinker = 'tools/my-cc'\nrustflags = ['-C', 'link-arg=-L/marked']",
    );
    assert_eq!(succeed(&workspace, &format!("chmod +x tools/my-cc; {CALCULATE}")).stdout, "42\n");
    let log = workspace.read("tools/my-cc.log");
    assert!(log.lines().any(|it| it.contains("libpleach_framework") && it.contains("-L/marked")));

    for name in own_files.into_iter().chain(["cache/pleach-cache/scratch/notes"]) {
        assert_eq!(workspace.read(name), "mine", "{name}");
    }
    assert!(!workspace.path().join("cache/pleach-cache").join(made).exists());
}

#[test]
fn the_new_layout_with_a_toolchain_file() {
    let workspace = Workspace::new();
    if !workspace.sh("rustup toolchain list", "").stdout.contains("nightly") {
        return eprintln!("skipped: rustup has no nightly toolchain");
    }
    // The cache lies apart from the project, so that the toolchain file is not above it.
    let cache = Workspace::new();
    workspace.write("rust-toolchain.toml", "[toolchain]\nchannel = 'nightly'\n");
    let variables = format!(
        "CARGO_UNSTABLE_BUILD_DIR_NEW_LAYOUT=true PLEACH_CACHE='{}'",
        cache.path().display()
    );
    assert_eq!(run_examples(&workspace, &variables), "");

    workspace.write("calc.pleach", fs::read(root().join("examples/calc/calc.pleach")).unwrap());
    workspace.write("main.rs", "mod calc; fn main() { calc::PROGRAM.main(); }");
    let script = format!(
        "export {variables}
        pleach generate calc.pleach -o calc && pleach rustc-flags > flags &&
        rustc --edition 2024 @flags main.rs && echo '6 * 7;' | ./main"
    );
    assert_eq!(succeed(&workspace, &script).stdout, "42\n");
}
