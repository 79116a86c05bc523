//! RustCrypto's `kem` traits, for the three standard sets.

use super::{Ciphertext, DecapsulationKey, EncapsulationKey, MlKem512, MlKem768, MlKem1024};
use hybrid_array::Array;
use hybrid_array::sizes::{U32, U64, U768, U800, U1088, U1184, U1568};
use kem_traits::{Decapsulate, Decapsulator, Encapsulate, Generate, InvalidKey, Kem, Key};
use kem_traits::{KeyExport, KeyInit, KeySizeUser, SharedKey, TryKeyInit};
use rand_core::{CryptoRng, TryCryptoRng};

macro_rules! kem_traits {
    ($($Set:ident: $KeySize:ident, $CiphertextSize:ident;)*) => {$(
        impl Kem for $Set {
            type DecapsulationKey = DecapsulationKey<Self>;
            type EncapsulationKey = EncapsulationKey<Self>;
            type SharedKeySize = U32;
            type CiphertextSize = $CiphertextSize;
        }

        impl From<Array<u8, $CiphertextSize>> for Ciphertext<$Set> {
            fn from(bytes: kem_traits::Ciphertext<$Set>) -> Self {
                Self(bytes.0)
            }
        }

        impl From<Ciphertext<$Set>> for Array<u8, $CiphertextSize> {
            fn from(ciphertext: Ciphertext<$Set>) -> Self {
                ciphertext.0.into()
            }
        }

        impl KeySizeUser for EncapsulationKey<$Set> {
            type KeySize = $KeySize;
        }

        impl TryKeyInit for EncapsulationKey<$Set> {
            fn new(bytes: &Key<Self>) -> Result<Self, InvalidKey> {
                Self::from_bytes(bytes).map_err(|_| InvalidKey)
            }
        }

        impl KeyExport for EncapsulationKey<$Set> {
            fn to_bytes(&self) -> Key<Self> {
                (*self.as_bytes()).into()
            }
        }

        impl Encapsulate for EncapsulationKey<$Set> {
            type Kem = $Set;

            fn encapsulate_with_rng<R>(&self, rng: &mut R) -> (kem_traits::Ciphertext<$Set>, SharedKey<$Set>)
            where
                R: CryptoRng + ?Sized,
            {
                let (ciphertext, secret) = EncapsulationKey::encapsulate(self, rng);
                (ciphertext.into(), (*secret.as_bytes()).into())
            }
        }

        impl KeySizeUser for DecapsulationKey<$Set> {
            type KeySize = U64;
        }

        impl KeyInit for DecapsulationKey<$Set> {
            fn new(seed: &Key<Self>) -> Self {
                Self::from_seed(&seed.0)
            }
        }

        impl Generate for DecapsulationKey<$Set> {
            fn try_generate_from_rng<R: TryCryptoRng + ?Sized>(rng: &mut R) -> Result<Self, R::Error> {
                DecapsulationKey::try_generate(rng)
            }

            fn generate_from_rng<R: CryptoRng + ?Sized>(rng: &mut R) -> Self {
                DecapsulationKey::generate(rng)
            }
        }

        impl Decapsulator for DecapsulationKey<$Set> {
            type Kem = $Set;

            fn encapsulation_key(&self) -> &EncapsulationKey<$Set> {
                DecapsulationKey::encapsulation_key(self)
            }
        }

        impl Decapsulate for DecapsulationKey<$Set> {
            fn decapsulate(&self, ciphertext: &kem_traits::Ciphertext<$Set>) -> SharedKey<$Set> {
                (*DecapsulationKey::decapsulate(self, &Ciphertext(ciphertext.0)).as_bytes()).into()
            }
        }
    )*};
}

kem_traits! {
    MlKem512: U800, U768;
    MlKem768: U1184, U1088;
    MlKem1024: U1568, U1568;
}
