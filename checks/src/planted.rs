//! Leaks of the kinds that Kyber implementations have had. A checker must find those it claims to.

use crate::{Operation, Secret, keep};
use core::hint::black_box;

pub const BRANCH: Operation = ("planted branch", branch);
pub const SHORT_COMPARISON: Operation = ("planted short comparison", short_comparison);
pub const INDEX: Operation = ("planted index", index);
pub const DIVISION: Operation = ("planted division", division);

#[inline(never)]
fn branch(secret: &Secret) {
    if secret[0] & 1 == 1 {
        keep([1665u16; 16]);
    }
}

#[inline(never)]
fn short_comparison(secret: &Secret) {
    keep(secret[..32].iter().all(|&byte| black_box(byte) == 0));
}

#[inline(never)]
fn index(secret: &Secret) {
    static TABLE: [u8; 256] = [1; 256];
    keep(black_box(&TABLE)[usize::from(secret[0])]);
}

#[inline(never)]
fn division(secret: &Secret) {
    keep(u32::from(secret[0]) * 2000 / black_box(3329));
}
