//! Finding the other half of a prompt or of a response.

use super::{Identity, Part, VectorSet, part, vector_sets};
use crate::formats::identify::{self, Kind};
use crate::formats::input;
use crate::formats::json::Document;
use crate::formats::names::Names;
use anyhow::{Context, Result, bail, ensure};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// The words by which the names of a prompt and of its response differ.
const USUAL_NAMES: [(&str, &str); 5] = [
    ("prompt", "expectedResults"),
    ("prompt", "response"),
    ("request", "response"),
    ("req", "rsp"),
    ("req", "resp"),
];

struct Summary {
    part: Part,
    identities: Vec<Identity>,
}

impl Summary {
    fn read(path: &Path) -> Result<Option<Self>> {
        let input = input::open(path)?;
        if !matches!(identify::kind(&input, &Names::default()), Kind::Json { claims_vectors: true })
        {
            return Ok(None);
        }
        let document = Document::parse(input)?;
        let sets = vector_sets(document.root())?;
        let identities = sets.iter().map(VectorSet::identity).collect();
        let is_ours = sets.iter().any(VectorSet::names_ml_kem);
        is_ours.then(|| Ok(Self { part: part(&sets)?, identities })).transpose()
    }

    fn completes(&self, other: &Self) -> bool {
        let is_shared = |own: &Identity| other.identities.iter().any(|other| own.agrees(other));
        ![other.part, Part::Both].contains(&self.part) && self.identities.iter().any(is_shared)
    }
}

/// The same for each path to a file.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn usual_names(path: &Path, part: Part) -> Vec<PathBuf> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let renamed = |&(prompt, response): &(&str, &str)| {
        let (own, other) =
            if part == Part::Prompt { (prompt, response) } else { (response, prompt) };
        name.contains(own).then(|| path.with_file_name(name.replace(own, other)))
    };
    USUAL_NAMES.iter().filter_map(renamed).collect()
}

pub struct Pairing {
    /// Every file of the run, for a half that has no partner beside it.
    run: Rc<[PathBuf]>,
    summaries: HashMap<PathBuf, Result<Option<Rc<Summary>>, String>>,
}

impl Pairing {
    pub fn new(run: Vec<PathBuf>) -> Self {
        Self { run: run.into(), summaries: HashMap::new() }
    }

    fn summary(&mut self, path: &Path) -> Result<Option<Rc<Summary>>> {
        let read = || {
            Summary::read(path)
                .map(|summary| summary.map(Rc::new))
                .map_err(|error| format!("{error:#}"))
        };
        let summary = self.summaries.entry(path.to_owned()).or_insert_with(read);
        summary.clone().map_err(anyhow::Error::msg).with_context(|| path.display().to_string())
    }

    fn fitting(&mut self, own: &Summary, paths: &[PathBuf]) -> Vec<PathBuf> {
        let mut fits = |path: &&PathBuf| {
            path.is_file() && matches!(self.summary(path), Ok(Some(other)) if other.completes(own))
        };
        let mut found: Vec<PathBuf> = Vec::new();
        for path in paths.iter().filter(&mut fits) {
            if found.iter().all(|earlier| identity(earlier) != identity(path)) {
                found.push(path.clone());
            }
        }
        found
    }

    fn beside(&mut self, path: &Path, own: &Summary) -> Result<Vec<PathBuf>> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let entries =
            folder.unwrap_or(Path::new(".")).read_dir().context("cannot list its folder")?;
        let mut siblings: Vec<PathBuf> =
            entries.flatten().map(|entry| path.with_file_name(entry.file_name())).collect();
        siblings.sort();
        Ok(self.fitting(own, &siblings))
    }

    /// The prompts that `response` may answer: those beside it or else in the run, and of them
    /// the one with the usual name or with its own.
    fn prompts(&mut self, response: &Path) -> Result<Vec<PathBuf>> {
        let own = self.summary(response)?.context("it is no response")?;
        let mut found = self.beside(response, &own)?;
        if found.is_empty() {
            found = self.fitting(&own, &self.run.clone());
        }
        let usual = usual_names(response, Part::Answers);
        let is_named = |prompt: &&PathBuf| {
            usual
                .iter()
                .map(PathBuf::as_path)
                .chain([response])
                .any(|name| name.file_name() == prompt.file_name())
        };
        let named: Vec<PathBuf> = found.iter().filter(is_named).cloned().collect();
        Ok(if named.is_empty() { found } else { named })
    }

    /// Every response to a prompt, or the one prompt of a response.
    pub fn partners(&mut self, path: &Path, part: Part) -> Result<Vec<PathBuf>> {
        let lacking = match part {
            Part::Prompt => "a prompt, whose expected results are",
            _ => "expected results, whose prompt is",
        };
        ensure!(
            path.is_file() && path != "-",
            "it holds {lacking} in another file; give a path instead"
        );
        let own = self.summary(path)?.context("its test groups start too far into it")?;
        for usual in usual_names(path, part).iter().filter(|usual| usual.is_file()) {
            let other = self.summary(usual)?;
            ensure!(
                other.is_none_or(|other| other.part == Part::Both || other.completes(&own)),
                "it holds {lacking} not in {}: that is for other tests",
                usual.display()
            );
        }

        let found =
            if part == Part::Prompt { self.beside(path, &own)? } else { self.prompts(path)? };
        if part == Part::Prompt {
            let candidates = if found.is_empty() {
                self.fitting(&own, &self.run.clone())
            } else {
                found.clone()
            };
            let mut responses: Vec<PathBuf> = Vec::new();
            for response in candidates {
                let prompts = self.prompts(&response)?;
                // Beside the prompt, a response whose own is in doubt is checked rather than lost.
                let is_clear = prompts.len() == 1 || !found.is_empty();
                if is_clear && prompts.iter().any(|prompt| identity(prompt) == identity(path)) {
                    responses.push(response);
                }
            }
            if !responses.is_empty() {
                return Ok(responses);
            }
        }
        match &found[..] {
            [_] => Ok(found),
            [a, b, ..] => bail!("it holds {lacking} in both {} and {}", a.display(), b.display()),
            [] if part == Part::Prompt => bail!(
                "it holds {lacking} not beside it: name them too, or answer it with `mlkem-core respond`"
            ),
            [] => bail!("it holds {lacking} not beside it: name it too"),
        }
    }
}
