//! The ciphertext of K-PKE and of ML-KEM.

use super::parameters::{ParameterSet, sealed::Bytes};
use crate::encode::fixed::{compress_encode, decode_decompress};
use crate::error::{Error, check_length};
use crate::ring::Poly;
use subtle::{Choice, ConstantTimeEq};

/// c = c₁ ‖ c₂: the compressed u and v. Every byte string of the right length is one.
///
/// ```
/// use mlkem_core::kem::{Ciphertext, MlKem512};
///
/// let c = Ciphertext::<MlKem512>::from_bytes(&[0x5a; 768])?;
/// assert_eq!(Ciphertext::from_parts(&c.u(), &c.v()), c);
/// # Ok::<(), mlkem_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Ciphertext<P: ParameterSet>(pub(crate) P::CiphertextBytes);

impl<P: ParameterSet> Ciphertext<P> {
    pub(crate) const BLANK: Self = Self(P::CiphertextBytes::ZERO);

    /// Takes the bytes of a ciphertext.
    ///
    /// # Errors
    /// [`Error::Length`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        check_length("ciphertext", bytes, P::CIPHERTEXT_SIZE)?;
        let mut ciphertext = Self::BLANK;
        ciphertext.0.as_mut().copy_from_slice(bytes);
        Ok(ciphertext)
    }

    /// Compresses and encodes u and v (Algorithm 14, lines 22–24).
    #[must_use]
    pub fn from_parts(u: &P::Vector, v: &Poly) -> Self {
        let mut ciphertext = Self::BLANK;
        for (i, u_i) in u.iter().enumerate() {
            ciphertext.set_u(i, u_i);
        }
        ciphertext.set_v(v);
        ciphertext
    }

    /// The bytes, as an array.
    #[must_use]
    pub fn as_bytes(&self) -> &P::CiphertextBytes {
        &self.0
    }

    /// u′: u after compression and decompression (Algorithm 15, line 3).
    #[must_use]
    pub fn u(&self) -> P::Vector {
        let mut u = P::Vector::default();
        for (i, u_i) in u.iter_mut().enumerate() {
            *u_i = self.u_at(i);
        }
        u
    }

    /// v′: v after compression and decompression (Algorithm 15, line 4).
    #[inline]
    #[must_use]
    pub fn v(&self) -> Poly {
        decode_decompress(P::DV, &self.as_ref()[32 * P::DU * P::K..])
    }

    #[inline]
    pub(super) fn u_at(&self, i: usize) -> Poly {
        decode_decompress(P::DU, &self.as_ref()[32 * P::DU * i..])
    }

    #[inline]
    pub(super) fn set_u(&mut self, i: usize, u_i: &Poly) {
        compress_encode(P::DU, u_i, &mut self.0.as_mut()[32 * P::DU * i..]);
    }

    #[inline]
    pub(super) fn set_v(&mut self, v: &Poly) {
        compress_encode(P::DV, v, &mut self.0.as_mut()[32 * P::DU * P::K..]);
    }
}

impl<P: ParameterSet> ConstantTimeEq for Ciphertext<P> {
    fn ct_eq(&self, other: &Self) -> Choice {
        // The length is a multiple of 32, so whole words cover it.
        let words = self.as_ref().as_chunks().0.iter().zip(other.as_ref().as_chunks().0);
        words
            .fold(0, |bits, (a, b)| bits | (u32::from_ne_bytes(*a) ^ u32::from_ne_bytes(*b)))
            .ct_eq(&0)
    }
}

constant_time_equality!([P: ParameterSet] Ciphertext<P>);
public_bytes!(Ciphertext);
