//! Scalar arithmetic mod a prime, in Montgomery's form with R = 2⁶⁴. It has no branch on a value.

use super::prime::Prime;
use crate::backend::dispatch::general::{Constant, Operation};

#[derive(Clone, Copy)]
pub(super) struct Montgomery {
    p: u64,
    /// p⁻¹ mod R.
    p_inverse: u64,
    /// R and R², mod p.
    one: u64,
    r_squared: u64,
    /// 63, hidden from the compiler, which could otherwise turn a sign mask into a branch.
    sign_shift: u32,
}

impl Montgomery {
    pub(super) fn new(prime: Prime) -> Self {
        let (p, one) = (prime.0, prime.reduce(1 << 64));
        // Newton's step doubles the correct bits, and p is its own inverse mod 8.
        let p_inverse = (0..5).fold(p, |x, _| x.wrapping_mul(2u64.wrapping_sub(p.wrapping_mul(x))));
        let sign_shift = core::hint::black_box(63);
        Self { p, p_inverse, one, r_squared: prime.mul(one, one), sign_shift }
    }

    /// a mod p, for a between −p and p in two's complement.
    #[inline(always)]
    fn lift(self, a: u64) -> u64 {
        a.wrapping_add(self.p & (a as i64).wrapping_shr(self.sign_shift) as u64)
    }

    /// a + b mod p, for a, b < p.
    #[inline(always)]
    pub(super) fn add(self, a: u64, b: u64) -> u64 {
        self.lift(a.wrapping_add(b).wrapping_sub(self.p))
    }

    /// a · b / R in 0..p, for any a and for b < p.
    #[inline(always)]
    pub(super) fn mul(self, a: u64, b: u64) -> u64 {
        let product = u128::from(a).wrapping_mul(b.into());
        let t = (product as u64).wrapping_mul(self.p_inverse);
        let multiple = u128::from(t).wrapping_mul(self.p.into());
        self.lift(((product >> 64) as u64).wrapping_sub((multiple >> 64) as u64))
    }

    /// c · R mod p, which [`Self::mul`] takes in order to multiply by c.
    #[inline(always)]
    pub(super) fn factor(self, c: u64) -> u64 {
        self.mul(c, self.r_squared)
    }

    /// c as the kernels take it, from its factor. As c R = quotient · p + factor, it need not divide.
    #[inline(always)]
    pub(super) fn constant(self, factor: u64) -> Constant {
        let quotient = factor.wrapping_neg().wrapping_mul(self.p_inverse);
        Constant { value: self.mul(factor, 1), quotient }
    }

    /// The result in 0..p, for any a and b.
    #[inline(always)]
    pub(super) fn operate(self, operation: Operation, a: u64, b: u64) -> u64 {
        let reduced = |c| self.mul(c, self.one);
        match operation {
            Operation::Sum => self.add(reduced(a), reduced(b)),
            Operation::Difference => self.lift(reduced(a).wrapping_sub(reduced(b))),
            Operation::Product => self.mul(a, self.factor(b)),
        }
    }
}
