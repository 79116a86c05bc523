//! NTT and inverse NTT (FIPS 203, Algorithms 9 and 10) on vectors of any width.
//!
//! A *tile* of eight vectors stays in registers through all the levels that fit in it. Wider
//! levels pass through memory. For a level inside a vector, a zip first puts each butterfly's
//! two inputs in the same lane of two vectors. `bounds` proves that no lane overflows.

use super::Coefficients;
use super::lanes::{Factor, Four, Lanes, raw_mut};
use super::twiddles::{FORWARD, INVERSE, RESTORING, SCALING, Twiddle, twiddle_index};
use crate::field::{Fq, Q_I16};

/// Added to coefficients 0 and 1, which every output of the forward NTT contains once. It makes all
/// outputs positive, so that one exact reduction at the end is all that the transform needs.
pub(super) const OFFSET: i16 = 4 * Q_I16;

/// What the inverse NTT does to a butterfly's sum, which would otherwise double at each level.
#[derive(Clone, Copy)]
pub(super) enum SumStep {
    Keep,
    Reduce,
    /// Multiply both outputs by 128⁻¹. The transform needs this once, and it reduces for free.
    Scale,
    /// Multiply both outputs by the factor that lazy input lacks. At level 7 only.
    Restore,
}

/// The level whose twiddles include 128⁻¹.
pub(super) const SCALING_LEVEL: usize = 3;

/// The steps at levels 1 to 7, for canonical input or for the ring product's lazy input.
#[inline(always)]
pub(super) const fn inverse_schedule(lazy: bool) -> [SumStep; 7] {
    use SumStep::{Keep, Reduce, Restore, Scale};
    if lazy {
        [Keep, Reduce, Scale, Keep, Keep, Keep, Restore]
    } else {
        [Keep, Keep, Scale, Keep, Keep, Keep, Reduce]
    }
}

/// The ring product stops one level short: that saves more than its longer base case costs.
#[inline(always)]
pub(super) const fn lowest_level(lazy: bool) -> usize {
    if lazy { 2 } else { 1 }
}

/// Whether the forward NTT's output is reduced. The ring product does without.
#[inline(always)]
pub(super) const fn forward_reduces(lazy: bool) -> bool {
    !lazy
}

const FORWARDS: bool = true;
const BACKWARDS: bool = false;

type Tile<L> = [<L as Lanes>::Vector; 8];

/// The two inputs, or outputs, of four vectors of butterflies.
type Butterflies<L> = [[<L as Lanes>::Vector; 2]; 4];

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
    forward_levels::<L, false>(cpu, raw_mut(f));
}

/// Takes and gives 0..q.
#[inline(always)]
pub(super) fn inverse_in_place<L: Lanes>(cpu: L, f: &mut [Fq; 256]) {
    inverse_levels::<L, false>(cpu, raw_mut(f));
}

/// Takes 0..q. If `LAZY`, it gives cubics up to `bounds::forward`: of each two vectors, the first
/// has their pairs (f₀, f₁) and the second their pairs (f₂, f₃).
#[inline(always)]
pub(super) fn forward_levels<L: Lanes, const LAZY: bool>(cpu: L, f: &mut [i16; 256]) {
    if !LAZY {
        let mut offset = [0; 32];
        (offset[0], offset[1]) = (OFFSET, OFFSET);
        let first = cpu.add(cpu.load(f, 0), cpu.load(&offset, 0));
        cpu.store(f, 0, first);
    }
    level_in_memory::<L, 7, FORWARDS, LAZY>(cpu, f);
    level_in_memory::<L, 6, FORWARDS, LAZY>(cpu, f);
    for index in 0..L::VECTORS >> 3 {
        let start = 8 * L::WIDTH * index;
        let mut tile = load_tile(cpu, f, start);
        forward_level::<L, 7>(cpu, &mut tile, start);
        forward_level::<L, 6>(cpu, &mut tile, start);
        forward_level::<L, 5>(cpu, &mut tile, start);
        forward_level::<L, 4>(cpu, &mut tile, start);
        forward_level::<L, 3>(cpu, &mut tile, start);
        forward_level::<L, 2>(cpu, &mut tile, start);
        if lowest_level(LAZY) == 1 {
            forward_level::<L, 1>(cpu, &mut tile, start);
        }
        let last = partners::<L>(&tile, 1);
        put_back::<L>(
            &mut tile,
            1,
            four!(n => if LAZY { cpu.zip_in_blocks(last[n]) } else { cpu.zip(last[n]) }),
        );
        for half in 0..2 {
            let out = four!(i => tile[4 * half + i]);
            let out = if forward_reduces(LAZY) { cpu.reduce_fully(out) } else { out };
            cpu.store_four(f, start + 4 * L::WIDTH * half, out);
        }
    }
}

