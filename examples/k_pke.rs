//! K-PKE (FIPS 203 §5) from the ring API, for any parameter set, equal byte for byte to the library's.

use mlkem_core::pke::{self, Ciphertext, EncryptionKey, MlKem768};
use mlkem_core::prelude::*;
use mlkem_core::{Error, encode, hash, sample};

/// Algorithm 13. The secret key stays a vector.
fn generate<P: ParameterSet>(d: &[u8; 32]) -> Result<(Vec<u8>, P::NttVector), Error> {
    let (rho, sigma) = hash::g(&[d, &[P::K as u8]]);
    let s_hat = P::Vector::noise(P::ETA1, &sigma, 0)?.ntt();
    let e_hat = P::Vector::noise(P::ETA1, &sigma, P::K as u8)?.ntt();
    let mut ek = vec![0; 384 * P::K];
    (P::NttMatrix::expand(&rho) * s_hat + e_hat).write_bytes(&mut ek)?;
    Ok(([&ek, &rho[..]].concat(), s_hat))
}

/// Algorithm 14.
fn encrypt<P: ParameterSet>(ek: &[u8], m: &[u8; 32], r: &[u8; 32]) -> Result<Vec<u8>, Error> {
    let (ek, k) = (EncryptionKey::<P>::from_bytes(ek)?, P::K as u8);
    let y_hat = P::Vector::noise(P::ETA1, r, 0)?.ntt();
    let u = ek.a_hat().transpose_mul(&y_hat).inverse_ntt() + P::Vector::noise(P::ETA2, r, k)?;
    let mu = encode::decode_decompress(1, m)?;
    let v = ek.t_hat().dot(&y_hat).inverse_ntt() + sample::noise(P::ETA2, r, 2 * k)? + mu;

    let mut c = vec![0; P::CIPHERTEXT_SIZE];
    let (c1, c2) = c.split_at_mut(32 * P::DU * P::K);
    u.write_compressed(P::DU, c1)?;
    encode::compress_encode(P::DV, &v, c2)?;
    Ok(c)
}

/// Algorithm 15.
fn decrypt<P: ParameterSet>(s_hat: &P::NttVector, c: &[u8]) -> Result<[u8; 32], Error> {
    let (c, mut m) = (Ciphertext::<P>::from_bytes(c)?, [0; 32]);
    encode::compress_encode(1, &(c.v() - s_hat.dot(&c.u().ntt()).inverse_ntt()), &mut m)?;
    Ok(m)
}

fn main() -> Result<(), Error> {
    let (d, m, r) = ([1; 32], [2; 32], [3; 32]);
    let (ek, s_hat) = generate::<MlKem768>(&d)?;
    let c = encrypt::<MlKem768>(&ek, &m, &r)?;
    assert_eq!(decrypt::<MlKem768>(&s_hat, &c)?, m);

    let (library_ek, library_dk) = pke::generate::<MlKem768>(&d);
    assert_eq!((&ek[..], &s_hat), (library_ek.as_ref(), library_dk.s_hat()));
    assert_eq!(c, library_ek.encrypt(&m, &r).as_bytes());
    println!("key and ciphertext equal the library's: {} and {} bytes", ek.len(), c.len());
    println!("a short key: {}", encrypt::<MlKem768>(&ek[..416], &m, &r).unwrap_err());
    println!("a short ciphertext: {}", decrypt::<MlKem768>(&s_hat, &c[..100]).unwrap_err());
    Ok(())
}
