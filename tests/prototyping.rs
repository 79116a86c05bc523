//! Custom parameter sets, and the parts of keys and ciphertexts.

mod common;

use common::oracle::{self, Plain};
use common::{bytes, on_each_backend, plain, rng, shake};
use mlkem_core::kem::{Ciphertext, DecapsulationKey, EncapsulationKey, MlKem768, ParameterSet};
use mlkem_core::{parameter_set, pke};
use sha3::{Digest, Sha3_256, Sha3_512};
use shake::Shake256;

parameter_set! { struct Smallest { k: 1, eta1: 1, eta2: 1, du: 11, dv: 11 } }
parameter_set! { struct Compact { k: 3, eta1: 2, eta2: 2, du: 9, dv: 3 } }
parameter_set! { struct Set { k: 5, eta1: 4, eta2: 7, du: 7, dv: 6 } }
parameter_set! { struct Noisiest { k: 8, eta1: 8, eta2: 8, du: 1, dv: 1 } }
parameter_set! { struct Tall { k: 2 * 4, eta1: 1, eta2: 5, du: 11, dv: 2, name: "tall", } }

/// As `custom_sets` in `vectors/generate.py` writes it.
fn digest_line<P: ParameterSet>() -> String {
    let stream =
        |label: &str, length| shake::<Shake256>(&[b"mlkem-core ", label.as_bytes()], length);
    let mut digest = Sha3_256::new();
    for n in 0..4 {
        let seed = stream(&format!("custom {n}"), 96);
        let dk = DecapsulationKey::<P>::from_seed(seed.first_chunk().unwrap());
        let ek = EncapsulationKey::<P>::from_bytes(dk.encapsulation_key().as_ref()).unwrap();
        let (c, k) = ek.encapsulate_deterministic(seed.last_chunk().unwrap());
        let invalid = Ciphertext::from_bytes(&stream("invalid", P::CIPHERTEXT_SIZE)).unwrap();
        let imported = DecapsulationKey::from_expanded(&dk.to_expanded()[..]).unwrap();
        let (received, rejected) = (imported.decapsulate(&c), dk.decapsulate(&invalid));
        digest.update(
            [
                ek.as_ref(),
                &dk.to_expanded()[..],
                c.as_ref(),
                k.as_ref(),
                received.as_ref(),
                rejected.as_ref(),
            ]
            .concat(),
        );
    }
    format!("{} for {:?}", hex::encode(digest.finalize()), (P::K, P::ETA1, P::ETA2, P::DU, P::DV))
}

#[test]
fn custom_sets_match_kyber_py() {
    let expected: Vec<&str> = include_str!("../vectors/custom-sets.sha3").lines().collect();
    on_each_backend(|_| {
        let sets = [
            digest_line::<Smallest>,
            digest_line::<Compact>,
            digest_line::<Set>,
            digest_line::<Noisiest>,
            digest_line::<Tall>,
        ];
        assert_eq!(sets.map(|line| line()), expected[..]);
    });
    assert_eq!((Compact::NAME, Tall::NAME), ("Compact", "tall"));
}

#[test]
fn a_public_seed_takes_the_place_of_g() {
    let seed: [u8; 64] = bytes(&mut rng(1));
    let rho_sigma = Sha3_512::digest([&seed[..32], &[3]].concat());
    let secret = [&rho_sigma[32..], &seed[32..]].concat();
    let dk = DecapsulationKey::<MlKem768>::with_public_seed(
        rho_sigma.first_chunk().unwrap(),
        secret.first_chunk().unwrap(),
    );
    assert_eq!(dk.to_expanded(), DecapsulationKey::<MlKem768>::from_seed(&seed).to_expanded());
    assert_eq!(dk.seed(), None);
}

#[test]
fn parts_are_what_the_bytes_encode() {
    let dk = DecapsulationKey::<MlKem768>::generate(&mut rng(2));
    let ek = dk.encapsulation_key();
    let t_hat: Vec<i64> = ek.t_hat().iter().flat_map(|f| plain(f.coefficients())).collect();
    assert_eq!([&oracle::pack(12, &t_hat)[..], ek.rho()].concat(), ek.as_ref());
    assert_eq!(ek.hash()[..], Sha3_256::digest(ek)[..]);

    let (c, k) = ek.encapsulate_deterministic(&[3; 32]);
    assert_eq!(
        EncapsulationKey::from_parts(ek.t_hat(), ek.rho()).encapsulate_deterministic(&[3; 32]),
        (c.clone(), k)
    );
    let decoded = |d, bytes| {
        oracle::unpack(d, bytes).into_iter().map(|y| oracle::decompress(d, y)).collect::<Vec<i64>>()
    };
    assert_eq!(
        c.u().iter().flat_map(|f| plain(f.coefficients())).collect::<Vec<i64>>(),
        decoded(10, &c.as_ref()[..960])
    );
    assert_eq!(plain(c.v().coefficients())[..], decoded(4, &c.as_ref()[960..]));
}

#[test]
fn the_noise_is_what_decryption_rounds_away() {
    let (ek, dk) = pke::generate::<Compact>(&[1; 32]);
    let m: [u8; 32] = bytes(&mut rng(3));
    let c = ek.encrypt(&m, &[2; 32]);
    let mu: Plain = std::array::from_fn(|i| 1665 * i64::from(m[i / 8] >> (i % 8) & 1));
    let mut expected = oracle::sub(&plain(c.v().coefficients()), &mu);
    for (s, u) in dk.s_hat().inverse_ntt().iter().zip(c.u().iter()) {
        expected = oracle::sub(
            &expected,
            &oracle::schoolbook(&plain(s.coefficients()), &plain(u.coefficients())),
        );
    }
    assert_eq!(plain(dk.noise(&c, &m).coefficients()), expected);
    assert_eq!(dk.decrypt(&c), m);
}
