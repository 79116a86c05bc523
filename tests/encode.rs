//! Encoding and compression at every width, on every back end.

mod common;

use common::oracle::{self, Plain, Q};
use common::{elements, on_each_backend, plain, poly, random_below, rng};
use mlkem_core::{Error, Fq, Poly, encode};
use std::array::from_fn;

/// Polynomials that together hold every value under `bound`.
fn covering(bound: i64) -> impl Iterator<Item = Plain> {
    (0..bound).step_by(256).map(move |start| from_fn(|i| (start + i as i64) % bound))
}

#[test]
fn every_value_compresses_as_the_exact_fraction_does() {
    on_each_backend(|_| {
        for d in 1..=11 {
            for f in covering(Q) {
                let expected = f.map(|x| oracle::compress(d, x));
                assert_eq!(plain(&encode::compress(d, &elements(&f)).unwrap()), expected);
                let mut bytes = vec![0xaa; 32 * d];
                encode::compress_encode(d, &poly(&f), &mut bytes).unwrap();
                assert_eq!(bytes, oracle::pack(d, &expected));
            }
            for f in covering(1 << d) {
                let expected = f.map(|y| oracle::decompress(d, y));
                assert_eq!(plain(&encode::decompress(d, &elements(&f)).unwrap()), expected);
                let decoded = encode::decode_decompress(d, &oracle::pack(d, &f)).unwrap();
                assert_eq!(plain(decoded.coefficients()), expected);
            }
        }
    });
}

#[test]
fn every_width_packs_bit_for_bit() {
    on_each_backend(|_| {
        for d in 1..=12 {
            let bound = Q.min(1 << d);
            let random = (0..20).map(|seed| random_below(bound, &mut rng(seed)));
            for f in covering(bound).chain(random).chain([[bound - 1; 256]]) {
                let mut bytes = vec![0xaa; 32 * d];
                encode::byte_encode(d, &elements(&f), &mut bytes).unwrap();
                assert_eq!(bytes, oracle::pack(d, &f));
                assert_eq!(plain(&encode::byte_decode(d, &bytes).unwrap()), f);
                assert_eq!(plain(&encode::byte_decode_strict(d, &bytes).unwrap()), f);
            }
        }
    });
}

#[test]
fn decoding_reduces_where_strict_decoding_refuses() {
    on_each_backend(|_| {
        for value in Q..4096 {
            let f: Plain = from_fn(|i| if i == value as usize % 256 { value } else { Q - 1 });
            let bytes = oracle::pack(12, &f);
            assert_eq!(plain(&encode::byte_decode(12, &bytes).unwrap()), f.map(|x| x % Q));
            assert_eq!(encode::byte_decode_strict(12, &bytes), Err(Error::UnreducedCoefficient));
        }
    });
}

#[test]
fn bad_widths_and_lengths_are_errors() {
    let f = [Fq::ZERO; 256];
    for d in (0..20).chain([usize::MAX]) {
        assert_eq!(encode::compress(d, &f).is_ok(), (1..=11).contains(&d));
        assert_eq!(encode::decompress(d, &f).is_ok(), (1..=11).contains(&d));
        for length in 0..450 {
            let mut bytes = vec![0; length];
            let fits = |max| (1..=max).contains(&d) && length == 32 * d;
            assert_eq!(encode::byte_encode(d, &f, &mut bytes).is_ok(), fits(12));
            assert_eq!(encode::byte_decode(d, &bytes).is_ok(), fits(12));
            assert_eq!(encode::byte_decode_strict(d, &bytes).is_ok(), fits(12));
            assert_eq!(encode::compress_encode(d, &Poly::ZERO, &mut bytes).is_ok(), fits(11));
            assert_eq!(encode::decode_decompress(d, &bytes).is_ok(), fits(11));
        }
    }
    assert_eq!(
        encode::compress(12, &f).unwrap_err().to_string(),
        "d is 12, but must be from 1 to 11"
    );
}

#[test]
fn values_too_wide_are_errors_that_write_nothing() {
    for d in 1..=11 {
        let mut f = [Fq::ZERO; 256];
        f[23 * d] = Fq::new(1 << d);
        let mut bytes = vec![0xaa; 32 * d];
        assert!(matches!(encode::byte_encode(d, &f, &mut bytes), Err(Error::ValueTooWide { .. })));
        assert_eq!(bytes, vec![0xaa; 32 * d]);
        assert!(matches!(encode::decompress(d, &f), Err(Error::ValueTooWide { .. })));
    }
}
