//! FIPS 203's definitions, with no fast algorithm and none of the library's tables.

use super::contracts::{Q, inverse, power};
use super::form::Form;
use std::vec::Vec;

/// ζ^(2·BitRev7(i) + 1).
fn gamma(i: usize) -> i64 {
    power(17, 2 * usize::from((i as u8).reverse_bits() >> 1) + 1)
}

/// Equation 4.12: f mod (X² − γᵢ), for each i.
pub fn ntt(f: &[Form]) -> Vec<Form> {
    let entry = |place: usize| {
        let gamma = gamma(place / 2);
        Form::combination((0..128).map(|j| (power(gamma, j), &f[2 * j + place % 2])))
    };
    (0..256).map(entry).collect()
}

/// Interpolation at the 128 points γᵢ. A test shows that it undoes [`ntt`].
pub fn inverse_ntt(f_hat: &[Form]) -> Vec<Form> {
    let (points, scale): (Vec<i64>, _) =
        ((0..128).map(|i| inverse(gamma(i))).collect(), inverse(128));
    let entry = |place: usize| {
        let weight = |i: usize| scale * power(points[i], place / 2);
        Form::combination((0..128).map(|i| (weight(i), &f_hat[2 * i + place % 2])))
    };
    (0..256).map(entry).collect()
}

/// Algorithms 11 and 12.
pub fn multiply_ntts(a: &[Form], b: &[Form]) -> Vec<Form> {
    let pair = |i: usize| {
        let ([a0, a1], [b0, b1]) = ([&a[2 * i], &a[2 * i + 1]], [&b[2 * i], &b[2 * i + 1]]);
        [a0.times(b0).plus(gamma(i), &a1.times(b1)), a0.times(b1).plus(1, &a1.times(b0))]
    };
    (0..128).flat_map(pair).collect()
}

/// The schoolbook product mod X²⁵⁶ + 1.
pub fn ring_product(a: &[Form], b: &[Form]) -> Vec<Form> {
    let entry = |k: usize| {
        let products: Vec<Form> = (0..256).map(|i| a[i].times(&b[(256 + k - i) % 256])).collect();
        Form::combination((0..256).map(|i| (if i <= k { 1 } else { -1 }, &products[i])))
    };
    (0..256).map(entry).collect()
}

/// a + sign · b.
pub fn sum(a: &[Form], sign: i64, b: &[Form]) -> Vec<Form> {
    a.iter().zip(b).map(|(a, b)| a.plus(sign, b)).collect()
}

/// Equation 4.7.
pub fn compress(d: usize, x: i64) -> i64 {
    ((x.rem_euclid(Q) << (d + 1)) + Q) / (2 * Q) % (1 << d)
}

/// Equation 4.8.
pub fn decompress(d: usize, y: i64) -> i64 {
    (2 * Q * y + (1 << d)) >> (d + 1)
}

/// Algorithm 8, lines 3–5, on the 2η bits of one coefficient.
pub fn binomial(eta: usize, bits: i64) -> i64 {
    (0..eta).map(|j| (bits >> j & 1) - (bits >> (eta + j) & 1)).sum()
}

/// Algorithm 5: the low d bits of each value, lowest first.
pub fn byte_encode(d: usize, values: impl IntoIterator<Item = i64>) -> Vec<u8> {
    let (mut bytes, mut pending, mut count) = (Vec::new(), 0, 0);
    for value in values {
        (pending, count) = (pending | (value & ((1 << d) - 1)) << count, count + d);
        while count >= 8 {
            bytes.push(pending as u8);
            (pending, count) = (pending >> 8, count - 8);
        }
    }
    bytes
}

#[test]
fn the_inverse_undoes_the_transform() {
    let f: Vec<Form> = (1..=256).map(Form::unknown).collect();
    assert!(inverse_ntt(&ntt(&f)) == f);
}
