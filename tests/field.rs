//! The field and the reductions, over their whole domains.

mod common;

use common::oracle;
use mlkem_core::Fq;
use mlkem_core::field::{Q, barrett_reduce, montgomery_reduce};
use subtle::{Choice, ConditionallySelectable, ConstantTimeEq};
use zeroize::Zeroize;

#[test]
fn every_pair_adds_subtracts_multiplies_and_compares() {
    for a in 0..3329u32 {
        let x = Fq::new(a as u16);
        assert_eq!(u32::from((-x).value()), (3329 - a) % 3329);
        for b in 0..3329u32 {
            let y = Fq::new(b as u16);
            let found = [x + y, x - y, x * y].map(|z| u32::from(z.value()));
            assert_eq!(found, [(a + b) % 3329, (a + 3329 - b) % 3329, a * b % 3329]);
            assert_eq!(bool::from(x.ct_eq(&y)), a == b);
        }
    }
}

#[test]
fn every_16_bit_value_reduces() {
    for a in 0..=u16::MAX {
        assert_eq!(Fq::new(a).value(), a % 3329);
    }
    for a in i16::MIN..=i16::MAX {
        let nearest = ((i32::from(a) + 1664).rem_euclid(3329) - 1664) as i16;
        assert_eq!(barrett_reduce(a), nearest);
        assert_eq!(Fq::from_signed(a).value(), a.rem_euclid(3329) as u16);
        assert_eq!(Fq::from_signed(a).centered(), nearest);
    }
}

#[test]
fn montgomery_reduction_holds_on_its_whole_domain() {
    let q = i32::from(Q);
    for a in -(q << 15)..q << 15 {
        let r = i32::from(montgomery_reduce(a));
        assert!(r.abs() < q && ((r << 16) - a) % 3329 == 0, "{a} gave {r}");
    }
}

#[test]
fn montgomery_reduction_does_not_panic_outside_its_domain() {
    assert!(
        std::panic::catch_unwind(|| [i32::MIN, i32::MIN + 1, i32::MAX].map(montgomery_reduce))
            .is_ok()
    );
}

#[test]
fn every_element_but_zero_has_an_inverse() {
    assert!(bool::from(Fq::ZERO.inverse().is_none()));
    for a in 1..3329 {
        assert_eq!(u32::from(Fq::new(a).inverse().unwrap().value()) * u32::from(a) % 3329, 1);
    }
}

#[test]
fn powers_match_repeated_multiplication() {
    for base in [0, 1, 2, 17, 1729, 3328] {
        for exponent in (0..300).chain([3327, 3328, 65536, u32::MAX]) {
            // By Fermat, only the exponent mod q − 1 matters, unless it is 0.
            let small = if exponent == 0 { 0 } else { (exponent - 1) % 3328 + 1 };
            let expected = oracle::power(base.into(), small as usize);
            assert_eq!(i64::from(Fq::new(base).pow(exponent).value()), expected);
        }
    }
}

#[test]
fn selection_assignment_and_wiping() {
    let (a, mut b) = (Fq::new(5), Fq::new(3328));
    assert_eq!(Fq::conditional_select(&a, &b, Choice::from(0)).value(), 5);
    assert_eq!(Fq::conditional_select(&a, &b, Choice::from(1)).value(), 3328);
    b += a;
    b *= &a;
    b -= Fq::ONE;
    assert_eq!(b.value(), 19);
    b.zeroize();
    assert_eq!(b.value(), 0);
}
