//! Keccak states, and their permutation by the `keccak` crate.

use keccak::{Backend, BackendClosure, Keccak, ParState1600, State1600};

/// The most sponges that a back end permutes together.
pub(crate) const MAX_SPONGES: usize = 4;

/// A Keccak state as FIPS 202's byte string, which absorbing and sampling use as it is.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub(crate) struct KeccakState(pub(crate) [u8; 200]);

impl KeccakState {
    pub(crate) const ZERO: Self = Self([0; 200]);

    fn read_words(&self, words: &mut State1600) {
        for (word, bytes) in words.iter_mut().zip(self.0.as_chunks().0) {
            *word = u64::from_le_bytes(*bytes);
        }
    }

    fn write_words(&mut self, words: &State1600) {
        for (word, bytes) in words.iter().zip(self.0.as_chunks_mut().0) {
            *bytes = word.to_le_bytes();
        }
    }
}

/// How many states the `keccak` crate permutes together on this CPU.
pub(super) fn library_width() -> usize {
    struct Width<'a>(&'a mut usize);
    impl BackendClosure for Width<'_> {
        fn call_once<B: Backend>(self) {
            *self.0 = ParState1600::<B>::default().len();
        }
    }
    let mut width = 1;
    Keccak::new().with_backend(Width(&mut width));
    width.min(MAX_SPONGES)
}

pub(super) fn with_library(states: &mut [KeccakState; MAX_SPONGES], live: [bool; MAX_SPONGES]) {
    Keccak::new().with_backend(Permute { states, live });
}

struct Permute<'a> {
    states: &'a mut [KeccakState; MAX_SPONGES],
    live: [bool; MAX_SPONGES],
}

impl BackendClosure for Permute<'_> {
    #[inline(always)]
    fn call_once<B: Backend>(self) {
        // No `zip`: at opt-level z, it finds its length by dividing by the size of a state.
        let mut together = ParState1600::<B>::default();
        let width = together.len().min(MAX_SPONGES);
        let live_count = self.live.iter().filter(|&&live| live).count();
        // The back end may have changed since the lanes were filled, so any may be live.
        if live_count > 1 && !self.live[width..].contains(&true) {
            for lane in 0..width {
                self.states[lane].read_words(&mut together[lane]);
            }
            B::get_par_f1600()(&mut together);
            for lane in 0..width {
                self.states[lane].write_words(&together[lane]);
            }
        } else {
            for lane in (0..MAX_SPONGES).filter(|&lane| self.live[lane]) {
                self.states[lane].read_words(&mut together[0]);
                B::get_f1600()(&mut together[0]);
                self.states[lane].write_words(&together[0]);
            }
        }
    }
}
