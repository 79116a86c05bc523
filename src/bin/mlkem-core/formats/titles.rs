//! Lines that are neither fields nor comments. One passes as a title only if it can hold no data.

use super::names::is_symbol;
use super::text::{DATA_DIGITS, SEED_DIGITS, longest_hex_run};
use super::vocabulary::{mentions_failure, verdict};
use crate::shared::kem_case::Verdict;

const MAX_LISTED: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    AboveRecords,
    InRecord,
    BetweenRecords,
}

/// Whether `text` may be a value or a verdict, perhaps on a damaged line.
pub fn may_hold_data(text: &str, position: Position) -> bool {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    let starts_with_symbol =
        text.split(|c| !is_letter(c)).find(|word| !word.is_empty()).is_some_and(is_symbol);
    let assigns_symbol = || {
        let before = |(at, _)| text[..at].split_whitespace().next_back();
        text.match_indices('=').filter_map(before).any(is_symbol)
    };
    let value = text.rsplit([':', '=']).next().unwrap_or(text);
    let digits = longest_hex_run(text);
    digits >= SEED_DIGITS
        || digits >= DATA_DIGITS && starts_with_symbol
        || verdict(value) == Some(Verdict::Refuse)
        || match position {
            Position::AboveRecords => false,
            Position::BetweenRecords => mentions_failure(text),
            Position::InRecord => {
                mentions_failure(text)
                    || digits >= DATA_DIGITS
                    || starts_with_symbol
                    || assigns_symbol()
            }
        }
}

/// The lines of a file that were taken for titles.
#[derive(Default)]
pub struct Titles {
    first_lines: Vec<usize>,
    count: u64,
}

impl Titles {
    pub fn add(&mut self, line: usize) {
        self.count += 1;
        if self.first_lines.len() < MAX_LISTED {
            self.first_lines.push(line);
        }
    }

    /// The first line, and what to tell the user.
    pub fn remark(mut self) -> Option<(usize, String)> {
        self.first_lines.sort_unstable();
        let lines: Vec<String> =
            self.first_lines.iter().map(|line| format!("line {line}")).collect();
        let more = match self.count - lines.len() as u64 {
            0 => String::new(),
            more => format!(" and {more} more"),
        };
        let remark = format!("taken for titles, and not checked: {}{more}", lines.join(", "));
        Some((*self.first_lines.first()?, remark))
    }
}
