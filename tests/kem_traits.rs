//! RustCrypto's `kem` traits: one generic function, on this crate's types and on `ml-kem`'s.

mod common;

use kem_traits::{Decapsulate, Decapsulator, Encapsulate, FromSeed, Kem};
use kem_traits::{KeyExport, KeyInit, TryKeyInit};

/// Everything that the traits can produce from one seeded generator.
fn transcript<K: Kem<DecapsulationKey: Decapsulate + KeyInit> + FromSeed>() -> Vec<Vec<u8>> {
    let mut rng = common::rng(1);
    let (dk, ek) = K::generate_keypair_from_rng(&mut rng);
    let parsed = K::EncapsulationKey::new_from_slice(&ek.to_bytes()).unwrap();
    assert_eq!(&parsed, dk.encapsulation_key());
    assert!(K::EncapsulationKey::new_from_slice(&vec![0xff; ek.to_bytes().len()]).is_err());

    let (mut c, sent) = parsed.encapsulate_with_rng(&mut rng);
    assert_eq!(dk.decapsulate(&c), sent);
    assert_eq!(dk.decapsulate_slice(&c).unwrap(), sent);
    assert!(dk.decapsulate_slice(&c[1..]).is_err());
    c[0] ^= 1;
    let (_, seeded) = K::from_seed(&kem_traits::Seed::<K>::from_fn(|i| i as u8));
    let from_slice = |length| K::DecapsulationKey::new_from_slice(&vec![5; length]);
    assert!([0, 63, 65].into_iter().all(|length| from_slice(length).is_err()));
    vec![
        from_slice(64).unwrap().decapsulate(&c).to_vec(),
        ek.to_bytes().to_vec(),
        c.to_vec(),
        sent.to_vec(),
        dk.decapsulate(&c).to_vec(),
        seeded.to_bytes().to_vec(),
    ]
}

#[test]
fn both_crates_give_the_same_transcript() {
    assert_eq!(transcript::<mlkem_core::kem::MlKem512>(), transcript::<ml_kem::MlKem512>());
    assert_eq!(transcript::<mlkem_core::kem::MlKem768>(), transcript::<ml_kem::MlKem768>());
    assert_eq!(transcript::<mlkem_core::kem::MlKem1024>(), transcript::<ml_kem::MlKem1024>());
}
