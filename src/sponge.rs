//! SHA-3 and SHAKE (FIPS 202), with independent sponges sharing each permutation.
//!
//! A back end permutes up to four states for about the price of one. Each state is a *lane*.
//! Short [`Jobs`] fill whichever lanes are idle. One long hash, whose blocks depend on each other,
//! rides along in one more lane whenever it has a block to absorb. Only lengths and public
//! rejections steer the schedule, and any number of lanes gives the same bytes.

use crate::backend::{KeccakState, MAX_SPONGES, kernels};

/// A member of the SHA-3 family.
#[derive(Clone, Copy)]
pub(crate) struct Function {
    pub(crate) rate: usize,
    /// The domain bits and the first bit of the padding.
    suffix: u8,
}

pub(crate) const SHA3_256: Function = Function { rate: 136, suffix: 0b110 };
pub(crate) const SHA3_512: Function = Function { rate: 72, suffix: 0b110 };
pub(crate) const SHAKE128: Function = Function { rate: 168, suffix: 0b1_1111 };
pub(crate) const SHAKE256: Function = Function { rate: 136, suffix: 0b1_1111 };

impl Function {
    /// Starts a sponge on the whole input `seed ‖ tail`, which is shorter than a block.
    #[inline]
    pub(crate) fn start(self, state: &mut KeccakState, seed: &[u8; 32], tail: &[u8]) {
        *state = KeccakState::ZERO;
        state.0[..32].copy_from_slice(seed);
        state.0[32..32 + tail.len()].copy_from_slice(tail);
        self.pad(state, 32 + tail.len());
    }

    #[inline]
    fn pad(self, state: &mut KeccakState, position: usize) {
        state.0[position] ^= self.suffix;
        state.0[self.rate - 1] ^= 0x80;
    }
}

/// Sponges that each absorb one block, then squeeze until they have enough.
pub(crate) trait Jobs {
    /// Starts the next job in `lane`, if one is left.
    fn start(&mut self, lane: usize, state: &mut KeccakState) -> bool;
    /// Hands over a block. Returns whether that ended a job of this set in `lane`.
    fn read(&mut self, lane: usize, state: &KeccakState) -> bool;
    /// Whether the results wanted so far are there. Jobs still running go on in the next `run`.
    fn satisfied(&self) -> bool;
}

/// The first set gets lanes first, and the second fills the rest.
impl<A: Jobs, B: Jobs> Jobs for (&mut A, &mut B) {
    #[inline]
    fn start(&mut self, lane: usize, state: &mut KeccakState) -> bool {
        self.0.start(lane, state) || self.1.start(lane, state)
    }

    #[inline]
    fn read(&mut self, lane: usize, state: &KeccakState) -> bool {
        self.0.read(lane, state) || self.1.read(lane, state)
    }

    #[inline]
    fn satisfied(&self) -> bool {
        self.0.satisfied() && self.1.satisfied()
    }
}

/// The most pieces that a long hash takes between drains: t̂ of the highest rank, then ρ.
pub(crate) const MAX_PIECES: usize = 9;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// More input may come.
    Open,
    /// All input is queued.
    Closed,
    /// The last block awaits its permutation.
    Padded,
    Done,
}

struct LongHash<'a> {
    function: Function,
    phase: Phase,
    pieces: [&'a [u8]; MAX_PIECES],
    /// The pieces not yet absorbed.
    queued: core::ops::Range<usize>,
    /// How much of the current block is absorbed.
    position: usize,
}

impl LongHash<'_> {
    /// Absorbs up to the end of the block. Returns whether the block is ready to permute.
    fn absorb(&mut self, state: &mut KeccakState) -> bool {
        let rate = self.function.rate;
        while self.position < rate && !self.queued.is_empty() {
            let piece = &mut self.pieces[self.queued.start];
            let (now, later) = piece.split_at(piece.len().min(rate - self.position));
            xor_into(&mut state.0[self.position..][..now.len()], now);
            self.position += now.len();
            *piece = later;
            self.queued.start += usize::from(later.is_empty());
        }
        if self.position < rate && self.phase == Phase::Closed {
            self.function.pad(state, self.position);
            (self.position, self.phase) = (rate, Phase::Padded);
        }
        self.position == rate
    }
}

