//! The layouts that other projects keep, each with all three sets; and that nothing in them passes
//! unchecked: change any one value or verdict, and the file no longer passes.

use crate::common::oracle;
use crate::common::{random, rng};
use crate::sample::Sample;
use crate::tool::{Folder, kat};
use rand_core::Rng;
use std::collections::BTreeMap;

/// Files, each after a line `--- NAME`, in which:
///
/// - `<ek>` is a value of the sample, in which every bit counts;
/// - `<key>` is dk as an input to a valid decapsulation, where only z does not count;
/// - `<=ek>` is a value of a case to be refused or rejected, which a change leaves so;
/// - `<pass|fail>` is a verdict, and its opposite;
/// - `<bits>` is the set's number.
struct Layout {
    name: &'static str,
    cases: usize,
    text: &'static str,
}

const LAYOUTS: &[Layout] = &[
    Layout {
        name: "NIST",
        cases: 1,
        text: "--- a.rsp\n# Kyber\n\ncount = 0\nseed = <drbg>\npk = <drbg_ek>\nsk = <drbg_dk>\nct = <drbg_ct>\nss = <drbg_ss>\n\n",
    },
    Layout {
        name: "explicit",
        cases: 1,
        text: "--- a\nd = <d>\nz = <z>\nm = <m>\nek = <ek>\ndk = <dk>\nct = <ct>\nss = <ss>\nct_n = <ct_n>\nss_n = <ss_n>\n\n",
    },
    Layout {
        name: "BoringSSL and LibreSSL",
        cases: 9,
        text: "--- keygen\n# A comment: with a colon\nseed: <seed>\npublic_key: <ek>\nprivate_key: <dk>\n\n\
            --- encap\nentropy: <m>\npublic_key = <ek>\nresult: <pass|fail>\nciphertext: <ct>\nshared_secret: <ss>\n\n\
            entropy: <=m>\npublic_key = <=bad_ek>\nresult: <fail|pass>\nciphertext: \nshared_secret: \n\n\
            entropy: <=m>\npublic_key = <=ek>00\nresult: <fail|pass>\nciphertext: \nshared_secret: \n\n\
            --- decap\nprivate_key: <key>\nciphertext: <ct>\nresult: <pass|fail>\nshared_secret: <ss>\n\n\
            private_key: <=dk>\nciphertext:\nresult: <fail|pass>\nshared_secret: <=ss>\n\n\
            private_key: <=bad_dk>\nciphertext: <=ct>\nresult: <fail|pass>\nshared_secret:\n\n\
            --- shared\n[dk: <key>]\n\nc: <ct>\nk: <ss>\n\nc: <ct_n>\nk: <ss_n>\n\n",
    },
    Layout {
        name: "OpenSSL",
        cases: 5,
        text: "--- a\nTitle = ML-KEM-768 and others\n\nFIPSversion = >=3.5.0\nKeyGen = ML-KEM-<bits>\nKeyName = k1\n\
            Ctrl = hexseed:<seed>\nCtrlOut = hexpub:<ek>\nCtrlOut = hexpriv:<dk>\n\n\
            Kem = ML-KEM-<bits>\nUnapproved = 1\nEntropy = <m>\nEncodedPublicKey = <ek>\nCiphertext = <ct>\nOutput = <ss>\n\n\
            Kem = ML-KEM-<=bits>\nEntropy = <=m>\nEncodedPublicKey = <=bad_ek>\n<Result = TEST_PARSE_PUBLIC_KEY_ERROR|>\n\n\
            Kem = ML-KEM-<=bits>\nEncodedPrivateKey = <=dk>\nInput =\nOutput = <=ss>\n<Result = TEST_DECAPSULATE_ERROR|>\n\n\
            Kem = ML-KEM-<bits>\nEncodedPrivateKey = <key>\n# valid\nInput = <ct>\nOutput = <ss>\n\n",
    },
    Layout {
        name: "AWS-LC",
        cases: 1,
        text: "--- a\ncount = 0\nkeypair_coins = <seed>\npk = <ek>\nsk = <dk>\nencap_coins = <m>\nct = <ct>\nss = <ss>\n\n",
    },
    Layout {
        name: "SymCrypt",
        cases: 2,
        text: "--- a\n[ML-KEM-<bits>]\n\nz  = <z>\nd  = <d>\nek = <ek wrapped>\ndk = <dk wrapped>\n\n\
            ek = <ek wrapped>\nm  = <m>\nc  = <ct wrapped>\nk  = <ss>\n\n",
    },
    Layout {
        name: "Botan",
        cases: 3,
        text: "--- keygen\n[ML-KEM-<bits>]\nZ = <z>\nD = <d>\nEK = <ek_shake>\nDK = <dk_shake>\n\n\
            --- encap\n[ML-KEM-<bits>]\nEK = <ek>\nM = <m>\nK = <ss>\nC = <ct_shake>\n\n\
            --- seeded\n[ML-KEM-<bits>]\nSeed = <drbg>\nSS = <zdm_ss>\nPK = <zdm_ek_shake>\nSK = <zdm_seed_shake>\nCT = <zdm_ct_shake>\n\n",
    },
    Layout {
        name: "libcrux",
        cases: 1,
        text: r#"--- a<=bits>
[{"key_generation_seed": "<seed>", "sha3_256_hash_of_public_key": "<ek_sha3>",
"sha3_256_hash_of_secret_key": "<dk_sha3>", "encapsulation_seed": "<m>",
"sha3_256_hash_of_ciphertext": "<ct_sha3>", "shared_secret": "<ss>"}]"#,
    },
    Layout {
        name: "Bouncy Castle",
        cases: 5,
        text: "--- keygen\nvsId = 1\nalgorithm = ML-KEM\nmode = <keyGen|encapDecap>\nrevision = <FIPS203|FIPS204>\nisSample = true\n\
            tgId = 1\ntestType = AFT\nparameterSet = ML-KEM-<bits>\ntcId = 1\nz = <z>\nd = <d>\nek = <ek>\ndk = <dk>\n\n\
            --- others\nparameterSet = ML-KEM-<bits>\nfunction = <decapsulation|encapsulation>\n\ntcId = 2\ndk = <key>\nc = <ct>\nk = <ss>\nreason = none\n\n\
            function = encapsulationKeyCheck\n\ntcId = 3\nek = <=bad_ek>\ndk = <=dk>\ntestPassed = <false|true>\n\n\
            --- checks\npk = <=ek>\nsk = <=bad_dk>\ntestPassed = <False|True>\n\npk = <ek>\nsk = <key>\ntestPassed = <True|False>\n\n",
    },
    Layout {
        name: "libgcrypt and the reference code",
        cases: 2,
        text: "--- a\n#\n[Kyber-<bits>]\n#\nPublic Key: <ek>\nSecret Key: <key>\nCiphertext: <ct>\nShared Secret B: <ss>\nShared Secret A: <ss>\n\
            #\n[Kyber-<bits>]\n#\nek: <ek>\nm: <m>\nc: <ct>\nk: <ss>\n",
    },
    Layout {
        name: "ACVP",
        cases: 3,
        text: r#"--- <=bits>/prompt.json
{"acvVersion": "1.0", "vsId": 1, "algorithm": "ML-KEM", "mode": "<encapDecap|keyGen>", "revision": "<FIPS203-tr1|1.0>", "testGroups": [
{"tgId": 1, "parameterSet": "ML-KEM-<bits>", "function": "encapsulation", "tests": [{"tcId": 1, "ek": "<ek>", "m": "<m>"}]},
{"tgId": 2, "parameterSet": "ML-KEM-<bits>", "function": "decapsulation", "keyFormat": "<expanded|seed>", "dk": "<key>", "tests": [{"tcId": 2, "c": "<ct>"}]},
{"tgId": 3, "parameterSet": "ML-KEM-<=bits>", "function": "decapsulationKeyCheck", "tests": [{"tcId": 3, "dk": "<=bad_dk>"}]}]}
--- <=bits>/answers.json
[{"acvVersion": "1.0"}, {"vsId": <1|2>, "showExpected": true, "testGroups": [{"tgId": 1, "tests": [{"tcId": <1|9>, "c": "<ct>", "k": "<ss>"}]},
{"tgId": 2, "tests": [{"tcId": 2, "k": "<ss>"}]}, {"tgId": 3, "tests": [{"tcId": 3, "testPassed": <false|true>}]}]}]"#,
    },
    Layout {
        name: "Wycheproof",
        cases: 2,
        text: r#"--- a<=bits>
{"algorithm": "ML-KEM", "numberOfTests": <2|3>, "testGroups": [{"type": "MLKEMEncapsTest", "parameterSet": "ML-KEM-<bits>", "tests": [
{"tcId": 1, "ek": "<ek>", "m": "<m>", "c": "<ct>", "K": "<ss>", "result": "<valid|invalid>"},
{"tcId": 2, "ek": "<=bad_ek>", "m": "<=m>", "c": "", "K": "", "result": "<invalid|valid>"}]}]}"#,
    },
    Layout {
        name: "arithmetic",
        cases: 4,
        text: "--- records\nop = <ntt|inverse_ntt>\na = <f>\nout = <f_hat>\n\nop: ntt\na: [<f decimal>]\nout: <f_hat decimal>\n\n\
            --- flat<=bits>\n{\"op\": \"ntt\", \"a\": [<f decimal>], \"out\": \"<f_hat>\"}\n\
            --- ntt_a.hex\n<f words>\n--- ntt_out.hex\n<f_hat words>\n",
    },
];

