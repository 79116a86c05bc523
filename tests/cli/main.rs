//! The `mlkem-core` command, run as a user runs it.

#[path = "../common/mod.rs"]
mod common;

mod diagnosis;
mod generate;
mod json_formats;
mod measurements;
mod public_vectors;
mod records;
mod sample;
mod tool;
mod trace;
