//! `kat` and `respond` on ACVP and Wycheproof files, made here from the project's vectors.

use crate::sample::Sample;
use crate::tool::{Folder, kat};
use serde_json::{Value, json};

/// One group for each function, as prompt, expected results and internal projection.
fn acvp(sample: &Sample) -> [Value; 3] {
    let (bad_ek, bad_dk) = (sample.with("ek", &"ff".repeat(1184)), sample.flipped("dk", 8 * 2340));
    let groups = [
        (None, sample, "d z", sample.json("ek dk", json!({}))),
        (Some("encapsulation"), sample, "ek m", sample.json("c:ct k:ss", json!({}))),
        (Some("decapsulation"), sample, "dk c:ct_n", sample.json("k:ss_n", json!({}))),
        (Some("decapsulation"), sample, "d z c:ct", sample.json("k:ss", json!({}))),
        (Some("encapsulationKeyCheck"), sample, "ek", json!({ "testPassed": true })),
        (Some("encapsulationKeyCheck"), &bad_ek, "ek", json!({ "testPassed": false })),
        (Some("decapsulationKeyCheck"), sample, "dk", json!({ "testPassed": true })),
        (Some("decapsulationKeyCheck"), &bad_dk, "dk", json!({ "testPassed": false })),
    ];
    let mut files = [(); 3].map(
        |()| json!({ "vsId": 7, "algorithm": "ML-KEM", "mode": "encapDecap", "testGroups": [] }),
    );
    for (id, (function, sample, inputs, mut answer)) in groups.into_iter().enumerate() {
        answer["tcId"] = id.into();
        let group = |test: Value| {
            let mut group = json!({ "tgId": id, "parameterSet": "ML-KEM-768", "tests": [test] });
            function.inspect(|&function| group["function"] = function.into());
            group
        };
        let versions = [
            group(sample.json(inputs, json!({ "tcId": id }))),
            json!({ "tgId": id, "tests": [answer] }),
            group(sample.json(inputs, answer)),
        ];
        files
            .iter_mut()
            .zip(versions)
            .for_each(|(file, group)| file["testGroups"].as_array_mut().unwrap().push(group));
    }
    files
}

fn wrapped(set: &Value) -> Value {
    json!([{ "acvVersion": "1.0" }, set])
}

#[test]
fn acvp_is_read_whole_or_wrapped() {
    let [_, _, mut both] = acvp(&Sample::kem(768));
    kat(both.to_string()).passes(8);
    kat(format!("\u{feff}{:#}", wrapped(&both)).replace('\n', "\r\n")).passes(8);

    let group = &mut both["testGroups"][2];
    group["dk"] = group["tests"][0].as_object_mut().unwrap().remove("dk").unwrap();
    kat(both.to_string()).passes(8);

    both["testGroups"][4]["tests"][0]["testPassed"] = false.into();
    both["testGroups"][7]["tests"][0]["testPassed"] = true.into();
    kat(both.to_string())
        .exits(1)
        .tallies(6, 2)
        .says("tgId 4, tcId 4: the file calls the input invalid")
        .says("dk is refused: wrong H(ek)");
    kat(acvp(&Sample::kem(768).flipped("ss_n", 77))[2].to_string())
        .exits(1)
        .says("tgId 2, tcId 2: k differs at byte 9");
}

#[test]
fn a_prompt_and_its_results_count_once() {
    let [prompt, results, _] = acvp(&Sample::kem(768));
    for names in [["prompt.json", "expectedResults.json"], ["a", "b"], ["b", "a"]] {
        let folder = Folder::new();
        folder
            .write(names[0], prompt.to_string())
            .run(&["kat", "."])
            .exits(2)
            .says("expected results are not beside it");
        folder.write(names[1], wrapped(&results).to_string());
        for paths in [&["."][..], &names[..1], &names[1..], &names] {
            folder.run(&[&["kat"], paths].concat()).passes(8);
        }
    }
}

