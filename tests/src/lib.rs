//! The harness of the end-to-end tests. `tests/README.md` is its manual.

pub mod case;
pub mod conversation;
pub mod page;
#[path = "../../framework/src/seeds.rs"]
pub mod seeds;
mod workspace;

use std::path::{Path, PathBuf};

pub use workspace::{Output, Workspace, executable};

/// The root of the project.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the tests lie inside the project")
}

/// `../shared/PATH`, where there is such a folder beside the project.
pub fn shared(path: &str) -> Option<PathBuf> {
    Some(root().parent()?.join("shared").join(path)).filter(|path| path.exists())
}

/// The files in and below the project's `folder`, in order.
pub fn files_in(folder: &str) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(root().join(folder)).sort_by_file_name().into_iter();
    let paths = entries.filter_entry(|entry| entry.file_name() != "target").flatten();
    paths.map(walkdir::DirEntry::into_path).filter(|path| path.is_file()).collect()
}
