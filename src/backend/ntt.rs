//! NTT and inverse NTT (FIPS 203, Algorithms 9 and 10) on vectors of any width.
//!
//! A *tile* of eight vectors stays in registers through all the levels that fit in it. Wider
//! levels pass through memory. For a level inside a vector, a zip first puts each butterfly's
//! two inputs in the same lane of two vectors. `bounds` proves that no lane overflows.

use super::Coefficients;
use super::lanes::{Factor, Lanes, raw_mut};
use super::twiddles::{FORWARD, INVERSE, SCALING, twiddle_index};
use crate::field::Fq;

/// What the inverse NTT does to a butterfly's sum, which would otherwise double at each level.
#[derive(Clone, Copy)]
pub(super) enum SumStep {
    Keep,
    /// Multiply by 128⁻¹. The transform needs this once, and it reduces for free.
    Scale,
    Reduce,
}

/// Levels 1 to 7.
pub(super) const INVERSE_SCHEDULE: [SumStep; 7] = {
    use SumStep::{Keep, Reduce, Scale};
    [Keep, Keep, Scale, Keep, Keep, Keep, Reduce]
};

/// What the forward NTT does to its output. It needs no reduction before that.
#[derive(Clone, Copy)]
pub(super) struct Finish {
    pub(super) reduce: bool,
    pub(super) lift: bool,
}

pub(super) const CANONICAL: Finish = Finish { reduce: true, lift: true };

type Tile<L> = [<L as Lanes>::Vector; 8];
type Butterfly<L> = [<L as Lanes>::Vector; 2];

/// Takes and gives 0..q.
#[inline(always)]
pub(super) fn forward<L: Lanes>(cpu: L, f: &Coefficients) -> Coefficients {
    let mut out = *f;
    forward_in_place(cpu, &mut out.0);
    out
}

/// Takes and gives 0..q.
#[inline(always)]
pub(super) fn inverse<L: Lanes>(cpu: L, f: &Coefficients) -> Coefficients {
    let mut out = *f;
    inverse_in_place(cpu, &mut out.0);
    out
}

/// Takes and gives 0..q.
#[inline(always)]
pub(super) fn forward_in_place<L: Lanes>(cpu: L, f: &mut [Fq; 256]) {
    forward_then(cpu, raw_mut(f), CANONICAL);
}

/// Takes 0..q; gives at most `bounds::forward(finish)`.
#[inline(always)]
pub(super) fn forward_then<L: Lanes>(cpu: L, f: &mut [i16; 256], finish: Finish) {
    level_in_memory::<L, 7, true>(cpu, f);
    level_in_memory::<L, 6, true>(cpu, f);
    for index in 0..L::VECTORS >> 3 {
        let start = 8 * L::WIDTH * index;
        let mut tile = load_tile(cpu, f, start);
        forward_level::<L, 7>(cpu, &mut tile, start);
        forward_level::<L, 6>(cpu, &mut tile, start);
        forward_level::<L, 5>(cpu, &mut tile, start);
        forward_level::<L, 4>(cpu, &mut tile, start);
        forward_level::<L, 3>(cpu, &mut tile, start);
        forward_level::<L, 2>(cpu, &mut tile, start);
        forward_level::<L, 1>(cpu, &mut tile, start);
        for n in 0..4 {
            [tile[2 * n], tile[2 * n + 1]] = cpu.zip([tile[2 * n], tile[2 * n + 1]]);
        }
        for a in &mut tile {
            *a = if finish.reduce { cpu.reduce(*a) } else { *a };
            *a = if finish.lift { cpu.lift(*a) } else { *a };
        }
        store_tile(cpu, f, start, tile);
    }
}

/// Takes and gives 0..q.
#[inline(always)]
pub(super) fn inverse_in_place<L: Lanes>(cpu: L, f: &mut [Fq; 256]) {
    let f = raw_mut(f);
    for index in 0..L::VECTORS >> 3 {
        let start = 8 * L::WIDTH * index;
        let mut tile = load_tile(cpu, f, start);
        for n in 0..4 {
            [tile[2 * n], tile[2 * n + 1]] = cpu.unzip([tile[2 * n], tile[2 * n + 1]]);
        }
        inverse_level::<L, 1>(cpu, &mut tile, start);
        inverse_level::<L, 2>(cpu, &mut tile, start);
        inverse_level::<L, 3>(cpu, &mut tile, start);
        inverse_level::<L, 4>(cpu, &mut tile, start);
        inverse_level::<L, 5>(cpu, &mut tile, start);
        inverse_level::<L, 6>(cpu, &mut tile, start);
        inverse_level::<L, 7>(cpu, &mut tile, start);
        store_tile(cpu, f, start, tile);
    }
    level_in_memory::<L, 6, false>(cpu, f);
    level_in_memory::<L, 7, false>(cpu, f);
}

