//! Telling from the start of a file what it holds.

use super::input::Input;
use super::names::{Meaning, Names, is_symbol};
use super::text::{SEED_DIGITS, groups, is_numeric, longest_hex_run, without_0x};
use super::tokens::{self, Assignment, Token, content};
use super::vocabulary::{mentions_ml_kem, other_algorithm, plain};
use crate::shared::arithmetic::Operation;
use crate::shared::kem_case::Role;
use crate::shared::set::Set;

pub enum Kind {
    /// `claims_vectors` is whether it has test groups or values near its start.
    Json {
        claims_vectors: bool,
    },
    Records,
    /// Numbers alone, and whether they fill a polynomial.
    Words {
        are_many: bool,
    },
    /// Something else that has a name. If it `may_hold_vectors`, a folder with it cannot pass.
    Foreign {
        what: String,
        may_hold_vectors: bool,
    },
    Other,
}

fn foreign(what: &str, may_hold_vectors: bool) -> Kind {
    Kind::Foreign { what: what.to_owned(), may_hold_vectors }
}

fn packed(bytes: &[u8]) -> Option<Kind> {
    let has = |mark: &[u8]| bytes.windows(mark.len()).any(|window| window == mark);
    let format = match bytes {
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => "xz",
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "Zstandard",
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => "bzip2",
        [0x04, 0x22, 0x4d, 0x18, ..] => "LZ4",
        [b'7', b'z', 0xbc, 0xaf, ..] => "7z",
        [0x1f, 0x8b, ..] => "gzip inside gzip",
        [b'P', b'K', 3, 4, ..] if has(b"[Content_Types].xml") || has(b"mimetypeapplication/") => {
            return Some(foreign("an office document", false));
        }
        [b'P', b'K', 3, 4, ..] => "zip",
        _ if bytes.get(257..262) == Some(b"ustar") && bytes.contains(&0) => "tar",
        _ => return None,
    };
    Some(foreign(&format!("data packed as {format}: unpack it, or use gzip"), true))
}

/// Whether `text` has a key's or a ciphertext's worth of hex, whole or as a list of bytes.
fn has_key_sized_value(text: &str) -> bool {
    let sizes = || {
        Set::ALL
            .iter()
            .flat_map(|&set| [Role::Ek, Role::Dk, Role::C].map(|role| 2 * role.size(set)))
    };
    let (shortest, mut run) = (sizes().min().unwrap_or(0), 0);
    text.split_inclusive(['=', ':', '{', '}', ';']).any(|part| {
        let words =
            part.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        words.map(without_0x).chain([""]).any(|word| {
            if !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_hexdigit()) {
                run += word.len();
                word.len() >= shortest
            } else {
                let digits = std::mem::take(&mut run);
                digits >= shortest && sizes().any(|size| size == digits)
            }
        })
    })
}

fn is_operation(meaning: Option<Meaning>, value: &str) -> bool {
    meaning == Some(Meaning::Op) && Operation::named(value).is_some()
}

/// Whether JSON has a key-sized value, or a value under the name of a field.
pub fn has_values_in_json(text: &str, names: &Names) -> bool {
    // Parted at its quotes, `"name": "value"` is a name, a colon and a value.
    let parts = || text.split('"');
    let mut members = parts().zip(parts().skip(1)).zip(parts().skip(2));
    has_key_sized_value(text)
        || members.any(|((name, colon), value)| {
            colon.trim() == ":" && {
                let meaning = names.lookup(name);
                let is_hex = || value.len() >= SEED_DIGITS && is_numeric(value);
                meaning.is_some_and(Meaning::is_data) && is_hex() || is_operation(meaning, value)
            }
        })
}

fn starts_json(text: &str) -> bool {
    let mut marks = text.chars().filter(|c| !c.is_whitespace());
    matches!((marks.next(), marks.next()), (Some('{'), _) | (Some('['), Some('{' | '[' | ']')))
}

/// Whether JSON, or a stretch of it, speaks of test groups or has values.
pub fn claims_vectors(text: &str, names: &Names) -> bool {
    text.contains("\"testGroups\"") || text.contains("\"vsId\"") || has_values_in_json(text, names)
}

