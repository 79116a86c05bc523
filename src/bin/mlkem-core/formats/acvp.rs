//! NIST's ACVP layouts: questions, answers, or both in one file.

use super::json::{self, Object};
use super::{Case, Work};
use crate::shared::kem_case::{KemCase, Role, Verdict};
use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use std::collections::HashMap;

/// What a response repeats from its prompt.
pub const HEADER_FIELDS: &[&str] = &["vsId", "algorithm", "mode", "revision", "isSample"];
const GROUP_FIELDS: &[&str] =
    &["tgId", "testType", "parameterSet", "function", "keyFormat", "tests"];
const TEST_FIELDS: &[&str] = &["tcId", "deferred", "reason", "testPassed"];
const VALUE_FIELDS: &[&str] = &["seed", "d", "z", "m", "ek", "dk", "c", "k"];

#[derive(Clone, Copy, PartialEq)]
pub enum Function {
    KeyGeneration,
    Encapsulation,
    Decapsulation,
    EncapsulationKeyCheck,
    DecapsulationKeyCheck,
}

impl Function {
    pub fn of(group: &Object) -> Result<Self> {
        Ok(match json::text(group, "function") {
            None => Self::KeyGeneration,
            Some("encapsulation") => Self::Encapsulation,
            Some("decapsulation") => Self::Decapsulation,
            Some("encapsulationKeyCheck") => Self::EncapsulationKeyCheck,
            Some("decapsulationKeyCheck") => Self::DecapsulationKeyCheck,
            Some(other) => bail!("the function {:?} is unknown", super::records::excerpt(other)),
        })
    }

    fn answers(self) -> &'static [&'static str] {
        match self {
            Self::KeyGeneration => &["ek", "dk"],
            Self::Encapsulation => &["c", "k"],
            Self::Decapsulation => &["k"],
            Self::EncapsulationKeyCheck | Self::DecapsulationKeyCheck => &["testPassed"],
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Prompt,
    Answers,
    /// As in `internalProjection.json`.
    Both,
}

/// The vector sets in a document about ML-KEM: itself, or those after `acvVersion` in an array.
pub fn vector_sets(document: &Value) -> Vec<&Object> {
    let items = document.as_array().map_or(std::slice::from_ref(document), Vec::as_slice);
    let sets: Vec<&Object> = items
        .iter()
        .filter_map(Value::as_object)
        .filter(|set| set.contains_key("testGroups"))
        .collect();
    // A response need not name the algorithm.
    let is_ours = |set: &&Object| {
        json::text(set, "algorithm")
            .is_none_or(|name| name.to_uppercase().replace(['-', '_'], "").starts_with("MLKEM"))
    };
    // If one set is for ML-KEM, none may go unread.
    if sets.iter().any(is_ours) { sets } else { Vec::new() }
}

/// Each test beside its group.
fn tests(set: &Object) -> Result<Vec<(&Object, &Object)>> {
    let mut pairs: Vec<(&Object, &Object)> = Vec::new();
    for group in json::objects(set, "testGroups")? {
        let tests = json::objects(group, "tests").with_context(|| json::label(group, "tgId"))?;
        pairs.extend(tests.into_iter().map(|test| (group, test)));
    }
    Ok(pairs)
}

pub fn part(sets: &[&Object]) -> Result<Part> {
    let tests = sets.iter().map(|set| tests(set)).collect::<Result<Vec<_>>>()?.concat();
    let is_answered = |(group, test): &(&Object, &Object)| {
        Function::of(group)
            .is_ok_and(|function| function.answers().iter().any(|&name| test.contains_key(name)))
    };
    Ok(if tests.is_empty() {
        Part::Both
    } else if !tests.iter().any(|(group, _)| group.contains_key("parameterSet")) {
        Part::Answers
    } else if tests.iter().any(is_answered) {
        Part::Both
    } else {
        Part::Prompt
    })
}

/// Whether two files are about the same vector sets.
pub fn belong_together(a: &[&Object], b: &[&Object]) -> bool {
    let agree = |a: &Object, b: &Object, name: &str| {
        a.get(name).zip(b.get(name)).is_none_or(|(a, b)| a == b)
    };
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agree(a, b, "vsId") && agree(a, b, "mode"))
}

