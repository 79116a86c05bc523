//! `params`: sizes, the probability that decryption fails, and the cost of an attack.

mod failure;
mod security;

use super::console::{self, Status};
use crate::shared::set::{Set, Shape};
use anyhow::{Context, Result};
use clap::builder::RangedU64ValueParser;
use failure::{SMALLEST_LOG2, coefficient_failure};
use security::{CLASSICAL_BITS, QUANTUM_BITS, primal_block_size};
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
    let (title, under) = (name.unwrap_or("custom set"), if is_bound { "under " } else { "" });
    let (ek, dk, c) = (shape.ek_size(), shape.dk_size(), shape.c_size());
    let text = format!(
        "\
{title}: k = {k}, η₁ = {eta1}, η₂ = {eta2}, du = {du}, dv = {dv}
encapsulation key    {ek} bytes
decapsulation key    {dk} bytes expanded, 64 as a seed
ciphertext           {c} bytes
decryption failure   {under}2^{failure:.1}{remark}
primal attack        block size {block_size}; core-SVP 2^{classical:.1} classical, 2^{quantum:.1} quantum
{CAVEAT}"
    );
    text.lines().try_for_each(console::say)?;
    if name.is_none() {
        console::say("This set is not ML-KEM, and has had none of its analysis.")?;
    }
    Ok(Status::Success)
}
