//! Opening a file or standard input as text, however it was saved, and telling what it holds.

use super::records;
use anyhow::{Context, Result, ensure};
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

/// The most text that is read whole, as JSON is.
pub const MAX_DOCUMENT: u64 = 32 << 20;

/// How much of a file decides its kind.
const HEAD: u64 = 256 << 10;

/// UTF-8 text, though bytes of another encoding may remain in comments.
pub struct Input {
    head: Vec<u8>,
    rest: Box<dyn Read>,
    /// The size of the file in UTF-8, if it can be known ahead.
    pub size: Option<u64>,
}

#[derive(PartialEq)]
pub enum Kind {
    /// `claims_vectors` is whether it mentions test groups near its start.
    Json {
        claims_vectors: bool,
    },
    Records,
    /// The values that `trace` prints, rather than inputs and outputs.
    Intermediate,
    Other,
}

fn read_head(reader: &mut impl Read, length: u64) -> io::Result<Vec<u8>> {
    let mut head: Vec<u8> = Vec::new();
    reader.take(length).read_to_end(&mut head)?;
    Ok(head)
}

/// `-` is standard input.
pub fn open(path: &Path) -> Result<Input> {
    let (mut raw, size): (Box<dyn Read>, Option<u64>) = if path == "-" {
        (Box::new(io::stdin()), None)
    } else {
        let file = File::open(path).context("cannot open it")?;
        let size = file.metadata().ok().filter(|about| about.is_file()).map(|about| about.len());
        (Box::new(file), size)
    };
    let start = read_head(&mut raw, 4).context("cannot read it")?;
    let utf16 = match start[..] {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255] => Some(UTF_16BE),
        _ => None,
    };
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.encoding(utf16).utf8_passthru(true).strip_bom(true);
    let mut rest = Box::new(decoder.build(Cursor::new(start).chain(raw)));
    let head = read_head(&mut rest, HEAD).context("cannot read it")?;
    Ok(Input { head, rest, size: size.map(|size| if utf16.is_some() { size / 2 } else { size }) })
}

impl Input {
    pub fn kind(&self) -> Kind {
        let head = String::from_utf8_lossy(&self.head);
        let mut marks = head.chars().filter(|c| !c.is_whitespace());
        if matches!(
            (marks.next(), marks.next()),
            (Some('{'), _) | (Some('['), Some('{' | '[' | ']'))
        ) {
            return Kind::Json {
                claims_vectors: head.contains("\"testGroups\"") || head.contains("\"vsId\""),
            };
        }
        let lines = || head.split(['\n', '\r']);
        let assignments = || lines().filter_map(records::assignment);
        let fields = || lines().filter(|line| records::starts_with_name(line));
        if ["ρ", "σ", "A"].iter().all(|&wanted| assignments().any(|(name, _)| name == wanted)) {
            Kind::Intermediate
        } else if assignments().any(|(name, value)| is_record_start(name, value))
            || fields().count() >= 2 && fields().any(|line| records::longest_hex_run(line) >= 64)
        {
            Kind::Records
        } else {
            Kind::Other
        }
    }

    pub fn into_reader(self) -> impl BufRead {
        BufReader::with_capacity(1 << 16, Cursor::new(self.head).chain(self.rest))
    }

    pub fn read_whole(self) -> Result<String> {
        let too_large = format!("it is larger than the limit of {} MiB", MAX_DOCUMENT >> 20);
        ensure!(self.size.is_none_or(|size| size <= MAX_DOCUMENT), too_large);
        let bytes =
            read_head(&mut self.into_reader(), MAX_DOCUMENT + 1).context("cannot read it")?;
        ensure!(bytes.len() as u64 <= MAX_DOCUMENT, too_large);
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

/// Arithmetic records may have short values only.
fn is_record_start(name: &str, value: &str) -> bool {
    name.eq_ignore_ascii_case("op") && super::arithmetic::Operation::named(value).is_some()
}
