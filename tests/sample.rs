//! Hashing and sampling, on every back end, against other crates' SHA-3 and the definitions.

mod common;

use common::oracle::{self, Q};
use common::{Playback, bytes, on_each_backend, plain, rng, shake};
use mlkem_core::{Error, hash, sample};
use rand_core::Rng;
use sha3::{Digest, Sha3_256, Sha3_512};
use shake::{Shake128, Shake256};

#[test]
fn hashes_match_at_every_length_and_split() {
    let message: [u8; 420] = bytes(&mut rng(1));
    on_each_backend(|_| {
        for length in 0..=message.len() {
            let whole = &message[..length];
            let parts: Vec<&[u8]> = whole.chunks(length % 37 + 1).chain([&[][..]]).collect();
            assert_eq!(hash::h(&parts)[..], Sha3_256::digest(whole)[..]);
            assert_eq!(hash::j(&parts)[..], shake::<Shake256>(&[whole], 32));
            let (first, second) = hash::g(&[whole]);
            assert_eq!([first, second].concat(), Sha3_512::digest(whole)[..]);
        }
    });
}

#[test]
fn matrices_expand_entry_by_entry() {
    on_each_backend(|_| {
        // Of 600 entries, about five need a fourth block.
        for seed in 0..40 {
            let rho = bytes(&mut rng(seed));
            let matrix = sample::expand_matrix::<3, 5>(&rho);
            for (i, j) in (0..3).flat_map(|i| (0..5).map(move |j| (i, j))) {
                let expected = oracle::rejection(&shake::<Shake128>(&[&rho, &[j, i]], 840));
                assert_eq!(plain(matrix[usize::from(i)][usize::from(j)].coefficients()), expected);
                assert_eq!(plain(sample::sample_ntt(&rho, j, i).coefficients()), expected);
            }
        }
        let expected = oracle::rejection(&shake::<Shake128>(&[&[9; 32], &[255, 255]], 840));
        assert_eq!(plain(sample::sample_ntt(&[9; 32], 255, 255).coefficients()), expected);
    });
}

#[test]
fn rejection_goes_on_for_five_blocks_and_more() {
    on_each_backend(|_| {
        for (seed, percent_kept) in (0..200).zip([50, 40, 25, 5].into_iter().cycle()) {
            let mut rng = rng(seed);
            let candidates: Vec<i64> = (0..112 * 70)
                .map(|_| match (rng.next_u32() % 100 < percent_kept, i64::from(rng.next_u32())) {
                    (true, n) => [0, Q - 1, n % Q][n as usize % 3],
                    (false, n) => [Q, 4095, Q + n % (4096 - Q)][n as usize % 3],
                })
                .collect();
            let stream = oracle::pack(12, &candidates);
            let mut source = Playback(&stream);
            assert_eq!(
                plain(sample::random_uniform(&mut source).coefficients()),
                oracle::rejection(&stream)
            );
            assert!(stream.len() - source.0.len() >= 5 * 168);
        }
    });
}

#[test]
fn noise_matches_the_definition_for_every_eta() {
    on_each_backend(|_| {
        for eta in 1..=8 {
            let random: [u8; 512] = bytes(&mut rng(eta as u64));
            let lowest = oracle::pack(2 * eta, &[((1 << eta) - 1) << eta; 256]);
            let highest = oracle::pack(2 * eta, &[(1 << eta) - 1; 256]);
            for input in [&random[..64 * eta], &lowest, &highest, &[0xff; 512][..64 * eta]] {
                let expected = oracle::binomial(eta, input);
                assert_eq!(
                    plain(sample::sample_poly_cbd(eta, input).unwrap().coefficients()),
                    expected
                );
                assert_eq!(
                    plain(sample::random_noise(eta, &mut Playback(input)).unwrap().coefficients()),
                    expected
                );
            }

            let seed = bytes(&mut rng(99));
            let vector = sample::noise_vector::<6>(eta, &seed, 250).unwrap();
            for (f, nonce) in vector.iter().zip(250..=255) {
                let expected =
                    oracle::binomial(eta, &shake::<Shake256>(&[&seed, &[nonce]], 64 * eta));
                assert_eq!(plain(f.coefficients()), expected);
                assert_eq!(
                    plain(sample::noise(eta, &seed, nonce).unwrap().coefficients()),
                    expected
                );
            }
        }
    });
}

#[test]
fn bad_parameters_are_errors() {
    for eta in [0, 9, usize::MAX] {
        assert!(matches!(sample::noise(eta, &[0; 32], 0), Err(Error::Parameter { name: "η", .. })));
        assert!(matches!(sample::sample_poly_cbd(eta, &[]), Err(Error::Parameter { .. })));
        assert!(matches!(
            sample::random_noise(eta, &mut Playback(&[])),
            Err(Error::Parameter { .. })
        ));
    }
    assert!(matches!(
        sample::sample_poly_cbd(2, &[0; 127]),
        Err(Error::Length { expected: 128, .. })
    ));
    assert_eq!(sample::noise_vector::<2>(2, &[0; 32], 255), Err(Error::NonceOverflow));
}
