//! `leakage`: a fixed-against-random timing test (the dudect method) on this CPU.

use super::bench::cpu_name;
use super::console::{self, Status};
use super::options::parse_backend;
use anyhow::Result;
use mlkem_core::backend::{self, Backend};
use mlkem_core::kem::{Ciphertext, DecapsulationKey, MlKem768};
use mlkem_core::rand_core::{Rng, SeedableRng};
use mlkem_core::{Fq, Poly, sample};
use rand_chacha::ChaCha8Rng;
use serde_json::json;
use std::hash::{BuildHasher, RandomState};
use std::hint::black_box;
use std::time::Instant;

const EXAMPLES: &str = "\
It is a measurement, not a proof: a quiet machine and more samples find smaller leaks.

Examples:
  mlkem-core leakage
  mlkem-core leakage --backend portable --samples 10000000

Exit status: 0 no leak found; 1 a leak found; 2 the leaky control went unseen too.";

/// A |t| above this is no accident, even as the largest of several tries.
const LEAK_THRESHOLD: f64 = 10.0;

/// Inputs are made ahead, a batch at a time, so that both classes meet the same cache state.
const BATCH: usize = 500;

/// Slow outliers drown small differences, so the test also runs on the faster shares alone.
const SHARES: [f64; 5] = [0.25, 0.5, 0.75, 0.9, 0.99];

/// Look for timing leaks on this CPU
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Timings of each operation
    #[arg(long, default_value_t = 1_000_000, value_parser = clap::value_parser!(u64).range(10_000..))]
    samples: u64,
    /// Use this back end [default: the fastest]
    #[arg(long, value_name = "NAME", value_parser = parse_backend)]
    backend: Option<Backend>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// A running mean and variance, by Welford's method.
#[derive(Clone, Copy, Default)]
struct Moments {
    count: f64,
    mean: f64,
    squares: f64,
}

impl Moments {
    fn add(&mut self, value: f64) {
        self.count += 1.0;
        let step = value - self.mean;
        self.mean += step / self.count;
        self.squares += step * (value - self.mean);
    }
}

/// Welch's t. None with too few values, or with none that differ.
fn welch([a, b]: [Moments; 2]) -> Option<f64> {
    let variance_of_mean = |class: Moments| class.squares / (class.count - 1.0) / class.count;
    let t = (a.mean - b.mean) / (variance_of_mean(a) + variance_of_mean(b)).sqrt();
    (a.count.min(b.count) >= 4.0 && t.is_finite()).then_some(t)
}

/// The largest |t| between the times of `work` on `fixed` and on inputs from `random`.
fn measure<I: Clone, O>(
    name: &str,
    samples: u64,
    fixed: &I,
    random: impl Fn(&mut ChaCha8Rng) -> I,
    work: impl Fn(&I) -> O,
) -> f64 {
    let mut rng = ChaCha8Rng::seed_from_u64(RandomState::new().hash_one(()));
    let mut tests = [[Moments::default(); 2]; SHARES.len() + 1];
    let (mut inputs, mut times) = (vec![fixed.clone(); BATCH], [0.0; BATCH]);
    let batches = samples.div_ceil(BATCH as u64);
    for _ in console::progress(name, Some(batches)).wrap_iter(0..batches) {
        let classes: [usize; BATCH] = std::array::from_fn(|_| rng.next_u32() as usize & 1);
        for (input, class) in inputs.iter_mut().zip(classes) {
            *input = black_box([fixed, &random(&mut rng)])[class].clone();
        }
        for (time, input) in times.iter_mut().zip(&inputs) {
            let start = Instant::now();
            black_box(&work(black_box(input)));
            *time = start.elapsed().as_nanos() as f64;
        }

        let mut sorted = times;
        sorted.sort_by(f64::total_cmp);
        let limits =
            SHARES.iter().map(|share| sorted[(share * BATCH as f64) as usize]).chain([f64::MAX]);
        for (test, limit) in tests.iter_mut().zip(limits) {
            // Measuring from the batch's median takes out the drift of the clock speed.
            let kept = times.iter().zip(classes).filter(|(time, _)| **time <= limit);
            kept.for_each(|(time, class)| test[class].add(time - sorted[BATCH / 2]));
        }
    }
    tests.into_iter().filter_map(welch).map(f64::abs).fold(0.0, f64::max)
}

