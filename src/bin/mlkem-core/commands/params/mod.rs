//! `params`: sizes, the probability that decryption fails, and the cost of an attack.
//!
//! The noise on a coefficient is eᵀy − sᵀ(e₁ + Δu) + e₂ + Δv, where Δ is the rounding of
//! compression. Its terms are taken as independent, with u and v uniform. `docs/prototyping.md`
//! says how well that holds.

mod security;

use super::console::{self, Status};
use crate::shared::set::{Set, Shape};
use anyhow::{Context, Result};
use clap::builder::RangedU64ValueParser;
use mlkem_core::{Fq, Poly, encode, field};
use security::{CLASSICAL_BITS, Instance, QUANTUM_BITS};
use serde_json::json;

const EXAMPLES: &str = "\
Examples:
  mlkem-core params 768
  mlkem-core params --k 3 --eta1 2 --eta2 2 --du 9 --dv 3
  mlkem-core params 1024 --du 10 --json       ML-KEM-1024, but for du";

fn up_to(max: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=max)
}

/// Print the sizes, the decryption-failure probability and a security estimate of a parameter set
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// 512, 768 or 1024. Without it, all five numbers are needed
    #[arg(value_parser = Set::parse)]
    set: Option<Set>,
    /// The rank, from 1 to 8
    #[arg(long, value_parser = up_to(8), required_unless_present = "set")]
    k: Option<usize>,
    /// η₁, from 1 to 8
    #[arg(long, value_parser = up_to(8), required_unless_present = "set")]
    eta1: Option<usize>,
    /// η₂, from 1 to 8
    #[arg(long, value_parser = up_to(8), required_unless_present = "set")]
    eta2: Option<usize>,
    /// The bits kept of u, from 1 to 11
    #[arg(long, value_parser = up_to(11), required_unless_present = "set")]
    du: Option<usize>,
    /// The bits kept of v, from 1 to 11
    #[arg(long, value_parser = up_to(11), required_unless_present = "set")]
    dv: Option<usize>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    fn shape(&self) -> Option<Shape> {
        let base = self.set.map(Set::shape);
        Some(Shape {
            k: self.k.or(base.map(|base| base.k))?,
            eta1: self.eta1.or(base.map(|base| base.eta1))?,
            eta2: self.eta2.or(base.map(|base| base.eta2))?,
            du: self.du.or(base.map(|base| base.du))?,
            dv: self.dv.or(base.map(|base| base.dv))?,
        })
    }
}

const Q: usize = field::Q as usize;

/// ⌊q / 4⌋: noise of this size may flip a message bit.
const THRESHOLD: usize = Q / 4;

/// Masses are stored times 2⁵⁰⁰, and dropped under 2⁻¹⁰⁰⁰, so that every product is a normal `f64`.
const SCALE_BITS: i32 = 500;

/// Below this, what was dropped could matter, so the result is given as a bound.
const SMALLEST_LOG2: f64 = -900.0;