/// Gives 0..q. If `LAZY`, it takes such cubics, divided by R and up to `bounds::ring_product`.
#[inline(always)]
pub(super) fn inverse_levels<L: Lanes, const LAZY: bool>(cpu: L, f: &mut [i16; 256]) {
    for index in 0..L::VECTORS >> 3 {
        let start = 8 * L::WIDTH * index;
        let mut tile = load_tile(cpu, f, start);
        let first = partners::<L>(&tile, 1);
        put_back::<L>(
            &mut tile,
            1,
            four!(n => if LAZY { cpu.unzip_in_blocks(first[n]) } else { cpu.unzip(first[n]) }),
        );
        if lowest_level(LAZY) == 1 {
            inverse_level::<L, 1, LAZY>(cpu, &mut tile, start);
        }
        inverse_level::<L, 2, LAZY>(cpu, &mut tile, start);
        inverse_level::<L, 3, LAZY>(cpu, &mut tile, start);
        inverse_level::<L, 4, LAZY>(cpu, &mut tile, start);
        inverse_level::<L, 5, LAZY>(cpu, &mut tile, start);
        inverse_level::<L, 6, LAZY>(cpu, &mut tile, start);
        inverse_level::<L, 7, LAZY>(cpu, &mut tile, start);
        cpu.store_four(f, start, four!(i => tile[i]));
        cpu.store_four(f, start + 4 * L::WIDTH, four!(i => tile[4 + i]));
    }
    level_in_memory::<L, 6, BACKWARDS, LAZY>(cpu, f);
    level_in_memory::<L, 7, BACKWARDS, LAZY>(cpu, f);
}

/// Cooley–Tukey: Algorithm 9, lines 8–10.
#[inline(always)]
fn forward_butterflies<L: Lanes>(
    cpu: L,
    f: Butterflies<L>,
    zetas: [Factor<L::Vector>; 4],
) -> Butterflies<L> {
    let t = cpu.mul_factors(four!(n => f[n][1]), zetas);
    four!(n => [cpu.add(f[n][0], t[n]), cpu.sub(f[n][0], t[n])])
}

/// Gentleman–Sande: Algorithm 10, lines 8–10.
#[inline(always)]
fn inverse_butterflies<L: Lanes, const LEVEL: usize, const LAZY: bool>(
    cpu: L,
    f: Butterflies<L>,
    zetas: [Factor<L::Vector>; 4],
) -> Butterflies<L> {
    let both = four!(n => [cpu.sub(f[n][1], f[n][0]), cpu.add(f[n][0], f[n][1])]);
    let step = const { inverse_schedule(LAZY)[LEVEL - 1] };
    let zetas = if matches!(step, SumStep::Restore) { [RESTORING[1].splat(cpu); 4] } else { zetas };
    let products = cpu.mul_factors(four!(n => both[n][0]), zetas);
    let sums: Four<L> = four!(n => both[n][1]);
    let sums = match step {
        SumStep::Keep => sums,
        SumStep::Scale => cpu.mul_factors(sums, [SCALING.splat(cpu); 4]),
        SumStep::Restore => cpu.mul_factors(sums, [RESTORING[0].splat(cpu); 4]),
        SumStep::Reduce => cpu.reduce(sums),
    };
    if LEVEL == 7 {
        four!(n => [cpu.lift(sums[n]), cpu.lift(products[n])])
    } else {
        four!(n => [sums[n], products[n]])
    }
}

