//! The layers under K-PKE.

use crate::{Secret, Source, keep, part};
use mlkem_core::subtle::{Choice, ConditionallySelectable, ConstantTimeEq};
use mlkem_core::zeroize::Zeroize;
use mlkem_core::{
    Fq, NttMatrix, NttPoly, NttVector, Poly, Vector, encode, field, hash, ntt, sample,
};

fn word(secret: &Secret, at: usize) -> u16 {
    u16::from_le_bytes(*part(secret, at))
}

fn polys(secret: &Secret) -> [Poly; 2] {
    [0, 384].map(|at| encode::byte_decode(12, part::<384>(secret, at)).unwrap().into())
}

fn choice(secret: &Secret) -> Choice {
    Choice::from(secret[1000] & 1)
}

pub fn field(secret: &Secret) {
    for at in (0..32).map(|n| 8 * n) {
        let (x, y) = (word(secret, at), word(secret, at + 2));
        let (a, b) = (Fq::new(x), Fq::from_signed(y as i16));
        keep((a + b, a - b, a * b, -a, a.centered(), a.value(), [a, b].into_iter().sum::<Fq>()));
        keep((a.ct_eq(&b), Fq::conditional_select(&a, &b, Choice::from(secret[at] & 1))));
        keep(field::montgomery_reduce(i32::from_le_bytes(*part(secret, at + 4)) >> 5));
        keep(field::barrett_reduce(x as i16));
    }
    let (a, b) = (Fq::new(word(secret, 0)), Fq::new(word(secret, 2)));
    keep((a.pow(u32::from_le_bytes(*part(secret, 4))), a.inverse()));
    keep(ntt::base_case_multiply([a, b], [b, a], a));
}

pub fn transforms(secret: &Secret) {
    let [mut a, b] = polys(secret);
    ntt::forward(a.coefficients_mut());
    ntt::inverse(a.coefficients_mut());
    keep((a, b.ntt().inverse_ntt()));
}

pub fn ring(secret: &Secret) {
    let ([mut a, b], scalar) = (polys(secret), Fq::new(word(secret, 900)));
    keep((&a + &b, &a - &b, -&a, &a * &b, &a * scalar));
    keep(NttPoly::from(*a.coefficients()) * NttPoly::from(*b.coefficients()));
    keep((a.centered(), a.infinity_norm()));
    a.zeroize();
}

pub fn selection(secret: &Secret) {
    let [a, b] = polys(secret);
    let chosen = Poly::conditional_select(&a, &b, choice(secret));
    keep((chosen.ct_eq(&a), chosen == b));
    let vectors = [a, b].map(|f| Vector::from([f]));
    keep(Vector::conditional_select(&vectors[0], &vectors[1], choice(secret)).ct_eq(&vectors[0]));
    let matrices = [a, b].map(|f| NttMatrix::from([[NttPoly::from(*f.coefficients())]]));
    keep(
        NttMatrix::conditional_select(&matrices[0], &matrices[1], choice(secret))
            .ct_eq(&matrices[0]),
    );
}

/// Message decoding, conditional subtraction and compression, in few steps.
pub fn masks(secret: &Secret) {
    let mu = encode::decode_decompress(1, &secret[..32]).unwrap();
    let w = Poly::from(encode::byte_decode(12, &secret[..384]).unwrap()) + mu;
    keep((
        encode::compress(1, w.coefficients()).unwrap(),
        encode::compress(10, w.coefficients()).unwrap(),
    ));
}

pub fn module(secret: &Secret) {
    let (v, scalar) = (Vector::from(polys(secret)), Fq::new(word(secret, 900)));
    let v_hat = v.ntt();
    let (long, matrix) = (NttVector::<5>::from_fn(|i| v_hat[i & 1]), NttMatrix::from([v_hat; 2]));
    keep((v.dot(&v), &v + &v, &v - &Vector::ZERO, &v * scalar, &v * &v[0], v.infinity_norm()));
    keep((
        long.dot(&long),
        &matrix * &v_hat,
        matrix.transpose_mul(&v_hat),
        &matrix + &matrix,
        &matrix * scalar,
    ));
}

pub fn encoding(secret: &Secret) {
    let ([f, _], mut bytes) = (polys(secret), [0; 384]);
    encode::byte_encode(12, f.coefficients(), &mut bytes).unwrap();
    keep(encode::byte_decode_strict(12, &bytes).unwrap());
    for d in 1..=11 {
        let compressed = encode::compress(d, f.coefficients()).unwrap();
        keep(encode::decompress(d, &compressed).unwrap());
        encode::byte_encode(d, &compressed, &mut bytes[..32 * d]).unwrap();
        keep(encode::byte_decode(d, &bytes[..32 * d]).unwrap());
        encode::compress_encode(d, &f, &mut bytes[..32 * d]).unwrap();
        keep(encode::decode_decompress(d, &bytes[..32 * d]).unwrap());
    }
}

pub fn noise(secret: &Secret) {
    for eta in 1..=8 {
        keep(sample::sample_poly_cbd(eta, &secret[..64 * eta]).unwrap());
    }
    keep(sample::random_noise(3, &mut Source(secret)).unwrap());
    keep(sample::noise(2, part(secret, 0), 0).unwrap());
    keep(sample::noise_vector::<2>(3, part(secret, 0), 1).unwrap());
}

pub fn hashes(secret: &Secret) {
    keep((
        hash::g(&[&secret[..33]]),
        hash::h(&[&secret[..7], &secret[..130]]),
        hash::j(&[&secret[..64]]),
    ));
}
