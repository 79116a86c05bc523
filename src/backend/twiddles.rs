//! The NTT's constants, computed at compile time in the form and order that the kernels read.
//!
//! A butterfly at *level* l joins coefficients 2ˡ apart: FIPS 203's `len` is 2ˡ.

use super::lanes::{Factor, Lanes};
use super::ntt::{INVERSE_SCHEDULE, SumStep};
use crate::field::{Fq, Q, Q_INVERSE, ZETAS};

impl Factor<i16> {
    #[inline(always)]
    pub(super) const fn new(c: Fq) -> Self {
        let scaled = c.to_montgomery();
        Self { scaled, over_q: scaled.wrapping_mul(Q_INVERSE) }
    }

    #[inline(always)]
    pub(super) fn splat<L: Lanes>(self, cpu: L) -> Factor<L::Vector> {
        Factor { scaled: cpu.splat(self.scaled), over_q: cpu.splat(self.over_q) }
    }
}

/// One factor for each lane.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct FactorRow<const N: usize>(Factor<[i16; N]>);

impl<const N: usize> FactorRow<N> {
    const BLANK: Self = Self(Factor { scaled: [0; N], over_q: [0; N] });

    const fn set(&mut self, lane: usize, factor: Factor<i16>) {
        self.0.scaled[lane] = factor.scaled;
        self.0.over_q[lane] = factor.over_q;
    }

    #[inline(always)]
    pub(super) fn load<L: Lanes>(&self, cpu: L, at: usize) -> Factor<L::Vector> {
        Factor { scaled: cpu.load(&self.0.scaled, at), over_q: cpu.load(&self.0.over_q, at) }
    }
}

/// 128⁻¹ mod q, as 128 divides q − 1.
const ONE_OVER_128: Fq = Fq::new(Q - ((Q - 1) >> 7));

/// The inverse NTT's final scaling.
pub(super) const SCALING: Factor<i16> = Factor::new(ONE_OVER_128);

/// Where the twiddle tables keep the butterfly at `level` that holds `coefficient`.
#[inline(always)]
pub(super) const fn twiddle_index(level: usize, coefficient: usize) -> usize {
    (256 + coefficient) >> (level + 1)
}

pub(super) const FORWARD: &[Factor<i16>; 128] = &{
    let mut table = [Factor::new(Fq::ONE); 128];
    let mut index = 1;
    while index < 128 {
        table[index] = Factor::new(ZETAS[index]);
        index += 1;
    }
    table
};

pub(super) const INVERSE: &[Factor<i16>; 128] = &{
    let mut table = [Factor::new(Fq::ONE); 128];
    let mut index: usize = 1;
    while index < 128 {
        // Algorithm 10 reads each level's zetas backwards.
        let first = 1 << index.ilog2();
        let zeta = ZETAS[3 * first - 1 - index];
        let level = 7 - index.ilog2() as usize;
        table[index] = Factor::new(match INVERSE_SCHEDULE[level - 1] {
            SumStep::Scale => zeta.times(ONE_OVER_128),
            SumStep::Keep | SumStep::Reduce => zeta,
        });
        index += 1;
    }
    table
};

/// (1, γ) for each pair, where γ = ζ^(2·BitRev7(i) + 1) is ±`ZETAS[64 + i / 2]`.
pub(super) static GAMMAS: FactorRow<256> = {
    let mut row = FactorRow::BLANK;
    let mut pair = 0;
    while pair < 128 {
        let sign = if pair & 1 == 0 { Fq::ONE } else { Fq::new(Q - 1) };
        row.set(2 * pair, Factor::new(Fq::ONE));
        row.set(2 * pair + 1, Factor::new(ZETAS[64 + (pair >> 1)].times(sign)));
        pair += 1;
    }
    row
};

/// The twiddles of the 128 butterflies of a level that lies inside a vector, in lane order.
#[derive(Clone, Copy)]
pub(super) struct LaneTwiddles {
    pub(super) forward: FactorRow<128>,
    pub(super) inverse: FactorRow<128>,
}

/// Follows the coefficients through the zips of vectors with 2^(N + 1) lanes.
pub(super) const fn lane_twiddles<const N: usize>() -> [LaneTwiddles; N] {
    let width = 2 << N;
    let mut levels = [LaneTwiddles { forward: FactorRow::BLANK, inverse: FactorRow::BLANK }; N];
    let mut held = [0; 256];
    let mut place = 0;
    while place < 256 {
        held[place] = place;
        place += 1;
    }
    let mut level = N;
    while level >= 1 {
        held = if level >= 3 { zipped(&held, width, width, 8) } else { zipped(&held, width, 8, 2) };
        let mut butterfly = 0;
        while butterfly < 128 {
            let place = 2 * (butterfly & !(width - 1)) + (butterfly & (width - 1));
            assert!(
                held[place + width] == held[place] + (1 << level),
                "partners must share a lane"
            );
            let index = twiddle_index(level, held[place]);
            levels[level - 1].forward.set(butterfly, FORWARD[index]);
            levels[level - 1].inverse.set(butterfly, INVERSE[index]);
            butterfly += 1;
        }
        level -= 1;
    }
    levels
}

/// Interleaves runs of `unit` lanes of each two vectors, separately in every `span` lanes.
#[expect(clippy::integer_division_remainder_used, reason = "for constants")]
const fn zipped(held: &[usize; 256], width: usize, span: usize, unit: usize) -> [usize; 256] {
    let mut out = [0; 256];
    let mut place = 0;
    while place < 256 {
        let (vector, lane) = (place / width, place % width);
        let run = lane % span / unit;
        let source_vector = vector - vector % 2 + run % 2;
        let source_lane = lane - lane % span + vector % 2 * span / 2 + run / 2 * unit + lane % unit;
        out[place] = held[source_vector * width + source_lane];
        place += 1;
    }
    out
}
