//! SPKI and PKCS#8, on files put together here byte by byte, and on the IETF's examples.

mod common;

use mlkem_core::Error;
use mlkem_core::kem::{
    DecapsulationKey, EncapsulationKey, KeyFileError, MlKem512, MlKem768, MlKem1024, ParameterSet,
};
use mlkem_core::pkcs8::{self, AssociatedOid, EncodePrivateKey, EncodePublicKey, LineEnding};

type Secret = DecapsulationKey<MlKem768>;
type Public = EncapsulationKey<MlKem768>;

const SEED: [u8; 64] = [7; 64];

fn der(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
    let content = parts.concat();
    let [high, low] = (content.len() as u16).to_be_bytes();
    let length = match content.len() {
        0..128 => vec![low],
        128..256 => vec![0x81, low],
        _ => vec![0x82, high, low],
    };
    [&[tag], &length[..], &content].concat()
}

fn algorithm(parameters: &[u8]) -> Vec<u8> {
    der(0x30, &[&der(6, &[&[0x60, 0x86, 0x48, 1, 0x65, 3, 4, 4, 2]]), parameters])
}

fn private_file(form: &[u8]) -> Vec<u8> {
    der(0x30, &[&[2, 1, 0], &algorithm(&[]), &der(4, &[form])])
}

fn both(seed: &[u8], expanded: &[u8]) -> Vec<u8> {
    private_file(&der(0x30, &[&der(4, &[seed]), &der(4, &[expanded])]))
}

#[test]
fn each_form_is_read_and_the_shortest_is_written() {
    let dk = Secret::from_seed(&SEED);
    let seed_file = private_file(&der(0x80, &[&SEED]));
    let expanded_file = private_file(&der(4, &[&dk.to_expanded()[..]]));
    for (file, written) in [
        (&seed_file, &seed_file),
        (&expanded_file, &expanded_file),
        (&both(&SEED, &dk.to_expanded()[..]), &seed_file),
    ] {
        let read = Secret::from_pkcs8_der(file).unwrap();
        assert_eq!(read, dk);
        assert_eq!(read.to_pkcs8_der().unwrap().as_bytes(), written);
        assert_eq!(<Secret as pkcs8::DecodePrivateKey>::from_pkcs8_der(file).unwrap(), dk);
    }

    let ek = dk.encapsulation_key();
    let public_file = der(0x30, &[&algorithm(&[]), &der(3, &[&[0], ek.as_ref()])]);
    assert_eq!(ek.to_public_key_der().unwrap().as_bytes(), public_file);
    assert_eq!(&<Public as pkcs8::DecodePublicKey>::from_public_key_der(&public_file).unwrap(), ek);
}

#[test]
fn inconsistent_keys_are_refused_with_their_cause() {
    let dk = Secret::from_seed(&SEED);
    let damaged = |at: usize| {
        let mut bytes = *dk.to_expanded();
        bytes[at] ^= 1;
        bytes
    };
    let expanded = |at| private_file(&der(4, &[&damaged(at)]));
    let with_public = |ek: &[u8]| {
        der(
            0x30,
            &[
                &[2, 1, 1],
                &algorithm(&[]),
                &der(4, &[&der(0x80, &[&SEED])]),
                &der(0x81, &[&[0], ek]),
            ],
        )
    };
    assert_eq!(Secret::from_pkcs8_der(&with_public(dk.encapsulation_key().as_ref())).unwrap(), dk);
    for (file, cause) in [
        (both(&SEED, &damaged(0)), KeyFileError::SeedMismatch),
        (both(&SEED, &damaged(2399)), KeyFileError::RejectionSecretMismatch),
        (expanded(0), KeyFileError::KeyPairMismatch),
        (expanded(1149), KeyFileError::KeyPairMismatch),
        (expanded(2340), KeyFileError::Key(Error::HashMismatch)),
        (with_public(&[0; 1184]), KeyFileError::KeyPairMismatch),
        (
            der(0x30, &[&[2, 1, 0], &algorithm(&[5, 0]), &der(4, &[&der(0x80, &[&SEED])])]),
            KeyFileError::UnexpectedParameters,
        ),
    ] {
        assert_eq!(Secret::from_pkcs8_der(&file), Err(cause));
    }
    for file in [
        private_file(&der(0x80, &[&dk.to_expanded()[..]])),
        private_file(&der(4, &[&SEED[..32]])),
        both(&SEED, &[1]),
    ] {
        assert!(matches!(
            Secret::from_pkcs8_der(&file),
            Err(KeyFileError::Key(Error::Length { .. }))
        ));
    }
}

