//! A workspace after edits, as `hosts/workspace.rs` tries it.

use pleach_tests::{Workspace, root, seeds};

fn try_edits(language: &str) {
    let workspace = Workspace::new();
    workspace.write("main.rs", include_str!("../../hosts/workspace.rs"));
    let spec = root().join("tests/cases/files").join(language);
    let compiled = workspace.compile_host(&spec.to_string_lossy(), "main.rs", &[]);
    assert_eq!(compiled.status, 0, "{}", compiled.stderr);
    let edits = seeds::many(0..2).map(|seed| format!("edits {seed}"));
    for trial in edits.chain(["reach".to_owned()]) {
        let ended = workspace.sh(&format!("./host {trial}"), "");
        assert_eq!(ended.status, 0, "{trial}: {}", ended.stderr);
    }
}

#[test]
fn edits_where_cycles_are_refused() {
    try_edits("modular.pleach");
}

#[test]
fn edits_where_cycles_are_allowed() {
    try_edits("mutual.pleach");
}
