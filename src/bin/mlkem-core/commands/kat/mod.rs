//! `kat`: checks vector files on each back end.

mod check;
mod explain_arithmetic;
mod explain_kem;
mod locate;
mod pairing;
mod report;

use crate::commands::console::{self, Status};
use crate::commands::options::{backends, parse_backend};
use crate::formats::input::{self, Input, Kind};
use crate::formats::records::Records;
use crate::formats::{Case, acvp, arithmetic, json, kem_record, wycheproof};
use anyhow::{Context, Result};
use indicatif::ProgressBar;
use mlkem_core::backend::Backend;
use report::{FileReport, Report};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

const EXAMPLES: &str = "\
It reads ACVP and Wycheproof JSON, `name = hex` records and arithmetic vectors, by their content.

Examples:
  mlkem-core kat vectors                       every vector file in a folder
  mlkem-core kat keyGen/prompt.json            with the expected results beside it
  ./my-mlkem | mlkem-core kat -                from standard input
  mlkem-core kat --backend portable --json a.rsp

Exit status: 0 all passed; 1 a mismatch; 2 unreadable input, a value left unchecked, or no case.";

/// Check known-answer files, and explain each mismatch
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Files or folders, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Use this back end only [default: all that this CPU has]
    #[arg(long, value_name = "NAME", value_parser = parse_backend)]
    backend: Option<Backend>,
    /// Let cases pass although they have this unknown field; may be repeated
    #[arg(long, value_name = "NAME")]
    ignore_field: Vec<String>,
    /// List at most this many failures for each file; all are counted
    #[arg(long, value_name = "N", default_value_t = 20)]
    max_listed: usize,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// What became of a file.
enum Reading {
    Checked,
    NotVectors(&'static str),
    /// Its cases are counted under the file that it pairs with.
    AlreadyCounted,
}

struct Checker<'a> {
    arguments: &'a Arguments,
    backends: Vec<Backend>,
    /// Files already read, so that no case counts twice.
    seen: HashSet<PathBuf>,
    seen_pairs: HashSet<[PathBuf; 2]>,
    report: Report,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let backends = backends(arguments.backend);
    let report = Report::new(&backends, arguments.json)?;
    let mut checker =
        Checker { arguments, backends, seen: HashSet::new(), seen_pairs: HashSet::new(), report };
    for path in &arguments.paths {
        if path != "-" && path.is_dir() { checker.folder(path) } else { checker.file(path, true) }?;
    }
    checker.report.finish()
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Checker<'_> {
    fn folder(&mut self, folder: &Path) -> Result<()> {
        let mut entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
        while let Some(entry) = entries.next() {
            let report = match entry {
                Ok(entry) if entry.file_type().is_file() => {
                    self.file(entry.path(), false)?;
                    continue;
                }
                Ok(entry) if !entry.file_type().is_dir() => {
                    FileReport::new(entry.path()).skipped("not a regular file")
                }
                Ok(entry)
                    if entry.depth() > 0
                        && entry.file_name().to_string_lossy().starts_with('.') =>
                {
                    entries.skip_current_dir();
                    FileReport::new(entry.path()).skipped("a hidden folder")
                }
                Ok(_) => continue,
                Err(error) => {
                    let report = FileReport::new(error.path().unwrap_or(folder));
                    match error.io_error() {
                        Some(cause) => report.unreadable(&format!("cannot open it: {cause}")),
                        None => report.skipped("a link to a folder above it"),
                    }
                }
            };
            self.report.add(report)?;
        }
        Ok(())
    }

    /// A file that the user `named` must hold vectors. One found in a folder need not.
    fn file(&mut self, path: &Path, named: bool) -> Result<()> {
        if !self.seen.insert(identity(path)) {
            return Ok(());
        }
        let mut report = FileReport::new(path);
        let report = match self.read(path, named, &mut report) {
            Ok(Reading::Checked) if report.is_empty() => report.unreadable("it holds no case"),
            Ok(Reading::Checked) => report,
            Ok(Reading::AlreadyCounted) => return Ok(()),
            Ok(Reading::NotVectors(why)) if named => {
                report.unreadable(&format!("it holds no case: {why}"))
            }
            Ok(Reading::NotVectors(why)) => report.skipped(why),
            Err(error) => report.unreadable(&format!("{error:#}")),
        };
        self.report.add(report)
    }

    fn read(&mut self, path: &Path, named: bool, report: &mut FileReport) -> Result<Reading> {
        let input = input::open(path)?;
        match input.kind() {
            Kind::Json { claims_vectors } if named || claims_vectors => {
                self.read_json(path, input, report)
            }
            Kind::Json { .. } => Ok(Reading::NotVectors("JSON without test groups")),
            Kind::Intermediate => {
                Ok(Reading::NotVectors("intermediate values, to compare with `mlkem-core trace`"))
            }
            Kind::Other if !named => Ok(Reading::NotVectors("not a vector file")),
            Kind::Records | Kind::Other => self.read_records(path, input, report),
        }
    }

    fn read_records(&self, path: &Path, input: Input, report: &mut FileReport) -> Result<Reading> {
        report.format = Some("records");
        let size = input.size;
        let bar: ProgressBar = console::progress(&path.to_string_lossy(), size);
        let (mut records, mut ordinal) = (Records::new(input.into_reader()), 0);
        while let Some(record) = records.next().transpose()? {
            ordinal += 1;
            let label = record.label(ordinal);
            let case = match record.get("op") {
                Some(op) => arithmetic::read(&record, op, label)?,
                None => kem_record::read(&record, label)?,
            };
            self.check(&case, report)?;
            bar.set_position(if size.is_some() { records.bytes_read } else { ordinal as u64 });
        }
        Ok(Reading::Checked)
    }

    fn read_json(&mut self, path: &Path, input: Input, report: &mut FileReport) -> Result<Reading> {
        let document = json::parse(input)?;
        let sets = acvp::vector_sets(&document);
        let cases: Vec<Case> = if let Some(file) = wycheproof::recognise(&document) {
            report.format = Some("Wycheproof");
            wycheproof::read(file)?
        } else if sets.is_empty() {
            return Ok(Reading::NotVectors("JSON without ML-KEM test groups"));
        } else {
            report.format = Some("ACVP");
            let part = acvp::part(&sets)?;
            let partner = pairing::find(path, part, &sets)?;
            let others = partner
                .as_ref()
                .map(|(_, document)| acvp::vector_sets(document))
                .unwrap_or_default();
            if let Some((partner, _)) = &partner {
                let mut pair = [identity(path), identity(partner)];
                pair.sort();
                if !self.seen_pairs.insert(pair) {
                    return Ok(Reading::AlreadyCounted);
                }
                report.set_partner(partner);
            }
            let (questions, answers) =
                if part == acvp::Part::Answers { (&others, &sets) } else { (&sets, &others) };
            let read = |(n, set): (usize, &&json::Object)| acvp::read(set, answers.get(n).copied());
            questions
                .iter()
                .enumerate()
                .map(read)
                .collect::<Result<Vec<Vec<Case>>>>()?
                .into_iter()
                .flatten()
                .collect()
        };
        cases.iter().try_for_each(|case| self.check(case, report))?;
        Ok(Reading::Checked)
    }

    fn check(&self, case: &Case, report: &mut FileReport) -> Result<()> {
        let listed = report.failures.len() < self.arguments.max_listed;
        let outcome = check::on_backends(case, &self.backends, listed);
        let outcome = outcome
            .with_context(|| case.line.map_or(case.label.clone(), |line| format!("line {line}")))?;
        report.count(case, outcome, listed, &self.arguments.ignore_field);
        Ok(())
    }
}
