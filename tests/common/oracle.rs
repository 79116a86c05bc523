//! FIPS 203's definitions on plain integers. Nothing here uses the crate.

use std::array::from_fn;

pub const Q: i64 = 3329;

pub type Plain = [i64; 256];

pub fn power(base: i64, exponent: usize) -> i64 {
    (0..exponent).fold(1, |product, _| product * base % Q)
}

pub fn bit_rev7(i: usize) -> usize {
    (0..7).map(|bit| (i >> bit & 1) << (6 - bit)).sum()
}

fn gamma(i: usize) -> i64 {
    power(17, 2 * bit_rev7(i) + 1)
}

pub fn add(a: &Plain, b: &Plain) -> Plain {
    from_fn(|i| (a[i] + b[i]) % Q)
}

pub fn sub(a: &Plain, b: &Plain) -> Plain {
    from_fn(|i| (a[i] - b[i]).rem_euclid(Q))
}

/// f mod (X² − γᵢ) for each i (equation 4.12).
pub fn ntt(f: &Plain) -> Plain {
    from_fn(|n| {
        let gamma = gamma(n / 2);
        (0..128).rev().fold(0, |sum, j| (sum * gamma + f[2 * j + n % 2]) % Q)
    })
}

pub fn schoolbook(a: &Plain, b: &Plain) -> Plain {
    let mut product = [0; 256];
    for i in 0..256 {
        for j in 0..256 {
            product[(i + j) % 256] += a[i] * b[j] * if i + j < 256 { 1 } else { -1 };
        }
    }
    product.map(|c: i64| c.rem_euclid(Q))
}

pub fn multiply_ntts(a: &Plain, b: &Plain) -> Plain {
    from_fn(|n| match n % 2 {
        0 => (a[n] * b[n] + a[n + 1] * b[n + 1] * gamma(n / 2)) % Q,
        _ => (a[n - 1] * b[n] + a[n] * b[n - 1]) % Q,
    })
}

pub fn dot(a: &[Plain], b: &[Plain]) -> Plain {
    a.iter().zip(b).fold([0; 256], |sum, (a, b)| add(&sum, &multiply_ntts(a, b)))
}

/// The exact fraction, with halves rounded up.
fn nearest(numerator: i64, denominator: i64) -> i64 {
    (2 * numerator + denominator) / (2 * denominator)
}

pub fn compress(d: usize, x: i64) -> i64 {
    nearest(x << d, Q) % (1 << d)
}

pub fn decompress(d: usize, y: i64) -> i64 {
    nearest(y * Q, 1 << d)
}

fn bit(bytes: &[u8], n: usize) -> i64 {
    i64::from(bytes[n / 8] >> (n % 8) & 1)
}

pub fn pack(d: usize, values: &[i64]) -> Vec<u8> {
    let bit = |n: usize| (values[n / d] >> (n % d) & 1) as u8;
    (0..values.len() * d / 8).map(|i| (0..8).map(|j| bit(8 * i + j) << j).sum()).collect()
}

/// Without reduction mod q.
pub fn unpack(d: usize, bytes: &[u8]) -> Vec<i64> {
    (0..bytes.len() * 8 / d).map(|i| (0..d).map(|j| bit(bytes, d * i + j) << j).sum()).collect()
}

pub fn binomial(eta: usize, bytes: &[u8]) -> Plain {
    let ones = |start: usize| (start..start + eta).map(|n| bit(bytes, n)).sum::<i64>();
    from_fn(|i| (ones(2 * i * eta) - ones(2 * i * eta + eta)).rem_euclid(Q))
}

pub fn rejection(stream: &[u8]) -> Plain {
    let mut kept = unpack(12, stream).into_iter().filter(|&value| value < Q);
    from_fn(|_| kept.next().expect("the stream is too short"))
}
