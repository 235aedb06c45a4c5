//! A large input from a pipe, moved to a file without a name so that it can be mapped like any other.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, Write};

use super::mapped::{self, Mapped};

/// What a pipe holds at a time.
const BATCH: usize = 64 << 10;

/// What has become of an input.
pub(super) enum Spooled<'a> {
    Mapped(Mapped),
    /// It is small, needs decoding, or has found no room. This yields all of it.
    Unread(Box<dyn Read + 'a>),
}

/// Maps all of `input` if it can, through a file that `make_file` gives.
pub(super) fn spool<'a>(
    mut input: impl Read + 'a,
    most: usize,
    make_file: impl FnOnce() -> Option<File>,
) -> io::Result<Spooled<'a>> {
    let mut start = Vec::new();
    let size = input.by_ref().take(mapped::SMALLEST as u64).read_to_end(&mut start)?;
    if size < mapped::SMALLEST {
        // A terminal would wait again if it were read after its end.
        return Ok(Spooled::Unread(Box::new(Cursor::new(start))));
    }
    let mut input = Cursor::new(start).chain(BufReader::with_capacity(BATCH, input));
    let Some(mut file) = make_file() else { return Ok(Spooled::Unread(Box::new(input))) };
    let copied = copy_all(&mut input, &mut file, most);
    if let Some(text) = copied.and_then(|size| Mapped::of(&file, size as u64)) {
        return Ok(Spooled::Mapped(text));
    }
    file.rewind()?;
    Ok(Spooled::Unread(Box::new(file.chain(input))))
}

/// The size of `input`, if all of it is now in `file`. What is not there is still in `input`.
fn copy_all(input: &mut impl BufRead, file: &mut File, most: usize) -> Option<usize> {
    let mut size = 0;
    while size <= most {
        let ready = input.fill_buf().ok()?;
        if ready.is_empty() {
            return Some(size);
        }
        let count = file.write(ready).ok().filter(|&count| count > 0)?;
        input.consume(count);
        size += count;
    }
    None
}

/// A file in the temporary folder that only this process can reach, and that ends with it.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "the standard library does not tell the limit on a file's size")]
pub(super) fn nameless_file() -> Option<File> {
    use std::os::unix::fs::OpenOptionsExt;

    // The system would end a program that writes past such a limit.
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the call writes nothing but `limit`.
    unsafe { libc::getrlimit(libc::RLIMIT_FSIZE, &raw mut limit) };
    let mut options = File::options();
    options.read(true).write(true).mode(0o600).custom_flags(libc::O_TMPFILE | libc::O_EXCL);
    (limit.rlim_cur == libc::RLIM_INFINITY).then(|| options.open(std::env::temp_dir()).ok())?
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(super) fn nameless_file() -> Option<File> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether `text` is mapped. Either way it must come back whole.
    fn is_mapped(text: &[u8], most: usize, make_file: impl FnOnce() -> Option<File>) -> bool {
        let (mut bytes, spooled) = (Vec::new(), spool(text, most, make_file).unwrap());
        let is_mapped = matches!(spooled, Spooled::Mapped(_));
        match spooled {
            Spooled::Mapped(text) => bytes.extend(text.as_str().as_bytes()),
            Spooled::Unread(mut rest) => _ = rest.read_to_end(&mut bytes).unwrap(),
        }
        assert!(bytes == text);
        is_mapped
    }

    #[test]
    fn no_byte_is_lost_whatever_keeps_an_input_from_being_mapped() {
        let text = "a line of é\n".repeat(mapped::SMALLEST / 12).into_bytes();
        let file = || tempfile::tempfile().ok();
        assert!(is_mapped(&text, text.len(), file));
        assert!(!is_mapped(&text[..1000], text.len(), file));
        assert!(!is_mapped(&text, mapped::SMALLEST + 1, file));
        assert!(!is_mapped(&[&text[..], b"\r\n"].concat(), usize::MAX, file));
        assert!(!is_mapped(&text, text.len(), || None));
        let read_only = tempfile::NamedTempFile::new().unwrap();
        assert!(!is_mapped(&text, text.len(), || File::open(read_only.path()).ok()));
    }
}
