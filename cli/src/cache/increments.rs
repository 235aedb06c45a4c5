//! Lets rustc keep its work on a large program, so that an edit costs only what it changes.
//!
//! rustc reuses nothing if its folder or its output moves. So each specification has one folder
//! for as long as it is in use, and a run that finds it locked compiles in `scratch/` instead.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

use serde_json::Value;

use super::{Cache, remove, touch};

/// Keeping its work costs rustc a sixth more, which pays only where there is much of it.
const LEAST_BYTES: usize = 100_000;
/// Where rustc keeps it, within the folder.
const WORK: &str = "incremental";

/// A folder in which one specification's program is compiled time after time.
pub(super) struct Increments {
    folder: PathBuf,
    _lock: fs::File,
}

impl Cache {
    /// The folder `key` for a program of `files`, unless that is small or the folder is in use.
    pub(super) fn increments(&self, key: &str, files: &[(String, &str)]) -> Option<Increments> {
        if files.iter().map(|(_, text)| text.len()).sum::<usize>() < LEAST_BYTES {
            return None;
        }
        let folder = self.folder("increments").ok()?.join(key);
        fs::create_dir_all(&folder).ok()?;
        let lock = fs::File::create(folder.join("lock")).ok()?;
        lock.try_lock().ok()?;
        touch(&folder);
        Some(Increments { folder, _lock: lock })
    }
}

impl Increments {
    pub(super) fn folder(&self) -> &Path {
        &self.folder
    }

    /// What has rustc use it.
    pub(super) fn flag(&self) -> String {
        format!("-Cincremental={WORK}")
    }

    /// Whether rustc may have failed with `output` because its kept work is damaged, which is then
    /// dropped. A fault of the program has a place in its text.
    pub(super) fn drop_if_suspect(&self, output: &Output) -> bool {
        let has_place = |line: &str| {
            serde_json::from_str::<Value>(line).is_ok_and(|it| it["spans"].get(0).is_some())
        };
        let is_suspect = match output.status.code() {
            Some(0) => false,
            Some(1) => !String::from_utf8_lossy(&output.stderr).lines().any(has_place),
            _ => true,
        };
        if is_suspect {
            remove(&self.folder.join(WORK));
        }
        is_suspect
    }
}
