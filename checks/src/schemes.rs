//! K-PKE and the KEM.

use crate::{Secret, Source, keep, part};
use mlkem_core::kem::{Ciphertext, DecapsulationKey, EncapsulationKey, ParameterSet};
use mlkem_core::pke::{self, DecryptionKey};
use mlkem_core::subtle::ConstantTimeEq;

const RHO: [u8; 32] = [1; 32];

/// Key generation, export, import, encapsulation and decapsulation.
pub fn kem<P: ParameterSet>(secret: &Secret) {
    let generated = DecapsulationKey::<P>::with_public_seed(&RHO, part(secret, 0));
    let dk = DecapsulationKey::<P>::from_expanded(&generated.to_expanded()[..]).unwrap();
    let (c, sent) = dk.encapsulation_key().encapsulate(&mut Source(&secret[64..]));

    // The secret decides whether the ciphertext is damaged, and at which end.
    let mut bytes = *c.as_bytes();
    bytes.as_mut()[0] ^= secret[100] & 1;
    bytes.as_mut()[P::CIPHERTEXT_SIZE - 1] ^= secret[101] & 1;
    keep(dk.decapsulate(&Ciphertext::from_bytes(bytes.as_ref()).unwrap()).ct_eq(&sent));
}

/// K-PKE, and the access to keys and ciphertexts that prototypes use.
pub fn parts<P: ParameterSet>(secret: &Secret) {
    let dk = DecapsulationKey::<P>::with_public_seed(&RHO, part(secret, 0));
    let (secret_key, m) = (dk.decryption_key(), part(secret, 64));
    let c = dk.encapsulation_key().encryption_key().encrypt(m, part(secret, 96));
    keep((
        secret_key.decrypt(&c),
        secret_key.noise(&c, m),
        Ciphertext::from_parts(&c.u(), &c.v()).ct_eq(&c),
    ));
    keep((
        DecryptionKey::<P>::from_bytes(&secret_key.to_bytes()[..]).unwrap().ct_eq(secret_key),
        dk.clone().ct_eq(&dk),
    ));
}

/// Every way to a key from d, then a good and a bad ciphertext.
pub fn from_d<P: ParameterSet>(secret: &Secret) {
    keep(DecapsulationKey::<P>::generate(&mut Source(secret)));
    keep(DecapsulationKey::<P>::try_generate(&mut Source(secret)));
    keep(DecapsulationKey::<P>::try_from(&secret[..64]));
    let (ek, secret_key) = pke::generate::<P>(part(secret, 0));
    keep(secret_key.decrypt(&ek.encrypt(part(secret, 32), part(secret, 64))));

    let dk = DecapsulationKey::<P>::from_seed(part(secret, 0));
    let ek = EncapsulationKey::<P>::from_bytes(dk.encapsulation_key().as_ref()).unwrap();
    keep(dk.decapsulate(&ek.encapsulate_deterministic(part(secret, 64)).0));
    keep(dk.decapsulate(&Ciphertext::from_bytes(&[0x5a; 1568][..P::CIPHERTEXT_SIZE]).unwrap()));
}
