//! The general transforms, against worked values, `rustfft` and the definitions.

mod common;

use common::{on_each_backend, oracle, rng};
use mlkem_core::transform::{Complex64, Error, Fft, Ntt, convolve, multiply, multiply_mod, naive};
use rand_core::Rng;

/// 2⁶² − 2¹⁶ + 1, and the largest prime below 2⁶², which has no root beyond −1.
const LARGE: u64 = (1 << 62) - (1 << 16) + 1;
const LARGEST: u64 = (1 << 62) - 57;
/// The primes with long transforms on each side of 2³⁰, where the lanes widen.
const NARROW: u64 = 1073479681;
const WIDE: u64 = 1073872897;

fn words(count: usize, seed: u64) -> Vec<u64> {
    let mut rng = rng(seed);
    (0..count).map(|_| rng.next_u64()).collect()
}

fn integers(count: usize, bits: u32, seed: u64) -> Vec<i64> {
    words(count, seed).into_iter().map(|word| word as i64 >> (64 - bits)).collect()
}

fn complex(count: usize) -> Vec<Complex64> {
    integers(2 * count, 21, 1)
        .chunks(2)
        .map(|z| Complex64::new(z[0] as f64, z[1] as f64) / 1e6)
        .collect()
}

fn assert_close(found: &[Complex64], expected: &[Complex64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    assert!(
        found.iter().zip(expected).all(|(a, b)| (a - b).norm() < tolerance),
        "length {}",
        found.len()
    );
}

fn by_rustfft(f: &[Complex64]) -> Vec<Complex64> {
    let mut values = f.to_vec();
    rustfft::FftPlanner::new().plan_fft_forward(f.len()).process(&mut values);
    values
}

/// None if a coefficient does not fit in 64 bits. The callers' sums fit in 128.
fn schoolbook(a: &[i64], b: &[i64]) -> Option<Vec<i64>> {
    let term = |n: usize| {
        (0..a.len())
            .filter_map(|i| Some(i128::from(a[i]) * i128::from(*b.get(n.checked_sub(i)?)?)))
            .sum::<i128>()
    };
    (0..a.len() + b.len() - 1).map(|n| term(n).try_into().ok()).collect()
}

#[test]
fn worked_values() {
    let mut f = [0.0, 1.0, 2.0, 3.0].map(Complex64::from);
    Fft::new(4).unwrap().forward(&mut f).unwrap();
    assert_eq!(f.map(|z| (z.re, z.im)), [(6.0, 0.0), (-2.0, 2.0), (-2.0, 0.0), (-2.0, -2.0)]);

    let mut f = [1, 2, 3, 4];
    Ntt::cyclic_with_root(17, 4, 13).unwrap().forward(&mut f).unwrap();
    assert_eq!(f, [10, 6, 15, 7]);

    assert_eq!(multiply(&[3, -4, 1], &[6, -5, 1]).unwrap(), [18, -39, 29, -9, 1]);
    assert_eq!(multiply(&[1, 2, 3, 4], &[5, 6, 7, 8]).unwrap(), [5, 16, 34, 60, 61, 52, 32]);
    assert_eq!(multiply(&[-7], &[6]).unwrap(), [-42]);
    assert_eq!(multiply(&[], &[1, 2]).unwrap(), [0; 0]);
    assert_eq!(multiply_mod(17, &[5], &[]).unwrap(), [0; 0]);
    assert_eq!(
        naive::multiply_mod(17, &[1, 2, 3, 4], &[5, 6, 7, 8]).unwrap(),
        [5, 16, 0, 9, 10, 1, 15]
    );
    assert_eq!(convolve(&[], &[]).unwrap(), [0.0; 0]);
    assert_eq!(convolve(&[1.5], &[4.0]).unwrap(), [6.0]);
}

#[test]
fn the_fft_agrees_with_rustfft_and_inverts() {
    for n in (0..=15).map(|bits| 1 << bits) {
        let (f, plan) = (complex(n), Fft::new(n).unwrap());
        let expected = by_rustfft(&f);
        on_each_backend(|_| {
            let mut values = f.clone();
            plan.forward(&mut values).unwrap();
            assert_close(&values, &expected, 1e-11);
            plan.inverse(&mut values).unwrap();
            assert_close(&values, &f, 1e-13);
        });
    }
}

#[test]
fn the_definition_agrees_with_rustfft_at_any_length() {
    for n in [0, 1, 2, 3, 5, 12, 64, 101] {
        assert_close(&naive::dft(&complex(n)), &by_rustfft(&complex(n)), 1e-11);
        assert_close(&naive::inverse_dft(&by_rustfft(&complex(n))), &complex(n), 1e-12);
    }
}

fn check_plan(plan: &Ntt, negacyclic: bool, a: &[u64], b: &[u64]) {
    let (p, n) = (plan.modulus(), plan.length());
    let times = |a: u64, b: u64| (u128::from(a) * u128::from(b) % u128::from(p)) as u64;
    let (first, step) =
        if negacyclic { (plan.root(), times(plan.root(), plan.root())) } else { (1, plan.root()) };
    let points: Vec<u64> =
        std::iter::successors(Some(first), |&x| Some(times(x, step))).take(n).collect();

    let values = naive::evaluate(p, a, &points).unwrap();
    let coefficients = naive::interpolate(p, &points, b).unwrap();
    let mut wrapped = naive::multiply_mod(p, a, b).unwrap();
    for (i, high) in wrapped.split_off(n).into_iter().enumerate() {
        wrapped[i] = (wrapped[i] + if negacyclic { p - high } else { high }) % p;
    }

    let after = |f: &[u64], change: &dyn Fn(&mut [u64]) -> Result<(), Error>| {
        let mut f = f.to_vec();
        change(&mut f).map(|()| f).unwrap()
    };
    let each = |exact: &dyn Fn(u64, u64) -> u64| -> Vec<u64> {
        a.iter().zip(b).map(|(a, b)| exact(a % p, b % p) % p).collect()
    };
    on_each_backend(|_| {
        assert_eq!(after(a, &|f| plan.forward(f)), values);
        assert_eq!(after(b, &|f| plan.inverse(f)), coefficients);
        assert_eq!(plan.multiply(a, b).unwrap(), wrapped);
        assert_eq!(after(a, &|f| plan.mul_pointwise(f, b)), each(&times));
        assert_eq!(after(a, &|f| plan.add_pointwise(f, b)), each(&|a, b| a + b));
        assert_eq!(after(a, &|f| plan.sub_pointwise(f, b)), each(&|a, b| a + p - b));
    });
}

#[test]
fn ntts_agree_with_the_definitions() {
    for (p, most) in [
        (3, 0),
        (17, 3),
        (3329, 7),
        (7681, 8),
        (12289, 9),
        (8380417, 8),
        (NARROW, 8),
        (WIDE, 7),
        (LARGE, 8),
        (LARGEST, 0),
    ] {
        for n in (0..=most).map(|bits| 1 << bits) {
            for (a, b) in [(words(n, 1), words(n, 2)), (vec![u64::MAX; n], vec![p - 1; n])] {
                check_plan(&Ntt::cyclic(p, n).unwrap(), false, &a, &b);
                check_plan(&Ntt::negacyclic(p, n).unwrap(), true, &a, &b);
            }
        }
    }
    let dilithium = Ntt::negacyclic_with_root(8380417, 256, 1753).unwrap();
    assert_eq!(dilithium.root(), 1753);
    check_plan(&dilithium, true, &words(256, 3), &words(256, 4));
}

/// These go depth first, with an odd and an even number of levels.
#[test]
fn long_ntts_take_the_right_values_and_invert() {
    for p in [786433, NARROW, LARGE] {
        for n in [1 << 12, 1 << 13, 1 << 14, 1 << 15] {
            let (plan, f) = (Ntt::negacyclic(p, n).unwrap(), words(n, 5));
            let times = |a: u64, b: u64| (u128::from(a) * u128::from(b) % u128::from(p)) as u64;
            let powers = std::iter::successors(Some(plan.root()), |&x| Some(times(x, plan.root())));
            let stride = n / 16 + 1;
            let points: Vec<u64> = powers.step_by(2 * stride).take(16).collect();
            let expected = naive::evaluate(p, &f, &points).unwrap();
            on_each_backend(|_| {
                let mut values = f.clone();
                plan.forward(&mut values).unwrap();
                assert!(values.iter().step_by(stride).eq(&expected), "p = {p}, n = {n}");
                plan.inverse(&mut values).unwrap();
                assert!(values.into_iter().eq(f.iter().map(|c| c % p)), "p = {p}, n = {n}");
            });
        }
    }
}

#[test]
fn ml_kem_s_ntt_is_two_negacyclic_transforms() {
    let f = common::random(&mut rng(7));
    let (f_hat, plan) = (common::poly(&f).ntt(), Ntt::negacyclic_with_root(3329, 128, 17).unwrap());
    for parity in 0..2 {
        let mut half: Vec<u64> = f[parity..].iter().step_by(2).map(|&c| c as u64).collect();
        plan.forward(&mut half).unwrap();
        for i in 0..128 {
            assert_eq!(
                u64::from(f_hat.coefficients()[2 * i + parity].value()),
                half[oracle::bit_rev7(i)]
            );
        }
    }
}

#[test]
fn bad_plans_say_why() {
    let says = |plan: Result<Ntt, Error>, words: &str| {
        let message = plan.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    };
    // A Carmichael number, and strong pseudoprimes to the first four and the first nine primes.
    for composite in [4, 9, 561, 3_215_031_751, 3_825_123_056_546_413_051] {
        says(Ntt::cyclic(composite, 2), "is composite");
    }
    for modulus in [0, 1, 2, 1 << 62, u64::MAX - 58] {
        says(Ntt::cyclic(modulus, 1), "is not an odd prime below 2^62");
    }
    says(Ntt::cyclic(17, 0), "not a power of two");
    says(Ntt::cyclic(7, 3), "not a power of two");
    says(Ntt::cyclic(17, 32), "does not divide the group's order");
    says(Ntt::negacyclic(17, 1 << (usize::BITS - 1)), "does not divide the group's order");
    says(Ntt::negacyclic(3329, 256), "see mlkem_core::ntt");
    for root in [0, 1, 16, 2, 3] {
        says(Ntt::cyclic_with_root(17, 4, root), "wrong order");
    }
    assert!(matches!(
        Ntt::cyclic(17, 4).unwrap().forward(&mut [0; 3]),
        Err(Error::WrongLength { expected: 4, found: 3, .. })
    ));
    for (a, b) in [(3, 4), (4, 5)] {
        let result = Ntt::cyclic(17, 4).unwrap().mul_pointwise(&mut vec![0; a], &vec![0; b]);
        assert!(matches!(result, Err(Error::WrongLength { expected: 4, .. })));
    }
    assert!(matches!(Fft::new(4).unwrap().inverse(&mut []), Err(Error::WrongLength { .. })));
    assert_eq!(Fft::new(1 << (usize::BITS - 1)).unwrap_err(), Error::OutOfMemory);
    assert!(matches!(
        naive::interpolate(17, &[1, 2, 18], &[0; 3]),
        Err(Error::RepeatedPoint { index: 2, .. })
    ));
}

#[test]
fn the_primality_test_agrees_with_trial_division() {
    for n in 3..5000 {
        assert_eq!(Ntt::cyclic(n, 1).is_ok(), (2..n).all(|divisor| n % divisor != 0), "{n}");
    }
}

#[test]
fn plain_products_work_mod_any_prime() {
    for p in [3, 3329, 12289, LARGE, LARGEST] {
        for (a, b) in [(1, 1), (2, 1), (3, 7), (100, 29), (33, 40), (300, 300)] {
            for (a, b) in [(words(a, 8), words(b, 9)), (vec![u64::MAX; a], vec![u64::MAX; b])] {
                assert_eq!(multiply_mod(p, &a, &b), naive::multiply_mod(p, &a, &b));
            }
        }
    }
}

/// As given, and with so many zeros after them that the product goes through transforms.
fn assert_product(a: &[i64], b: &[i64], expected: Option<Vec<i64>>) {
    let longer = |f: &[i64], zeros: usize| [f, &vec![0; zeros]].concat();
    assert_eq!(multiply(a, b).ok(), expected);
    assert_eq!(multiply(&longer(a, 200), &longer(b, 200)).ok(), expected.map(|f| longer(&f, 400)));
}

#[test]
fn integer_products_are_exact_or_refused() {
    let mut outcomes = [0; 2];
    for (seed, (a_bits, b_bits)) in
        (1..=64).flat_map(|a| [1, 8, 27, 30, 31, 57].map(|b| (a, b))).enumerate()
    {
        let (a, b) =
            (integers(1 + seed % 40, a_bits, seed as u64), integers(1 + seed % 23, b_bits, 0));
        let expected = schoolbook(&a, &b);
        outcomes[usize::from(expected.is_some())] += 1;
        assert_product(&a, &b, expected);
    }
    assert!(outcomes[0] > 50 && outcomes[1] > 50);

    let (min, max) = (i64::MIN, i64::MAX);
    let cases: [(&[i64], &[i64]); 7] = [
        (&[min, max], &[1]),
        (&[min], &[-1]),
        (&[max, 1], &[1, 1]),
        (&[max, max], &[1, -1]),
        (&[min], &[min]),
        (&[1 << 30; 8], &[-1 << 30; 8]),
        (&[1 << 29; 4], &[1 << 29; 4]),
    ];
    for (a, b) in cases {
        assert_product(a, b, schoolbook(a, b));
    }
}

#[test]
fn a_multiple_of_two_working_primes_is_not_taken_for_zero() {
    let mut primes =
        (1..).map(|n| (1 << 62) + 1 - (n << 40)).filter(|&p| Ntt::cyclic(p, 1).is_ok());
    let (a, b) = (primes.next().unwrap() as i64, primes.next().unwrap() as i64);
    let [a, b] = [a, b].map(|c| [&[c][..], &[0; 200]].concat());
    assert!(matches!(multiply(&a, &b), Err(Error::Overflow { index: 0, .. })));
}

#[test]
fn long_products_take_the_right_value_at_a_point() {
    let (a, b) = (integers(1 << 17, 24, 10), integers((1 << 16) + 3, 24, 11));
    let p = i128::from(LARGEST);
    let at_point = |f: &[i64]| {
        f.iter().rev().fold(0, |value, &c| (value * 1_234_567_891 + i128::from(c)).rem_euclid(p))
    };
    assert_eq!(at_point(&multiply(&a, &b).unwrap()), at_point(&a) * at_point(&b) % p);
}

#[test]
fn convolution_stays_within_its_stated_error() {
    for (a, b) in [
        (integers(3, 20, 1), integers(2, 20, 2)),
        (integers(900, 20, 3), integers(1100, 20, 4)),
        (vec![999_999; 1024], vec![999_999; 1024]),
    ] {
        let [x, y] = [&a, &b].map(|f| f.iter().map(|&c| c as f64).collect::<Vec<f64>>());
        let exact = schoolbook(&a, &b).unwrap();
        let norm = |f: &[f64]| f.iter().map(|c| c * c).sum::<f64>().sqrt();
        let bound = f64::from(1 + exact.len().next_power_of_two().ilog2()) * norm(&x) * norm(&y)
            / 2f64.powi(48);
        on_each_backend(|_| {
            let found = convolve(&x, &y).unwrap();
            assert_eq!(found.len(), exact.len());
            assert!(
                found
                    .iter()
                    .zip(&exact)
                    .all(|(found, &exact)| (found - exact as f64).abs() <= bound)
            );
        });
    }
}
