//! Packs the sources of the other crates into the command, so that it needs no checkout.

use std::error::Error;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs};

use walkdir::WalkDir;

type Result<T> = std::result::Result<T, Box<dyn Error>>;
/// A file's path in the bundle, with `/`, and its full path.
type File = (String, PathBuf);

/// What a crate needs in order to be built.
const PARTS: &[&str] = &["Cargo.toml", "build.rs", "src", "templates", "library"];
const LICENCES: &[&str] = &["LICENSE-APACHE", "LICENSE-MIT"];

fn main() -> Result<()> {
    let own_root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut table = String::new();
    let mut all = DefaultHasher::new();
    let mut framework = 0;
    for name in ["framework", "spec", "codegen"] {
        for (relative, path) in files(&announced(name, "ROOT")?)? {
            (&relative, fs::read(&path)?).hash(&mut all);
            table += &format!("({:?}, include_str!({path:?})),\n", format!("{name}/{relative}"));
        }
        if name == "framework" {
            framework = all.finish();
        }
    }
    for (_, path) in files(own_root)? {
        fs::read(path)?.hash(&mut all);
    }
    let licences = LICENCES.iter().map(|name| (name.to_string(), own_root.join(name)));
    for (relative, path) in parsers()?.into_iter().chain(licences) {
        table += &format!("({relative:?}, include_str!({path:?})),\n");
    }
    // A packaged crate has its own lock file; in the repository it is the workspace's.
    let lock = own_root.ancestors().take(2).map(|it| it.join("Cargo.lock")).find(|it| it.exists());
    let lock = lock.ok_or("there is no Cargo.lock")?;
    let code = format!(
        "static FILES: &[(&str, &str)] = &[{table}];
         const LOCK: &str = include_str!({lock:?});
         /// Changes with the framework's sources.
         pub(crate) const FRAMEWORK_HASH: u64 = {framework};
         /// Changes with any source of the command.
         pub(crate) const COMMAND_HASH: u64 = {};",
        all.finish()
    );
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("bundle.rs"), code)?)
}

/// The folder that the build script of the crate `name` has announced under `key`.
fn announced(name: &str, key: &str) -> Result<PathBuf> {
    let prefix = format!("DEP_PLEACH_{}_", name.to_uppercase());
    let is_sought = |variable: &str| variable.starts_with(&prefix) && variable.ends_with(key);
    let found = env::vars_os().find(|(variable, _)| variable.to_str().is_some_and(is_sought));
    Ok(found.ok_or(format!("pleach-{name} has not said where it is"))?.1.into())
}

/// The readers' generated parsers and their list, which spare a new project LALRPOP.
fn parsers() -> Result<Vec<File>> {
    const LIST: &str = "parsers.txt";
    let folder = announced("spec", "PARSERS")?;
    let list = fs::read_to_string(folder.join(LIST))?;
    let names = list.lines().filter_map(|line| Some(line.split_once(' ')?.1)).chain([LIST]);
    Ok(names.map(|name| (format!("spec/generated/{name}"), folder.join(name))).collect())
}

/// Each file of the crate at `root`.
fn files(root: &Path) -> Result<Vec<File>> {
    let mut files = Vec::new();
    for part in PARTS.iter().map(|part| root.join(part)).filter(|part| part.exists()) {
        println!("cargo::rerun-if-changed={}", part.display());
        for entry in WalkDir::new(part).sort_by_file_name() {
            let entry = entry?;
            if entry.path().is_file() && !entry.file_name().to_string_lossy().starts_with('.') {
                let relative =
                    entry.path().strip_prefix(root)?.to_string_lossy().replace('\\', "/");
                files.push((relative, entry.into_path()));
            }
        }
    }
    Ok(files)
}