#[test]
fn older_forms_are_read_whatever_the_secret_begins_with() {
    // The first bytes look like each DER header that the newer forms have.
    for start in [[0x80, 62], [4, 62], [0x30, 62], [0, 0], [0xff, 0xff]] {
        let mut seed = SEED;
        seed[..2].copy_from_slice(&start);
        let dk = Secret::from_seed(&seed);
        let (expanded, ek) = (dk.to_expanded(), dk.encapsulation_key().as_ref());
        for (octets, has_seed) in [
            (seed.to_vec(), true),
            (der(4, &[&seed]), true),
            (expanded.to_vec(), false),
            (der(4, &[&expanded[..], ek]), false),
        ] {
            let read = Secret::from_pkcs8_der(&private_file(&octets)).unwrap();
            assert_eq!((&read, read.seed()), (&dk, has_seed.then_some(&seed)));
        }
        let message = Secret::from_pkcs8_der(&private_file(&seed[..32])).unwrap_err().to_string();
        assert_eq!(
            message,
            "wrong length: the private key, with its DER header, has 32 bytes, not 66"
        );

        let mut damaged = *expanded;
        damaged[0] ^= 1;
        for octets in
            [damaged.to_vec(), der(4, &[&damaged, ek]), der(4, &[&expanded[..], &[0; 1184]])]
        {
            assert_eq!(
                Secret::from_pkcs8_der(&private_file(&octets)),
                Err(KeyFileError::KeyPairMismatch)
            );
        }
    }
}

#[test]
fn encrypted_der_is_named() {
    let pbes2 = der(
        0x30,
        &[&der(6, &[&[0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 1, 5, 0x0d]]), &der(0x30, &[])],
    );
    assert_eq!(
        Secret::from_pkcs8_der(&der(0x30, &[&pbes2, &der(4, &[&[7; 96]])])),
        Err(KeyFileError::Encrypted)
    );
    let public = Secret::from_seed(&SEED).encapsulation_key().to_public_key_der().unwrap();
    assert!(matches!(
        Secret::from_pkcs8_der(public.as_bytes()),
        Err(KeyFileError::Malformed { .. })
    ));
}

#[test]
fn the_traits_return_the_kinds_that_they_document() {
    use mlkem_core::pkcs8::{self, DecodePrivateKey, DecodePublicKey, KeyError, spki};
    let from_der = |file: &[u8]| <Secret as DecodePrivateKey>::from_pkcs8_der(file).unwrap_err();
    let pem = Secret::from_seed(&SEED).to_pkcs8_pem(LineEnding::LF).unwrap();
    for text in [
        "",
        &pem.replace("MFQ", "M*Q"),
        &pem.replace("MFQ", "MFU"),
        &pem.replace("PRIVATE", "ENCRYPTED PRIVATE"),
    ] {
        assert!(matches!(
            <Secret as DecodePrivateKey>::from_pkcs8_pem(text),
            Err(pkcs8::Error::Asn1(_))
        ));
        assert!(matches!(
            <Public as DecodePublicKey>::from_public_key_pem(text),
            Err(spki::Error::Asn1(_))
        ));
    }
    assert!(matches!(from_der(&[0x30, 5]), pkcs8::Error::Asn1(_)));
    let with_parameters = der(0x30, &[&[2, 1, 0], &algorithm(&[5, 0]), &der(4, &[&SEED])]);
    assert_eq!(from_der(&with_parameters), pkcs8::Error::ParametersMalformed);
    assert_eq!(from_der(&private_file(&[1; 32])), KeyError::TooShort.into());
    assert_eq!(from_der(&private_file(&[1; 96])), KeyError::TooLong.into());
    assert_eq!(from_der(&private_file(&[0; 2400])), KeyError::Invalid.into());
    let other_set = <DecapsulationKey<MlKem512> as DecodePrivateKey>::from_pkcs8_pem(&pem);
    assert!(matches!(other_set, Err(pkcs8::Error::PublicKey(spki::Error::OidUnknown { .. }))));
}

