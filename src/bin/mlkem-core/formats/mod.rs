//! The formats of vector files: from bytes to cases.
//!
//! Text goes through `input`, `lines`, `tokens` and `records`, and flat JSON through `flat_json`.
//! Both end as a `record`, whose fields `names` gives a meaning.

pub mod acvp;
mod arithmetic_record;
mod flat_json;
pub mod identify;
pub mod input;
pub mod json;
mod kem_record;
mod lines;
pub mod names;
pub mod numbers;
mod record;
mod records;
pub mod test_bench;
pub mod text;
mod titles;
mod tokens;
mod vocabulary;
pub mod word_file;
mod wycheproof;

use crate::shared::case::{Case, Sink};
use anyhow::Result;
use json::{Node, Object};
use names::{Meaning, Names};
use numbers::Radix;
use record::Record;
use std::io::BufRead;
pub use titles::Titles;

/// What the user says about the files.
#[derive(Default)]
pub struct Dialect {
    pub names: Names,
    pub radix: Option<Radix>,
}

impl Dialect {
    fn case(&self, record: &Record) -> Result<Case> {
        let mut caveats = Default::default();
        let work = match record.get(Meaning::Op) {
            Some(op) => arithmetic_record::read(record, op, self, &mut caveats)?,
            None => kem_record::read(record, &self.names, &mut caveats)?,
        };
        let (mut label, number) = record.label();
        if let Some(op) = record.get(Meaning::Op) {
            label += &format!(", {}", op.value.to_lowercase());
        }
        Ok(Case { label, number, line: record.line, work, caveats })
    }

    pub fn read_records(&self, text: impl BufRead, sink: Sink) -> Result<Titles> {
        records::read(text, &self.names, &mut |record| sink(self.case(&record)?))
    }

    pub fn read_flat_json(&self, root: Node, sink: Sink) -> Result<()> {
        flat_json::read(root, self, sink)
    }

    pub fn read_wycheproof(&self, file: &Object, sink: Sink) -> Result<()> {
        wycheproof::read(file, &self.names, sink)
    }
}

pub enum JsonLayout<'a> {
    Acvp(Vec<acvp::VectorSet<'a>>),
    Wycheproof(Object<'a>),
    /// One record, or an array of them.
    Flat,
    /// No ML-KEM vectors, and what it holds instead.
    Other(String),
}

impl<'a> JsonLayout<'a> {
    pub fn of(root: Node<'a>, names: &Names) -> Result<Self> {
        if let Some(file) = wycheproof::recognise(root)? {
            return Ok(Self::Wycheproof(file));
        }
        let sets = acvp::vector_sets(root)?;
        let nothing = "JSON without ML-KEM test groups";
        Ok(match sets.first() {
            _ if sets.iter().any(|set| set.names_ml_kem()) => Self::Acvp(sets),
            Some(set) => Self::Other(format!("{nothing}: it is for {}", set.algorithm())),
            None if identify::has_values_in_json(root.source(), names) => Self::Flat,
            None => Self::Other(nothing.to_owned()),
        })
    }
}
