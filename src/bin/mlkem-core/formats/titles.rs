//! Lines that are neither fields nor comments. One passes as a title only if it can hold no data.

use super::names::{Meaning, is_symbol};
use super::record::Field;
use super::text::{DATA_DIGITS, SEED_DIGITS, longest_hex_run};
use super::vocabulary::{mentions_failure, names_algorithm, verdict};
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

/// Which fields of a block only look like it: `Public key:` above `pk = …`, or a log's `Count: 100`
/// and `Result: PASS`. Beside a record, they must stand for a value that it also gives in full.
pub fn captions(block: &[Field]) -> Vec<bool> {
    let is_slight = |field: &Field| {
        field.is_loose
            && field.is_data()
            && !may_hold_data(&format!("= {}", field.value), Position::InRecord)
    };
    let is_idle = |field: &Field| {
        is_slight(field)
            || field.is_loose
                && (field.meaning == Some(Meaning::Label) || field.says(Verdict::Accept))
    };
    let is_given = |field: &Field| {
        block.iter().any(|other| {
            other.meaning == field.meaning && longest_hex_run(&other.value) >= DATA_DIGITS
        })
    };
    // Among `name = hex` lines, `Mode: quick` is prose and not a wrong setting.
    let has_loose_value =
        block.iter().any(|field| field.is_loose && field.is_data() && !is_slight(field));
    let is_aside = |field: &Field| match field.meaning {
        Some(meaning @ (Meaning::Set | Meaning::Setting(_)))
            if field.is_loose && !has_loose_value =>
        {
            !meaning.admits(&field.value)
                && !names_algorithm(&field.value)
                && !may_hold_data(&field.value, Position::InRecord)
        }
        _ => false,
    };
    let is_no_record = block.iter().all(is_idle);
    block
        .iter()
        .map(|field| is_no_record || is_aside(field) || is_slight(field) && is_given(field))
        .collect()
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
