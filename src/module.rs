//! Vectors and matrices over R_q and T_q, of any rank.

use crate::backend::{AnyBytes, Coefficients, MAX_TERMS, build, dispatch};
use crate::field::Fq;
use crate::ring::{NttPoly, Poly};
use core::array::from_fn;
use core::ops::{Deref, DerefMut, Mul, Range};
use subtle::{Choice, ConditionallySelectable, ConstantTimeEq};

/// K elements of R_q. It has [`Poly`]'s operators, and derefs to a slice of them.
///
/// ```
/// use mlkem_core::{Fq, Poly, Vector};
///
/// let v = Vector::from([Poly::from([Fq::ONE; 256]); 3]);
/// assert_eq!((v + v)[2], v[2] * Fq::new(2));
/// assert_eq!(v.ntt().inverse_ntt(), v);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Vector<const K: usize>([Poly; K]);

/// K elements of T_q. It has [`NttPoly`]'s operators, and derefs to a slice of them.
///
/// ```
/// use mlkem_core::{NttVector, sample};
///
/// let [a, b] = [0, 1].map(|j| sample::sample_ntt(&[7; 32], j, 0));
/// assert_eq!(NttVector::from([a, b]).dot(&NttVector::from([b, b])), a * b + b * b);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct NttVector<const K: usize>([NttPoly; K]);

/// A matrix over T_q. It derefs to a slice of rows, so `a[i][j]` is FIPS 203's Â\[i, j\].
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
#[derive(Clone, Copy, Debug)]
pub struct NttMatrix<const ROWS: usize, const COLS: usize>([[NttPoly; COLS]; ROWS]);

impl<const K: usize> Vector<K> {
    /// The NTT of each element.
    #[must_use]
    pub fn ntt(&self) -> NttVector<K> {
        NttVector::written_by(|i, out| dispatch::ntt(Some(self.0[i].coefficients()), out))
    }

    /// Σ selfᵢ · otherᵢ in R_q.
    #[must_use]
    pub fn dot(&self, other: &Self) -> Poly {
        self.ntt().dot(&other.ntt()).inverse_ntt()
    }

    /// The largest [`Poly::infinity_norm`] of an element. Constant-time.
    #[must_use]
    pub fn infinity_norm(&self) -> u16 {
        self.0.iter().fold(0, |norm, f| dispatch::infinity_norm(f.coefficients(), norm))
    }
}

impl<const K: usize> NttVector<K> {
    /// The inverse NTT of each element.
    #[must_use]
    pub fn inverse_ntt(&self) -> Vector<K> {
        Vector::written_by(|i, out| dispatch::inverse_ntt(Some(self.0[i].coefficients()), out))
    }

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

    /// Not canonical, so it serves [`dot_cached`] alone.
    fn cache(&self) -> Self {
        Self::written_by(|i, out| dispatch::multiplication_cache(self.0[i].coefficients(), out))
    }
}

impl<const ROWS: usize, const COLS: usize> NttMatrix<ROWS, COLS> {
    /// The matrix of zeros.
    pub const ZERO: Self = Self([[NttPoly::ZERO; COLS]; ROWS]);

    /// The matrix with `entry(i, j)` in row i and column j.
    pub fn from_fn(mut entry: impl FnMut(usize, usize) -> NttPoly) -> Self {
        Self(from_fn(|i| from_fn(|j| entry(i, j))))
    }

    /// Âᵀ.
    #[must_use]
    pub fn transpose(&self) -> NttMatrix<COLS, ROWS> {
        NttMatrix::from_fn(|i, j| self.0[j][i])
    }

    /// Âᵀ ∘ v̂, without building Âᵀ.
    #[must_use]
    pub fn transpose_mul(&self, v: &NttVector<ROWS>) -> NttVector<COLS> {
        let cache: NttVector<ROWS> = v.cache();
        NttVector::written_by(|j, out| dot_cached(v, &cache, |i| &self.0[i][j], false, out))
    }
}

impl<const ROWS: usize, const COLS: usize> Mul<&NttVector<COLS>> for &NttMatrix<ROWS, COLS> {
    type Output = NttVector<ROWS>;

    fn mul(self, v: &NttVector<COLS>) -> NttVector<ROWS> {
        let cache: NttVector<COLS> = v.cache();
        NttVector::written_by(|i, out| dot_cached(v, &cache, |j| &self.0[i][j], false, out))
    }
}

by_value_forms!([const R: usize, const C: usize] Mul::mul, NttMatrix<R, C>, NttVector<C> => NttVector<R>);

impl<const ROWS: usize, const INNER: usize, const COLS: usize> Mul<&NttMatrix<INNER, COLS>>
    for &NttMatrix<ROWS, INNER>
{
    type Output = NttMatrix<ROWS, COLS>;

    fn mul(self, right: &NttMatrix<INNER, COLS>) -> NttMatrix<ROWS, COLS> {
        NttMatrix(from_fn(|i| right.transpose_mul(&NttVector(self.0[i])).0))
    }
}

by_value_forms!([const R: usize, const N: usize, const C: usize] Mul::mul, NttMatrix<R, N>, NttMatrix<N, C> => NttMatrix<R, C>);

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
    let mut terms = [[&Coefficients::ZERO; N]; MAX_TERMS];
    for (i, slot) in terms[..length].iter_mut().enumerate() {
        *slot = term(range.start + i);
    }
    kernel(&terms[..length]);
}

