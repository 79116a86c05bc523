//! The worst case of every lazy step, carried through the kernels' own schedules and tables.
//!
//! Nothing here runs: a schedule that could overflow, or leave a result outside 0..q, fails the
//! build. A bound is the largest absolute value that a lane can hold.

use super::lanes::{QUOTIENT_BITS, REDUCE_MULTIPLIER, SPLIT_BITS};
use super::ntt::{
    OFFSET, SCALING_LEVEL, SumStep, first_of, forward_reduces, inverse_schedule, lowest_level,
};
use super::product::{CENTRING, MAX_TERMS, QUOTIENT_SHIFT, ROUNDING};
use super::twiddles::{FORWARD, INVERSE, RESTORING, SCALING, Twiddle, twiddle_index};
use crate::field::BARRETT_MULTIPLIER;

const Q: i64 = crate::field::Q as i64;

/// The bound of a canonical coefficient.
const INPUT: i64 = Q - 1;

/// The bound of any constant factor or weight, which is centred.
const ANY_FACTOR: i64 = Q >> 1;

const fn max(a: i64, b: i64) -> i64 {
    if a > b { a } else { b }
}

const fn in_lane(bound: i64) -> i64 {
    assert!(bound <= i16::MAX as i64, "a 16-bit lane can overflow");
    bound
}

/// `mul_factors` gives (a · c − t · q) / 2¹⁶ with |t| ≤ 2¹⁵.
const fn product(a: i64, factor: i64) -> i64 {
    (a * factor + (Q << 15)) >> 16
}

/// The error of a − q · round(a · multiplier / 2^shift): half of q, and the multiplier's own.
const fn barrett_remainder(a: i64, multiplier: i64, shift: i32) -> i64 {
    (Q >> 1) + 1 + ((a * (multiplier * Q - (1 << shift)).abs()) >> shift)
}

const fn reduced(a: i64) -> i64 {
    barrett_remainder(a, REDUCE_MULTIPLIER as i64, 15)
}

const fn lifted(a: i64) -> i64 {
    assert!(a < Q, "a value can reach `lift` unreduced");
    INPUT
}

const fn times(a: i64, factor: Twiddle) -> i64 {
    product(a, factor.scaled[0].abs() as i64)
}

/// The places of butterfly n among the even coefficients. The odd ones fare alike.
const fn butterfly(level: usize, n: usize) -> (usize, usize) {
    let first = first_of(2 * n, 1 << level);
    (first, first + (1 << level))
}

const fn forward(lazy: bool) -> i64 {
    // Each coefficient lies in −below..=above. The sign matters: inputs are not negative.
    let (mut below, mut above) = ([0; 256], [INPUT; 256]);
    if !lazy {
        (below[0], above[0]) = (-OFFSET as i64, INPUT + OFFSET as i64);
    }
    let (mut lowest, mut highest, mut step) = (0, 0, 0);
    while step < (8 - lowest_level(lazy)) * 64 {
        let level = 7 - (step >> 6);
        let (a, b) = butterfly(level, step & 63);
        let t = times(max(below[b], above[b]), FORWARD[twiddle_index(level, a)]);
        (below[a], above[a]) = (in_lane(below[a] + t), in_lane(above[a] + t));
        (below[b], above[b]) = (below[a], above[a]);
        if level == lowest_level(lazy) {
            (lowest, highest) = (max(lowest, below[a]), max(highest, above[a]));
        }
        step += 1;
    }
    if !forward_reduces(lazy) {
        return max(lowest, highest);
    }
    assert!(lowest == 0, "a negative value can reach `reduce_fully`");
    // The quotient is exact while the multiplier's excess adds up to less than 1 / q.
    let excess = BARRETT_MULTIPLIER as i64 * Q - (1 << (16 + QUOTIENT_BITS));
    assert!(excess >= 0 && highest * excess < 1 << (16 + QUOTIENT_BITS));
    INPUT
}

const fn inverse(lazy: bool) -> i64 {
    let (mut below, mut above) = match lazy {
        true => ([ring_product(); 256], [ring_product(); 256]),
        false => ([0; 256], [INPUT; 256]),
    };
    let (mut largest_output, mut step) = (0, (lowest_level(lazy) - 1) * 64);
    while step < 7 * 64 {
        let level = 1 + (step >> 6);
        let (a, b) = butterfly(level, step & 63);
        let difference = in_lane(max(above[b] + below[a], below[b] + above[a]));
        let sum = (in_lane(below[a] + below[b]), in_lane(above[a] + above[b]));
        let size = max(sum.0, sum.1);

        let sum_step = inverse_schedule(lazy)[level - 1];
        let restores = matches!(sum_step, SumStep::Restore);
        (below[a], above[a]) = match sum_step {
            SumStep::Keep => sum,
            SumStep::Reduce => (reduced(size), reduced(size)),
            SumStep::Scale => (times(size, SCALING), times(size, SCALING)),
            SumStep::Restore => (times(size, RESTORING[0]), times(size, RESTORING[0])),
        };
        above[b] = times(
            difference,
            if restores { RESTORING[1] } else { INVERSE[twiddle_index(level, a)] },
        );
        below[b] = above[b];

        let scales = matches!(sum_step, SumStep::Scale);
        assert!(
            scales == (level == SCALING_LEVEL),
            "the schedule must scale where the twiddles do"
        );
        assert!(
            restores == (lazy && level == 7),
            "lazy input needs its factor back, at the last level"
        );
        if level == 7 {
            largest_output = max(largest_output, max(max(below[a], above[a]), above[b]));
        }
        step += 1;
    }
    lifted(largest_output)
}

/// `reduce_sums`, for sums up to `sum` in size before `ROUNDING` is added.
const fn reduced_sums(sum: i64) -> i64 {
    let rounded = sum + ROUNDING as i64;
    let high = in_lane((rounded >> QUOTIENT_SHIFT) + 1);
    let dropped = max(ROUNDING as i64, (1 << QUOTIENT_SHIFT) - ROUNDING as i64);
    let estimate = high << QUOTIENT_SHIFT;
    lifted(dropped + barrett_remainder(estimate, BARRETT_MULTIPLIER as i64, 15 + QUOTIENT_SHIFT))
}

const TERMS: i64 = MAX_TERMS as i64;

/// Σ (a₀ b₀ + a₁ b₁) or Σ (a₀ b₁ + a₁ b₀), centred.
const CENTRED_SUM: i64 = max(-CENTRING as i64, 2 * TERMS * INPUT * INPUT + CENTRING as i64);

const fn dot_cached() -> i64 {
    reduced_sums(max(2 * TERMS * INPUT * product(INPUT, ANY_FACTOR), CENTRED_SUM))
}

const fn dot() -> i64 {
    let digits = (1 << SPLIT_BITS) - 1 + in_lane((TERMS * INPUT * INPUT) >> SPLIT_BITS);
    reduced_sums(CENTRED_SUM + digits * ANY_FACTOR)
}

/// The product of two lazy transforms, after Montgomery reduction.
const fn ring_product() -> i64 {
    let operand = forward(true);
    let sum = 4 * operand * max(operand, product(operand, ANY_FACTOR));
    assert!(sum <= i32::MAX as i64, "a 32-bit sum can overflow");
    in_lane(product(sum, 1))
}

const _: () = assert!(forward(false) == INPUT, "the NTT's output is not reduced");
const _: () = assert!(inverse(false) == INPUT);
const _: () = assert!(inverse(true) == INPUT);
const _: () = assert!(dot() == INPUT && dot_cached() == INPUT);
const _: () = assert!(lifted(product(INPUT, ANY_FACTOR)) == INPUT);
