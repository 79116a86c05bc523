//! The transform mod a prime, in Montgomery arithmetic with R = 2⁶⁴.

use super::cooley_tukey::{Butterflies, backward, bit_reverse, forward};
use super::error::{Error, check_length, check_power_of_two};
use super::padded;
use super::prime::Prime;
use alloc::vec::Vec;
use core::fmt;

/// Arithmetic mod p with no branch and no division. Values stay lazy, under 4p.
#[derive(Clone, Copy)]
pub(super) struct Montgomery {
    p: u64,
    /// p⁻¹ mod R.
    p_inverse: u64,
    /// 63, hidden from the compiler, which could otherwise turn a sign mask into a branch.
    sign_shift: u32,
}

impl Montgomery {
    pub(super) fn new(Prime(p): Prime) -> Self {
        // Newton's step doubles the correct bits, and p is its own inverse mod 8.
        let p_inverse = (0..5).fold(p, |x, _| x.wrapping_mul(2u64.wrapping_sub(p.wrapping_mul(x))));
        Self { p, p_inverse, sign_shift: core::hint::black_box(63) }
    }

    /// a · b / R, for a · b < p · R. Gives a value between −p and p, in two's complement.
    #[inline(always)]
    fn signed_mul(self, a: u64, b: u64) -> u64 {
        let product = u128::from(a).wrapping_mul(b.into());
        let t = (product as u64).wrapping_mul(self.p_inverse);
        ((product >> 64) as u64)
            .wrapping_sub((u128::from(t).wrapping_mul(self.p.into()) >> 64) as u64)
    }

    /// The same in 1..2p.
    #[inline(always)]
    fn lazy_mul(self, a: u64, b: u64) -> u64 {
        self.signed_mul(a, b).wrapping_add(self.p)
    }

    /// a mod m, for a < 2m ≤ 2⁶⁴.
    #[inline(always)]
    fn fold(self, a: u64, m: u64) -> u64 {
        let difference = a.wrapping_sub(m);
        difference.wrapping_add(m & (difference as i64).wrapping_shr(self.sign_shift) as u64)
    }

    /// a · b / R in 0..p, for any a and for b < p.
    #[inline(always)]
    pub(super) fn mul(self, a: u64, b: u64) -> u64 {
        self.fold(self.lazy_mul(a, b), self.p)
    }

    /// c · R mod p, which [`Self::mul`] takes in order to multiply by a public c.
    pub(super) fn factor(self, c: u64) -> u64 {
        Prime(self.p).reduce(u128::from(c) << 64)
    }
}

impl Butterflies for Montgomery {
    type Number = u64;

    /// Takes and gives 0..4p.
    #[inline(always)]
    fn split(self, a: u64, b: u64, w: u64) -> [u64; 2] {
        let (a, product) = (self.fold(a, self.p << 1).wrapping_add(self.p), self.signed_mul(b, w));
        [a.wrapping_add(product), a.wrapping_sub(product)]
    }

    /// Takes and gives 0..2p.
    #[inline(always)]
    fn merge(self, a: u64, b: u64, w: u64) -> [u64; 2] {
        let difference = a.wrapping_add(self.p << 1).wrapping_sub(b);
        [self.fold(a.wrapping_add(b), self.p << 1), self.lazy_mul(difference, w)]
    }
}

/// A reusable plan for the NTT of one power-of-two length n, mod an odd prime below 2⁶².
///
/// A cyclic plan works mod Xⁿ − 1 with a root ω of order n, and output k is f(ωᵏ). A negacyclic
/// one works mod Xⁿ + 1 with a root ψ of order 2n, and output k is f(ψ²ᵏ⁺¹).
///
/// Inputs may be any `u64`, and outputs are reduced. No branch, address or division depends on
/// them. Unlike the KEM, a plan wipes nothing.
///
/// ```
/// use mlkem_core::transform::Ntt;
///
/// let plan = Ntt::cyclic_with_root(17, 4, 13)?;
/// let mut f = [1, 2, 3, 4];
/// plan.forward(&mut f)?;
/// assert_eq!(f, [10, 6, 15, 7]);
///
/// // X³ · X = −1 mod X⁴ + 1
/// assert_eq!(Ntt::negacyclic(17, 4)?.multiply(&[0, 0, 0, 1], &[0, 1, 0, 0])?, [16, 0, 0, 0]);
/// # Ok::<(), mlkem_core::transform::Error>(())
/// ```
#[derive(Clone)]
pub struct Ntt {
    numbers: Montgomery,
    length: usize,
    root: u64,
    /// The top of the tree: 0 if cyclic, 1 if negacyclic.
    node: usize,
    roots: Vec<u64>,
    inverse_roots: Vec<u64>,
    /// The factors for 1, for n⁻¹ and for R · n⁻¹.
    one: u64,
    scale: u64,
    product_scale: u64,
}

impl Ntt {
    /// A cyclic plan, with ω = g^((p − 1) / n) for the least g that gives it order n.
    ///
    /// # Errors
    /// The modulus is no odd prime below 2⁶², n is no power of two, or n does not divide p − 1.
    /// Or [`Error::OutOfMemory`].
    pub fn cyclic(modulus: u64, length: usize) -> Result<Self, Error> {
        Self::new(Prime::new(modulus)?, length, 0, None)
    }

