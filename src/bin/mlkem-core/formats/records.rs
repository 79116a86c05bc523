//! A streaming parser of `name = value` records. It knows the names, but not what they mean.

use std::fmt;
use std::io::BufRead;

pub const MAX_LINE: usize = 1 << 20;
pub const MAX_FIELDS: usize = 32;

/// The names of all dialects. They tell a damaged field from a title.
const NAMES: [&str; 21] = [
    "count", "seed", "random", "d", "z", "m", "msg", "pk", "ek", "sk", "dk", "ct", "c", "ss", "k",
    "ct_n", "ss_n", "op", "b", "out", "eta",
];

fn is_name(word: &str) -> bool {
    NAMES.iter().any(|name| name.eq_ignore_ascii_case(word))
}

pub struct Field {
    /// As the file spells it.
    pub name: String,
    pub value: String,
    pub line: usize,
}

/// One field or more, with no name twice.
pub struct Record {
    pub fields: Vec<Field>,
    /// Whether it stops partway through the fields of the file's first record.
    pub is_short: bool,
}

#[derive(Debug)]
pub struct Malformed {
    pub line: usize,
    pub cause: String,
}

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.cause)
    }
}

impl std::error::Error for Malformed {}

impl Field {
    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    pub fn fault(&self, cause: impl fmt::Display) -> Malformed {
        Malformed { line: self.line, cause: format!("{}: {cause}", self.name) }
    }

    pub fn wrong_length(&self, found: usize, unit: &str, allowed: &[usize]) -> Malformed {
        let hint =
            if allowed.iter().any(|&length| found < length) { "; is it cut off?" } else { "" };
        let allowed: Vec<String> = allowed.iter().map(usize::to_string).collect();
        self.fault(format!("it has {found} {unit}, not {}{hint}", allowed.join(" or ")))
    }

    pub fn bytes(&self) -> Result<Vec<u8>, Malformed> {
        match decode_hex(&self.value) {
            Ok(bytes) if bytes.is_empty() => Err(self.fault("it has no value")),
            decoded => decoded.map_err(|cause| self.fault(cause)),
        }
    }
}

impl Record {
    pub fn line(&self) -> usize {
        self.fields[0].line
    }

    pub fn get(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.is(name))
    }

    pub fn fault(&self, cause: impl fmt::Display) -> Malformed {
        Malformed { line: self.line(), cause: cause.to_string() }
    }

    /// Its `count`, or else its place in the file.
    pub fn label(&self, ordinal: usize) -> String {
        self.get("count")
            .map_or(format!("record {ordinal}"), |count| format!("count {}", excerpt(&count.value)))
    }
}

/// Enough of a file's text for a message.
pub fn excerpt(text: &str) -> String {
    let shown: String = text.chars().take(40).collect();
    if shown.len() < text.len() { shown + "…" } else { shown }
}

/// Hex in either case, whole or in groups parted by spaces or commas, each with or without `0x`.
pub fn decode_hex(text: &str) -> Result<Vec<u8>, String> {
    let mut bytes = vec![0; text.len() / 2];
    if hex::decode_to_slice(text, &mut bytes).is_ok() {
        return Ok(bytes);
    }
    bytes.clear();
    for group in text.split(|c: char| c.is_whitespace() || c == ',') {
        let digits = group.strip_prefix("0x").or(group.strip_prefix("0X")).unwrap_or(group);
        if let Some(stray) = digits.chars().find(|c| !c.is_ascii_hexdigit()) {
            return Err(format!("{stray:?} is not a hex digit"));
        }
        let odd = |_| format!("an odd number of hex digits ({}); is it cut off?", digits.len());
        bytes.extend(hex::decode(digits).map_err(odd)?);
    }
    Ok(bytes)
}

