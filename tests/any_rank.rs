//! Arithmetic under a bare `P: ParameterSet`, and whole vectors as bytes.

mod common;

use common::oracle::{self, Q};
use common::{bytes, on_each_backend, plain, poly, random, rng};
use mlkem_core::kem::{DecapsulationKey, MlKem512, MlKem768, MlKem1024};
use mlkem_core::prelude::*;
use mlkem_core::{Error, encode, hash, sample};

mlkem_core::parameter_set! { struct Tall { k: 5, eta1: 1, eta2: 3, du: 11, dv: 6 } }

/// K-PKE, from the prelude alone, against the library's key and ciphertext.
fn k_pke<P: ParameterSet>() -> Result<(), Error> {
    let (seed, m): ([u8; 64], [u8; 32]) = (bytes(&mut rng(1)), bytes(&mut rng(2)));
    let dk = DecapsulationKey::<P>::from_seed(&seed);
    let (ek, s_hat) = (dk.encapsulation_key(), dk.decryption_key().s_hat());
    let (c, _) = ek.encapsulate_deterministic(&m);

    let (rho, sigma) = hash::g(&[&seed[..32], &[P::K as u8]]);
    let (a_hat, e) = (P::NttMatrix::expand(&rho), P::Vector::noise(P::ETA1, &sigma, P::K as u8)?);
    assert_eq!(P::Vector::noise(P::ETA1, &sigma, 0)?.ntt(), *s_hat);
    assert_eq!(a_hat * *s_hat + e.ntt(), *ek.t_hat());
    let norm = (*ek.t_hat() - *ek.encryption_key().a_hat() * *s_hat).inverse_ntt().infinity_norm();
    assert_eq!(norm, P::ETA1 as u16);

    let mut encoded = vec![0; 384 * P::K];
    ek.t_hat().write_bytes(&mut encoded)?;
    assert_eq!(encoded, ek.as_ref()[..384 * P::K]);
    assert_eq!(P::NttVector::from_bytes(&encoded)?, *ek.t_hat());

    let r = hash::g(&[&m, ek.hash()]).1;
    let y_hat = P::Vector::noise(P::ETA1, &r, 0)?.ntt();
    assert_eq!(a_hat.transpose() * y_hat, a_hat.transpose_mul(&y_hat));
    let u = a_hat.transpose_mul(&y_hat).inverse_ntt() + P::Vector::noise(P::ETA2, &r, P::K as u8)?;
    let mut c1 = vec![0; 32 * P::DU * P::K];
    u.write_compressed(P::DU, &mut c1)?;
    assert_eq!(c1, c.as_ref()[..c1.len()]);
    assert_eq!(P::Vector::from_compressed(P::DU, &c1)?, c.u());

    let w = c.v() - s_hat.dot(&c.u().ntt()).inverse_ntt();
    assert_eq!(w, c.v() - s_hat.inverse_ntt().dot(&c.u()));
    let mut decrypted = [0; 32];
    encode::compress_encode(1, &w, &mut decrypted)?;
    assert_eq!(decrypted, m);

    let identity =
        P::NttMatrix::from_fn(|i, j| Poly::from_fn(|n| Fq::new((n == 0 && i == j).into())).ntt());
    assert_eq!(a_hat * identity * Fq::new(2), a_hat + a_hat);
    assert_eq!((-u * w).ntt(), P::NttVector::from_fn(|i| -u[i].ntt()) * w.ntt());
    assert_eq!(P::Vector::from_fn(|i| u[i]), u);
    assert_eq!(P::NttMatrix::default() * y_hat, P::NttVector::from_fn(|_| NttPoly::ZERO));
    Ok(())
}

#[test]
fn generic_code_needs_no_further_bound() {
    on_each_backend(|_| {
        for set in [k_pke::<MlKem512>, k_pke::<MlKem768>, k_pke::<MlKem1024>, k_pke::<Tall>] {
            set().unwrap();
        }
    });
}

#[test]
fn vectors_encode_as_the_oracle_does() {
    let values = [1, 2].map(|seed| random(&mut rng(seed)));
    let v = Vector::from(values.each_ref().map(poly));
    let mut encoded = [0; 768];
    v.write_bytes(&mut encoded).unwrap();
    assert_eq!(encoded[..], oracle::pack(12, values.as_flattened()));
    assert_eq!(Vector::from_bytes(&encoded), Ok(v));
    for d in 1..=11 {
        let compressed: Vec<i64> =
            values.as_flattened().iter().map(|&x| oracle::compress(d, x)).collect();
        v.write_compressed(d, &mut encoded[..64 * d]).unwrap();
        assert_eq!(encoded[..64 * d], oracle::pack(d, &compressed));
        let rounded = Vector::<2>::from_compressed(d, &encoded[..64 * d]).unwrap();
        let found = rounded.iter().flat_map(|f| plain(f.coefficients()));
        assert!(found.eq(compressed.iter().map(|&y| oracle::decompress(d, y))));
    }
}

