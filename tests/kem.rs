//! ML-KEM: rejection, input checks, and agreement with the `ml-kem` crate.

mod common;

use common::{Playback, bytes, on_each_backend, rng, shake};
use mlkem_core::kem::{Ciphertext, DecapsulationKey, EncapsulationKey, ParameterSet, SharedSecret};
use mlkem_core::{Error, backend, pke};
use shake::Shake256;

fn with_coefficient(bytes: &[u8], n: usize, value: u16) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    let (at, shift) = (3 * n / 2, 4 * (n % 2));
    let word = u16::from_le_bytes([bytes[at], bytes[at + 1]]) & !(0xfff << shift) | value << shift;
    bytes[at..at + 2].copy_from_slice(&word.to_le_bytes());
    bytes
}

fn every_flipped_bit_is_rejected<P: ParameterSet>() {
    let seed: [u8; 64] = bytes(&mut rng(1));
    let dk = DecapsulationKey::<P>::from_seed(&seed);
    let (ciphertext, sent) = dk.encapsulation_key().encapsulate(&mut rng(2));
    on_each_backend(|_| {
        assert_eq!(dk.decapsulate(&ciphertext).as_bytes(), sent.as_bytes());
        for bit in 0..8 * P::CIPHERTEXT_SIZE {
            let mut c = ciphertext.as_ref().to_vec();
            c[bit / 8] ^= 1 << (bit % 8);
            let found = dk.decapsulate(&Ciphertext::from_bytes(&c).unwrap());
            assert_eq!(
                found.as_bytes()[..],
                shake::<Shake256>(&[&seed[32..], &c], 32),
                "bit {bit}"
            );
        }
    });
}

fn unreduced_coefficients_are_refused<P: ParameterSet>() {
    let dk = DecapsulationKey::<P>::generate(&mut rng(3));
    let (ek, expanded) = (dk.encapsulation_key().as_ref(), dk.to_expanded());
    on_each_backend(|_| {
        for (n, value) in (0..256 * P::K).flat_map(|n| [(n, 3329), (n, 4095)]) {
            let from_ek = EncapsulationKey::<P>::from_bytes(&with_coefficient(ek, n, value)).err();
            let Some(Error::UnreducedPublicKey { polynomial, coefficient, .. }) = from_ek else {
                panic!("{value} at {n} gave {from_ek:?}");
            };
            assert_eq!((polynomial, coefficient), (n / 256, n % 256));

            let import = |n| {
                DecapsulationKey::<P>::from_expanded(&with_coefficient(&expanded[..], n, value))
                    .err()
            };
            assert_eq!(import(n), Some(Error::UnreducedSecretKey));
            assert_eq!(import(256 * P::K + n), from_ek);
        }
        assert!(EncapsulationKey::<P>::from_bytes(&with_coefficient(ek, 7, 3328)).is_ok());
    });
}

fn wrong_hashes_are_refused<P: ParameterSet>() {
    let expanded = DecapsulationKey::<P>::generate(&mut rng(4)).to_expanded();
    // ρ and H(ek)
    for at in 768 * P::K..768 * P::K + 64 {
        let mut bytes = expanded[..].to_vec();
        bytes[at] ^= 0x10;
        assert_eq!(DecapsulationKey::<P>::from_expanded(&bytes).err(), Some(Error::HashMismatch));
    }
}

fn wrong_lengths_are_refused<P: ParameterSet>([ek, dk, c]: [usize; 3]) {
    let zeros = [0; 4000];
    on_each_backend(|_| {
        for length in 0..zeros.len() {
            let bytes = &zeros[..length];
            for (right, error) in [
                (ek, EncapsulationKey::<P>::from_bytes(bytes).err()),
                (dk, DecapsulationKey::<P>::from_expanded(bytes).err()),
                (c, Ciphertext::<P>::from_bytes(bytes).err()),
                (ek, pke::EncryptionKey::<P>::from_bytes(bytes).err()),
                (ek - 32, pke::DecryptionKey::<P>::from_bytes(bytes).err()),
            ] {
                let named = matches!(error, Some(Error::Length { expected, found, .. }) if (expected, found) == (right, length));
                assert_eq!(named, length != right);
            }
        }
    });
}

