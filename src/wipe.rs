//! Erasing secrets from values and from the stack.

use core::marker::PhantomData;
use core::mem::MaybeUninit;
use zeroize::optimization_barrier;

/// A store that the compiler may not drop. Unlike volatile writes, it can use whole vectors.
#[inline]
pub(crate) fn overwrite<T>(place: &mut T, blank: T) {
    *place = blank;
    optimization_barrier(place);
}

/// The stack of an operation: its large `Locals`, then room for the sponges, a few temporary
/// polynomials and the deepest kernel. Those take up to 9.6 KiB, at opt-level z.
pub(crate) type Frames<Locals> = (Locals, [u8; 11 * 1024]);

/// The stack of work that calls no kernel, or only operations that wipe their own.
pub(crate) type ShallowFrames<Locals> = (Locals, [u8; 512]);

/// Runs `work`, then zeroes `size_of::<Frames>()` bytes of the stack where it ran.
///
/// `Frames` must be as large as the frames of `work`; `checks/run wiping` tests that it is.
#[inline(always)]
pub(crate) fn on_wiped_stack<Frames, Output>(work: impl FnOnce() -> Output) -> Output {
    // With a guard, the result goes straight to the caller's slot and has no copy in this frame.
    let _guard = WipeOnDrop::<Frames>(PhantomData);
    below_spacer(work)
}

/// The wipe misses the top of its own frame, where the compiler pads it. No secret may lie there.
#[inline(never)]
fn below_spacer<Output>(work: impl FnOnce() -> Output) -> Output {
    let spacer = [0u8; 128];
    optimization_barrier(&spacer);
    in_own_frame(work)
}

#[inline(never)]
fn in_own_frame<Output>(work: impl FnOnce() -> Output) -> Output {
    work()
}

struct WipeOnDrop<Frames>(PhantomData<Frames>);

impl<Frames> Drop for WipeOnDrop<Frames> {
    #[inline(always)]
    fn drop(&mut self) {
        zero_stack::<Frames>();
    }
}

#[inline(never)]
fn zero_stack<Frames>() {
    let area = MaybeUninit::<Frames>::zeroed();
    optimization_barrier(&area);
}
