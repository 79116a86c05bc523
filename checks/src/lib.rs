//! What the leak checkers run: every public operation that takes a secret, and planted leaks.
//!
//! Each operation makes all its secret inputs from one [`Secret`], and fixes its public ones.
#![no_std]

mod arithmetic;
#[cfg(feature = "extras")]
mod extras;
pub mod planted;
mod schemes;

use core::hint::black_box;
use mlkem_core::kem::{MlKem512, MlKem768, MlKem1024};
use mlkem_core::rand_core::{Infallible, TryCryptoRng, TryRng};

pub type Secret = [u8; 1024];

pub type Operation = (&'static str, fn(&Secret));

mlkem_core::parameter_set! {
    /// Odd widths, and noise that takes several blocks.
    struct Custom { k: 1, eta1: 7, eta2: 4, du: 9, dv: 3 }
}

/// With these, nothing that the code may branch on differs from one secret to another.
pub const FIXED_PUBLIC: &[Operation] = &[
    ("field", arithmetic::field),
    ("ntt", arithmetic::transforms),
    ("ring", arithmetic::ring),
    ("selection", arithmetic::selection),
    ("masks", arithmetic::masks),
    ("module", arithmetic::module),
    ("encoding", arithmetic::encoding),
    ("noise", arithmetic::noise),
    ("hashes", arithmetic::hashes),
    ("custom set, parts", schemes::parts::<Custom>),
    ("custom set", schemes::kem::<Custom>),
    ("ML-KEM-512", schemes::kem::<MlKem512>),
    ("ML-KEM-768", schemes::kem::<MlKem768>),
    ("ML-KEM-1024", schemes::kem::<MlKem1024>),
];

/// Comparing traces cannot judge these: they derive ρ from the secret, or allocate. Taint can.
pub const TAINT_ONLY: &[Operation] = &[
    ("custom set, from d", schemes::from_d::<Custom>),
    ("ML-KEM-512, from d", schemes::from_d::<MlKem512>),
    ("ML-KEM-768, from d", schemes::from_d::<MlKem768>),
    ("ML-KEM-1024, from d", schemes::from_d::<MlKem1024>),
    #[cfg(feature = "extras")]
    ("PKCS#8", extras::key_files),
    #[cfg(feature = "extras")]
    ("general NTT", extras::general_ntt),
];

/// Secret number `n`: all zeros, all ones, then pseudorandom.
pub fn secret(n: u8) -> Secret {
    let mut state = u32::from(n).wrapping_mul(0x9e37_79b9);
    core::array::from_fn(|_| {
        state ^= state << 13;
        state ^= state >> 17;
        state ^= state << 5;
        (state >> 8) as u8 | u8::from(n == 1).wrapping_neg()
    })
}

/// Keeps a result from being optimised away, without looking at it.
fn keep<T>(value: T) {
    black_box(&value);
}

/// N bytes of the secret, from `at` on.
fn part<const N: usize>(secret: &Secret, at: usize) -> &[u8; N] {
    secret[at..].first_chunk().expect("the secret is long enough")
}

/// A generator that hands out the start of the secret.
pub struct Source<'a>(pub &'a [u8]);

impl TryRng for Source<'_> {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        mlkem_core::rand_core::utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        mlkem_core::rand_core::utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, out: &mut [u8]) -> Result<(), Infallible> {
        out.copy_from_slice(&self.0[..out.len()]);
        Ok(())
    }
}

impl TryCryptoRng for Source<'_> {}