const SETS: [u32; 3] = [512, 768, 1024];

fn sample(bits: u32) -> Sample {
    let f = random(&mut rng(bits.into()));
    let words = |f: &[i64]| f.iter().map(|c| format!("{c:04x}")).collect::<String>();
    let kem = Sample::kem(bits);
    let hash_bit = 8 * (kem.bytes("dk").len() - 40);
    kem.with("bad_ek", &format!("ffff{}", &kem["ek"][4..]))
        .with("bad_dk", &kem.flipped("dk", hash_bit)["dk"])
        .with("key", &kem["dk"])
        .with("f", &words(&f))
        .with("f_hat", &words(&oracle::ntt(&f)))
        .with_drbg(bits)
        .with_digests(&["ek", "dk", "ct", "zdm_ek", "zdm_seed", "zdm_ct"])
}

fn spell(hex: &str, style: &str) -> String {
    let chunks =
        |width: usize| hex.as_bytes().chunks(width).map(|chunk| str::from_utf8(chunk).unwrap());
    let decimal = |word: &str| u16::from_str_radix(word, 16).unwrap().to_string();
    match style {
        "wrapped" => chunks(96).collect::<Vec<_>>().join("\\\n     "),
        "words" => chunks(4).collect::<Vec<_>>().join("\n"),
        "decimal" => chunks(4).map(decimal).collect::<Vec<_>>().join(", "),
        _ => hex.to_owned(),
    }
}