macro_rules! suite {
    ($($module:ident: $Set:ident, $sizes:expr;)*) => {$(
        mod $module {
            use super::*;
            use mlkem_core::kem::$Set;

            #[test]
            fn flipped_bits() {
                every_flipped_bit_is_rejected::<$Set>();
            }

            #[test]
            fn input_checks() {
                unreduced_coefficients_are_refused::<$Set>();
                wrong_hashes_are_refused::<$Set>();
                wrong_lengths_are_refused::<$Set>($sizes);
            }

            #[test]
            #[allow(deprecated, reason = "the peer deprecates expanded keys")]
            fn agrees_with_ml_kem_in_both_directions() {
                use ml_kem::{Decapsulate, Encapsulate, ExpandedKeyEncoding, KeyExport};
                on_each_backend(|_| {
                    let mut rng = rng(5);
                    for _ in 0..50 {
                        let seed: [u8; 64] = bytes(&mut rng);
                        let theirs = ml_kem::DecapsulationKey::<ml_kem::$Set>::from_seed(seed.into());
                        let ours = DecapsulationKey::<$Set>::from_seed(&seed);
                        assert_eq!(ours.to_expanded()[..], theirs.to_expanded_bytes()[..]);

                        let ek = EncapsulationKey::<$Set>::from_bytes(&theirs.encapsulation_key().to_bytes());
                        let (c, sent) = ek.unwrap().encapsulate(&mut rng);
                        assert_eq!(theirs.decapsulate_slice(c.as_ref()).unwrap()[..], sent.as_bytes()[..]);

                        let ek = ml_kem::EncapsulationKey::<ml_kem::$Set>::new(ours.encapsulation_key().as_bytes().into());
                        let (c, sent) = ek.unwrap().encapsulate_with_rng(&mut rng);
                        let imported = DecapsulationKey::<$Set>::from_expanded(&theirs.to_expanded_bytes()).unwrap();
                        assert_eq!(imported.decapsulate(&Ciphertext::from_bytes(&c).unwrap()).as_bytes()[..], sent[..]);
                    }
                });
            }
        }
    )*};
}

// Sizes from FIPS 203, Table 3.
suite! {
    ml_kem_512: MlKem512, [800, 1632, 768];
    ml_kem_768: MlKem768, [1184, 2400, 1088];
    ml_kem_1024: MlKem1024, [1568, 3168, 1568];
}

type Set = mlkem_core::kem::MlKem768;

#[test]
fn generators_supply_d_then_z_then_m() {
    let stream: [u8; 96] = bytes(&mut rng(6));
    let mut source = Playback(&stream);
    let dk = DecapsulationKey::<Set>::generate(&mut source);
    assert_eq!(dk.seed().unwrap()[..], stream[..64]);
    assert_eq!(DecapsulationKey::try_generate(&mut Playback(&stream)), Ok(dk.clone()));
    assert_eq!(DecapsulationKey::try_from(&stream[..64]), Ok(dk.clone()));
    let ek = dk.encapsulation_key();
    assert_eq!(
        ek.encapsulate(&mut source),
        ek.encapsulate_deterministic(stream.last_chunk().unwrap())
    );
}

#[test]
fn a_failing_generator_gives_its_error_and_no_key() {
    assert_eq!(DecapsulationKey::<Set>::try_generate(&mut common::Broken), Err(std::fmt::Error));
}

#[test]
fn keys_that_differ_in_any_part_are_unequal() {
    let dk = DecapsulationKey::<Set>::from_seed(&[1; 64]);
    let other_s = with_coefficient(&dk.to_expanded()[..], 700, 1);
    let mut other_z = dk.to_expanded();
    other_z[2399] ^= 1;
    assert_ne!(DecapsulationKey::from_expanded(&other_s).unwrap(), dk);
    assert_ne!(DecapsulationKey::from_expanded(&other_z[..]).unwrap(), dk);
}

#[test]
fn debug_shows_no_secret() {
    let dk = DecapsulationKey::<Set>::from_seed(&[1; 64]);
    let (_, secret) = dk.encapsulation_key().encapsulate_deterministic(&[2; 32]);
    assert_eq!(
        format!("{dk:#?} {:#?} {secret:#?}", dk.decryption_key()),
        "DecapsulationKey<ML-KEM-768>(..) DecryptionKey<ML-KEM-768>(..) SharedSecret(..)"
    );
}

#[test]
fn an_unavailable_back_end_is_an_error_that_changes_nothing() {
    fn shareable<T: Clone + Send + Sync + 'static>() {}
    shareable::<(DecapsulationKey<Set>, EncapsulationKey<Set>, Ciphertext<Set>, SharedSecret, Error)>(
    );

    let missing =
        *backend::Backend::ALL.iter().find(|&&b| !backend::available().any(|a| a == b)).unwrap();
    on_each_backend(|active| {
        let message = backend::select(missing).unwrap_err().to_string();
        assert_eq!(message, format!("this CPU cannot run the {missing} back end"));
        assert_eq!(backend::active(), active);
    });
}