/// Cooley–Tukey: Algorithm 9, lines 8–10.
#[inline(always)]
fn forward_butterfly<L: Lanes>(
    cpu: L,
    [a, b]: Butterfly<L>,
    zeta: Factor<L::Vector>,
) -> Butterfly<L> {
    let t = cpu.mul_factor(b, zeta);
    [cpu.add(a, t), cpu.sub(a, t)]
}

/// Gentleman–Sande: Algorithm 10, lines 8–10.
#[inline(always)]
fn inverse_butterfly<L: Lanes, const LEVEL: usize>(
    cpu: L,
    [a, b]: Butterfly<L>,
    zeta: Factor<L::Vector>,
) -> Butterfly<L> {
    let sum = match INVERSE_SCHEDULE[LEVEL - 1] {
        SumStep::Keep => cpu.add(a, b),
        SumStep::Scale => cpu.mul_factor(cpu.add(a, b), SCALING.splat(cpu)),
        SumStep::Reduce => cpu.reduce(cpu.add(a, b)),
    };
    let product = cpu.mul_factor(cpu.sub(b, a), zeta);
    if LEVEL == 7 { [cpu.lift(sum), cpu.lift(product)] } else { [sum, product] }
}

#[inline(always)]
const fn fits_in_tile<L: Lanes>(level: usize) -> bool {
    level < L::LEVELS + 3
}

/// The first vector of the `n`th butterfly among vectors that lie `stride` apart.
#[inline(always)]
pub(super) const fn first_of(n: usize, stride: usize) -> usize {
    n + (n & !(stride - 1))
}

#[inline(always)]
fn forward_level<L: Lanes, const LEVEL: usize>(cpu: L, tile: &mut Tile<L>, start: usize) {
    if !fits_in_tile::<L>(LEVEL) {
        return;
    }
    let stride = 1 << LEVEL.saturating_sub(L::LEVELS);
    for n in 0..4 {
        let i = first_of(n, stride);
        let ab = [tile[i], tile[i + stride]];
        let at = start + i * L::WIDTH;
        [tile[i], tile[i + stride]] = if LEVEL >= L::LEVELS {
            forward_butterfly(cpu, ab, FORWARD[twiddle_index(LEVEL, at)].splat(cpu))
        } else {
            let ab = if LEVEL >= 3 { cpu.zip_blocks(ab) } else { cpu.zip_in_blocks(ab) };
            forward_butterfly(cpu, ab, L::TWIDDLES[LEVEL - 1].forward.load(cpu, at >> 1))
        };
    }
}

#[inline(always)]
fn inverse_level<L: Lanes, const LEVEL: usize>(cpu: L, tile: &mut Tile<L>, start: usize) {
    if !fits_in_tile::<L>(LEVEL) {
        return;
    }
    let stride = 1 << LEVEL.saturating_sub(L::LEVELS);
    for n in 0..4 {
        let i = first_of(n, stride);
        let ab = [tile[i], tile[i + stride]];
        let at = start + i * L::WIDTH;
        [tile[i], tile[i + stride]] = if LEVEL >= L::LEVELS {
            inverse_butterfly::<L, LEVEL>(cpu, ab, INVERSE[twiddle_index(LEVEL, at)].splat(cpu))
        } else {
            let zeta = L::TWIDDLES[LEVEL - 1].inverse.load(cpu, at >> 1);
            let ab = inverse_butterfly::<L, LEVEL>(cpu, ab, zeta);
            if LEVEL >= 3 { cpu.unzip_blocks(ab) } else { cpu.unzip_in_blocks(ab) }
        };
    }
}

#[inline(always)]
fn level_in_memory<L: Lanes, const LEVEL: usize, const IS_FORWARD: bool>(
    cpu: L,
    f: &mut [i16; 256],
) {
    if fits_in_tile::<L>(LEVEL) {
        return;
    }
    let len = 1 << LEVEL;
    for n in 0..L::VECTORS >> 1 {
        let at = first_of(n * L::WIDTH, len);
        let ab = [cpu.load(f, at), cpu.load(f, at + len)];
        let index = twiddle_index(LEVEL, at);
        let [a, b] = if IS_FORWARD {
            forward_butterfly(cpu, ab, FORWARD[index].splat(cpu))
        } else {
            inverse_butterfly::<L, LEVEL>(cpu, ab, INVERSE[index].splat(cpu))
        };
        cpu.store(f, at, a);
        cpu.store(f, at + len, b);
    }
}

#[inline(always)]
fn load_tile<L: Lanes>(cpu: L, f: &[i16; 256], start: usize) -> Tile<L> {
    let mut tile = [cpu.splat(0); 8];
    for (i, a) in tile.iter_mut().enumerate() {
        *a = cpu.load(f, start + i * L::WIDTH);
    }
    tile
}

#[inline(always)]
fn store_tile<L: Lanes>(cpu: L, f: &mut [i16; 256], start: usize, tile: Tile<L>) {
    for (i, a) in tile.iter().enumerate() {
        cpu.store(f, start + i * L::WIDTH, *a);
    }
}
