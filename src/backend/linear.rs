//! Sums, differences and scalar multiples. All take and give 0..q.

use super::Coefficients;
use super::lanes::{Lanes, raw, raw_mut};
use super::twiddles::Twiddle;
use crate::field::{Fq, Q_I16};

#[inline(always)]
pub(super) fn add<L: Lanes>(cpu: L, a: &Coefficients, b: &Coefficients) -> Coefficients {
    let mut out = Coefficients::ZERO;
    for index in 0..L::VECTORS {
        let at = index * L::WIDTH;
        let sum = cpu.add(cpu.load(raw(&a.0), at), cpu.load(raw(&b.0), at));
        cpu.store(raw_mut(&mut out.0), at, cpu.lift(cpu.sub(sum, cpu.splat(Q_I16))));
    }
    out
}

#[inline(always)]
pub(super) fn sub<L: Lanes>(cpu: L, a: &Coefficients, b: &Coefficients) -> Coefficients {
    let mut out = Coefficients::ZERO;
    for index in 0..L::VECTORS {
        let at = index * L::WIDTH;
        let difference = cpu.sub(cpu.load(raw(&a.0), at), cpu.load(raw(&b.0), at));
        cpu.store(raw_mut(&mut out.0), at, cpu.lift(difference));
    }
    out
}

#[inline(always)]
pub(super) fn scale<L: Lanes>(cpu: L, a: &Coefficients, c: Fq) -> Coefficients {
    let c = [Twiddle::new(c).splat(cpu); 4];
    let mut out = Coefficients::ZERO;
    for group in 0..L::VECTORS >> 2 {
        let at = 4 * L::WIDTH * group;
        let product = cpu.mul_factors(cpu.load_four(raw(&a.0), at), c);
        cpu.store_four(raw_mut(&mut out.0), at, four!(i => cpu.lift(product[i])));
    }
    out
}
