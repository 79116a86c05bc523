//! Exact products of two polynomials of 2¹⁹ terms, timed. Run it with `--release`.

use mlkem_core::transform::{Error, multiply};
use std::time::Instant;

const TERMS: i64 = 1 << 19;

fn timed(name: &str, a: &[i64], b: &[i64]) -> Result<Vec<i64>, Error> {
    let start = Instant::now();
    let product = multiply(a, b);
    println!("{name}: {:.0} ms", start.elapsed().as_secs_f64() * 1e3);
    product
}

fn main() -> Result<(), Error> {
    let constant = |value: i64| vec![value; TERMS as usize];
    // The square of c (1 + X + X² + …) rises to its middle and falls again.
    for (name, c) in [("16-bit terms, one prime", 60_001), ("22-bit terms, two primes", 4_000_001)]
    {
        let square = timed(name, &constant(c), &constant(c))?;
        assert!(square.into_iter().eq((1..2 * TERMS).map(|n| c * c * n.min(2 * TERMS - n))));
    }
    let refused =
        timed("63-bit terms, three primes, refused", &constant(i64::MAX), &constant(i64::MAX));
    assert!(matches!(refused, Err(Error::Overflow { index: 0, .. })));

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    if let Some(peak) = status.lines().find_map(|line| line.strip_prefix("VmHWM:")) {
        println!("peak memory: {}", peak.trim());
    }
    Ok(())
}
