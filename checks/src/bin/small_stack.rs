//! Runs an ML-KEM-1024 exchange and a key file's round trip on a small thread. An overflow ends the process.

use mlkem_core::backend;
use mlkem_core::kem::{DecapsulationKey, EncapsulationKey, MlKem1024};
use mlkem_core::pkcs8::{EncodePrivateKey, LineEnding};
use mlkem_core::zeroize::Zeroizing;
use mlkem_core_checks::{Source, secret};

/// Rust's default for threads, and so for tests; and the promise for release builds.
const SMALL_STACK: usize = if cfg!(debug_assertions) { 2 << 20 } else { 96 << 10 };

fn whole_exchange() {
    let generated = DecapsulationKey::<MlKem1024>::generate(&mut Source(&secret(2)));
    let imported = DecapsulationKey::<MlKem1024>::from_expanded(&generated.to_expanded()[..]);
    let ek = EncapsulationKey::<MlKem1024>::from_bytes(generated.encapsulation_key().as_bytes());
    let (c, sent) = ek.as_ref().unwrap().encapsulate(&mut Source(&secret(3)));
    assert_eq!(imported.as_ref().unwrap().decapsulate(&c), sent);
}

fn key_file_round_trip() {
    #[inline(never)]
    fn file() -> Zeroizing<String> {
        DecapsulationKey::<MlKem1024>::with_public_seed(&[1; 32], &[2; 64])
            .to_pkcs8_pem(LineEnding::LF)
            .unwrap()
    }
    assert!(DecapsulationKey::<MlKem1024>::from_pkcs8_pem(&file()).is_ok());
}

fn main() {
    for choice in backend::available() {
        backend::select(choice).expect("it is available");
        for work in [whole_exchange, key_file_round_trip] {
            std::thread::Builder::new()
                .stack_size(SMALL_STACK)
                .spawn(work)
                .unwrap()
                .join()
                .unwrap();
        }
    }
    println!("  ML-KEM-1024 runs on a thread of {} KiB", SMALL_STACK >> 10);
}
