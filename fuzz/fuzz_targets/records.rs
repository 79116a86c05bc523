//! The tool's readers, from bytes to cases. They must not panic, and neither buffering nor line
//! endings may change what they read.
#![no_main]
#![allow(dead_code, unused_imports, reason = "the commands use the rest")]

#[path = "../../src/bin/mlkem-core/formats/mod.rs"]
mod formats;
#[path = "../../src/bin/mlkem-core/shared/mod.rs"]
mod shared;

use anyhow::Result;
use formats::input::Input;
use formats::json::Document;
use formats::numbers::{Radix, Unit};
use formats::word_file::{Source, WordFile};
use formats::{Dialect, JsonLayout, acvp, identify};
use shared::case::{Case, Work};
use std::io::{BufReader, Cursor};

fn summary(case: &Case) -> String {
    let work = match &case.work {
        Work::Kem(kem) => {
            let values: Vec<_> =
                kem.values.iter().map(|value| (&value.name, &value.bytes)).collect();
            format!("{} {values:?} {:?} {}", kem.set.name(), kem.uncompared(), kem.fails())
        }
        Work::Arithmetic(case) => format!("{:?} {:?} {:?}", case.inputs.a, case.inputs.b, case.out),
        Work::Unreadable(cause) => cause.clone(),
    };
    format!("{} {:?} {work}", case.place(), case.caveats.gaps)
}

fn records(data: &[u8], buffer: usize) -> Vec<String> {
    let mut read: Vec<String> = Vec::new();
    let text = BufReader::with_capacity(buffer, data);
    let outcome = Dialect::default().read_records(text, &mut |case| {
        read.push(summary(&case));
        Ok(())
    });
    read.push(format!("{:?}", outcome.map(|titles| titles.remark()).map_err(|e| e.to_string())));
    read
}

fn json(input: Input) -> Result<()> {
    let (document, dialect) = (Document::parse(input)?, Dialect::default());
    let sink = &mut |case: Case| {
        summary(&case);
        Ok(())
    };
    match JsonLayout::of(document.root(), &dialect.names)? {
        JsonLayout::Acvp(sets) => {
            let results = (acvp::part(&sets)? != acvp::Part::Both).then_some(&sets[..]);
            acvp::read(&sets, results, &dialect.names, sink)
        }
        JsonLayout::Wycheproof(file) => dialect.read_wycheproof(&file, sink),
        JsonLayout::Flat => dialect.read_flat_json(document.root(), sink),
        JsonLayout::Other(_) => Ok(()),
    }
}

fn words(data: &[u8]) -> Result<()> {
    let unit = [Unit::Byte, Unit::Signed, Unit::Wide][data.len() % 3];
    let file = WordFile::survey(Source::Text(data.into()), unit)?;
    let radix = file.radix(None).unwrap_or(Radix::Hex);
    let mut words = file.words(radix)?;
    words.take(file.length(radix))?;
    assert!(words.take(1).is_err(), "a word was not counted");
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let whole = records(data, 1 << 16);
    if data.contains(&b'\r') {
        assert_eq!(records(data, 1), whole);
    } else {
        let windows = data.split(|&byte| byte == b'\n').collect::<Vec<&[u8]>>().join(&b"\r\n"[..]);
        assert_eq!(records(&windows, 7), whole);
    }
    if let Ok(input) = Input::new(Cursor::new(data.to_vec())) {
        _ = match identify::kind(&input, &Default::default()) {
            identify::Kind::Json { .. } => json(input),
            _ => words(data),
        };
    }
});
