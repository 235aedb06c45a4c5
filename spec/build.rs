//! Provides the readers' parsers, and embeds the library's modules.
//!
//! With the feature `regenerate`, LALRPOP makes the parsers from the grammars in `src`. Without
//! it they are taken from `generated`, which spares the user compiling and running LALRPOP.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Has a line for each parser: a checksum of its grammar, a blank, and its path.
const LIST: &str = "parsers.txt";

fn main() -> Result<()> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    // The `pleach` command carries this crate's sources and parsers along.
    println!("cargo::metadata=root={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::metadata=parsers={}", out.display());
    embed_library(&out)?;
    // Watching the folder of readers notices a new grammar file too.
    println!("cargo::rerun-if-changed=src/read");
    let mut lines = Vec::new();
    list_grammars("read", &mut lines)?;
    lines.sort_by(|(_, one), (_, other)| one.cmp(other));
    let list = String::from_iter(lines.iter().map(|(sum, path)| format!("{sum:016x} {path}\n")));
    provide_parsers(&list, &out)
}

#[cfg(feature = "regenerate")]
fn provide_parsers(list: &str, out: &Path) -> Result<()> {
    lalrpop::Configuration::new().use_cargo_dir_conventions().process()?;
    fs::write(out.join(LIST), list)?;
    // The script `generate-parsers` asks for copies.
    println!("cargo::rerun-if-env-changed=PLEACH_COPY_PARSERS_TO");
    match env::var_os("PLEACH_COPY_PARSERS_TO") {
        Some(folder) => copy_parsers(list, out, Path::new(&folder)),
        None => Ok(()),
    }
}

#[cfg(not(feature = "regenerate"))]
fn provide_parsers(list: &str, out: &Path) -> Result<()> {
    println!("cargo::rerun-if-changed=generated");
    let folder = Path::new("generated");
    if !fs::read_to_string(folder.join(LIST)).is_ok_and(|known| known.lines().eq(list.lines())) {
        return Err(
            "a grammar has changed: run `spec/generate-parsers` in Pleach's checkout".into()
        );
    }
    copy_parsers(list, folder, out)
}

fn copy_parsers(list: &str, from: &Path, to: &Path) -> Result<()> {
    for name in list.lines().filter_map(|line| Some(line.split_once(' ')?.1)).chain([LIST]) {
        fs::create_dir_all(to.join(name).parent().unwrap_or(to))?;
        fs::write(to.join(name), fs::read(from.join(name))?)?;
    }
    Ok(())
}

/// Adds the checksum of each grammar in and below `folder` of `src`, with its parser's path.
fn list_grammars(folder: &str, lines: &mut Vec<(u64, String)>) -> Result<()> {
    for entry in fs::read_dir(Path::new("src").join(folder))? {
        let entry = entry?;
        let name = format!("{folder}/{}", entry.file_name().display());
        if entry.path().is_dir() {
            list_grammars(&name, lines)?;
        } else if let Some(stem) = name.strip_suffix(".lalrpop") {
            lines.push((checksum(&fs::read(entry.path())?), format!("{stem}.rs")));
        }
    }
    Ok(())
}

/// FNV-1a, which is the same under every Rust. It skips CR, which git may add to a line's end.
fn checksum(text: &[u8]) -> u64 {
    let bytes = text.iter().filter(|&&byte| byte != b'\r');
    bytes.fold(0xcbf2_9ce4_8422_2325, |sum, &byte| {
        (sum ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

/// Writes an array with the name and the text of each module.
fn embed_library(out: &Path) -> Result<()> {
    println!("cargo::rerun-if-changed=library");
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("library");
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "pleach") {
            let name = path.file_stem().unwrap_or_default();
            entries.push(format!("({name:?}, include_str!({path:?})),"));
        }
    }
    entries.sort();
    Ok(fs::write(out.join("library.rs"), format!("&[{}]", entries.concat()))?)
}
