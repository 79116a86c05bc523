//! The `transform` module, beside libraries that specialise in it.

use crate::race::{Contender, Race};
use mlkem_core::rand_core::Rng;
use mlkem_core::transform::{Complex64, Fft, Ntt};
use rand_chacha::ChaCha8Rng;
use std::fmt::Write;
use std::hint::black_box;

/// 2⁶² − 2⁴⁶ + 1.
const PRIME: u64 = (1 << 62) - (1 << 46) + 1;

fn complex(n: usize, rng: &mut ChaCha8Rng) -> Vec<Complex64> {
    let mut unit = || f64::from(rng.next_u32()) / f64::from(u32::MAX);
    (0..n).map(|_| Complex64::new(unit(), unit())).collect()
}

/// A contender that transforms a fresh copy each time, as floats would overflow otherwise.
fn on_copy(
    name: &'static str,
    input: Vec<Complex64>,
    mut work: impl FnMut(&mut [Complex64]) + 'static,
) -> Contender {
    let mut buffer = input.clone();
    Contender::new(name, 1, move |_| {
        buffer.copy_from_slice(&input);
        work(black_box(&mut buffer));
    })
}

fn fft(n: usize, rng: &mut ChaCha8Rng) -> Vec<Contender> {
    let (input, ours, theirs) =
        (complex(n, rng), Fft::new(n).unwrap(), rustfft::FftPlanner::new().plan_fft_forward(n));
    let (mut a, mut b) = (input.clone(), input.clone());
    ours.forward(&mut a).unwrap();
    theirs.process(&mut b);
    assert!(
        a.iter().zip(b).all(|(a, b)| (a - b).norm() < 1e-9),
        "rustfft disagrees with mlkem-core"
    );

    let mut scratch = vec![Complex64::ZERO; theirs.get_inplace_scratch_len()];
    vec![
        on_copy("mlkem-core", input.clone(), move |f| ours.forward(f).unwrap()),
        on_copy("rustfft", input, move |f| theirs.process_with_scratch(f, &mut scratch)),
    ]
}

fn ntt(n: usize, rng: &mut ChaCha8Rng) -> Vec<Contender> {
    let mut a: Vec<u64> = (0..n).map(|_| rng.next_u64() % PRIME).collect();
    let mut b = a.clone();
    let (ours, theirs) =
        (Ntt::negacyclic(PRIME, n).unwrap(), tfhe_ntt::prime64::Plan::try_new(n, PRIME).unwrap());
    ours.forward(&mut a).unwrap();
    theirs.fwd(&mut b);
    // Both evaluate at all the roots of Xⁿ + 1, each in its own order.
    a.sort_unstable();
    b.sort_unstable();
    assert!(a == b, "tfhe-ntt disagrees with mlkem-core");
    vec![
        Contender::new("mlkem-core", 1, move |_| ours.forward(black_box(&mut a)).unwrap()),
        Contender::new("tfhe-ntt", 1, move |_| theirs.fwd(black_box(&mut b)))
            .skipping("putting its output in natural order"),
    ]
}

pub fn races(rng: &mut ChaCha8Rng) -> Vec<Race> {
    let mut races: Vec<Race> = Vec::new();
    for n in [1024, 65_536] {
        for (name, contenders) in [("complex FFT", fft(n, rng)), ("62-bit NTT", ntt(n, rng))] {
            races.push(Race {
                target: Some(0.25),
                ..Race::new(format!("{name}, n = {n}"), contenders)
            });
        }
    }
    races
}

/// How the time grows with n.
pub fn growth(rng: &mut ChaCha8Rng) -> String {
    let mut table = String::from(
        "| n | complex FFT, ns ÷ n log₂ n | 62-bit NTT, ns ÷ n log₂ n |\n| --- | ---: | ---: |\n",
    );
    for bits in (8..=20).step_by(2) {
        let n: usize = 1 << bits;
        let (fft, ntt) = (Fft::new(n).unwrap(), Ntt::cyclic(PRIME, n).unwrap());
        let mut words: Vec<u64> = (0..n).map(|_| rng.next_u64()).collect();
        let contenders = vec![
            on_copy("FFT", complex(n, rng), move |f| fft.forward(f).unwrap()),
            Contender::new("NTT", 1, move |_| ntt.forward(black_box(&mut words)).unwrap()),
        ];
        let times: Vec<f64> = Race::new("growth", contenders)
            .run()
            .iter()
            .map(|time| time / (n * bits) as f64)
            .collect();
        writeln!(table, "| 2^{bits} | {:.2} | {:.2} |", times[0], times[1]).unwrap();
    }
    table
}
