//! `kat` on Wycheproof's layouts, made here from the project's vectors.

use crate::sample::Sample;
use crate::tool::kat;
use serde_json::{Value, json};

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
