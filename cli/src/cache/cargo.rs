//! Runs Cargo on a package in the cache.
//!
//! How Cargo lays out its folders is its own affair. Only its JSON messages say where a file is.

use std::fs;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use serde_json::Value;

use super::toolchain::{Toolchain, build_in, messages};
use super::{Cache, cannot_run, ownership, remove};
use crate::bundle;
use crate::failure::Result;

/// The manifest of a package that depends on the framework.
pub(super) const MANIFEST: &str = include_str!("../../templates/framework.toml");

/// What a run of Cargo did.
pub(super) struct Build {
    pub(super) status: ExitStatus,
    pub(super) messages: Vec<Value>,
    /// Its own words, without those about its progress.
    stderr: String,
}

impl Build {
    /// The messages that name what has been built.
    pub(super) fn artifacts(&self) -> impl Iterator<Item = &Value> {
        self.messages.iter().filter(|message| message["reason"] == "compiler-artifact")
    }

    /// The messages that carry an error of rustc's.
    pub(super) fn errors(&self) -> impl Iterator<Item = &Value> {
        self.messages.iter().filter(|message| {
            message["message"]["level"].as_str().is_some_and(|level| level.starts_with("error"))
        })
    }

    /// Whether Cargo found every crate, and so came to compiling.
    pub(super) fn has_compiled(&self) -> bool {
        self.messages.iter().any(|message| message["reason"] == "build-finished")
    }

    /// Why it failed, in rustc's words and in Cargo's.
    pub(super) fn failure(&self) -> String {
        let errors = self.errors().filter_map(|error| error["message"]["rendered"].as_str());
        String::from_iter(errors) + &self.stderr
    }
}

impl Cache {
    /// Waits until no other run uses Cargo's folder. The system frees the lock of a killed run.
    pub(super) fn lock(&self) -> io::Result<fs::File> {
        let path = self.root.join(ownership::LOCK);
        let file = fs::File::options().create(true).write(true).truncate(false).open(path)?;
        if file.try_lock().is_err() {
            self.progress("Waiting", "for another run that uses the build cache");
            file.lock()?;
        }
        Ok(file)
    }

    /// The folder for the package `name`, beside the framework's sources. It needs the lock.
    pub(super) fn package_folder(&self, name: &str) -> io::Result<PathBuf> {
        let folder = self.folder("cargo")?;
        // Writing the same sources again would have Cargo compile them again.
        let (sources, hash) = (folder.join("sources"), bundle::FRAMEWORK_HASH.to_string());
        if !fs::read_to_string(sources.join("hash")).is_ok_and(|known| known == hash) {
            remove(&sources);
            bundle::unpack(&["framework"], &sources, None)?;
            fs::write(sources.join("hash"), hash)?;
        }
        Ok(folder.join(name))
    }

    /// Drops what earlier builds left, which saves time but is the first suspect after a failure.
    pub(super) fn forget_builds(&self) {
        for name in ["sources", "target"] {
            remove(&self.root.join("cargo").join(name));
        }
    }

    /// Builds `package`, and has rustc take `flags` for it alone. It needs the lock.
    pub(super) fn cargo_build(
        &self,
        toolchain: &Toolchain,
        package: &Path,
        flags: &[&str],
    ) -> Result<Build> {
        let attempt = |network: Option<&str>, lock_file: Option<String>| {
            let path = package.join("Cargo.lock");
            remove(&path);
            lock_file.map_or(Ok(()), |text| fs::write(path, text)).map_err(self.trouble())?;
            let mut cargo = toolchain.command("cargo", package);
            cargo.args(["rustc", "--profile=framework", "--message-format=json", "--color=never"]);
            cargo.args(["--target", &toolchain.host]).args(network);
            cargo.args(self.has_lsp.then_some("--features=lsp")).arg("--").args(flags);
            build_in(&mut cargo, &self.root.join("cargo/target"));
            // With both machine code and bitcode, one build serves `run` and the LTO of `build`.
            cargo.env("CARGO_ENCODED_RUSTFLAGS", "-Cembed-bitcode=yes\x1f--cap-lints=allow");
            cargo.env("CARGO_TERM_PROGRESS_WHEN", "never");
            self.watch(&mut cargo)
        };
        // The tested versions if they are on this machine, then any that are, then a download.
        for lock_file in [Some(bundle::lock_file()), None] {
            let build = attempt(Some("--offline"), lock_file)?;
            if build.has_compiled() {
                return Ok(build);
            }
        }
        attempt(None, Some(bundle::lock_file()))
    }

    /// Runs Cargo to its end, and shows each step as it starts.
    fn watch(&self, cargo: &mut Command) -> Result<Build> {
        // With the messages in a file, one thread can follow standard error.
        let scratch = self.scratch().map_err(self.trouble())?;
        let path = scratch.path().join("messages");
        cargo.stdout(fs::File::create(&path).map_err(self.trouble())?).stderr(Stdio::piped());
        let mut child = cargo.spawn().map_err(|error| cannot_run(cargo, &error))?;
        let mut stderr = String::new();
        let lines = child.stderr.take().into_iter().flat_map(|it| BufReader::new(it).split(b'\n'));
        for line in lines.map_while(io::Result::ok) {
            let line = String::from_utf8_lossy(&line);
            match line.trim().split_once(' ') {
                Some((verb @ ("Compiling" | "Downloaded" | "Updating"), rest)) => {
                    // What follows in brackets is a path in the cache.
                    self.progress(verb, rest.split(" (").next().unwrap_or(rest));
                }
                Some(("Adding" | "Blocking" | "Downloading" | "Locking", _)) => {}
                _ => stderr.extend([&line, "\n"]),
            }
        }
        let status = child.wait().map_err(|error| cannot_run(cargo, &error))?;
        let messages = messages(&fs::read(path).map_err(self.trouble())?);
        Ok(Build { status, messages, stderr })
    }
}
