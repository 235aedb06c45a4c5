//! Holds the sources to what `docs/architecture.md` says of their structure.

mod modules;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use expect_test::expect;
use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use pleach_tests::root;

use modules::Uses;

const CRATES: [&str; 4] = ["framework", "spec", "codegen", "cli"];

/// The modules of `spec`. Each may use those before it.
#[rustfmt::skip]
const PIPELINE: &[&str] = &[
    "diagnostics", "sources", "model", "language", "tree", "bnf",
    "read", "lower", "map", "attribute", "plan", "planned", "interpret",
    "pipeline", "reading", "tinman",
];

/// A context holds its session, and that holds the contexts of the files evaluated with it. Both
/// borrow from the tree, so neither can hide the other's type behind `dyn Any`.
const CONTEXT_HOLDS_SESSION: (&str, &str) = ("context.rs", "files/session.rs");

fn uses_in(name: &str) -> Uses {
    let folder = root().join(name).join("src");
    modules::uses(&|file| fs::read_to_string(folder.join(file)).ok())
}

/// `["plan", "lr"]` for `plan/lr/mod.rs` or `plan/lr.rs`.
fn module_of(file: &str) -> Vec<&str> {
    let names = file.trim_end_matches(".rs").split('/');
    names.filter(|name| !matches!(*name, "mod" | "lib")).collect()
}

/// The uses that lead in a circle among `files`.
///
/// A module's own file may both hold what its parts share and call them. So where a circle has a
/// file whose module holds all the others, only what remains without that file counts.
fn circles(uses: &Uses, files: &BTreeSet<&str>) -> Vec<String> {
    let mut graph = DiGraphMap::<&str, &str>::new();
    for &user in files {
        for (used, name) in uses[user].iter().filter(|(used, _)| files.contains(used.as_str())) {
            graph.add_edge(user, used, name);
        }
    }
    let mut faults = Vec::new();
    for knot in tarjan_scc(&graph).into_iter().filter(|knot| knot.len() > 1) {
        let mut knot: BTreeSet<_> = knot.into_iter().collect();
        let holds_all =
            |file: &&str| knot.iter().all(|it| module_of(it).starts_with(&module_of(file)));
        if let Some(holder) = knot.iter().copied().find(holds_all) {
            knot.remove(holder);
            faults.extend(circles(uses, &knot));
            continue;
        }
        let within =
            graph.all_edges().filter(|(from, to, _)| knot.contains(from) && knot.contains(to));
        faults.extend(
            within.map(|(from, to, name)| format!("in a circle: {from} takes {name} from {to}")),
        );
    }
    faults
}

/// The uses of a later module of the pipeline by an earlier one, and of `read` by a later pass.
fn backward_uses(uses: &Uses) -> Vec<String> {
    let stage = |module: &str| {
        let stage = PIPELINE.iter().position(|known| *known == module);
        stage.unwrap_or_else(|| panic!("give `{module}` its place in `PIPELINE`"))
    };
    let mut faults = Vec::new();
    for (user, all_used) in uses.iter().filter(|(user, _)| *user != "lib.rs") {
        for (used, name) in all_used {
            let (from, to) = (stage(module_of(user)[0]), stage(module_of(used)[0]));
            let asks_reader = to == stage("read") && to < from && from < stage("pipeline");
            if from < to || asks_reader {
                faults.push(format!("against the pipeline: {user} takes {name} from {used}"));
            }
        }
    }
    faults
}

fn all_files(uses: &Uses) -> BTreeSet<&str> {
    uses.keys().map(String::as_str).collect()
}

