//! AVX2: sixteen lanes in two blocks.

use super::lanes::{Lanes, QUOTIENT_BITS, SPLIT_BITS};
use super::layout::{self, COMPACT, window, write_clipped};
use super::twiddles::{LaneTwiddles, lane_twiddles};
use crate::field::Q_I16;
use core::arch::asm;
use core::arch::x86_64::*;
use core::mem::transmute;

x86_token!(Avx2, compile_for_avx2, "sse3", "ssse3", "sse4.1", "sse4.2", "popcnt", "avx", "avx2");

static SPREAD: [[u8; 16]; 17] = layout::spread();
static GATHER: [[[u8; 16]; 2]; 13] = layout::gather();

/// The number of set bits in each value of a nibble.
const NIBBLE_ONES: [u8; 16] = {
    let mut table = [0; 16];
    let mut nibble: usize = 0;
    while nibble < 16 {
        table[nibble] = nibble.count_ones() as u8;
        nibble += 1;
    }
    table
};

#[inline(always)]
fn block(bytes: &[u8; 16]) -> __m128i {
    // SAFETY: both types are 16 bytes with no invalid values.
    unsafe { transmute::<[u8; 16], __m128i>(*bytes) }
}

#[inline(always)]
fn block_bytes(a: __m128i) -> [u8; 16] {
    // SAFETY: both types are 16 bytes with no invalid values.
    unsafe { transmute::<__m128i, [u8; 16]>(a) }
}

#[inline(always)]
fn block_lanes(a: __m128i) -> [i16; 8] {
    // SAFETY: both types are 16 bytes with no invalid values.
    unsafe { transmute::<__m128i, [i16; 8]>(a) }
}

/// To the compiler, the intrinsic is a widening multiply. At times it hoists the widening out of a
/// loop, and must narrow again inside.
#[inline]
#[target_feature(enable = "avx2")]
fn mul_high(a: __m256i, b: __m256i) -> __m256i {
    let high;
    // SAFETY: the instruction belongs to the enabled feature, and uses these registers only.
    unsafe {
        asm!("vpmulhw {}, {}, {}", lateout(ymm_reg) high, in(ymm_reg) a, in(ymm_reg) b, options(pure, nomem, nostack, preserves_flags));
    }
    high
}

impl Avx2 {
    register_ops! {
        fn in_both_blocks(self, bytes: &[u8; 16]) -> __m256i { _mm256_broadcastsi128_si256(block(bytes)) }
        fn blocks(self, a: __m256i) -> [__m128i; 2] { [_mm256_castsi256_si128(a), _mm256_extracti128_si256::<1>(a)] }
        fn bit_offsets(self, d: usize) -> __m256i {
            let odd = 4 * (d as i64 & 1);
            _mm256_setr_epi64x(0, odd, 0, odd)
        }

        // Takes the d bytes at `at` and the d after them, one run to each block.
        fn spread_to_words(self, d: usize, bytes: &[u8], at: usize) -> __m256i {
            let (runs, shuffle) = match bytes.get(at..at + d + 16) {
                Some(ample) => {
                    let runs = [window(ample, 0).0, window(ample, d).0];
                    (runs, self.in_both_blocks(&SPREAD[d]))
                }
                None => {
                    let (low, high) = (window(bytes, at), window(bytes, at + d));
                    let offsets = _mm256_setr_m128i(_mm_set1_epi8(low.1 as i8), _mm_set1_epi8(high.1 as i8));
                    ([low.0, high.0], _mm256_add_epi8(self.in_both_blocks(&SPREAD[d]), offsets))
                }
            };
            let words = _mm256_shuffle_epi8(_mm256_setr_m128i(block(runs[0]), block(runs[1])), shuffle);
            _mm256_srlv_epi64(words, self.bit_offsets(d))
        }

        fn gather_from_lanes(self, d: usize, a: __m256i) -> __m256i {
            let twos = _mm256_madd_epi16(a, _mm256_set1_epi32(1 | 1 << (16 + d)));
            let upper = _mm256_sllv_epi64(_mm256_srli_epi64::<32>(twos), _mm256_set1_epi64x(2 * d as i64));
            let lower = _mm256_and_si256(twos, _mm256_set1_epi64x(u32::MAX.into()));
            let words = _mm256_sllv_epi64(_mm256_or_si256(lower, upper), self.bit_offsets(d));
            let even = _mm256_shuffle_epi8(words, self.in_both_blocks(&GATHER[d][0]));
            _mm256_or_si256(even, _mm256_shuffle_epi8(words, self.in_both_blocks(&GATHER[d][1])))
        }

        // One bit for each lane under q: a byte for each block.
        fn below_q(self, a: __m256i) -> [u8; 2] {
            let below = _mm256_cmpgt_epi16(self.splat(Q_I16), a);
            let bits = _mm256_movemask_epi8(_mm256_packs_epi16(below, below));
            [bits as u8, (bits >> 16) as u8]
        }

        fn compact(self, a: __m128i, mask: u8) -> __m128i { _mm_shuffle_epi8(a, block(&COMPACT[usize::from(mask)])) }
    }
}

