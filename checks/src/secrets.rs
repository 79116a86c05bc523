//! The secrets that every input is made from.

use mlkem_core::rand_core::{Infallible, TryCryptoRng, TryRng, utils};

pub type Secret = [u8; 1024];

/// Secret number `n`: all zeros, all ones, then pseudorandom. The first two differ in every choice
/// that one bit makes.
pub fn secret(n: u8) -> Secret {
    let mut state = u32::from(n).wrapping_mul(0x9e37_79b9);
    core::array::from_fn(|_| {
        state ^= state << 13;
        state ^= state >> 17;
        state ^= state << 5;
        (state >> 8) as u8 | u8::from(n == 1).wrapping_neg()
    })
}

/// N bytes of the secret, from `at` on.
pub(crate) fn part<const N: usize>(secret: &Secret, at: usize) -> &[u8; N] {
    secret[at..].first_chunk().expect("the secret is long enough")
}

/// A generator that hands out the start of the secret.
pub struct Source<'a>(pub &'a [u8]);

impl TryRng for Source<'_> {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, out: &mut [u8]) -> Result<(), Infallible> {
        out.copy_from_slice(&self.0[..out.len()]);
        Ok(())
    }
}

impl TryCryptoRng for Source<'_> {}
