//! Tells a build system which files were read, as one rule in Make's format.

use std::path::{Path, PathBuf};

use super::Workspace;
use super::outputs::{cannot_write, replace};
use super::store::Origin;

/// Writes the rule for `outputs` to `depfile`, which is its own target if there are none.
pub(super) fn write(
    workspace: &Workspace,
    depfile: &Path,
    outputs: &[PathBuf],
) -> Result<(), String> {
    if workspace.find(depfile).is_some() {
        return Err(format!("`{}` is an input, so it is left alone", depfile.display()));
    }
    let own = [depfile.to_owned()];
    let targets = if outputs.is_empty() { &own } else { outputs };
    let targets = targets.iter().map(|target| escaped(target));
    let mut rule = Result::<Vec<_>, _>::from_iter(targets)?.join(&b" \\\n"[..]);
    rule.push(b':');
    for file in workspace.files().filter(|file| matches!(file.entry().origin, Origin::Disk)) {
        rule.extend(b" \\\n  ");
        rule.extend(escaped(file.path())?);
    }
    rule.push(b'\n');
    // To rename would put a file in the place of a device or a pipe, such as `/dev/stdout`.
    if depfile.is_symlink() || depfile.exists() && !depfile.is_file() {
        return std::fs::write(depfile, rule).map_err(cannot_write(depfile));
    }
    let folder = depfile.parent().unwrap_or(Path::new(""));
    std::fs::create_dir_all(folder).map_err(cannot_write(depfile))?;
    replace(depfile, &rule, 0)
}

fn escaped(path: &Path) -> Result<Vec<u8>, String> {
    let mut text = Vec::new();
    for &byte in path.as_os_str().as_encoded_bytes() {
        match byte {
            b'\n' => return Err(format!("Make has no way to name {path:?}")),
            b'$' => text.push(b'$'),
            b' ' | b'\t' | b'#' | b':' => {
                // Only before an escaped character does a backslash stand for itself if doubled.
                let backslashes = text.iter().rev().take_while(|&&it| it == b'\\').count();
                text.extend(std::iter::repeat_n(b'\\', backslashes + 1));
            }
            _ => {}
        }
        text.push(byte);
    }
    Ok(text)
}
