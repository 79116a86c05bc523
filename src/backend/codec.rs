//! ByteEncode, ByteDecode, Compress and Decompress (FIPS 203 §4.2.1) on whole polynomials.
//!
//! The width d is public. Callers have checked it, and that `bytes` has 32 d bytes.

use super::Coefficients;
use super::lanes::{Lanes, raw, raw_mut};
use crate::field::{Fq, Q_I16, Q_I32};

/// ⌊2^(13 + d) / q⌋ for each width d.
#[expect(clippy::integer_division_remainder_used, reason = "a constant")]
const COMPRESS_MULTIPLIERS: [i16; 12] = {
    let mut table = [0; 12];
    let mut d = 0;
    while d < 12 {
        table[d] = ((1 << (13 + d)) / Q_I32) as i16;
        d += 1;
    }
    table
};

/// round(2ᵈ · x / q) mod 2ᵈ. Takes 0..q.
#[inline(always)]
fn compress_lanes<L: Lanes>(cpu: L, d: usize, x: L::Vector) -> L::Vector {
    // The estimate is low by under 1 + 8q / 2¹⁶ < 1.5, so rounding adds at most one.
    let estimate = cpu.mul_high(cpu.mul_low(x, cpu.splat(8)), cpu.splat(COMPRESS_MULTIPLIERS[d]));
    let remainder = cpu.remainder(cpu.mul_low(x, cpu.splat(1 << d)), estimate);
    let rounds_up = cpu.sign_mask(cpu.sub(cpu.splat(Q_I16 >> 1), remainder));
    cpu.and(cpu.sub(estimate, rounds_up), cpu.splat((1 << d) - 1))
}

/// round(q · y / 2ᵈ). Takes y < 2ᵈ; gives 0..q.
#[inline(always)]
fn decompress_lanes<L: Lanes>(cpu: L, d: usize, y: L::Vector) -> L::Vector {
    cpu.mul_rounded(cpu.mul_low(y, cpu.splat(1 << (15 - d))), cpu.splat(Q_I16))
}

#[inline(always)]
pub(super) fn compress<L: Lanes>(cpu: L, d: usize, f: &[Fq; 256]) -> Coefficients {
    let mut out = Coefficients::ZERO;
    for index in 0..L::VECTORS {
        let at = index * L::WIDTH;
        cpu.store(raw_mut(&mut out.0), at, compress_lanes(cpu, d, cpu.load(raw(f), at)));
    }
    out
}

/// Takes values under 2ᵈ.
#[inline(always)]
pub(super) fn decompress<L: Lanes>(cpu: L, d: usize, f: &[Fq; 256]) -> Coefficients {
    let mut out = Coefficients::ZERO;
    for index in 0..L::VECTORS {
        let at = index * L::WIDTH;
        cpu.store(raw_mut(&mut out.0), at, decompress_lanes(cpu, d, cpu.load(raw(f), at)));
    }
    out
}

/// Takes values under 2ᵈ.
#[inline(always)]
pub(super) fn encode<L: Lanes>(cpu: L, d: usize, f: &[Fq; 256], bytes: &mut [u8]) {
    for index in 0..L::VECTORS {
        cpu.pack(d, bytes, index, cpu.load(raw(f), index * L::WIDTH));
    }
}

/// Reduces mod q, and returns how many values needed it.
#[inline(always)]
pub(super) fn decode<L: Lanes>(cpu: L, d: usize, bytes: &[u8], f: &mut [Fq; 256]) -> u16 {
    let mut minus_reduced = cpu.splat(0);
    for index in 0..L::VECTORS {
        let minus_q = cpu.sub(cpu.unpack(d, bytes, index), cpu.splat(Q_I16));
        minus_reduced = cpu.add(minus_reduced, cpu.sign_mask(minus_q));
        cpu.store(raw_mut(f), index * L::WIDTH, cpu.lift(minus_q));
    }
    let mut counts = [0; 32];
    cpu.store(&mut counts, 0, minus_reduced);
    let mut unreduced: u16 = 256;
    for count in &counts[..L::WIDTH] {
        unreduced = unreduced.wrapping_add_signed(*count);
    }
    unreduced
}

#[inline(always)]
pub(super) fn compress_encode<L: Lanes>(cpu: L, d: usize, f: &[Fq; 256], bytes: &mut [u8]) {
    for index in 0..L::VECTORS {
        let x = cpu.load(raw(f), index * L::WIDTH);
        cpu.pack(d, bytes, index, compress_lanes(cpu, d, x));
    }
}

#[inline(always)]
pub(super) fn decode_decompress<L: Lanes>(cpu: L, d: usize, bytes: &[u8]) -> Coefficients {
    let mut out = Coefficients::ZERO;
    for index in 0..L::VECTORS {
        let y = cpu.unpack(d, bytes, index);
        cpu.store(raw_mut(&mut out.0), index * L::WIDTH, decompress_lanes(cpu, d, y));
    }
    out
}