impl Lanes for Avx2 {
    type Vector = __m256i;
    type Sums = __m256i;

    const WIDTH: usize = 16;
    const TWIDDLES: &'static [LaneTwiddles] = &lane_twiddles::<3>();

    #[inline(always)]
    fn load(self, from: &[i16], at: usize) -> __m256i {
        // SAFETY: `self` proves AVX2, and the slice has the 32 bytes that are read.
        unsafe { _mm256_loadu_si256(from[at..at + 16].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, to: &mut [i16], at: usize, a: __m256i) {
        // SAFETY: `self` proves AVX2, and the slice has the 32 bytes that are written.
        unsafe { _mm256_storeu_si256(to[at..at + 16].as_mut_ptr().cast(), a) }
    }

    register_ops! {
        fn splat(self, value: i16) -> __m256i { _mm256_set1_epi16(value) }
        fn splat_pair(self, pair: [i16; 2]) -> __m256i { _mm256_set1_epi32(pair[0] as u16 as i32 | (pair[1] as i32) << 16) }
        fn shift_quotient(self, a: __m256i) -> __m256i { _mm256_srai_epi16::<QUOTIENT_BITS>(a) }
        fn add(self, a: __m256i, b: __m256i) -> __m256i { _mm256_add_epi16(a, b) }
        fn sub(self, a: __m256i, b: __m256i) -> __m256i { _mm256_sub_epi16(a, b) }
        fn and(self, a: __m256i, b: __m256i) -> __m256i { _mm256_and_si256(a, b) }
        fn xor(self, a: __m256i, b: __m256i) -> __m256i { _mm256_xor_si256(a, b) }
        fn sign_mask(self, a: __m256i) -> __m256i { _mm256_srai_epi16::<15>(a) }
        fn mul_low(self, a: __m256i, b: __m256i) -> __m256i { _mm256_mullo_epi16(a, b) }
        fn mul_high(self, a: __m256i, b: __m256i) -> __m256i { mul_high(a, b) }
        fn mul_rounded(self, a: __m256i, b: __m256i) -> __m256i { _mm256_mulhrs_epi16(a, b) }

        // Read as unsigned, a negative a is larger than a + q.
        fn lift(self, a: __m256i) -> __m256i { _mm256_min_epu16(a, self.add(a, self.splat(Q_I16))) }

        // The table is a register, so no address depends on a.
        fn count_ones(self, a: __m256i) -> __m256i {
            let (table, nibble) = (self.in_both_blocks(&NIBBLE_ONES), _mm256_set1_epi8(0x0f));
            let low = _mm256_shuffle_epi8(table, self.and(a, nibble));
            let high = _mm256_shuffle_epi8(table, self.and(_mm256_srli_epi16::<4>(a), nibble));
            _mm256_maddubs_epi16(_mm256_add_epi8(low, high), _mm256_set1_epi8(1))
        }

        fn alternate(self, even: __m256i, odd: __m256i) -> __m256i { _mm256_blend_epi16::<0b1010_1010>(even, odd) }
        fn swap_in_pairs(self, a: __m256i) -> __m256i {
            _mm256_or_si256(_mm256_slli_epi32::<16>(a), _mm256_srli_epi32::<16>(a))
        }
        fn splat_sums(self, value: i32) -> __m256i { _mm256_set1_epi32(value) }
        fn mul_add_pairs(self, sums: __m256i, a: __m256i, b: __m256i) -> __m256i {
            _mm256_add_epi32(sums, _mm256_madd_epi16(a, b))
        }
        fn narrow(self, even: __m256i, odd: __m256i, shift: i32) -> [__m256i; 2] {
            let even_high = _mm256_srlv_epi32(even, self.splat_sums(shift));
            let odd_high = _mm256_sllv_epi32(odd, self.splat_sums(16 - shift));
            [self.alternate(even, _mm256_slli_epi32::<16>(odd)), self.alternate(even_high, odd_high)]
        }
        fn split(self, sums: __m256i) -> __m256i { self.alternate(sums, _mm256_slli_epi32::<{ 16 - SPLIT_BITS }>(sums)) }

        fn zip_in_blocks(self, ab: [__m256i; 2]) -> [__m256i; 2] {
            [_mm256_unpacklo_epi32(ab[0], ab[1]), _mm256_unpackhi_epi32(ab[0], ab[1])]
        }
        fn unzip_in_blocks(self, ab: [__m256i; 2]) -> [__m256i; 2] {
            let (a, b) = (_mm256_castsi256_ps(ab[0]), _mm256_castsi256_ps(ab[1]));
            [
                _mm256_castps_si256(_mm256_shuffle_ps::<0b10_00_10_00>(a, b)),
                _mm256_castps_si256(_mm256_shuffle_ps::<0b11_01_11_01>(a, b)),
            ]
        }
        fn zip_blocks(self, ab: [__m256i; 2]) -> [__m256i; 2] {
            [_mm256_permute2x128_si256::<0x20>(ab[0], ab[1]), _mm256_permute2x128_si256::<0x31>(ab[0], ab[1])]
        }

        fn unpack(self, d: usize, bytes: &[u8], index: usize) -> __m256i {
            // Each word's four values part into two and two, then into one a lane.
            let words = self.spread_to_words(d, bytes, 2 * d * index);
            let upper = _mm256_sllv_epi64(words, _mm256_set1_epi64x(32 - 2 * d as i64));
            let twos = _mm256_blend_epi32::<0b1010_1010>(words, upper);
            let upper = _mm256_sllv_epi32(twos, _mm256_set1_epi32(16 - d as i32));
            self.and(self.alternate(twos, upper), self.splat(((1 << d) - 1) as i16))
        }
    }

    /// Zipping two blocks is its own inverse.
    #[inline(always)]
    fn unzip_blocks(self, ab: [__m256i; 2]) -> [__m256i; 2] {
        self.zip_blocks(ab)
    }

    #[inline(always)]
    fn pack(self, d: usize, bytes: &mut [u8], index: usize, a: __m256i) {
        let [low, high] = self.blocks(self.gather_from_lanes(d, a));
        write_clipped(bytes, 2 * d * index, block_bytes(low));
        write_clipped(bytes, 2 * d * index + d, block_bytes(high));
    }

    #[inline(always)]
    fn keep_below_q(self, block: &[u8; 168], out: &mut [i16; 256], mut filled: usize) -> usize {
        for index in 0..7 {
            let candidates = self.unpack(12, block, index);
            let (blocks, masks) = (self.blocks(candidates), self.below_q(candidates));
            for half in 0..2 {
                if filled >= 256 {
                    return 256;
                }
                write_clipped(out, filled, block_lanes(self.compact(blocks[half], masks[half])));
                filled += masks[half].count_ones() as usize;
            }
        }
        filled.min(256)
    }
}