#[inline(always)]
fn forward_level<L: Lanes, const LEVEL: usize>(cpu: L, tile: &mut Tile<L>, start: usize) {
    if !fits_in_tile::<L>(LEVEL) {
        return;
    }
    let stride = 1 << LEVEL.saturating_sub(L::LEVELS);
    let f = partners::<L>(tile, stride);
    let f = if LEVEL >= L::LEVELS {
        forward_butterflies(cpu, f, tile_twiddles(cpu, FORWARD, LEVEL, start))
    } else {
        let f = four!(n => if LEVEL >= 3 { cpu.zip_blocks(f[n]) } else { cpu.zip_in_blocks(f[n]) });
        forward_butterflies(cpu, f, L::TWIDDLES[LEVEL - 1].forward.load_four(cpu, start >> 1))
    };
    put_back::<L>(tile, stride, f);
}

#[inline(always)]
fn inverse_level<L: Lanes, const LEVEL: usize, const LAZY: bool>(
    cpu: L,
    tile: &mut Tile<L>,
    start: usize,
) {
    if !fits_in_tile::<L>(LEVEL) {
        return;
    }
    let stride = 1 << LEVEL.saturating_sub(L::LEVELS);
    let f = partners::<L>(tile, stride);
    let f = if LEVEL >= L::LEVELS {
        inverse_butterflies::<L, LEVEL, LAZY>(cpu, f, tile_twiddles(cpu, INVERSE, LEVEL, start))
    } else {
        let zetas = L::TWIDDLES[LEVEL - 1].inverse.load_four(cpu, start >> 1);
        let f = inverse_butterflies::<L, LEVEL, LAZY>(cpu, f, zetas);
        four!(n => if LEVEL >= 3 { cpu.unzip_blocks(f[n]) } else { cpu.unzip_in_blocks(f[n]) })
    };
    put_back::<L>(tile, stride, f);
}

#[inline(always)]
fn level_in_memory<L: Lanes, const LEVEL: usize, const IS_FORWARD: bool, const LAZY: bool>(
    cpu: L,
    f: &mut [i16; 256],
) {
    if fits_in_tile::<L>(LEVEL) {
        return;
    }
    let len = 1 << LEVEL;
    for group in 0..L::VECTORS >> 3 {
        let at = first_of(4 * L::WIDTH * group, len);
        let (a, b) = (cpu.load_four(f, at), cpu.load_four(f, at + len));
        let (inputs, index) = (four!(n => [a[n], b[n]]), twiddle_index(LEVEL, at));
        let outputs = if IS_FORWARD {
            forward_butterflies(cpu, inputs, [FORWARD[index].splat(cpu); 4])
        } else {
            inverse_butterflies::<L, LEVEL, LAZY>(cpu, inputs, [INVERSE[index].splat(cpu); 4])
        };
        cpu.store_four(f, at, four!(n => outputs[n][0]));
        cpu.store_four(f, at + len, four!(n => outputs[n][1]));
    }
}

#[inline(always)]
const fn fits_in_tile<L: Lanes>(level: usize) -> bool {
    level < L::LEVELS + 3
}

/// The first input of the `n`th butterfly, among inputs that lie `stride` apart.
#[inline(always)]
pub(super) const fn first_of(n: usize, stride: usize) -> usize {
    n + (n & !(stride - 1))
}

#[inline(always)]
fn partners<L: Lanes>(tile: &Tile<L>, stride: usize) -> Butterflies<L> {
    four!(n => [tile[first_of(n, stride)], tile[first_of(n, stride) + stride]])
}

#[inline(always)]
fn put_back<L: Lanes>(tile: &mut Tile<L>, stride: usize, f: Butterflies<L>) {
    four!(n => [tile[first_of(n, stride)], tile[first_of(n, stride) + stride]] = f[n]);
}

/// The twiddles of a level whose butterflies join whole vectors of the tile at `start`.
#[inline(always)]
fn tile_twiddles<L: Lanes>(
    cpu: L,
    table: &[Twiddle; 128],
    level: usize,
    start: usize,
) -> [Factor<L::Vector>; 4] {
    four!(n => table[twiddle_index(level, start) + ((n * L::WIDTH) >> level)].splat(cpu))
}

#[inline(always)]
fn load_tile<L: Lanes>(cpu: L, f: &[i16; 256], start: usize) -> Tile<L> {
    let (a, b) = (cpu.load_four(f, start), cpu.load_four(f, start + 4 * L::WIDTH));
    [a[0], a[1], a[2], a[3], b[0], b[1], b[2], b[3]]
}
