//! Products in T_q (FIPS 203, Algorithms 11 and 12), summed in 32 bits and reduced once.
//!
//! For pairs a = (a₀, a₁) and b = (b₀, b₁), the product is (a · (b₀, γ b₁), a · (b₁, b₀)), where
//! each `·` is one `mul_add_pairs`. The *cache* of b is its pairs (b₀, γ b₁).

use super::Coefficients;
use super::lanes::{Lanes, raw, raw_mut};
use super::ntt::{self, Finish};
use super::twiddles::GAMMAS;
use crate::field::{BARRETT_MULTIPLIER, Q_I32};

/// The most products that one reduction can follow.
pub(crate) const MAX_TERMS: usize = 4;

/// The low bits of a sum that the estimate of its quotient by q ignores.
pub(super) const QUOTIENT_SHIFT: i32 = 11;

/// Starts every sum, so that dropping the low bits rounds to nearest.
pub(super) const ROUNDING: i32 = 1 << (QUOTIENT_SHIFT - 1);

/// Starts the odd sums of a dot product, which would be all positive, to centre them on zero.
pub(super) const CENTRING: i32 = -(MAX_TERMS as i32) * Q_I32 * Q_I32;

/// How [`ring_product`] leaves the transforms of its two operands.
pub(super) const OPERANDS: [Finish; 2] =
    [Finish { reduce: false, lift: false }, Finish { reduce: true, lift: false }];

/// Takes 0..q; gives at most `bounds::product`, of either sign, for [`dot`] alone to read.
#[inline(always)]
pub(super) fn cache<L: Lanes>(cpu: L, b: &Coefficients, out: &mut Coefficients) {
    for index in 0..L::VECTORS {
        let at = index * L::WIDTH;
        let cached = cpu.mul_factor(cpu.load(raw(&b.0), at), GAMMAS.load(cpu, at));
        cpu.store(raw_mut(&mut out.0), at, cached);
    }
}

/// Σ a · b over at most [`MAX_TERMS`] terms `[a, b]` or `[a, b, cache(b)]`. Takes and gives 0..q.
#[inline(always)]
pub(super) fn dot<L: Lanes, const N: usize>(cpu: L, terms: &[[&Coefficients; N]]) -> Coefficients {
    debug_assert!(terms.len() <= MAX_TERMS);
    let mut out = Coefficients::ZERO;
    // Four vectors at a time: eight sums fit in every back end's registers.
    for group in 0..L::VECTORS >> 2 {
        let mut sums = [[cpu.splat_sums(ROUNDING), cpu.splat_sums(ROUNDING + CENTRING)]; 4];
        for term in terms {
            for (i, sums) in sums.iter_mut().enumerate() {
                let at = (4 * group + i) * L::WIDTH;
                let (a, b) = (cpu.load(raw(&term[0].0), at), cpu.load(raw(&term[1].0), at));
                let cached = match term.get(2) {
                    Some(cache) => cpu.load(raw(&cache.0), at),
                    None => cpu.mul_factor(b, GAMMAS.load(cpu, at)),
                };
                *sums = add_product(cpu, *sums, a, b, cached);
            }
        }
        for (i, sums) in sums.iter().enumerate() {
            cpu.store(raw_mut(&mut out.0), (4 * group + i) * L::WIDTH, reduce_sums(cpu, *sums));
        }
    }
    out
}

/// a · b in R_q, with only the reductions that the bounds need. Takes and gives 0..q.
#[inline(always)]
pub(super) fn ring_product<L: Lanes>(cpu: L, a: &Coefficients, b: &Coefficients) -> Coefficients {
    let (mut out, mut other) = (*a, *b);
    let (a_hat, b_hat) = (raw_mut(&mut out.0), raw_mut(&mut other.0));
    ntt::forward_then(cpu, a_hat, OPERANDS[0]);
    ntt::forward_then(cpu, b_hat, OPERANDS[1]);
    for index in 0..L::VECTORS {
        let at = index * L::WIDTH;
        let (a, b) = (cpu.load(a_hat, at), cpu.load(b_hat, at));
        let cached = cpu.mul_factor(b, GAMMAS.load(cpu, at));
        let sums = add_product(cpu, [cpu.splat_sums(ROUNDING); 2], a, b, cached);
        cpu.store(a_hat, at, reduce_sums(cpu, sums));
    }
    ntt::inverse_in_place(cpu, &mut out.0);
    out
}

#[inline(always)]
fn add_product<L: Lanes>(
    cpu: L,
    [even, odd]: [L::Sums; 2],
    a: L::Vector,
    b: L::Vector,
    cached: L::Vector,
) -> [L::Sums; 2] {
    [cpu.mul_add_pairs(even, a, cached), cpu.mul_add_pairs(odd, a, cpu.swap_in_pairs(b))]
}

/// Barrett reduction of 32-bit sums in 16-bit lanes. Takes |sum| < 2²⁶; gives 0..q.
#[inline(always)]
fn reduce_sums<L: Lanes>(cpu: L, [even, odd]: [L::Sums; 2]) -> L::Vector {
    // The remainder is under q in size, so the low 16 bits of the sum determine it.
    let [low, high] = cpu.narrow(even, odd);
    let quotient = cpu.mul_rounded(high, cpu.splat(BARRETT_MULTIPLIER as i16));
    cpu.lift(cpu.sub(cpu.remainder(low, quotient), cpu.splat(ROUNDING as i16)))
}
