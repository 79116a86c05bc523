//! Keccak's words on x86-64: four states in a vector, or one in the general registers.

use super::{Avx2, Avx512Vl};
use crate::backend::isa::{Cpu, Words};
use core::arch::x86_64::*;
use core::mem::transmute;

#[inline(always)]
fn vector(words: &[u64; 4]) -> __m256i {
    // SAFETY: both types are 32 bytes with no invalid values.
    unsafe { transmute::<[u64; 4], __m256i>(*words) }
}

#[inline(always)]
fn words(a: __m256i) -> [u64; 4] {
    // SAFETY: both types are 32 bytes with no invalid values.
    unsafe { transmute::<__m256i, [u64; 4]>(a) }
}

impl Words for Avx2 {
    type Word = __m256i;
    type Stored = [u64; 4];

    const HOLDS_STATE: bool = false;

    #[inline(always)]
    fn load_word(self, from: &[u64; 4]) -> __m256i {
        vector(from)
    }

    #[inline(always)]
    fn store_word(self, to: &mut [u64; 4], a: __m256i) {
        *to = words(a);
    }

    register_ops! {
        fn splat_word(self, value: u64) -> __m256i { _mm256_set1_epi64x(value as i64) }
        fn xor2(self, a: __m256i, b: __m256i) -> __m256i { _mm256_xor_si256(a, b) }
        fn chi(self, a: __m256i, b: __m256i, c: __m256i) -> __m256i { self.xor2(a, _mm256_andnot_si256(b, c)) }
        // The compiler makes one byte shuffle of a rotation by 8 or 56.
        fn rotate(self, a: __m256i, bits: u32) -> __m256i {
            let (left, right) = (self.splat_word(bits.into()), self.splat_word((64 - bits).into()));
            _mm256_or_si256(_mm256_sllv_epi64(a, left), _mm256_srlv_epi64(a, right))
        }
    }
}

impl Avx2 {
    register_ops! {
        // From four words of all the states, to each state's four words.
        pub(in crate::backend) fn transpose(self, rows: &[[u64; 4]; 4]) -> [[u8; 32]; 4] {
            let [a, b, c, d] = four!(i => vector(&rows[i]));
            let low = [_mm256_permute2x128_si256::<0x20>(a, c), _mm256_permute2x128_si256::<0x20>(b, d)];
            let high = [_mm256_permute2x128_si256::<0x31>(a, c), _mm256_permute2x128_si256::<0x31>(b, d)];
            transmute::<[__m256i; 4], [[u8; 32]; 4]>([
                _mm256_unpacklo_epi64(low[0], low[1]),
                _mm256_unpackhi_epi64(low[0], low[1]),
                _mm256_unpacklo_epi64(high[0], high[1]),
                _mm256_unpackhi_epi64(high[0], high[1]),
            ])
        }
    }
}

/// Truth tables of `vpternlog`'s three inputs.
const A: i32 = 0xf0;
const B: i32 = 0xcc;
const C: i32 = 0xaa;

impl Words for Avx512Vl {
    type Word = __m256i;
    type Stored = [u64; 4];

    const HOLDS_STATE: bool = true;

    #[inline(always)]
    fn load_word(self, from: &[u64; 4]) -> __m256i {
        vector(from)
    }

    #[inline(always)]
    fn store_word(self, to: &mut [u64; 4], a: __m256i) {
        *to = words(a);
    }

    register_ops! {
        fn splat_word(self, value: u64) -> __m256i { _mm256_set1_epi64x(value as i64) }
        fn xor2(self, a: __m256i, b: __m256i) -> __m256i { _mm256_xor_si256(a, b) }
        fn xor3(self, a: __m256i, b: __m256i, c: __m256i) -> __m256i { _mm256_ternarylogic_epi64::<{ A ^ B ^ C }>(a, b, c) }
        fn chi(self, a: __m256i, b: __m256i, c: __m256i) -> __m256i { _mm256_ternarylogic_epi64::<{ A ^ (!B & C) }>(a, b, c) }
        fn rotate(self, a: __m256i, bits: u32) -> __m256i { _mm256_rolv_epi64(a, self.splat_word(bits.into())) }
    }
}

/// One state, with the `andn` and `rorx` that come with AVX2.
#[derive(Clone, Copy)]
pub(in crate::backend) struct OneLane(pub(in crate::backend) Avx2);

impl Cpu for OneLane {
    #[inline(always)]
    fn run<Output>(self, work: impl FnOnce() -> Output) -> Output {
        self.0.run(work)
    }
}

impl Words for OneLane {
    type Word = u64;
    type Stored = u64;

    const HOLDS_STATE: bool = false;

    #[inline(always)]
    fn load_word(self, from: &u64) -> u64 {
        *from
    }

    #[inline(always)]
    fn store_word(self, to: &mut u64, a: u64) {
        *to = a;
    }

    #[inline(always)]
    fn splat_word(self, value: u64) -> u64 {
        value
    }

    #[inline(always)]
    fn xor2(self, a: u64, b: u64) -> u64 {
        a ^ b
    }

    #[inline(always)]
    fn chi(self, a: u64, b: u64, c: u64) -> u64 {
        a ^ (!b & c)
    }

    #[inline(always)]
    fn rotate(self, a: u64, bits: u32) -> u64 {
        a.rotate_left(bits)
    }
}
