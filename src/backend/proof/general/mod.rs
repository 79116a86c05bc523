//! The bounds of the general kernels. `bounds` runs their own bodies on lanes that are `ranges`, and
//! `ties` tries each real back end's steps at the ends of what the ranges allow them. `agreement`
//! compares their whole kernels.

#[cfg(all(feature = "rings", feature = "transform"))]
mod agreement;
mod bounds;
mod ranges;
mod ties;
