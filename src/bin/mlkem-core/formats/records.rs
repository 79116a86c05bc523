//! Gathering a stream's fields into records. Each line is used, is a comment, or is reported.

use super::lines::Line;
use super::names::{Meaning, Names, is_symbol};
use super::record::{Field, MAX_FIELDS, Record};
use super::text::{DATA_DIGITS, SEED_DIGITS, is_numeric, longest_hex_run};
use super::titles::{Position, Titles, captions, may_hold_data};
use super::tokens::{self, Assignment, JoinedLines, Token};
use super::vocabulary::{self, plain};
use crate::shared::kem_case::{Role, Verdict};
use anyhow::{Result, bail, ensure};
use std::io::BufRead;

/// What headings give to the records below them.
#[derive(Default)]
struct Scope {
    /// It holds until a heading names another.
    set: Option<Field>,
    /// They hold until the next group of headings.
    values: Vec<Field>,
    has_records: bool,
}

impl Scope {
    /// A value that no record used would go unchecked.
    fn check_used(field: &Field) -> Result<()> {
        match field.meaning {
            Some(Meaning::Setting(_) | Meaning::Label) => Ok(()),
            _ => Err(field.fault("no record follows that it could belong to")),
        }
    }

    fn add(&mut self, field: Field) -> Result<()> {
        if std::mem::take(&mut self.has_records) {
            self.values.clear();
        }
        if field.meaning == Some(Meaning::Set) {
            self.set = Some(field);
            return Ok(());
        }
        if let Some(at) = self.values.iter().position(|other| is_same_name(other, &field)) {
            Self::check_used(&self.values.remove(at))?;
        }
        check_room(&self.values, &field)?;
        self.values.push(field);
        Ok(())
    }
}

fn is_same_name(a: &Field, b: &Field) -> bool {
    a.meaning == b.meaning && plain(&a.name) == plain(&b.name)
}

fn check_room(fields: &[Field], next: &Field) -> Result<()> {
    let line = next.line.unwrap_or_default();
    ensure!(
        fields.len() < MAX_FIELDS,
        "line {line}: the record has more than the limit of {MAX_FIELDS} fields"
    );
    Ok(())
}

/// Whether `field` makes its block a record, rather than a header such as `date = …`.
fn starts_record(field: &Field) -> bool {
    match field.meaning {
        Some(Meaning::Set | Meaning::Setting(_)) => false,
        Some(_) => true,
        None => may_hold_data(&format!("= {}", field.value), Position::AboveRecords),
    }
}

/// Notices a last record that stops partway through the fields of those before it.
#[derive(Default)]
struct Pattern {
    first_names: Vec<String>,
    previous_was_whole: bool,
    /// What the latest record lacks, if it follows a whole one.
    missing: Vec<String>,
}

impl Pattern {
    fn is_short(&mut self, fields: &[Field]) -> bool {
        // Verdicts and ACVP's settings come and go.
        let is_regular =
            |field: &&Field| !matches!(field.meaning, Some(Meaning::Verdict | Meaning::Setting(_)));
        let names: Vec<String> =
            fields.iter().filter(is_regular).map(|field| field.name.to_lowercase()).collect();
        if self.first_names.is_empty() {
            self.first_names = names.clone();
        }
        // A key check, or a case to be refused, needs no results.
        let needs_results = !fields.iter().any(|field| field.says(Verdict::Refuse))
            && fields.last().is_none_or(|field| field.meaning != Some(Meaning::Verdict));
        let missing = self.first_names.strip_prefix(&names[..]).filter(|_| needs_results);
        let missing = missing.unwrap_or_default();
        self.missing = if self.previous_was_whole { missing.to_vec() } else { Vec::new() };
        self.previous_was_whole = names == self.first_names;
        !missing.is_empty()
    }
}

struct Gatherer<'a> {
    names: &'a Names,
    sink: &'a mut dyn FnMut(Record) -> Result<()>,
    scope: Scope,
    /// The fields of the record being read.
    open: Vec<Field>,
    /// The record being read has a blank line after each field, so only a repeated name ends it.
    is_double_spaced: bool,
    /// The header fields since the last record, which a double-spaced file repeats for the next.
    header: Vec<Field>,
    /// Held back until it is known not to be the file's cut-off end.
    finished: Option<Record>,
    count: u64,
    pattern: Pattern,
    titles: Titles,
}

/// Gives `sink` each record, until the text ends or is malformed.
pub fn read(
    text: impl BufRead,
    names: &Names,
    sink: &mut dyn FnMut(Record) -> Result<()>,
) -> Result<Titles> {
    let mut gatherer = Gatherer {
        names,
        sink,
        scope: Scope::default(),
        open: Vec::new(),
        is_double_spaced: false,
        header: Vec::new(),
        finished: None,
        count: 0,
        pattern: Pattern::default(),
        titles: Titles::default(),
    };
    let outcome = gatherer.read(JoinedLines::new(text));
    // The records above a fault still count.
    gatherer.release()?;
    outcome.map(|()| gatherer.titles)
}