#[test]
fn bad_lengths_widths_and_values_are_refused() {
    let (v, mut buffer) = (Vector::<2>::ZERO, [0xff; 1200]);
    for length in (0..1200).filter(|length| ![640, 768].contains(length)) {
        let bytes = &mut buffer[..length];
        for (result, size) in [
            (v.write_bytes(bytes), 768),
            (v.ntt().write_bytes(bytes), 768),
            (Vector::<2>::from_bytes(bytes).map(drop), 768),
            (NttVector::<2>::from_bytes(bytes).map(drop), 768),
            (v.write_compressed(10, bytes), 640),
            (Vector::<2>::from_compressed(10, bytes).map(drop), 640),
        ] {
            assert!(
                matches!(result, Err(Error::Length { expected, found, .. }) if (expected, found) == (size, length))
            );
        }
    }
    for d in [0, 12, usize::MAX] {
        assert!(matches!(v.write_compressed(d, &mut buffer), Err(Error::Parameter { .. })));
        assert!(matches!(Vector::<2>::from_compressed(d, &buffer), Err(Error::Parameter { .. })));
    }
    assert_eq!(buffer, [0xff; 1200]);
    for place in 0..512 {
        let values: Vec<i64> = (0..512).map(|n| Q - i64::from(n != place)).collect();
        assert_eq!(
            NttVector::<2>::from_bytes(&oracle::pack(12, &values)),
            Err(Error::UnreducedCoefficient)
        );
    }
    // A count of the unreduced values would come round to zero here.
    let long = std::thread::Builder::new()
        .stack_size(8 << 20)
        .spawn(|| NttVector::<256>::from_bytes(&vec![0xff; 384 * 256]).is_err());
    assert!(long.unwrap().join().unwrap());
}

#[test]
fn one_coefficient_compresses_as_the_oracle_does() {
    for (d, x) in (1..=11).flat_map(|d| (0..Q).map(move |x| (d, x))) {
        let element = Fq::new(x as u16);
        let value = |result: Result<Fq, Error>| result.map(|y| i64::from(y.value()));
        assert_eq!(value(encode::compress_coefficient(d, element)), Ok(oracle::compress(d, x)));
        match value(encode::decompress_coefficient(d, element)) {
            Ok(found) => assert_eq!((found, x >> d), (oracle::decompress(d, x), 0)),
            Err(error) => assert!(matches!(error, Error::ValueTooWide { .. }) && x >> d > 0),
        }
    }
    for d in [0, 12] {
        assert!(encode::compress_coefficient(d, Fq::ONE).is_err());
        assert!(encode::decompress_coefficient(d, Fq::ZERO).is_err());
    }
}

#[test]
fn indexing_and_the_products_with_a_polynomial_and_of_matrices() {
    let mut rng = rng(3);
    let (a, b) = (random(&mut rng), random(&mut rng));
    let mut f = poly(&a);
    assert!((0..256).all(|i| i64::from(f[i].value()) == a[i]));
    assert_eq!(
        plain((f * Vector::from([poly(&b); 2]))[1].coefficients()),
        oracle::schoolbook(&a, &b)
    );
    assert_eq!(
        (f.ntt() * Vector::from([poly(&b)]).ntt()).inverse_ntt()[0],
        poly(&oracle::schoolbook(&a, &b))
    );
    f[255] += Fq::ONE;
    assert_eq!(i64::from(f.coefficients()[255].value()), (a[255] + 1) % Q);

    let (left, right) =
        (sample::expand_matrix::<2, 5>(&[1; 32]), sample::expand_matrix::<5, 3>(&[2; 32]));
    let product = &left * &right;
    for (i, j) in (0..2).flat_map(|i| (0..3).map(move |j| (i, j))) {
        let term =
            |n: usize| [left[i][n], right[n][j]].map(|f| plain(f.inverse_ntt().coefficients()));
        let expected: Poly = (0..5).map(term).map(|[a, b]| poly(&oracle::schoolbook(&a, &b))).sum();
        assert_eq!(product[i][j].inverse_ntt(), expected);
    }
}
