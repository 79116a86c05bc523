//! K-PKE (FIPS 203 §5), with explicit coins, and the parameter sets.
//!
//! **K-PKE is not CCA-secure.** Whoever can get chosen ciphertexts decrypted, or only learn
//! whether they decrypt, recovers the key. It is a part for building schemes; to exchange keys,
//! use [`kem`](crate::kem).
//!
//! ```
//! use mlkem_core::pke::{self, MlKem768};
//!
//! let (d, message, coins) = ([1; 32], [2; 32], [3; 32]); // d and the coins must be random
//! let (ek, dk) = pke::generate::<MlKem768>(&d);
//! let ciphertext = ek.encrypt(&message, &coins);
//! assert_eq!(dk.decrypt(&ciphertext), message);
//! assert!(dk.noise(&ciphertext, &message).infinity_norm() < 832);
//! ```

mod ciphertext;
mod ephemeral;
mod keys;
mod parameters;
mod stack;

pub use ciphertext::Ciphertext;
pub(crate) use ephemeral::Ephemeral;
pub(crate) use keys::decode_t_hat;
pub use keys::{DecryptionKey, EncryptionKey};
#[doc(hidden)]
pub use parameters::sealed as __sealed;
pub use parameters::{MlKem512, MlKem768, MlKem1024, ParameterSet};
pub(crate) use stack::{EncryptFrames, KeyGenFrames, build_secret, try_build_secret};

use crate::backend::{build, declassify, declassify_verdict, dispatch};
use crate::encode::fixed::{decode_decompress, encode_12};
use crate::error::Error;
use crate::field::Q;
use crate::hash;
use crate::ring::{NttPoly, Poly};
use crate::sample::{MatrixJobs, Noise, NoiseJobs};
use crate::sponge::Sponges;
use crate::wipe::{Frames, on_wiped_stack};
use subtle::{Choice, ConstantTimeLess};

/// K-PKE.KeyGen (Algorithm 13), from the random seed d.
#[must_use]
pub fn generate<P: ParameterSet>(d: &[u8; 32]) -> (EncryptionKey<P>, DecryptionKey<P>) {
    build_secret::<KeyGenFrames, _>(|(ek, dk): &mut (_, _)| {
        let mut sponges = Sponges::new();
        let (rho, sigma) = expand_seed::<P>(d, &mut sponges);
        generate_in(ek, dk, &rho, &sigma, &mut sponges);
    })
}

/// Algorithm 13, line 1: (ρ, σ) = G(d ‖ k).
pub(crate) fn expand_seed<P: ParameterSet>(
    d: &[u8; 32],
    sponges: &mut Sponges,
) -> ([u8; 32], [u8; 32]) {
    let (mut rho, sigma) = hash::g_in(sponges, d, &[P::K as u8]);
    declassify(&mut rho);
    (rho, sigma)
}

/// Algorithm 13, from line 2. Each part of ek goes to the long hash as soon as it exists.
pub(crate) fn generate_in<'a, P: ParameterSet>(
    ek: &'a mut EncryptionKey<P>,
    dk: &mut DecryptionKey<P>,
    rho: &[u8; 32],
    sigma: &[u8; 32],
    sponges: &mut Sponges<'a>,
) {
    // 3–7: Â, which is sampled in spare lanes until a row is needed. Row 0 begins at once.
    let mut a_hat = MatrixJobs::new(rho, P::K, ek.a_hat.as_mut());
    sponges.start(&mut a_hat, P::K);

    // 8–17: ŝ = NTT(s), ê = NTT(e). t̂ starts as ê.
    dk.s_hat.fill(|s_hat| {
        let noise =
            [Noise::Transformed(P::ETA1, s_hat), Noise::Transformed(P::ETA1, &mut ek.t_hat)];
        sponges.run(&mut (&mut NoiseJobs::new(sigma, 0, noise), &mut a_hat));
    });

    let mut rest = ek.bytes.as_mut();
    for i in 0..P::K {
        // 18: t̂ = Â ∘ ŝ + ê
        let row = a_hat.row(i, sponges);
        dk.s_hat.add_dot_to(&mut ek.t_hat[i], |j| &row[j]);

        // 19: ek = ByteEncode₁₂(t̂) ‖ ρ
        let encoded;
        (encoded, rest) = rest.split_at_mut(384);
        encode_12(&ek.t_hat[i..=i], encoded);
        declassify(encoded);
        sponges.feed(encoded);
    }
    rest.copy_from_slice(rho);
    sponges.feed_last(rest);
}

