//! Times the contenders for one piece of work in turns, so that all see the same machine.

use mlkem_core::backend::{self, Backend};
use std::time::{Duration, Instant};

const ROUNDS: usize = 101;
const TURN: Duration = Duration::from_micros(400);

pub struct Contender {
    pub name: &'static str,
    /// What it leaves out that this crate does.
    pub skips: Option<&'static str>,
    /// Does the work this many times, on inputs in rotation.
    run: Box<dyn FnMut(usize)>,
}

impl Contender {
    /// `work(i)` handles input i of `inputs`, a power of two. The caller has checked its outputs.
    pub fn new(name: &'static str, inputs: usize, mut work: impl FnMut(usize) + 'static) -> Self {
        assert!(inputs.is_power_of_two());
        let mut next: usize = 0;
        let run = move |times: usize| {
            for _ in 0..times {
                work(next & (inputs - 1));
                next = next.wrapping_add(1);
            }
        };
        Self { name, skips: None, run: Box::new(run) }
    }

    pub fn skipping(self, skips: &'static str) -> Self {
        Self { skips: Some(skips), ..self }
    }

    fn nanoseconds(&mut self, times: usize) -> f64 {
        // An untimed start brings back the code and data that the others pushed out of the caches.
        (self.run)(times.div_ceil(8));
        let start = Instant::now();
        (self.run)(times);
        start.elapsed().as_nanos() as f64 / times as f64
    }
}

/// The least that the hardware needs for the work, as a count of one unit.
#[derive(Clone, Copy)]
pub enum Floor {
    Permutations(u32),
    Multiplies(u32),
}

pub struct Race {
    pub work: String,
    pub backend: Backend,
    /// This crate first.
    pub contenders: Vec<Contender>,
    /// The ratio that the project promises itself.
    pub target: Option<f64>,
    pub floor: Option<Floor>,
}

/// Median nanoseconds of each contender, in one run.
pub type Times = Vec<f64>;

impl Race {
    pub fn new(work: impl Into<String>, contenders: Vec<Contender>) -> Self {
        Self {
            work: work.into(),
            backend: fastest_backend(),
            contenders,
            target: None,
            floor: None,
        }
    }

    pub fn run(&mut self) -> Times {
        backend::select(self.backend).expect("races are made for available back ends");
        let per_turn = |contender: &mut Contender| {
            let rough = contender.nanoseconds(16);
            ((TURN.as_nanos() as f64 / rough) as usize).max(1)
        };
        let counts: Vec<usize> = self.contenders.iter_mut().map(per_turn).collect();
        let mut samples: Vec<Vec<f64>> = vec![Vec::new(); counts.len()];
        for round in 0..ROUNDS {
            for turn in 0..counts.len() {
                let who = (round + turn) % counts.len();
                samples[who].push(self.contenders[who].nanoseconds(counts[who]));
            }
        }
        samples.into_iter().map(median).collect()
    }
}

pub fn fastest_backend() -> Backend {
    backend::available().last().expect("the portable back end runs everywhere")
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
