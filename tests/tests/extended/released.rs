//! What was written against the released commit works with today's crates, with the same results.
//!
//! `.ci/released` builds that commit and names its checkout and its command in two variables.

use std::path::{Path, PathBuf};
use std::{env, fs};

use pleach_tests::{Output, Workspace, case};

/// Cases of the release whose first run shows each kind of module that it generated.
const CASES: &[&str] = &[
    "attributes/computed_subtrees",
    "attributes/first_sets",
    "eli/scopes",
    "library/methods",
    "library/modules",
    "parsing/glr",
    "scanner/token-source",
    "topdown/pleach_peg",
];
/// Cases of the release whose first host program uses the generated API.
const HOSTS: &[&str] = &["attributes/host", "grammar/visitor", "topdown/sid_calculator"];

const MAIN: &str = "mod generated;
fn main() -> std::process::ExitCode { generated::PROGRAM.main() }";

struct Release {
    checkout: PathBuf,
    command: PathBuf,
}

impl Release {
    fn find() -> Option<Release> {
        let variable = |name| env::var_os(name).map(PathBuf::from);
        let paths = variable("PLEACH_RELEASED_CHECKOUT").zip(variable("PLEACH_RELEASED_COMMAND"));
        if paths.is_none() {
            eprintln!("skipped: `.ci/released` runs the comparison with the release");
        }
        paths.map(|(checkout, command)| Release { checkout, command })
    }

    fn pleach(&self, workspace: &Workspace, arguments: &[&str], stdin: &str) -> Output {
        let mut command = workspace.command(&self.command);
        // The release cannot be trusted with a cache that a later version has made.
        command.env("PLEACH_CACHE", self.command.with_file_name("cache"));
        workspace.run(command.args(arguments), stdin)
    }

    /// Compiles `main` with the release's module for `spec` and today's framework, as `./host`.
    fn compile_module(&self, workspace: &Workspace, spec: &str, main: &str) {
        let generated = self.pleach(workspace, &["generate", spec, "-o", "generated"], "");
        assert_eq!(generated.status, 0, "{}", generated.stderr);
        let compiled = workspace.compile_main(main);
        assert_eq!(compiled.status, 0, "the module for {spec} is broken:\n{}", compiled.stderr);
    }

    /// Checks the release's module, and today's reading of the specification, against the release.
    fn compare(&self, workspace: &Workspace, spec: &str, inputs: &[String]) {
        workspace.write("released_main.rs", MAIN);
        self.compile_module(workspace, spec, "released_main.rs");
        for input in inputs {
            let expected = result(self.pleach(workspace, &["run", spec], input));
            assert_eq!(result(workspace.sh("./host", input)), expected, "module of {spec}");
            assert_eq!(result(workspace.pleach(&["run", spec], input)), expected, "{spec}");
        }
    }

    fn case(&self, name: &str) -> PathBuf {
        self.checkout.join(format!("tests/cases/{name}.case"))
    }
}

/// The output, the status and the number of errors. The words of a message may get better.
fn result(output: Output) -> (String, i32, usize) {
    let errors = output.stderr.lines().filter(|line| line.starts_with("error")).count();
    (output.stdout, output.status, errors)
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

#[test]
fn examples_give_the_same_output() {
    let Some(release) = Release::find() else { return };
    let file = |path: &str| read(&release.checkout.join(path));
    let programs = ["arithmetic", "control", "names", "nesting", "structures"]
        .map(|name| file(&format!("tests/cases/oberon0/programs/{name}.ob")));
    let blocks = "{ var int = 1 as a; { var bool = a < 2 as a; print a + 1; } print b; }";
    let examples: [(&str, &[String]); 4] = [
        ("calc/calc", &[file("examples/calc/sample.calc"), "6 * seven;".to_owned()]),
        ("blocks/blocks", &[blocks.to_owned()]),
        ("oberon0/oberon0", &programs),
        ("oberon0/pretty", &programs),
    ];
    for (name, inputs) in examples {
        let spec = release.checkout.join(format!("examples/{name}.pleach"));
        release.compare(&Workspace::new(), &spec.to_string_lossy(), inputs);
    }
}

#[test]
fn each_kind_of_generated_module_gives_the_same_output() {
    let Some(release) = Release::find() else { return };
    for name in CASES {
        let workspace = Workspace::new();
        let is_run = |words: &[String]| words.get(1).is_some_and(|word| word == "run");
        let step = case::prepare_step(&release.case(name), &workspace, is_run);
        release.compare(&workspace, &step.words[2], &[step.stdin]);
    }
}

#[test]
fn host_programs_give_the_same_output() {
    let Some(release) = Release::find() else { return };
    for name in HOSTS {
        let workspace = Workspace::new();
        let step = case::prepare_step(&release.case(name), &workspace, |words| words[0] == "host");
        let (spec, main) = (&step.words[1], &step.words[2]);
        assert!(!step.stdout.is_empty(), "{name} expects nothing");
        release.compile_module(&workspace, spec, main);
        assert_eq!(workspace.sh("./host", &step.stdin).stdout, step.stdout, "module of {name}");
        assert_eq!(workspace.host(spec, main, &[], &step.stdin).stdout, step.stdout, "{name}");
    }
}

#[test]
fn the_test_folder_of_a_released_project_passes() {
    let Some(release) = Release::find() else { return };
    let workspace = Workspace::new();
    assert_eq!(release.pleach(&workspace, &["new", "sums"], "").status, 0);
    let tested = workspace.pleach(&["test", "sums/sums.pleach"], "");
    assert_eq!(tested.status, 0, "{}{}", tested.stdout, tested.stderr);
}
