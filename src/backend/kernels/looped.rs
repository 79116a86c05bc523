//! NTT and inverse NTT for vectors of one pair: a loop over the levels, and one over the butterflies.

use super::butterflies::{Butterflies, Ending, OFFSET, forward_butterflies, inverse_butterflies};
use super::steps::{Factor, Steps};
use super::twiddles::{FORWARD, INVERSE, Twiddle, twiddle_index};
use crate::backend::isa::Lanes;
use crate::backend::memory::Raw;

#[inline(always)]
pub(super) fn forward<L: Steps>(cpu: L, source: Option<&Raw>, f: &mut Raw) {
    if let Some(source) = source {
        *f = *source;
    }
    let raised = cpu.add(cpu.load(f, 0), cpu.load_constants(&OFFSET, 0));
    cpu.store(f, 0, raised);
    for level in (1..8).rev() {
        specialised!(level in 1 | 2 | 3 | 4 | 5 | 6 | 7 => for number in 0..16 {
            let group = Group { level, number };
            group.store(cpu, f, forward_butterflies(cpu, group.load(cpu, f), group.twiddles(cpu, FORWARD)));
        });
    }
    for group in 0..32 {
        let reduced = cpu.reduce_fully(cpu.load_four(f, 8 * group));
        cpu.store_four(f, 8 * group, reduced);
    }
}

#[inline(always)]
pub(super) fn inverse<L: Steps>(cpu: L, source: Option<&Raw>, f: &mut Raw, ending: Ending) {
    if let Some(source) = source {
        *f = *source;
    }
    for level in 1..8 {
        specialised!(level in 1 | 2 | 3 | 4 | 5 | 6 | 7 => for number in 0..16 {
            let group = Group { level, number };
            let (pairs, zetas) = (group.load(cpu, f), group.twiddles(cpu, INVERSE));
            group.store(cpu, f, inverse_butterflies::<L, false>(cpu, level, pairs, zetas, ending));
        });
    }
}

/// Eight neighbouring butterflies of a level's 128.
#[derive(Clone, Copy)]
struct Group {
    level: usize,
    number: usize,
}

impl Group {
    /// Where the two inputs of its `n`th pair of butterflies lie. The mask spares a bounds check.
    #[inline(always)]
    fn places(self, n: usize) -> [usize; 2] {
        let spread = |butterfly: usize| butterfly + (butterfly >> self.level << self.level);
        let first = spread(8 * self.number) + spread(2 * n);
        [first & 254, (first + (1 << self.level)) & 254]
    }

    #[inline(always)]
    fn load<L: Lanes>(self, cpu: L, f: &Raw) -> Butterflies<L> {
        four!(n => unrolled!(side in 0 1 => cpu.load(f, self.places(n)[side])))
    }

    #[inline(always)]
    fn store<L: Lanes>(self, cpu: L, f: &mut Raw, values: Butterflies<L>) {
        four!(n => unrolled!(side in 0 1 => cpu.store(f, self.places(n)[side], values[n][side])));
    }

    #[inline(always)]
    fn twiddles<L: Lanes>(self, cpu: L, table: &[Twiddle; 128]) -> [Factor<L::Vector>; 4] {
        let first = twiddle_index(self.level, 16 * self.number);
        four!(n => table[(first + (2 * n >> self.level)) & 127].splat(cpu))
    }
}
