//! Exact plain products: mod several primes, joined by the Chinese remainder theorem.
//! Short ones need no plan, and take the schoolbook method.

use super::modular::Ntt;
use super::montgomery::Montgomery;
use super::prime::{LIMIT, Prime};
use super::{Error, padded, product_length};
use alloc::vec::Vec;

/// The three largest primes under the limit that have roots for every length up to 2⁴⁰.
/// Their product exceeds 2¹⁸⁵, and a coefficient of any such product is under 2¹⁶⁸.
const PRIMES: [Prime; 3] = {
    let (mut primes, mut found, mut candidate) = ([Prime(3); 3], 0, LIMIT + 1);
    while found < 3 {
        candidate -= 1 << 40;
        if let Ok(prime) = Prime::new(candidate) {
            primes[found] = prime;
            found += 1;
        }
    }
    primes
};

/// With a factor of this many terms or fewer, the schoolbook method beats a plan and three transforms.
const SHORT: usize = 64;

/// The pairs of coefficients whose degrees add up to `degree`.
fn terms<'a, T>(a: &'a [T], b: &'a [T], degree: usize) -> impl Iterator<Item = (&'a T, &'a T)> {
    let first = (degree + 1).saturating_sub(b.len());
    a[first..].iter().zip(b[..=degree - first].iter().rev())
}

fn short_product(a: &[i64], b: &[i64]) -> Result<Vec<i64>, Error> {
    let mut product = padded([], product_length(a, b))?;
    for (index, coefficient) in product.iter_mut().enumerate() {
        // The true sum is `sum` + 2¹²⁸ · `wraps`, as large terms may cancel.
        let (sum, wraps) =
            terms(a, b, index).fold((0i128, 0i64), |(sum, wraps), (&a, &b)| {
                match sum.overflowing_add(i128::from(a) * i128::from(b)) {
                    (sum, true) => (sum, wraps + if sum < 0 { 1 } else { -1 }),
                    (sum, false) => (sum, wraps),
                }
            });
        *coefficient =
            i64::try_from(sum).ok().filter(|_| wraps == 0).ok_or(Error::Overflow { index })?;
    }
    Ok(product)
}

fn short_product_mod(prime: Prime, a: &[u64], b: &[u64]) -> Result<Vec<u64>, Error> {
    let (numbers, length) = (Montgomery::new(prime), product_length(a, b));
    let factors = padded(b.iter().map(|&c| numbers.factor(c)), b.len())?;
    let coefficient = |degree| {
        terms(a, &factors, degree).fold(0, |sum, (&a, &b)| numbers.add(sum, numbers.mul(a, b)))
    };
    padded((0..length).map(coefficient), length)
}

/// The plain product mod `prime`, which must have a root for its length. Neither input is empty.
fn product_mod<T: Copy>(
    prime: Prime,
    a: &[T],
    b: &[T],
    residue: impl Fn(T) -> u64,
) -> Result<Vec<u64>, Error> {
    let length = product_length(a, b);
    let plan = Ntt::new(prime, length.next_power_of_two(), 0, None)?;
    let mut product =
        plan.multiply_padded(a.iter().map(|&c| residue(c)), b.iter().map(|&c| residue(c)))?;
    product.truncate(length);
    Ok(product)
}

