//! Polynomials of degree at most two, mod q, in the inputs of a kernel.

use super::contracts::Q;
use std::rc::Rc;
use std::vec::Vec;

/// The number of an unknown. Unknown 0 is the constant 1.
pub type Unknown = u16;

/// A coefficient in 1..q, and the two unknowns that it multiplies, the lower first.
type Term = ([Unknown; 2], i32);

/// Its terms are in order, so equal forms are equal values of this type.
#[derive(Clone, Default, PartialEq)]
pub struct Form(Rc<[Term]>);

impl Form {
    fn of(mut terms: Vec<Term>) -> Self {
        terms.sort_by_key(|&([a, b], _)| u32::from(a) << 16 | u32::from(b));
        terms.dedup_by(|next, kept| {
            let is_alike = next.0 == kept.0;
            if is_alike {
                kept.1 = (kept.1 + next.1) % Q as i32;
            }
            is_alike
        });
        terms.retain(|term| term.1 != 0);
        Self(terms.into())
    }

    pub fn unknown(number: Unknown) -> Self {
        Self([([0, number], 1)].into())
    }

    pub fn constant(value: i64) -> Self {
        Self::unknown(0).scaled(value)
    }

    /// Σ factor · form.
    pub fn combination<'a>(parts: impl IntoIterator<Item = (i64, &'a Self)>) -> Self {
        let mut terms = Vec::new();
        for (factor, form) in parts {
            let factor = factor.rem_euclid(Q) as i32;
            terms.extend(form.0.iter().map(|&(unknowns, c)| (unknowns, c * factor % Q as i32)));
        }
        Self::of(terms)
    }

    pub fn scaled(&self, factor: i64) -> Self {
        Self::combination([(factor, self)])
    }

    /// self + factor · other.
    pub fn plus(&self, factor: i64, other: &Self) -> Self {
        Self::combination([(1, self), (factor, other)])
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut terms = Vec::with_capacity(self.0.len() * other.0.len());
        for &(left, c) in self.0.iter() {
            terms.extend(other.0.iter().map(|&(right, d)| {
                let unknowns = match (left, right) {
                    ([0, 0], both) | (both, [0, 0]) => both,
                    ([0, a], [0, b]) => [a.min(b), a.max(b)],
                    _ => panic!("a product has degree three or more"),
                };
                (unknowns, c * d % Q as i32)
            }));
        }
        Self::of(terms)
    }
}
