//! The permutation of one state, in the general registers.

use super::{Blocks, States, round};
use crate::backend::isa::{Cpu, OneLane};

/// Permutes the state in `lane`, and puts `length` bytes of it in `blocks`.
#[inline(always)]
pub(in crate::backend) fn permute(
    cpu: impl Cpu,
    states: &mut States,
    lane: usize,
    length: usize,
    blocks: &mut Blocks,
) {
    compiled!(cpu, {
        unwritten!(let other: [u64; 25]);
        if let Ok(only) = states.0.as_flattened_mut().try_into() {
            round::permute(OneLane(cpu), only, other);
        } else {
            unwritten!(let state: [u64; 25]);
            states.get(lane, state);
            round::permute(OneLane(cpu), state, other);
            states.set(lane, state);
        }
        states.squeeze(lane, length, blocks);
    });
}
