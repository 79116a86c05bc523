//! K-PKE (FIPS 203 §5) from the ring API, equal byte for byte to the library's.

use mlkem_core::pke::{self, MlKem768};
use mlkem_core::{Error, NttVector, Vector, encode, hash, sample};

const K: usize = 3;
const ETA: usize = 2;
const DU: usize = 10;
const DV: usize = 4;

/// Algorithm 13. The secret key stays a vector.
fn generate(d: &[u8; 32]) -> Result<(Vec<u8>, NttVector<K>), Error> {
    let (rho, sigma) = hash::g(&[d, &[K as u8]]);
    let s_hat = sample::noise_vector(ETA, &sigma, 0)?.ntt();
    let e_hat = sample::noise_vector(ETA, &sigma, K as u8)?.ntt();
    let t_hat = sample::expand_matrix::<K, K>(&rho) * s_hat + e_hat;

    let mut ek = vec![0; 384 * K];
    for (t, bytes) in t_hat.iter().zip(ek.chunks_mut(384)) {
        encode::byte_encode(12, t.coefficients(), bytes)?;
    }
    ek.extend(rho);
    Ok((ek, s_hat))
}

/// Algorithm 14.
fn encrypt(ek: &[u8], m: &[u8; 32], r: &[u8; 32]) -> Result<Vec<u8>, Error> {
    let mut t_hat = NttVector::<K>::ZERO;
    for (t, bytes) in t_hat.iter_mut().zip(ek.chunks(384)) {
        *t = encode::byte_decode_strict(12, bytes)?.into();
    }
    let a_hat = sample::expand_matrix::<K, K>(ek.last_chunk().expect("ek ends with ρ"));
    let y_hat = sample::noise_vector(ETA, r, 0)?.ntt();
    let u = a_hat.transpose_mul(&y_hat).inverse_ntt() + sample::noise_vector(ETA, r, K as u8)?;
    let v = t_hat.dot(&y_hat).inverse_ntt()
        + sample::noise(ETA, r, 2 * K as u8)?
        + encode::decode_decompress(1, m)?;

    let mut c = vec![0; 32 * (DU * K + DV)];
    for (f, bytes) in u.iter().chain([&v]).zip(c.chunks_mut(32 * DU)) {
        encode::compress_encode(bytes.len() / 32, f, bytes)?;
    }
    Ok(c)
}

/// Algorithm 15.
fn decrypt(s_hat: &NttVector<K>, c: &[u8]) -> Result<[u8; 32], Error> {
    let mut u = Vector::<K>::ZERO;
    for (f, bytes) in u.iter_mut().zip(c.chunks(32 * DU)) {
        *f = encode::decode_decompress(DU, bytes)?;
    }
    let w = encode::decode_decompress(DV, &c[32 * DU * K..])? - s_hat.dot(&u.ntt()).inverse_ntt();
    let mut m = [0; 32];
    encode::compress_encode(1, &w, &mut m)?;
    Ok(m)
}

fn main() -> Result<(), Error> {
    let (d, m, r) = ([1; 32], [2; 32], [3; 32]);
    let (ek, s_hat) = generate(&d)?;
    let c = encrypt(&ek, &m, &r)?;
    assert_eq!(decrypt(&s_hat, &c)?, m);

    let (library_ek, library_dk) = pke::generate::<MlKem768>(&d);
    assert_eq!((&ek[..], &s_hat), (library_ek.as_ref(), library_dk.s_hat()));
    assert_eq!(c, library_ek.encrypt(&m, &r).as_bytes());
    println!("key and ciphertext equal the library's: {} and {} bytes", ek.len(), c.len());
    Ok(())
}
