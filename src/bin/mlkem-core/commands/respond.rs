//! `respond`: the ACVP response to a prompt.

use crate::commands::console::{self, Status};
use crate::formats::acvp::{self, Function, Part};
use crate::formats::input;
use crate::formats::json::{self, Object};
use crate::shared::kem_case::Role;
use crate::shared::set::{Scheme, Seed};
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use std::io::Write;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  mlkem-core respond prompt.json
  mlkem-core respond prompt.json -o response.json";

/// Write the ACVP response to a prompt
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The prompt file, or - for standard input
    prompt: PathBuf,
    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let response =
        respond(&arguments.prompt).with_context(|| arguments.prompt.display().to_string())?;
    let mut out = console::create(arguments.output.as_deref(), arguments.force)?;
    // Header fields come from the file, and JSON leaves some control characters as they are.
    for line in format!("{response:#}").lines() {
        let escape = |c: char| {
            if c.is_ascii_graphic() || c == ' ' {
                c.to_string()
            } else {
                c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).collect()
            }
        };
        writeln!(out, "{}", line.chars().map(escape).collect::<String>())?;
    }
    out.flush()?;
    Ok(Status::Success)
}

fn respond(path: &Path) -> Result<Value> {
    let document = json::parse(input::open(path)?)?;
    let sets = acvp::vector_sets(&document);
    ensure!(!sets.is_empty(), "it is not an ACVP file for ML-KEM");
    ensure!(acvp::part(&sets)? != Part::Answers, "it holds results, not a prompt");
    let mut responses = sets.into_iter().map(answer_set).collect::<Result<Vec<Value>>>()?;
    Ok(match document.as_array() {
        Some(items) => items
            .iter()
            .filter(|item| item.get("acvVersion").is_some())
            .cloned()
            .chain(responses)
            .collect(),
        None => responses.remove(0),
    })
}

fn answer_set(set: &Object) -> Result<Value> {
    let mut groups: Vec<Value> = Vec::new();
    for group in json::objects(set, "testGroups")? {
        let answer =
            |test: &Object| answer_test(group, test).with_context(|| json::label(test, "tcId"));
        let tests =
            json::objects(group, "tests")?.into_iter().map(answer).collect::<Result<Value>>()?;
        groups.push(
            json!({ "tgId": group.get("tgId").context("a group has no tgId")?, "tests": tests }),
        );
    }
    let mut response = set.clone();
    response.retain(|name, _| acvp::HEADER_FIELDS.contains(&name.as_str()));
    response.insert("testGroups".to_owned(), groups.into());
    Ok(response.into())
}

fn answer_test(group: &Object, test: &Object) -> Result<Value> {
    let (case, id) = (acvp::values(group, test)?, test.get("tcId").context("it has no tcId")?);
    let set = case.set;
    let bytes = |role: Role| case.get(role).map(|value| &value.bytes[..]).unwrap_or_default();
    let seed = |role: Role, name: &str| {
        Seed::try_from(bytes(role)).ok().with_context(|| format!("{name} does not have 32 bytes"))
    };
    let generate = || anyhow::Ok(set.generate(&seed(Role::D, "d")?, &seed(Role::Z, "z")?));
    Ok(match Function::of(group)? {
        Function::KeyGeneration => {
            let keys = generate()?;
            json!({ "tcId": id, "ek": hex::encode_upper(keys.ek), "dk": hex::encode_upper(keys.dk) })
        }
        Function::Encapsulation => {
            let sent = set.encapsulate(bytes(Role::Ek), &seed(Role::M, "m")?)?;
            json!({ "tcId": id, "c": hex::encode_upper(sent.c), "k": hex::encode_upper(sent.k) })
        }
        Function::Decapsulation => {
            let dk = if case.get(Role::Dk).is_some() {
                bytes(Role::Dk).to_vec()
            } else {
                generate()?.dk
            };
            json!({ "tcId": id, "k": hex::encode_upper(set.decapsulate(&dk, bytes(Role::C))?) })
        }
        Function::EncapsulationKeyCheck => {
            json!({ "tcId": id, "testPassed": set.check_ek(bytes(Role::Ek)).is_ok() })
        }
        Function::DecapsulationKeyCheck => {
            json!({ "tcId": id, "testPassed": set.check_dk(bytes(Role::Dk)).is_ok() })
        }
    })
}
