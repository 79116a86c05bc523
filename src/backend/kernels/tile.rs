//! The eight vectors of a polynomial that the NTT holds in registers at once.

use super::butterflies::Butterflies;
use super::steps::Factor;
use super::twiddles::{Twiddle, twiddle_index};
use crate::backend::isa::{Four, Lanes};
use crate::backend::memory::Raw;

/// Runs `$body` for each tile's number. Two tiles are written out, so that all addresses are constants.
macro_rules! each_tile {
    ($number:ident in $L:ident => $body:expr) => {
        if const { $L::VECTORS == 16 } {
            unrolled!($number in 0 1 => $body);
        } else {
            for $number in 0..$L::VECTORS >> 3 {
                $body
            }
        }
    };
}

/// Eight evenly spaced vectors, which hold whole butterflies of level `TOP` and the two below it.
/// If they are neighbours, they hold those of every lower level too.
pub(super) struct Tile<L: Lanes, const TOP: usize> {
    pub(super) vectors: [L::Vector; 8],
    /// The place of the first coefficient.
    pub(super) start: usize,
}

impl<L: Lanes, const TOP: usize> Tile<L, TOP> {
    /// log₂ of the coefficients from one vector to the next.
    const SPACING: usize = if TOP > L::LEVELS + 2 { TOP - 2 } else { L::LEVELS };

    #[inline(always)]
    pub(super) fn load(cpu: L, f: &Raw, number: usize) -> Self {
        // Tiles fill the gaps in the first before any begins past its end.
        let first = number * L::WIDTH;
        let start = first + 7 * (first >> Self::SPACING << Self::SPACING);
        let vectors = unrolled!(i in 0 1 2 3 4 5 6 7 => cpu.load(f, start + (i << Self::SPACING)));
        Self { vectors, start }
    }

    /// Writes `values` in the place of its first or its second four vectors.
    #[inline(always)]
    pub(super) fn store_half(&self, cpu: L, f: &mut Raw, half: usize, values: Four<L>) {
        four!(i => cpu.store(f, self.start + ((4 * half + i) << Self::SPACING), values[i]));
    }

    /// Which two vectors the `n`th butterflies of `level` join. Inside vectors, neighbours zip.
    #[inline(always)]
    fn places(level: usize, n: usize) -> [usize; 2] {
        let stride = 1 << level.saturating_sub(Self::SPACING);
        let first = n + (n & !(stride - 1));
        [first, first + stride]
    }

    #[inline(always)]
    pub(super) fn partners(&self, level: usize) -> Butterflies<L> {
        four!(n => [self.vectors[Self::places(level, n)[0]], self.vectors[Self::places(level, n)[1]]])
    }

    #[inline(always)]
    pub(super) fn put_back(&mut self, level: usize, f: Butterflies<L>) {
        four!(n => {
            let [a, b] = Self::places(level, n);
            [self.vectors[a], self.vectors[b]] = f[n];
        });
    }

    /// The twiddles of a level whose butterflies join whole vectors.
    #[inline(always)]
    pub(super) fn twiddles(
        &self,
        cpu: L,
        table: &[Twiddle; 128],
        level: usize,
    ) -> [Factor<L::Vector>; 4] {
        four!(n => table[twiddle_index(level, self.start) + ((n << Self::SPACING) >> level)].splat(cpu))
    }
}
