//! Sums, differences and scalar multiples.

use super::steps::Steps;
use super::twiddles::Twiddle;
use crate::backend::memory::{raw, raw_mut};
use crate::field::{Fq, Q_I16};

#[inline(always)]
pub(in crate::backend) fn add<L: Steps>(cpu: L, a: &[Fq; 256], b: &[Fq; 256], out: &mut [Fq; 256]) {
    compiled!(
        cpu,
        for group in 0..L::VECTORS >> 2 {
            let at = 4 * L::WIDTH * group;
            let (a, b) = (cpu.load_four(raw(a), at), cpu.load_four(raw(b), at));
            let sums = four!(i => cpu.sub(cpu.add(a[i], b[i]), cpu.splat(Q_I16)));
            cpu.store_four(raw_mut(out), at, four!(i => cpu.lift(sums[i])));
        }
    );
}

#[inline(always)]
pub(in crate::backend) fn sub<L: Steps>(cpu: L, a: &[Fq; 256], b: &[Fq; 256], out: &mut [Fq; 256]) {
    compiled!(
        cpu,
        for group in 0..L::VECTORS >> 2 {
            let at = 4 * L::WIDTH * group;
            let (a, b) = (cpu.load_four(raw(a), at), cpu.load_four(raw(b), at));
            cpu.store_four(raw_mut(out), at, four!(i => cpu.lift(cpu.sub(a[i], b[i]))));
        }
    );
}

#[inline(always)]
pub(in crate::backend) fn scale<L: Steps>(cpu: L, a: &[Fq; 256], c: Fq, out: &mut [Fq; 256]) {
    compiled!(cpu, {
        let c = [Twiddle::new(c).splat(cpu); 4];
        for group in 0..L::VECTORS >> 2 {
            let at = 4 * L::WIDTH * group;
            let product = cpu.mul_factors(cpu.load_four(raw(a), at), c);
            cpu.store_four(raw_mut(out), at, four!(i => cpu.lift(product[i])));
        }
    });
}
