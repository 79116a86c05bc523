//! Products in T_q (FIPS 203, Algorithms 11 and 12), summed in 32 bits and reduced once.
//!
//! For pairs a = (a₀, a₁) and b = (b₀, b₁), the product is (a · (b₀, γ b₁), a · (b₁, b₀)), where
//! each `·` is one `mul_add_pairs`. The *cache* of b is its pairs (b₀, γ b₁).

use super::lanes::{Four, Lanes, SPLIT_BITS, raw, raw_mut};
use super::twiddles::{FOLD, GAMMAS, GAMMAS_SQUARED};
use super::{Coefficients, ntt};
use crate::field::{BARRETT_MULTIPLIER, Q_I16, Q_I32, Q_INVERSE};

/// The most products that one reduction can follow.
pub(crate) const MAX_TERMS: usize = 4;

/// The low bits of a sum that the estimate of its quotient by q ignores.
pub(super) const QUOTIENT_SHIFT: i32 = 11;

/// Starts a sum, so that dropping its low bits rounds to nearest.
pub(super) const ROUNDING: i32 = 1 << (QUOTIENT_SHIFT - 1);

/// Starts a sum whose terms are all positive, to centre it on zero.
pub(super) const CENTRING: i32 = -(MAX_TERMS as i32) * Q_I32 * Q_I32;

/// The even and the odd coefficients of a vector, in 32 bits.
type Sums<L> = [<L as Lanes>::Sums; 2];

/// Takes 0..q; gives at most `bounds::product`, of either sign, for [`dot_cached`] alone to read.
#[inline(always)]
pub(super) fn cache<L: Lanes>(cpu: L, b: &Coefficients, out: &mut Coefficients) {
    for group in 0..L::VECTORS >> 2 {
        let at = 4 * L::WIDTH * group;
        let cached = cpu.mul_factors(cpu.load_four(raw(&b.0), at), GAMMAS.load_four(cpu, at));
        cpu.store_four(raw_mut(&mut out.0), at, cached);
    }
}

/// Σ a · b over at most [`MAX_TERMS`] terms `[a, b, cache(b)]`. Takes and gives 0..q.
#[inline(always)]
pub(super) fn dot_cached<L: Lanes>(cpu: L, terms: &[[&Coefficients; 3]]) -> Coefficients {
    debug_assert!(terms.len() <= MAX_TERMS);
    let mut out = Coefficients::ZERO;
    for group in 0..L::VECTORS >> 2 {
        let at = 4 * L::WIDTH * group;
        let mut sums = [[cpu.splat_sums(ROUNDING), cpu.splat_sums(ROUNDING + CENTRING)]; 4];
        for [a, b, cache] in terms {
            sums = four!(i => {
                let at = at + i * L::WIDTH;
                let (a, b) = (cpu.load(raw(&a.0), at), cpu.load(raw(&b.0), at));
                add_product(cpu, sums[i], a, b, cpu.load(raw(&cache.0), at))
            });
        }
        cpu.store_four(raw_mut(&mut out.0), at, reduce_sums(cpu, sums));
    }
    out
}

/// Σ a · b over at most [`MAX_TERMS`] terms `[a, b]`. Takes and gives 0..q.
#[inline(always)]
pub(super) fn dot<L: Lanes>(cpu: L, terms: &[[&Coefficients; 2]]) -> Coefficients {
    debug_assert!(terms.len() <= MAX_TERMS);
    // A known count gives straight-line code. That measured faster on AVX2 alone.
    match terms.len() {
        1 if L::WIDTH == 16 => dot_of(cpu, &terms[..1]),
        2 if L::WIDTH == 16 => dot_of(cpu, &terms[..2]),
        3 if L::WIDTH == 16 => dot_of(cpu, &terms[..3]),
        _ => dot_of(cpu, terms),
    }
}

#[inline(always)]
fn dot_of<L: Lanes>(cpu: L, terms: &[[&Coefficients; 2]]) -> Coefficients {
    let mut out = Coefficients::ZERO;
    // Eight vectors a turn leave AVX-512 no loop, so its result needs no copy.
    for tile in 0..L::VECTORS >> 3 {
        let (first, second) = (8 * L::WIDTH * tile, 8 * L::WIDTH * tile + 4 * L::WIDTH);
        let (low, high) = (dot_of_four(cpu, terms, first), dot_of_four(cpu, terms, second));
        cpu.store_four(raw_mut(&mut out.0), first, low);
        cpu.store_four(raw_mut(&mut out.0), second, high);
    }
    out
}

#[inline(always)]
fn dot_of_four<L: Lanes>(cpu: L, terms: &[[&Coefficients; 2]], at: usize) -> Four<L> {
    let [a, b] = uncached_sums(cpu, terms, at);
    let [c, d] = uncached_sums(cpu, terms, at + 2 * L::WIDTH);
    reduce_sums(cpu, [a, b, c, d])
}

