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
use std::io::{Write, read_to_string, stdin, stdout};
use std::process::ExitCode;

const USAGE: &str = "usage: key_files 768|1024 generate|encapsulate|decapsulate HEX";

fn run<P: ParameterSet + AssociatedOid>(command: &[&str]) -> Result<(), Box<dyn Error>> {
    match command {
        ["generate"] => {
            let dk = DecapsulationKey::<P>::try_generate(&mut SysRng)?;
            let private = dk.to_pkcs8_pem(LineEnding::LF)?;
            let public = dk.encapsulation_key().to_public_key_pem(LineEnding::LF)?;
            write!(stdout(), "{}{public}", *private)?;
        }
        ["encapsulate"] => {
            let ek = EncapsulationKey::<P>::from_public_key_pem(&read_to_string(stdin())?)?;
            let (ciphertext, secret) = ek.try_encapsulate(&mut SysRng)?;
            writeln!(stdout(), "{} {}", hex::encode(ciphertext), hex::encode(secret))?;
        }
        ["decapsulate", ciphertext] => {
            let dk = DecapsulationKey::<P>::from_pkcs8_pem(&read_to_string(stdin())?)?;
            let bytes =
                hex::decode(ciphertext).map_err(|e| format!("the ciphertext's hex: {e}"))?;
            let secret = dk.decapsulate(&Ciphertext::from_bytes(&bytes)?);
            writeln!(stdout(), "{}", hex::encode(secret))?;
        }
        _ => return Err(USAGE.into()),
    }
    Ok(())
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let words: Option<Vec<&str>> = arguments.iter().map(|argument| argument.to_str()).collect();
    let outcome = match &words.unwrap_or_default()[..] {
        ["768", command @ ..] => run::<MlKem768>(command),
        ["1024", command @ ..] => run::<MlKem1024>(command),
        _ => Err(USAGE.into()),
    };
    // Returning the error would print its `Debug` form, and not its message.
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}
