//! Keccak states side by side, and their permutation.

pub(super) mod library;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod round;
mod states;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(super) mod x86;

pub(crate) use states::{Blocks, MAX_SPONGES, States};
