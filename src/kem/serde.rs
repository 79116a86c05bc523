//! `Serialize` and `Deserialize`: the usual bytes, or their hex in a format for people to read.

use super::incremental::{Pending, SAVED_SIZE};
use super::{Ciphertext, DecapsulationKey, EncapsulationKey, ParameterSet};
use crate::error::Error;
use crate::pke::__sealed::Bytes;
use crate::pke::{DecryptionKey, EncryptionKey};
use serdect::serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serdect::slice::{deserialize_hex_or_bin, serialize_hex_lower_or_bin};
use zeroize::Zeroizing;

/// Reads up to a `Buffer` of bytes, and gives them to `parse`.
fn read<'de, Buffer: Bytes, T, D: Deserializer<'de>>(
    deserializer: D,
    parse: impl FnOnce(&[u8]) -> Result<T, Error>,
) -> Result<T, D::Error> {
    let mut buffer = Zeroizing::new(Buffer::ZERO);
    parse(deserialize_hex_or_bin(buffer.as_mut(), deserializer)?).map_err(de::Error::custom)
}

macro_rules! as_bytes {
    ($($Type:ident: $Buffer:ty, $parse:ident, |$value:ident, $write:ident| $body:expr;)*) => {$(
        impl<P: ParameterSet> Serialize for $Type<P> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let ($value, $write) = (self, |bytes: &[u8]| serialize_hex_lower_or_bin(&bytes, serializer));
                $body
            }
        }

        impl<'de, P: ParameterSet> Deserialize<'de> for $Type<P> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                read::<$Buffer, _, _>(deserializer, |bytes| Self::$parse(bytes))
            }
        }
    )*};
}

as_bytes! {
    Ciphertext: P::CiphertextBytes, from_bytes, |c, write| write(c.as_ref());
    EncapsulationKey: P::EncapsulationKeyBytes, from_bytes, |ek, write| write(ek.as_ref());
    EncryptionKey: P::EncapsulationKeyBytes, from_bytes, |ek, write| write(ek.as_ref());
    DecryptionKey: P::DecryptionKeyBytes, from_bytes, |dk, write| write(&dk.to_bytes()[..]);
    Pending: [u8; SAVED_SIZE], from_bytes, |pending, write| write(&pending.to_bytes()[..]);
    DecapsulationKey: P::DecapsulationKeyBytes, try_from, |dk, write| match dk.seed() {
        Some(seed) => write(seed),
        None => write(&dk.to_expanded()[..]),
    };
}