fn json(text: &str, names: &Names) -> Option<Kind> {
    let mut rest = text.trim_start();
    if starts_json(rest) {
        // A list of words may have braces too.
        let is_list = text.contains(|c: char| c.is_ascii_digit()) && is_numeric(text);
        return (!is_list).then(|| match text.contains("\"Â[0,0]\"") {
            true => foreign(INTERMEDIATE, false),
            false => Kind::Json { claims_vectors: claims_vectors(text, names) },
        });
    }
    while let Some(end) = [("//", "\n"), ("#", "\n"), ("/*", "*/")]
        .iter()
        .find_map(|(start, end)| rest.starts_with(start).then_some(end))
    {
        rest = rest.split_once(end)?.1.trim_start();
    }
    let what = "JSON after a comment, which JSON does not allow: remove the comment";
    (starts_json(rest) && rest.contains('"')).then(|| foreign(what, claims_vectors(text, names)))
}

const INTERMEDIATE: &str = "intermediate values, to compare with `mlkem-core trace`";

/// The lines of a text that are no comments, and the fields among them.
struct Survey<'a> {
    text: &'a str,
    names: &'a Names,
    lines: Vec<&'a str>,
    fields: Vec<(Assignment<'a>, Option<Meaning>)>,
}

impl<'a> Survey<'a> {
    fn new(text: &'a str, names: &'a Names) -> Self {
        let lines: Vec<&str> =
            text.split(['\n', '\r']).map(content).filter(|line| !line.is_empty()).collect();
        let field = |line: &&'a str| match tokens::token(line) {
            Token::Field(field) | Token::Bracketed(field) => {
                let meaning = names.lookup(field.name);
                Some((field, meaning))
            }
            _ => None,
        };
        Self { text, names, fields: lines.iter().filter_map(field).collect(), lines }
    }

    fn intermediate(&self) -> Option<Kind> {
        const MARKS: [&str; 16] = [
            "ρ", "σ", "μ", "Â", "ŝ", "t̂", "rho", "sigma", "mu", "ahat", "bhat", "shat", "ehat",
            "that", "yhat", "rhat",
        ];
        let unknown = self
            .fields
            .iter()
            .filter(|(field, meaning)| meaning.is_none() && !self.names.is_ignored(field.name));
        let stems: Vec<String> =
            unknown.map(|(field, _)| plain(field.name.split('[').next().unwrap_or(""))).collect();
        let found = MARKS.iter().filter(|mark| stems.contains(&plain(mark))).count();
        // Under other names than the standard's, they may be a vector's extra fields.
        let is_trace = stems.iter().any(|stem| stem == "ρ");
        let has_matrix = self.fields.iter().any(|(field, _)| field.name == "A");
        (found + usize::from(has_matrix) >= 3).then(|| foreign(INTERMEDIATE, !is_trace))
    }

    fn request(&self) -> Option<Kind> {
        let with = |wanted: fn(Meaning) -> bool| {
            self.fields.iter().filter(move |(_, meaning)| meaning.is_some_and(wanted))
        };
        let mut results = with(|meaning| {
            matches!(meaning, Meaning::Value(role) if !matches!(role, Role::D | Role::Z | Role::M))
        })
        .peekable();
        let is_request = results.peek().is_some()
            && results.all(|(field, _)| field.value.is_empty())
            && with(|meaning| meaning == Meaning::Randomness).next().is_some()
            && with(|meaning| meaning == Meaning::Verdict).next().is_none()
            && self.fields.len() == self.lines.len();
        is_request.then(|| foreign("a request, whose results are still empty", false))
    }

    fn other_algorithm(&self) -> Option<Kind> {
        let titles = self.text.lines().take(20).map(|line| {
            let name = line.split_once(['=', ':']).map_or(line, |(_, value)| value);
            name.trim_start_matches(|c: char| !c.is_alphanumeric())
        });
        let name = titles.into_iter().find_map(other_algorithm)?;
        let is_key = |(field, meaning): &(Assignment, Option<Meaning>)| {
            matches!(meaning, Some(Meaning::Value(Role::Ek | Role::Dk | Role::C)))
                && meaning.is_some_and(|meaning| meaning.admits(field.value))
        };
        (!mentions_ml_kem(self.text) && !self.has_operation() && !self.fields.iter().any(is_key))
            .then(|| foreign(&format!("vectors for another algorithm, {name}"), false))
    }

    fn has_operation(&self) -> bool {
        self.fields.iter().any(|(field, meaning)| is_operation(*meaning, field.value))
    }

    fn has_plain_record(&self) -> bool {
        let is_value = |(field, meaning): &(Assignment, Option<Meaning>)| {
            meaning.is_some_and(Meaning::is_data)
                && is_numeric(field.value.trim_end_matches('\\'))
                && longest_hex_run(field.value) >= SEED_DIGITS
        };
        let known = self.fields.iter().filter(|(_, meaning)| meaning.is_some()).count();
        known >= 2 && self.fields.iter().any(is_value) || self.has_operation()
    }

    /// Whether lines speak of values in some form, even one that cannot be read.
    fn has_damaged_record(&self) -> bool {
        let starts_with_name = |line: &&&str| {
            let mut words = line.split(|c: char| !c.is_alphanumeric() && c != '_');
            words.find(|word| !word.is_empty()).is_some_and(|word| {
                is_symbol(word)
                    || self.names.lookup(word).is_some_and(|meaning| {
                        meaning == Meaning::Label || meaning.is_data() && word.len() > 1
                    })
            })
        };
        let named = || self.lines.iter().filter(starts_with_name);
        named().count() >= 2 && named().any(|line| longest_hex_run(line) >= SEED_DIGITS)
    }

    fn source_or_key(&self) -> Option<Kind> {
        let has_line = |starts: &[&str]| {
            self.text
                .lines()
                .any(|line| starts.iter().any(|start| line.trim_start().starts_with(start)))
        };
        let declares = has_line(&["const ", "static ", "unsigned ", "uint8_t "]);
        if has_line(&["-----BEGIN "]) && !self.has_damaged_record() {
            Some(foreign("a PEM key or certificate, which states no result to check", false))
        } else if has_line(&["#include"]) || declares && self.text.contains("= {") {
            let what = "C source, or the like: print its arrays as `name = hex` lines";
            Some(foreign(what, has_key_sized_value(self.text)))
        } else {
            None
        }
    }

    fn table(&self) -> Option<Kind> {
        let (header, rows) = self.lines.split_first()?;
        let is_table = |separator: &char| {
            let columns = header.split(*separator).count();
            let is_row = |row: &&str| {
                row.split(*separator).count() == columns
                    && row
                        .split(*separator)
                        .any(|cell| is_numeric(cell.trim_matches('"')) && !cell.is_empty())
            };
            // The head of a long file may end within a row.
            let whole_rows = &rows[..rows.len() - usize::from(rows.len() > 1)];
            columns > 1
                && !header.contains(['=', '@', '*'])
                && !is_numeric(&header.replace([';', '_', 'x'], ","))
                && !rows.is_empty()
                && whole_rows.iter().all(is_row)
        };
        let separator = [',', ';', '\t'].into_iter().find(is_table)?;
        let is_words =
            |row: &&str| row.split(separator).all(|cell| cell.len() <= 8 && is_numeric(cell));
        let has_polynomial = rows.len() >= 256 && rows[..255].iter().all(is_words);
        let what = "a table: write its columns as records, or to a file each for --op";
        Some(foreign(what, has_polynomial || has_key_sized_value(self.text)))
    }

    fn bare_values(&self) -> Option<Kind> {
        let is_value =
            |line: &&str| is_numeric(line) && groups(line).any(|group| group.len() >= SEED_DIGITS);
        let is_all_values = self.lines.first().is_some_and(is_value)
            && self.lines.iter().all(|line| is_numeric(line));
        let keys = self.lines.iter().filter(|line| has_key_sized_value(line)).count();
        let what =
            "keys or other values without names or verdicts: write `ek = …` and `result = fail`";
        // One value alone, as `trace` takes it, claims nothing.
        is_all_values.then(|| foreign(what, keys > 1))
    }

    fn words(&self) -> Option<Kind> {
        let is_coe = self.text.to_lowercase().contains("memory_initialization_vector");
        let is_word = |group: &&str| is_numeric(&group.replace(['@', '_', ';', 'x', 'X'], "0"));
        let all = || self.lines.iter().flat_map(|line| groups(line));
        let (words, count) = (all().filter(is_word).count(), all().count());
        // A title or a block comment may stand among them.
        let is_list = words > 0 && (words == count || words >= 256 && count - words <= 32);
        (is_coe && words > 0 || is_list).then_some(Kind::Words { are_many: words >= 256 })
    }
}

pub fn kind(input: &Input, names: &Names) -> Kind {
    let text = input.head_text();
    if let Some(kind) = packed(input.head()).or_else(|| json(&text, names)) {
        return kind;
    }
    let survey = Survey::new(&text, names);
    let records = || survey.request().or_else(|| survey.other_algorithm()).unwrap_or(Kind::Records);
    survey
        .intermediate()
        .or_else(|| survey.has_plain_record().then(records))
        .or_else(|| survey.source_or_key())
        .or_else(|| survey.table())
        .or_else(|| survey.bare_values())
        .or_else(|| survey.has_damaged_record().then(records))
        .or_else(|| survey.words())
        .or_else(|| has_key_sized_value(&survey.lines.join("\n")).then(records))
        .unwrap_or(Kind::Other)
}
