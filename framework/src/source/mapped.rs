//! A large file as text, read where the system caches it.
//!
//! That saves a copy, and the pages that the parser has passed can be given back while the tree grows.

#![allow(unsafe_code, reason = "no safe call maps a file; docs/performance.md has the gain")]

use std::fs::{File, Metadata};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use memmap2::Mmap;

use super::decode;

/// Copying a smaller file costs little, and files that people edit are smaller.
pub(super) const SMALLEST: usize = 8 << 20;
/// How much is given back at a time: a multiple of every size of page.
const STRIDE: usize = 2 << 20;

/// A file of clean UTF-8.
#[derive(Debug)]
pub(super) struct Mapped {
    bytes: Mmap,
    /// The offset up to which pages have been given back.
    released: AtomicUsize,
}

fn mappable_size(metadata: &Metadata, most: usize) -> Option<u64> {
    let sizes = SMALLEST as u64..=most as u64;
    (metadata.is_file() && sizes.contains(&metadata.len())).then_some(metadata.len())
}

impl Mapped {
    /// The file at `path`, unless it is small, has more than `most` bytes, needs decoding or cannot be mapped.
    pub(super) fn new(path: &Path, most: usize) -> Option<Self> {
        // Opening a pipe twice would lose its text.
        let size = mappable_size(&path.metadata().ok()?, most)?;
        Mapped::of(&File::open(path).ok()?, size)
    }

    /// The same for standard input, of which nothing has been read. It is then at its end.
    #[cfg(unix)]
    pub(super) fn standard_input(most: usize) -> Option<Self> {
        use std::io::{Seek, SeekFrom};
        use std::os::fd::AsFd;

        let mut file = File::from(std::io::stdin().as_fd().try_clone_to_owned().ok()?);
        let size = mappable_size(&file.metadata().ok()?, most)?;
        let is_unread = file.stream_position().is_ok_and(|position| position == 0);
        let mapped = is_unread.then(|| Mapped::of(&file, size))??;
        file.seek(SeekFrom::Start(size)).is_ok().then_some(mapped)
    }

    #[cfg(not(unix))]
    pub(super) fn standard_input(_most: usize) -> Option<Self> {
        None
    }

    /// All of `file`, which has `size` bytes, unless it needs decoding or cannot be mapped.
    pub(super) fn of(file: &File, size: u64) -> Option<Self> {
        // SAFETY: the file does not change, as the caller of an unsafe function has promised.
        let bytes = unsafe { Mmap::map(file) }.ok()?;
        let is_usable = bytes.len() as u64 == size && decode::is_clean(&bytes);
        is_usable.then(|| Mapped { bytes, released: AtomicUsize::new(0) })
    }

    #[inline]
    pub(super) fn as_str(&self) -> &str {
        // SAFETY: `of` has checked that it is UTF-8.
        unsafe { str::from_utf8_unchecked(&self.bytes) }
    }

    /// Gives back the pages before `offset`. The system maps any again that is read later.
    pub(super) fn release(&self, offset: usize) {
        let end = offset.min(self.bytes.len()) / STRIDE * STRIDE;
        let start = self.released.fetch_max(end, Ordering::Relaxed);
        #[cfg(unix)]
        if start < end {
            let advice = memmap2::UncheckedAdvice::DontNeed;
            // SAFETY: the pages are never written, so they come back from the file as they were.
            let _ = unsafe { self.bytes.unchecked_advise_range(advice, start, end - start) };
        }
        #[cfg(not(unix))]
        let _ = start;
    }
}
