//! Kinds of argument that several commands take.

use crate::formats::{input, text};
use anyhow::Result;
use mlkem_core::backend::{self, Backend};
use std::path::Path;

/// A back end that this CPU runs.
pub fn parse_backend(name: &str) -> Result<Backend, String> {
    let available = || backend::available().map(Backend::name).collect::<Vec<&str>>().join(", ");
    let known = Backend::ALL.iter().find(|backend| backend.name().eq_ignore_ascii_case(name));
    match known {
        Some(&known) if backend::available().any(|backend| backend == known) => Ok(known),
        Some(known) => {
            Err(format!("this CPU cannot run the {known} back end; it has {}", available()))
        }
        None => Err(format!("there is no such back end; this CPU has {}", available())),
    }
}

/// The chosen back end, or all that this CPU runs.
pub fn backends(choice: Option<Backend>) -> Vec<Backend> {
    backend::available().filter(|&backend| choice.is_none_or(|chosen| chosen == backend)).collect()
}

/// Bytes given as hex, or as `@FILE` for a file of hex.
#[derive(Clone)]
pub struct Hex(pub Vec<u8>);

pub fn parse_hex(argument: &str) -> Result<Hex, String> {
    let read = |path: &str| -> Result<String> { input::open(Path::new(path))?.read_whole() };
    let text = match argument.strip_prefix('@') {
        Some(path) => read(path).map_err(|error| format!("{error:#}"))?,
        None => argument.to_owned(),
    };
    text::decode_hex(&text).map(Hex)
}
