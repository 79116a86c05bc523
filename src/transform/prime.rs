//! Plain arithmetic mod a prime. It divides, so it serves plans and definitions, not transforms.
#![expect(clippy::integer_division_remainder_used, reason = "not for secrets")]

use super::Error;

/// Montgomery products take values under 4p, and those must fit in 64 bits.
pub(super) const LIMIT: u64 = 1 << 62;

/// An odd prime under [`LIMIT`].
#[derive(Clone, Copy)]
pub(super) struct Prime(pub(super) u64);

impl Prime {
    pub(super) const fn new(modulus: u64) -> Result<Self, Error> {
        if modulus < 3 || modulus >= LIMIT {
            Err(Error::ModulusOutOfRange { modulus })
        } else if Self(modulus).is_prime() {
            Ok(Self(modulus))
        } else {
            Err(Error::CompositeModulus { modulus })
        }
    }

    /// Not inlined: on a 32-bit target, each copy is hundreds of instructions.
    #[inline(never)]
    pub(super) const fn reduce(self, a: u128) -> u64 {
        (a % self.0 as u128) as u64
    }

    pub(super) const fn add(self, a: u64, b: u64) -> u64 {
        self.reduce(a as u128 + b as u128)
    }

    pub(super) const fn sub(self, a: u64, b: u64) -> u64 {
        self.add(a, self.0 - b % self.0)
    }

    pub(super) const fn mul(self, a: u64, b: u64) -> u64 {
        self.reduce(a as u128 * b as u128)
    }

    pub(super) const fn pow(self, mut base: u64, mut exponent: u64) -> u64 {
        let mut power = 1;
        while exponent > 0 {
            if exponent & 1 == 1 {
                power = self.mul(power, base);
            }
            (base, exponent) = (self.mul(base, base), exponent >> 1);
        }
        power
    }

    pub(super) const fn inverse(self, a: u64) -> u64 {
        self.pow(a, self.0 - 2)
    }

    /// Miller–Rabin. No composite under 2⁶⁴ passes it for all of the first twelve primes.
    const fn is_prime(self) -> bool {
        const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
        let (minus_one, mut i) = (self.0 - 1, 0);
        while i < BASES.len() {
            if self.0.is_multiple_of(BASES[i]) {
                return self.0 == BASES[i];
            }
            let mut twos = minus_one.trailing_zeros();
            let mut power = self.pow(BASES[i], minus_one >> twos);
            if power != 1 {
                while power != minus_one && twos > 1 {
                    (power, twos) = (self.mul(power, power), twos - 1);
                }
                if power != minus_one {
                    return false;
                }
            }
            i += 1;
        }
        true
    }

    /// A root of unity of the given order, a power of two: the user's, checked, or one found.
    pub(super) fn root(self, order: u128, given: Option<u64>) -> Result<u64, Error> {
        let minus_one = self.0 - 1;
        if !u128::from(minus_one).is_multiple_of(order) {
            return Err(Error::NoRoot { modulus: self.0, order });
        }
        let has_order = |root: &u64| match order as u64 {
            1 => *root == 1,
            order => self.pow(*root, order / 2) == minus_one,
        };
        match given {
            Some(root) => {
                Some(root % self.0).filter(has_order).ok_or(Error::WrongOrder { root, order })
            }
            // Any non-square gives one, and half of all elements are non-squares.
            None => (2..self.0)
                .map(|base| self.pow(base, minus_one / order as u64))
                .find(has_order)
                .ok_or(Error::NoRoot { modulus: self.0, order }),
        }
    }
}
