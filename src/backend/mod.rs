//! The instruction sets that run the arithmetic, and the choice among them.
//!
//! The fastest back end that the CPU has is active from the start. All of them give the same
//! results, so [`select`] matters only to tests and benchmarks.
//!
//! ```
//! use mlkem_core::backend;
//!
//! for choice in backend::available() {
//!     backend::select(choice)?;
//!     assert_eq!(backend::active(), choice);
//! }
//! # Ok::<(), mlkem_core::Error>(())
//! ```

#[macro_use]
mod lanes;

mod bounds;
mod codec;
mod declassify;
#[cfg(all(test, unix))]
mod guard_page_tests;
mod in_place;
pub(crate) mod kernels;
mod layout;
mod linear;
mod ntt;
mod permutation;
mod portable;
mod product;
mod sampling;
mod twiddles;

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx2;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx512;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;

use crate::error::Error;
use crate::field::Fq;
use core::fmt;
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

pub(crate) use declassify::{declassify, declassify_verdict};
pub(crate) use in_place::{build, try_build};
pub(crate) use permutation::{KeccakState, MAX_SPONGES};
pub(crate) use product::MAX_TERMS;

/// The 256 coefficients that a kernel works on, aligned to a cache line.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Coefficients(pub(crate) [Fq; 256]);

impl Coefficients {
    pub(crate) const ZERO: Self = Self([Fq::ZERO; 256]);

    /// The same memory as scratch space. The caller must put coefficients back before it is read.
    pub(crate) fn scratch(&mut self) -> &mut [u8; 512] {
        // SAFETY: the sizes are equal, and every bit pattern is a valid `u8` and a valid `i16`.
        unsafe { &mut *core::ptr::from_mut(&mut self.0).cast() }
    }
}

/// An instruction set with kernels of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Plain Rust, for every target.
    Portable,
    /// x86-64 with AVX2 (Haswell, Zen and later).
    Avx2,
    /// x86-64 with AVX-512 F, BW, VL, VBMI, VBMI2, VNNI and BITALG (Ice Lake, Zen 4 and later).
    Avx512,
    /// Little-endian aarch64.
    Neon,
}

impl Backend {
    /// Every back end, whether this CPU runs it or not.
    pub const ALL: &'static [Self] = &[Self::Portable, Self::Avx2, Self::Avx512, Self::Neon];

    /// `portable`, `avx2`, `avx512` or `neon`, as `Display` prints it.
    #[must_use]
    pub const fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }

    fn is_available(self) -> bool {
        match self {
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx2 => avx2::Avx2::detect().is_some(),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx512 => avx512::Avx512::detect().is_some(),
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
            Self::Neon => true,
            other => other == Self::Portable,
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The active back end's place in [`Backend::ALL`]; out of range until first use.
static ACTIVE: AtomicU8 = AtomicU8::new(u8::MAX);

/// The back ends that this CPU runs, slowest first.
pub fn available() -> impl Iterator<Item = Backend> + Clone {
    Backend::ALL.iter().copied().filter(|backend| backend.is_available())
}

/// The back end in use.
#[inline]
#[must_use]
pub fn active() -> Backend {
    match Backend::ALL.get(usize::from(ACTIVE.load(Relaxed))) {
        Some(&backend) => backend,
        None => activate_fastest(),
    }
}

#[cold]
fn activate_fastest() -> Backend {
    let fastest = available().last().unwrap_or(Backend::Portable);
    // A `select` on another thread may have come first, and must stand.
    #[cfg(target_has_atomic = "8")]
    let _ = ACTIVE.compare_exchange(u8::MAX, fastest as u8, Relaxed, Relaxed);
    #[cfg(not(target_has_atomic = "8"))]
    ACTIVE.store(fastest as u8, Relaxed);
    fastest
}

/// Makes `backend` the active one, for the whole process.
///
/// # Errors
/// [`Error::BackendUnavailable`] if this CPU cannot run it. The active back end then stays.
pub fn select(backend: Backend) -> Result<(), Error> {
    if !backend.is_available() {
        return Err(Error::BackendUnavailable { name: backend.name() });
    }
    ACTIVE.store(backend as u8, Relaxed);
    Ok(())
}
