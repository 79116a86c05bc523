//! The definitions, in O(n²): what the fast code computes, and its oracle. Not for secrets.
//!
//! ```
//! use mlkem_core::transform::naive;
//!
//! // An NTT is evaluation at the powers of a root, here 13 mod 17.
//! let points = [1, 13, 16, 4];
//! assert_eq!(naive::evaluate(17, &[1, 2, 3, 4], &points)?, [10, 6, 15, 7]);
//! assert_eq!(naive::interpolate(17, &points, &[10, 6, 15, 7])?, [1, 2, 3, 4]);
//! # Ok::<(), mlkem_core::transform::Error>(())
//! ```

use super::error::{Error, check_length};
use super::prime::Prime;
use super::product_length;
use alloc::{vec, vec::Vec};
use core::f64::consts::TAU;
use num_complex::Complex64;

/// Σⱼ fⱼ e^(sign · 2πi · jk / n) for each k.
#[expect(clippy::integer_division_remainder_used, reason = "of indices; it keeps angles small")]
fn exponential_sums(f: &[Complex64], sign: f64) -> impl Iterator<Item = Complex64> {
    let n = f.len() as u64;
    let power = move |exponent: u64| Complex64::cis(sign * TAU * (exponent % n) as f64 / n as f64);
    (0..n).map(move |k| f.iter().zip(0..).map(|(c, j)| c * power(j * k)).sum())
}

/// The discrete Fourier transform of any length n, with ω = e^(−2πi/n).
///
/// ```
/// use mlkem_core::transform::{Complex64, naive};
///
/// let values = naive::dft(&[Complex64::ONE; 3]);
/// assert!((values[0] - 3.0).norm() < 1e-15 && values[1].norm() < 1e-15);
/// ```
#[must_use]
pub fn dft(f: &[Complex64]) -> Vec<Complex64> {
    exponential_sums(f, -1.0).collect()
}

/// Undoes [`dft`].
#[must_use]
pub fn inverse_dft(values: &[Complex64]) -> Vec<Complex64> {
    exponential_sums(values, 1.0).map(|sum| sum / values.len() as f64).collect()
}

/// The schoolbook product mod a prime.
///
/// # Errors
/// The modulus is no odd prime below 2⁶².
pub fn multiply_mod(modulus: u64, a: &[u64], b: &[u64]) -> Result<Vec<u64>, Error> {
    Ok(schoolbook(Prime::new(modulus)?, a, b))
}

fn schoolbook(p: Prime, a: &[u64], b: &[u64]) -> Vec<u64> {
    let mut product = vec![0; product_length(a, b)];
    for (i, &a) in a.iter().enumerate() {
        for (j, &b) in b.iter().enumerate() {
            product[i + j] = p.add(product[i + j], p.mul(a, b));
        }
    }
    product
}

/// The value of f at each point, mod a prime.
///
/// # Errors
/// The modulus is no odd prime below 2⁶².
pub fn evaluate(modulus: u64, f: &[u64], points: &[u64]) -> Result<Vec<u64>, Error> {
    let p = Prime::new(modulus)?;
    Ok(points.iter().map(|&x| horner(p, f, x)).collect())
}

fn horner(p: Prime, f: &[u64], x: u64) -> u64 {
    f.iter().rev().fold(0, |value, &c| p.add(p.mul(value, x), c))
}

/// The one polynomial of n terms that takes these values at these n points, mod a prime.
///
/// # Errors
/// The modulus is no odd prime below 2⁶², [`Error::WrongLength`] or [`Error::RepeatedPoint`].
pub fn interpolate(modulus: u64, points: &[u64], values: &[u64]) -> Result<Vec<u64>, Error> {
    let p = Prime::new(modulus)?;
    check_length(values, points.len())?;
    // Newton's form: `vanishing` is zero at the points so far, so a multiple of it fixes the next.
    let (mut f, mut vanishing) = (vec![0; points.len()], vec![1]);
    for (index, (&x, &y)) in points.iter().zip(values).enumerate() {
        let weight = match horner(p, &vanishing, x) {
            0 => return Err(Error::RepeatedPoint { index }),
            at_x => p.mul(p.sub(y, horner(p, &f, x)), p.inverse(at_x)),
        };
        f.iter_mut().zip(&vanishing).for_each(|(c, &v)| *c = p.add(*c, p.mul(weight, v)));
        vanishing = schoolbook(p, &vanishing, &[p.sub(0, x), 1]);
    }
    Ok(f)
}
