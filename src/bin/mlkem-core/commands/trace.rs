//! `trace`: every intermediate value, under FIPS 203's names.

use crate::commands::console::{self, Status};
use crate::commands::options::{Hex, parse_array, parse_hex};
use crate::shared::model::{Model, Notes, Value};
use crate::shared::set::{Keys, Scheme, Seed, Set, Shape};
use anyhow::{Context, Result, bail, ensure};
use serde_json::{Map, json};

const EXAMPLES: &str = "\
Every value is hex, or @FILE for a file of hex. The output holds the secrets that you give it.

Examples:
  mlkem-core trace --set 768 --d @d.hex --z @z.hex --m @m.hex   all three algorithms
  mlkem-core trace --ek @ek.hex --m @m.hex --layers             encapsulation, with NTT layers
  mlkem-core trace --dk @dk.hex --c @c.hex --json               decapsulation, for a script";

const DRIFT: &str = "the trace disagrees with the library, which is a bug in mlkem-core";

/// Print every intermediate value of key generation, encapsulation and decapsulation
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group = clap::ArgGroup::new("key").required(true).args(["seed", "d", "rho", "ek", "dk"]))]
pub struct Arguments {
    /// 512, 768 or 1024 [default: from the length of --ek, --dk or --c, else 768]
    #[arg(long, value_parser = Set::parse)]
    set: Option<Set>,
    /// Generate keys from d ‖ z
    #[arg(long, value_name = "HEX", value_parser = parse_array::<64>)]
    seed: Option<[u8; 64]>,
    /// Generate keys from d and --z
    #[arg(long, value_name = "HEX", value_parser = parse_array::<32>, requires = "z")]
    d: Option<Seed>,
    /// Generate keys from ρ, --sigma and --z, leaving out G(d ‖ k)
    #[arg(long, value_name = "HEX", value_parser = parse_array::<32>, requires_all = ["sigma", "z"])]
    rho: Option<Seed>,
    /// The noise seed σ
    #[arg(long, value_name = "HEX", value_parser = parse_array::<32>, conflicts_with_all = ["seed", "d", "ek", "dk"])]
    sigma: Option<Seed>,
    /// The rejection secret z
    #[arg(long, value_name = "HEX", value_parser = parse_array::<32>, conflicts_with_all = ["seed", "ek", "dk"])]
    z: Option<Seed>,
    /// Start from this encapsulation key
    #[arg(long, value_name = "HEX", value_parser = parse_hex, requires = "m", conflicts_with = "c")]
    ek: Option<Hex>,
    /// Start from this expanded decapsulation key
    #[arg(long, value_name = "HEX", value_parser = parse_hex)]
    dk: Option<Hex>,
    /// Encapsulate this message
    #[arg(long, value_name = "HEX", value_parser = parse_array::<32>)]
    m: Option<Seed>,
    /// Decapsulate this ciphertext [default: the one just made]
    #[arg(long, value_name = "HEX", value_parser = parse_hex)]
    c: Option<Hex>,
    /// Show each NTT and inverse NTT layer by layer
    #[arg(long)]
    layers: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    fn set(&self) -> Set {
        let by_length = |size, value: &Option<Hex>| Set::with_size(size, value.as_ref()?.0.len());
        let implied = by_length(Shape::ek_size, &self.ek).or(by_length(Shape::dk_size, &self.dk));
        self.set.or(implied).or(by_length(Shape::c_size, &self.c)).unwrap_or(Set::MlKem768)
    }

    /// The model's keys and the library's, if keys are to be generated.
    fn generate(&self, set: Set, model: &Model) -> Option<[Keys; 2]> {
        let halves = self.seed.as_ref().map(|seed| seed.as_chunks().0);
        let z = halves.map(|halves| halves[1]).or(self.z)?;
        Some(match halves.map(|halves| halves[0]).or(self.d) {
            Some(d) => [model.generate(&d, &z), set.generate(&d, &z)],
            None => {
                let (rho, sigma) = (self.rho?, self.sigma?);
                [model.generate_from(&rho, &sigma, &z), set.generate_from(&rho, &sigma, &z)]
            }
        })
    }
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let set = arguments.set();
    let mut model = Model::new(set.shape());
    model.layers = arguments.layers;
    let mut sections: Vec<(&str, Notes)> = Vec::new();
    let given = |value: &Option<Hex>| value.clone().map(|Hex(bytes)| bytes);
    let (mut ek, mut dk, mut c) = (given(&arguments.ek), given(&arguments.dk), given(&arguments.c));

    if let Some([traced, keys]) = arguments.generate(set, &model) {
        ensure!(traced.dk == keys.dk, DRIFT);
        sections.push(("key_generation", model.take_notes()));
        dk = Some(keys.dk);
    }
    if let Some(dk) = &dk {
        set.check_dk(dk).context(set.name())?;
        ek = Some(set.shape().split_dk(dk)[1].to_vec());
    }
    // The library goes first in each step, as it checks the input.
    if let (Some(ek), Some(m)) = (&ek, &arguments.m) {
        let (sent, traced) =
            (set.encapsulate(ek, m).context(set.name())?, model.encapsulate(ek, m)?);
        ensure!((&traced.c, traced.k) == (&sent.c, sent.k), DRIFT);
        sections.push(("encapsulation", model.take_notes()));
        c = c.or(Some(sent.c));
    }
    if let (Some(dk), Some(c)) = (&dk, &c) {
        ensure!(set.decapsulate(dk, c).context(set.name())? == model.decapsulate(dk, c)?, DRIFT);
        sections.push(("decapsulation", model.take_notes()));
    }
    if sections.is_empty() {
        bail!("--dk alone leaves nothing to trace: add --c or --m");
    }
    if arguments.json { print_json(set, sections) } else { print_text(set, sections) }?;
    Ok(Status::Success)
}

fn print_text(set: Set, sections: Vec<(&str, Notes)>) -> Result<()> {
    for (section, notes) in sections {
        console::say(&format!("# {} {}", set.name(), section.replace('_', " ")))?;
        for (name, value) in notes {
            console::say(&match value {
                Value::Bytes(bytes) => format!("{name} = {}", hex::encode(bytes)),
                Value::Coefficients(values) => format!("{name} = {values:?}"),
                Value::Flag(flag) => format!("{name} = {flag}"),
            })?;
        }
        console::say("")?;
    }
    Ok(())
}

fn print_json(set: Set, sections: Vec<(&str, Notes)>) -> Result<()> {
    let entry = |(name, value): (String, Value)| match value {
        Value::Bytes(bytes) => (name, json!(hex::encode(bytes))),
        Value::Coefficients(values) => (name, json!(values)),
        Value::Flag(flag) => (name, json!(flag)),
    };
    let mut document = json!({ "set": set.name() });
    for (section, notes) in sections {
        document[section] = notes.into_iter().map(entry).collect::<Map<_, _>>().into();
    }
    console::say_json(&document)
}
