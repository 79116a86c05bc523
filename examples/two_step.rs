//! Encapsulation in two steps: u from the 64 bytes ρ and H(ek), and v once t̂ has arrived.

use mlkem_core::kem::{Ciphertext, DecapsulationKey, EncapsulationKey, MlKem768, ParameterSet};
use mlkem_core::zeroize::Zeroizing;
use mlkem_core::{Error, NttVector, Poly, Vector, encode, hash, sample};

type Set = MlKem768;
const K: usize = Set::K;

/// What the sender keeps between the steps.
struct Pending {
    header: [[u8; 32]; 2],
    y_hat: Zeroizing<NttVector<K>>,
    e2_plus_mu: Zeroizing<Poly>,
}

/// Gives u, which can be sent at once, and the shared secret.
fn first_step(
    rho: &[u8; 32],
    ek_hash: &[u8; 32],
    m: &[u8; 32],
) -> Result<(Vector<K>, [u8; 32], Pending), Error> {
    let (secret, r) = hash::g(&[m, ek_hash]);
    let y_hat = sample::noise_vector(Set::ETA1, &r, 0)?.ntt();
    let e1 = sample::noise_vector(Set::ETA2, &r, K as u8)?;
    let e2 = sample::noise(Set::ETA2, &r, 2 * K as u8)?;
    let u = sample::expand_matrix::<K, K>(rho).transpose_mul(&y_hat).inverse_ntt() + e1;
    let e2_plus_mu = (e2 + encode::decode_decompress(1, m)?).into();
    Ok((u, secret, Pending { header: [*rho, *ek_hash], y_hat: y_hat.into(), e2_plus_mu }))
}

/// Gives v, if t̂ is the one that the header promised.
fn second_step(pending: Pending, t_hat: &NttVector<K>) -> Option<Poly> {
    let [rho, ek_hash] = &pending.header;
    let is_promised = EncapsulationKey::<Set>::from_parts(t_hat, rho).hash() == ek_hash;
    is_promised.then(|| t_hat.dot(&pending.y_hat).inverse_ntt() + *pending.e2_plus_mu)
}

fn main() -> Result<(), Error> {
    let dk = DecapsulationKey::<Set>::from_seed(&[1; 64]);
    let (ek, m) = (dk.encapsulation_key(), [2; 32]);

    let (u, secret, pending) = first_step(ek.rho(), ek.hash(), &m)?;
    let v = second_step(pending, ek.t_hat()).expect("this is the promised key");
    let ciphertext = Ciphertext::from_parts(&u, &v);

    let (ordinary, ordinary_secret) = ek.encapsulate_deterministic(&m);
    assert_eq!((&ciphertext, &secret), (&ordinary, ordinary_secret.as_bytes()));
    assert_eq!(dk.decapsulate(&ciphertext).as_bytes(), &secret);
    println!("two steps give the same ciphertext and secret as one");
    Ok(())
}
