//! The secrets of one encryption, and the two parts of the ciphertext that they make.

use super::parameters::ParameterSet;
use crate::backend::dispatch::inverse_add_compress;
use crate::module::Multiplier;
use crate::sample::{Noise, NoiseJobs};
use crate::sponge::{Jobs, Sponges};

pub(crate) struct Ephemeral<P: ParameterSet> {
    y_hat: Multiplier<P::NttVector>,
    /// The bytes that e₁ and e₂ are sampled from.
    noise: P::NoiseBytes,
}

any_bytes!([P: ParameterSet] Ephemeral<P> { y_hat, noise });

impl<P: ParameterSet> Ephemeral<P> {
    /// Algorithm 14, lines 9–18: ŷ = NTT(y), e₁ and e₂. The jobs `beside` get the spare lanes.
    #[inline]
    pub(crate) fn sample(&mut self, r: &[u8; 32], sponges: &mut Sponges, beside: &mut impl Jobs) {
        self.y_hat.fill(|y_hat| {
            let y_hat = Noise::Transformed(P::ETA1, y_hat);
            let e = Noise::Unsampled(P::ETA2, self.noise.as_mut());
            sponges.run(&mut (&mut NoiseJobs::new(r, 0, [y_hat, e]), beside));
        });
    }

    /// Lines 19 and 22: c₁ = ByteEncode(Compress(NTT⁻¹(Âᵀ ∘ ŷ) + e₁)).
    #[inline]
    pub(crate) fn write_c1(&self, a_hat: &P::NttMatrix, c1: &mut [u8]) {
        for i in 0..P::K {
            let product = self.y_hat.dot(|j| &a_hat.as_ref()[j * P::K + i]);
            let bytes = &mut c1[32 * P::DU * i..][..32 * P::DU];
            inverse_add_compress(product.coefficients(), self.e(i), None, bytes);
        }
    }

    /// Lines 20, 21 and 23: c₂ = ByteEncode(Compress(NTT⁻¹(t̂ᵀ ∘ ŷ) + e₂ + μ)).
    #[inline]
    pub(crate) fn write_c2(&self, t_hat: &P::NttVector, m: &[u8; 32], c2: &mut [u8]) {
        let product = self.y_hat.dot(|j| &t_hat[j]);
        inverse_add_compress(product.coefficients(), self.e(P::K), Some(m), c2);
    }

    /// e₁\[n\], or e₂ for n = k.
    #[inline]
    fn e(&self, n: usize) -> &[u8] {
        &self.noise.as_ref()[64 * P::ETA2 * n..][..64 * P::ETA2]
    }
}