/// The control: a comparison that stops at the first difference.
fn leaky_equals(a: &Poly, b: &Poly) -> bool {
    a.coefficients().iter().zip(b.coefficients()).all(|(a, b)| black_box(a.value()) == b.value())
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    backend::select(arguments.backend.unwrap_or(backend::active()))?;
    let samples = arguments.samples;
    let (fixed, public) =
        (Poly::from([Fq::ONE; 256]), sample::sample_ntt(&[1; 32], 0, 0).inverse_ntt());
    let uniform = |rng: &mut ChaCha8Rng| sample::random_uniform(rng);
    let dk = DecapsulationKey::<MlKem768>::from_seed(&[1; 64]);
    let valid = dk.encapsulation_key().encapsulate_deterministic(&[2; 32]).0;
    let invalid = |rng: &mut ChaCha8Rng| {
        let mut bytes = *valid.as_bytes();
        rng.fill_bytes(&mut bytes);
        Ciphertext::from_bytes(&bytes).expect("the length is that of a ciphertext")
    };

    let results = [
        ("NTT", measure("NTT", samples, &fixed, uniform, Poly::ntt)),
        ("ring product", measure("ring product", samples, &fixed, uniform, |f| f * &public)),
        (
            "decapsulation",
            measure("decapsulation", samples, &valid, invalid, |c| dk.decapsulate(c)),
        ),
        (
            "leaky control",
            measure("leaky control", samples, &fixed, uniform, |f| leaky_equals(f, &fixed)),
        ),
    ];
    let [operations @ .., (_, control)] = &results;
    let (status, verdict) = if operations.iter().any(|(_, t)| *t > LEAK_THRESHOLD) {
        (
            Status::Finding,
            "A timing difference was found. Repeat on a quiet machine, and report it if it stays.",
        )
    } else if *control > LEAK_THRESHOLD {
        (Status::Success, "No leak was found, and the leaky control was.")
    } else {
        (
            Status::Trouble,
            "Inconclusive: even the leaky control went unseen. Try more samples or a quieter machine.",
        )
    };

    if arguments.json {
        let results =
            results.map(|(name, t)| json!({ "name": name, "t": t, "leaks": t > LEAK_THRESHOLD }));
        let backend = backend::active().name();
        console::say_json(
            &json!({ "cpu": cpu_name(), "backend": backend, "samples": samples, "results": results, "exit_code": status as u8 }),
        )?;
    } else {
        console::say(&format!(
            "{}, {} back end, {samples} timings each",
            cpu_name(),
            backend::active()
        ))?;
        for (name, t) in results {
            console::say(&format!(
                "{name:16}|t| = {t:<9.1} {}",
                if t > LEAK_THRESHOLD { "leaks" } else { "no leak found" }
            ))?;
        }
        console::say(verdict)?;
    }
    Ok(status)
}

#[cfg(test)]
mod tests {
    use super::{Moments, welch};

    fn moments(values: &[f64]) -> Moments {
        let mut moments = Moments::default();
        values.iter().for_each(|&value| moments.add(value));
        moments
    }

    #[test]
    fn welch_matches_a_worked_example() {
        // Means 3 and 8, variances 2.5 and 20 / 3, so t = −5 / √(2.5 / 5 + 20 / 12).
        let t =
            welch([moments(&[1.0, 2.0, 3.0, 4.0, 5.0]), moments(&[5.0, 7.0, 9.0, 11.0])]).unwrap();
        assert!((t + 3.396_831).abs() < 1e-6);
        assert_eq!(welch([moments(&[1.0; 9]), moments(&[1.0; 9])]), None);
    }
}
