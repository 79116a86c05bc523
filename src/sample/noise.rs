//! SamplePolyCBD_η(PRF_η(seed, N)) for consecutive N, as jobs for the sponges.

use crate::backend::{Coefficients, KeccakState, MAX_SPONGES, kernels};
use crate::ring::{NttPoly, Poly};
use crate::sponge::{Jobs, SHAKE256};

/// Polynomials to fill with noise of one η, in 1..=8.
pub(crate) enum Noise<'a> {
    Plain(usize, &'a mut [Poly]),
    /// Each goes through the NTT once it is sampled.
    Transformed(usize, &'a mut [NttPoly]),
}

impl<'a> Noise<'a> {
    /// Splits off the first polynomial.
    #[inline]
    fn next(&mut self) -> Option<Running<'a>> {
        let (eta, target, transform) = match self {
            Self::Plain(eta, polys) => (*eta, &mut polys.split_off_first_mut()?.0, false),
            Self::Transformed(eta, polys) => (*eta, &mut polys.split_off_first_mut()?.0, true),
        };
        Some(Running { eta, target, transform, squeezed: 0 })
    }

    #[inline]
    fn is_empty(&self) -> bool {
        matches!(self, Self::Plain(_, []) | Self::Transformed(_, []))
    }
}

/// A polynomial being sampled.
struct Running<'a> {
    eta: usize,
    target: &'a mut Coefficients,
    transform: bool,
    squeezed: usize,
}

impl Running<'_> {
    /// Returns whether the polynomial is complete.
    #[inline]
    fn read(&mut self, block: &[u8]) -> bool {
        let length = 64 * self.eta;
        if length <= block.len() {
            kernels::binomial(self.eta, &block[..length], &mut self.target.0);
        } else {
            // Output of several blocks waits in the polynomial that it will become.
            let taken = block.len().min(length - self.squeezed);
            self.target.scratch()[self.squeezed..][..taken].copy_from_slice(&block[..taken]);
            self.squeezed += taken;
            if self.squeezed < length {
                return false;
            }
            let bytes = *self.target.scratch();
            kernels::binomial(self.eta, &bytes[..length], &mut self.target.0);
        }
        if self.transform {
            kernels::ntt_in_place(&mut self.target.0);
        }
        true
    }
}

pub(crate) struct NoiseJobs<'a, const GROUPS: usize> {
    seed: &'a [u8; 32],
    /// FIPS 203's counter N.
    nonce: u8,
    waiting: [Noise<'a>; GROUPS],
    lanes: [Option<Running<'a>>; MAX_SPONGES],
}

impl<'a, const GROUPS: usize> NoiseJobs<'a, GROUPS> {
    /// N counts up from `first_nonce`, through the groups in order.
    #[inline]
    pub(crate) fn new(seed: &'a [u8; 32], first_nonce: u8, groups: [Noise<'a>; GROUPS]) -> Self {
        Self { seed, nonce: first_nonce, waiting: groups, lanes: [const { None }; MAX_SPONGES] }
    }
}

impl<const GROUPS: usize> Jobs for NoiseJobs<'_, GROUPS> {
    #[inline]
    fn start(&mut self, lane: usize, state: &mut KeccakState) -> bool {
        let Some(job) = self.waiting.iter_mut().find_map(Noise::next) else { return false };
        SHAKE256.start(state, self.seed, &[self.nonce]);
        self.nonce = self.nonce.wrapping_add(1);
        self.lanes[lane] = Some(job);
        true
    }

    #[inline]
    fn read(&mut self, lane: usize, state: &KeccakState) -> bool {
        self.lanes[lane].take_if(|job| job.read(&state.0[..SHAKE256.rate])).is_some()
    }

    #[inline]
    fn satisfied(&self) -> bool {
        self.lanes.iter().all(Option::is_none) && self.waiting.iter().all(Noise::is_empty)
    }
}
