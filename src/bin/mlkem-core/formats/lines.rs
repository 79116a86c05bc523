//! The lines of a stream, whatever ends them.

use anyhow::{Context, Result, ensure};
use std::io::BufRead;

pub const MAX_LINE: usize = 1 << 20;

pub struct Line {
    pub text: String,
    /// Counted from 1.
    pub number: usize,
    /// Only a file's last line can lack one.
    pub has_ending: bool,
    /// Whether the lines that continue it were joined to it.
    pub is_continued: bool,
}

pub struct Lines<R> {
    reader: R,
    number: usize,
    /// The last line ended in two CRs without an LF.
    owes_blank_line: bool,
}

impl<R: BufRead> Lines<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, number: 0, owes_blank_line: false }
    }

    fn buffer(&mut self) -> Result<&[u8]> {
        let number = self.number;
        self.reader.fill_buf().with_context(|| format!("line {number}: cannot read it"))
    }

    /// Consumes `byte` if it comes next.
    fn take(&mut self, byte: u8) -> Result<bool> {
        let is_next = self.buffer()?.first() == Some(&byte);
        self.reader.consume(is_next.into());
        Ok(is_next)
    }

    /// A line ends in LF, CRLF, CR, or the CR CR LF of a double conversion.
    pub fn read(&mut self) -> Result<Option<Line>> {
        self.number += 1;
        let number = self.number;
        if std::mem::take(&mut self.owes_blank_line) {
            return Ok(Some(Line {
                text: String::new(),
                number,
                has_ending: true,
                is_continued: false,
            }));
        }
        let mut bytes: Vec<u8> = Vec::new();
        loop {
            let buffer = self.buffer()?;
            let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let length = end.unwrap_or(buffer.len());
            bytes.extend_from_slice(&buffer[..length]);
            self.reader.consume(length);
            ensure!(
                bytes.len() <= MAX_LINE,
                "line {number}: the line is longer than the limit of {} MiB",
                MAX_LINE >> 20
            );
            if length == 0 {
                break;
            }
        }
        let (first_return, second_return, line_feed) =
            (self.take(b'\r')?, self.take(b'\r')?, self.take(b'\n')?);
        self.owes_blank_line = second_return && !line_feed;
        let has_ending = first_return || line_feed;
        let text = String::from_utf8_lossy(&bytes).into_owned();
        Ok((has_ending || !text.is_empty()).then_some(Line {
            text,
            number,
            has_ending,
            is_continued: false,
        }))
    }
}
