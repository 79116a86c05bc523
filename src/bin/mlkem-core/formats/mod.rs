//! The formats of vector files, and the cases that they hold.

pub mod acvp;
pub mod arithmetic;
pub mod input;
pub mod json;
pub mod kem_record;
pub mod records;
pub mod wycheproof;

/// One test, from any format.
pub struct Case {
    /// How the file itself would refer to it.
    pub label: String,
    pub line: Option<usize>,
    pub work: Work,
    /// Fields that the format does not have.
    pub unknown: Vec<String>,
    /// Worth saying once for the file, but no fault.
    pub remark: Option<&'static str>,
}

pub enum Work {
    Kem(Box<crate::shared::kem_case::KemCase>),
    Arithmetic(arithmetic::ArithmeticCase),
}
