//! The instruction sets. Each is a token that exists only if the CPU has the instructions, and whose
//! methods are those instructions. They know nothing of ML-KEM's algorithms.

#[macro_use]
mod lanes;
mod layout;
#[cfg(any(feature = "rings", feature = "transform"))]
#[cfg_attr(not(all(feature = "rings", feature = "transform")), allow(dead_code))]
mod packed;
mod portable;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod words;

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod x86;

pub(super) use lanes::{Bits, Four, Lanes};
#[cfg(feature = "transform")]
pub(super) use packed::Complexes;
#[cfg(any(feature = "rings", feature = "transform"))]
pub(super) use packed::{Integers, Integers32, Packed, Vectors};
pub(super) use portable::Portable;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(super) use words::Words;

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
pub(super) use neon::Neon;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2", feature = "transform"))]
pub(super) use x86::Fma;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(super) use x86::{Avx2, Avx512, Avx512Vl, OneLane};

/// A token for a set of instructions.
pub(super) trait Cpu: Copy {
    /// Runs `work` as a function of its own, compiled with those instructions. Use [`compiled!`].
    fn run<Output>(self, work: impl FnOnce() -> Output) -> Output;
}
