//! `trace`, against the library, kyber-py's answers and the definitions.

use crate::common::oracle::{self, Plain, Q};
use crate::common::plain;
use crate::sample::Sample;
use crate::tool::{Folder, run};
use mlkem_core::kem::{Ciphertext, DecapsulationKey, MlKem768};
use serde_json::Value;

pub fn coefficients(value: &Value) -> Plain {
    serde_json::from_value::<Vec<i64>>(value.clone()).unwrap().try_into().unwrap()
}

#[test]
fn results_are_the_known_answers() {
    for bits in [512, 768, 1024] {
        let sample = Sample::kem(bits);
        let trace = run(&[
            "trace",
            "--set",
            &bits.to_string(),
            "--seed",
            &sample["seed"],
            "--m",
            &sample["m"],
            "--json",
        ])
        .json();
        for (section, name, field) in [
            ("key_generation", "dk", "dk"),
            ("encapsulation", "c", "ct"),
            ("decapsulation", "m′", "m"),
            ("decapsulation", "K", "ss"),
        ] {
            assert_eq!(trace[section][name], sample[field]);
        }
        let folder = Folder::new();
        folder.write("dk.hex", format!("{}\r\n", sample["dk"]));
        folder
            .run(&["trace", "--dk", "@dk.hex", "--c", &sample["ct_n"]])
            .exits(0)
            .says(&format!("rejected = true\nK = {}\n", sample["ss_n"]));
        folder
            .run(&["trace", "--ek", &sample["ek"], "--m", &sample["m"]])
            .exits(0)
            .says(&format!("\nc = {}\n", sample["ct"]));
    }
}

#[test]
fn intermediate_values_are_the_librarys() {
    let sample = Sample::kem(768);
    let trace = run(&[
        "trace",
        "--d",
        &sample["d"],
        "--z",
        &sample["z"],
        "--m",
        &sample["m"],
        "--json",
        "--layers",
    ])
    .json();
    let value = |section: &str, name: &str| coefficients(&trace[section][name]);
    let dk = DecapsulationKey::<MlKem768>::from_seed(&sample.bytes("seed").try_into().unwrap());
    let (ek, c) = (
        dk.encapsulation_key().encryption_key(),
        Ciphertext::<MlKem768>::from_bytes(&sample.bytes("ct")).unwrap(),
    );
    assert_eq!(value("key_generation", "Â[1,2]"), plain(ek.a_hat()[1][2].coefficients()));
    assert_eq!(value("key_generation", "t̂[2]"), plain(ek.t_hat()[2].coefficients()));
    assert_eq!(
        value("key_generation", "ŝ[1]"),
        plain(dk.decryption_key().s_hat()[1].coefficients())
    );
    assert_eq!(value("decapsulation", "u′[0]"), plain(c.u()[0].coefficients()));
    let noise = dk.decryption_key().noise(&c, &sample.bytes("m").try_into().unwrap());
    assert_eq!(
        oracle::sub(&value("decapsulation", "w"), &value("encapsulation", "μ")),
        plain(noise.coefficients())
    );

    // After the pass for `len`, block b holds f mod (X^len − ζ^(len · (2 BitRev(b) + 1) / 2)).
    let residues = |f: &Plain, len: usize| -> Plain {
        std::array::from_fn(|n| {
            let root = oracle::power(17, (2 * oracle::bit_rev7(n / len * len / 2) + 1) * len / 2);
            f[n % len..].iter().step_by(len).rev().fold(0, |sum, c| (sum * root + c) % Q)
        })
    };
    let (s, product) = (value("key_generation", "s[1]"), value("encapsulation", "NTT⁻¹(t̂ᵀ∘ŷ)"));
    for len in [2, 4, 8, 16, 32, 64, 128] {
        assert_eq!(value("key_generation", &format!("NTT(s[1]), len {len}")), residues(&s, len));
        let doubled = residues(&product, 2 * len).map(|c| c * len as i64 % Q);
        assert_eq!(value("encapsulation", &format!("NTT⁻¹(t̂ᵀ∘ŷ), len {len}")), doubled);
    }
}

#[test]
fn a_drbg_seed_gives_all_three_inputs() {
    let sample = Sample::kem(768).with_drbg(768);
    for (seed, ss) in [("drbg", "drbg_ss"), ("random", "ss")] {
        assert_eq!(
            run(&["trace", "--seed", &sample[seed], "--json"]).json()["decapsulation"]["K"],
            sample[ss]
        );
    }
}

#[test]
fn a_case_is_traced_from_its_file() {
    let ([small, large], folder) = ([512, 1024].map(Sample::kem), Folder::new());
    let records = [
        small.with("count", "7").record("count seed m ek ct ss"),
        large.with("count", "7").flipped("ss", 0).record("count dk ct ss"),
        small.with("count", "9").flipped("ss_n", 0).record("count coins:random ct ss ct_n ss_n"),
    ];
    let test = large.json("ek m", serde_json::json!({ "tcId": 41 }));
    let group = serde_json::json!({ "parameterSet": "ML-KEM-1024", "function": "encapsulation", "tests": [test] });
    folder
        .write("a", records.join("\n"))
        .write("prompt", serde_json::json!({ "testGroups": [group] }).to_string());
    for (arguments, section, key) in [
        (&["a"][..], "decapsulation", &large["ss"]),
        (&["a", "--case", "7"], "decapsulation", &large["ss"]),
        (&["a", "--case", "7", "--set", "512"], "encapsulation", &small["ss"]),
        (&["a", "--case", "9", "--field", "coins=seed"], "decapsulation", &small["ss_n"]),
        (&["prompt", "--case", "41"], "encapsulation", &large["ss"]),
    ] {
        let run = folder.run(&[&["trace", "--json", "--from"], arguments].concat());
        assert_eq!(&run.exits(0).says("note: tracing").json()[section]["K"], key);
    }
    folder.run(&["trace", "--from", "a", "--case", "8"]).exits(2).says("it has no case 8");
}

#[test]
fn bad_input_is_named() {
    let sample = Sample::kem(512);
    run(&["trace", "--seed", "00"]).exits(2).says("it has 1 bytes, not 64");
    run(&["trace", "--seed", &sample["d"]]).exits(2).never_says(&sample["d"][..16]);
    run(&["trace", "--seed", "@missing"]).exits(2).says("cannot open it");
    run(&["trace", "--dk", &sample["dk"]]).exits(2).says("add --c or --m");
    run(&["trace", "--dk", &sample["dk"], "--c", "00"])
        .exits(2)
        .says("the ciphertext has 1 bytes, not 768");
    run(&["trace", "--ek", &"ff".repeat(800), "--m", &sample["m"]])
        .exits(2)
        .says("t̂[0], coefficient 0");
    run(&["trace", "--set", "768", "--dk", &sample["dk"], "--m", &sample["m"]])
        .exits(2)
        .says("has 1632 bytes, not 2400");
}