/// The slot as it should be, or else with the change that `noise` picks.
fn fill(slot: &str, bits: u32, sample: &Sample, noise: Option<usize>) -> String {
    if let Some((right, wrong)) = slot.split_once('|') {
        return noise.map_or(right, |_| wrong).to_owned();
    }
    let (name, style) = slot.split_once(' ').unwrap_or((slot, ""));
    match (name.trim_start_matches('='), noise) {
        ("bits", None) => bits.to_string(),
        ("bits", Some(noise)) => {
            SETS.iter().filter(|&&other| other != bits).nth(noise % 2).unwrap().to_string()
        }
        (name, None) => spell(&sample[name], style),
        (name, Some(noise)) => {
            let counted = 4 * sample[name].len() - if name == "key" { 256 } else { 0 };
            spell(&sample.flipped(name, noise % counted)[name], style)
        }
    }
}

impl Layout {
    /// Text and slots in turn.
    fn parts(&self) -> Vec<&'static str> {
        let split = |part: &'static str| <[&str; 2]>::from(part.split_once('>').unwrap());
        let (start, rest) = self.text.split_once('<').unwrap();
        [start].into_iter().chain(rest.split('<').flat_map(split)).collect()
    }

    /// Writes the cases of every set into `place`, with at most one slot of one set changed.
    fn write(
        &self,
        folder: &Folder,
        place: &str,
        samples: &[(u32, Sample)],
        change: Option<(usize, usize)>,
    ) {
        let mut files: BTreeMap<String, String> = BTreeMap::new();
        for (bits, sample) in samples {
            let part = |(n, part): (usize, &str)| match n % 2 {
                0 => part.to_owned(),
                _ => fill(
                    part,
                    *bits,
                    sample,
                    change.filter(|change| change.0 == n).map(|change| change.1),
                ),
            };
            let text: String = self.parts().into_iter().enumerate().map(part).collect();
            for (name, content) in text.split("--- ").filter_map(|file| file.split_once('\n')) {
                *files.entry(format!("{place}/{name}")).or_default() += content;
            }
        }
        files.iter().for_each(|(name, content)| _ = folder.write(name, content));
    }
}

