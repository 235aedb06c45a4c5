//! Keeps two translators of one build script from taking the same name.
//!
//! What earlier runs of the script left in `OUT_DIR` must not count. So a name is taken by locking
//! a file, which the system undoes when the script ends.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;

/// Takes `name` for the translator that `description` stands for, until the script ends.
///
/// If this run has given the name to another translator, the result is that one's description.
pub(crate) fn take(out: &Path, name: &str, description: &str) -> io::Result<Option<String>> {
    let folder = out.join("pleach-names").join(name);
    fs::create_dir_all(&folder)?;
    let (lock, record) = (File::create(folder.join("lock"))?, folder.join("translator"));
    if let Err(TryLockError::WouldBlock) = lock.try_lock() {
        return Ok(Some(fs::read_to_string(record)?).filter(|holder| holder != description));
    }
    std::mem::forget(lock);
    fs::write(record, description).map(|()| None)
}
