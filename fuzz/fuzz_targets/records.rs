//! The tool's record parser. It must not panic, and how the input is buffered must not matter.
#![no_main]

#[allow(dead_code)]
#[path = "../../src/bin/mlkem-core/formats/records.rs"]
mod records;

use records::{MAX_FIELDS, Records};
use std::io::BufReader;

type Fields = Vec<(usize, String, Option<Vec<u8>>)>;

fn parse(data: &[u8], buffer: usize) -> Vec<Result<Fields, String>> {
    let summary = |record: records::Record| -> Fields {
        assert!((1..=MAX_FIELDS).contains(&record.fields.len()));
        assert!(record.fields.is_sorted_by(|a, b| a.line < b.line));
        record
            .fields
            .iter()
            .map(|field| (field.line, field.name.clone(), field.bytes().ok()))
            .collect()
    };
    let records = Records::new(BufReader::with_capacity(buffer, data));
    records.map(|record| record.map(summary).map_err(|fault| fault.to_string())).collect()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let whole = parse(data, 1 << 16);
    assert_eq!(parse(data, 1), whole);
    if !data.contains(&b'\r') {
        let windows: Vec<u8> =
            data.split(|&byte| byte == b'\n').collect::<Vec<&[u8]>>().join(&b"\r\n"[..]);
        assert_eq!(parse(&windows, 7), whole);
    }
});
