//! A proof that the kernels are right for all inputs. `docs/proof.md` explains it.
//!
//! `theorems` runs the kernels' own bodies on a `model` back end, whose lanes are ranges and `form`s,
//! and compares the results with the `standard`. The model knows each step by its `contracts` alone.
//! `ties` holds the real back ends to those, and `every_value` tries the rest exhaustively.
//! `general` does the like for the bounds of the kernels for any modulus.

mod contracts;
mod every_value;
mod form;
#[cfg(any(feature = "rings", feature = "transform"))]
mod general;
mod model;
mod standard;
mod theorems;
mod ties;
mod value;
