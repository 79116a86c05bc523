//! What the rest of the crate calls: each kernel, on the active back end.

mod arithmetic;
pub(super) mod choice;
#[cfg(all(test, unix))]
#[allow(unsafe_code)]
mod guard_page_tests;
mod keccak;

pub(crate) use arithmetic::*;
pub(crate) use keccak::{permute, sponge_count};
