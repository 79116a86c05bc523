//! 64-bit words, seen as 32-bit ones.

/// Each word as its two halves, in the target's byte order.
#[inline(always)]
pub(crate) fn halves(words: &[u64]) -> &[u32] {
    // SAFETY: the bytes are the same, `u32` needs no more alignment, and any bits are a valid one.
    unsafe { core::slice::from_raw_parts(words.as_ptr().cast(), 2 * words.len()) }
}

#[inline(always)]
pub(crate) fn halves_mut(words: &mut [u64]) -> &mut [u32] {
    // SAFETY: as in `halves`, and any bits are a valid `u64` too.
    unsafe { core::slice::from_raw_parts_mut(words.as_mut_ptr().cast(), 2 * words.len()) }
}
