//! The elements of a ring, and of its image under the NTT.

use super::tables::{Ring, Words};
use crate::backend::build;
use crate::backend::dispatch::general::{self as dispatch, Operation};
use core::fmt;
use core::ops::Index;
use subtle::{Choice, ConditionallySelectable, ConstantTimeEq};

/// A polynomial mod Q and Xᴺ + 1, lowest degree first.
///
/// `+`, `-`, `*` and their assigning forms take values or references, and `*` also takes any `u32`
/// on either side. All of them, and `==`, are constant-time.
///
/// ```
/// use mlkem_core::rings::Poly;
///
/// let x_32 = Poly::<257, 64>::from_fn(|i| (i == 32).into());
/// assert_eq!((x_32 * x_32 * 3)[0], 257 - 3); // X⁶⁴ = −1
/// ```
///
/// A polynomial is a plain value: it is `Copy`, `Debug` prints it, and dropping it wipes nothing.
/// Keep a secret one in [`zeroize::Zeroizing`].
#[derive(Clone, Copy)]
pub struct Poly<const Q: u32, const N: usize>(pub(super) Words<N>);

/// The NTT of a [`Poly`]. It has the same operators.
///
/// Let m ≤ N be the largest power of two for which 2m divides Q − 1, and ζ the least root of unity of
/// order 2m. Group i of N / m coefficients is the remainder mod X^(N/m) − ζ^(2 BitRev(i) + 1).
///
/// ```
/// use mlkem_core::rings::Poly;
///
/// let x = Poly::<8380417, 256>::from_fn(|i| (i == 1).into());
/// assert_eq!(x.ntt()[0], 1753); // ML-DSA's ζ
/// ```
#[derive(Clone, Copy)]
pub struct NttPoly<const Q: u32, const N: usize>(pub(super) Words<N>);

impl<const Q: u32, const N: usize> Poly<Q, N> {
    /// The NTT.
    #[inline]
    #[must_use]
    pub fn ntt(&self) -> NttPoly<Q, N> {
        build(|out| self.write_ntt(out))
    }

    #[inline(always)]
    pub(super) fn write_ntt(&self, out: &mut NttPoly<Q, N>) {
        dispatch::ntt(Ring::<Q, N>::PLAN, Some(&self.0.0), &mut out.0.0);
    }

    /// The polynomial with these coefficients of either sign, mod Q.
    ///
    /// ```
    /// let f = mlkem_core::rings::Poly::<257, 64>::from_signed([-2; 64]);
    /// assert_eq!((f[0], f.centered()[0], f.infinity_norm()), (255, -2, 2));
    /// ```
    #[must_use]
    pub fn from_signed(coefficients: [i32; N]) -> Self {
        let mut f = Self(Words(coefficients.map(i32::cast_unsigned)));
        dispatch::reduce_signed(Ring::<Q, N>::MODULUS, &mut f.0.0);
        f
    }

    /// The coefficients as integers between −Q / 2 and Q / 2.
    #[must_use]
    pub fn centered(&self) -> [i32; N] {
        let mut words = self.0;
        dispatch::centre(Ring::<Q, N>::MODULUS, &mut words.0);
        words.0.map(u32::cast_signed)
    }

    /// ‖f‖∞: the largest size of a [centred](Self::centered) coefficient. Constant-time.
    #[must_use]
    pub fn infinity_norm(&self) -> u32 {
        self.norm_or(0)
    }

    /// The norm, or `at_least` if that is more.
    #[inline(always)]
    pub(super) fn norm_or(&self, at_least: u32) -> u32 {
        dispatch::infinity_norm(Ring::<Q, N>::MODULUS, &self.0.0, at_least)
    }
}

impl<const Q: u32, const N: usize> NttPoly<Q, N> {
    /// The inverse NTT.
    #[inline]
    #[must_use]
    pub fn inverse_ntt(&self) -> Poly<Q, N> {
        build(|out| self.write_inverse_ntt(out))
    }

    #[inline(always)]
    pub(super) fn write_inverse_ntt(&self, out: &mut Poly<Q, N>) {
        dispatch::inverse_ntt(
            Ring::<Q, N>::PLAN,
            Ring::<Q, N>::SCALE,
            Some(&self.0.0),
            &mut out.0.0,
        );
    }
}

