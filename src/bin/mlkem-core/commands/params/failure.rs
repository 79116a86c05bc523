//! The probability that decryption fails.
//!
//! The noise on a coefficient is eᵀy − sᵀ(e₁ + Δu) + e₂ + Δv, where Δ is the rounding of
//! compression. Its terms are taken as independent, with u and v uniform. `docs/prototyping.md`
//! says how well that holds.

use crate::shared::set::Shape;
use anyhow::Result;
use mlkem_core::{Fq, Poly, encode, field};

const Q: usize = field::Q as usize;

/// ⌊q / 4⌋: noise of this size may flip a message bit.
const THRESHOLD: usize = Q / 4;

/// Masses are stored times 2⁵⁰⁰, and dropped under 2⁻¹⁰⁰⁰, so that every product is a normal `f64`.
const SCALE_BITS: i32 = 500;

/// Below this, what was dropped could matter, so the result is given as a bound.
pub const SMALLEST_LOG2: f64 = -900.0;

/// A distribution on Z_q.
#[derive(Clone)]
pub struct Law(Vec<f64>);

impl Law {
    fn of(outcomes: impl Iterator<Item = (Fq, f64)>) -> Self {
        let mut masses = vec![0.0; Q];
        outcomes.for_each(|(value, chance)| {
            masses[usize::from(value.value())] += chance * 2f64.powi(SCALE_BITS)
        });
        Self(masses)
    }

    fn outcomes(&self) -> impl Iterator<Item = (Fq, f64)> + Clone {
        let possible = self.0.iter().enumerate().filter(|(_, mass)| **mass > 0.0);
        possible.map(|(value, mass)| (Fq::new(value as u16), mass * 2f64.powi(-SCALE_BITS)))
    }

    pub fn binomial(eta: usize) -> Self {
        let value = |bits: u32| Fq::from_signed(bits.count_ones() as i16 - eta as i16);
        Self::of((0..1 << (2 * eta)).map(|bits| (value(bits), 0.25f64.powi(eta as i32))))
    }

    /// Decompress(Compress(x)) − x, for uniform x.
    pub fn rounding(d: usize) -> Result<Self> {
        let mut errors: Vec<Fq> = Vec::new();
        for start in (0..field::Q).step_by(256) {
            let x = Poly::from_fn(|i| Fq::new(start + i as u16));
            let rounded =
                Poly::from(encode::decompress(d, &encode::compress(d, x.coefficients())?)?);
            errors.extend((rounded - x).coefficients());
        }
        Ok(Self::of(errors[..Q].iter().map(|&error| (error, 1.0 / Q as f64))))
    }

    pub fn variance(&self) -> f64 {
        self.outcomes().map(|(value, chance)| f64::from(value.centered()).powi(2) * chance).sum()
    }

    fn times(&self, other: &Self) -> Self {
        Self::of(
            self.outcomes().flat_map(|(a, p)| other.outcomes().map(move |(b, q)| (a * b, p * q))),
        )
    }

    /// Direct convolution. Every term is positive, so the far tails keep their relative precision.
    fn plus(&self, other: &Self) -> Self {
        let mut wide = vec![0.0; 2 * Q];
        for (shift, mass) in self.0.iter().enumerate().filter(|(_, mass)| **mass > 0.0) {
            wide[shift..].iter_mut().zip(&other.0).for_each(|(sum, other)| *sum += mass * other);
        }
        let unit = 2f64.powi(-SCALE_BITS);
        let mass = |value: usize| wide[value] + wide[Q + value];
        Self((0..Q).map(mass).map(|mass| if mass < 1.0 { 0.0 } else { mass * unit }).collect())
    }

    /// The sum of `count` independent draws.
    fn repeated(&self, count: usize) -> Self {
        (0..count.ilog2()).rev().fold(self.clone(), |sum, bit| {
            let doubled = sum.plus(&sum);
            if count >> bit & 1 == 1 { doubled.plus(self) } else { doubled }
        })
    }
}

/// log₂ of the chance that one coefficient's noise reaches the threshold.
pub fn coefficient_failure(Shape { k, eta1, eta2, du, dv }: Shape) -> Result<f64> {
    let (secret, error) = (Law::binomial(eta1), Law::binomial(eta2));
    let term = secret.times(&secret).plus(&secret.times(&error.plus(&Law::rounding(du)?)));
    let noise = term.repeated(256 * k).plus(&error).plus(&Law::rounding(dv)?);
    Ok(noise.0[THRESHOLD..=Q - THRESHOLD].iter().sum::<f64>().log2() - f64::from(SCALE_BITS))
}
