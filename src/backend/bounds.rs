//! The worst case of every lazy step, carried through the kernels' own schedules and tables.
//!
//! Nothing here runs: a schedule that could overflow, or leave a result outside 0..q, fails the
//! build. A bound is the largest absolute value that a lane can hold.

use super::lanes::{Factor, REDUCE_MULTIPLIER};
use super::ntt::{CANONICAL, Finish, INVERSE_SCHEDULE, SumStep, first_of};
use super::product::{CENTRING, MAX_TERMS, OPERANDS, QUOTIENT_SHIFT, ROUNDING};
use super::twiddles::{FORWARD, INVERSE, SCALING, twiddle_index};
use crate::field::BARRETT_MULTIPLIER;

const Q: i64 = crate::field::Q as i64;

/// The bound of a canonical coefficient.
const INPUT: i64 = Q - 1;

/// The bound of any [`Factor`]'s `scaled`, which is centred.
const ANY_FACTOR: i64 = Q >> 1;

const fn max(a: i64, b: i64) -> i64 {
    if a > b { a } else { b }
}

const fn in_lane(bound: i64) -> i64 {
    assert!(bound <= i16::MAX as i64, "a 16-bit lane can overflow");
    bound
}

/// `mul_factor` gives (a · c − t · q) / 2¹⁶ with |t| ≤ 2¹⁵.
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

const fn times(a: i64, factor: Factor<i16>) -> i64 {
    product(a, factor.scaled.abs() as i64)
}

/// The places of butterfly n among the even coefficients. The odd ones fare alike.
const fn butterfly(level: usize, n: usize) -> (usize, usize) {
    let first = first_of(2 * n, 1 << level);
    (first, first + (1 << level))
}

const fn forward(finish: Finish) -> i64 {
    let (mut bounds, mut largest, mut step) = ([INPUT; 256], 0, 0);
    while step < 7 * 64 {
        let level = 7 - (step >> 6);
        let (a, b) = butterfly(level, step & 63);
        bounds[a] = in_lane(bounds[a] + times(bounds[b], FORWARD[twiddle_index(level, a)]));
        bounds[b] = bounds[a];
        largest = max(largest, bounds[a]);
        step += 1;
    }
    let bound = if finish.reduce { reduced(largest) } else { largest };
    if finish.lift { lifted(bound) } else { bound }
}

const fn inverse() -> i64 {
    // Each coefficient lies in −below..=above. The sign matters: inputs are not negative.
    let (mut below, mut above) = ([0; 256], [INPUT; 256]);
    let (mut step, mut scalings, mut largest_output) = (0, 0, 0);
    while step < 7 * 64 {
        let level = 1 + (step >> 6);
        let (a, b) = butterfly(level, step & 63);
        let difference = in_lane(max(above[b] + below[a], below[b] + above[a]));
        let sum = (in_lane(below[a] + below[b]), in_lane(above[a] + above[b]));
        let size = max(sum.0, sum.1);
        (below[a], above[a]) = match INVERSE_SCHEDULE[level - 1] {
            SumStep::Keep => sum,
            SumStep::Reduce => (reduced(size), reduced(size)),
            SumStep::Scale => {
                scalings += 1;
                (times(size, SCALING), times(size, SCALING))
            }
        };
        above[b] = times(difference, INVERSE[twiddle_index(level, a)]);
        below[b] = above[b];
        if level == 7 {
            largest_output = max(largest_output, max(max(below[a], above[a]), above[b]));
        }
        step += 1;
    }
    assert!(scalings == 64, "the inverse NTT scales at one level");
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

const fn dot() -> i64 {
    let products = 2 * MAX_TERMS as i64;
    let even = products * INPUT * product(INPUT, ANY_FACTOR);
    let odd = max(-CENTRING as i64, products * INPUT * INPUT + CENTRING as i64);
    reduced_sums(max(even, odd))
}

const fn ring_product() -> i64 {
    let (a, b) = (forward(OPERANDS[0]), forward(OPERANDS[1]));
    reduced_sums(2 * a * max(b, product(b, ANY_FACTOR)))
}

const _: () = {
    assert!(CANONICAL.lift && forward(CANONICAL) == INPUT);
    assert!(inverse() == INPUT);
    assert!(dot() == INPUT);
    assert!(ring_product() == INPUT);
    assert!(lifted(product(INPUT, ANY_FACTOR)) == INPUT, "scalar multiples");
};
