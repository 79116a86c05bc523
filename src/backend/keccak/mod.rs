//! Keccak states side by side, and their permutation.

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(super) mod library;
#[cfg(not(target_arch = "aarch64"))]
pub(super) mod one_lane;
#[cfg(not(target_arch = "aarch64"))]
mod round;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
pub(super) mod simd128;
mod states;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(super) mod x86;

pub(crate) use states::{Blocks, MAX_SPONGES, States};