/// With no cache, γ is applied once, to a sum: the even coefficient is Σ a · b + (γ − 1) Σ a₁ b₁.
/// Two vectors at a time, so that AVX2 has registers for their six sums.
#[inline(always)]
fn uncached_sums<L: Lanes>(cpu: L, terms: &[[&Coefficients; 2]], at: usize) -> [Sums<L>; 2] {
    let mut sums = [[cpu.splat_sums(ROUNDING + CENTRING); 2]; 2];
    let mut a1_b1 = [cpu.splat_sums(0); 2];
    for [a, b] in terms {
        for i in 0..2 {
            let (a, b) =
                (cpu.load(raw(&a.0), at + i * L::WIDTH), cpu.load(raw(&b.0), at + i * L::WIDTH));
            a1_b1[i] = cpu.mul_add_pairs(a1_b1[i], a, cpu.and(b, cpu.splat_pair([0, -1])));
            sums[i] = add_product(cpu, sums[i], a, b, b);
        }
    }
    for i in 0..2 {
        let digits = cpu.and(cpu.split(a1_b1[i]), cpu.splat_pair([(1 << SPLIT_BITS) - 1, -1]));
        sums[i][0] = cpu.mul_add_pairs(sums[i][0], digits, cpu.load(&FOLD.0, at + i * L::WIDTH));
    }
    sums
}

/// a · b in R_q, with only the reductions and shuffles that it needs. Takes and gives 0..q.
#[inline(always)]
pub(super) fn ring_product<L: Lanes>(cpu: L, a: &Coefficients, b: &Coefficients) -> Coefficients {
    let (mut out, mut other) = (*a, *b);
    let (a_hat, b_hat) = (raw_mut(&mut out.0), raw_mut(&mut other.0));
    ntt::forward_levels::<L, true>(cpu, a_hat);
    ntt::forward_levels::<L, true>(cpu, b_hat);
    for tile in 0..L::VECTORS >> 3 {
        multiply_cubics(cpu, a_hat, b_hat, 8 * L::WIDTH * tile);
        multiply_cubics(cpu, a_hat, b_hat, 8 * L::WIDTH * tile + 4 * L::WIDTH);
    }
    ntt::inverse_levels::<L, true>(cpu, a_hat);
    out
}

/// a · b / R mod (X⁴ − γ²), for the cubics in the four vectors from `at` on.
#[inline(always)]
fn multiply_cubics<L: Lanes>(cpu: L, a_hat: &mut [i16; 256], b_hat: &[i16; 256], at: usize) {
    let (a, b) = (cpu.load_four(a_hat, at), cpu.load_four(b_hat, at));
    // A name lists the coefficients in a pair. A w marks those that wrap around, and so gain γ².
    let unwrapped = [b[1], cpu.alternate(b[1], b[0]), b[3], cpu.alternate(b[3], b[2])];
    let wrapped = cpu.mul_factors(
        unwrapped,
        four!(i => GAMMAS_SQUARED.load(cpu, (at >> 1) + (i >> 1) * L::WIDTH)),
    );
    let mut sums = [[cpu.splat_sums(0); 2]; 4];
    for low in [0, 2] {
        let (a0_a1, a2_a3) = (a[low], a[low + 1]);
        let (b2_b1, w2_w3, w2_w1) = (unwrapped[low + 1], wrapped[low], wrapped[low + 1]);
        let (b1_b0, b3_b2) = (cpu.swap_in_pairs(b[low]), cpu.swap_in_pairs(b[low + 1]));
        let (b0_w3, w3_w2) = (cpu.alternate(b[low], w2_w3), cpu.swap_in_pairs(w2_w3));
        let columns = [[b0_w3, w2_w1], [b1_b0, w3_w2], [b2_b1, b0_w3], [b3_b2, b1_b0]];
        let c = four!(i => cpu.mul_add_pairs(cpu.splat_sums(0), a0_a1, columns[i][0]));
        let c = four!(i => cpu.mul_add_pairs(c[i], a2_a3, columns[i][1]));
        (sums[low], sums[low + 1]) = ([c[0], c[1]], [c[2], c[3]]);
    }
    cpu.store_four(a_hat, at, montgomery_reduce_sums(cpu, sums));
}

#[inline(always)]
fn add_product<L: Lanes>(
    cpu: L,
    [even, odd]: Sums<L>,
    a: L::Vector,
    b: L::Vector,
    cached: L::Vector,
) -> Sums<L> {
    [cpu.mul_add_pairs(even, a, cached), cpu.mul_add_pairs(odd, a, cpu.swap_in_pairs(b))]
}

/// Barrett reduction of 32-bit sums in 16-bit lanes. Takes |sum| < 2²⁶; gives 0..q.
#[inline(always)]
fn reduce_sums<L: Lanes>(cpu: L, sums: [Sums<L>; 4]) -> Four<L> {
    // The remainder is under q in size, so the low 16 bits of the sum determine it.
    let parts = four!(i => cpu.narrow(sums[i][0], sums[i][1], QUOTIENT_SHIFT));
    let quotient = four!(i => cpu.mul_rounded(parts[i][1], cpu.splat(BARRETT_MULTIPLIER as i16)));
    let remainder = four!(i => cpu.remainder(parts[i][0], quotient[i]));
    four!(i => cpu.lift(cpu.sub(remainder[i], cpu.splat(ROUNDING as i16))))
}

/// Gives sum / R, of size at most |sum| / 2¹⁶ + q / 2.
#[inline(always)]
fn montgomery_reduce_sums<L: Lanes>(cpu: L, sums: [Sums<L>; 4]) -> Four<L> {
    let parts = four!(i => cpu.narrow(sums[i][0], sums[i][1], 16));
    let t = four!(i => cpu.mul_low(parts[i][0], cpu.splat(Q_INVERSE)));
    let correction = four!(i => cpu.mul_high(t[i], cpu.splat(Q_I16)));
    four!(i => cpu.sub(parts[i][1], correction[i]))
}
