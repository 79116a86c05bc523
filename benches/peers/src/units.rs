//! The time of one Keccak permutation and of one multiply, from which the floors follow.

use crate::race::{Contender, Floor, Race};
use mlkem_core::hash;
use std::hint::black_box;

const BLOCKS: usize = 64;
const MULTIPLIES: usize = 4096;

/// In nanoseconds.
#[derive(Clone, Copy)]
pub struct Units {
    pub permutation: f64,
    pub multiply: f64,
}

impl Units {
    pub fn of(&self, floor: Floor) -> f64 {
        match floor {
            Floor::Permutations(count) => f64::from(count) * self.permutation,
            Floor::Multiplies(count) => f64::from(count) * self.multiply,
        }
    }
}

#[target_feature(enable = "avx512bw")]
fn multiplies() {
    for _ in 0..MULTIPLIES / 64 {
        // SAFETY: it writes one register, which is declared.
        unsafe { std::arch::asm!(".rept 64", "vpmulhw zmm0, zmm1, zmm2", ".endr", out("zmm0") _) };
    }
}

/// None without AVX-512, for which the counts are made.
pub fn measure() -> Option<Units> {
    mlkem_core::backend::select(mlkem_core::backend::Backend::Avx512).ok()?;
    // A long hash does little but permute, and it permutes all four lanes.
    let message = [1; 136 * BLOCKS - 1];
    let contenders = vec![
        Contender::new("hash", 1, move |_| _ = black_box(hash::h(&[black_box(&message)]))),
        // SAFETY: the AVX-512 back end is available, and it needs this feature too.
        Contender::new("multiply", 1, |_| unsafe { multiplies() }),
    ];
    let times = Race::new("units", contenders).run();
    Some(Units { permutation: times[0] / BLOCKS as f64, multiply: times[1] / MULTIPLIES as f64 })
}
