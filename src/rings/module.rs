//! Vectors and matrices over a ring, of any rank.

use super::poly::{NttPoly, Poly};
use super::tables::Ring;
use crate::backend::build;
use crate::backend::dispatch::general::{self as dispatch, MAX_PRODUCTS, Plan};

module_types! {
    [const Q: u32, const N: usize,] [Q, N,] scalar: u32, norm: u32;

    /// K polynomials. It has [`Poly`]'s operators, and derefs to a slice of them.
    ///
    /// ```
    /// use mlkem_core::rings::{Poly, Vector};
    ///
    /// let v = Vector::from([Poly::<7681, 256>::from([1; 256]); 3]);
    /// assert_eq!((v + v)[2], v[2] * 2);
    /// assert_eq!(v.ntt().inverse_ntt(), v);
    /// ```
    pub struct Vector;

    /// The NTTs of K polynomials. It has [`NttPoly`]'s operators, and derefs to a slice of them.
    pub struct NttVector;

    /// A matrix of NTTs. It derefs to a slice of rows, so `a[i][j]` is in row i and column j.
    ///
    /// It has `+`, `-`, and `*` by a `u32`, an [`NttVector`] or another matrix.
    pub struct NttMatrix;
}

impl<const Q: u32, const N: usize, const K: usize> NttVector<Q, N, K> {
    /// Σ selfᵢ · otherᵢ.
    #[must_use]
    pub fn dot(&self, other: &Self) -> NttPoly<Q, N> {
        build(|out| self.write_dot(|j| &other[j], out))
    }

    /// Σⱼ entry(i, j) · selfⱼ for each i.
    fn dots<'a, const M: usize>(
        &self,
        entry: impl Fn(usize, usize) -> &'a NttPoly<Q, N>,
    ) -> NttVector<Q, N, M> {
        NttVector::written_by(|i, out| self.write_dot(|j| entry(i, j), out))
    }

    fn write_dot<'a>(&self, other: impl Fn(usize) -> &'a NttPoly<Q, N>, out: &mut NttPoly<Q, N>) {
        let terms: [[&[u32]; 2]; K] =
            core::array::from_fn(|j| [&other(j).0.0[..], &self[j].0.0[..]]);
        dot_in_batches(Ring::<Q, N>::PLAN, &terms, &mut out.0.0);
    }
}

/// Gives the kernel as many terms at a time as its sums hold.
fn dot_in_batches(plan: &Plan<u32>, mut terms: &[[&[u32]; 2]], out: &mut [u32]) {
    let (most, mut adds) = (MAX_PRODUCTS >> plan.leaf.trailing_zeros(), false);
    while !(adds && terms.is_empty()) {
        let (batch, rest) = terms.split_at(most.min(terms.len()));
        dispatch::dot(plan, batch, adds, out);
        (terms, adds) = (rest, true);
    }
}
