//! Where two byte strings first differ, in the standard's terms.

use crate::shared::arithmetic::Output;
use crate::shared::kem_case::Role;
use crate::shared::set::Shape;

pub struct Difference {
    /// Counted from 0.
    pub byte: usize,
    pub place: Option<String>,
    /// The differing byte or word, in hex.
    pub stated: String,
    pub computed: String,
}

/// A run of bytes with a name of its own.
struct Part {
    name: String,
    /// The bits of each coefficient, if it is a polynomial.
    width: Option<usize>,
}

impl Part {
    fn length(&self) -> usize {
        32 * self.width.unwrap_or(1)
    }
}

fn layout(shape: Shape, role: Role) -> Vec<Part> {
    let vector = |name: &'static str, d: usize| {
        (0..shape.k).map(move |i| Part { name: format!("{name}[{i}]"), width: Some(d) })
    };
    let seed = |name: &str| Part { name: name.to_owned(), width: None };
    match role {
        Role::Ek => vector("t̂", 12).chain([seed("ρ")]).collect(),
        Role::Dk => vector("ŝ", 12)
            .chain(layout(shape, Role::Ek))
            .chain([seed("H(ek)"), seed("z")])
            .collect(),
        Role::C => vector("u", shape.du)
            .chain([Part { name: "v".to_owned(), width: Some(shape.dv) }])
            .collect(),
        _ => Vec::new(),
    }
}

fn first_differing_bit(a: &[u8], b: &[u8]) -> Option<usize> {
    let byte = a.iter().zip(b).position(|(a, b)| a != b)?;
    Some(8 * byte + (a[byte] ^ b[byte]).trailing_zeros() as usize)
}

/// For strings of one length that differ.
fn plain(stated: &[u8], computed: &[u8], unit: usize) -> Difference {
    let byte = first_differing_bit(stated, computed).unwrap_or_default() / 8;
    let show = |bytes: &[u8]| format!("0x{}", hex::encode(&bytes[byte - byte % unit..][..unit]));
    Difference { byte, place: None, stated: show(stated), computed: show(computed) }
}

pub fn in_kem_value(shape: Shape, role: Role, stated: &[u8], computed: &[u8]) -> Difference {
    let (mut start, mut places) = (0, Vec::<String>::new());
    for part in layout(shape, role) {
        let range = start..start + part.length();
        start = range.end;
        if let Some(bit) = first_differing_bit(&stated[range.clone()], &computed[range]) {
            places.push(match part.width {
                Some(d) if places.is_empty() => format!("{}, coefficient {}", part.name, bit / d),
                _ => part.name,
            });
        }
    }
    let place = places.split_first().map(|(first, later)| match later {
        [] => first.clone(),
        _ => format!("{first}; then {}", later.join(", ")),
    });
    Difference { place, ..plain(stated, computed, 1) }
}

pub fn in_arithmetic(output: Output, stated: &[u8], computed: &[u8]) -> Difference {
    if output == Output::Bytes {
        return plain(stated, computed, 1);
    }
    let difference = plain(stated, computed, 2);
    let word = difference.byte / 2;
    let place = match stated.len() {
        length if length > 512 && length.is_multiple_of(512) => {
            format!("polynomial {}, coefficient {}", word / 256, word % 256)
        }
        _ => format!("coefficient {word}"),
    };
    Difference { place: Some(place), ..difference }
}