/// The values of a test, with those that its group gives for all, once its inputs are all there.
pub fn values(group: &Object, test: &Object) -> Result<KemCase> {
    let mut case = KemCase::new(json::parameter_set(group)?, Verdict::Compute);
    let mut values: Vec<(Role, &str, Vec<u8>)> = Vec::new();
    for object in [group, test] {
        for (name, role) in [
            ("d", Role::D),
            ("z", Role::Z),
            ("m", Role::M),
            ("ek", Role::Ek),
            ("dk", Role::Dk),
            ("c", Role::C),
            ("k", Role::K),
        ] {
            values.extend(json::bytes(object, name)?.map(|bytes| (role, name, bytes)));
        }
        if let Some(seed) = json::bytes(object, "seed")? {
            let (d, z) = seed.split_at(seed.len() / 2);
            values.extend([(Role::D, "seed", d.to_vec()), (Role::Z, "seed", z.to_vec())]);
        }
    }
    for (role, name, bytes) in values {
        if let Some(earlier) = case.get(role).filter(|earlier| earlier.bytes != bytes) {
            bail!("{name} contradicts the {} given before it", earlier.name);
        }
        case.put(role, name, &bytes);
    }
    let has = |role: Role| case.get(role).is_some();
    let has_seed = has(Role::D) && has(Role::Z);
    let (complete, needs) = match Function::of(group)? {
        Function::KeyGeneration => (has_seed, "d and z"),
        Function::Encapsulation => (has(Role::Ek) && has(Role::M), "ek and m"),
        Function::Decapsulation => {
            ((has(Role::Dk) || has_seed) && has(Role::C), "c, and dk or d and z")
        }
        Function::EncapsulationKeyCheck => (has(Role::Ek), "ek"),
        Function::DecapsulationKeyCheck => (has(Role::Dk), "dk"),
    };
    ensure!(complete, "an input is missing: it needs {needs}");
    Ok(case)
}

fn read_test(group: &Object, test: &Object) -> Result<KemCase> {
    let (mut case, function) = (values(group, test)?, Function::of(group)?);
    if let Some(missing) = function.answers().iter().find(|&&name| !test.contains_key(name)) {
        bail!("the expected {missing} is missing");
    }
    let checked_key = match function {
        Function::EncapsulationKeyCheck => Role::Ek,
        Function::DecapsulationKeyCheck => Role::Dk,
        _ => {
            ensure!(
                test.get("testPassed").is_none_or(|passed| passed == true),
                "testPassed belongs to key checks only"
            );
            return Ok(case);
        }
    };
    if test["testPassed"].as_bool().context("testPassed is not true or false")? {
        case.verdict = Verdict::Accept;
    } else {
        // The other key is the one from before the damage, so only this one may cause the refusal.
        case.values.retain(|value| value.role == checked_key);
        case.verdict = Verdict::Refuse;
    }
    Ok(case)
}

/// The cases of one vector set, with their expected values from `answers` if those stand apart.
pub fn read(set: &Object, answers: Option<&Object>) -> Result<Vec<Case>> {
    let label = |group: &Object, test: &Object| {
        format!("{}, {}", json::label(group, "tgId"), json::label(test, "tcId"))
    };
    let mut unused: HashMap<String, (&Object, &Object)> = HashMap::new();
    for (group, test) in answers.map(tests).transpose()?.unwrap_or_default() {
        ensure!(
            unused.insert(label(group, test), (group, test)).is_none(),
            "{} is answered twice",
            label(group, test)
        );
    }

    let mut cases: Vec<Case> = Vec::new();
    for (group, test) in tests(set)? {
        let (label, mut test) = (label(group, test), test.clone());
        let mut unknown: Vec<String> = Vec::new();
        if let Some(answers) = answers {
            let (answer_group, answer) =
                unused.remove(&label).with_context(|| format!("{label} has no expected result"))?;
            for (name, value) in answer {
                let earlier = test.insert(name.clone(), value.clone());
                ensure!(
                    earlier.is_none_or(|earlier| earlier == *value),
                    "{label}: the two files disagree on {name}"
                );
            }
            unknown.extend(json::unknown(answers, &[HEADER_FIELDS, &["testGroups"]]));
            unknown.extend(json::unknown(answer_group, &[GROUP_FIELDS]));
        }
        unknown.extend(json::unknown(set, &[HEADER_FIELDS, &["testGroups"]]));
        unknown.extend(json::unknown(group, &[GROUP_FIELDS, VALUE_FIELDS]));
        unknown.extend(json::unknown(&test, &[TEST_FIELDS, VALUE_FIELDS]));
        let case = read_test(group, &test).context(label.clone())?;
        cases.push(Case {
            label,
            line: None,
            work: Work::Kem(Box::new(case)),
            unknown,
            remark: None,
        });
    }
    match unused.keys().min() {
        Some(label) => bail!("{label} has an expected result, but is not in the prompt"),
        None => Ok(cases),
    }
}
