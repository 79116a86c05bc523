//! Wycheproof's four ML-KEM layouts.

use super::json::{self, Object};
use super::{Case, Work};
use crate::shared::kem_case::{KemCase, Role, Verdict};
use crate::shared::set::Set;
use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

const FILE_FIELDS: &[&str] =
    &["algorithm", "generatorVersion", "header", "notes", "numberOfTests", "schema", "testGroups"];
const GROUP_FIELDS: &[&str] = &["type", "source", "parameterSet", "tests"];
const TEST_FIELDS: &[&str] =
    &["tcId", "comment", "flags", "result", "seed", "ek", "dk", "m", "c", "K"];

struct Layout {
    schema: &'static str,
    group_type: &'static str,
    inputs: &'static [&'static str],
    /// Those that a valid case must have.
    outputs: &'static [&'static str],
}

/// In an order such that a test's fields, too, tell its layout.
const LAYOUTS: [Layout; 4] = [
    Layout {
        schema: "mlkem_encaps_test_schema.json",
        group_type: "MLKEMEncapsTest",
        inputs: &["ek", "m"],
        outputs: &["c", "K"],
    },
    Layout {
        schema: "mlkem_test_schema.json",
        group_type: "MLKEMTest",
        inputs: &["seed", "c"],
        outputs: &["K"],
    },
    Layout {
        schema: "mlkem_keygen_seed_test_schema.json",
        group_type: "MLKEMKeyGen",
        inputs: &["seed"],
        outputs: &["ek", "dk"],
    },
    Layout {
        schema: "mlkem_semi_expanded_decaps_test_schema.json",
        group_type: "MLKEMDecapsValidationTest",
        inputs: &["dk", "c"],
        outputs: &["K"],
    },
];

pub fn recognise(document: &Value) -> Option<&Object> {
    let file = document.as_object()?;
    let has_marks = file.contains_key("numberOfTests") || file.contains_key("schema");
    (has_marks && json::text(file, "algorithm") == Some("ML-KEM")).then_some(file)
}

pub fn read(file: &Object) -> Result<Vec<Case>> {
    let mut cases: Vec<Case> = Vec::new();
    for group in json::objects(file, "testGroups")? {
        let set = json::parameter_set(group)?;
        let declared = LAYOUTS.iter().find(|layout| {
            json::text(file, "schema") == Some(layout.schema)
                || json::text(group, "type") == Some(layout.group_type)
        });
        for test in json::objects(group, "tests")? {
            let label = json::label(test, "tcId");
            let case = read_test(test, set, declared).context(label.clone())?;
            let unknown = [(file, FILE_FIELDS), (group, GROUP_FIELDS), (test, TEST_FIELDS)];
            let unknown = unknown
                .into_iter()
                .flat_map(|(object, known)| json::unknown(object, &[known]))
                .collect();
            cases.push(Case {
                label,
                line: None,
                work: Work::Kem(Box::new(case)),
                unknown,
                remark: None,
            });
        }
    }
    if let Some(declared) = file.get("numberOfTests").and_then(Value::as_u64) {
        ensure!(
            declared == cases.len() as u64,
            "numberOfTests is {declared}, but the file has {}",
            cases.len()
        );
    }
    Ok(cases)
}

fn read_test(test: &Object, set: Set, declared: Option<&Layout>) -> Result<KemCase> {
    let fits = |layout: &&Layout| layout.inputs.iter().all(|&name| test.contains_key(name));
    let layout =
        declared.or(LAYOUTS.iter().find(fits)).context("its fields fit no Wycheproof layout")?;
    let verdict = match json::text(test, "result") {
        Some("valid") => Verdict::Compute,
        Some("invalid") => Verdict::Refuse,
        Some("acceptable") => Verdict::Either,
        _ => bail!("result is not valid, invalid or acceptable"),
    };
    let mut case = KemCase::new(set, verdict);
    for (name, role) in [
        ("seed", Role::D),
        ("ek", Role::Ek),
        ("dk", Role::Dk),
        ("m", Role::M),
        ("c", Role::C),
        ("K", Role::K),
    ] {
        let is_input = layout.inputs.contains(&name);
        match json::bytes(test, name)? {
            None if is_input || verdict == Verdict::Compute && layout.outputs.contains(&name) => {
                bail!("{name} is missing")
            }
            None => {}
            // An invalid case has placeholders for outputs, and must be refused for its inputs alone.
            Some(bytes)
                if !is_input
                    && (verdict == Verdict::Refuse
                        || verdict == Verdict::Either && bytes.is_empty()) => {}
            Some(bytes) if name == "seed" => case.put_seed(name, &bytes),
            Some(bytes)
                if !is_input && verdict == Verdict::Either && bytes.len() != role.size(set) =>
            {
                bail!("the expected {name} has {} bytes, not {}", bytes.len(), role.size(set));
            }
            Some(bytes) => case.put(role, name, &bytes),
        }
    }
    Ok(case)
}
