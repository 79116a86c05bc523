//! The tree mod q, on 32-bit or 64-bit lanes. Values are in bit-reversed order.

use super::modulus::{Constant, Modulus, Plan, Table};
use super::steps::{Factor, SMALL_MULTIPLE, Steps, Steps32};
use super::tree::{Butterfly, Pair, walk};

/// Declares a butterfly mod q, which keeps its roots in a [`Table`].
macro_rules! butterfly {
    ($(#[$doc:meta])* $Name:ident for $Bound:ident { $($items:tt)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        struct $Name<'a, Word>(Modulus, Table<'a, Word>);

        impl<L: $Bound> Butterfly<L> for $Name<'_, L::Word> {
            type Root = Factor<L>;

            #[inline(always)]
            fn nodes(self, first: usize, count: usize) -> Self {
                Self(self.0, self.1.part(first, count))
            }
            #[inline(always)]
            fn root(self, cpu: L, at: usize, count: usize) -> Factor<L> {
                cpu.constants(self.1, at, count)
            }
            $($items)*
        }
    };
}

butterfly! {
    /// Harvey's butterfly. It takes and gives 0..4q.
    Split for Steps {
        const SPLITS: bool = true;

        #[inline(always)]
        fn apply(self, cpu: L, [a, b]: Pair<L>, w: Factor<L>) -> Pair<L> {
            let q = self.0.q;
            let (kept, product) = (cpu.fold(a, 2 * q), cpu.times(b, w, q));
            [cpu.plus(kept, product), cpu.minus(cpu.plus(kept, cpu.number(2 * q)), product)]
        }
        #[inline(always)]
        fn finish(self, cpu: L, a: L::Vector) -> L::Vector {
            cpu.fold_twice(a, self.0.q)
        }
    }
}

butterfly! {
    /// It reduces nothing, so each level moves a value by under 2q, up or down.
    LazySplit for Steps32 {
        const SPLITS: bool = true;

        #[inline(always)]
        fn apply(self, cpu: L, [a, b]: Pair<L>, w: Factor<L>) -> Pair<L> {
            let product = cpu.times(b, w, self.0.q);
            [cpu.plus(a, product), cpu.minus(a, product)]
        }
        #[inline(always)]
        fn finish(self, cpu: L, a: L::Vector) -> L::Vector {
            cpu.fold(cpu.reduce_small(a, self.0), self.0.q)
        }
    }
}

butterfly! {
    /// It takes and gives 0..2q.
    Merge for Steps {
        const SPLITS: bool = false;

        #[inline(always)]
        fn apply(self, cpu: L, [a, b]: Pair<L>, w: Factor<L>) -> Pair<L> {
            let q = self.0.q;
            let difference = cpu.minus(cpu.plus(a, cpu.number(2 * q)), b);
            [cpu.fold(cpu.plus(a, b), 2 * q), cpu.times(difference, w, q)]
        }
    }
}

/// The NTT of any words, in place.
pub(in crate::backend) fn forward_of_any<L: Steps>(
    cpu: L,
    plan: &Plan<L::Word>,
    f: &mut [L::Word],
) {
    compiled!(cpu, {
        let Plan { modulus, top, leaf, roots, .. } = *plan;
        // The first butterflies multiply the upper half, which reduces it anyway.
        let (lower, one) = (f.len().div_ceil(2), cpu.constant(modulus.one));
        for_each_vector!(cpu, a in None => &mut f[..lower], cpu.times(a, one, modulus.q));
        walk(cpu, Split(modulus, roots), f, top, leaf);
    });
}

/// The NTT of `f`, or of `out` if there is none.
pub(in crate::backend) fn forward<L: Steps32>(
    cpu: L,
    plan: &Plan<L::Word>,
    f: Option<&[L::Word]>,
    out: &mut [L::Word],
) {
    let (q, levels) = (plan.modulus.q, out.len().trailing_zeros() - plan.leaf.trailing_zeros());
    // An offset of 2q a level keeps lazy values positive, and they then stay under this many q.
    let multiple = u64::from(4 * levels + 1);
    if multiple <= SMALL_MULTIPLE && multiple * q <= 1 << 32 {
        compiled!(cpu, {
            let offset = cpu.number(2 * q * u64::from(levels));
            for_each_vector!(cpu, a in f => out, cpu.plus(a, offset));
            walk(cpu, LazySplit(plan.modulus, plan.roots), out, plan.top, plan.leaf);
        });
    } else {
        compiled!(cpu, {
            for_each_vector!(cpu, a in f => out, a);
            walk(cpu, Split(plan.modulus, plan.roots), out, plan.top, plan.leaf);
        });
    }
}

/// Undoes the NTT, but for a factor of `scale` times the number of leaves. It takes any words.
pub(in crate::backend) fn inverse<L: Steps>(
    cpu: L,
    plan: &Plan<L::Word>,
    scale: &Constant,
    f: Option<&[L::Word]>,
    out: &mut [L::Word],
) {
    compiled!(cpu, {
        let Plan { modulus, top, leaf, inverse_roots, .. } = *plan;
        let scale = cpu.constant(*scale);
        for_each_vector!(cpu, a in f => out, cpu.times(a, scale, modulus.q));
        walk(cpu, Merge(modulus, inverse_roots), out, top, leaf);
        // One fold would do. But it would leave some words as they were loaded, and the compiler
        // then makes it a store under a secret mask.
        let q = cpu.number(modulus.q);
        for_each_vector!(cpu, a in None => out, cpu.fold_twice(cpu.plus(a, q), modulus.q));
    });
}
