//! Between the order of a tree's leaves, which is bit-reversed, and natural order.

use core::mem::swap;

/// The lowest `bits` bits of `index`, backwards.
#[inline]
pub(super) fn reversed(index: usize, bits: u32) -> usize {
    index.reverse_bits().unbounded_shr(usize::BITS - bits)
}

/// [`reversed`] for two bits.
const REVERSED: [usize; 4] = [0, 2, 1, 3];

/// Moves each item to its index reversed. The length is a power of two.
///
/// An index is a row (the top two bits), a tile, and a column (the last two). Each tile of 4 × 4 is
/// transposed into its mirror tile, so that a cache line is visited once.
pub(super) fn bit_reverse<T>(f: &mut [T]) {
    let bits = f.len().ilog2();
    if bits < 4 {
        (0..f.len()).filter(|&i| i < reversed(i, bits)).for_each(|i| f.swap(i, reversed(i, bits)));
        return;
    }
    let (tiles, runs) = (f.len() >> 4, f.as_chunks_mut::<4>().0);
    let (first, runs) = runs.split_at_mut(tiles);
    let (second, runs) = runs.split_at_mut(tiles);
    let (third, runs) = runs.split_at_mut(tiles);
    let mut rows = [first, second, third, &mut runs[..tiles]];
    let mut exchange = |here: usize, there: usize| {
        let [a, b, c, d] = &mut rows;
        if here == there {
            let [a, b, c, d] = [&mut a[here], &mut b[here], &mut c[here], &mut d[here]];
            swap(&mut a[REVERSED[1]], &mut b[REVERSED[0]]);
            swap(&mut a[REVERSED[2]], &mut c[REVERSED[0]]);
            swap(&mut a[REVERSED[3]], &mut d[REVERSED[0]]);
            swap(&mut b[REVERSED[2]], &mut c[REVERSED[1]]);
            swap(&mut b[REVERSED[3]], &mut d[REVERSED[1]]);
            swap(&mut c[REVERSED[3]], &mut d[REVERSED[2]]);
        } else if let Ok([a, a_there]) = a.get_disjoint_mut([here, there])
            && let Ok([b, b_there]) = b.get_disjoint_mut([here, there])
            && let Ok([c, c_there]) = c.get_disjoint_mut([here, there])
            && let Ok([d, d_there]) = d.get_disjoint_mut([here, there])
        {
            let (ours, theirs) = ([a, b, c, d], [a_there, b_there, c_there, d_there]);
            for i in 0..4 {
                for j in 0..4 {
                    swap(&mut ours[i][REVERSED[j]], &mut theirs[j][REVERSED[i]]);
                }
            }
        }
    };
    // A tile's own index is two ends around at most one middle bit. Taking the ends in order meets
    // each pair of tiles once, with no test that a CPU could mispredict.
    let (half, middle) = ((bits - 4) >> 1, bits & 1);
    for high in 0..1 << half {
        let high_reversed = reversed(high, half);
        let mut low_reversed = 0;
        for low in 0..=high {
            for centre in 0..=middle as usize {
                let index = |top: usize, bottom: usize| (top << middle | centre) << half | bottom;
                exchange(index(low, high_reversed), index(high, low_reversed));
            }
            // Adding 1 flips a run of the lowest bits, and so in reverse a run of the highest.
            low_reversed ^= (1 << half) - (1usize << half).unbounded_shr(low.trailing_ones() + 1);
        }
    }
}
