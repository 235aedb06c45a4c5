//! A temporary folder in which a test runs commands as a user would.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

use tempfile::TempDir;

use crate::root;

/// What a command did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Output {
    /// Its standard output.
    pub stdout: String,
    /// Its standard error.
    pub stderr: String,
    /// Its exit status; -1 if a signal ended it.
    pub status: i32,
}

/// The path of the `pleach` command, built from the current sources.
pub fn executable() -> &'static Path {
    // Cargo builds no other package's program for a test, so the harness asks for it, once.
    static PATH: LazyLock<PathBuf> = LazyLock::new(|| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(root()).args(["build", "--bin=pleach", "--message-format=json"]);
        cargo.args((!cfg!(debug_assertions)).then_some("--release"));
        let output = cargo.output().expect("cargo runs");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        (String::from_utf8_lossy(&output.stdout).lines())
            .filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok())
            .find_map(|message| message["executable"].as_str().map(PathBuf::from))
            .expect("cargo names the program")
    });
    &PATH
}

/// A temporary folder. It is removed when this is dropped.
pub struct Workspace {
    folder: TempDir,
}

impl Default for Workspace {
    fn default() -> Self {
        Workspace::new()
    }
}

impl Workspace {
    /// An empty one. Its path has a blank, as users' paths do.
    pub fn new() -> Self {
        let folder = tempfile::Builder::new().prefix("pleach test").tempdir();
        Workspace { folder: folder.expect("a temporary folder can be made") }
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Writes the file `name`, and the folders above it.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().expect("it lies in the folder")).expect("it is writable");
        fs::write(path, content).expect("the folder is writable");
        self
    }

    /// The text of the file `name`.
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// A command that runs here, with `pleach` on its path and the tests' own build cache.
    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let programs = executable().parent().expect("a program lies in a folder");
        let inherited = env::var_os("PATH").unwrap_or_default();
        let path = [programs.to_owned()].into_iter().chain(env::split_paths(&inherited));
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.path());
        command.env("PATH", env::join_paths(path).expect("the folders came from a path"));
        command.env("PLEACH", executable()).env("ROOT", root());
        command.env("PLEACH_CACHE", programs.with_file_name("pleach-cache"));
        command.env_remove("RUST_BACKTRACE");
        command
    }

    /// Runs `command` to its end, with `stdin` as its standard input.
    pub fn run(&self, command: &mut Command, stdin: impl AsRef<[u8]>) -> Output {
        let mut input = tempfile::tempfile().expect("a temporary file can be made");
        input.write_all(stdin.as_ref()).and_then(|()| input.rewind()).expect("it is writable");
        let output = command.stdin(input).output();
        let output = output.unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let status = output.status.code().unwrap_or(-1);
        Output { stdout: text(&output.stdout), stderr: text(&output.stderr), status }
    }

    /// Runs `pleach`.
    pub fn pleach(&self, arguments: &[&str], stdin: impl AsRef<[u8]>) -> Output {
        self.run(self.command(executable()).args(arguments), stdin)
    }

    /// Runs `pleach` with each way of evaluating, and checks that they agree.
    pub fn both(&self, arguments: &[&str], stdin: impl AsRef<[u8]>) -> Output {
        let scheduled = self.pleach(arguments, &stdin);
        let on_demand = self.pleach(&[arguments, &["--evaluate", "on-demand"]].concat(), &stdin);
        assert_eq!(scheduled, on_demand, "the scheduled and the on-demand evaluator differ");
        scheduled
    }

    /// Runs a shell command.
    pub fn sh(&self, script: &str, stdin: impl AsRef<[u8]>) -> Output {
        self.run(self.command("sh").args(["-c", script]), stdin)
    }

    /// Generates `spec` as the module `generated`, and compiles the file `main` to `./host`.
    pub fn compile_host(&self, spec: &str, main: &str, options: &[&str]) -> Output {
        let generated = self.generate(spec, options);
        if generated.status != 0 {
            return generated;
        }
        self.compile_main(main)
    }

    /// Compiles the file `main` to `./host`, with the folder `generated` as a module.
    pub fn compile_main(&self, main: &str) -> Output {
        let text = self.read(main);
        if !text.contains("mod generated") {
            self.write(main, text + "mod generated;\n");
        }
        self.compile("rustc", &[main, "-Awarnings", "-Cstrip=debuginfo", "-ohost"])
    }

    /// As [`Workspace::compile_host`], and then runs the program.
    pub fn host(
        &self,
        spec: &str,
        main: &str,
        options: &[&str],
        stdin: impl AsRef<[u8]>,
    ) -> Output {
        let compiled = self.compile_host(spec, main, options);
        assert_eq!(compiled.status, 0, "the host does not compile:\n{}", compiled.stderr);
        self.run(&mut self.command(self.path().join("host")), stdin)
    }

    /// Checks that the code generated for `spec` is clean under Clippy.
    pub fn clippy(&self, spec: &str, options: &[&str]) -> Output {
        // Some lints see only what a crate exports, and others only what it does not.
        let private = "#[allow(dead_code)] #[path = \"generated/mod.rs\"] mod private;";
        let both = format!("#![allow(clippy::duplicate_mod)] pub mod generated; {private}");
        self.write("linted.rs", both);
        let arguments = ["linted.rs", "--crate-type=lib", "--emit=metadata", "-Dwarnings"];
        let generated = self.generate(spec, options);
        assert_eq!(generated.status, 0, "{}", generated.stderr);
        let output = self.compile("clippy-driver", &arguments);
        assert_eq!(output.status, 0, "the generated code is not clean:\n{}", output.stderr);
        output
    }

    fn generate(&self, spec: &str, options: &[&str]) -> Output {
        self.pleach(&[&["generate", spec, "-o", "generated"], options].concat(), "")
    }

    fn compile(&self, compiler: &str, arguments: &[&str]) -> Output {
        let flags = self.pleach(&["rustc-flags"], "");
        assert_eq!(flags.status, 0, "{}", flags.stderr);
        let mut command = self.command(compiler);
        self.run(command.arg("--edition=2024").args(flags.stdout.lines()).args(arguments), "")
    }
}