    /// A negacyclic plan, with ψ = g^((p − 1) / 2n) for the least g that gives it order 2n.
    ///
    /// # Errors
    /// As [`cyclic`](Self::cyclic), but 2n must divide p − 1.
    pub fn negacyclic(modulus: u64, length: usize) -> Result<Self, Error> {
        Self::new(Prime::new(modulus)?, length, 1, None)
    }

    /// A cyclic plan with this ω.
    ///
    /// # Errors
    /// As [`cyclic`](Self::cyclic), or [`Error::WrongOrder`].
    pub fn cyclic_with_root(modulus: u64, length: usize, root: u64) -> Result<Self, Error> {
        Self::new(Prime::new(modulus)?, length, 0, Some(root))
    }

    /// A negacyclic plan with this ψ.
    ///
    /// # Errors
    /// As [`negacyclic`](Self::negacyclic), or [`Error::WrongOrder`].
    pub fn negacyclic_with_root(modulus: u64, length: usize, root: u64) -> Result<Self, Error> {
        Self::new(Prime::new(modulus)?, length, 1, Some(root))
    }

    fn new(prime: Prime, length: usize, node: usize, root: Option<u64>) -> Result<Self, Error> {
        check_power_of_two(length)?;
        let root = prime.root((length as u128) << node, root)?;
        let numbers = Montgomery::new(prime);
        let table = |root: u64| {
            let (one, step) = (numbers.factor(1), numbers.factor(root));
            let count = (length >> (1 - node)).max(1);
            let mut powers = padded(
                core::iter::successors(Some(one), |&w| Some(numbers.mul(w, step))).take(count),
                count,
            )?;
            bit_reverse(&mut powers);
            Ok(powers)
        };
        let scale = numbers.factor(prime.inverse(length as u64));
        let (roots, inverse_roots) = (table(root)?, table(prime.inverse(root))?);
        let (one, product_scale) = (numbers.factor(1), numbers.factor(scale));
        Ok(Self { numbers, length, root, node, roots, inverse_roots, one, scale, product_scale })
    }

    /// The prime p.
    #[must_use]
    pub fn modulus(&self) -> u64 {
        self.numbers.p
    }

    /// The length n.
    #[must_use]
    pub fn length(&self) -> usize {
        self.length
    }

    /// ω, or ψ.
    #[must_use]
    pub fn root(&self) -> u64 {
        self.root
    }

    /// Replaces f by its values. It allocates nothing.
    ///
    /// # Errors
    /// [`Error::WrongLength`]. `f` is then left as it was.
    pub fn forward(&self, f: &mut [u64]) -> Result<(), Error> {
        check_length(f, self.length)?;
        self.evaluate(f);
        bit_reverse(f);
        Ok(())
    }

    /// Undoes [`forward`](Self::forward), the division by n included.
    ///
    /// # Errors
    /// [`Error::WrongLength`]. `f` is then left as it was.
    pub fn inverse(&self, f: &mut [u64]) -> Result<(), Error> {
        check_length(f, self.length)?;
        bit_reverse(f);
        self.interpolate(f, self.scale);
        Ok(())
    }

    /// a · b mod Xⁿ − 1 for a cyclic plan, or mod Xⁿ + 1 for a negacyclic one.
    ///
    /// # Errors
    /// [`Error::WrongLength`] or [`Error::OutOfMemory`].
    pub fn multiply(&self, a: &[u64], b: &[u64]) -> Result<Vec<u64>, Error> {
        check_length(a, self.length)?;
        check_length(b, self.length)?;
        self.multiply_padded(a.iter().copied(), b.iter().copied())
    }

    /// The same for at most n terms each. Both stay in bit-reversed order in between.
    pub(super) fn multiply_padded(
        &self,
        a: impl Iterator<Item = u64>,
        b: impl Iterator<Item = u64>,
    ) -> Result<Vec<u64>, Error> {
        let (mut a, mut b) = (padded(a, self.length)?, padded(b, self.length)?);
        self.evaluate(&mut a);
        self.evaluate(&mut b);
        a.iter_mut().zip(b).for_each(|(a, b)| *a = self.numbers.lazy_mul(*a, b));
        self.interpolate(&mut a, self.product_scale);
        Ok(a)
    }

    fn evaluate(&self, f: &mut [u64]) {
        let numbers = self.numbers;
        // The first butterflies multiply the upper half, which reduces it anyway.
        f[..self.length.div_ceil(2)]
            .iter_mut()
            .for_each(|value| *value = numbers.lazy_mul(*value, self.one));
        forward(numbers, f, &self.roots, self.node);
        f.iter_mut().for_each(|value| {
            *value = numbers.fold(numbers.fold(*value, numbers.p << 1), numbers.p)
        });
    }

    /// Scaling comes first, where it also reduces the input.
    fn interpolate(&self, f: &mut [u64], scale: u64) {
        let numbers = self.numbers;
        f.iter_mut().for_each(|value| *value = numbers.lazy_mul(*value, scale));
        backward(numbers, f, &self.inverse_roots, self.node);
        f.iter_mut().for_each(|value| *value = numbers.fold(*value, numbers.p));
    }
}

impl fmt::Debug for Ntt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut plan = f.debug_struct("Ntt");
        plan.field("modulus", &self.modulus())
            .field("length", &self.length)
            .field("root", &self.root);
        plan.field("negacyclic", &(self.node == 1)).finish_non_exhaustive()
    }
}
