//! Inputs that drive the kernels' lazy values as high as a search can find.
//!
//! A model of each kernel's unreduced value steers the search. The expected results come from the
//! oracle alone, and the portable back end asserts that no lane overflows.

mod common;

use common::oracle::{self, Plain, Q};
use common::{ntt_poly, on_each_backend, plain, poly, rng};
use mlkem_core::field::montgomery_reduce;
use mlkem_core::{NttMatrix, NttVector, ntt::ZETAS};
use rand_core::Rng;
use std::array::from_fn;

/// a · c as a kernel leaves it.
fn lazy_product(a: i64, c: i64) -> i64 {
    let scaled = ((c << 16) + 1664) % Q - 1664;
    montgomery_reduce((a * scaled) as i32).into()
}

/// The forward NTT's output on the even coefficients, before its one reduction.
fn lazy_forward(mut f: [i64; 128]) -> [i64; 128] {
    for len in [64, 32, 16, 8, 4, 2, 1] {
        for j in (0..128).filter(|j| j & len == 0) {
            let t = lazy_product(f[j + len], ZETAS[(128 + j) / (2 * len)].into());
            (f[j], f[j + len]) = (f[j] + t, f[j] - t);
        }
    }
    f
}

/// The inverse NTT's values, likewise. Its third level scales by 128⁻¹ = 3303.
fn lazy_inverse(mut f: [i64; 128]) -> [i64; 128] {
    for len in [1, 2, 4, 8, 16, 32, 64] {
        for j in (0..128).filter(|j| j & len == 0) {
            let zeta = i64::from(ZETAS[128 / len - 1 - j / (2 * len)]);
            let (sum, difference) = (f[j] + f[j + len], f[j + len] - f[j]);
            (f[j], f[j + len]) = match len {
                4 => (lazy_product(sum, 3303), lazy_product(difference, zeta * 3303)),
                _ => (sum, lazy_product(difference, zeta)),
            };
        }
    }
    f
}

/// Hill-climbs `score`. Returns the input, on both the even and the odd places, and its score.
fn climb(score: impl Fn([i64; 128]) -> i64) -> (Plain, i64) {
    let mut rng = rng(1);
    let mut best = [Q - 1; 128];
    let mut record = score(best);
    for _ in 0..20_000 {
        let mut candidate = best;
        candidate[rng.next_u32() as usize % 128] = i64::from(rng.next_u32()) % Q;
        let reached = score(candidate);
        if reached > record {
            (best, record) = (candidate, reached);
        }
    }
    (from_fn(|i| best[i / 2]), record)
}

#[test]
fn forward_transform_and_ring_product() {
    let found =
        [(0, 1), (0, -1), (1, 1), (1, -1)].map(|(at, sign)| climb(|f| sign * lazy_forward(f)[at]));
    assert!(found[0].1 > 44 * Q / 10, "the search reached only {}", found[0].1);
    // Transforms of the largest reduced size, to multiply by.
    let partners = [1664, 1665, Q - 1].map(|c| from_fn(|i| if i < 2 { c } else { 0 }));
    on_each_backend(|_| {
        for (f, _) in &found {
            assert_eq!(plain(poly(f).ntt().coefficients()), oracle::ntt(f));
            for g in partners.iter().chain(found.iter().map(|(g, _)| g)) {
                assert_eq!(plain((poly(f) * poly(g)).coefficients()), oracle::schoolbook(f, g));
            }
        }
    });
}

#[test]
fn inverse_transform() {
    let found =
        [(0, 1), (0, -1), (4, 1), (7, -1)].map(|(at, sign)| climb(|f| sign * lazy_inverse(f)[at]));
    assert!(found[0].1 > 8 * Q, "the search reached only {}", found[0].1);
    on_each_backend(|_| {
        for (f_hat, _) in &found {
            let f = plain(ntt_poly(f_hat).inverse_ntt().coefficients());
            assert!(f.iter().all(|c| (0..Q).contains(c)));
            assert_eq!(oracle::ntt(&f), *f_hat);
        }
        // A constant input makes all sixteen scaled sums equal, whatever value they take.
        for c in 0..Q {
            let expected: Plain = from_fn(|i| if i < 2 { c } else { 0 });
            assert_eq!(plain(ntt_poly(&[c; 256]).inverse_ntt().coefficients()), expected);
        }
    });
}

#[test]
fn dot_product() {
    // With a at its largest, every b in turn takes both sums to both ends of their range.
    let a = [Q - 1; 256];
    let unit = oracle::dot(&[a; 4], &[[1; 256]; 4]);
    let row = NttVector::from([ntt_poly(&a); 4]);
    on_each_backend(|_| {
        for c in 0..Q {
            let b = NttVector::from([ntt_poly(&[c; 256]); 4]);
            let expected = unit.map(|x| x * c % Q);
            assert_eq!(plain(row.dot(&b).coefficients()), expected);
            assert_eq!(plain((NttMatrix::from([row]) * b)[0].coefficients()), expected);
        }
    });
}
