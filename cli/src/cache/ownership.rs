//! Tells what is Pleach's from what is the user's, so that the cache touches nothing else.
//!
//! A folder is Pleach's if it holds the mark. An empty one is given the mark. In any other, the
//! cache lives in a folder of its own. Even in a marked folder, only entries with names of the
//! kind that the cache gives are ever removed.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// Its name alone counts, so that damage to its text does not disown the cache.
const MARK: &str = ".pleach-cache";
const MARK_TEXT: &str = "This folder is the build cache of Pleach. It may be deleted.\n";
/// The cache's place in a folder that is the user's.
const OWN_FOLDER: &str = "pleach-cache";
/// The folders that the cache keeps in its root.
const FOLDERS: &[&str] =
    &["cargo", "frameworks", "increments", "index", "library", "programs", "scratch", "syntaxes"];
/// The file that runs lock while Cargo works.
pub(super) const LOCK: &str = "lock";
/// How the name of each folder of work in progress starts.
pub(super) const SCRATCH_PREFIX: &str = "pleach-work-";

/// The marked root of the cache in `folder`: the folder itself, or one inside it.
pub(super) fn marked_root(folder: &Path) -> io::Result<PathBuf> {
    fs::create_dir_all(folder)?;
    let further = (2..10).map(|number| folder.join(format!("{OWN_FOLDER}-{number}")));
    for candidate in [folder.to_owned(), folder.join(OWN_FOLDER)].into_iter().chain(further) {
        if take(&candidate)? {
            return Ok(candidate);
        }
    }
    Err(io::Error::other(format!("`{OWN_FOLDER}` in it is not Pleach's")))
}

/// Makes `folder` a marked one if nothing of the user's is in the way, and says whether it is.
fn take(folder: &Path) -> io::Result<bool> {
    match fs::create_dir(folder) {
        Err(error) if folder.symlink_metadata().is_err() => return Err(error),
        _ if !folder.is_dir() => return Ok(false),
        _ => {}
    }
    // Another run writes the mark before anything else, so the mark is looked for second.
    let is_empty = fs::read_dir(folder)?.next().is_none();
    let is_marked = folder.join(MARK).exists();
    if !(is_empty || is_marked || is_older_cache(folder)) || has_obstacle(folder) {
        return Ok(false);
    }
    if !is_marked {
        fs::write(folder.join(MARK), MARK_TEXT)?;
    }
    Ok(true)
}

/// Whether Pleach 0.1.0, which left no mark, has built a framework in `folder`.
fn is_older_cache(folder: &Path) -> bool {
    let manifest = fs::read_to_string(folder.join("cargo/package/Cargo.toml"));
    manifest.is_ok_and(|text| text.starts_with("# Has Cargo build the framework"))
}

/// Whether something with content, or a link to elsewhere, has a name that the cache needs.
fn has_obstacle(root: &Path) -> bool {
    let entry = |name: &str| root.join(name).symlink_metadata().ok();
    let is_harmless = |it: fs::Metadata| it.is_dir() || (it.is_file() && it.len() == 0);
    !FOLDERS.iter().filter_map(|name| entry(name)).all(is_harmless)
        || entry(LOCK).is_some_and(|lock| !lock.is_file())
}

/// Whether the cache can have given `name` to an entry of one of its folders.
pub(super) fn is_entry_name(name: &OsStr) -> bool {
    let name = name.to_str().unwrap_or_default();
    let stem = name.strip_suffix(std::env::consts::EXE_SUFFIX).unwrap_or(name);
    let is_digest = stem.len() == 32 && stem.bytes().all(|byte| byte.is_ascii_hexdigit());
    is_digest || name.starts_with(SCRATCH_PREFIX)
}
