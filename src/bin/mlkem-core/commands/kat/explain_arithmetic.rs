//! The usual causes of an arithmetic mismatch. One is named only if it gives every stated word.

use crate::shared::arithmetic::{ArithmeticCase, Inputs, Output, words};
use mlkem_core::Fq;
use mlkem_core::field::Q;

/// Which of FIPS 203's coefficients stands at each place.
type Order = fn(usize) -> usize;

/// The integer that a word stands for.
type Reading = fn(u16) -> i32;

fn reverse_7_bits(i: usize) -> usize {
    usize::from((i as u8).reverse_bits() >> 1)
}

const ORDERS: [(&str, Order); 6] = [
    ("the pairs are in bit-reversed order", |i| 2 * reverse_7_bits(i / 2) + i % 2),
    ("all 256 are in bit-reversed order", |i| usize::from((i as u8).reverse_bits())),
    ("the even ones come first, then the odd ones", |i| 2 * (i % 128) + i / 128),
    ("each half is transposed 16 × 8, as AVX2 code keeps it", |i| {
        i / 128 * 128 + 8 * (i % 16) + i % 128 / 16
    }),
    ("each pair is swapped", |i| i ^ 1),
    ("they run backwards", |i| 255 - i),
];

/// Polynomials in `order`, put back in FIPS 203's. None if `bytes` is not made of polynomials.
fn restored(bytes: &[u8], order: Order) -> Option<Vec<u8>> {
    let mut out = vec![0; bytes.len().is_multiple_of(512).then_some(bytes.len())?];
    for (place, word) in bytes.chunks(2).enumerate() {
        out[2 * (place / 256 * 256 + order(place % 256))..][..2].copy_from_slice(word);
    }
    Some(out)
}

/// The remaining causes, if `stated` is a known multiple of `computed` mod q.
fn scaling(output: Output, stated: &[u8], computed: &[u8]) -> Option<Vec<&'static str>> {
    if output != Output::Elements {
        return (stated == computed).then(Vec::new);
    }
    let (r, n) = (Fq::new(2).pow(16), Fq::new(128));
    let factors: [(Fq, Option<&str>); 6] = [
        (Fq::ONE, None),
        (r, Some("a leftover Montgomery factor: every value is multiplied by R = 2¹⁶")),
        (
            r.pow(u32::from(Q) - 2),
            Some("a leftover Montgomery factor: every value is multiplied by R⁻¹ = 2⁻¹⁶"),
        ),
        (r * r, Some("a leftover Montgomery factor: every value is multiplied by R² = 2³²")),
        (n, Some("the scaling by 128⁻¹ is missing: every value is multiplied by 128")),
        (
            n * r,
            Some(
                "the scaling by 128⁻¹ is missing, and there is a leftover Montgomery factor R = 2¹⁶",
            ),
        ),
    ];
    let (signed, unreduced) = (
        "signed coefficients: they are right mod q, but some are negative rather than in 0..q",
        "unreduced coefficients: they are right mod q, but some are q or more",
    );
    let readings: [(Reading, Option<&str>); 4] = [
        (|word| (word as i16).into(), None),
        (|word| word.into(), None),
        (
            |word| i32::from(word) - if word >> 11 == 1 { 4096 } else { 0 },
            Some("the words are 12-bit two's complement"),
        ),
        (|word| (word.swap_bytes() as i16).into(), Some("the words are little-endian")),
    ];
    readings.into_iter().find_map(|(read, reading)| {
        let (q, values) = (i32::from(Q), || words(stated).map(read));
        let fits = |factor: Fq| {
            values()
                .zip(words(computed))
                .all(|(a, b)| a.rem_euclid(q) == i32::from((factor * Fq::new(b)).value()))
        };
        let (_, factor) = factors.iter().find(|(factor, _)| fits(*factor))?;
        let range = if values().any(|value| value < 0) {
            Some(signed)
        } else {
            values().any(|value| value >= q).then_some(unreduced)
        };
        Some([*factor, range, reading].into_iter().flatten().collect())
    })
}

pub fn cause(case: &ArithmeticCase) -> Option<String> {
    let explain = |inputs: &Inputs, out: &[u8]| {
        scaling(case.operation.output, out, &case.operation.compute(inputs).ok()?)
    };
    if let Some(causes) = explain(&case.inputs, &case.out) {
        return Some(causes.join("; and "));
    }
    ORDERS.into_iter().find_map(|(name, order)| {
        let out = restored(&case.out, order).filter(|_| case.operation.output != Output::Bytes);
        let inputs = restored(&case.inputs.a, order).zip(restored(&case.inputs.b, order));
        let inputs = inputs.map(|(a, b)| Inputs { a, b, ..case.inputs });
        let sides = [
            ("the output", Some(&case.inputs).zip(out.as_ref())),
            ("the input", inputs.as_ref().zip(Some(&case.out))),
            ("input and output", inputs.as_ref().zip(out.as_ref())),
        ];
        sides.into_iter().find_map(|(side, values)| {
            let (inputs, out) = values?;
            let order = format!("another coefficient order in {side}: {name}");
            Some(
                explain(inputs, out)?
                    .into_iter()
                    .fold(order, |text, cause| text + "; and " + cause),
            )
        })
    })
}
