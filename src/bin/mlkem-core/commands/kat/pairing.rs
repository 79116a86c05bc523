//! Finding the other half of an ACVP prompt or of its expected results.

use crate::formats::acvp::{self, Part};
use crate::formats::input::{self, Kind};
use crate::formats::json::{self, Object};
use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use std::path::{Path, PathBuf};

/// The file beside `path` that completes `sets`, unless they are whole already.
///
/// The usual name wins. Failing that, it is the one file in the folder whose content fits.
pub fn find(path: &Path, part: Part, sets: &[&Object]) -> Result<Option<(PathBuf, Value)>> {
    let (own_word, other_word, wanted, lacking) = match part {
        Part::Both => return Ok(None),
        Part::Prompt => {
            ("prompt", "expectedResults", Part::Answers, "a prompt, whose expected results are")
        }
        Part::Answers => {
            ("expectedResults", "prompt", Part::Prompt, "expected results, whose prompt is")
        }
    };
    ensure!(path != "-", "it holds {lacking} in another file; give a path instead");
    let fits = |document: &Value| {
        let others = acvp::vector_sets(document);
        acvp::part(&others).is_ok_and(|part| part == wanted) && acvp::belong_together(sets, &others)
    };

    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let usual = path.with_file_name(name.replace(own_word, other_word));
    if usual != path && usual.is_file() {
        let document = input::open(&usual)
            .and_then(json::parse)
            .with_context(|| usual.display().to_string())?;
        ensure!(
            fits(&document),
            "it holds {lacking} not in {}: that is for other tests",
            usual.display()
        );
        return Ok(Some((usual, document)));
    }

    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let load = |sibling: PathBuf| {
        let input = input::open(&sibling)
            .ok()
            .filter(|input| input.kind() == Kind::Json { claims_vectors: true })?;
        Some((sibling, json::parse(input).ok().filter(fits)?))
    };
    let siblings =
        folder.read_dir().context("cannot list its folder")?.flatten().map(|entry| entry.path());
    let mut found = siblings.filter(|sibling| sibling.is_file()).filter_map(load);
    match (found.next(), found.next()) {
        (Some(only), None) => Ok(Some(only)),
        (Some((a, _)), Some((b, _))) => {
            bail!("it holds {lacking} in both {} and {}", a.display(), b.display())
        }
        (None, _) if part == Part::Prompt => {
            bail!("it holds {lacking} not beside it; `mlkem-core respond` answers a prompt")
        }
        (None, _) => bail!("it holds {lacking} not beside it"),
    }
}
