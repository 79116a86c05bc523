//! One u for many recipients, whose keys share ρ. Like K-PKE itself, this is not CCA-secure.

use mlkem_core::kem::{Ciphertext, DecapsulationKey, MlKem768, ParameterSet};
use mlkem_core::{Error, Poly, Vector, encode, sample};

type Set = MlKem768;
const K: usize = Set::K;

fn main() -> Result<(), Error> {
    let rho = [0; 32];
    let keys: Vec<DecapsulationKey<Set>> =
        (1..=10).map(|n| DecapsulationKey::with_public_seed(&rho, &[n; 64])).collect();

    let (m, coins) = ([42; 32], [43; 32]);
    let y_hat = sample::noise_vector(Set::ETA1, &coins, 0)?.ntt();
    let e1 = sample::noise_vector(Set::ETA2, &coins, K as u8)?;
    let u: Vector<K> = sample::expand_matrix::<K, K>(&rho).transpose_mul(&y_hat).inverse_ntt() + e1;

    for (recipient, dk) in keys.iter().enumerate() {
        // Each recipient needs noise of its own, so the nonce must not wrap.
        let nonce = u8::try_from(2 * K + recipient).or(Err(Error::NonceOverflow))?;
        let e2 = sample::noise(Set::ETA2, &coins, nonce)?;
        let v: Poly = dk.encapsulation_key().t_hat().dot(&y_hat).inverse_ntt()
            + e2
            + encode::decode_decompress(1, &m)?;
        assert_eq!(dk.decryption_key().decrypt(&Ciphertext::from_parts(&u, &v)), m);
    }

    let shared = 32 * (Set::DU * K + Set::DV * keys.len());
    println!(
        "{} recipients: {shared} bytes instead of {}",
        keys.len(),
        keys.len() * Set::CIPHERTEXT_SIZE
    );
    Ok(())
}