impl<P: ParameterSet> EncryptionKey<P> {
    /// K-PKE.Encrypt (Algorithm 14). The coins r must be random, secret, and used once.
    #[must_use]
    pub fn encrypt(&self, message: &[u8; 32], coins: &[u8; 32]) -> Ciphertext<P> {
        on_wiped_stack::<EncryptFrames<P>, _>(|| {
            build(|c| self.encrypt_in(c, message, coins, &mut Sponges::new()))
        })
    }

    /// Algorithm 14, from line 9: the key already holds t̂ and Â.
    pub(crate) fn encrypt_in(
        &self,
        c: &mut Ciphertext<P>,
        m: &[u8; 32],
        r: &[u8; 32],
        sponges: &mut Sponges,
    ) {
        unwritten!(let ephemeral: Ephemeral<P>);
        let (c1, c2) = c.parts_mut();
        ephemeral.sample(r, sponges, &mut ());
        ephemeral.write_c1(&self.a_hat, c1);
        ephemeral.write_c2(&self.t_hat, m, c2);
    }
}

impl<P: ParameterSet> DecryptionKey<P> {
    /// K-PKE.Decrypt (Algorithm 15).
    #[must_use]
    pub fn decrypt(&self, ciphertext: &Ciphertext<P>) -> [u8; 32] {
        on_wiped_stack::<EncryptFrames<P>, _>(|| self.decrypt_in(ciphertext))
    }

    /// w − μ: the noise on `message` when `ciphertext` is decrypted. It is as secret as the key.
    ///
    /// Decryption gives `message` whenever its infinity norm is under 832.
    #[must_use]
    pub fn noise(&self, ciphertext: &Ciphertext<P>, message: &[u8; 32]) -> Poly {
        on_wiped_stack::<EncryptFrames<P>, _>(|| {
            let w = &ciphertext.v() - &self.s_hat_dot_u(ciphertext).inverse_ntt();
            &w - &decode_decompress(1, message)
        })
    }

    /// The pairwise check: whether s and e = t − A s are both small, under q / 4.
    ///
    /// A key whose noise has grown by updates passes. Damage to ŝ, t̂ or ρ makes e look uniform, so
    /// unlike a trial decryption this finds a change to any one coefficient. Passing does not say
    /// that decryption is reliable. Only the verdict depends on the secret.
    ///
    /// # Errors
    /// [`Error::KeyPairMismatch`].
    pub fn check_pair(&self, ek: &EncryptionKey<P>) -> Result<(), Error> {
        on_wiped_stack::<Frames<[Poly; 8]>, _>(|| {
            let mut all_small = Choice::from(1);
            for i in 0..P::K {
                let e_hat = &ek.t_hat[i] - &self.s_hat.dot(|j| &ek.a_hat.as_ref()[i * P::K + j]);
                for f_hat in [&self.s_hat()[i], &e_hat] {
                    all_small &= f_hat.inverse_ntt().infinity_norm().ct_lt(&(Q >> 2));
                }
            }
            if declassify_verdict(all_small) { Ok(()) } else { Err(Error::KeyPairMismatch) }
        })
    }

    /// Algorithm 15.
    pub(crate) fn decrypt_in(&self, c: &Ciphertext<P>) -> [u8; 32] {
        // 4, 6, 7: m = ByteEncode₁(Compress₁(v′ − NTT⁻¹(ŝᵀ ∘ NTT(u′))))
        let product = self.s_hat_dot_u(c);
        build(|m| dispatch::inverse_subtract_compress(product.coefficients(), c.c2(), m))
    }

    /// Algorithm 15, line 3 and the product in line 6: ŝᵀ ∘ NTT(u′).
    fn s_hat_dot_u(&self, c: &Ciphertext<P>) -> NttPoly {
        unwritten!(let u_hat: P::NttVector);
        for i in 0..P::K {
            dispatch::decompress_ntt(P::DU, c.c1(i), u_hat[i].coefficients_mut());
        }
        self.s_hat.dot(|i| &u_hat[i])
    }
}
