//! The five KEM operations, for each parameter set.
//!
//! "From bytes" starts from the encoded key and ciphertext. "Key ready" starts from whatever
//! parsed form the library offers. Every output is checked against `ml-kem`'s before the timing.
#![allow(deprecated, reason = "ml-kem deprecates expanded keys")]

use crate::ffi::c_kem;
use crate::race::{Contender, Floor, Race};
use mlkem_core::kem::{Ciphertext, DecapsulationKey, EncapsulationKey, ParameterSet};
use mlkem_core::rand_core::Rng;
use rand_chacha::ChaCha8Rng;
use std::hint::black_box;

/// Enough keys that no branch predictor learns their rejection patterns.
const CASES: usize = 256;
const READY_KEYS: usize = 4;

const MODULUS_CHECK: &str = "the modulus check";
const KEY_CHECKS: &str = "the hash check and the modulus checks";
const SECRET_CHECK: &str = "the modulus checks";
const S_CHECK: &str = "the modulus check of ŝ";

struct Case<const EK: usize, const DK: usize, const CT: usize> {
    seed: [u8; 64],
    m: [u8; 32],
    ek: [u8; EK],
    dk: [u8; DK],
    c: [u8; CT],
    k: [u8; 32],
}

/// Times `work` on what `prepare` makes of each case, once `is_right` has passed every output.
fn checked<C, I: 'static, O>(
    name: &'static str,
    cases: &'static [C],
    prepare: impl Fn(&'static C) -> I,
    work: impl Fn(&I) -> O + 'static,
    is_right: impl Fn(&C, &O) -> bool,
) -> Contender {
    let inputs: Vec<I> = cases.iter().map(prepare).collect();
    assert!(
        cases.iter().zip(&inputs).all(|(case, input)| is_right(case, &work(input))),
        "{name} is wrong"
    );
    Contender::new(name, inputs.len(), move |i| {
        black_box(&work(black_box(&inputs[i])));
    })
}

/// One list of contenders for each operation.
type Field = [Vec<Contender>; 5];

const OPERATIONS: [&str; 5] = [
    "key generation",
    "encapsulation from bytes",
    "encapsulation, key ready",
    "decapsulation from bytes",
    "decapsulation, key ready",
];