#[test]
fn damaged_files_are_errors() {
    let file = both(&SEED, &Secret::from_seed(&SEED).to_expanded()[..]);
    for at in 0..file.len() {
        assert!(matches!(Secret::from_pkcs8_der(&file[..at]), Err(KeyFileError::Malformed { .. })));
        let mut changed = file.clone();
        changed[at] ^= 0x41;
        assert!(Secret::from_pkcs8_der(&changed).is_err(), "byte {at}");
    }
}

fn as_people_save_it(pem: &str) -> [String; 7] {
    [
        pem.to_owned(),
        pem.replace('\n', "\r\n"),
        format!("\u{feff}Here is the key:\n\n{pem}\nRegards\n"),
        pem.trim_end().replace('\n', " \n    "),
        pem.replace('\n', ""),
        format!("--- é -----BEGIN PUBLIC -----BEGIN PRIVATE --{pem}-"),
        format!("-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n{pem}"),
    ]
}

#[test]
fn pem_is_found_in_any_text() {
    let dk = Secret::from_seed(&SEED);
    let private = dk.to_pkcs8_pem(LineEnding::LF).unwrap();
    let public = dk.encapsulation_key().to_public_key_pem(LineEnding::LF).unwrap();
    for text in as_people_save_it(&format!("{}{public}", *private)) {
        assert_eq!(Secret::from_pkcs8_pem(&text).unwrap(), dk);
        assert_eq!(&Public::from_public_key_pem(&text).unwrap(), dk.encapsulation_key());
    }
    let message = |text: &str| Secret::from_pkcs8_pem(text).unwrap_err().to_string();
    assert_eq!(message(&public), "no whole PEM block labelled PRIVATE KEY was found");
    assert_eq!(message(&private[..100]), "no whole PEM block labelled PRIVATE KEY was found");
    assert_eq!(
        message(&private.replace("PRIVATE", "ENCRYPTED PRIVATE")),
        "the private key is encrypted; decrypt it first"
    );
    assert_eq!(
        message(&private.replace("MFQ", "M*Q")),
        "malformed key file: the PEM block is not valid Base64"
    );
    assert!(
        message("-----BEGIN PRIVATE KEY----------END PRIVATE KEY-----").starts_with("malformed")
    );
}

fn example(name: &str) -> String {
    std::fs::read_to_string(common::public_vectors().join("keys").join(name)).unwrap()
}

fn examples_load<P: ParameterSet + AssociatedOid>() {
    let file = |suffix: &str| example(&format!("{}{suffix}", P::NAME));
    for text in as_people_save_it(&file(".pub")) {
        let ek = EncapsulationKey::<P>::from_public_key_pem(&text).unwrap();
        assert_eq!(ek.to_public_key_pem(LineEnding::LF).unwrap(), file(".pub"));
    }
    for (form, written) in [
        ("-seed.priv", "-seed.priv"),
        ("-expanded.priv", "-expanded.priv"),
        ("-both.priv", "-seed.priv"),
    ] {
        for text in as_people_save_it(&file(form)) {
            let dk = DecapsulationKey::<P>::from_pkcs8_pem(&text).unwrap();
            assert_eq!(
                dk.encapsulation_key().to_public_key_pem(LineEnding::LF).unwrap(),
                file(".pub")
            );
            assert_eq!(*dk.to_pkcs8_pem(LineEnding::LF).unwrap(), file(written));
        }
    }
}

#[test]
#[ignore = "needs the public vectors"]
fn public_example_keys() {
    examples_load::<MlKem512>();
    examples_load::<MlKem768>();
    examples_load::<MlKem1024>();
    let refusal = |n| {
        DecapsulationKey::<MlKem512>::from_pkcs8_pem(&example(&format!("bad-ML-KEM-512-{n}.priv")))
            .unwrap_err()
    };
    assert_eq!(
        [1, 2, 3, 4].map(refusal),
        [
            KeyFileError::SeedMismatch,
            KeyFileError::KeyPairMismatch,
            KeyFileError::Key(Error::HashMismatch),
            KeyFileError::RejectionSecretMismatch
        ]
    );
}
