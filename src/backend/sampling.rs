//! Coefficients from random bytes (FIPS 203, Algorithms 7 and 8).

use super::lanes::{Lanes, raw_mut};
use crate::field::Fq;

/// SamplePolyCBD. Takes η in 1..=8 and 64 η bytes; gives 0..q.
#[inline(always)]
pub(super) fn binomial<L: Lanes>(cpu: L, eta: usize, bytes: &[u8], f: &mut [Fq; 256]) {
    // With the η bits of y flipped, the 2η bits of a coefficient add up to x + (η − y).
    let y_bits = cpu.splat((((1 << eta) - 1) << eta) as i16);
    for index in 0..L::VECTORS {
        let ones = cpu.count_ones(cpu.xor(cpu.unpack(2 * eta, bytes, index), y_bits));
        cpu.store(raw_mut(f), index * L::WIDTH, cpu.lift(cpu.sub(ones, cpu.splat(eta as i16))));
    }
}

/// SampleNTT's loop, on one block of public bytes. Returns how many coefficients `f` now has;
/// those after them hold no meaning until all 256 are there.
#[inline(always)]
pub(super) fn rejection<L: Lanes>(
    cpu: L,
    block: &[u8; 168],
    f: &mut [Fq; 256],
    filled: usize,
) -> usize {
    cpu.keep_below_q(block, raw_mut(f), filled)
}
