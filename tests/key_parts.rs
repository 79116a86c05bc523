//! Keys from their parts, the pairwise check, and conversions of public values.

mod common;

use common::{Broken, Playback};
use mlkem_core::Error;
use mlkem_core::kem::{Ciphertext, DecapsulationKey, EncapsulationKey, MlKem512, MlKem768};
use mlkem_core::pke::{DecryptionKey, EncryptionKey};
use mlkem_core::prelude::*;
use std::collections::HashSet;

type Secret = DecapsulationKey<MlKem768>;

#[test]
fn try_encapsulate_reports_a_failed_generator() {
    let dk = Secret::from_seed(&[1; 64]);
    let ek = dk.encapsulation_key();
    assert!(ek.try_encapsulate(&mut Broken).is_err());
    assert_eq!(
        ek.try_encapsulate(&mut Playback(&[2; 32])),
        Ok(ek.encapsulate_deterministic(&[2; 32]))
    );
}

#[test]
fn a_key_is_its_parts() {
    let seed: [u8; 64] = std::array::from_fn(|i| i as u8);
    let dk = Secret::from_seed(&seed);
    assert_eq!(dk.z()[..], seed[32..]);
    let s_hat = dk.decryption_key().s_hat();
    let rebuilt = Secret::from_parts(s_hat, dk.encapsulation_key(), dk.z());
    assert_eq!((rebuilt.to_expanded(), rebuilt.seed()), (dk.to_expanded(), None));
    let (c, k) = dk.encapsulation_key().encapsulate_deterministic(&[2; 32]);
    assert_eq!(rebuilt.decapsulate(&c), k);
    assert_eq!(DecryptionKey::<MlKem768>::from_parts(s_hat).decrypt(&c), [2; 32]);
}

/// The key after s and e have grown by these.
fn updated(dk: &Secret, s: Vector<3>, e: Vector<3>) -> Secret {
    let ek = dk.encapsulation_key();
    let t_hat = ek.t_hat() + ek.encryption_key().a_hat() * s.ntt() + e.ntt();
    let s_hat = dk.decryption_key().s_hat() + s.ntt();
    Secret::from_parts(&s_hat, &EncapsulationKey::from_parts(&t_hat, ek.rho()), dk.z())
}

#[test]
fn the_pairwise_check_takes_noise_under_a_quarter_of_q() {
    let dk = Secret::from_seed(&[1; 64]);
    let (ek, s_hat) = (dk.encapsulation_key(), dk.decryption_key().s_hat());
    let (s, e) =
        (s_hat.inverse_ntt(), (ek.t_hat() - ek.encryption_key().a_hat() * s_hat).inverse_ntt());
    assert_eq!(dk.check_pair(), Ok(()));
    for (i, value) in (0..3).flat_map(|i| [831, -831, 832, -832].map(|value| (i, value))) {
        let growth = |present: Vector<3>| {
            let mut change = Vector::ZERO;
            change[i][255] = Fq::from_signed(value) - present[i][255];
            change
        };
        let expected = if value.abs() < 832 { Ok(()) } else { Err(Error::KeyPairMismatch) };
        assert_eq!(updated(&dk, growth(s), Vector::ZERO).check_pair(), expected);
        assert_eq!(updated(&dk, Vector::ZERO, growth(e)).check_pair(), expected);
    }
}

#[test]
fn the_pairwise_check_finds_any_change_to_one_coefficient() {
    // It spreads over the polynomial, further than any key's own noise of at most 8 could hide.
    for (place, change) in
        (0..256).step_by(2).flat_map(|place| (1..3329).map(move |change| (place, change)))
    {
        let mut f_hat = NttPoly::ZERO;
        f_hat[place] = Fq::new(change);
        assert!(f_hat.inverse_ntt().infinity_norm() > 832 + 8);
    }
    let dk = Secret::from_seed(&[1; 64]);
    let (ek, s_hat) = (dk.encapsulation_key(), dk.decryption_key().s_hat());
    for i in 0..3 {
        let mut change = NttVector::ZERO;
        change[i][7] = Fq::ONE;
        let other_ek = EncapsulationKey::from_parts(&(ek.t_hat() + change), ek.rho());
        for key in [
            Secret::from_parts(&(s_hat + change), ek, dk.z()),
            Secret::from_parts(s_hat, &other_ek, dk.z()),
        ] {
            assert_eq!(key.check_pair(), Err(Error::KeyPairMismatch));
            let verdict = key.decryption_key().check_pair(key.encapsulation_key().encryption_key());
            assert_eq!(verdict, Err(Error::KeyPairMismatch));
        }
    }
}