/// `line` without its comment and the space around it.
fn content(line: &str) -> &str {
    let line = line.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let code = line.split_once('#').map_or(line, |(code, _)| code);
    let code = code.split_once("//").map_or(code, |(code, _)| code);
    // DOS ends files with Control-Z.
    if code.starts_with([';', '%']) {
        ""
    } else {
        code.trim_end_matches(|c: char| c.is_whitespace() || c == '\x1a')
    }
}

/// The name and the value, if `line` has the form `name = value`.
pub fn assignment(line: &str) -> Option<(&str, &str)> {
    let (name, value) = content(line).split_once('=')?;
    let name = name.trim_end();
    let is_name = name.starts_with(char::is_alphabetic)
        && name.len() <= 64
        && !name.contains(char::is_whitespace);
    is_name.then_some((name, value.trim_start()))
}

/// The most hex digits in a row, where spaces, commas, colons and `0x` do not break the row.
pub fn longest_hex_run(line: &str) -> usize {
    let digits = line.replace("0x", "").replace([' ', '\t', ',', ':'], "");
    digits.split(|c: char| !c.is_ascii_hexdigit()).map(str::len).max().unwrap_or(0)
}

/// Whether the first word of `line` is a field's name, whatever follows it.
pub fn starts_with_name(line: &str) -> bool {
    let mut words = content(line)
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty());
    words.next().is_some_and(is_name)
}

/// Whether a line that is no assignment may be a damaged one. It must not pass as a title then.
fn may_be_data(line: &str, in_record: bool) -> bool {
    let assigns = line
        .match_indices('=')
        .any(|(at, _)| line[..at].split_whitespace().next_back().is_some_and(is_name));
    let is_heading = line.starts_with('[') && line.ends_with(']');
    match longest_hex_run(line) {
        // The shortest value of ML-KEM has 32 bytes.
        64.. => true,
        16.. if in_record || starts_with_name(line) => true,
        _ => in_record && !is_heading && (assigns || starts_with_name(line)),
    }
}

/// A block such as `date = …` above the first record.
fn is_header(fields: &[Field]) -> bool {
    fields.iter().all(|field| !is_name(&field.name) && longest_hex_run(&field.value) < 64)
}

/// Yields records until the input ends or one is malformed.
pub struct Records<R> {
    reader: R,
    line_number: usize,
    /// The last line ended in two CRs without an LF.
    owes_blank_line: bool,
    /// The first field of the next record.
    carried: Option<Field>,
    /// The names in the first record.
    usual_names: Vec<String>,
    previous_was_usual: bool,
    finished: bool,
    pub bytes_read: u64,
}

impl<R: BufRead> Records<R> {
    pub fn new(reader: R) -> Self {
        Self {
            reader,
            line_number: 0,
            owes_blank_line: false,
            carried: None,
            usual_names: Vec::new(),
            previous_was_usual: false,
            finished: false,
            bytes_read: 0,
        }
    }

    fn fault(&self, cause: impl Into<String>) -> Malformed {
        Malformed { line: self.line_number, cause: cause.into() }
    }

    fn buffer(&mut self) -> Result<&[u8], Malformed> {
        let line = self.line_number;
        self.reader
            .fill_buf()
            .map_err(|error| Malformed { line, cause: format!("cannot read it: {error}") })
    }

    fn consume(&mut self, count: usize) {
        self.reader.consume(count);
        self.bytes_read += count as u64;
    }

    /// Consumes `byte` if it comes next.
    fn take(&mut self, byte: u8) -> Result<bool, Malformed> {
        let is_next = self.buffer()?.first() == Some(&byte);
        self.consume(is_next.into());
        Ok(is_next)
    }