operator!([const Q: u32, const N: usize] Mul::mul, MulAssign::mul_assign,
    |a: &Poly<Q, N>, b: &Poly<Q, N>| (&a.ntt() * &b.ntt()).inverse_ntt());

operator!([const Q: u32, const N: usize] Mul::mul, MulAssign::mul_assign, |a: &NttPoly<Q, N>, b: &NttPoly<Q, N>|
    build(|out: &mut NttPoly<Q, N>| dispatch::dot(Ring::<Q, N>::PLAN, &[[&a.0.0, &b.0.0]], false, &mut out.0.0)));

/// What the two domains have in common.
macro_rules! element {
    ($Type:ident) => {
        impl<const Q: u32, const N: usize> $Type<Q, N> {
            /// The element 0.
            pub const ZERO: Self = {
                let _ = Ring::<Q, N>::MODULUS;
                Self(Words([0; N]))
            };

            /// The element with `coefficient(i)` mod Q at each place i in 0..N.
            pub fn from_fn(coefficient: impl FnMut(usize) -> u32) -> Self {
                Self::from(core::array::from_fn(coefficient))
            }

            /// The N coefficients, each in 0..Q.
            #[inline]
            #[must_use]
            pub const fn coefficients(&self) -> &[u32; N] {
                &self.0.0
            }

            #[inline(always)]
            pub(super) fn write_sum(&self, other: &Self, out: &mut Self) {
                dispatch::combine(Ring::<Q, N>::MODULUS, Operation::Sum, [&self.0.0, &other.0.0], &mut out.0.0);
            }

            #[inline(always)]
            pub(super) fn write_difference(&self, other: &Self, out: &mut Self) {
                dispatch::combine(Ring::<Q, N>::MODULUS, Operation::Difference, [&self.0.0, &other.0.0], &mut out.0.0);
            }

            #[inline(always)]
            pub(super) fn write_multiple(&self, c: u32, out: &mut Self) {
                dispatch::scale(Ring::<Q, N>::MODULUS, c, &self.0.0, &mut out.0.0);
            }
        }

        any_bytes!([const Q: u32, const N: usize] $Type<Q, N> { 0 });
        element_operators!([const Q: u32, const N: usize] $Type<Q, N>, u32);

        /// Reduces each coefficient mod Q.
        impl<const Q: u32, const N: usize> From<[u32; N]> for $Type<Q, N> {
            #[inline]
            fn from(coefficients: [u32; N]) -> Self {
                build(|out: &mut Self| dispatch::scale(Ring::<Q, N>::MODULUS, 1, &coefficients, &mut out.0.0))
            }
        }

        impl<const Q: u32, const N: usize> From<$Type<Q, N>> for [u32; N] {
            #[inline]
            fn from(f: $Type<Q, N>) -> Self {
                f.0.0
            }
        }

        /// The coefficient at a place in 0..N. As with an array, any other place panics.
        impl<const Q: u32, const N: usize> Index<usize> for $Type<Q, N> {
            type Output = u32;
            #[inline]
            fn index(&self, place: usize) -> &u32 {
                &self.0.0[place]
            }
        }

        impl<const Q: u32, const N: usize> ConstantTimeEq for $Type<Q, N> {
            fn ct_eq(&self, other: &Self) -> Choice {
                let pairs = self.coefficients().iter().zip(other.coefficients());
                pairs.fold(0, |bits, (a, b)| bits | (a ^ b)).ct_eq(&0)
            }
        }

        impl<const Q: u32, const N: usize> ConditionallySelectable for $Type<Q, N> {
            fn conditional_select(a: &Self, b: &Self, choice: Choice) -> Self {
                Self(Words(core::array::from_fn(|i| u32::conditional_select(&a[i], &b[i], choice))))
            }
        }

        impl<const Q: u32, const N: usize> fmt::Debug for $Type<Q, N> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($Type)).field(self.coefficients()).finish()
            }
        }
    };
}

element!(Poly);
element!(NttPoly);