#[test]
fn each_pairing_in_a_folder_is_checked() {
    let [prompt, results, _] = acvp(&Sample::kem(768));
    let [other_prompt, mut other_results, _] =
        acvp(&Sample::kem(768).flipped("m", 0).flipped("ss_n", 0));
    other_results.as_object_mut().unwrap().retain(|name, _| name == "testGroups");
    let folder = Folder::new();
    folder
        .write("prompt.json", prompt.to_string())
        .write("expectedResults.json", results.to_string());
    folder
        .write("registration.json", r#"{"vsId": 7, "algorithm": "ML-KEM"}"#)
        .run(&["kat", "."])
        .passes(8)
        .says("registration.json: skipped");
    folder.write("second", other_prompt.to_string()).run(&["kat", "."]).exits(1).tallies(15, 1);
    folder.write("second", other_results.to_string()).run(&["kat", "."]).exits(1).tallies(15, 1);
}

#[test]
fn acvp_leaves_nothing_unchecked() {
    let [prompt, results, both] = acvp(&Sample::kem(768));
    let changed = |file: &Value, change: &dyn Fn(&mut Value)| {
        let mut file = file.clone();
        change(&mut file["testGroups"][1]["tests"][0]);
        file.to_string()
    };
    kat(changed(&both, &|test| test["extra"] = "00".into()))
        .exits(2)
        .says("unknown field extra")
        .tallies(7, 0);
    kat(changed(&both, &|test| _ = test.as_object_mut().unwrap().remove("k")))
        .exits(2)
        .says("tcId 1: the expected k is missing");
    kat(changed(&both, &|test| test["m"] = 5.into())).exits(2).says("tcId 1: m is not a string");
    kat(changed(&both, &|test| test["deferred"] = false.into()).replace("\"deferred\"", "\"k\""))
        .exits(2)
        .says("\"k\" occurs twice");
    let mut contradicted = both.clone();
    contradicted["testGroups"][1]["m"] = "00".repeat(32).into();
    kat(contradicted.to_string()).exits(2).says("m contradicts the m given before it");
    let mut other = acvp(&Sample::kem(768).flipped("ss_n", 0))[2].clone();
    other["algorithm"] = "KEM".into();
    kat(json!([{ "acvVersion": "1.0" }, both, other]).to_string()).exits(1).tallies(15, 1);
    kat(&both.to_string()[..5000]).exits(2).says("the JSON is cut off").says("line 1");
    kat(both.to_string().replace("ML-KEM\"", "ML-DSA\""))
        .exits(2)
        .says("JSON without ML-KEM test groups");

    let folder = Folder::new();
    folder
        .write("prompt.json", prompt.to_string())
        .write("expectedResults.json", changed(&results, &|test| test["tcId"] = 99.into()));
    folder.run(&["kat", "."]).exits(2).says("tgId 1, tcId 1 has no expected result");
}

#[test]
fn respond_answers_each_function() {
    let [prompt, results, _] = acvp(&Sample::kem(768));
    let lowered =
        |value: Value| serde_json::from_str::<Value>(&value.to_string().to_lowercase()).unwrap();
    let folder = Folder::new();
    folder.write("prompt.json", prompt.to_string()).write("wrapped", wrapped(&prompt).to_string());
    assert_eq!(
        lowered(folder.run(&["respond", "prompt.json"]).exits(0).json()),
        lowered(results.clone())
    );
    assert_eq!(
        lowered(folder.run(&["respond", "wrapped"]).exits(0).json()),
        lowered(wrapped(&results))
    );

    folder.run(&["respond", "prompt.json", "-o", "wrapped"]).exits(2).says("wrapped exists");
    folder.run(&["respond", "prompt.json", "-o", "expectedResults.json"]).exits(0);
    folder.run(&["kat", "prompt.json"]).passes(8);
    folder.run(&["respond", "expectedResults.json"]).exits(2).says("results, not a prompt");
}

fn wycheproof(schema: &str, group_type: &str, tests: &[(&str, &Sample, &str)]) -> Value {
    let test = |(id, &(result, sample, fields)): (usize, &(&str, &Sample, &str))| {
        sample.json(fields, json!({ "tcId": id + 1, "comment": "", "flags": [], "result": result }))
    };
    json!({
        "algorithm": "ML-KEM", "schema": schema, "numberOfTests": tests.len(), "notes": {}, "header": [],
        "testGroups": [{
            "type": group_type, "source": { "name": "mlkem-core", "version": "1" }, "parameterSet": "ML-KEM-512",
            "tests": tests.iter().enumerate().map(test).collect::<Value>(),
        }],
    })
}

#[test]
fn wycheproof_layouts() {
    let good = Sample::kem(512).with("none", "");
    let bad = good.with("seed", "00").with("ek", &"ff".repeat(800)).flipped("dk", 8 * 1570);
    let wrong = good.flipped("ss", 0).flipped("dk", 8 * 1631);
    for (schema, group_type, valid, invalid) in [
        ("mlkem_test_schema.json", "MLKEMTest", "seed ek c:ct K:ss", "seed c:ct K:none"),
        (
            "mlkem_encaps_test_schema.json",
            "MLKEMEncapsTest",
            "ek m c:ct K:ss",
            "ek m c:none K:none",
        ),
        ("mlkem_keygen_seed_test_schema.json", "MLKEMKeyGen", "seed ek dk", "seed ek:none dk:none"),
        (
            "mlkem_semi_expanded_decaps_test_schema.json",
            "MLKEMDecapsValidationTest",
            "dk ek c:ct K:ss",
            "dk ek c:ct",
        ),
    ] {
        let tests = [
            ("valid", &good, valid),
            ("invalid", &bad, invalid),
            ("acceptable", &good, valid),
            ("acceptable", &bad, invalid),
        ];
        let mut file = wycheproof(schema, group_type, &tests);
        kat(file.to_string()).passes(4).says("Wycheproof");
        file["numberOfTests"] = 5.into();
        kat(file.to_string()).exits(2).says("numberOfTests is 5, but the file has 4");

        let tests = [
            ("valid", &wrong, valid),
            ("valid", &bad, valid),
            ("invalid", &good, invalid),
            ("acceptable", &wrong, valid),
        ];
        kat(wycheproof(schema, group_type, &tests).to_string()).exits(1).tallies(0, 4);
    }
    let short = good.with("ct", &good["ct"][2..]);
    kat(wycheproof(
        "mlkem_test_schema.json",
        "MLKEMTest",
        &[("invalid", &short, "seed c:ct K:none")],
    )
    .to_string())
    .passes(1);
}
