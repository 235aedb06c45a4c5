//! Finds the compiler and the linker that the user has chosen for the current folder.
//!
//! rustup and Cargo look for their settings from the folder in which they run, and the cache runs
//! them in its own. So they are asked once in the user's folder, and then held to their answers.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use serde_json::Value;

use super::{Cache, digest, output_of};
use crate::bundle;
use crate::failure::Result;

/// A package whose build script repeats what Cargo tells it about linking.
const PROBE: &[(&str, &str)] = &[
    ("Cargo.toml", "[package]\nname = \"probe\"\nversion = \"0.0.0\"\n[workspace]\n"),
    ("src/lib.rs", "#![no_std]\n"),
    ("build.rs", include_str!("../../templates/probe.rs.txt")),
];
/// The options of `-C` that choose or steer the linker.
const LINK_OPTIONS: &[&str] =
    &["linker", "linker-flavor", "linker-features", "link-arg", "link-args", "link-self-contained"];

/// The user's compiler, and how it links.
pub(super) struct Toolchain {
    /// What `rustc -vV` prints.
    pub(super) version: String,
    /// The target that it runs on.
    pub(super) host: String,
    /// Arguments for rustc.
    pub(super) link_flags: Vec<String>,
    /// Its folder, if Cargo is there too, as it is under rustup.
    sysroot: Option<PathBuf>,
}

impl Toolchain {
    /// A call of `cargo` or `rustc` that takes this toolchain, though it runs in `folder`.
    pub(super) fn command(&self, name: &str, folder: &Path) -> Command {
        let mut command = tool(name);
        command.current_dir(folder);
        command.envs(self.sysroot.iter().map(|sysroot| ("RUSTUP_TOOLCHAIN", sysroot)));
        // Build scripts are linked too, and no flag for rustc reaches them.
        let linker = self.link_flags.iter().rev().find_map(|flag| flag.strip_prefix("-Clinker="));
        let target = self.host.to_uppercase().replace(['-', '.'], "_");
        command.envs(linker.map(|linker| (format!("CARGO_TARGET_{target}_LINKER"), linker)));
        command
    }
}

impl Cache {
    /// The toolchain of the current folder.
    pub(super) fn toolchain(&self) -> Result<Toolchain> {
        let version = ask_rustc("-vV")?;
        let host = version.lines().find_map(|line| line.strip_prefix("host: "));
        let host = host.ok_or_else(|| "`rustc -vV` names no host".to_owned())?.to_owned();
        let sysroot = PathBuf::from(ask_rustc("--print=sysroot")?.trim_end());
        let cargo = sysroot.join(format!("bin/cargo{}", env::consts::EXE_SUFFIX));
        let link_flags = self.link_flags(&host)?;
        Ok(Toolchain { version, host, link_flags, sysroot: cargo.is_file().then_some(sysroot) })
    }

    /// The flags with which Cargo would have rustc link a program for `host`.
    fn link_flags(&self, host: &str) -> Result<Vec<String>> {
        let settings = link_settings();
        if settings.is_empty() {
            return Ok(Vec::new());
        }
        let key = digest(("link flags", host, settings));
        let known = fs::read(self.root.join("index").join(&key)).unwrap_or_default();
        if let Ok(flags) = serde_json::from_slice(&known) {
            return Ok(flags);
        }
        let flags = self.ask_cargo_for_link_flags(host)?;
        self.write_index(&key, &Value::from(flags.clone()).to_string()).map_err(self.trouble())?;
        Ok(flags)
    }

    /// Only Cargo knows which of its settings apply, and it tells only build scripts.
    fn ask_cargo_for_link_flags(&self, host: &str) -> Result<Vec<String>> {
        let scratch = self.scratch().map_err(self.trouble())?;
        for (name, text) in PROBE {
            bundle::write_file(&scratch.path().join(name), text).map_err(self.trouble())?;
        }
        let mut cargo = tool("cargo");
        cargo.args(["check", "--offline", "--message-format=json-render-diagnostics"]);
        cargo.args(["--target", host, "--manifest-path"]).arg(scratch.path().join("Cargo.toml"));
        build_in(&mut cargo, &scratch.path().join("target"));
        let output = output_of(&mut cargo)?;
        let messages = messages(&output.stdout);
        let Some(script) = messages.iter().find(|it| it["reason"] == "build-script-executed")
        else {
            let reason = String::from_utf8_lossy(&output.stderr);
            return Err(format!("cannot link with Cargo's settings\n{reason}").into());
        };
        let told = |name: &str| {
            let mut pairs = script["env"].as_array().into_iter().flatten();
            pairs.find(|pair| pair[0] == name).and_then(|pair| pair[1].as_str())
        };
        let linker = told("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}"));
        let rustflags = told("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default().split('\x1f');
        Ok(linker.into_iter().chain(those_that_link(rustflags)).collect())
    }
}