#[test]
fn imports_run_one_way() {
    let mut faults = Vec::new();
    for name in CRATES {
        let mut uses = uses_in(name);
        match name {
            "framework" => {
                let (user, used) = CONTEXT_HOLDS_SESSION;
                let exception = uses.get_mut(user).and_then(|all| all.remove(used));
                assert!(exception.is_some(), "the exception is no longer needed");
            }
            "spec" => faults.extend(backward_uses(&uses)),
            _ => {}
        }
        faults.extend(circles(&uses, &all_files(&uses)).iter().map(|it| format!("{name}: {it}")));
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn circles_and_backward_uses_are_found() {
    let files = [
        ("lib.rs", "mod read; mod map; mod plan; pub use map::Shape;"),
        ("read.rs", "pub use crate::plan::Plan; fn read() { vec![crate::Shape::new()]; }"),
        ("map.rs", "pub struct Shape; #[cfg(test)] mod tests { use crate::plan::Plan; }"),
        ("plan/mod.rs", "mod a; mod b; mod c; pub use b::*; pub struct Plan(a::A, c::C);"),
        ("plan/a.rs", "use super::{B, Plan}; pub struct A(B);"),
        ("plan/b.rs", "pub struct B; fn f(_: super::a::A) {}"),
        ("plan/c.rs", "use super::Plan; pub struct C(crate::map::Shape);"),
    ];
    let uses = modules::uses(&|wanted| {
        files.iter().find(|(name, _)| Path::new(name) == wanted).map(|(_, text)| text.to_string())
    });
    let faults = [backward_uses(&uses), circles(&uses, &all_files(&uses))].concat();
    expect![[r#"
        against the pipeline: read.rs takes crate::Shape from map.rs
        in a circle: plan/a.rs takes B from plan/b.rs
        in a circle: plan/b.rs takes super::a::A from plan/a.rs"#]]
    .assert_eq(&faults.join("\n"));
}

/// The Rust files in `folders` that have a line of code which `is_sought`.
fn files_with(folders: &[&str], is_sought: impl Fn(&str) -> bool) -> Vec<String> {
    let mut found = Vec::new();
    for folder in folders {
        for entry in walkdir::WalkDir::new(root().join(folder)).sort_by_file_name() {
            let path = entry.unwrap().into_path();
            if path.extension().is_none_or(|extension| extension != "rs") {
                continue;
            }
            let text = fs::read_to_string(&path).unwrap();
            if text.lines().map(str::trim).any(|line| !line.starts_with("//") && is_sought(line)) {
                let below_root = path.strip_prefix(root()).unwrap();
                found.push(below_root.to_string_lossy().replace('\\', "/"));
            }
        }
    }
    found
}

#[test]
fn no_later_pass_names_a_notation() {
    const NOTATIONS: &[&str] = &["anglr", "eli", "java", "lido", "sid", "tinman"];
    let names_one = |line: &str| {
        let mut words = line.split(|c: char| !c.is_alphabetic());
        // A re-export keeps a path of the release.
        !line.starts_with("pub use ") && words.any(|it| NOTATIONS.contains(&&*it.to_lowercase()))
    };
    let passes =
        ["lower", "map", "attribute", "plan", "interpret"].map(|it| format!("spec/src/{it}"));
    let folders: Vec<_> = passes.iter().map(String::as_str).chain(["codegen/src"]).collect();
    assert_eq!(files_with(&folders, names_one), [""; 0]);
    assert!(!files_with(&["spec/src/read"], names_one).is_empty());
}

#[test]
fn global_state_is_what_the_architecture_lists() {
    const MUTABLE: &[&str] = &["static mut ", "Atomic", "Cell", "Lock", "Mutex"];
    let is_global = |line: &str| {
        let is_static = line.split(' ').take(2).any(|word| word == "static");
        is_static && MUTABLE.iter().any(|word| line.contains(word))
    };
    let found = files_with(&["framework/src", "spec/src", "codegen/src", "cli/src"], is_global);
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let section = page.split("\n## ").find(|it| it.starts_with("Global state")).unwrap();
    let listed: Vec<_> = section.split('`').filter(|word| word.ends_with(".rs")).collect();
    assert_eq!(found, listed);
}
