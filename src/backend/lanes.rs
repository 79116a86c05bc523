//! What an instruction set supplies. The kernels are written once, over this trait.
//!
//! Everything here is `inline(always)` and free of closures, so that it is compiled inside the
//! `target_feature` function that instantiates a kernel.

use super::permutation::{KeccakState, MAX_SPONGES};
use super::twiddles::LaneTwiddles;
use crate::field::{BARRETT_MULTIPLIER, Fq, Q_I16, rounded_over_q};

/// `[$value; 4]` for `$i` in 0..4. Kernels take each step on four vectors before the next step, so
/// that the CPU always has multiplies that wait for no other.
macro_rules! four {
    ($i:ident => $value:expr) => {
        [
            {
                let $i: usize = 0;
                $value
            },
            {
                let $i: usize = 1;
                $value
            },
            {
                let $i: usize = 2;
                $value
            },
            {
                let $i: usize = 3;
                $value
            },
        ]
    };
}

pub(super) type Four<L> = [<L as Lanes>::Vector; 4];

/// round(2¹⁵ / q), the multiplier of [`Lanes::reduce`].
pub(super) const REDUCE_MULTIPLIER: i16 = rounded_over_q(1 << 15) as i16;

/// What is left of `BARRETT_MULTIPLIER`'s 2²⁶ after a high product.
pub(super) const QUOTIENT_BITS: i32 = 26 - 16;

/// Where [`Lanes::split`] cuts a sum.
pub(super) const SPLIT_BITS: i32 = 13;

/// A constant c, ready for [`Lanes::mul_factors`].
#[derive(Clone, Copy)]
pub(super) struct Factor<T> {
    /// c · 2¹⁶ mod± q.
    pub(super) scaled: T,
    /// `scaled` · q⁻¹ mod 2¹⁶.
    pub(super) over_q: T,
}

/// Operations on a vector of `WIDTH` signed 16-bit lanes.
///
/// A value of the implementing type is a token: it exists only if the CPU has the instructions.
/// A *pair* is two neighbouring lanes, and a *block* is four pairs (128 bits).
pub(super) trait Lanes: Copy {
    type Vector: Copy;
    /// One 32-bit sum for each pair.
    type Sums: Copy;

    const WIDTH: usize;
    /// log₂ `WIDTH`.
    const LEVELS: usize = Self::WIDTH.trailing_zeros() as usize;
    /// How many vectors hold a polynomial.
    const VECTORS: usize = 256 >> Self::LEVELS;
    /// Twiddles of the NTT levels that lie inside a vector: levels 1 to `LEVELS` − 1.
    const TWIDDLES: &'static [LaneTwiddles];

    fn splat(self, value: i16) -> Self::Vector;
    /// `pair` in every pair.
    fn splat_pair(self, pair: [i16; 2]) -> Self::Vector;
    /// A value that is stored twice, in every lane, by whichever splat is cheaper.
    #[inline(always)]
    fn splat_doubled(self, value: [i16; 2]) -> Self::Vector {
        self.splat_pair(value)
    }
    /// Reads `from[at..at + WIDTH]`.
    fn load(self, from: &[i16], at: usize) -> Self::Vector;
    /// Writes `to[at..at + WIDTH]`.
    fn store(self, to: &mut [i16], at: usize, a: Self::Vector);

    /// a + b, which must fit.
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// a − b, which must fit.
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// −1 where a < 0, else 0.
    fn sign_mask(self, a: Self::Vector) -> Self::Vector;
    fn count_ones(self, a: Self::Vector) -> Self::Vector;

