//! A polynomial's memory, and the views that kernels take of it.

use crate::field::Fq;

/// The 256 coefficients that a kernel works on, aligned to a cache line.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Coefficients(pub(crate) [Fq; 256]);

any_bytes!([] Coefficients { 0 });

impl Coefficients {
    pub(crate) const ZERO: Self = Self([Fq::ZERO; 256]);

    /// The same memory as scratch space. The caller must put coefficients back before it is read.
    pub(crate) fn scratch(&mut self) -> &mut [u8; 512] {
        // SAFETY: the sizes are equal, and every bit pattern is a valid `u8` and a valid `i16`.
        unsafe { &mut *core::ptr::from_mut(&mut self.0).cast() }
    }
}

/// Kernels see coefficients as plain integers.
pub(crate) type Raw = [i16; 256];

#[inline(always)]
pub(crate) fn raw(f: &[Fq; 256]) -> &Raw {
    // SAFETY: `Fq` is a transparent wrapper of `i16`.
    unsafe { &*core::ptr::from_ref(f).cast() }
}

/// A kernel may park lazy values here, but leaves 0..q when it returns.
#[inline(always)]
pub(crate) fn raw_mut(f: &mut [Fq; 256]) -> &mut Raw {
    // SAFETY: `Fq` is a transparent wrapper of `i16`, and no unsafe code relies on its range.
    unsafe { &mut *core::ptr::from_mut(f).cast() }
}
