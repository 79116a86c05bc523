//! The error type of the core.

use core::fmt;

/// Why an input was refused. No variant holds a secret.
///
/// ```
/// use mlkem_core::{Error, kem::{Ciphertext, MlKem768}};
///
/// let error = Ciphertext::<MlKem768>::from_bytes(&[0; 768]).unwrap_err();
/// assert!(matches!(error, Error::Length { expected: 1088, found: 768, .. }));
/// assert_eq!(error.to_string(), "wrong length: the ciphertext has 768 bytes, not 1088");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A byte string has the wrong length.
    #[non_exhaustive]
    Length {
        /// What the bytes stand for.
        what: &'static str,
        /// The right length, in bytes.
        expected: usize,
        /// The length given, in bytes.
        found: usize,
    },
    /// A coefficient of t̂ is q or more: the modulus check of FIPS 203 §7.2.
    #[non_exhaustive]
    UnreducedPublicKey {
        /// Which polynomial of t̂ holds the first such coefficient.
        polynomial: usize,
        /// Its place in that polynomial.
        coefficient: usize,
    },
    /// A coefficient of ŝ is q or more.
    UnreducedSecretKey,
    /// A strict decode met a value of q or more.
    UnreducedCoefficient,
    /// The H(ek) in a decapsulation key is not the hash of its ek: the check of FIPS 203 §7.3.
    HashMismatch,
    /// The secret ŝ does not belong to the public key beside it.
    KeyPairMismatch,
    /// The t̂ that ends a two-step encapsulation is not the one that its header promised.
    HeaderMismatch,
    /// A saved state cannot be used.
    #[non_exhaustive]
    SavedState {
        /// What is wrong with it.
        cause: &'static str,
    },
    /// A value does not fit in d bits.
    #[non_exhaustive]
    ValueTooWide {
        /// The width asked for.
        d: usize,
    },
    /// A width d or a noise parameter η is out of range.
    #[non_exhaustive]
    Parameter {
        /// The parameter's name.
        name: &'static str,
        /// The value given.
        found: usize,
        /// The largest value allowed. The smallest is 1.
        max: usize,
    },
    /// The one-byte counter N of the noise would pass 255, and so repeat.
    NonceOverflow,
    /// This CPU cannot run the back end.
    #[non_exhaustive]
    BackendUnavailable {
        /// The back end's name.
        name: &'static str,
    },
}

/// The name of the one input that has a shorter form.
pub(crate) const EXPANDED_KEY: &str = "expanded decapsulation key";

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Length { what, expected, found } => {
                write!(f, "wrong length: the {what} has {found} bytes, not {expected}")?;
                let may_be_a_seed = *what == EXPANDED_KEY && *found <= 64;
                f.write_str(if may_be_a_seed {
                    "; the other form is the 64-byte seed d ‖ z"
                } else {
                    ""
                })
            }
            Self::UnreducedPublicKey { polynomial, coefficient } => write!(
                f,
                "unreduced coefficient in the public key: t̂[{polynomial}], coefficient {coefficient}, is 3329 or more"
            ),
            Self::UnreducedSecretKey => f.write_str(
                "unreduced coefficient in the secret key: ŝ holds a value of 3329 or more",
            ),
            Self::UnreducedCoefficient => {
                f.write_str("unreduced coefficient: a value is the modulus or more")
            }
            Self::HashMismatch => {
                f.write_str("wrong H(ek): the hash in the decapsulation key does not match its ek")
            }
            Self::KeyPairMismatch => f.write_str(
                "pairwise check failed: the secret key does not belong to the public key",
            ),
            Self::HeaderMismatch => {
                f.write_str("wrong t̂: with the header's ρ, it does not have the header's H(ek)")
            }
            Self::SavedState { cause } => write!(f, "the saved state is refused: {cause}"),
            Self::ValueTooWide { d } => write!(f, "a value does not fit in {d} bits"),
            Self::Parameter { name, found, max } => {
                write!(f, "{name} is {found}, but must be from 1 to {max}")
            }
            Self::NonceOverflow => f.write_str("the noise counter N would pass 255"),
            Self::BackendUnavailable { name } => {
                write!(f, "this CPU cannot run the {name} back end")
            }
        }
    }
}

impl core::error::Error for Error {}

pub(crate) fn check_length(what: &'static str, bytes: &[u8], expected: usize) -> Result<(), Error> {
    match bytes.len() {
        found if found == expected => Ok(()),
        found => Err(Error::Length { what, expected, found }),
    }
}

pub(crate) fn check_parameter(name: &'static str, found: usize, max: usize) -> Result<(), Error> {
    if (1..=max).contains(&found) { Ok(()) } else { Err(Error::Parameter { name, found, max }) }
}
