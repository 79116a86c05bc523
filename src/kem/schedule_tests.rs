//! The sponge schedule: how many permutations it takes, and that lanes change no result.

use super::{DecapsulationKey, EncapsulationKey, MlKem512, MlKem768, MlKem1024, ParameterSet};
use crate::sponge::Sponges;

/// Permutations for key generation, parsing, encapsulation and decapsulation.
fn permutations<P: ParameterSet>(lanes: usize, seed: u8) -> [usize; 4] {
    let reference = DecapsulationKey::<P>::from_seed(&[seed; 64]);
    let (c, k) = reference.encapsulation_key().encapsulate_deterministic(&[2; 32]);

    let mut dk = DecapsulationKey::<P>::BLANK;
    dk.seed = [seed; 64];
    let mut sponges = Sponges::with_lanes(lanes);
    dk.expand_seed(&mut sponges);
    let generation = sponges.permutations;
    assert_eq!(dk.to_expanded(), reference.to_expanded());

    let mut ek = EncapsulationKey::<P>::BLANK;
    let [mut parsing, mut encapsulation, mut decapsulation] = [lanes; 3].map(Sponges::with_lanes);
    ek.load(dk.encapsulation_key().as_ref(), &mut parsing).unwrap();
    assert_eq!(ek.encapsulate_in(&[2; 32], &mut encapsulation), (c.clone(), k.clone()));
    assert_eq!(dk.decapsulate_in(&c, &mut decapsulation), k);
    [generation, parsing.permutations, encapsulation.permutations, decapsulation.permutations]
}

#[test]
fn four_lanes_reach_the_counts_in_the_docs() {
    assert_eq!(permutations::<MlKem512>(4, 1), [12, 6, 3, 6]);
    assert_eq!(permutations::<MlKem768>(4, 1), [15, 9, 3, 9]);
    assert_eq!(permutations::<MlKem1024>(4, 1), [22, 15, 4, 12]);
}

#[test]
fn one_lane_permutes_each_block_once() {
    // G, six noise blocks, 27 blocks of Â and nine of H; then G, seven noise blocks, and nine of J.
    assert_eq!(permutations::<MlKem768>(1, 1), [1 + 6 + 27 + 9, 27 + 9, 1 + 7, 1 + 7 + 9]);
}

#[test]
fn any_lane_count_gives_the_same_bytes() {
    for seed in 0..60 {
        for lanes in 1..=4 {
            permutations::<MlKem512>(lanes, seed);
            permutations::<MlKem1024>(lanes, seed);
        }
    }
}