/// Access to the array inside a vector or a matrix.
macro_rules! container {
    ([$($generics:tt)*] $Type:ty, [$Item:ty; $LENGTH:ident]) => {
        impl<$($generics)*> From<[$Item; $LENGTH]> for $Type {
            fn from(items: [$Item; $LENGTH]) -> Self {
                Self(items)
            }
        }

        impl<$($generics)*> From<$Type> for [$Item; $LENGTH] {
            fn from(container: $Type) -> Self {
                container.0
            }
        }

        impl<$($generics)*> Deref for $Type {
            type Target = [$Item];
            #[inline]
            fn deref(&self) -> &[$Item] {
                &self.0
            }
        }

        impl<$($generics)*> DerefMut for $Type {
            #[inline]
            fn deref_mut(&mut self) -> &mut [$Item] {
                &mut self.0
            }
        }

        impl<'a, $($generics)*> IntoIterator for &'a $Type {
            type Item = &'a $Item;
            type IntoIter = core::slice::Iter<'a, $Item>;
            fn into_iter(self) -> Self::IntoIter {
                self.0.iter()
            }
        }

        any_bytes!([$($generics)*] $Type { 0 });
        linear_space!([$($generics)*] $Type);
    };
}

/// What the vectors of the two domains have in common.
macro_rules! vector {
    ($Type:ident of $Element:ident) => {
        impl<const K: usize> $Type<K> {
            /// The vector of zeros.
            pub const ZERO: Self = Self([$Element::ZERO; K]);

            /// The vector with `element(i)` at each place i in 0..K.
            pub fn from_fn(element: impl FnMut(usize) -> $Element) -> Self {
                Self(from_fn(element))
            }

            /// What `kernel` writes for each place i, directly where the caller wants it.
            #[inline(always)]
            fn written_by(kernel: impl Fn(usize, &mut [Fq; 256])) -> Self {
                build(|v: &mut Self| (0..K).for_each(|i| kernel(i, v.0[i].coefficients_mut())))
            }
        }

        container!([const K: usize] $Type<K>, [$Element; K]);
        operator!([const K: usize] Add::add, AddAssign::add_assign,
            |a: &$Type<K>, b: &$Type<K>| $Type::written_by(|i, out| dispatch::add(&a.0[i].0.0, &b.0[i].0.0, out)));
        operator!([const K: usize] Sub::sub, SubAssign::sub_assign,
            |a: &$Type<K>, b: &$Type<K>| $Type::written_by(|i, out| dispatch::sub(&a.0[i].0.0, &b.0[i].0.0, out)));
        operator!([const K: usize] Mul::mul, MulAssign::mul_assign,
            |a: &$Type<K>, c: &Fq| $Type::written_by(|i, out| dispatch::scale(&a.0[i].0.0, *c, out)));
        operator!([const K: usize] Mul::mul, MulAssign::mul_assign,
            |a: &$Type<K>, f: &$Element| $Type::from_fn(|i| a.0[i] * f));

        impl<const K: usize> Mul<&$Type<K>> for &$Element {
            type Output = $Type<K>;
            fn mul(self, v: &$Type<K>) -> $Type<K> {
                v * self
            }
        }

        by_value_forms!([const K: usize] Mul::mul, $Element, $Type<K> => $Type<K>);

        impl<const K: usize> ConstantTimeEq for $Type<K> {
            fn ct_eq(&self, other: &Self) -> Choice {
                self.0.ct_eq(&other.0)
            }
        }

        impl<const K: usize> ConditionallySelectable for $Type<K> {
            fn conditional_select(a: &Self, b: &Self, choice: Choice) -> Self {
                Self::from_fn(|i| $Element::conditional_select(&a.0[i], &b.0[i], choice))
            }
        }
    };
}

vector!(Vector of Poly);
vector!(NttVector of NttPoly);

container!([const R: usize, const C: usize] NttMatrix<R, C>, [[NttPoly; C]; R]);
operator!([const R: usize, const C: usize] Add::add, AddAssign::add_assign,
    |a: &NttMatrix<R, C>, b: &NttMatrix<R, C>| NttMatrix::from_fn(|i, j| a.0[i][j] + b.0[i][j]));
operator!([const R: usize, const C: usize] Sub::sub, SubAssign::sub_assign,
    |a: &NttMatrix<R, C>, b: &NttMatrix<R, C>| NttMatrix::from_fn(|i, j| a.0[i][j] - b.0[i][j]));
operator!([const R: usize, const C: usize] Mul::mul, MulAssign::mul_assign,
    |a: &NttMatrix<R, C>, c: &Fq| NttMatrix::from_fn(|i, j| a.0[i][j] * c));

impl<const R: usize, const C: usize> From<[NttVector<C>; R]> for NttMatrix<R, C> {
    fn from(rows: [NttVector<C>; R]) -> Self {
        Self(rows.map(|row| row.0))
    }
}

/// All entries, row by row.
impl<const R: usize, const C: usize> AsRef<[NttPoly]> for NttMatrix<R, C> {
    #[inline]
    fn as_ref(&self) -> &[NttPoly] {
        self.0.as_flattened()
    }
}

/// All entries, row by row.
impl<const R: usize, const C: usize> AsMut<[NttPoly]> for NttMatrix<R, C> {
    #[inline]
    fn as_mut(&mut self) -> &mut [NttPoly] {
        self.0.as_flattened_mut()
    }
}

impl<const R: usize, const C: usize> ConstantTimeEq for NttMatrix<R, C> {
    fn ct_eq(&self, other: &Self) -> Choice {
        self.as_ref().ct_eq(other.as_ref())
    }
}

impl<const R: usize, const C: usize> ConditionallySelectable for NttMatrix<R, C> {
    fn conditional_select(a: &Self, b: &Self, choice: Choice) -> Self {
        Self::from_fn(|i, j| NttPoly::conditional_select(&a.0[i][j], &b.0[i][j], choice))
    }
}