impl Gatherer<'_> {
    fn read(&mut self, mut lines: JoinedLines<impl BufRead>) -> Result<()> {
        while let Some(line) = lines.read()? {
            match tokens::token(&line.text) {
                Token::Comment => {}
                Token::Blank => self.blank_line()?,
                Token::Field(assignment) => self.field(&assignment, &line)?,
                Token::Bracketed(assignment) => self.bracketed(&assignment, &line)?,
                Token::Heading(text) if vocabulary::names_algorithm(text) => {
                    self.set_heading(text, &line)?
                }
                Token::Heading(text) => self.title(text, &line, self.outer_position())?,
                Token::Text => self.text(&line)?,
            }
        }
        self.close()?;
        if let (Some(record), [_, ..]) = (&self.finished, &self.pattern.missing[..]) {
            let missing = self.pattern.missing.join(", ");
            let fault = record.fault(format!(
                "the last record is cut off: the one before goes on with {missing}"
            ));
            self.finished = None;
            return Err(fault);
        }
        let unused = self.scope.values.iter().filter(|_| !self.scope.has_records);
        unused.into_iter().try_for_each(Scope::check_used)
    }

    fn position(&self) -> Position {
        match (self.open.iter().any(starts_record), self.count) {
            (true, _) => Position::InRecord,
            (false, 0) => Position::AboveRecords,
            (false, _) => Position::BetweenRecords,
        }
    }

    /// Brackets set a line apart from the record around it.
    fn outer_position(&self) -> Position {
        match self.position() {
            Position::InRecord => Position::BetweenRecords,
            position => position,
        }
    }

    fn has_data(&self) -> bool {
        self.open
            .iter()
            .any(|field| field.is_data() || field.meaning.is_none() && starts_record(field))
    }

    fn title(&mut self, text: &str, line: &Line, position: Position) -> Result<()> {
        let number = line.number;
        ensure!(!text.contains('\0'), "line {number}: it holds binary data, not text");
        ensure!(
            !may_hold_data(text, position),
            "line {number}: expected `name = hex`, or `#` before a comment; this line may hold a value or a verdict"
        );
        if text.contains(char::is_alphanumeric) {
            self.titles.add(number);
        }
        Ok(())
    }

    fn text(&mut self, line: &Line) -> Result<()> {
        let (text, number) = (tokens::content(&line.text), line.number);
        ensure!(!text.starts_with("-----BEGIN"), "line {number}: it holds a PEM block, not fields");
        let start = text.to_lowercase();
        let mut usual = self.pattern.first_names.iter();
        let starts_name = is_symbol(text) || usual.any(|name| name.starts_with(&start));
        let is_stub = self.position() == Position::InRecord && text.len() == 1;
        if (starts_name || is_stub) && !line.has_ending {
            bail!("line {number}: the file is cut off in a field's name");
        } else if vocabulary::is_set_name(text) {
            return self.set_heading(text, line);
        }
        self.title(text, line, self.position())
    }

    fn new_field(&self, assignment: &Assignment, line: &Line) -> Field {
        let field = Field::new(assignment.name, assignment.value, Some(line.number), self.names);
        Field { is_loose: assignment.is_loose, ends_abruptly: !line.has_ending, ..field }
    }

    /// Whether a line such as `Author: Zoë` is prose, although it has the form of a field.
    fn is_prose(&self, field: &Field, line: &Line, position: Position) -> bool {
        let (value, is_above) = (field.value.as_str(), position == Position::AboveRecords);
        let is_harmless = || !may_hold_data(tokens::content(&line.text), position);
        match field.meaning {
            None => {
                let is_digest = is_numeric(value) && longest_hex_run(value) >= SEED_DIGITS / 2;
                is_harmless() && (is_above || !is_digest)
            }
            Some(Meaning::Set) => {
                is_above && !vocabulary::names_algorithm(value) && !Meaning::Set.admits(value)
            }
            Some(meaning @ Meaning::Setting(_)) => is_above && !meaning.admits(value),
            Some(_) if value.is_empty() => {
                matches!(plain(&field.name).as_str(), "input" | "output" | "result")
            }
            Some(meaning) => {
                let is_words = !is_numeric(value) && longest_hex_run(value) < DATA_DIGITS;
                meaning.is_data() && is_above && is_words && is_harmless()
            }
        }
    }

    fn field(&mut self, assignment: &Assignment, line: &Line) -> Result<()> {
        let field = self.new_field(assignment, line);
        // A header may have `output = kat.rsp`.
        let is_english = field.is_data() && field.name.len() > 4 && !field.value.is_empty();
        if matches!(field.meaning, Some(Meaning::Note | Meaning::Label)) && line.is_continued {
            return Err(field.fault("the hex below it belongs to no field"));
        } else if field.meaning == Some(Meaning::Note) {
            return Ok(());
        } else if (field.is_loose || is_english) && self.is_prose(&field, line, self.position()) {
            self.titles.add(line.number);
            return Ok(());
        } else if field.meaning == Some(Meaning::Label)
            && (field.value.contains('=') || longest_hex_run(&field.value) >= SEED_DIGITS)
        {
            return Err(field.fault("another field follows on the same line"));
        }
        let header = self.header.iter().filter(|_| self.is_double_spaced);
        let is_caption =
            |field: &Field| field.is_loose && field.is_data() && !is_numeric(&field.value);
        let repeats = |earlier: &Field| is_same_name(earlier, &field) && !is_caption(earlier);
        if self.open.iter().chain(header).any(repeats) {
            self.close()?;
        }
        check_room(&self.open, &field)?;
        self.open.push(field);
        Ok(())
    }

    fn bracketed(&mut self, assignment: &Assignment, line: &Line) -> Result<()> {
        let field = self.new_field(assignment, line);
        // `[k = 3]` is about the rank, and not about a shared secret.
        let is_rank = field.name == "k" && field.value.len() == 1;
        if field.meaning == Some(Meaning::Note) {
            Ok(())
        } else if field.meaning.is_none() && vocabulary::names_algorithm(&field.value) {
            self.set_heading(&field.value, line)
        } else if is_rank || self.is_prose(&field, line, self.outer_position()) {
            self.titles.add(line.number);
            Ok(())
        } else {
            self.heading(field)
        }
    }

    fn set_heading(&mut self, text: &str, line: &Line) -> Result<()> {
        if longest_hex_run(text) >= SEED_DIGITS {
            return self.title(text, line, self.position());
        }
        let field = Field::new("the heading", text, Some(line.number), self.names);
        self.heading(Field { meaning: Some(Meaning::Set), ..field })
    }

    fn heading(&mut self, field: Field) -> Result<()> {
        let is_result = |field: &Field| match field.meaning {
            Some(Meaning::Value(role)) => !matches!(role, Role::D | Role::Z | Role::M),
            meaning => matches!(meaning, Some(Meaning::Operand(_) | Meaning::Verdict)),
        };
        if self.open.iter().any(is_result) || self.position() != Position::InRecord {
            self.close()?;
        }
        self.scope.add(field)
    }

    fn blank_line(&mut self) -> Result<()> {
        if self.position() != Position::InRecord {
            return self.close();
        }
        // No record ends after one field, or before it has a value.
        self.is_double_spaced |= self.open.len() == 1;
        if self.has_data() && !self.is_double_spaced { self.close() } else { Ok(()) }
    }

    /// A block without values speaks for the records below it.
    fn close_header(&mut self, fields: Vec<Field>) -> Result<()> {
        for field in fields {
            let is_strict = self.count > 0 && !field.is_loose;
            let is_claim = match field.meaning {
                Some(Meaning::Set) if Meaning::Set.admits(&field.value) => {
                    // `ML-KEM` alone must not displace a set.
                    vocabulary::parameter_set(&field.value) != Ok(None)
                }
                Some(Meaning::Set) => is_strict || vocabulary::names_algorithm(&field.value),
                Some(meaning) => is_strict || meaning.admits(&field.value),
                None if self.count == 0 || self.names.is_ignored(&field.name) => false,
                None => return Err(field.fault("the field is unknown, and stands in no record")),
            };
            if self.header.len() < MAX_FIELDS {
                self.header.push(field.clone());
            }
            if is_claim {
                self.scope.add(field)?;
            } else if !field.meaning.is_some_and(|meaning| meaning.admits(&field.value)) {
                self.titles.add(field.line.unwrap_or_default());
            }
        }
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        let is_record = self.position() == Position::InRecord;
        let mut fields = std::mem::take(&mut self.open);
        self.is_double_spaced = false;
        if !is_record {
            return self.close_header(fields);
        }
        self.header.clear();
        let mut is_caption = captions(&fields).into_iter();
        for caption in fields.extract_if(.., |_| is_caption.next() == Some(true)) {
            self.titles.add(caption.line.unwrap_or_default());
        }
        if fields.is_empty() {
            return Ok(());
        }
        self.release()?;
        self.count += 1;
        self.scope.has_records = true;
        let (line, is_short) = (fields[0].line, self.pattern.is_short(&fields));
        for given in self.scope.set.iter().chain(&self.scope.values) {
            if !fields.iter().any(|own| is_same_name(own, given) && own.value == given.value) {
                fields.push(given.clone());
            }
        }
        self.finished = Some(Record { fields, ordinal: self.count, line, is_short });
        Ok(())
    }

    fn release(&mut self) -> Result<()> {
        self.finished.take().map_or(Ok(()), &mut self.sink)
    }
}
