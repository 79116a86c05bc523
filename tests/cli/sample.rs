//! Known answers to build test files from: kyber-py's, out of `vectors/`.

use std::collections::BTreeMap;
use std::ops::Index;

pub const VECTORS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/vectors");

#[derive(Clone)]
pub struct Sample(BTreeMap<String, String>);

impl Index<&str> for Sample {
    type Output = String;
    fn index(&self, name: &str) -> &String {
        &self.0[name]
    }
}

impl Sample {
    pub fn all_in(text: &str) -> Vec<Self> {
        let fields = |record: &str| {
            record
                .lines()
                .filter_map(|line| line.split_once(" = "))
                .map(|(a, b)| (a.into(), b.into()))
                .collect()
        };
        text.split("\n\n")
            .map(|record| Self(fields(record)))
            .filter(|sample| !sample.0.is_empty())
            .collect()
    }

    pub fn from_file(name: &str) -> Vec<Self> {
        Self::all_in(&std::fs::read_to_string(format!("{VECTORS}/{name}.txt")).unwrap())
    }

    /// A record with random d, z and m, and with `seed` = d ‖ z and `random` = d ‖ z ‖ m.
    pub fn kem(bits: u32) -> Self {
        let sample = Self::from_file(&format!("ml-kem-{bits}")).remove(2);
        let seed = sample["d"].clone() + &sample["z"];
        sample.with("random", &(seed.clone() + &sample["m"])).with("seed", &seed)
    }

    pub fn with(&self, name: &str, value: &str) -> Self {
        let mut changed = self.clone();
        changed.0.insert(name.into(), value.into());
        changed
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        hex::decode(&self[name]).unwrap()
    }

    pub fn flipped(&self, name: &str, bit: usize) -> Self {
        let mut bytes = self.bytes(name);
        bytes[bit / 8] ^= 1 << (bit % 8);
        self.with(name, &hex::encode(bytes))
    }

    fn fields<'a>(&'a self, names: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
        names
            .split(' ')
            .map(|name| name.split_once(':').unwrap_or((name, name)))
            .map(|(new, old)| (new, &*self[old]))
    }

    /// A record of the named fields. `pk:ek` writes `ek`'s value under the name `pk`.
    pub fn record(&self, names: &str) -> String {
        self.fields(names).map(|(name, value)| format!("{name} = {value}\n")).collect()
    }

    /// `object`, with the named fields added.
    pub fn json(&self, names: &str, mut object: serde_json::Value) -> serde_json::Value {
        self.fields(names).for_each(|(name, value)| object[name] = value.into());
        object
    }
}