/// The exact product of integer polynomials of any lengths. It never rounds or wraps.
///
/// The result has `a.len() + b.len() - 1` terms, or none if an input is empty. The time depends
/// on the size of the coefficients, so they should not be secret.
///
/// ```
/// use mlkem_core::transform::{Error, multiply};
///
/// assert_eq!(multiply(&[1, 2, 3, 4], &[5, 6, 7, 8])?, [5, 16, 34, 60, 61, 52, 32]);
/// assert!(matches!(multiply(&[0, i64::MAX], &[2]), Err(Error::Overflow { index: 1, .. })));
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
/// [`Error::Overflow`] if a coefficient of the result does not fit, or [`Error::OutOfMemory`].
pub fn multiply(a: &[i64], b: &[i64]) -> Result<Vec<i64>, Error> {
    if a.len().min(b.len()) <= SHORT {
        return short_product(a, b);
    }
    // A prime gives 61 bits, and one bit goes to the sign.
    let bits =
        |f: &[i64]| u64::BITS - f.iter().fold(0, |all, c| all | c.unsigned_abs()).leading_zeros();
    let needed = bits(a) + bits(b) + a.len().min(b.len()).next_power_of_two().ilog2() + 1;
    let residues = |prime: Prime| product_mod(prime, a, b, |c| signed_residue(c, prime));
    let [p0, p1, p2] = PRIMES;

    let first = residues(p0)?;
    if needed <= 61 {
        return padded(first.iter().map(|&r| centred(r.into(), p0.0.into()) as i64), first.len());
    }
    let (second, lift) = (residues(p1)?, Lift::new(p1, p0.0));
    let third = (needed > 2 * 61).then(|| residues(p2)).transpose()?;
    let mut product = padded([], first.len())?;
    for (index, (&r0, &r1)) in first.iter().zip(&second).enumerate() {
        // If the true value fits in 64 bits, two primes give it, and the third must agree.
        let value = u128::from(r0) + u128::from(p0.0) * u128::from(lift.digit(r1, r0));
        let agrees = |&c: &i64| {
            third
                .as_ref()
                .is_none_or(|third| p2.reduce(signed_residue(c, p2).into()) == third[index])
        };
        let fitting = i64::try_from(centred(value, u128::from(p0.0) * u128::from(p1.0))).ok();
        product[index] = fitting.filter(agrees).ok_or(Error::Overflow { index })?;
    }
    Ok(product)
}

/// The plain product mod any odd prime below 2⁶², for any lengths. Inputs may be any `u64`.
///
/// If the prime lacks a root for this length, it goes through three that have one. The time may
/// depend on the coefficients: of the general products, only [`Ntt::multiply`] is constant-time.
///
/// ```
/// assert_eq!(mlkem_core::transform::multiply_mod(7, &[1, 2, 3], &[4, 5])?, [4, 6, 1, 1]);
/// # Ok::<(), mlkem_core::transform::Error>(())
/// ```
///
/// # Errors
/// The modulus is no odd prime below 2⁶², or [`Error::OutOfMemory`].
pub fn multiply_mod(modulus: u64, a: &[u64], b: &[u64]) -> Result<Vec<u64>, Error> {
    let prime = Prime::new(modulus)?;
    if a.len().min(b.len()) <= SHORT >> 1 {
        return short_product_mod(prime, a, b);
    }
    match product_mod(prime, a, b, |c| c) {
        Err(Error::NoRoot { .. }) => {}
        direct => return direct,
    }
    let [p0, p1, p2] = PRIMES;
    let residues = |prime: Prime| product_mod(prime, a, b, |c| c);
    let (mut product, second, third) = (residues(p0)?, residues(p1)?, residues(p2)?);
    let (lift1, lift2) = (Lift::new(p1, p0.0), Lift::new(p2, p2.mul(p0.0, p1.0)));
    let weight = prime.mul(p0.0, p1.0);
    for ((r0, r1), r2) in product.iter_mut().zip(second).zip(third) {
        let low = u128::from(*r0) + u128::from(p0.0) * u128::from(lift1.digit(r1, *r0));
        *r0 = prime.reduce(low + u128::from(weight) * u128::from(lift2.digit(r2, p2.reduce(low))));
    }
    Ok(product)
}

/// A `u64` congruent to c. Three times the prime is more than 2⁶³.
fn signed_residue(c: i64, Prime(p): Prime) -> u64 {
    if c < 0 { (3 * p).wrapping_add_signed(c) } else { c as u64 }
}

fn centred(value: u128, modulus: u128) -> i128 {
    if value > modulus >> 1 { value as i128 - modulus as i128 } else { value as i128 }
}

/// One step of Garner's method: from a value mod the earlier primes to one mod `prime` too.
struct Lift {
    prime: Prime,
    numbers: Montgomery,
    over_earlier: u64,
}

impl Lift {
    fn new(prime: Prime, earlier: u64) -> Self {
        let numbers = Montgomery::new(prime);
        Self { prime, numbers, over_earlier: numbers.factor(prime.inverse(earlier)) }
    }

    /// The multiple of the earlier primes that takes `so_far` < 2 · `prime` to `residue`.
    fn digit(&self, residue: u64, so_far: u64) -> u64 {
        self.numbers.mul(residue + 2 * self.prime.0 - so_far, self.over_earlier)
    }
}
