//! Chains, fans and rings of 10,000 files, as `hosts/workspace.rs` tries them.

use pleach_tests::{Workspace, root};

#[test]
fn ten_times_the_files_take_ten_times_the_work_and_no_more_stack() {
    let workspace = Workspace::new();
    workspace.write("main.rs", include_str!("../../hosts/workspace.rs"));
    for (language, cycles) in [("modular.pleach", "refused"), ("mutual.pleach", "allowed")] {
        let spec = root().join("tests/cases/files").join(language);
        let compiled = workspace.compile_host(&spec.to_string_lossy(), "main.rs", &[]);
        assert_eq!(compiled.status, 0, "{}", compiled.stderr);
        let ended = workspace.sh(&format!("./host many 10000 {cycles}"), "");
        assert_eq!(ended.status, 0, "{language}: {}", ended.stderr);
    }
}
