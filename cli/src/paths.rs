//! What several commands do with files.

use std::path::Path;

use crate::failure::Result;

/// Whether `path` is a file that can be run.
pub(crate) fn is_executable(path: &Path) -> bool {
    #[cfg(unix)]
    let is_marked = |metadata: &std::fs::Metadata| {
        std::os::unix::fs::PermissionsExt::mode(&metadata.permissions()) & 0o111 != 0
    };
    #[cfg(not(unix))]
    let is_marked = |_: &_| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("exe"));
    path.metadata().is_ok_and(|metadata| metadata.is_file() && is_marked(&metadata))
}

/// The folder that holds `path`.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Has `make` write a file aside, and then puts it at `path` in one step.
pub(crate) fn replace_file(
    path: &Path,
    make: impl FnOnce(&Path) -> std::io::Result<()>,
) -> Result<()> {
    let replace = || {
        std::fs::create_dir_all(folder_of(path))?;
        let stage = tempfile::Builder::new().prefix(".pleach-stage").tempdir_in(folder_of(path))?;
        let staged = stage.path().join("file");
        make(&staged)?;
        std::fs::rename(staged, path)
    };
    replace().map_err(crate::failure::cannot("write", path))
}
