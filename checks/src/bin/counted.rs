//! Runs one named operation 0 or 1 times, for an emulator that counts instructions.
//! With no argument, it lists the names.

use mlkem_core::backend;
use mlkem_core::kem::{DecapsulationKey, MlKem768};
use mlkem_core::{NttVector, encode, ntt};
use std::hint::black_box;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let named = |name: &String| {
        backend::available().find(|choice| choice.name() == name).expect("an available back end")
    };
    backend::select(arguments.first().map_or(backend::active(), named)).expect("it is available");

    let dk = DecapsulationKey::<MlKem768>::from_seed(&[1; 64]);
    let (ek, v): (_, &NttVector<3>) = (dk.encapsulation_key(), dk.decryption_key().s_hat());
    let (c, f) = (ek.encapsulate_deterministic(&[2; 32]).0, v[0].inverse_ntt());
    let operations: [(&str, &dyn Fn()); 8] = [
        ("NTT", &|| ntt::forward(black_box(&mut f.into()))),
        ("inverse NTT", &|| ntt::inverse(black_box(&mut f.into()))),
        ("dot product, k = 3", &|| _ = black_box(&v.dot(v))),
        ("product in R_q", &|| _ = black_box(&(&f * &f))),
        ("compress and encode, d = 10", &|| {
            _ = encode::compress_encode(10, &f, black_box(&mut [0; 320]))
        }),
        ("768 key generation", &|| {
            _ = black_box(&DecapsulationKey::<MlKem768>::from_seed(&[1; 64]))
        }),
        ("768 encapsulation, key ready", &|| {
            _ = black_box(&ek.encapsulate_deterministic(&[2; 32]))
        }),
        ("768 decapsulation, key ready", &|| _ = black_box(&dk.decapsulate(&c))),
    ];
    match &arguments[..] {
        [_, name, times] => {
            let (_, run) =
                operations.iter().find(|(known, _)| known == name).expect("a listed name");
            (0..times.parse::<u8>().expect("a count")).for_each(|_| run());
        }
        _ => operations.iter().for_each(|(name, _)| println!("{name}")),
    }
}
