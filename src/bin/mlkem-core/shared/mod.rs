//! What the commands and the formats share: ML-KEM and its arithmetic on byte strings.

pub mod drbg;
pub mod kem_case;
pub mod model;
pub mod set;
