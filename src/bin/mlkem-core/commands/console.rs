//! What goes to the terminal: lines, progress and the exit status.

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::{self, ErrorKind, Write};

#[derive(Clone, Copy)]
pub enum Status {
    Success = 0,
    /// A mismatch, or a leak.
    Finding = 1,
    /// Something prevented an answer.
    Trouble = 2,
}

/// `text`, with whatever could steer a terminal written as an escape.
pub fn printable(text: &str) -> String {
    let reorders = |c: char| matches!(c, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let escape = |c: char| {
        if c.is_control() || reorders(c) { c.escape_unicode().to_string() } else { c.to_string() }
    };
    text.chars().map(escape).collect()
}

/// Prints to standard output. A closed pipe is no error, so that a verdict still sets the status.
fn print(text: &str) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(error).context("cannot write the output")
        }
        _ => Ok(()),
    }
}

pub fn say(line: &str) -> Result<()> {
    print(&printable(line))
}

/// Strings from files must have passed [`printable`]: JSON escapes only some control characters.
pub fn say_json(value: &serde_json::Value) -> Result<()> {
    print(&format!("{value:#}"))
}

pub fn complain(message: &str) {
    // With standard error gone too, there is no one left to tell.
    let _ = writeln!(io::stderr(), "error: {}", printable(message));
}

/// Tells the user something beside the output.
pub fn note(message: &str) {
    let _ = writeln!(io::stderr(), "note: {}", printable(message));
}

/// A bar on standard error, drawn only on a terminal. Without a length, it counts.
pub fn progress(label: &str, length: Option<u64>) -> ProgressBar {
    let (bar, template) = match length {
        Some(length) => (ProgressBar::new(length), "{msg} {wide_bar} {percent}%"),
        None => (ProgressBar::no_length(), "{spinner} {msg} {human_pos} cases"),
    };
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    bar.with_style(style).with_message(printable(label)).with_finish(ProgressFinish::AndClear)
}
