//! One test, from any format.

use super::arithmetic::ArithmeticCase;
use super::kem_case::KemCase;
use anyhow::Result;

pub struct Case {
    /// How the file itself would refer to it.
    pub label: String,
    /// The number in its label.
    pub number: Option<u64>,
    pub line: Option<usize>,
    pub work: Work,
    pub caveats: Caveats,
}

pub enum Work {
    Kem(Box<KemCase>),
    Arithmetic(ArithmeticCase),
    /// Why the test cannot be run. The others in its file still can.
    Unreadable(String),
}

#[derive(Clone, Default)]
pub struct Caveats {
    /// What goes unchecked, and so keeps the case from passing.
    pub gaps: Vec<String>,
    /// Worth saying once for the file, but no fault.
    pub remarks: Vec<String>,
}

/// Takes each case as it is read, so that no file is held as cases.
pub type Sink<'a> = &'a mut dyn FnMut(Case) -> Result<()>;

impl Case {
    pub fn unreadable(label: String, cause: String) -> Self {
        let work = Work::Unreadable(cause);
        Self { label, number: None, line: None, work, caveats: Caveats::default() }
    }

    /// For instance `count 7 (line 50)`.
    pub fn place(&self) -> String {
        self.line.map_or(self.label.clone(), |line| format!("{} (line {line})", self.label))
    }
}

impl From<Result<KemCase>> for Work {
    fn from(case: Result<KemCase>) -> Self {
        match case {
            Ok(case) => Self::Kem(Box::new(case)),
            Err(error) => Self::Unreadable(format!("{error:#}")),
        }
    }
}
