//! Small blocks that a thread has freed, kept by size for it to use again.
//!
//! Computations make many short-lived strings and vectors. The system's allocator keeps only seven
//! of a size at hand, so all that a finished file frees goes the slow way. Here each block still
//! comes from the system and may go back to it from any thread, so nothing can pile up.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::OnceLock;

/// The system hands out blocks of 24, 40, 56 … bytes, so sizes rounded up to these cost nothing.
const STEP: usize = 16;
const SMALLEST: usize = 24;
const SIZES: usize = 64;
/// How many bytes of each size a thread keeps.
const KEPT_BYTES: usize = 64 << 10;

/// One of the sizes that are kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Size(usize);

/// The blocks of one size. Each starts with the address of the next.
struct List {
    first: Cell<*mut u8>,
    /// How many more it takes: none before the thread has arranged to give them back, or after.
    room: Cell<usize>,
}

thread_local! {
    // Neither has a destructor, for which the standard library might call the allocator.
    static LISTS: [List; SIZES] =
        const { [const { List { first: Cell::new(null_mut()), room: Cell::new(0) } }; SIZES] };
    static HAS_STARTED: Cell<bool> = const { Cell::new(false) };
}

impl Size {
    #[inline]
    pub(super) fn of(layout: Layout) -> Option<Size> {
        let index = layout.size().saturating_sub(SMALLEST).div_ceil(STEP);
        (index < SIZES && layout.align() <= STEP).then_some(Size(index))
    }

    #[inline]
    fn layout(self) -> Layout {
        // SAFETY: the alignment is a power of two, and the size is small.
        unsafe { Layout::from_size_align_unchecked(SMALLEST + self.0 * STEP, STEP) }
    }

    /// A block of this size, or null if there is no memory.
    #[inline]
    pub(super) fn take(self) -> *mut u8 {
        LISTS.with(|lists| {
            let list = &lists[self.0];
            let block = list.first.get();
            if block.is_null() {
                // SAFETY: the size is not zero.
                return unsafe { System.alloc(self.layout()) };
            }
            // SAFETY: `give` has written an address there, and nothing else has the block.
            list.first.set(unsafe { block.cast::<*mut u8>().read() });
            list.room.set(list.room.get() + 1);
            block
        })
    }

    /// Frees `block`.
    ///
    /// # Safety
    /// It comes from [`Size::take`] for this size, and is not used again.
    #[inline]
    pub(super) unsafe fn give(self, block: *mut u8) {
        LISTS.with(|lists| {
            let list = &lists[self.0];
            if list.room.get() == 0 {
                // SAFETY: the caller's promise.
                return unsafe { self.give_to_system(block) };
            }
            // SAFETY: the block is aligned and large enough for an address, and is now the list's.
            unsafe { block.cast::<*mut u8>().write(list.first.replace(block)) };
            list.room.set(list.room.get() - 1);
        });
    }

    /// # Safety
    /// As for [`Size::give`].
    #[inline(never)]
    unsafe fn give_to_system(self, block: *mut u8) {
        // SAFETY: `take` had the block from the system, with this layout.
        unsafe { System.dealloc(block, self.layout()) };
        if !HAS_STARTED.replace(true) && call_at_end_of_thread() {
            let room = |index| KEPT_BYTES / Size(index).layout().size();
            LISTS.with(|lists| (0..SIZES).for_each(|index| lists[index].room.set(room(index))));
        }
    }
}

/// Has the system call [`give_all_back`] when this thread ends, and tells whether it will.
fn call_at_end_of_thread() -> bool {
    static KEY: OnceLock<Option<libc::pthread_key_t>> = OnceLock::new();
    let key = KEY.get_or_init(|| {
        let mut key = 0;
        // SAFETY: `key` can be written, and the function has the signature that is asked for.
        (unsafe { libc::pthread_key_create(&mut key, Some(give_all_back)) } == 0).then_some(key)
    });
    // SAFETY: the key exists. Its value is never read, and only must not be null.
    key.is_some_and(|key| unsafe { libc::pthread_setspecific(key, std::ptr::dangling()) } == 0)
}

extern "C" fn give_all_back(_: *mut libc::c_void) {
    LISTS.with(|lists| {
        for (index, list) in lists.iter().enumerate() {
            while !list.first.get().is_null() {
                // SAFETY: the block comes from the system, with this layout.
                unsafe { System.dealloc(Size(index).take(), Size(index).layout()) };
            }
            list.room.set(0);
        }
    });
}

#[cfg(test)]
mod tests {
    use std::alloc::{GlobalAlloc, Layout};

    use crate::memory::HugePages;

    /// A block in which each byte is `filling`.
    struct Block {
        start: usize,
        layout: Layout,
        filling: u8,
    }

    impl Block {
        fn fill(start: *mut u8, layout: Layout, filling: u8) -> Block {
            assert_eq!(start.addr() % layout.align(), 0);
            // SAFETY: the block has just been allocated with this size.
            unsafe { start.write_bytes(filling, layout.size()) };
            Block { start: start.expose_provenance(), layout, filling }
        }

        /// Checks that `length` of its bytes are at `start`.
        fn check(&self, start: *mut u8, length: usize) {
            // SAFETY: the caller names a block that is at least so long.
            let bytes = unsafe { std::slice::from_raw_parts(start, length) };
            assert!(bytes.iter().all(|&byte| byte == self.filling));
        }
    }

    fn churn(blocks: &mut Vec<Block>, rng: &mut fastrand::Rng) {
        for _ in 0..5000 {
            let size = if rng.bool() { rng.usize(1..80) } else { rng.usize(1..1200) };
            if blocks.is_empty() || rng.u8(..5) < 2 {
                let layout = Layout::from_size_align(size, 1 << rng.u8(..7)).unwrap();
                // SAFETY: the size is not zero.
                let start = unsafe { HugePages.alloc_zeroed(layout) };
                Block { start: 0, layout, filling: 0 }.check(start, size);
                blocks.push(Block::fill(start, layout, rng.u8(..)));
                continue;
            }
            let old = blocks.swap_remove(rng.usize(..blocks.len()));
            let start = std::ptr::with_exposed_provenance_mut(old.start);
            old.check(start, old.layout.size());
            if rng.bool() {
                // SAFETY: the block has this layout, and has left the list.
                unsafe { HugePages.dealloc(start, old.layout) };
            } else {
                // SAFETY: the same, and the size is not zero.
                let start = unsafe { HugePages.realloc(start, old.layout, size) };
                old.check(start, size.min(old.layout.size()));
                let layout = Layout::from_size_align(size, old.layout.align()).unwrap();
                blocks.push(Block::fill(start, layout, rng.u8(..)));
            }
        }
    }

    #[test]
    fn blocks_keep_their_bytes_whichever_thread_frees_or_resizes_them() {
        let mut rng = fastrand::Rng::with_seed(crate::seeds::one(1));
        let mut blocks = Vec::new();
        for _ in 0..4 {
            std::thread::scope(|scope| _ = scope.spawn(|| churn(&mut blocks, &mut rng)));
        }
    }
}
