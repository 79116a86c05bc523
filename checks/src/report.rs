//! A checker's verdict.

use crate::Entry;
use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

/// The first finding for each entry, by whether it is planted and by its name.
#[derive(Default)]
pub struct Report(BTreeMap<(bool, String), Option<String>>);

impl Report {
    pub fn add(&mut self, entry: &Entry, finding: Option<String>) {
        let first = self.0.entry((entry.planted, entry.to_string())).or_default();
        *first = first.take().or(finding);
    }

    /// A summary if every planted fault was found and nothing else was, or else the faults.
    pub fn verdict(&self) -> Result<String, String> {
        let planted = self.0.keys().filter(|(planted, _)| *planted).count();
        let operations = self.0.len() - planted;
        let mut faults: Vec<String> = Vec::new();
        for ((planted, name), finding) in &self.0 {
            match (planted, finding) {
                (false, Some(finding)) => faults.push(format!("LEAK: {name}: {finding}")),
                (true, None) => faults.push(format!("MISSED: {name}")),
                _ => {}
            }
        }
        if planted == 0 || operations == 0 {
            faults.push("MISSED: the list".into());
        }
        if faults.is_empty() {
            Ok(format!("{operations} operations are clean; {planted} planted faults were found"))
        } else {
            Err(faults.join("\n"))
        }
    }
}
