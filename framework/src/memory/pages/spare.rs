//! Small blocks, cut from large pieces and kept by size once they are freed.
//!
//! Computations make many short-lived strings and vectors, and visits save many small values. The
//! system's allocator gives each a header, and spends its time on merging those that are freed. Here
//! a thread has a list for each size. It hands a full list to the other threads, so that what one
//! frees is not lost to another. No piece goes back to the system.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crate::memory::PIECE;

const STEP: usize = 16;
const SIZES: usize = 64;
/// How many bytes of one size are cut from a piece at a time, and how many a thread's list holds.
const CUT_BYTES: usize = 4 << 10;
const LIST_BYTES: usize = 32 << 10;

/// One of the sizes that are kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Size(usize);

/// What a free block starts with.
struct Free {
    next: *mut Free,
    /// In the first block of a list that has been handed over, the list before it.
    earlier_list: *mut Free,
}

/// A thread's blocks of one size.
struct List {
    first: Cell<*mut Free>,
    /// How many more it takes: none before the thread has arranged to hand them over at its end.
    room: Cell<usize>,
}

/// What no thread holds.
struct Shared {
    latest_lists: [*mut Free; SIZES],
    /// The rest of the current piece, and its length.
    uncut: *mut u8,
    uncut_bytes: usize,
}

// SAFETY: nothing else leads to the memory behind its pointers.
unsafe impl Send for Shared {}

thread_local! {
    // Neither has a destructor, for which the standard library might call the allocator.
    static LISTS: [List; SIZES] =
        const { [const { List { first: Cell::new(null_mut()), room: Cell::new(0) } }; SIZES] };
    static HAS_STARTED: Cell<bool> = const { Cell::new(false) };
}

fn shared() -> MutexGuard<'static, Shared> {
    static SHARED: Mutex<Shared> =
        Mutex::new(Shared { latest_lists: [null_mut(); SIZES], uncut: null_mut(), uncut_bytes: 0 });
    SHARED.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Size {
    #[inline]
    pub(super) fn of(layout: Layout) -> Option<Size> {
        let index = layout.size().saturating_sub(1) / STEP;
        (index < SIZES && layout.align() <= STEP).then_some(Size(index))
    }

    fn bytes(self) -> usize {
        (self.0 + 1) * STEP
    }

    /// A block of this size, or null if there is no memory.
    #[inline]
    pub(super) fn take(self) -> *mut u8 {
        LISTS.with(|lists| {
            let list = &lists[self.0];
            let mut block = list.first.get();
            if block.is_null() {
                block = self.refill(list);
                if block.is_null() {
                    return null_mut();
                }
            }
            // SAFETY: the block is a free one, and nothing else has it.
            list.first.set(unsafe { (*block).next });
            list.room.set(list.room.get() + 1);
            block.cast()
        })
    }

    /// Frees `block`.
    ///
    /// # Safety
    /// It comes from [`Size::take`] for this size, and is not used again.
    #[inline]
    pub(super) unsafe fn give(self, block: *mut u8) {
        LISTS.with(|lists| {
            let (list, block) = (&lists[self.0], block.cast::<Free>());
            if list.room.get() == 0 {
                self.make_room(list);
            }
            // SAFETY: the block is aligned and large enough, and is now the list's.
            unsafe { (*block).next = list.first.replace(block) };
            list.room.set(list.room.get() - 1);
        });
    }

    /// The blocks with which the empty `list` is to go on.
    #[cold]
    #[inline(never)]
    fn refill(self, list: &List) -> *mut Free {
        start_thread();
        let mut shared = shared();
        let latest = shared.latest_lists[self.0];
        if latest.is_null() {
            list.room.set((LIST_BYTES - CUT_BYTES) / self.bytes());
            return shared.cut(self.bytes());
        }
        // SAFETY: `hand_over` has written it.
        shared.latest_lists[self.0] = unsafe { (*latest).earlier_list };
        list.room.set(0);
        latest
    }

    #[cold]
    #[inline(never)]
    fn make_room(self, list: &List) {
        start_thread();
        self.hand_over(list);
        list.room.set(LIST_BYTES / self.bytes());
    }

    fn hand_over(self, list: &List) {
        let first = list.first.replace(null_mut());
        if !first.is_null() {
            let latest = &mut shared().latest_lists[self.0];
            // SAFETY: the block is a free one, and nothing else has it.
            unsafe { (*first).earlier_list = std::mem::replace(latest, first) };
        }
    }
}

impl Shared {
    /// A list of new blocks of `bytes`, in the order of their addresses, or null if there is no memory.
    fn cut(&mut self, bytes: usize) -> *mut Free {
        if self.uncut_bytes < bytes {
            // SAFETY: the size is neither zero nor huge, and the alignment is a power of two.
            let piece = unsafe { System.alloc(Layout::from_size_align_unchecked(PIECE, STEP)) };
            let piece = super::advised(piece, PIECE);
            if piece.is_null() {
                return null_mut();
            }
            (self.uncut, self.uncut_bytes) = (piece, PIECE);
        }
        let (start, count) = (self.uncut, self.uncut_bytes.min(CUT_BYTES) / bytes);
        self.uncut = start.wrapping_add(count * bytes);
        self.uncut_bytes -= count * bytes;
        (0..count).rfold(null_mut(), |next, index| {
            let block = start.wrapping_add(index * bytes).cast::<Free>();
            // SAFETY: the block lies in the piece, and has just left its uncut part.
            unsafe { (*block).next = next };
            block
        })
    }
}

/// Has the system call [`end_thread`] when this thread ends. If it cannot, the thread's lists are lost.
fn start_thread() {
    static KEY: OnceLock<Option<libc::pthread_key_t>> = OnceLock::new();
    if HAS_STARTED.replace(true) {
        return;
    }
    let key = KEY.get_or_init(|| {
        let mut key = 0;
        // SAFETY: `key` can be written, and the function has the signature that is asked for.
        (unsafe { libc::pthread_key_create(&mut key, Some(end_thread)) } == 0).then_some(key)
    });
    if let Some(key) = *key {
        // SAFETY: the key exists. Its value is never read, and only must not be null.
        unsafe { libc::pthread_setspecific(key, std::ptr::dangling()) };
    }
}

/// A destructor that runs after this starts the thread anew, and the system then calls this again.
extern "C" fn end_thread(_: *mut libc::c_void) {
    LISTS.with(|lists| {
        for (index, list) in lists.iter().enumerate() {
            Size(index).hand_over(list);
            list.room.set(0);
        }
    });
    HAS_STARTED.set(false);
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