macro_rules! parameter_set {
    ($module:ident, $Set:ident, $bits:literal) => {
        mod $module {
            use super::*;
            use libcrux_ml_kem::$module::{self as libcrux, avx2::unpacked};
            use ml_kem::{Decapsulate, ExpandedKeyEncoding, KeyExport};
            use mlkem_core::kem::$Set as Set;

            type PeerDk = ml_kem::DecapsulationKey<ml_kem::$Set>;
            type PeerEk = ml_kem::EncapsulationKey<ml_kem::$Set>;
            const EK: usize = Set::ENCAPSULATION_KEY_SIZE;
            const DK: usize = Set::DECAPSULATION_KEY_SIZE;
            const CT: usize = Set::CIPHERTEXT_SIZE;
            pub type Case = super::Case<EK, DK, CT>;

            c_kem!($bits, EK, DK, CT);

            pub fn cases(rng: &mut ChaCha8Rng) -> &'static [Case] {
                let case = |_| {
                    let (mut seed, mut m) = ([0; 64], [0; 32]);
                    rng.fill_bytes(&mut seed);
                    rng.fill_bytes(&mut m);
                    let key = PeerDk::from_seed(seed.into());
                    let (c, k) = key.encapsulation_key().encapsulate_deterministic(&m.into());
                    let (ek, dk) =
                        (key.encapsulation_key().to_bytes().into(), key.to_expanded_bytes().into());
                    Case { seed, m, ek, dk, c: c.into(), k: k.into() }
                };
                (0..CASES).map(case).collect::<Vec<Case>>().leak()
            }

            fn generation(cases: &'static [Case]) -> Vec<Contender> {
                let seed = |case: &'static Case| &case.seed;
                let pair =
                    |case: &Case, (ek, dk): &([u8; EK], [u8; DK])| (ek, dk) == (&case.ek, &case.dk);
                vec![
                    checked(
                        "mlkem-core",
                        cases,
                        seed,
                        |seed| DecapsulationKey::<Set>::from_seed(seed),
                        |case, dk| *dk.to_expanded() == case.dk,
                    ),
                    checked(
                        "PQClean",
                        cases,
                        seed,
                        |seed| {
                            let mut keys = ([0; EK], [0; DK]);
                            pqclean_generate(&mut keys.0, &mut keys.1, seed);
                            keys
                        },
                        pair,
                    ),
                    checked(
                        "aws-lc",
                        cases,
                        seed,
                        |seed| {
                            let mut keys = ([0; EK], [0; DK]);
                            aws_generate(&mut keys.0, &mut { EK }, &mut keys.1, &mut { DK }, seed);
                            keys
                        },
                        pair,
                    ),
                    checked(
                        "ml-kem",
                        cases,
                        seed,
                        |&&seed| PeerDk::from_seed(seed.into()),
                        |case, dk| dk.to_expanded_bytes() == case.dk,
                    ),
                    checked(
                        "libcrux",
                        cases,
                        seed,
                        |&&seed| libcrux::generate_key_pair(seed),
                        |case, keys| keys.sk() == &case.dk,
                    ),
                ]
            }

            fn sent(case: &Case, c: &[u8], k: &[u8]) -> bool {
                c == case.c && k == case.k
            }

            fn encapsulation_from_bytes(cases: &'static [Case]) -> Vec<Contender> {
                vec![
                    checked(
                        "mlkem-core",
                        cases,
                        |case| case,
                        |case| {
                            let ek = EncapsulationKey::<Set>::from_bytes(&case.ek);
                            ek.as_ref().unwrap().encapsulate_deterministic(&case.m)
                        },
                        |case, (c, k)| sent(case, c.as_ref(), k.as_ref()),
                    ),
                    checked(
                        "PQClean",
                        cases,
                        |case| case,
                        |case| {
                            let mut out = ([0; CT], [0; 32]);
                            pqclean_encapsulate(&mut out.0, &mut out.1, &case.ek, &case.m);
                            out
                        },
                        |case, (c, k)| sent(case, c, k),
                    )
                    .skipping(MODULUS_CHECK),
                    checked(
                        "aws-lc",
                        cases,
                        |case| case,
                        |case| {
                            let mut out = ([0; CT], [0; 32]);
                            aws_encapsulate(
                                &mut out.0,
                                &mut { CT },
                                &mut out.1,
                                &mut 32,
                                &case.ek,
                                &case.m,
                            );
                            out
                        },
                        |case, (c, k)| sent(case, c, k),
                    ),
                    checked(
                        "ml-kem",
                        cases,
                        |case| case,
                        |case| {
                            let ek = PeerEk::new((&case.ek).into());
                            ek.as_ref().unwrap().encapsulate_deterministic(&case.m.into())
                        },
                        |case, (c, k)| sent(case, c, k),
                    ),
                    checked(
                        "libcrux",
                        cases,
                        |case| (case.ek.into(), case.m),
                        |(ek, m)| libcrux::encapsulate(ek, *m),
                        |case, (c, k)| sent(case, c.as_ref(), k),
                    )
                    .skipping(MODULUS_CHECK),
                ]
            }

            fn encapsulation_ready(cases: &'static [Case]) -> Vec<Contender> {
                vec![
                    checked(
                        "mlkem-core",
                        cases,
                        |case| (EncapsulationKey::<Set>::from_bytes(&case.ek).unwrap(), case.m),
                        |(ek, m)| ek.encapsulate_deterministic(m),
                        |case, (c, k)| sent(case, c.as_ref(), k.as_ref()),
                    ),
                    checked(
                        "ml-kem",
                        cases,
                        |case| (PeerEk::new((&case.ek).into()).unwrap(), case.m),
                        |(ek, m)| ek.encapsulate_deterministic(m.into()),
                        |case, (c, k)| sent(case, c, k),
                    ),
                    checked(
                        "libcrux",
                        cases,
                        |case| (unpacked::generate_key_pair(case.seed), case.m),
                        |(keys, m)| unpacked::encapsulate(keys.public_key(), *m),
                        |case, (c, k)| sent(case, c.as_ref(), k),
                    ),
                ]
            }

            fn decapsulation_from_bytes(cases: &'static [Case]) -> Vec<Contender> {
                vec![
                    checked(
                        "mlkem-core",
                        cases,
                        |case| case,
                        |case| {
                            let dk = DecapsulationKey::<Set>::from_expanded(&case.dk);
                            dk.as_ref()
                                .unwrap()
                                .decapsulate(&Ciphertext::from_bytes(&case.c).unwrap())
                        },
                        |case, k| k.as_bytes() == &case.k,
                    ),
                    checked(
                        "PQClean",
                        cases,
                        |case| case,
                        |case| {
                            let mut k = [0; 32];
                            pqclean_decapsulate(&mut k, &case.c, &case.dk);
                            k
                        },
                        |case, k| k == &case.k,
                    )
                    .skipping(KEY_CHECKS),
                    checked(
                        "aws-lc",
                        cases,
                        |case| case,
                        |case| {
                            let mut k = [0; 32];
                            aws_decapsulate(&mut k, &mut 32, &case.c, &case.dk);
                            k
                        },
                        |case, k| k == &case.k,
                    )
                    .skipping(SECRET_CHECK),
                    checked(
                        "ml-kem",
                        cases,
                        |case| case,
                        |case| {
                            let dk = PeerDk::from_expanded((&case.dk).into());
                            dk.as_ref().unwrap().decapsulate((&case.c).into())
                        },
                        |case, k| k == &case.k,
                    )
                    .skipping(S_CHECK),
                    checked(
                        "libcrux",
                        cases,
                        |case| (case.dk.into(), case.c.into()),
                        |(dk, c)| libcrux::decapsulate(dk, c),
                        |case, k| k == &case.k,
                    )
                    .skipping(KEY_CHECKS),
                ]
            }

            fn decapsulation_ready(cases: &'static [Case]) -> Vec<Contender> {
                vec![
                    checked(
                        "mlkem-core",
                        cases,
                        |case| {
                            (
                                DecapsulationKey::<Set>::from_seed(&case.seed),
                                Ciphertext::from_bytes(&case.c).unwrap(),
                            )
                        },
                        |(dk, c)| dk.decapsulate(c),
                        |case, k| k.as_bytes() == &case.k,
                    ),
                    checked(
                        "ml-kem",
                        cases,
                        |case| (PeerDk::from_seed(case.seed.into()), case.c.into()),
                        |(dk, c)| dk.decapsulate(c),
                        |case, k| k == &case.k,
                    ),
                    checked(
                        "libcrux",
                        cases,
                        |case| (unpacked::generate_key_pair(case.seed), case.c.into()),
                        |(keys, c)| unpacked::decapsulate(keys, c),
                        |case, k| k == &case.k,
                    ),
                ]
            }

            pub fn field(cases: &'static [Case]) -> Field {
                let few = &cases[..READY_KEYS];
                [
                    generation(cases),
                    encapsulation_from_bytes(cases),
                    encapsulation_ready(few),
                    decapsulation_from_bytes(cases),
                    decapsulation_ready(few),
                ]
            }
        }
    };
}