    /// a · b mod 2¹⁶.
    fn mul_low(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// ⌊a · b / 2¹⁶⌋, for b > −2¹⁵.
    fn mul_high(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// ⌊a · b / 2¹⁵ + ½⌋, for b > −2¹⁵.
    fn mul_rounded(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// a − quotient · q mod 2¹⁶: the true remainder, if that fits.
    #[inline(always)]
    fn remainder(self, a: Self::Vector, quotient: Self::Vector) -> Self::Vector {
        self.sub(a, self.mul_low(quotient, self.splat(Q_I16)))
    }

    /// Montgomery products a · c mod q. Takes any a; gives at most `bounds::product`.
    #[inline(always)]
    fn mul_factors(self, a: Four<Self>, c: [Factor<Self::Vector>; 4]) -> Four<Self> {
        let t = four!(i => self.mul_low(a[i], c[i].over_q));
        let high = four!(i => self.mul_high(a[i], c[i].scaled));
        let correction = four!(i => self.mul_high(t[i], self.splat(Q_I16)));
        four!(i => self.sub(high[i], correction[i]))
    }

    /// Barrett reduction. Takes any a; gives at most `bounds::reduced`, which is under 0.66 q.
    #[inline(always)]
    fn reduce(self, a: Four<Self>) -> Four<Self> {
        let quotient = four!(i => self.mul_rounded(a[i], self.splat(REDUCE_MULTIPLIER)));
        four!(i => self.remainder(a[i], quotient[i]))
    }

    /// ⌊a / 2^`QUOTIENT_BITS`⌋.
    fn shift_quotient(self, a: Self::Vector) -> Self::Vector;

    /// Barrett reduction with an exact quotient. Takes a ≥ 0; gives 0..q.
    #[inline(always)]
    fn reduce_fully(self, a: Four<Self>) -> Four<Self> {
        let scaled = four!(i => self.mul_high(a[i], self.splat(BARRETT_MULTIPLIER as i16)));
        four!(i => self.remainder(a[i], self.shift_quotient(scaled[i])))
    }

    /// Four vectors in a row, from `from[at]` on.
    #[inline(always)]
    fn load_four(self, from: &[i16], at: usize) -> Four<Self> {
        four!(i => self.load(from, at + i * Self::WIDTH))
    }

    #[inline(always)]
    fn store_four(self, to: &mut [i16], at: usize, a: Four<Self>) {
        four!(i => self.store(to, at + i * Self::WIDTH, a[i]));
    }

    /// Adds q where a < 0. Takes −q ≤ a < q; gives 0..q.
    #[inline(always)]
    fn lift(self, a: Self::Vector) -> Self::Vector {
        self.add(a, self.and(self.sign_mask(a), self.splat(Q_I16)))
    }

    /// The even lanes of `even` and the odd lanes of `odd`.
    fn alternate(self, even: Self::Vector, odd: Self::Vector) -> Self::Vector;
    /// (a₀, a₁) becomes (a₁, a₀) in each pair.
    fn swap_in_pairs(self, a: Self::Vector) -> Self::Vector;
    fn splat_sums(self, value: i32) -> Self::Sums;
    /// sums + a₀ · b₀ + a₁ · b₁ for each pair, which must fit.
    fn mul_add_pairs(self, sums: Self::Sums, a: Self::Vector, b: Self::Vector) -> Self::Sums;
    /// Pairs made of `even` and `odd`: first their bits 0..16, then their 16 bits from `shift` ≤ 16.
    fn narrow(self, even: Self::Sums, odd: Self::Sums, shift: i32) -> [Self::Vector; 2];
    /// Each sum s as the pair (s mod 2¹⁶, ⌊s / 2^`SPLIT_BITS`⌋).
    fn split(self, sums: Self::Sums) -> Self::Vector;

    /// Interleaves the pairs of a and b, separately in each block.
    fn zip_in_blocks(self, ab: [Self::Vector; 2]) -> [Self::Vector; 2];
    fn unzip_in_blocks(self, ab: [Self::Vector; 2]) -> [Self::Vector; 2];

    /// Interleaves the blocks of a and b. With one block a vector, nothing moves.
    #[inline(always)]
    fn zip_blocks(self, ab: [Self::Vector; 2]) -> [Self::Vector; 2] {
        ab
    }
    #[inline(always)]
    fn unzip_blocks(self, ab: [Self::Vector; 2]) -> [Self::Vector; 2] {
        ab
    }

    /// Interleaves the pairs of a and b across the whole vectors.
    #[inline(always)]
    fn zip(self, ab: [Self::Vector; 2]) -> [Self::Vector; 2] {
        self.zip_blocks(self.zip_in_blocks(ab))
    }
    #[inline(always)]
    fn unzip(self, ab: [Self::Vector; 2]) -> [Self::Vector; 2] {
        self.unzip_in_blocks(self.unzip_blocks(ab))
    }

    /// The `index`th vector of d-bit values in `bytes`, for d in 1..=16 and 16 bytes or more.
    fn unpack(self, d: usize, bytes: &[u8], index: usize) -> Self::Vector;
    /// The reverse, for d in 1..=12 and values under 2ᵈ. It may scribble on later bytes of the
    /// slice, so pack in rising order.
    fn pack(self, d: usize, bytes: &mut [u8], index: usize, a: Self::Vector);

    /// Appends the 12-bit values of `block` that are under q to `out[..filled]`, as far as they
    /// fit, and returns the new length. Which values are refused shows in the timing.
    fn keep_below_q(self, block: &[u8; 168], out: &mut [i16; 256], filled: usize) -> usize;

    /// How many Keccak states to permute together, at most [`MAX_SPONGES`].
    #[inline(always)]
    fn sponge_count(self) -> usize {
        super::permutation::library_width()
    }

    /// Keccak-f\[1600\] on the states that are `live`. The others may change too.
    #[inline(always)]
    fn permute(self, states: &mut [KeccakState; MAX_SPONGES], live: [bool; MAX_SPONGES]) {
        super::permutation::with_library(states, live);
    }
}

/// Kernels see coefficients as plain integers.
#[inline(always)]
pub(super) fn raw(f: &[Fq; 256]) -> &[i16; 256] {
    // SAFETY: `Fq` is a transparent wrapper of `i16`.
    unsafe { &*core::ptr::from_ref(f).cast() }
}

/// A kernel may park lazy values here, but leaves 0..q when it returns.
#[inline(always)]
pub(super) fn raw_mut(f: &mut [Fq; 256]) -> &mut [i16; 256] {
    // SAFETY: `Fq` is a transparent wrapper of `i16`, and no unsafe code relies on its range.
    unsafe { &mut *core::ptr::from_mut(f).cast() }
}

/// Defines methods whose bodies are intrinsics that touch no memory.
#[allow(unused_macros, reason = "some targets have the portable back end only")]
macro_rules! register_ops {
    ($(fn $name:ident($token:ident $(, $arg:ident: $Arg:ty)*) -> $Output:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name($token $(, $arg: $Arg)*) -> $Output {
            // SAFETY: `self` proves that the CPU has these instructions, which use registers only.
            unsafe { $body }
        }
    )*};
}

/// Defines an x86 token, and a macro that compiles a function for it, from one list of features.
/// So no feature is enabled without being checked.
#[allow(unused_macros, reason = "for x86-64 only")]
macro_rules! x86_token {
    ($Token:ident, $compile_for:ident, $($feature:tt),+) => {
        cpufeatures::new!(cpuid, $($feature),+);

        #[derive(Clone, Copy)]
        pub(super) struct $Token(());

        impl $Token {
            #[inline]
            pub(super) fn detect() -> Option<Self> {
                cpuid::get().then_some(Self(()))
            }
        }

        macro_rules! $compile_for {
            ($function:item) => {
                $(#[target_feature(enable = $feature)])+
                $function
            };
        }
        pub(super) use $compile_for;
    };
}
