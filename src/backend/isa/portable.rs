//! The back end for every target: loops over eight lanes, which compilers turn into vector code.
//!
//! But for the one in `new`, each `black_box` is for speed alone. It keeps the vectoriser on one
//! eight-lane operation at a time; left to work across loops and shuffles, it is three times slower.

use super::layout::{window, write_run};
use super::{Bits, Cpu, Lanes};
use core::hint::black_box;

type Vector = [i16; 8];

#[derive(Clone, Copy)]
pub(in crate::backend) struct Portable {
    /// 15, hidden from the compiler. If it saw `a >> 15`, it could turn the mask into a branch.
    sign_shift: u32,
}

impl Portable {
    #[inline(always)]
    pub(in crate::backend) fn new() -> Self {
        Self { sign_shift: black_box(15) }
    }

    /// The same for a word of `bits` bits.
    #[cfg(any(feature = "rings", feature = "transform"))]
    #[inline(always)]
    pub(super) fn sign_shift_of(self, bits: u32) -> u32 {
        self.sign_shift.wrapping_add(bits - 16)
    }
}

/// An array with `$value` at each index `$i`.
macro_rules! each {
    ($i:ident in 0..$count:literal => $value:expr) => {{
        let mut out = [0; $count];
        let mut $i = 0;
        while $i < $count {
            out[$i] = $value;
            $i += 1;
        }
        out
    }};
}

#[inline(always)]
fn widening_mul(a: i16, b: i16) -> i32 {
    i32::from(a).wrapping_mul(i32::from(b))
}

/// The low halves of `even` and `odd`, in turns.
#[inline(always)]
fn pairs(even: [i32; 4], odd: [i32; 4]) -> Vector {
    each!(i in 0..8 => [even, odd][i & 1][i >> 1] as i16)
}

/// Whether a + sign · b fits in every lane. Not inlined, to keep debug builds small.
#[inline(never)]
fn fits(a: &Vector, b: &Vector, sign: i32) -> bool {
    (0..8).all(|i| i16::try_from(i32::from(a[i]) + sign * i32::from(b[i])).is_ok())
}

impl Cpu for Portable {
    #[inline(never)]
    fn run<Output>(self, work: impl FnOnce() -> Output) -> Output {
        work()
    }
}

// Arithmetic wraps, so that no build branches on an overflow; debug builds assert the bounds.
impl Lanes for Portable {
    type Vector = Vector;
    type Sums = [i32; 4];

    const WIDTH: usize = 8;

    #[inline(always)]
    fn splat(self, value: i16) -> Vector {
        [value; 8]
    }

    #[inline(always)]
    fn splat_pair(self, pair: [i16; 2]) -> Vector {
        each!(i in 0..8 => pair[i & 1])
    }

    #[inline(always)]
    fn splat_doubled(self, value: [i16; 2]) -> Vector {
        self.splat(value[0])
    }

    #[inline(always)]
    fn load(self, from: &[i16], at: usize) -> Vector {
        let from = &from[at..at + 8];
        each!(i in 0..8 => from[i])
    }

    #[inline(always)]
    fn store(self, to: &mut [i16], at: usize, a: Vector) {
        to[at..at + 8].copy_from_slice(&a);
        black_box(());
    }

    #[inline(always)]
    fn add(self, a: Vector, b: Vector) -> Vector {
        debug_assert!(fits(&a, &b, 1), "a lane overflowed");
        each!(i in 0..8 => a[i].wrapping_add(b[i]))
    }

    #[inline(always)]
    fn sub(self, a: Vector, b: Vector) -> Vector {
        debug_assert!(fits(&a, &b, -1), "a lane overflowed");
        each!(i in 0..8 => a[i].wrapping_sub(b[i]))
    }

    #[inline(always)]
    fn alternate(self, even: Vector, odd: Vector) -> Vector {
        let mask = black_box(self.splat_pair([-1, 0]));
        self.xor(odd, self.and(self.xor(even, odd), mask))
    }

    #[inline(always)]
    fn odd_lanes(self, a: Vector) -> Vector {
        self.and(a, self.splat_pair([0, -1]))
    }

    #[inline(always)]
    fn swap_in_pairs(self, a: Vector) -> Vector {
        each!(i in 0..8 => a[i ^ 1])
    }

    #[inline(always)]
    fn splat_sums(self, value: i32) -> [i32; 4] {
        [value; 4]
    }

    #[inline(always)]
    fn mul_add_pairs(self, sums: [i32; 4], a: Vector, b: Vector) -> [i32; 4] {
        let products = each!(i in 0..8 => widening_mul(a[i], b[i]));
        each!(i in 0..4 => sums[i].wrapping_add(products[2 * i].wrapping_add(products[2 * i + 1])))
    }

    #[inline(always)]
    fn zip_in_blocks(self, [a, b]: [Vector; 2]) -> [Vector; 2] {
        let (a, b) = (black_box(a), black_box(b));
        [
            [a[0], a[1], b[0], b[1], a[2], a[3], b[2], b[3]],
            [a[4], a[5], b[4], b[5], a[6], a[7], b[6], b[7]],
        ]
    }

    #[inline(always)]
    fn unzip_in_blocks(self, ab: [Vector; 2]) -> [Vector; 2] {
        let [a, b] = black_box(ab);
        [
            [a[0], a[1], a[4], a[5], b[0], b[1], b[4], b[5]],
            [a[2], a[3], a[6], a[7], b[2], b[3], b[6], b[7]],
        ]
    }

