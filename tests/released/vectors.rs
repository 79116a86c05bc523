//! The vector files: one case of each layout of `generate`, and `respond`'s answers to small prompts.

use crate::{FILES, read};
use serde_json::Value;
use std::process::Command;

/// The output of a run that must succeed, in the folder of the vector files.
fn tool(arguments: &[&str]) -> Vec<u8> {
    // Under an emulator, the tool needs the same runner as the tests.
    let runner = std::env::var("MLKEM_TEST_RUNNER").unwrap_or_default();
    let mut words = runner.split_whitespace().chain([env!("CARGO_BIN_EXE_mlkem-core")]);
    let mut command = Command::new(words.next().unwrap());
    let run = command.args(words).args(arguments).current_dir(format!("{FILES}/vectors"));
    let run = run.output().unwrap();
    assert!(run.status.success(), "{arguments:?}: {run:?}");
    run.stdout
}

fn json(bytes: &[u8]) -> Value {
    serde_json::from_slice(bytes).unwrap()
}

#[test]
fn kat_checks_every_case() {
    for (path, cases) in [
        ("rsp-512.txt", 1),
        ("rsp-768.txt", 1),
        ("rsp-1024.txt", 1),
        ("explicit-512.txt", 1),
        ("explicit-768.txt", 1),
        ("explicit-1024.txt", 1),
        ("arithmetic-512.txt", 11),
        ("acvp/keyGen/response.json", 1),
        ("acvp/encapDecap/response.json", 4),
    ] {
        let report = json(&tool(&["kat", "--json", path]));
        let tally = ["passed", "failed", "unchecked", "unreadable"].map(|field| &report[field]);
        assert_eq!(tally, [cases, 0, 0, 0], "{path}");
    }
}

#[test]
fn respond_gives_the_same_answers() {
    for mode in ["keyGen", "encapDecap"] {
        let today = tool(&["respond", &format!("acvp/{mode}/prompt.json")]);
        assert_eq!(json(&today), json(&read(format!("vectors/acvp/{mode}/response.json"))));
    }
}

/// A simulator reads these, and the tool does not. So it must still write the same words.
#[test]
fn readmemh_files_are_still_what_generate_writes() {
    let folder = tempfile::tempdir().unwrap();
    let today = folder.path().join("today");
    tool(&["generate", "readmemh", "--set", "512", "--count", "1", "-o", today.to_str().unwrap()]);
    let stored = std::fs::read_dir(format!("{FILES}/vectors/readmemh-512")).unwrap();
    let stored: Vec<_> = stored.map(Result::unwrap).collect();
    assert_eq!(stored.len(), 25);
    for file in stored {
        let written = std::fs::read(today.join(file.file_name())).unwrap();
        assert!(written == read(file.path()), "{:?}", file.file_name());
    }
}
