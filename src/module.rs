//! Vectors and matrices over R_q and T_q, of any rank.

use crate::backend::{AnyBytes, Coefficients, MAX_TERMS, dispatch};
use crate::field::Fq;
use crate::ring::{NttPoly, Poly};
use core::ops::{DerefMut, Range};

module_types! {
    [] [] scalar: Fq, norm: u16;

    /// K elements of R_q. It has [`Poly`]'s operators, and derefs to a slice of them.
    ///
    /// ```
    /// use mlkem_core::{Fq, Poly, Vector};
    ///
    /// let v = Vector::from([Poly::from([Fq::ONE; 256]); 3]);
    /// assert_eq!((v + v)[2], v[2] * Fq::new(2));
    /// assert_eq!(v.ntt().inverse_ntt(), v);
    /// ```
    pub struct Vector;

    /// K elements of T_q. It has [`NttPoly`]'s operators, and derefs to a slice of them.
    ///
    /// ```
    /// use mlkem_core::{NttVector, sample};
    ///
    /// let [a, b] = [0, 1].map(|j| sample::sample_ntt(&[7; 32], j, 0));
    /// assert_eq!(NttVector::from([a, b]).dot(&NttVector::from([b, b])), a * b + b * b);
    /// ```
    pub struct NttVector;

    /// A matrix over T_q. It derefs to a slice of rows, so `a[i][j]` is FIPS 203's Â\[i, j\].
    /// `*` multiplies it by a vector or by another matrix.
    ///
    /// ```
    /// use mlkem_core::{NttMatrix, NttVector, sample};
    ///
    /// let a: NttMatrix<2, 3> = sample::expand_matrix(&[7; 32]);
    /// let s: NttVector<3> = sample::noise_vector(2, &[8; 32], 0)?.ntt();
    /// let y: NttVector<2> = sample::noise_vector(2, &[9; 32], 0)?.ntt();
    /// assert_eq!(y.dot(&(&a * &s)), a.transpose_mul(&y).dot(&s));
    /// # Ok::<(), mlkem_core::Error>(())
    /// ```
    pub struct NttMatrix;
}

impl<const K: usize> NttVector<K> {
    /// Σ selfᵢ · otherᵢ in T_q.
    #[inline]
    #[must_use]
    pub fn dot(&self, other: &Self) -> NttPoly {
        let term = |i: usize| [&self.0[i].0, &other.0[i].0];
        let sum = |first| {
            NttPoly::written_by(|out| batch(first..K, term, |terms| dispatch::dot(terms, out)))
        };
        if K <= MAX_TERMS {
            return sum(0);
        }
        (0..K.div_ceil(MAX_TERMS)).map(|n| sum(n * MAX_TERMS)).sum()
    }

    /// Σⱼ entry(i, j) · selfⱼ for each i.
    #[inline(always)]
    fn dots<'a, const M: usize>(
        &self,
        entry: impl Fn(usize, usize) -> &'a NttPoly,
    ) -> NttVector<M> {
        let cache: Self = self.cache();
        NttVector::written_by(|i, out| {
            dot_cached(self, &cache, |j| entry(i, j), false, out.coefficients_mut())
        })
    }

    /// Not canonical, so it serves [`dot_cached`] alone.
    fn cache(&self) -> Self {
        Self::written_by(|i, out| {
            dispatch::multiplication_cache(self.0[i].coefficients(), out.coefficients_mut())
        })
    }
}

/// A vector beside its multiplication cache, which more than halves the multiplies of a dot product.
#[derive(Clone, Copy)]
pub(crate) struct Multiplier<V> {
    vector: V,
    /// Not canonical, so it never leaves this type.
    cache: V,
}

any_bytes!([V: AnyBytes] Multiplier<V> { vector, cache });

impl<V: Copy + DerefMut<Target = [NttPoly]>> Multiplier<V> {
    /// `zero` must be the zero vector, which is its own cache.
    pub(crate) const fn zero(zero: V) -> Self {
        Self { vector: zero, cache: zero }
    }

    /// Lets `write` set the vector in place, then brings the cache up to date.
    #[inline]
    pub(crate) fn fill<Output>(&mut self, write: impl FnOnce(&mut [NttPoly]) -> Output) -> Output {
        let output = write(&mut self.vector);
        for (cache, element) in self.cache.iter_mut().zip(self.vector.iter()) {
            dispatch::multiplication_cache(element.coefficients(), cache.coefficients_mut());
        }
        output
    }

    pub(crate) fn vector(&self) -> &V {
        &self.vector
    }

    /// Σ other(i) · selfᵢ.
    #[inline(always)]
    pub(crate) fn dot<'a>(&'a self, other: impl Fn(usize) -> &'a NttPoly) -> NttPoly {
        NttPoly::written_by(|out| dot_cached(&self.vector, &self.cache, other, false, out))
    }

    /// Adds that to `sum`.
    #[inline]
    pub(crate) fn add_dot_to<'a>(
        &'a self,
        sum: &mut NttPoly,
        other: impl Fn(usize) -> &'a NttPoly,
    ) {
        dot_cached(&self.vector, &self.cache, other, true, sum.coefficients_mut());
    }
}

/// Σ other(i) · vectorᵢ, and plus `out` itself if it `adds`.
#[inline(always)]
fn dot_cached<'a>(
    vector: &'a [NttPoly],
    cache: &'a [NttPoly],
    other: impl Fn(usize) -> &'a NttPoly,
    adds: bool,
    out: &mut [Fq; 256],
) {
    let term = |i: usize| [&other(i).0, &vector[i].0, &cache[i].0];
    for n in 0..vector.len().div_ceil(MAX_TERMS).max(1) {
        let rest = n * MAX_TERMS..vector.len();
        batch(rest, term, |terms| dispatch::dot_cached(terms, adds || n > 0, out));
    }
}

/// Gives `kernel` the first [`MAX_TERMS`] terms of `range`, so that no rank overflows its sums.
#[inline(always)]
fn batch<'a, const N: usize>(
    range: Range<usize>,
    term: impl Fn(usize) -> [&'a Coefficients; N],
    kernel: impl FnOnce(&[[&'a Coefficients; N]]),
) {
    let length = MAX_TERMS.min(range.len());
    if length == 0 {
        return kernel(&[]);
    }
    let mut terms = [term(range.start); MAX_TERMS];
    #[expect(
        clippy::needless_range_loop,
        reason = "an iterator would divide by the size of a term"
    )]
    for i in 1..length {
        terms[i] = term(range.start + i);
    }
    kernel(&terms[..length]);
}
