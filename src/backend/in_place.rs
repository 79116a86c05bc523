//! Building a large value directly where its caller wants it.
//!
//! `let mut key = BLANK; fill(&mut key); key` ends with a copy of the whole key. If one call writes
//! all of a fresh slot, the compiler hands it the caller's slot instead. That is for speed alone:
//! stack wiping allows for the copy.

use core::mem::MaybeUninit;

/// `blank()`, after `fill`.
#[inline(always)]
pub(crate) fn build<T>(blank: impl FnOnce() -> T, fill: impl FnOnce(&mut T)) -> T {
    #[inline(never)]
    fn write<T>(slot: &mut MaybeUninit<T>, blank: impl FnOnce() -> T, fill: impl FnOnce(&mut T)) {
        fill(slot.write(blank()));
    }
    let mut slot = MaybeUninit::uninit();
    write(&mut slot, blank, fill);
    // SAFETY: `write` has returned, so it initialised the slot.
    unsafe { slot.assume_init() }
}

/// [`build`], for a `fill` that can fail. The unfinished value is then dropped.
#[inline(always)]
pub(crate) fn try_build<T, E>(
    blank: impl FnOnce() -> Result<T, E>,
    fill: impl FnOnce(&mut T) -> Result<(), E>,
) -> Result<T, E> {
    build(blank, |result| {
        if let Ok(value) = result
            && let Err(error) = fill(value)
        {
            *result = Err(error);
        }
    })
}
