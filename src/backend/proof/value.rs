//! What the model knows of one lane, or of one 32-bit sum, for all inputs at once.

use super::contracts::{Range, Step};
use super::form::Form;

/// `width` bits of a byte string, from the bit at this address on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Field {
    pub bit_address: u128,
    pub width: usize,
}

impl Field {
    /// The `n`th value of `width` bits in `bytes`, which must have it.
    pub fn of(bytes: &[u8], width: usize, n: usize) -> Self {
        assert!(width * (n + 1) <= 8 * bytes.len(), "a value lies past the end of its bytes");
        Self { bit_address: 8 * bytes.as_ptr().addr() as u128 + (width * n) as u128, width }
    }
}

#[derive(Clone, PartialEq)]
pub enum Meaning {
    /// It is congruent to this mod q.
    Residue(Form),
    /// It is these bits.
    Bits(Field),
    /// It is Compress_d of this.
    Compressed(usize, Form),
}

#[derive(Clone)]
pub struct Value {
    pub range: Range,
    pub meaning: Meaning,
}

impl Value {
    pub fn new(range: Range, form: Form) -> Self {
        Self { range, meaning: Meaning::Residue(form) }
    }

    pub fn constant(value: i64) -> Self {
        Self::new(value..=value, Form::constant(value))
    }

    pub fn as_constant(&self) -> i64 {
        assert_eq!(self.range.start(), self.range.end(), "a factor is not a constant");
        *self.range.start()
    }

    pub fn form(&self) -> &Form {
        match &self.meaning {
            Meaning::Residue(form) => form,
            _ => panic!("arithmetic on a value that is not a residue"),
        }
    }

    pub fn field(&self, width: usize) -> Field {
        match self.meaning {
            Meaning::Bits(field) if field.width == width => field,
            _ => panic!("a step takes {width} bits, and is given something else"),
        }
    }

    pub fn size(&self) -> i64 {
        self.range.start().abs().max(self.range.end().abs())
    }

    /// Fails unless it lies in `range` for all inputs.
    pub fn within(&self, range: Range, place: &str) -> &Self {
        let fits = range.start() <= self.range.start() && self.range.end() <= range.end();
        assert!(fits, "out of range: {:?} can reach {place}, which takes {range:?}", self.range);
        self
    }

    /// self + sign · other.
    pub fn plus(&self, sign: i64, other: &Self) -> Self {
        let [a, b] = [other.range.start() * sign, other.range.end() * sign];
        let range = self.range.start() + a.min(b)..=self.range.end() + a.max(b);
        Self::new(range, self.form().plus(sign, other.form()))
    }

    pub fn times(&self, other: &Self) -> Self {
        let ends = |value: &Self| [*value.range.start(), *value.range.end()];
        let mut corners = ends(self).map(|a| ends(other).map(|b| a * b)).concat();
        corners.sort_unstable();
        Self::new(corners[0]..=corners[3], self.form().times(other.form()))
    }

    pub fn after(&self, step: Step) -> Self {
        self.within(step.takes(), &std::format!("{step:?}"));
        Self::new(step.gives(self.size()), self.form().scaled(step.factor()))
    }
}
