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
        let mut together = ParState1600::<B>::default();
        let live_count = self.live.iter().filter(|&&live| live).count();
        // The back end may have changed since the lanes were filled, so any may be live.
        let all_fit = !self.live.iter().skip(together.len()).any(|&live| live);
        if live_count > 1 && all_fit {
            for (state, words) in self.states.iter().zip(&mut together) {
                state.read_words(words);
            }
            B::get_par_f1600()(&mut together);
            for (state, words) in self.states.iter_mut().zip(&together) {
                state.write_words(words);
            }
        } else {
            for (state, _) in self.states.iter_mut().zip(self.live).filter(|(_, live)| *live) {
                state.read_words(&mut together[0]);
                B::get_f1600()(&mut together[0]);
                state.write_words(&together[0]);
            }
        }
    }
}
