//! The ways in which something might pass without being checked.

use crate::sample::Sample;
use crate::tool::{Folder, gzip, kat};

#[test]
fn a_result_without_its_inputs_does_not_pass() {
    let sample = Sample::kem(512);
    kat(sample.record("seed ek ss")).exits(2).says("ss was not compared").tallies(0, 0);
    kat(sample.record("ek m ct ss ct_n ss_n"))
        .exits(2)
        .says("ct_n was not compared")
        .says("ss_n was not compared");

    let (name, folder) = ("Pseudorandom shared Secret A", Folder::new());
    folder.write("a", format!("{}{name}: {}\n", sample.record("dk ct ss"), sample["ss_n"]));
    folder
        .run(&["kat", "a"])
        .exits(2)
        .says("its ciphertext is not in the file (see --ignore-field)");
    folder.run(&["kat", "a", "--ignore-field", name]).passes(1);
}

#[test]
fn ignoring_is_suggested_only_for_what_cannot_matter() {
    let (sample, folder) = (Sample::kem(512), Folder::new());
    for value in [&sample["seed"], "07", "fail"] {
        folder.write("a", sample.with("extra", value).record("ek dk extra"));
        folder
            .run(&["kat", "a"])
            .exits(2)
            .says("unknown field extra")
            .never_says("--ignore-field")
            .tallies(0, 0);
    }
    folder.write("a", sample.with("extra", "by Zoë").record("ek dk extra"));
    folder.run(&["kat", "a"]).exits(2).says("(see --ignore-field)");
    folder.run(&["kat", "a", "--ignore-field", "extra"]).passes(1).says("field extra was ignored");

    // A known field is checked all the same, unless it only shares the name.
    let ignoring = ["kat", "a", "--ignore-field", "keypair_coins"];
    folder.write("a", sample.flipped("seed", 0).record("keypair_coins:seed ek dk"));
    folder.run(&ignoring).exits(1);
    folder.write("a", sample.with("seed", "none").record("keypair_coins:seed ek dk"));
    folder.run(&ignoring).passes(1);
}

#[test]
fn a_line_is_used_or_reported() {
    let sample = Sample::kem(512);
    let (record, ss) = (sample.record("seed m ek ct"), &sample["ss"]);
    let colons =
        sample.bytes("ss").iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(":");
    for line in [
        "\x1b[31mss = X\x1b[0m",
        "[100 ns] ss = 256'hX",
        "dut ss = xxxx",
        "Shared secret: xxxx",
        "shared_secret:",
        "Session key: X",
        "ss < X",
        "\"ss\": \"X\",",
        "status: fail",
        "result: perhaps",
        "FAILED",
        "this one must fail",
        "\n[invalid]",
        "\nkey: X",
        "\n[dk = X]",
        "tgId = 1\nX",
        &colons,
    ] {
        kat(format!("{record}{}\n", line.replace('X', ss))).exits(2).never_says(&ss[..16]);
    }
    kat(format!("count = 1 {record}")).exits(2).says("another field follows on the same line");
    kat(sample.record("ek m") + "result: pass\n").exits(2).says("the record has inputs only");
    kat(format!("{record}1 passed, 0 failed\n")).passes(1);
    kat(format!("{record}result: fail\n")).exits(1).says("the file calls the input invalid");
    kat(format!("{record}\nSecond vector\n{record}by: Zoë\n"))
        .passes(2)
        .says("taken for titles, and not checked: line 6, line 11");
}

#[test]
fn a_heading_binds_the_records_below_it() {
    let record = Sample::kem(512).record("d z ek");
    for heading in [
        "[ML-KEM-1024]",
        "=== Kyber1024 ===",
        "[set = ML-KEM-1024]",
        "alg = mlkem1024\n",
        "Scheme: ML-KEM-1024",
    ] {
        kat(format!("{heading}\n{record}"))
            .exits(2)
            .says("its length is ML-KEM-512's")
            .says("says ML-KEM-1024");
        kat(format!("{record}\n{heading}\n{record}")).exits(2).tallies(1, 0);
        kat(format!("{}\n{record}", heading.replace("1024", "512"))).passes(1);
    }
    kat(format!("[ML-KEM-513]\n{record}")).exits(2).says("\"ML-KEM-513\" is not ML-KEM-512");
    kat(format!("[ML-DSA-44]\n{record}")).exits(2).says("is another algorithm");
    kat(format!("[ML-KEM-512]\n{}", Sample::kem(512).record("d z m ss"))).passes(1);
}

#[test]
fn a_folder_hides_no_wrong_vectors() {
    let sample = Sample::kem(512);
    let wrong = sample.flipped("ss", 0);
    let record = wrong.record("dk ct ss");
    let flat = serde_json::json!([wrong.json("dk ct ss", serde_json::json!({}))]).to_string();
    for (content, code) in [
        (record.replace(" =", ":").into_bytes(), 1),
        (gzip(&record), 1),
        (flat.clone().into_bytes(), 1),
        (("# a long preface\n".repeat(20_000) + &record).into_bytes(), 1),
        (format!("[{{\"comment\": \"{}\", {}", "so ".repeat(100_000), &flat[2..]).into_bytes(), 1),
        (format!("{{\"all\": {flat}}}").into_bytes(), 2),
        (format!("// mine\n{flat}").into_bytes(), 2),
        (record.replace(" =", " ->").into_bytes(), 2),
        (wrong.record("priv:dk sent:ct got:ss").into_bytes(), 2),
        (wrong.record("rho:d sigma:z mu:m dk ct ss").into_bytes(), 2),
    ] {
        let folder = Folder::new();
        folder.write("good", sample.record("dk ct ss")).write("other", content);
        folder.run(&["kat", "."]).exits(code).never_says("skipped");
    }
}
