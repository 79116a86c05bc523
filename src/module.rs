//! Vectors and matrices over R_q and T_q, of any rank.

use crate::backend::{Coefficients, MAX_TERMS, kernels};
use crate::field::Fq;
use crate::ring::{self, NttPoly, Poly};
use core::array::from_fn;
use core::ops::{Deref, DerefMut, Mul};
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
        NttVector::from_fn(|i| self.0[i].ntt())
    }

    /// Σ selfᵢ · otherᵢ in R_q.
    #[must_use]
    pub fn dot(&self, other: &Self) -> Poly {
        self.ntt().dot(&other.ntt()).inverse_ntt()
    }

    /// The largest [`Poly::infinity_norm`] of an element. Constant-time.
    #[must_use]
    pub fn infinity_norm(&self) -> u16 {
        ring::infinity_norm(&self.0)
    }
}

impl<const K: usize> NttVector<K> {
    /// The inverse NTT of each element.
    #[must_use]
    pub fn inverse_ntt(&self) -> Vector<K> {
        Vector::from_fn(|i| self.0[i].inverse_ntt())
    }

    /// Σ selfᵢ · otherᵢ in T_q.
    #[inline]
    #[must_use]
    pub fn dot(&self, other: &Self) -> NttPoly {
        sum_of_products(K, kernels::dot, |i| [&self.0[i].0, &other.0[i].0])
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
        let v = Multiplier::new(*v);
        NttVector::from_fn(|j| v.dot(|i| &self.0[i][j]))
    }
}

impl<const ROWS: usize, const COLS: usize> Mul<&NttVector<COLS>> for &NttMatrix<ROWS, COLS> {
    type Output = NttVector<ROWS>;

    fn mul(self, v: &NttVector<COLS>) -> NttVector<ROWS> {
        let v = Multiplier::new(*v);
        NttVector::from_fn(|i| v.dot(|j| &self.0[i][j]))
    }
}

by_value_forms!([const R: usize, const C: usize] Mul::mul, NttMatrix<R, C>, NttVector<C> => NttVector<R>);

/// A vector beside its multiplication cache, which more than halves the multiplies of a dot product.
#[derive(Clone)]
pub(crate) struct Multiplier<V> {
    vector: V,
    /// Not canonical, so it never leaves this type.
    cache: V,
}

impl<V: Copy + DerefMut<Target = [NttPoly]>> Multiplier<V> {
    /// `zero` must be the zero vector, which is its own cache.
    pub(crate) const fn zero(zero: V) -> Self {
        Self { vector: zero, cache: zero }
    }

    fn new(vector: V) -> Self {
        let mut multiplier = Self { vector, cache: vector };
        multiplier.fill(|_| ());
        multiplier
    }

    /// Lets `write` set the vector in place, then brings the cache up to date.
    #[inline]
    pub(crate) fn fill<Output>(&mut self, write: impl FnOnce(&mut [NttPoly]) -> Output) -> Output {
        let output = write(&mut self.vector);
        for (cache, element) in self.cache.iter_mut().zip(self.vector.iter()) {
            kernels::multiplication_cache(&element.0, &mut cache.0);
        }
        output
    }

    pub(crate) fn vector(&self) -> &V {
        &self.vector
    }

    /// Σ other(i) · selfᵢ.
    #[inline]
    pub(crate) fn dot<'a>(&'a self, other: impl Fn(usize) -> &'a NttPoly) -> NttPoly {
        let term = |i| [&other(i).0, &self.vector[i].0, &self.cache[i].0];
        sum_of_products(self.vector.len(), kernels::dot_cached, term)
    }
}

/// Gives `kernel` the terms [`MAX_TERMS`] at a time, so that no rank overflows its sums.
#[inline(always)]
fn sum_of_products<'a, const N: usize>(
    count: usize,
    kernel: impl Fn(&[[&'a Coefficients; N]]) -> Coefficients,
    term: impl Fn(usize) -> [&'a Coefficients; N],
) -> NttPoly {
    let batch = |first: usize| {
        let length = MAX_TERMS.min(count - first);
        let mut terms = [[&Coefficients::ZERO; N]; MAX_TERMS];
        for (i, slot) in terms[..length].iter_mut().enumerate() {
            *slot = term(first + i);
        }
        NttPoly(kernel(&terms[..length]))
    };
    if count <= MAX_TERMS {
        return batch(0);
    }
    (0..count.div_ceil(MAX_TERMS)).map(|n| batch(n * MAX_TERMS)).sum()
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
        }

        container!([const K: usize] $Type<K>, [$Element; K]);
        operator!([const K: usize] Add::add, AddAssign::add_assign,
            |a: &$Type<K>, b: &$Type<K>| $Type::from_fn(|i| a.0[i] + b.0[i]));
        operator!([const K: usize] Sub::sub, SubAssign::sub_assign,
            |a: &$Type<K>, b: &$Type<K>| $Type::from_fn(|i| a.0[i] - b.0[i]));
        operator!([const K: usize] Mul::mul, MulAssign::mul_assign,
            |a: &$Type<K>, c: &Fq| $Type::from_fn(|i| a.0[i] * c));
        operator!([const K: usize] Mul::mul, MulAssign::mul_assign,
            |a: &$Type<K>, f: &$Element| $Type::from_fn(|i| a.0[i] * f));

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
