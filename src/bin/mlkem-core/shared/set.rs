//! The three parameter sets as run-time values, and ML-KEM on byte strings.

use mlkem_core::kem::{Ciphertext, DecapsulationKey, EncapsulationKey, ParameterSet};
use mlkem_core::kem::{MlKem512, MlKem768, MlKem1024};
use mlkem_core::{Error, hash};

pub type Seed = [u8; 32];

pub struct Keys {
    pub ek: Vec<u8>,
    pub dk: Vec<u8>,
}

pub struct Sent {
    pub c: Vec<u8>,
    pub k: Seed,
}

/// ML-KEM, or something that was meant to be.
pub trait Scheme {
    fn generate(&self, d: &Seed, z: &Seed) -> Keys;
    fn encapsulate(&self, ek: &[u8], m: &Seed) -> Result<Sent, Error>;
    fn decapsulate(&self, dk: &[u8], c: &[u8]) -> Result<Seed, Error>;
}

/// The numbers of FIPS 203's Table 2.
#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    pub k: usize,
    pub eta1: usize,
    pub eta2: usize,
    pub du: usize,
    pub dv: usize,
}

impl Shape {
    pub fn ek_size(self) -> usize {
        384 * self.k + 32
    }

    pub fn dk_size(self) -> usize {
        768 * self.k + 96
    }

    pub fn c_size(self) -> usize {
        32 * (self.du * self.k + self.dv)
    }

    /// dk_PKE, ek, H(ek) and z, of a key whose length is right.
    pub fn split_dk(self, dk: &[u8]) -> [&[u8]; 4] {
        let (dk_pke, rest) = dk.split_at(384 * self.k);
        let (ek, rest) = rest.split_at(self.ek_size());
        [dk_pke, ek, &rest[..32], &rest[32..]]
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Set {
    MlKem512,
    MlKem768,
    MlKem1024,
}

/// Evaluates `$body` with `$P` as the library's type for `$set`.
macro_rules! with_type {
    ($set:expr, $P:ident => $body:expr) => {
        with_type!($set, $P => $body, MlKem512 MlKem768 MlKem1024)
    };
    ($set:expr, $P:ident => $body:expr, $($Name:ident)*) => {
        match $set {
            $(Set::$Name => {
                type $P = $Name;
                $body
            })*
        }
    };
}

impl Set {
    pub const ALL: [Self; 3] = [Self::MlKem512, Self::MlKem768, Self::MlKem1024];

    /// Takes `768`, `ML-KEM-768`, `mlkem768` and the like.
    pub fn parse(name: &str) -> Result<Self, String> {
        let plain = |name: &str| name.to_lowercase().replace(['-', '_'], "").replace("mlkem", "");
        let found = Self::ALL.into_iter().find(|set| plain(set.name()) == plain(name));
        found.ok_or_else(|| {
            "the parameter sets are ML-KEM-512, ML-KEM-768 and ML-KEM-1024".to_owned()
        })
    }

    /// The set whose `size` is `length`.
    pub fn with_size(size: fn(Shape) -> usize, length: usize) -> Option<Self> {
        Self::ALL.into_iter().find(|set| size(set.shape()) == length)
    }

    pub fn name(self) -> &'static str {
        with_type!(self, P => P::NAME)
    }

    pub fn shape(self) -> Shape {
        with_type!(self, P => Shape { k: P::K, eta1: P::ETA1, eta2: P::ETA2, du: P::DU, dv: P::DV })
    }

    pub fn check_ek(self, ek: &[u8]) -> Result<(), Error> {
        with_type!(self, P => EncapsulationKey::<P>::from_bytes(ek).map(drop))
    }

    pub fn check_dk(self, dk: &[u8]) -> Result<(), Error> {
        with_type!(self, P => DecapsulationKey::<P>::from_expanded(dk).map(drop))
    }

    /// FIPS 203 §7.3 and no more. The library also refuses unreduced coefficients.
    pub fn passes_hash_check(self, dk: &[u8]) -> bool {
        dk.len() == self.shape().dk_size() && {
            let [_, ek, h, _] = self.shape().split_dk(dk);
            hash::h(&[ek]) == h
        }
    }

    pub fn generate_from(self, rho: &Seed, sigma: &Seed, z: &Seed) -> Keys {
        with_type!(self, P => keys(&DecapsulationKey::<P>::with_public_seed(rho, &joined(sigma, z))))
    }
}

pub fn joined(first: &Seed, second: &Seed) -> [u8; 64] {
    std::array::from_fn(|i| [first, second][i / 32][i % 32])
}

fn keys<P: ParameterSet>(dk: &DecapsulationKey<P>) -> Keys {
    Keys { ek: dk.encapsulation_key().as_ref().to_vec(), dk: dk.to_expanded()[..].to_vec() }
}

/// The library itself.
impl Scheme for Set {
    fn generate(&self, d: &Seed, z: &Seed) -> Keys {
        with_type!(self, P => keys(&DecapsulationKey::<P>::from_seed(&joined(d, z))))
    }

    fn encapsulate(&self, ek: &[u8], m: &Seed) -> Result<Sent, Error> {
        with_type!(self, P => {
            let (c, k) = EncapsulationKey::<P>::from_bytes(ek)?.encapsulate_deterministic(m);
            Ok(Sent { c: c.as_ref().to_vec(), k: *k.as_bytes() })
        })
    }

    fn decapsulate(&self, dk: &[u8], c: &[u8]) -> Result<Seed, Error> {
        with_type!(self, P => {
            Ok(*DecapsulationKey::<P>::from_expanded(dk)?.decapsulate(&Ciphertext::from_bytes(c)?).as_bytes())
        })
    }
}
