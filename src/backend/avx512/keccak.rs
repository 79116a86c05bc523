//! Keccak-f\[1600\] (FIPS 202 §3.2) on four states, one in each 64-bit element of 25 registers.
//!
//! It is here because it beats the `keccak` crate's by enough to show in every KEM operation:
//! see `docs/performance.md`.
#![expect(clippy::integer_division_remainder_used, reason = "constant indices mod 5")]

use super::Avx512;
use crate::backend::KeccakState;
use core::arch::x86_64::*;

/// Indexed `[y][x]`.
type Words = [[__m256i; 5]; 5];

/// ρ's rotation for each `[y][x]` (Algorithm 2).
const ROTATIONS: [[i64; 5]; 5] = {
    let mut table = [[0; 5]; 5];
    let (mut x, mut y, mut t) = (1, 0, 0);
    while t < 24 {
        table[y][x] = (t + 1) * (t + 2) / 2 % 64;
        (x, y) = (y, (2 * x + 3 * y) % 5);
        t += 1;
    }
    table
};

/// ι's constant for each round (Algorithms 5 and 6).
static ROUND_CONSTANTS: [i64; 24] = {
    let mut table = [0; 24];
    let mut register: u8 = 1;
    let mut step = 0;
    while step < 24 * 7 {
        table[step / 7] |= (register as i64 & 1) << ((1 << (step % 7)) - 1);
        // x⁸ + x⁶ + x⁵ + x⁴ + 1
        register = register << 1 ^ ((register >> 7) * 0b0111_0001);
        step += 1;
    }
    table
};

/// An array of `$value` for each constant `$i` in 0..5, so that every index is a register.
macro_rules! five {
    ($i:ident => $value:expr) => {
        five!($i in 0 1 2 3 4 => $value)
    };
    ($i:ident in $($n:literal)* => $value:expr) => {
        [$({ const $i: usize = $n; $value }),*]
    };
}

/// Truth tables of `vpternlog`'s three inputs.
const A: i32 = 0xf0;
const B: i32 = 0xcc;
const C: i32 = 0xaa;

impl Avx512 {
    register_ops! {
        fn xor2(self, a: __m256i, b: __m256i) -> __m256i { _mm256_xor_si256(a, b) }
        fn xor3(self, a: __m256i, b: __m256i, c: __m256i) -> __m256i { _mm256_ternarylogic_epi64::<{ A ^ B ^ C }>(a, b, c) }
        fn chi(self, a: __m256i, b: __m256i, c: __m256i) -> __m256i { _mm256_ternarylogic_epi64::<{ A ^ (!B & C) }>(a, b, c) }
        fn word(self, value: i64) -> __m256i { _mm256_set1_epi64x(value) }
        fn rotate(self, a: __m256i, bits: i64) -> __m256i { _mm256_rolv_epi64(a, self.word(bits)) }
    }

    #[inline(always)]
    fn round(self, a: Words, constant: i64) -> Words {
        // θ
        let c = five!(X => self.xor3(self.xor3(a[0][X], a[1][X], a[2][X]), a[3][X], a[4][X]));
        let d = five!(X => self.xor2(c[const { (X + 4) % 5 }], self.rotate(c[const { (X + 1) % 5 }], 1)));
        let mut a = five!(Y => {
            // ρ and π
            let b = five!(X => {
                const FROM: usize = (X + 3 * Y) % 5;
                self.rotate(self.xor2(a[X][FROM], d[FROM]), ROTATIONS[X][FROM])
            });
            // χ
            five!(X => self.chi(b[X], b[const { (X + 1) % 5 }], b[const { (X + 2) % 5 }]))
        });
        // ι
        a[0][0] = self.xor2(a[0][0], self.word(constant));
        a
    }

    /// Words `index` and `index + 1` of all four states.
    #[inline(always)]
    fn load_two(self, states: &[KeccakState; 4], index: usize) -> [__m256i; 2] {
        let at = 8 * index..8 * index + 16;
        let [s0, s1, s2, s3] = states;
        // SAFETY: `self` proves AVX2, and each slice has the 16 bytes that are read.
        unsafe {
            let even = _mm256_loadu2_m128i(
                s2.0[at.clone()].as_ptr().cast(),
                s0.0[at.clone()].as_ptr().cast(),
            );
            let odd =
                _mm256_loadu2_m128i(s3.0[at.clone()].as_ptr().cast(), s1.0[at].as_ptr().cast());
            [_mm256_unpacklo_epi64(even, odd), _mm256_unpackhi_epi64(even, odd)]
        }
    }

    #[inline(always)]
    fn store_two(self, states: &mut [KeccakState; 4], index: usize, [a, b]: [__m256i; 2]) {
        let at = 8 * index..8 * index + 16;
        let [s0, s1, s2, s3] = states;
        // SAFETY: `self` proves AVX2, and each slice has the 16 bytes that are written.
        unsafe {
            let (even, odd) = (_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b));
            _mm256_storeu2_m128i(
                s2.0[at.clone()].as_mut_ptr().cast(),
                s0.0[at.clone()].as_mut_ptr().cast(),
                even,
            );
            _mm256_storeu2_m128i(
                s3.0[at.clone()].as_mut_ptr().cast(),
                s1.0[at].as_mut_ptr().cast(),
                odd,
            );
        }
    }

    #[inline(always)]
    pub(super) fn permute_four(self, states: &mut [KeccakState; 4]) {
        let mut a: Words = [[self.word(0); 5]; 5];
        let words = a.as_flattened_mut();
        for pair in 0..12 {
            [words[2 * pair], words[2 * pair + 1]] = self.load_two(states, 2 * pair);
        }
        words[24] = self.load_two(states, 23)[1];

        for two_rounds in 0..12 {
            a = self.round(a, ROUND_CONSTANTS[2 * two_rounds]);
            a = self.round(a, ROUND_CONSTANTS[2 * two_rounds + 1]);
        }

        let words = a.as_flattened();
        self.store_two(states, 23, [words[23], words[24]]);
        for pair in 0..12 {
            self.store_two(states, 2 * pair, [words[2 * pair], words[2 * pair + 1]]);
        }
    }
}