    /// The next line, and whether it had an ending: LF, CRLF, CR, or the CR CR LF of a double conversion.
    fn read_line(&mut self) -> Result<Option<(String, bool)>, Malformed> {
        self.line_number += 1;
        if std::mem::take(&mut self.owes_blank_line) {
            return Ok(Some((String::new(), true)));
        }
        let mut line: Vec<u8> = Vec::new();
        loop {
            let buffer = self.buffer()?;
            let length = buffer
                .iter()
                .position(|byte| matches!(byte, b'\n' | b'\r'))
                .unwrap_or(buffer.len());
            line.extend_from_slice(&buffer[..length]);
            self.consume(length);
            if line.len() > MAX_LINE {
                return Err(self.fault(format!(
                    "the line is longer than the limit of {} MiB",
                    MAX_LINE >> 20
                )));
            } else if length == 0 {
                break;
            }
        }
        let (first_return, second_return, line_feed) =
            (self.take(b'\r')?, self.take(b'\r')?, self.take(b'\n')?);
        self.owes_blank_line = second_return && !line_feed;
        let has_ending = first_return || line_feed;
        Ok((has_ending || !line.is_empty())
            .then(|| (String::from_utf8_lossy(&line).into_owned(), has_ending)))
    }

    /// Reads past blank lines to the next record's first field, so that a last record is known as such.
    fn read_record(&mut self) -> Result<Option<Record>, Malformed> {
        let mut fields: Vec<Field> = self.carried.take().into_iter().collect();
        let (mut parted, mut double_spaced) = (false, false);
        while let Some((line, has_ending)) = self.read_line()? {
            if let Some((name, value)) = assignment(&line) {
                let field = Field {
                    name: name.to_owned(),
                    value: value.to_owned(),
                    line: self.line_number,
                };
                if field.is("count") && value.contains('=') {
                    return Err(field.fault("another field follows on the same line"));
                } else if parted || fields.iter().any(|earlier| earlier.is(name)) {
                    self.carried = Some(field);
                    break;
                } else if fields.len() == MAX_FIELDS {
                    return Err(self.fault(format!(
                        "the record has more than the limit of {MAX_FIELDS} fields"
                    )));
                }
                fields.push(field);
            } else if !line.trim().is_empty() {
                self.check_title(content(&line), has_ending, !fields.is_empty() && !parted)?;
            } else if self.usual_names.is_empty() && is_header(&fields) {
                fields.clear();
            } else {
                // No record ends after one field.
                double_spaced |= fields.len() == 1;
                parted = !double_spaced;
            }
        }
        if fields.is_empty() {
            return Ok(None);
        }
        Ok(Some(Record { is_short: self.is_short(&fields)?, fields }))
    }

    fn check_title(&self, text: &str, has_ending: bool, in_record: bool) -> Result<(), Malformed> {
        let starts_name =
            !text.is_empty() && NAMES.iter().any(|name| name.starts_with(&text.to_lowercase()));
        if text.contains('\0') {
            Err(self.fault("it holds binary data, not text"))
        } else if starts_name && !has_ending {
            Err(self.fault(format!("the file is cut off after {text:?}")))
        } else if may_be_data(text, in_record) {
            Err(self.fault(format!(
                "expected `name = hex` on one line, or `#` before a comment; found {:?}",
                excerpt(text)
            )))
        } else {
            Ok(())
        }
    }

    /// A short record may be meant, unless it is the last and follows a whole one.
    fn is_short(&mut self, fields: &[Field]) -> Result<bool, Malformed> {
        let names: Vec<String> = fields.iter().map(|field| field.name.to_lowercase()).collect();
        if self.usual_names.is_empty() {
            self.usual_names = names.clone();
        }
        let missing = self.usual_names.strip_prefix(&names[..]).unwrap_or_default();
        if !missing.is_empty() && self.carried.is_none() && self.previous_was_usual {
            let cause = format!(
                "the last record is cut off: the one before goes on with {}",
                missing.join(", ")
            );
            return Err(Malformed { line: fields[fields.len() - 1].line, cause });
        }
        self.previous_was_usual = names == self.usual_names;
        Ok(!missing.is_empty())
    }
}

impl<R: BufRead> Iterator for Records<R> {
    type Item = Result<Record, Malformed>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.finished {
            return None;
        }
        let record = self.read_record();
        self.finished = record.is_err() || self.carried.is_none();
        record.transpose()
    }
}
