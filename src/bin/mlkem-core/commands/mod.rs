//! One module for each command, beside the arguments and the output that they have in common.

pub mod bench;
pub mod console;
pub mod generate;
pub mod kat;
pub mod leakage;
mod options;
mod output;
pub mod params;
pub mod respond;
pub mod trace;
