//! The arithmetic on whole polynomials, written once for every instruction set.
//!
//! A kernel's comment says what it takes and gives; unless it says otherwise, that is 0..q. The
//! tests in `backend/proof` hold each kernel to it, for all inputs.
#![forbid(unsafe_code)]

/// Runs `$body` with `$width` as a constant if it is one of those listed, and as it is otherwise.
/// The lists name the widths of FIPS 203's parameter sets.
macro_rules! specialised {
    ($width:ident in $($known:literal)|+ => $body:expr) => {
        match $width {
            $($known => {
                let $width: usize = $known;
                $body
            })+
            _ => $body,
        }
    };
}

pub(super) mod steps;

mod twiddles;

#[macro_use]
mod tile;

pub(super) mod codec;
pub(super) mod linear;
pub(super) mod ntt;
pub(super) mod sampling;

pub(super) mod fused;
pub(super) mod product;
