//! Parsing of keys, ciphertexts and key files. Whatever is accepted must encode back unchanged.
#![no_main]

use mlkem_core::hash;
use mlkem_core::kem::{
    Ciphertext, DecapsulationKey, EncapsulationKey, MlKem512, MlKem768, MlKem1024, ParameterSet,
};
use mlkem_core::pkcs8::{AssociatedOid, EncodePrivateKey, EncodePublicKey, LineEnding};

/// `valid` with the edits in `data`, three bytes each. Random bytes would seldom pass a first check.
fn edited(valid: &[u8], data: &[u8]) -> Vec<u8> {
    let mut bytes = valid.to_vec();
    for &[low, high, value] in data.as_chunks().0 {
        bytes[usize::from(u16::from_le_bytes([low, high])) % valid.len()] = value;
    }
    bytes
}

fn is_reduced(encoded: &[u8]) -> bool {
    let pair = |&[a, b, c]: &[u8; 3]| u32::from_le_bytes([a, b, c, 0]);
    encoded.as_chunks().0.iter().map(pair).all(|pair| pair & 0xfff < 3329 && pair >> 12 < 3329)
}

fn parse<P: ParameterSet + AssociatedOid>(bytes: &[u8], own: &DecapsulationKey<P>) {
    let t = 384 * P::K;
    let ek = EncapsulationKey::<P>::from_bytes(bytes);
    assert_eq!(ek.is_ok(), bytes.len() == t + 32 && is_reduced(&bytes[..t]));
    if let Ok(ek) = ek {
        assert_eq!(EncapsulationKey::<P>::from_parts(ek.t_hat(), ek.rho()).as_ref(), bytes);
    }

    let dk = DecapsulationKey::<P>::from_expanded(bytes);
    let is_hashed = || hash::h(&[&bytes[t..2 * t + 32]]) == bytes[2 * t + 32..2 * t + 64];
    assert_eq!(dk.is_ok(), bytes.len() == 2 * t + 96 && is_reduced(&bytes[..2 * t]) && is_hashed());
    if let Ok(dk) = dk {
        assert_eq!(dk.to_expanded()[..], *bytes);
    }

    if let Ok(c) = Ciphertext::<P>::from_bytes(bytes) {
        assert_eq!(Ciphertext::<P>::from_parts(&c.u(), &c.v()).as_ref(), bytes);
        let (again, sent) =
            own.encapsulation_key().encapsulate_deterministic(&own.decryption_key().decrypt(&c));
        let expected = if again == c {
            *sent.as_bytes()
        } else {
            hash::j(&[&own.seed().unwrap()[32..], bytes])
        };
        assert_eq!(own.decapsulate(&c).as_bytes(), &expected);
    }

    let text = String::from_utf8_lossy(bytes);
    for dk in
        [DecapsulationKey::<P>::from_pkcs8_der(bytes), DecapsulationKey::from_pkcs8_pem(&text)]
            .into_iter()
            .flatten()
    {
        let (c, sent) = dk.encapsulation_key().encapsulate_deterministic(&[1; 32]);
        assert_eq!(dk.decapsulate(&c), sent);
    }
    if let Ok(ek) = EncapsulationKey::<P>::from_public_key_der(bytes) {
        assert_eq!(ek.to_public_key_der().unwrap().as_bytes(), bytes);
    }
    if let Ok(ek) = EncapsulationKey::<P>::from_public_key_pem(&text) {
        assert!(is_reduced(&ek.as_ref()[..t]));
    }
}

fn run<P: ParameterSet + AssociatedOid>(kind: u8, data: &[u8]) {
    let dk = DecapsulationKey::<P>::from_seed(&[1; 64]);
    let ek = dk.encapsulation_key();
    let seedless = || DecapsulationKey::<P>::from_expanded(&dk.to_expanded()[..]).unwrap();
    let bytes = match kind % 9 {
        0 => edited(ek.as_ref(), data),
        1 => edited(&dk.to_expanded()[..], data),
        2 => edited(ek.encapsulate_deterministic(&[2; 32]).0.as_ref(), data),
        3 => edited(dk.to_pkcs8_der().unwrap().as_bytes(), data),
        4 => edited(seedless().to_pkcs8_der().unwrap().as_bytes(), data),
        5 => edited(dk.to_pkcs8_pem(LineEnding::LF).unwrap().as_bytes(), data),
        6 => edited(ek.to_public_key_der().unwrap().as_bytes(), data),
        7 => edited(ek.to_public_key_pem(LineEnding::CRLF).unwrap().as_bytes(), data),
        _ => data.to_vec(),
    };
    parse(&bytes, &dk);
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let [set, kind, data @ ..] = input {
        [run::<MlKem512>, run::<MlKem768>, run::<MlKem1024>][usize::from(set % 3)](*kind, data);
    }
});
