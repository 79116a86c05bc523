//! ML-KEM-768 and -1024 with PEM keys, to exchange with other software. Keys come on standard input.
//!
//!     key_files 768 generate        prints a private key and its public key
//!     key_files 768 encapsulate     reads a public key; prints a ciphertext and the secret, in hex
//!     key_files 768 decapsulate HEX reads a private key; prints the secret, in hex

use getrandom::SysRng;
use mlkem_core::kem::{
    Ciphertext, DecapsulationKey, EncapsulationKey, MlKem768, MlKem1024, ParameterSet,
};
use mlkem_core::pkcs8::{AssociatedOid, EncodePrivateKey, EncodePublicKey, LineEnding};
use std::error::Error;
use std::io::{read_to_string, stdin};

const USAGE: &str = "usage: key_files 768|1024 generate|encapsulate|decapsulate HEX";

fn run<P: ParameterSet + AssociatedOid>(command: &[&str]) -> Result<(), Box<dyn Error>> {
    match command {
        ["generate"] => {
            let dk = DecapsulationKey::<P>::try_generate(&mut SysRng)?;
            let private = dk.to_pkcs8_pem(LineEnding::LF)?;
            assert_eq!(DecapsulationKey::from_pkcs8_pem(&private)?, dk);
            print!("{}{}", *private, dk.encapsulation_key().to_public_key_pem(LineEnding::LF)?);
        }
        ["encapsulate"] => {
            let ek = EncapsulationKey::<P>::from_public_key_pem(&read_to_string(stdin())?)?;
            let (ciphertext, secret) = ek.try_encapsulate(&mut SysRng)?;
            println!("{} {}", hex::encode(ciphertext), hex::encode(secret));
        }
        ["decapsulate", ciphertext] => {
            let dk = DecapsulationKey::<P>::from_pkcs8_pem(&read_to_string(stdin())?)?;
            println!(
                "{}",
                hex::encode(dk.decapsulate(&Ciphertext::from_bytes(&hex::decode(ciphertext)?)?))
            );
        }
        _ => return Err(USAGE.into()),
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<&str>>()[..] {
        ["768", command @ ..] => run::<MlKem768>(command),
        ["1024", command @ ..] => run::<MlKem1024>(command),
        _ => Err(USAGE.into()),
    }
}
