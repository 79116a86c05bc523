//! NTT and inverse NTT for vectors of one pair, in the three loops of Algorithms 9 and 10.

use super::butterflies::{Ending, OFFSET, forward_butterflies, inverse_butterflies};
use super::steps::Steps;
use super::twiddles::{FORWARD, INVERSE, twiddle_index};
use crate::backend::memory::Raw;

/// Puts `$butterflies` in the place of each `$pairs` of a level, which have the twiddle `$zeta`.
macro_rules! each_butterfly {
    ($cpu:ident, $f:ident, $level:ident, $table:ident, |$pairs:ident, $zeta:ident| $butterflies:expr) => {
        let len = 1 << $level;
        for block in 0..128 >> $level {
            let start = 2 * len * block;
            let $zeta = four!($table[twiddle_index($level, start)].splat($cpu); copies);
            let (low, high) = $f[start..start + 2 * len].split_at_mut(len);
            for (low, high) in
                low.as_chunks_mut::<2>().0.iter_mut().zip(high.as_chunks_mut::<2>().0)
            {
                let $pairs = four!([$cpu.load(low, 0), $cpu.load(high, 0)]; copies);
                let [[a, b], ..] = $butterflies;
                $cpu.store(low, 0, a);
                $cpu.store(high, 0, b);
            }
        }
    };
}

#[inline(always)]
pub(super) fn forward<L: Steps>(cpu: L, source: Option<&Raw>, f: &mut Raw) {
    copy(source, f);
    let raised = cpu.add(cpu.load(f, 0), cpu.load_constants(&OFFSET, 0));
    cpu.store(f, 0, raised);
    for level in (1..8).rev() {
        each_butterfly!(cpu, f, level, FORWARD, |pairs, zeta| forward_butterflies(
            cpu, pairs, zeta
        ));
    }
    for group in 0..L::GROUPS {
        let reduced = cpu.reduce_fully(cpu.load_four(f, L::GROUP * group));
        cpu.store_four(f, L::GROUP * group, reduced);
    }
}

#[inline(always)]
pub(super) fn inverse<L: Steps>(cpu: L, source: Option<&Raw>, f: &mut Raw, ending: Ending) {
    copy(source, f);
    for level in 1..8 {
        each_butterfly!(cpu, f, level, INVERSE, |pairs, zeta| {
            inverse_butterflies::<L, false>(cpu, level, pairs, zeta, ending)
        });
    }
}

/// Not an assignment, which would link `memmove`.
#[inline(always)]
fn copy(source: Option<&Raw>, f: &mut Raw) {
    if let Some(source) = source {
        f.copy_from_slice(source);
    }
}