/// The flags among `rustflags` that concern the linker, each as one word.
fn those_that_link<'a>(mut rustflags: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut kept = Vec::new();
    while let Some(flag) = rustflags.next() {
        let option = match flag {
            "-C" | "--codegen" => rustflags.next(),
            _ => flag.strip_prefix("-C").or_else(|| flag.strip_prefix("--codegen=")),
        };
        let Some((name, value)) = option.and_then(|option| option.split_once('=')) else {
            continue;
        };
        // rustc runs in another folder, from which a relative path would miss.
        let is_linker_path = name == "linker" && Path::new(value).components().count() > 1;
        match std::path::absolute(value) {
            Ok(path) if is_linker_path => kept.push(format!("-Clinker={}", path.display())),
            _ if LINK_OPTIONS.contains(&name) => kept.push(format!("-C{name}={value}")),
            _ => {}
        }
    }
    kept
}

/// Changes when the user chooses another toolchain or linker. Finding it runs no tool.
pub(super) fn choice() -> String {
    let files = in_and_above_current_folder(&["rust-toolchain", "rust-toolchain.toml"]);
    let toolchain_file = files.iter().find_map(|path| fs::read(path).ok());
    digest((env::var_os("RUSTUP_TOOLCHAIN"), toolchain_file, link_settings()))
}

/// The name and the text of each of Cargo's files and variables that may bear on linking.
fn link_settings() -> Vec<(OsString, String)> {
    let home = env::var_os("CARGO_HOME").map(PathBuf::from);
    let home = home.or_else(|| Some(env::home_dir()?.join(".cargo")));
    let mut files = in_and_above_current_folder(&[".cargo/config", ".cargo/config.toml"]);
    files.extend(home.iter().flat_map(|home| [home.join("config"), home.join("config.toml")]));
    let mut settings = Vec::new();
    for path in files {
        let text = fs::read_to_string(&path).unwrap_or_default();
        if text.contains("link") || text.contains("include") {
            settings.push((path.into_os_string(), text));
        }
    }
    for (name, value) in env::vars_os() {
        let (word, value) = (name.to_string_lossy(), value.to_string_lossy().into_owned());
        let is_linker = word.starts_with("CARGO_TARGET_") && word.ends_with("_LINKER");
        if is_linker || (word.ends_with("RUSTFLAGS") && value.contains("link")) {
            settings.push((name, value));
        }
    }
    settings.sort();
    settings
}

fn in_and_above_current_folder(names: &[&str]) -> Vec<PathBuf> {
    let current = env::current_dir().unwrap_or_default();
    current.ancestors().flat_map(|folder| names.iter().map(|name| folder.join(name))).collect()
}

fn ask_rustc(question: &str) -> Result<String> {
    let output = output_of(tool("rustc").arg(question))?;
    if !output.status.success() {
        let reason = String::from_utf8_lossy(&output.stderr);
        return Err(format!("`rustc {question}` failed\n{reason}").into());
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// `cargo` or `rustc`, unless the variable of that name says otherwise.
fn tool(name: &str) -> Command {
    let mut command =
        Command::new(env::var_os(name.to_uppercase()).unwrap_or(OsString::from(name)));
    command.stdin(Stdio::null());
    command
}

/// Has `cargo` write to `folder` alone, whatever the user's settings say.
pub(super) fn build_in(cargo: &mut Command, folder: &Path) {
    cargo.env("CARGO_TARGET_DIR", folder);
    // This setting is a template, in which a brace of the path would be taken for a variable.
    let name = folder.to_string_lossy();
    if !name.contains(['{', '}']) {
        cargo.env("CARGO_BUILD_BUILD_DIR", folder);
    }
}

/// The JSON messages in what Cargo wrote to standard output.
pub(super) fn messages(stdout: &[u8]) -> Vec<Value> {
    let lines = stdout.split(|&byte| byte == b'\n');
    lines.filter_map(|line| serde_json::from_slice(line).ok()).collect()
}
