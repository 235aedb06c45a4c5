//! An allocator for translators that are whole programs.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "a free block holds the address of the next")]
mod spare;

use std::alloc::{GlobalAlloc, Layout, System};

use spare::Size;

/// Elsewhere the system's allocator is left to itself.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
#[allow(unsafe_code, reason = "it has the signatures of the module that it stands in for")]
mod spare {
    #[derive(Clone, Copy, PartialEq, Eq)]
    pub(super) enum Size {}

    impl Size {
        pub(super) fn of(_: std::alloc::Layout) -> Option<Size> {
            None
        }

        pub(super) fn take(self) -> *mut u8 {
            match self {}
        }

        pub(super) unsafe fn give(self, _: *mut u8) {}
    }
}

/// The system's allocator, which on Linux also asks for huge pages once large blocks are wanted,
/// for as long as they come faster than small ones, and keeps some small blocks for reuse.
///
/// `pleach build` installs it. A program that embeds a translator may do the same:
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: pleach_framework::memory::HugePages = pleach_framework::memory::HugePages;
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct HugePages;

#[allow(unsafe_code, reason = "an allocator cannot be written without it")]
// SAFETY: a layout alone says whether its block is a small one, so each block goes back the way it
// came. All other calls are passed to `System` unchanged, and advice changes no memory's content.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match Size::of(layout) {
            Some(size) => size.take(),
            None => advised(unsafe { System.alloc(layout) }, layout.size()),
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let Some(size) = Size::of(layout) else {
            return advised(unsafe { System.alloc_zeroed(layout) }, layout.size());
        };
        let block = size.take();
        if !block.is_null() {
            unsafe { block.write_bytes(0, layout.size()) };
        }
        block
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let wanted = unsafe { Layout::from_size_align_unchecked(size, layout.align()) };
        match (Size::of(layout), Size::of(wanted)) {
            (None, None) => advised(unsafe { System.realloc(block, layout, size) }, size),
            (old, new) if old == new => block,
            _ => unsafe {
                let moved = self.alloc(wanted);
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, layout.size().min(size));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match Size::of(layout) {
            Some(size) => unsafe { size.give(block) },
            None => unsafe { System.dealloc(block, layout) },
        }
    }
}

#[inline]
fn advised(block: *mut u8, size: usize) -> *mut u8 {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if size >= linux::LARGE && !block.is_null() {
        linux::advise(block, size);
    }
    #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
    let _ = size;
    block
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "the standard library has no call for this advice")]
mod linux {
    use std::sync::atomic::{AtomicU32, Ordering};
    use std::time::Duration;

    use crate::memory::PIECE;

    /// A block this large shows that the input is not small.
    pub(super) const LARGE: usize = PIECE / 2;
    const HUGE_PAGE: usize = 2 << 20;
    /// How far the heap reaches ahead of its use. A huge page must lie wholly within it.
    const AHEAD: libc::c_int = 32 << 20;
    /// About what the small pages would have cost. A huge page takes longer if the system must
    /// first compact its memory, or if a virtual machine has given free memory back to its host.
    const SLOW: Duration = Duration::from_micros(1500);
    const MOST_SLOW_PAGES: u32 = 3;

    /// Like the heap, this belongs to the process. It affects speed alone.
    static SLOW_PAGES: AtomicU32 = AtomicU32::new(0);

    #[cold]
    pub(super) fn advise(block: *mut u8, size: usize) {
        if SLOW_PAGES.load(Ordering::Relaxed) >= MOST_SLOW_PAGES {
            return fetch_small_pages(block, size);
        }
        let page_after =
            |offset: usize| block.map_addr(|at| (at + offset).next_multiple_of(HUGE_PAGE));
        // SAFETY: none of these calls changes what memory holds, and a refusal does no harm.
        unsafe {
            if size >= 2 * HUGE_PAGE {
                // Advice for whole pages keeps the block's mapping in one piece, so that it can grow.
                let before = block.addr() % libc::sysconf(libc::_SC_PAGESIZE).max(1) as usize;
                let start = block.wrapping_sub(before);
                libc::madvise(start.cast(), before + size, libc::MADV_HUGEPAGE);
                return fetch(page_after(0));
            }
            libc::mallopt(libc::M_TOP_PAD, AHEAD);
            let next = page_after(size);
            let is_near = next.addr() - block.addr() - size <= 2 * PIECE;
            if is_near && next.addr() + HUGE_PAGE <= libc::sbrk(0).addr() {
                libc::madvise(next.cast(), HUGE_PAGE, libc::MADV_HUGEPAGE);
                fetch(next);
            }
        }
    }

    /// Has the system provide the pages of an arena's piece in one call, and not one fault at a time.
    fn fetch_small_pages(block: *mut u8, size: usize) {
        if size == PIECE {
            // SAFETY: as above.
            unsafe {
                let before = block.addr() % libc::sysconf(libc::_SC_PAGESIZE).max(1) as usize;
                let start = block.wrapping_sub(before);
                libc::madvise(start.cast(), before + size, libc::MADV_POPULATE_WRITE);
            }
        }
    }

    /// Has the system provide `page` now, to learn whether huge pages pay.
    fn fetch(page: *mut u8) {
        let start = time_spent();
        // SAFETY: as above.
        unsafe { libc::madvise(page.cast(), 1, libc::MADV_POPULATE_WRITE) };
        SLOW_PAGES.fetch_add(u32::from(time_spent() - start > SLOW), Ordering::Relaxed);
    }

    /// This thread's processor time. The wall clock would blame a page for other programs' turns.
    fn time_spent() -> Duration {
        // SAFETY: zeros are a valid time, and the call writes nothing but that time.
        let time = unsafe {
            let mut time = std::mem::zeroed::<libc::timespec>();
            libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &raw mut time);
            time
        };
        Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
    }
}