#[inline]
fn xor_into(state: &mut [u8], input: &[u8]) {
    let (words, bytes) = state.as_chunks_mut::<8>();
    let (input_words, input_bytes) = input.as_chunks::<8>();
    for (word, input) in words.iter_mut().zip(input_words) {
        *word = (u64::from_ne_bytes(*word) ^ u64::from_ne_bytes(*input)).to_ne_bytes();
    }
    for (byte, input) in bytes.iter_mut().zip(input_bytes) {
        *byte ^= input;
    }
}

/// The lanes, and the long hash that shares them.
pub(crate) struct Sponges<'a> {
    states: [KeccakState; MAX_SPONGES],
    busy: [bool; MAX_SPONGES],
    lane_count: usize,
    hash: LongHash<'a>,
    hash_lane: Option<usize>,
    /// The long hash's state while it has no lane.
    parked: KeccakState,
    #[cfg(test)]
    pub(crate) permutations: usize,
}

impl<'a> Sponges<'a> {
    #[inline]
    pub(crate) fn new() -> Self {
        Self::with_lanes(kernels::sponge_count())
    }

    #[inline]
    pub(crate) fn with_lanes(lane_count: usize) -> Self {
        let pieces = [&[][..]; MAX_PIECES];
        Self {
            states: [KeccakState::ZERO; MAX_SPONGES],
            busy: [false; MAX_SPONGES],
            lane_count: lane_count.min(MAX_SPONGES),
            hash: LongHash {
                function: SHA3_256,
                phase: Phase::Done,
                pieces,
                queued: 0..0,
                position: 0,
            },
            hash_lane: None,
            parked: KeccakState::ZERO,
            #[cfg(test)]
            permutations: 0,
        }
    }

    /// Begins the long hash. Each `Sponges` serves one.
    #[inline]
    pub(crate) fn begin_hash(&mut self, function: Function) {
        (self.hash.function, self.hash.phase) = (function, Phase::Open);
    }

    /// Queues input for the long hash, if one was begun.
    #[inline]
    pub(crate) fn feed(&mut self, piece: &'a [u8]) {
        if self.hash.phase == Phase::Open {
            self.hash.pieces[self.hash.queued.end] = piece;
            self.hash.queued.end += 1;
        }
    }

    /// Queues the end of the input, so that the padded block can ride along too.
    #[inline]
    pub(crate) fn feed_last(&mut self, piece: &'a [u8]) {
        self.feed(piece);
        if self.hash.phase == Phase::Open {
            self.hash.phase = Phase::Closed;
        }
    }

    /// Absorbs all that is queued. No job may be running.
    pub(crate) fn drain(&mut self) {
        while self.seat_hash() {
            self.permute();
        }
        self.hash.queued = 0..0;
    }

    /// The first N ≤ rate bytes of the long hash, after [`Self::feed_last`].
    #[inline]
    pub(crate) fn digest<const N: usize>(&mut self) -> [u8; N] {
        self.drain();
        debug_assert!(self.hash.phase == Phase::Done);
        core::array::from_fn(|i| self.parked.0[i])
    }

    /// Permutes until `jobs` is satisfied.
    pub(crate) fn run(&mut self, jobs: &mut impl Jobs) {
        while !jobs.satisfied() {
            self.seat_hash();
            for lane in 0..self.lane_count {
                self.busy[lane] = self.busy[lane] || jobs.start(lane, &mut self.states[lane]);
            }
            self.permute();
            for lane in 0..self.lane_count {
                if self.busy[lane] && jobs.read(lane, &self.states[lane]) {
                    self.busy[lane] = false;
                }
            }
        }
    }

    /// Gives the long hash a lane while it has a block ready, and frees the lane when it has not.
    /// Returns whether it now holds one.
    fn seat_hash(&mut self) -> bool {
        if let Some(lane) = self.hash_lane {
            if !self.hash.absorb(&mut self.states[lane]) {
                self.parked = self.states[lane];
                (self.hash_lane, self.busy[lane]) = (None, false);
            }
        } else if self.hash.absorb(&mut self.parked)
            && let Some(lane) = self.busy[..self.lane_count].iter().position(|&busy| !busy)
        {
            self.states[lane] = self.parked;
            (self.hash_lane, self.busy[lane]) = (Some(lane), true);
        }
        self.hash_lane.is_some()
    }

    #[inline]
    fn permute(&mut self) {
        kernels::permute(&mut self.states, self.busy);
        #[cfg(test)]
        {
            self.permutations += 1;
        }
        if self.hash_lane.is_some() {
            self.hash.position = 0;
            if self.hash.phase == Phase::Padded {
                self.hash.phase = Phase::Done;
            }
        }
    }
}
