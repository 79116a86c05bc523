//! Wycheproof's four ML-KEM layouts.

use super::json::{Node, Object};
use super::names::Names;
use crate::shared::case::{Case, Caveats, Sink};
use crate::shared::kem_case::{KemCase, Role, Verdict};
use crate::shared::set::Set;
use anyhow::{Context, Error, Result, bail, ensure};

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

pub fn recognise(root: Node) -> Result<Option<Object>> {
    if !root.has("numberOfTests") && !root.has("schema") {
        return Ok(None);
    }
    Ok(Some(root.object()?).filter(|file| file.text("algorithm").as_deref() == Some("ML-KEM")))
}

pub fn read(file: &Object, names: &Names, sink: Sink) -> Result<()> {
    let (mut for_file, mut count, schema) = (Caveats::default(), 0, file.text("schema"));
    file.leave_out_unknown(&[FILE_FIELDS], names, &mut for_file);
    file.each_object("testGroups", &mut |group| {
        let (set, group_type, mut for_group) = (
            group.parameter_set().map_err(|cause| cause.to_string()),
            group.text("type"),
            for_file.clone(),
        );
        group.leave_out_unknown(&[GROUP_FIELDS], names, &mut for_group);
        let declared = LAYOUTS.iter().find(|layout| {
            schema.as_deref() == Some(layout.schema)
                || group_type.as_deref() == Some(layout.group_type)
        });
        group.each_test(&mut |test| {
            let case =
                set.clone().map_err(Error::msg).and_then(|set| read_test(&test, set, declared));
            let (work, mut caveats) = (case.into(), for_group.clone());
            test.leave_out_unknown(&[TEST_FIELDS], names, &mut caveats);
            count += 1;
            sink(Case {
                label: test.label("tcId"),
                number: test.number("tcId"),
                line: None,
                work,
                caveats,
            })
        })
    })?;
    let declared = file.number("numberOfTests").unwrap_or(count);
    ensure!(declared == count, "numberOfTests is {declared}, but the file has {count}");
    Ok(())
}

fn read_test(test: &Object, set: Set, declared: Option<&Layout>) -> Result<KemCase> {
    test.check_test()?;
    let fits = |layout: &&Layout| layout.inputs.iter().all(|&name| test.has(name));
    let layout =
        declared.or(LAYOUTS.iter().find(fits)).context("its fields fit no Wycheproof layout")?;
    let verdict = match test.text("result").as_deref() {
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
        match test.bytes(name)? {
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
