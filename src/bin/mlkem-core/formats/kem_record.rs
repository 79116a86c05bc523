//! The dialects of `name = hex` records for ML-KEM.

use super::records::{Field, Malformed, Record};
use super::{Case, Work};
use crate::shared::drbg;
use crate::shared::kem_case::{KemCase, Role, Verdict};
use crate::shared::set::Set;

/// What a field's name can stand for.
#[derive(Clone, Copy)]
enum Meaning {
    One(Role),
    /// Its length tells which inputs it gives.
    Randomness,
    Count,
}

fn meaning(name: &str) -> Option<Meaning> {
    Some(Meaning::One(match name.to_ascii_lowercase().as_str() {
        "d" => Role::D,
        "z" => Role::Z,
        "m" | "msg" => Role::M,
        "pk" | "ek" => Role::Ek,
        "sk" | "dk" => Role::Dk,
        "ct" | "c" => Role::C,
        "ss" | "k" => Role::K,
        "ct_n" => Role::RejectedC,
        "ss_n" => Role::RejectedK,
        "seed" | "random" => return Some(Meaning::Randomness),
        "count" => return Some(Meaning::Count),
        _ => return None,
    }))
}

const INPUTS: [Role; 3] = [Role::D, Role::Z, Role::M];

/// The values of a record, each with the field that gave it.
#[derive(Default)]
struct Stated<'a>(Vec<(Role, &'a Field, Vec<u8>)>);

impl<'a> Stated<'a> {
    fn get(&self, role: Role) -> Option<&(Role, &'a Field, Vec<u8>)> {
        self.0.iter().find(|entry| entry.0 == role)
    }

    fn add(&mut self, role: Role, field: &'a Field, bytes: &[u8]) -> Result<(), Malformed> {
        match self.get(role) {
            Some((_, _, earlier)) if earlier == bytes => {}
            Some((_, other, _)) => {
                return Err(
                    field.fault(format!("it contradicts {} on line {}", other.name, other.line))
                );
            }
            None => self.0.push((role, field, bytes.to_vec())),
        }
        Ok(())
    }

    fn add_inputs(&mut self, field: &'a Field, bytes: &[u8]) -> Result<(), Malformed> {
        INPUTS
            .into_iter()
            .zip(bytes.chunks(32))
            .try_for_each(|(role, part)| self.add(role, field, part))
    }

    /// The one set that every length fits.
    fn set(&self, record: &Record) -> Result<Set, Malformed> {
        let mut sets = Set::ALL.to_vec();
        for (role, field, bytes) in &self.0 {
            let mut sizes: Vec<usize> = sets.iter().map(|&set| role.size(set)).collect();
            sets.retain(|&set| role.size(set) == bytes.len());
            if sets.is_empty() {
                sizes.dedup();
                return Err(field.wrong_length(bytes.len(), "bytes", &sizes));
            }
        }
        match sets[..] {
            [set] => Ok(set),
            _ => Err(record.fault("the record has no key and no ciphertext, so nothing tells the parameter set; is it cut off, or split by a blank line?")),
        }
    }
}

pub fn read(record: &Record, label: String) -> Result<Case, Malformed> {
    let (mut stated, mut unknown) = (Stated::default(), Vec::<String>::new());
    let mut drbg_seed: Option<(&Field, [u8; 48])> = None;
    for field in &record.fields {
        match meaning(&field.name) {
            None => unknown.push(field.name.clone()),
            Some(Meaning::Count) => {}
            Some(meaning) => match (meaning, field.bytes()?) {
                (Meaning::One(Role::Dk), seed) if seed.len() == 64 => {
                    stated.add_inputs(field, &seed)?
                }
                (Meaning::One(role), bytes) => stated.add(role, field, &bytes)?,
                (_, bytes) if matches!(bytes.len(), 64 | 96) => stated.add_inputs(field, &bytes)?,
                (_, bytes) => {
                    let wrong = |bytes: Vec<u8>| {
                        field.fault(format!(
                            "it has {} bytes, not 48 (for the DRBG), 64 (d ‖ z) or 96 (d ‖ z ‖ m)",
                            bytes.len()
                        ))
                    };
                    drbg_seed = Some((field, bytes.try_into().map_err(wrong)?));
                }
            },
        }
    }

    let mut remark =
        record.is_short.then_some("the record has only the first few of the first record's fields");
    if let Some((field, seed)) = drbg_seed {
        let drawn = INPUTS.into_iter().zip(drbg::record_inputs(&seed));
        if drawn.clone().all(|(role, bytes)| stated.get(role).is_none_or(|given| given.2 == bytes))
        {
            drawn.into_iter().try_for_each(|(role, bytes)| stated.add(role, field, &bytes))?;
        } else {
            // Generators draw d, z and m in various ways, which is why they write them out.
            remark = Some(
                "seed was not used: d, z or m is given, and is not what NIST's DRBG order draws from it",
            );
            drbg_seed = None;
        }
    }
    if stated.0.is_empty() && !unknown.is_empty() {
        return Err(
            record.fault(format!("the record has no ML-KEM field, only {}", unknown.join(", ")))
        );
    }

    let mut case = KemCase::new(stated.set(record)?, Verdict::Compute);
    case.drbg_seed = drbg_seed.map(|(_, seed)| seed);
    stated.0.iter().for_each(|(role, field, bytes)| case.put(*role, &field.name, bytes));
    Ok(Case { label, line: Some(record.line()), work: Work::Kem(Box::new(case)), unknown, remark })
}