    #[inline(always)]
    fn unpack(self, d: usize, bytes: &[u8], index: usize) -> Vector {
        let (window, offset) = window(bytes, d * index);
        let bits = u128::from_le_bytes(window) >> (8 * offset);
        // Each word's four values part into two and two, then into one a lane.
        let words = each!(i in 0..2 => {
            let word = (bits >> (4 * d * i)) as u64;
            let twos = word & 0xffff_ffff | word >> (2 * d) << 32;
            let low = (1u64 << d).wrapping_sub(1).wrapping_mul(1 << 32 | 1);
            twos & low | (twos >> d & low) << 16
        });
        let bytes = black_box(words.map(u64::to_le_bytes));
        each!(i in 0..8 => i16::from_le_bytes(bytes.as_flattened().as_chunks().0[i]))
    }

    #[inline(always)]
    fn unpack_four(self, d: usize, _is_known: bool, bytes: &[u8], group: usize) -> [Vector; 4] {
        four!(i => self.unpack(d, bytes, 4 * group + i))
    }

    #[inline(always)]
    fn pack(self, d: usize, bytes: &mut [u8], index: usize, a: Vector) {
        let twos = each!(i in 0..4 => a[2 * i] as u32 | (a[2 * i + 1] as u32) << d);
        let words =
            each!(i in 0..2 => u64::from(twos[2 * i]) | u64::from(twos[2 * i + 1]) << (2 * d));
        let bits = u128::from(words[0]) | u128::from(words[1]) << (4 * d);
        write_run(bytes, d * index, d, bits.to_le_bytes());
    }
}

impl Bits for Portable {
    #[inline(always)]
    fn wrapping_add(self, a: Vector, b: Vector) -> Vector {
        each!(i in 0..8 => a[i].wrapping_add(b[i]))
    }

    #[inline(always)]
    fn and(self, a: Vector, b: Vector) -> Vector {
        each!(i in 0..8 => a[i] & b[i])
    }

    #[inline(always)]
    fn xor(self, a: Vector, b: Vector) -> Vector {
        each!(i in 0..8 => a[i] ^ b[i])
    }

    #[inline(always)]
    fn shift_right(self, a: Vector, bits: u32) -> Vector {
        each!(i in 0..8 => a[i].wrapping_shr(bits))
    }

    #[inline(always)]
    fn sign_mask(self, a: Vector) -> Vector {
        self.shift_right(a, self.sign_shift)
    }

    #[inline(always)]
    fn add_if_negative(self, a: Vector, b: Vector) -> Vector {
        self.add(a, self.and(self.sign_mask(a), b))
    }

    /// Adds neighbouring bit fields, since `count_ones` may become a table look-up.
    #[inline(always)]
    fn count_ones(self, a: Vector, bits: usize) -> Vector {
        let fours = each!(i in 0..8 => {
            let twos = (a[i] as u16).wrapping_sub(a[i] as u16 >> 1 & 0x5555);
            (twos & 0x3333).wrapping_add(twos >> 2 & 0x3333)
        });
        if bits <= 4 {
            return each!(i in 0..8 => fours[i] as i16);
        }
        let fours = black_box(fours);
        each!(i in 0..8 => {
            let eights = fours[i].wrapping_add(fours[i] >> 4) & 0x0f0f;
            (eights.wrapping_add(eights >> 8) & 0x1f) as i16
        })
    }

    #[inline(always)]
    fn mul_low(self, a: Vector, b: Vector) -> Vector {
        each!(i in 0..8 => a[i].wrapping_mul(b[i]))
    }

    #[inline(always)]
    fn sub_mul_low(self, a: Vector, b: Vector, c: Vector) -> Vector {
        each!(i in 0..8 => a[i].wrapping_sub(b[i].wrapping_mul(c[i])))
    }

    #[inline(always)]
    fn mul_high(self, a: Vector, b: Vector) -> Vector {
        each!(i in 0..8 => (widening_mul(a[i], b[i]) >> 16) as i16)
    }

    #[inline(always)]
    fn mul_rounded(self, a: Vector, b: Vector) -> Vector {
        each!(i in 0..8 => (widening_mul(a[i], b[i]).wrapping_add(1 << 14) >> 15) as i16)
    }

    /// Through a high product, which SSE2 has.
    #[inline(always)]
    fn mul_rounded_small(self, a: Vector, b: i16) -> Vector {
        let halves = self.mul_high(a, self.splat(4 * b));
        each!(i in 0..8 => halves[i].wrapping_add(1) >> 1)
    }

    #[inline(always)]
    fn narrow(self, even: [i32; 4], odd: [i32; 4], shift: i32) -> [Vector; 2] {
        debug_assert!(even.iter().chain(&odd).all(|sum| i16::try_from(sum >> shift).is_ok()));
        [
            pairs(even, odd),
            pairs(each!(i in 0..4 => even[i] >> shift), each!(i in 0..4 => odd[i] >> shift)),
        ]
    }

    #[inline(always)]
    fn split(self, sums: [i32; 4], shift: i32) -> Vector {
        pairs(sums, each!(i in 0..4 => sums[i] >> shift))
    }

    #[inline(always)]
    fn keep_below(self, limit: i16, block: &[u8; 168], out: &mut [i16; 128]) -> usize {
        let mut kept = 0;
        for &[a, b, c] in block.as_chunks().0 {
            let bits = u32::from_le_bytes([a, b, c, 0]);
            for candidate in [bits as i16 & 0xfff, (bits >> 12) as i16] {
                out[kept & 127] = candidate;
                kept += usize::from(candidate < limit);
            }
        }
        kept
    }
}
