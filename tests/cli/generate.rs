//! `generate`.

use crate::common::oracle::{self, Plain};
use crate::common::shake;
use crate::sample::Sample;
use crate::tool::{Folder, kat, run};
use sha2::{Digest, Sha256};

#[test]
fn default_files_have_the_digests_that_liboqs_publishes() {
    for (set, digest) in [
        ("512", "74b470e797cbdbd589a31d387d36c72aad5033446ab5159bf4014c24652b1173"),
        ("ML-KEM-768", "e5d6911117c708d8342702db222f66bef5ac5b0314fb8bc36eb22a536c9b34fb"),
        ("mlkem1024", "81d1ae0468f62154885b6f2a293c0eb48f9339645357a88bbbc186c57ab0ace0"),
    ] {
        let file = run(&["generate", "--set", set]).stdout;
        assert_eq!(hex::encode(Sha256::digest(&file)), digest);
        kat(file).passes(100);
    }
}

#[test]
fn explicit_records_follow_the_seed_and_have_real_rejections() {
    let generate = |seed| run(&["generate", "explicit", "--count", "3", "--seed", seed]).stdout;
    let file = generate("c0ffee");
    assert!(file == generate("0xC0FFEE") && file != generate("c0ffee00"));
    kat(&file).passes(3);
    for record in Sample::all_in(&file) {
        assert_ne!(record["ct_n"], record["ct"]);
        assert_eq!(
            record.bytes("ss_n"),
            shake::<shake::Shake256>(&[&record.bytes("z"), &record.bytes("ct_n")], 32)
        );
    }
}

#[test]
fn arithmetic_is_right_in_both_forms() {
    let folder = Folder::new();
    let records = folder.run(&["generate", "arithmetic", "--count", "2"]).stdout;
    kat(&records).passes(22);
    folder.run(&["generate", "readmemh", "--count", "2", "-o", "hex"]).exits(0);
    folder.run(&["kat", "hex"]).passes(22);
    folder.run(&["kat", "hex/dot_b.hex"]).passes(2);
    let load = |name: &str| -> Vec<Plain> {
        let words: Vec<i64> = folder
            .read(&format!("hex/{name}.hex"))
            .lines()
            .map(|word| i64::from_str_radix(word, 16).unwrap())
            .collect();
        words.as_chunks().0.to_vec()
    };
    assert_eq!(load("ntt_a").len(), 2);
    assert_eq!(load("ntt_out")[1], oracle::ntt(&load("ntt_a")[1]));
    assert_eq!(load("inverse_ntt_a")[1], oracle::ntt(&load("inverse_ntt_out")[1]));
    assert_eq!(
        load("ring_mul_out")[0],
        oracle::schoolbook(&load("ring_mul_a")[0], &load("ring_mul_b")[0])
    );
    assert_eq!(load("dot_out")[1], oracle::dot(&load("dot_a")[3..], &load("dot_b")[3..]));
    assert_eq!(
        load("compress_d10_out")[0],
        load("compress_d10_a")[0].map(|x| oracle::compress(10, x))
    );
    assert_eq!(
        load("decompress_d4_out")[0],
        load("decompress_d4_a")[0].map(|y| oracle::decompress(4, y))
    );
    assert_eq!(
        Sample::all_in(&records)[0]["a"],
        load("ntt_a")[0].map(|c| format!("{c:04X}")).concat()
    );
}

#[test]
fn nothing_is_overwritten_unasked() {
    let folder = Folder::new();
    folder.write("mine", "precious").write("hex/dot_out.hex", "precious");
    folder.run(&["generate", "-o", "mine"]).exits(2).says("mine exists; pass --force");
    folder.run(&["generate", "readmemh", "-o", "hex"]).exits(2).says("dot_out.hex exists");
    assert_eq!([folder.read("mine"), folder.read("hex/dot_out.hex")], ["precious"; 2]);
    assert_eq!(folder.path().join("hex").read_dir().unwrap().count(), 1);
    folder.run(&["generate", "--count", "1", "-o", "mine", "--force"]).exits(0);
    folder.run(&["kat", "mine"]).passes(1);
    folder.run(&["generate", "-o", "no/such/folder"]).exits(2).says("cannot create no/such/folder");
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_write_leaves_everything_as_it_was() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    folder.write("mine", "precious").write("hex/ntt_a.hex", "precious");
    let prompt = Sample::kem(768).json("d z", serde_json::json!({ "tcId": 1 }));
    let group = serde_json::json!({ "tgId": 1, "parameterSet": "ML-KEM-768", "tests": [prompt] });
    folder.write("prompt", serde_json::json!({ "testGroups": [group] }).to_string());
    for arguments in [
        &["generate", "--force", "-o", "mine"][..],
        &["generate", "-o", "new"],
        &["respond", "prompt", "--force", "-o", "mine"],
        // Only the files of the dot product are too large.
        &["generate", "readmemh", "--count", "1", "--force", "-o", "hex"],
    ] {
        folder.run_limited("-f 4", arguments).exits(2).says("cannot write");
    }
    assert_eq!([folder.read("mine"), folder.read("hex/ntt_a.hex")], ["precious"; 2]);
    assert_eq!(
        [".", "hex"].map(|name| folder.path().join(name).read_dir().unwrap().count()),
        [3, 1]
    );

    let (mine, link) = (folder.path().join("mine"), folder.path().join("link"));
    std::fs::set_permissions(&mine, PermissionsExt::from_mode(0o640)).unwrap();
    symlink("mine", &link).unwrap();
    folder.run(&["generate", "--count", "1", "--force", "-o", "link"]).exits(0);
    folder.run(&["kat", "mine"]).passes(1);
    assert!(link.is_symlink());
    assert_eq!(mine.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
