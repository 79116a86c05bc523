//! Why a key file was refused.

use crate::error::Error;
use crate::pke::{MlKem512, MlKem768, MlKem1024, ParameterSet};
use core::fmt;
use pkcs8::der::{self, pem};
use pkcs8::{AssociatedOid, KeyError, ObjectIdentifier, spki};

/// Why a key file was refused. No variant holds a secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KeyFileError {
    /// The text has no whole PEM block with this label.
    #[non_exhaustive]
    NoPemBlock {
        /// `PRIVATE KEY` or `PUBLIC KEY`.
        label: &'static str,
    },
    /// The private key is encrypted. The `pkcs8` crate can decrypt it first.
    Encrypted,
    /// The PEM or the DER is malformed.
    #[non_exhaustive]
    Malformed {
        /// What is wrong with it.
        cause: &'static str,
    },
    /// The key is for another algorithm or parameter set.
    #[non_exhaustive]
    Algorithm {
        /// The set asked for.
        expected: &'static str,
        /// The identifier in the file.
        found: ObjectIdentifier,
    },
    /// The algorithm identifier has parameters, which ML-KEM's must not.
    UnexpectedParameters,
    /// The key failed a check of FIPS 203.
    Key(Error),
    /// The file has both forms, and the seed does not give the expanded key.
    SeedMismatch,
    /// The file has both forms, which agree in everything but z.
    RejectionSecretMismatch,
    /// The secret ŝ does not belong to the public key beside it.
    KeyPairMismatch,
}

impl fmt::Display for KeyFileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoPemBlock { label } => {
                write!(f, "no whole PEM block labelled {label} was found")
            }
            Self::Encrypted => f.write_str("the private key is encrypted; decrypt it first"),
            Self::Malformed { cause } => write!(f, "malformed key file: {cause}"),
            Self::Algorithm { expected, found } => match *found {
                MlKem512::OID => write!(f, "the key is for {}, not {expected}", MlKem512::NAME),
                MlKem768::OID => write!(f, "the key is for {}, not {expected}", MlKem768::NAME),
                MlKem1024::OID => write!(f, "the key is for {}, not {expected}", MlKem1024::NAME),
                _ => write!(f, "the key is for algorithm {found}, not {expected}"),
            },
            Self::UnexpectedParameters => {
                f.write_str("the algorithm identifier must have no parameters")
            }
            Self::Key(error) => error.fmt(f),
            Self::SeedMismatch => f.write_str("the seed and the expanded key disagree"),
            Self::RejectionSecretMismatch => {
                f.write_str("the seed and the expanded key disagree on z")
            }
            Self::KeyPairMismatch => Error::KeyPairMismatch.fmt(f),
        }
    }
}

impl core::error::Error for KeyFileError {}

impl From<Error> for KeyFileError {
    fn from(error: Error) -> Self {
        Self::Key(error)
    }
}

const BAD_BASE64: &str = "the PEM block is not valid Base64";

impl From<der::Error> for KeyFileError {
    fn from(error: der::Error) -> Self {
        // The error itself may quote bytes of the file, which may be a secret.
        let cause = match error.kind() {
            der::ErrorKind::Incomplete { .. } => "the DER is cut off, or a length in it is wrong",
            der::ErrorKind::TrailingData { .. } => "more data follows the DER",
            der::ErrorKind::Pem(_) => BAD_BASE64,
            _ => "the DER does not have the structure of such a key",
        };
        Self::Malformed { cause }
    }
}

/// What fails to decode, as PEM or as DER, is `Asn1`. It quotes nothing of the file.
impl From<KeyFileError> for spki::Error {
    fn from(error: KeyFileError) -> Self {
        let undecodable: der::Error = match error {
            KeyFileError::Algorithm { found, .. } => return Self::OidUnknown { oid: found },
            KeyFileError::NoPemBlock { label } => {
                pem::Error::UnexpectedTypeLabel { expected: label }.into()
            }
            KeyFileError::Malformed { cause: BAD_BASE64 } => pem::Error::EncapsulatedText.into(),
            KeyFileError::Malformed { .. } | KeyFileError::Encrypted => {
                der::Tag::Sequence.value_error().into()
            }
            _ => return Self::KeyMalformed,
        };
        Self::Asn1(undecodable)
    }
}

impl From<KeyFileError> for pkcs8::Error {
    fn from(error: KeyFileError) -> Self {
        match (error, spki::Error::from(error)) {
            (KeyFileError::UnexpectedParameters, _) => Self::ParametersMalformed,
            (KeyFileError::Key(Error::Length { expected, found, .. }), _) => {
                Self::KeyMalformed(if found < expected {
                    KeyError::TooShort
                } else {
                    KeyError::TooLong
                })
            }
            (_, spki::Error::KeyMalformed) => Self::KeyMalformed(KeyError::Invalid),
            (_, spki::Error::Asn1(error)) => Self::Asn1(error),
            (_, other) => Self::PublicKey(other),
        }
    }
}
