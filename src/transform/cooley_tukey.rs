//! The one fast algorithm, for any kind of number.
//!
//! f mod (Xⁿ − w²) splits into f mod (X^(n/2) − w) and f mod (X^(n/2) + w), at one butterfly for
//! each two coefficients. The splits form a tree, in which node i has children 2i and 2i + 1 and
//! splits by `roots[i]`: the powers of one root of unity, in bit-reversed order. Node 0 is Xⁿ − 1
//! and node 1 is Xⁿ + 1. The leaves are the values of f, in bit-reversed order too.

/// The two butterflies of one kind of number.
pub(super) trait Butterflies: Copy {
    type Number: Copy;

    /// (a + w b, a − w b).
    fn split(self, a: Self::Number, b: Self::Number, w: Self::Number) -> [Self::Number; 2];

    /// (a + b, (a − b) w), which for w⁻¹ undoes a split and doubles.
    fn merge(self, a: Self::Number, b: Self::Number, w: Self::Number) -> [Self::Number; 2];
}

/// Blocks longer than this go depth first, so that their parts stay in the cache.
const CACHED: usize = 1024;

pub(super) fn forward<B: Butterflies>(
    numbers: B,
    f: &mut [B::Number],
    roots: &[B::Number],
    node: usize,
) {
    let n = f.len();
    if n.trailing_zeros() & 1 == 1 {
        let (low, high) = f.split_at_mut(n >> 1);
        for (a, b) in low.iter_mut().zip(high.iter_mut()) {
            [*a, *b] = numbers.split(*a, *b, roots[node]);
        }
        forward(numbers, low, roots, 2 * node);
        forward(numbers, high, roots, 2 * node + 1);
    } else if n > CACHED {
        two_levels::<B, true>(numbers, f, n, roots, node);
        for (i, quarter) in f.chunks_exact_mut(n >> 2).enumerate() {
            forward(numbers, quarter, roots, 4 * node + i);
        }
    } else {
        for depth in (0..n.ilog2()).step_by(2) {
            two_levels::<B, true>(numbers, f, n >> depth, roots, node << depth);
        }
    }
}

/// With the inverses of the roots, this undoes [`forward`] and multiplies by the length.
pub(super) fn backward<B: Butterflies>(
    numbers: B,
    f: &mut [B::Number],
    roots: &[B::Number],
    node: usize,
) {
    let n = f.len();
    if n.trailing_zeros() & 1 == 1 {
        let (low, high) = f.split_at_mut(n >> 1);
        backward(numbers, low, roots, 2 * node);
        backward(numbers, high, roots, 2 * node + 1);
        for (a, b) in low.iter_mut().zip(high) {
            [*a, *b] = numbers.merge(*a, *b, roots[node]);
        }
    } else if n > CACHED {
        for (i, quarter) in f.chunks_exact_mut(n >> 2).enumerate() {
            backward(numbers, quarter, roots, 4 * node + i);
        }
        two_levels::<B, false>(numbers, f, n, roots, node);
    } else {
        for depth in (0..n.ilog2()).step_by(2).rev() {
            two_levels::<B, false>(numbers, f, n >> depth, roots, node << depth);
        }
    }
}

/// A node and its two children at once, which halves the loads and stores, for each block of `f`.
#[inline(always)]
fn two_levels<B: Butterflies, const SPLITS: bool>(
    numbers: B,
    f: &mut [B::Number],
    block_length: usize,
    roots: &[B::Number],
    first_node: usize,
) {
    let step = |[a, b, c, d]: [B::Number; 4], parent: B::Number, [left, right]: [B::Number; 2]| {
        if SPLITS {
            let ([a, c], [b, d]) = (numbers.split(a, c, parent), numbers.split(b, d, parent));
            let ([a, b], [c, d]) = (numbers.split(a, b, left), numbers.split(c, d, right));
            [a, b, c, d]
        } else {
            let ([a, b], [c, d]) = (numbers.merge(a, b, left), numbers.merge(c, d, right));
            let ([a, c], [b, d]) = (numbers.merge(a, c, parent), numbers.merge(b, d, parent));
            [a, b, c, d]
        }
    };
    let families = roots[first_node..].iter().zip(roots[2 * first_node..].as_chunks().0);
    if block_length == 4 {
        for (block, (&parent, &children)) in f.as_chunks_mut().0.iter_mut().zip(families) {
            *block = step(*block, parent, children);
        }
        return;
    }
    for (block, (&parent, &children)) in f.chunks_exact_mut(block_length).zip(families) {
        let (low, high) = block.split_at_mut(block_length >> 1);
        let ((a, b), (c, d)) =
            (low.split_at_mut(block_length >> 2), high.split_at_mut(block_length >> 2));
        for (((a, b), c), d) in a.iter_mut().zip(b).zip(c).zip(d) {
            [*a, *b, *c, *d] = step([*a, *b, *c, *d], parent, children);
        }
    }
}

/// The lowest `bits` bits of `index`, backwards.
#[inline]
pub(super) fn reversed(index: usize, bits: u32) -> usize {
    index.reverse_bits().unbounded_shr(usize::BITS - bits)
}

/// Between the leaves' order and natural order.
pub(super) fn bit_reverse<T>(f: &mut [T]) {
    let bits = f.len().ilog2();
    if bits < 4 {
        (0..f.len()).filter(|&i| i < reversed(i, bits)).for_each(|i| f.swap(i, reversed(i, bits)));
        return;
    }
    // Four neighbours move together, so that each cache line is visited once.
    let top = bits - 2;
    for middle in 0..f.len() >> 4 {
        let (here, there) = (middle << 2, reversed(middle, bits - 4) << 2);
        if here > there {
            continue;
        }
        for high in 0..4 {
            for low in 0..4 {
                if here < there || high < reversed(low, 2) {
                    f.swap(
                        high << top | here | low,
                        reversed(low, 2) << top | there | reversed(high, 2),
                    );
                }
            }
        }
    }
}
