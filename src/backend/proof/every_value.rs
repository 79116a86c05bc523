//! Whole kernels as they are compiled, known widths and all, on every value in every place.

use super::contracts::Q;
use super::standard;
use crate::backend::dispatch::{self, on_each_backend};
use crate::field::Fq;
use std::vec;
use std::vec::Vec;

/// Polynomials that between them have each value under `count` in each place.
fn rotations(count: i64) -> impl Iterator<Item = [i64; 256]> {
    (0..count).map(move |first| core::array::from_fn(|place| (first + 13 * place as i64) % count))
}

fn elements(values: [i64; 256]) -> [Fq; 256] {
    values.map(|value| Fq::new(value.rem_euclid(Q) as u16))
}

/// Fails unless `kernel` writes `expected` mod q, on every back end.
fn assert_writes(what: &str, expected: [i64; 256], kernel: impl Fn(&mut [Fq; 256])) {
    let expected = expected.map(|value| value.rem_euclid(Q) as u16);
    on_each_backend(|backend| {
        let mut out = [Fq::ONE; 256];
        kernel(&mut out);
        assert_eq!(out.map(Fq::value), expected, "wrong result: {what} on {backend}");
    });
}

#[test]
fn compression() {
    for d in 1..=11 {
        let table: Vec<i64> = (0..Q).map(|x| standard::compress(d, x)).collect();
        for x in rotations(Q) {
            let (f, y) = (elements(x), x.map(|x| table[x as usize]));
            assert_writes("compress", y, |out| dispatch::compress(d, &f, out));
            let (expected, mut bytes) = (standard::byte_encode(d, y), vec![0; 32 * d]);
            on_each_backend(|backend| {
                bytes.fill(0x5a);
                dispatch::compress_encode(d, &f, &mut bytes);
                assert_eq!(bytes, expected, "wrong result: compress_encode on {backend}");
            });
        }
    }
}

#[test]
fn decompression() {
    for (d, y) in (1..=11).flat_map(|d| rotations(1 << d).map(move |y| (d, y))) {
        let (f, bytes, x) =
            (elements(y), standard::byte_encode(d, y), y.map(|y| standard::decompress(d, y)));
        assert_writes("decompress", x, |out| dispatch::decompress(d, &f, out));
        assert_writes("decode_decompress", x, |out| dispatch::decode_decompress(d, &bytes, out));
    }
}

#[test]
fn encoding_and_decoding() {
    for (d, values) in (1..=12).flat_map(|d| rotations(1 << d).map(move |values| (d, values))) {
        let bytes = standard::byte_encode(d, values);
        let unreduced = values.iter().filter(|&&value| value >= Q).count();
        let reduced = standard::byte_encode(d, values.map(|value| value % Q));
        assert_writes("decode", values, |out| {
            assert_eq!(usize::from(dispatch::decode(d, &bytes, out)), unreduced);
            let mut again = vec![0x5a; 32 * d];
            dispatch::encode(d, out, &mut again);
            assert_eq!(again, reduced, "wrong result: encode");
        });
    }
}

/// Up to η = 6. The ties try the wider ones in every lane.
#[test]
fn noise() {
    for (eta, bits) in
        (1..=6).flat_map(|eta| rotations(1 << (2 * eta)).map(move |bits| (eta, bits)))
    {
        let (bytes, e) =
            (standard::byte_encode(2 * eta, bits), bits.map(|bits| standard::binomial(eta, bits)));
        assert_writes("binomial", e, |out| dispatch::binomial(&bytes, out));
    }
}

/// Every scalar with every coefficient, in some place.
#[test]
fn scalar_multiples() {
    for first in (0..Q).step_by(256) {
        let x: [i64; 256] = core::array::from_fn(|place| first + place as i64);
        let f = elements(x);
        for c in 0..Q {
            assert_writes("scale", x.map(|x| x * c), |out| {
                dispatch::scale(&f, Fq::new(c as u16), out)
            });
        }
    }
}

/// Every pattern of refusals among eight candidates, at every fill of the polynomial.
#[test]
fn rejection() {
    for (filled, turn) in (0..=256).flat_map(|filled| (0..14).map(move |turn| (filled, turn))) {
        let candidate = |n: usize| match (filled + 19 * (n / 8 + turn)) >> (n % 8) & 1 {
            0 => Q - 1 - 29 * n as i64,
            _ => Q + (turn * n % 767) as i64,
        };
        let block = standard::byte_encode(12, (0..112).map(candidate));
        let kept = (0..112).map(candidate).filter(|&value| value < Q);
        let expected: Vec<i64> = core::iter::repeat_n(1, filled).chain(kept).take(256).collect();
        on_each_backend(|backend| {
            let mut f = [Fq::ONE; 256];
            let count = dispatch::rejection(block.first_chunk().unwrap(), &mut f, filled);
            let found: Vec<i64> = f[..count].iter().map(|c| c.value().into()).collect();
            assert_eq!(found, expected, "wrong result: rejection on {backend}");
        });
    }
}

/// Every value as the largest, in some place; and every place as the largest.
#[test]
fn the_norm() {
    for x in 0..Q {
        let size = x.min(Q - x);
        let lesser = |place: i64| (size - 1).max(0) * (place % 3 - 1);
        let f =
            elements(core::array::from_fn(
                |i| if i as i64 == x % 256 { x } else { lesser(i as i64) },
            ));
        on_each_backend(|backend| {
            let norms = [0, 800].map(|at_least| i64::from(dispatch::infinity_norm(&f, at_least)));
            assert_eq!(norms, [size, size.max(800)], "wrong result: the norm on {backend}");
        });
    }
}