parameter_set!(mlkem512, MlKem512, "512");
parameter_set!(mlkem768, MlKem768, "768");
parameter_set!(mlkem1024, MlKem1024, "1024");

/// graviola has ML-KEM-768 only, and reads no expanded key.
fn add_graviola(field: &mut Field, cases: &'static [mlkem768::Case]) {
    use graviola::key_agreement::mlkem768::{DecapKey, EncapKey, Message, SharedSecret};
    type Sent = (SharedSecret, graviola::key_agreement::mlkem768::Ciphertext);

    let few = &cases[..READY_KEYS];
    let sent =
        |case: &mlkem768::Case, (k, c): &Sent| (k.as_ref(), c.as_ref()) == (&case.k, &case.c);
    let parse = |case: &mlkem768::Case| EncapKey::from_bytes(&case.ek).unwrap();
    let name = "graviola";
    field[0].push(checked(
        name,
        cases,
        |case| &case.seed,
        |seed| DecapKey::keygen_internal(seed),
        |case, dk| dk.as_bytes() == case.dk,
    ));
    field[1].push(checked(
        name,
        cases,
        |case| case,
        move |case| parse(case).encaps_internal(Message(case.m)),
        sent,
    ));
    field[2].push(checked(
        name,
        few,
        |case| (parse(case), case.m),
        |(ek, m)| ek.clone().encaps_internal(Message(*m)),
        sent,
    ));
    field[4].push(checked(
        name,
        few,
        |case| (DecapKey::keygen_internal(&case.seed), case.c.into()),
        |(dk, c)| dk.decaps_internal(c),
        |case, k| k.as_ref() == &case.k,
    ));
}

pub fn races(rng: &mut ChaCha8Rng) -> Vec<Race> {
    aws_lc_sys::init();
    let cases = mlkem768::cases(rng);
    let mut field = mlkem768::field(cases);
    add_graviola(&mut field, cases);

    // Four-lane permutations: generation, parsing, encapsulation, decapsulation.
    let sets: [(&str, Field, [f64; 5], [u32; 4]); 3] = [
        ("768", field, [1.25, 1.5, 2.5, 1.5, 1.5], [15, 9, 3, 9]),
        ("512", mlkem512::field(mlkem512::cases(rng)), [1.0; 5], [12, 6, 3, 6]),
        ("1024", mlkem1024::field(mlkem1024::cases(rng)), [1.0; 5], [22, 15, 4, 12]),
    ];
    let mut races: Vec<Race> = Vec::new();
    for (bits, field, targets, [generate, parse, send, receive]) in sets {
        let floors = [generate, parse + send, send, parse + receive, receive];
        for (n, contenders) in field.into_iter().enumerate() {
            let race = Race::new(format!("{bits} {}", OPERATIONS[n]), contenders);
            races.push(Race {
                target: Some(targets[n]),
                floor: Some(Floor::Permutations(floors[n])),
                ..race
            });
        }
    }
    races
}