#[test]
#[cfg(feature = "pkcs8")]
fn a_key_file_that_is_written_is_read() {
    use mlkem_core::pkcs8::EncodePrivateKey;
    let mut dk = Secret::from_seed(&[1; 64]);
    for n in 0..20 {
        let [s, e] = [0, 3].map(|nonce| Vector::noise(2, &[n; 32], nonce).unwrap());
        dk = updated(&dk, s, e);
        assert_eq!(Secret::from_pkcs8_der(dk.to_pkcs8_der().unwrap().as_bytes()).as_ref(), Ok(&dk));
    }
    assert!(dk.decryption_key().s_hat().inverse_ntt().infinity_norm() > 10);
    let mismatched = Secret::from_parts(&NttVector::ZERO, dk.encapsulation_key(), dk.z());
    assert!(matches!(mismatched.to_pkcs8_der(), Err(mlkem_core::pkcs8::Error::KeyMalformed(_))));
}

#[test]
fn public_values_hash_and_convert_to_arrays() {
    let keys = [1, 2, 1]
        .map(|n| DecapsulationKey::<MlKem512>::from_seed(&[n; 64]).encapsulation_key().clone());
    let ciphertexts = keys.each_ref().map(|ek| ek.encapsulate_deterministic(&[3; 32]).0);
    assert_eq!(keys.iter().collect::<HashSet<_>>().len(), 2);
    assert_eq!(keys.iter().map(EncapsulationKey::encryption_key).collect::<HashSet<_>>().len(), 2);
    assert_eq!(ciphertexts.iter().collect::<HashSet<_>>().len(), 2);

    let (ek, c): ([u8; 800], [u8; 768]) = ((&keys[0]).into(), ciphertexts[0].clone().into());
    assert_eq!((&ek, &c), (keys[0].as_bytes(), ciphertexts[0].as_bytes()));
    assert_eq!(Ciphertext::from(c), ciphertexts[0]);
    assert_eq!(EncapsulationKey::try_from(ek).as_ref(), Ok(&keys[0]));
    assert_eq!(<[u8; 800]>::from(EncryptionKey::<MlKem512>::try_from(ek).unwrap()), ek);
    assert!(matches!(
        EncapsulationKey::<MlKem512>::try_from([0xff; 800]),
        Err(Error::UnreducedPublicKey { .. })
    ));
}

#[test]
fn a_short_secret_key_is_told_of_the_seed() {
    for refused in [Secret::try_from(&[0; 32][..]), Secret::from_expanded(&[0; 32])] {
        assert_eq!(
            refused.unwrap_err().to_string(),
            "wrong length: the expanded decapsulation key has 32 bytes, not 2400; the other form is the 64-byte seed d ‖ z"
        );
    }
}

#[cfg(feature = "serde")]
mod serde {
    use super::*;
    use mlkem_core::kem::incremental::{self, Pending};
    use serde_core::{Serialize, de::DeserializeOwned};

    /// Hex in JSON, and a length and the bytes in a binary format. Other lengths are refused.
    fn check<T: Serialize + DeserializeOwned>(value: &T, bytes: &[u8]) {
        let json = |bytes: &[u8]| format!("\"{}\"", hex::encode(bytes));
        let binary = |value: &T| postcard::to_slice(value, &mut [0; 2500]).unwrap().to_vec();
        assert_eq!(serde_json::to_string(value).unwrap(), json(bytes));
        let written = binary(value);
        assert!(written.ends_with(bytes) && written.len() <= bytes.len() + 2);
        assert_eq!(binary(&postcard::from_bytes(&written).unwrap()), written);
        assert_eq!(binary(&serde_json::from_str(&json(bytes).to_uppercase()).unwrap()), written);

        for bad in
            [json(&bytes[1..]), json(&[bytes, &[0]].concat()), json(bytes).replacen('"', "\"x", 1)]
        {
            let message = serde_json::from_str::<T>(&bad).err().unwrap().to_string();
            assert!(!message.contains(&hex::encode(&bytes[8..12])), "{message}");
        }
    }

    #[test]
    fn each_type_is_its_bytes() {
        let dk = Secret::from_seed(&std::array::from_fn(|i| i as u8));
        let (ek, expanded) = (dk.encapsulation_key(), dk.to_expanded());
        let c = ek.encapsulate_deterministic(&[2; 32]).0;
        let pending: Pending<MlKem768> =
            incremental::start_deterministic(&incremental::split(ek).0, &[2; 32]).2;
        check(&dk, dk.seed().unwrap());
        check(&Secret::from_expanded(&expanded[..]).unwrap(), &expanded[..]);
        check(dk.decryption_key(), &expanded[..1152]);
        check(ek, ek.as_ref());
        check(ek.encryption_key(), ek.as_ref());
        check(&c, c.as_ref());
        check(&pending, &pending.to_bytes()[..]);
    }

    #[test]
    fn keys_are_checked() {
        let error = serde_json::from_str::<EncapsulationKey<MlKem768>>(&format!(
            "\"{}\"",
            "ff".repeat(1184)
        ));
        assert!(
            error.unwrap_err().to_string().starts_with("unreduced coefficient in the public key")
        );
    }
}