#[test]
fn every_layout_passes_with_all_three_sets() {
    let samples = SETS.map(|bits| (bits, sample(bits)));
    for layout in LAYOUTS {
        let folder = Folder::new();
        layout.write(&folder, layout.name, &samples, None);
        let run = folder.run(&["kat", layout.name]);
        assert!(!run.passes(3 * layout.cases).stdout.contains("skipped"), "{}", run.stdout);
    }
}

#[test]
fn no_change_to_a_value_or_a_verdict_passes() {
    let (samples, mut rng, folder) =
        (SETS.map(|bits| (bits, sample(bits))), rng(12), Folder::new());
    let mut places: Vec<String> = Vec::new();
    for layout in LAYOUTS {
        for (n, slot) in layout.parts().into_iter().enumerate().skip(1).step_by(2) {
            for round in (0..3).filter(|_| !slot.starts_with('=')) {
                let place = format!("{} {n} {round}", layout.name);
                layout.write(
                    &folder,
                    &place,
                    &samples[round..=round],
                    Some((n, rng.next_u32() as usize)),
                );
                places.push(place);
            }
        }
    }
    // One run for all is quick. A file's failures, gaps and error are what set the exit status.
    let report =
        folder.run(&["kat", "--json", "--backend", "portable", "--max-listed", "0", "."]).json();
    assert!(places.len() > 400, "{}", places.len());
    for place in places {
        let files = report["files"].as_array().unwrap().iter();
        let mut files =
            files.filter(|file| file["path"].as_str().unwrap()[2..].starts_with(&place));
        let is_caught = files
            .any(|file| file["failed"] != 0 || file["unchecked"] != 0 || !file["error"].is_null());
        assert!(is_caught, "{place}\n{}", folder.run(&["kat", &place]).stdout);
    }
}

#[test]
fn digests_and_the_order_of_draws_are_remarked() {
    let sample = sample(768);
    kat(sample.record("d z EK:ek_shake DK:dk_sha3"))
        .passes(1)
        .says("EK was compared as a digest: the first 16 bytes of SHAKE256")
        .says("DK was compared as a digest: SHA3-256");
    kat(sample.record("seed:drbg pk:zdm_ek_shake ss:zdm_ss")).passes(1).says("as Botan does");
    kat(sample.record("d ek dk_digest:dk_sha3")).exits(2).says("dk_digest was not compared");
}
