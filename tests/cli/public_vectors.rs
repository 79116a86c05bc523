//! Other people's vectors, which are not part of this repository. See `docs/testing.md`.

use crate::common::{oracle, public_vectors};
use crate::tool::{kat, run};
use crate::trace::coefficients;
use serde_json::Value;

fn path(name: &str) -> String {
    public_vectors().join(name).display().to_string()
}

fn read(name: &str) -> String {
    std::fs::read_to_string(path(name)).unwrap()
}

#[test]
#[ignore = "needs the public vectors"]
fn nists_answers_pass() {
    run(&[
        "kat",
        &path("acvp/keyGen-internalProjection.json"),
        &path("acvp/encapDecap-internalProjection.json"),
    ])
    .passes(75 + 165);
    run(&["kat", &path("acvp"), &path("nist-rsp")]).passes(2 * 240 + 300);
    kat(read("nist-rsp/ML-KEM-512.rsp").replacen("ss = B4", "ss = B5", 1))
        .exits(1)
        .tallies(99, 1)
        .says("count 0 (line 1): ss differs at byte 0");
}

#[test]
#[ignore = "needs the public vectors"]
fn generate_and_respond_reproduce_them() {
    for set in ["512", "768", "1024"] {
        assert!(
            run(&["generate", "--set", set]).stdout == read(&format!("nist-rsp/ML-KEM-{set}.rsp"))
        );
    }
    for mode in ["keyGen", "encapDecap"] {
        let expected: Value =
            serde_json::from_str(&read(&format!("acvp/{mode}/expectedResults.json"))).unwrap();
        assert!(run(&["respond", &path(&format!("acvp/{mode}/prompt.json"))]).json() == expected);
    }
}

#[test]
#[ignore = "needs the public vectors"]
fn round_3_is_named() {
    run(&["kat", &path("round3")]).exits(1).tallies(0, 3).says("this is Kyber round 3");
}

#[test]
#[ignore = "needs the public vectors"]
fn trace_gives_every_intermediate_value_of_cctv() {
    for (set, k) in [("512", 2), ("768", 3), ("1024", 4)] {
        let file = read(&format!("intermediate/ML-KEM-{set}.txt"));
        let lines: Vec<(&str, &str)> = file
            .lines()
            .map(|line| (line.split(" = ").next().unwrap(), line.rsplit(" = ").next().unwrap()))
            .collect();
        let given = |name: &str| lines.iter().find(|line| line.0 == name).unwrap().1;
        let trace = run(&[
            "trace",
            "--set",
            set,
            "--rho",
            given("ρ"),
            "--sigma",
            given("σ"),
            "--z",
            given("z"),
            "--m",
            given("m"),
            "--json",
        ])
        .json();

        let find = |name: &str| {
            ["key_generation", "encapsulation", "decapsulation"]
                .iter()
                .find_map(|section| trace[section].get(name))
                .unwrap()
        };
        let bytes = |name: &str| find(name).as_str().unwrap().to_owned();
        let poly = |name: &str| hex::encode(oracle::pack(12, &coefficients(find(name))));
        let vector = |name: &str| (0..k).map(|i| poly(&format!("{name}[{i}]"))).collect::<String>();
        let matrix = |flip: bool| {
            (0..k * k)
                .map(|n| if flip { (n % k, n / k) } else { (n / k, n % k) })
                .map(|(i, j)| poly(&format!("Â[{i},{j}]")))
                .collect()
        };

        // d is not traced, and the names r and dkPKE each stand for two values.
        for &(name, expected) in &lines[1..] {
            let found: Vec<String> = match name {
                "ρ" | "σ" | "ek" | "z" | "H(ek)" | "dk" | "m" | "K" | "c" => vec![bytes(name)],
                "A" | "A^T" => vec![matrix(name != "A")],
                "A[0, 0]" => vec![poly("Â[0,0]")],
                "s[0]" | "u[0]" | "μ" | "v" | "w" => vec![poly(name)],
                "s" | "e" | "u" => vec![vector(name)],
                "NTT(s[0])" => vec![poly("ŝ[0]")],
                "dkPKE" => vec![bytes("dk_PKE"), vector("t̂") + &bytes("ρ")],
                "NTT(e)" => vec![vector("ê")],
                "t" => vec![vector("t̂")],
                "r" => vec![bytes("r"), vector("y")],
                "NTT(r)" => vec![vector("ŷ")],
                "e1" => vec![vector("e₁")],
                "e2" => vec![poly("e₂")],
                "compress(u[0])" => vec![poly("Compress(u[0])")],
                "compress(v)" => vec![poly("Compress(v)")],
                "c1" => vec![bytes("c₁")],
                "c2" => vec![bytes("c₂")],
                "uᵈ" => vec![vector("u′")],
                "NTT(uᵈ)" => vec![vector("NTT(u′)")],
                "vᵈ" => vec![poly("v′")],
                "KBar" => vec![bytes("K̄")],
                _ => panic!("{name} is not compared"),
            };
            // Some polynomials are given as a list only.
            let expected = match serde_json::from_str::<Vec<i64>>(
                &expected.replace('{', "[").replace('}', "]"),
            ) {
                Ok(list) => hex::encode(oracle::pack(12, &list)),
                Err(_) => expected.to_owned(),
            };
            assert!(found.contains(&expected), "ML-KEM-{set}: {name}");
        }
    }
}
