//! What the kernels are told of a modulus and of its roots of unity.

/// A public w < q beside ⌊w · 2⁶⁴ / q⌋, with which a product by w needs no division (Shoup's method).
#[derive(Clone, Copy)]
pub(crate) struct Constant {
    pub(crate) value: u64,
    pub(crate) quotient: u64,
}

impl Constant {
    /// w mod q. It divides, so it serves plans and tables.
    #[expect(clippy::integer_division_remainder_used, reason = "of public values")]
    #[inline]
    pub(crate) const fn new(w: u64, q: u64) -> Self {
        let value = w % q;
        Self { value, quotient: (((value as u128) << 64) / q as u128) as u64 }
    }
}

/// An odd q ≥ 3. Lanes hold values up to 4q, so it is under 2³⁰ or 2⁶².
#[derive(Clone, Copy)]
pub(crate) struct Modulus {
    pub(crate) q: u64,
    pub(crate) one: Constant,
    /// 2³² mod q.
    pub(crate) radix: Constant,
}

impl Modulus {
    /// The moduli under this fit 32-bit lanes.
    pub(crate) const NARROW_LIMIT: u64 = 1 << 30;

    #[inline]
    pub(crate) const fn new(q: u64) -> Self {
        Self { q, one: Constant::new(1, q), radix: Constant::new(1 << 32, q) }
    }

    /// ⌈log₂ q⌉.
    #[inline(always)]
    pub(crate) const fn bits(&self) -> u32 {
        u64::BITS - self.q.leading_zeros()
    }
}

/// A [`Constant`] for each node of a tree. A 32-bit table keeps the upper half of each quotient.
#[derive(Clone, Copy)]
pub(crate) struct Table<'a, Word> {
    pub(crate) values: &'a [Word],
    pub(crate) quotients: &'a [Word],
}

impl<Word> Table<'_, Word> {
    #[inline(always)]
    pub(super) fn part(self, first: usize, count: usize) -> Self {
        let (values, quotients) = (self.values, &self.quotients[..self.values.len()]);
        Self { values: &values[first..][..count], quotients: &quotients[first..][..count] }
    }
}

/// One transform, in both directions.
#[derive(Clone, Copy)]
pub(crate) struct Plan<'a, Word> {
    pub(crate) modulus: Modulus,
    /// The node at the top: 0 for Xⁿ − 1, or 1 for Xⁿ + 1.
    pub(crate) top: usize,
    /// The degree of the factors at which it stops: 1, 2, 4 or 8.
    pub(crate) leaf: usize,
    /// If `leaf` is over 1, this goes on to the leaves, and has the γ of each one's X^`leaf` − γ.
    pub(crate) roots: Table<'a, Word>,
    pub(crate) inverse_roots: Table<'a, Word>,
}
