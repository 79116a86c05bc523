//! The accumulated ML-KEM-768 digests published with Go's `crypto/mlkem`.

mod common;

use mlkem_core::kem::{Ciphertext, DecapsulationKey, MlKem768};
use shake::{ExtendableOutput, Shake128, Update, XofReader};

fn accumulate(cases: usize) -> String {
    let mut source = Shake128::default().finalize_xof();
    let mut sink = Shake128::default();
    let (mut seed, mut m, mut random_c) = ([0; 64], [0; 32], [0; 1088]);
    for _ in 0..cases {
        source.read(&mut seed);
        source.read(&mut m);
        source.read(&mut random_c);
        let dk = DecapsulationKey::<MlKem768>::from_seed(&seed);
        let (c, k) = dk.encapsulation_key().encapsulate_deterministic(&m);
        assert_eq!(dk.decapsulate(&c), k);
        sink.update(dk.encapsulation_key().as_bytes());
        sink.update(c.as_bytes());
        sink.update(k.as_bytes());
        sink.update(dk.decapsulate(&Ciphertext::from_bytes(&random_c).unwrap()).as_bytes());
    }
    let mut digest = [0; 32];
    sink.finalize_xof_into(&mut digest);
    hex::encode(digest)
}

#[test]
fn a_hundred_cases() {
    common::on_each_backend(|_| {
        assert_eq!(
            accumulate(100),
            "1114b1b6699ed191734fa339376afa7e285c9e6acf6ff0177d346696ce564415"
        );
    });
}

#[test]
fn ten_thousand_cases() {
    common::on_each_backend(|_| {
        assert_eq!(
            accumulate(10_000),
            "8a518cc63da366322a8e7a818c7a0d63483cb3528d34a4cf42f35d5ad73f22fc"
        );
    });
}

#[test]
#[ignore = "takes minutes; run it with --release -- --ignored"]
fn a_million_cases() {
    assert_eq!(
        accumulate(1_000_000),
        "424bf8f0e8ae99b78d788a6e2e8e9cdaf9773fc0c08a6f433507cb559edfd0f0"
    );
}
