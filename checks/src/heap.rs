//! A heap for the list that gives out the same addresses for every secret, and reuses nothing, so
//! that a checker can read what was freed. For programs with one thread.

use core::alloc::{GlobalAlloc, Layout};
use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

const SIZE: usize = 4 << 20;

static mut ARENA: [u8; SIZE] = [0; SIZE];
static USED: AtomicUsize = AtomicUsize::new(0);
static IN_ARENA: AtomicBool = AtomicBool::new(false);

/// The offset and length of the latest blocks freed, in a ring.
static FREED: [[AtomicUsize; 2]; 32] = [const { [const { AtomicUsize::new(0) }; 2] }; 32];
static FREED_COUNT: AtomicUsize = AtomicUsize::new(0);

fn arena() -> *mut u8 {
    (&raw mut ARENA).cast()
}

/// The global allocator of a checker: the arena for the list, and `A` for the checker itself.
pub struct Heap<A>(pub A);

// SAFETY: the arena's blocks are aligned and do not overlap until `clear`, when none is in use.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Heap<A> {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if !IN_ARENA.load(Relaxed) {
            // SAFETY: the caller's promise.
            return unsafe { self.0.alloc(layout) };
        }
        let used = USED.load(Relaxed);
        let start = used + ((arena().addr() + used).wrapping_neg() & (layout.align() - 1));
        if start + layout.size() > SIZE {
            return core::ptr::null_mut();
        }
        USED.store(start + layout.size(), Relaxed);
        arena().wrapping_add(start)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let offset = block.addr().wrapping_sub(arena().addr());
        if offset >= SIZE {
            // SAFETY: the caller's promise, and the block is not the arena's.
            return unsafe { self.0.dealloc(block, layout) };
        }
        let count = FREED_COUNT.load(Relaxed);
        let [start, length] = &FREED[count % FREED.len()];
        start.store(offset, Relaxed);
        length.store(layout.size(), Relaxed);
        FREED_COUNT.store(count + 1, Relaxed);
    }
}

#[inline]
fn with_choice<T>(in_arena: bool, work: impl FnOnce() -> T) -> T {
    let before = IN_ARENA.load(Relaxed);
    IN_ARENA.store(in_arena, Relaxed);
    let result = work();
    IN_ARENA.store(before, Relaxed);
    result
}

/// What `work` allocates must not outlive the run of the list.
#[inline]
pub fn in_arena<T>(work: impl FnOnce() -> T) -> T {
    with_choice(true, work)
}

pub(crate) fn outside_arena<T>(work: impl FnOnce() -> T) -> T {
    with_choice(false, work)
}

pub(crate) fn clear() {
    // SAFETY: these bytes are in the arena, and the run of the list that used them is over.
    unsafe { arena().write_bytes(0, USED.load(Relaxed)) };
    USED.store(0, Relaxed);
    FREED_COUNT.store(0, Relaxed);
}

/// What is left in the blocks that `work` frees.
pub fn freed_by(work: impl FnOnce()) -> alloc::vec::Vec<u8> {
    let before = FREED_COUNT.load(Relaxed);
    in_arena(work);
    let blocks = before..FREED_COUNT.load(Relaxed);
    assert!(blocks.len() <= FREED.len(), "one call freed too many blocks");
    let contents = blocks.flat_map(|n| {
        let [start, length] = FREED[n % FREED.len()].each_ref().map(|value| value.load(Relaxed));
        // SAFETY: the block is in the arena, which starts as zeros, and nothing else uses it now.
        unsafe { core::slice::from_raw_parts(arena().add(start), length) }
    });
    contents.copied().collect()
}
