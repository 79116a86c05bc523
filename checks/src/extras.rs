//! The optional features.

use crate::{Secret, keep, part};
use mlkem_core::kem::{DecapsulationKey, MlKem512};
use mlkem_core::pkcs8::EncodePrivateKey;
use mlkem_core::transform::Ntt;

/// DER in the seed form, and in the expanded form, which takes the pairwise check.
pub fn key_files(secret: &Secret) {
    let seeded = DecapsulationKey::<MlKem512>::from_seed(part(secret, 0));
    for key in [&seeded, &DecapsulationKey::from_expanded(&seeded.to_expanded()[..]).unwrap()] {
        keep(
            DecapsulationKey::<MlKem512>::from_pkcs8_der(key.to_pkcs8_der().unwrap().as_bytes())
                .unwrap(),
        );
    }
}

pub fn general_ntt(secret: &Secret) {
    let mut f: [u64; 128] = core::array::from_fn(|i| u64::from_le_bytes(*part(secret, 8 * i)));
    for plan in [Ntt::negacyclic(8380417, 128), Ntt::cyclic((1 << 62) - (1 << 16) + 1, 128)] {
        let plan = plan.unwrap();
        plan.forward(&mut f).unwrap();
        plan.inverse(&mut f).unwrap();
        keep(plan.multiply(&f, &f).unwrap());
    }
}