/// A distribution on Z_q.
#[derive(Clone)]
struct Law(Vec<f64>);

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

    fn binomial(eta: usize) -> Self {
        let value = |bits: u32| Fq::from_signed(bits.count_ones() as i16 - eta as i16);
        Self::of((0..1 << (2 * eta)).map(|bits| (value(bits), 0.25f64.powi(eta as i32))))
    }

    /// Decompress(Compress(x)) − x, for uniform x.
    fn rounding(d: usize) -> Result<Self> {
        let mut errors: Vec<Fq> = Vec::new();
        for start in (0..field::Q).step_by(256) {
            let x = Poly::from_fn(|i| Fq::new(start + i as u16));
            let rounded =
                Poly::from(encode::decompress(d, &encode::compress(d, x.coefficients())?)?);
            errors.extend((rounded - x).coefficients());
        }
        Ok(Self::of(errors[..Q].iter().map(|&error| (error, 1.0 / Q as f64))))
    }

    fn variance(&self) -> f64 {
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
fn coefficient_failure(Shape { k, eta1, eta2, du, dv }: Shape) -> Result<f64> {
    let (secret, error) = (Law::binomial(eta1), Law::binomial(eta2));
    let term = secret.times(&secret).plus(&secret.times(&error.plus(&Law::rounding(du)?)));
    let noise = term.repeated(256 * k).plus(&error).plus(&Law::rounding(dv)?);
    Ok(noise.0[THRESHOLD..=Q - THRESHOLD].iter().sum::<f64>().log2() - f64::from(SCALE_BITS))
}

/// The primal attack's block size on the key or on a ciphertext, whichever is weaker.
fn primal_block_size(Shape { k, eta1, eta2, du, dv }: Shape) -> Result<usize> {
    let secret_variance = Law::binomial(eta1).variance();
    let attack = |error_variances| {
        Instance { secrets: 256 * k, secret_variance, error_variances }.block_size()
    };
    // To an attacker, the rounding of u and of v is more noise.
    let rounded =
        |d| Ok::<_, anyhow::Error>(Law::binomial(eta2).variance() + Law::rounding(d)?.variance());
    let ciphertext = attack([vec![rounded(du)?; 256 * k], vec![rounded(dv)?; 256]].concat());
    let key = attack(vec![secret_variance; 256 * k]);
    key.into_iter().chain(ciphertext).min().context("the estimate finds no block size for this set")
}

const CAVEAT: &str = "\
The attack's cost is one sieve in that dimension. It leaves out dual, hybrid and algebraic attacks,
those that use decryption failures, and memory. For more, use the lattice estimator:
https://github.com/malb/lattice-estimator";

pub fn run(arguments: &Arguments) -> Result<Status> {
    let shape = arguments.shape().context("name a set, or give all five numbers")?;
    let name = Set::ALL.into_iter().find(|set| set.shape() == shape).map(Set::name);
    let per_coefficient = coefficient_failure(shape)?;
    // The union bound over 256 coefficients.
    let failure = (per_coefficient + 8.0).clamp(SMALLEST_LOG2, 0.0);
    let is_bound = failure == SMALLEST_LOG2;
    let block_size = primal_block_size(shape)?;
    let [classical, quantum] = [CLASSICAL_BITS, QUANTUM_BITS].map(|bits| bits * block_size as f64);
    let Shape { k, eta1, eta2, du, dv } = shape;

    if arguments.json {
        console::say_json(&json!({
            "name": name, "k": k, "eta1": eta1, "eta2": eta2, "du": du, "dv": dv,
            "encapsulation_key_bytes": shape.ek_size(),
            "decapsulation_key_bytes": shape.dk_size(),
            "ciphertext_bytes": shape.c_size(),
            "log2_failure": failure,
            "log2_coefficient_failure": per_coefficient.max(SMALLEST_LOG2 - 8.0),
            "below_range": is_bound,
            "primal_block_size": block_size,
            "log2_core_svp_classical": classical,
            "log2_core_svp_quantum": quantum,
        }))?;
        return Ok(Status::Success);
    }
    let remark =
        if failure == 0.0 { " (the union bound says nothing: expect failures)" } else { "" };
    [
        format!(
            "{}: k = {k}, η₁ = {eta1}, η₂ = {eta2}, du = {du}, dv = {dv}",
            name.unwrap_or("custom set")
        ),
        format!("encapsulation key    {} bytes", shape.ek_size()),
        format!("decapsulation key    {} bytes expanded, 64 as a seed", shape.dk_size()),
        format!("ciphertext           {} bytes", shape.c_size()),
        format!(
            "decryption failure   {}2^{failure:.1}{remark}",
            if is_bound { "under " } else { "" }
        ),
        format!("primal attack        block size {block_size}; core-SVP 2^{classical:.1} classical, 2^{quantum:.1} quantum"),
        CAVEAT.to_owned(),
    ]
    .into_iter()
    .chain(
        name.is_none().then(|| "This set is not ML-KEM, and has had none of its analysis.".to_owned()),
    )
    .try_for_each(|line| console::say(&line))?;
    Ok(Status::Success)
}
