//! One ML-KEM-768 handshake, as three calls that keep nothing between them but bytes.
#![no_std]

/// All that the two sides send and agree on.
#[repr(C)]
pub struct Transcript {
    ek: [u8; 1184],
    c: [u8; 1088],
    sent: [u8; 32],
    received: [u8; 32],
}

impl Transcript {
    pub const BLANK: Self = Self { ek: [0; 1184], c: [0; 1088], sent: [0; 32], received: [0; 32] };

    /// Each `number` has its own seed and m.
    #[inline(never)]
    pub fn handshake(&mut self, number: u8) {
        let (seed, m) = &core::hint::black_box(([number; 64], [!number; 32]));
        library::generate(seed, &mut self.ek);
        library::encapsulate(&self.ek, m, &mut self.c, &mut self.sent);
        library::decapsulate(seed, &self.c, &mut self.received);
    }
}

#[cfg(not(feature = "peer"))]
mod library {
    use mlkem_core::kem::{Ciphertext, DecapsulationKey, EncapsulationKey, MlKem768};

    #[inline(never)]
    pub fn generate(seed: &[u8; 64], ek: &mut [u8; 1184]) {
        *ek = *DecapsulationKey::<MlKem768>::from_seed(seed).encapsulation_key().as_bytes();
    }

    #[inline(never)]
    pub fn encapsulate(ek: &[u8; 1184], m: &[u8; 32], c: &mut [u8; 1088], k: &mut [u8; 32]) {
        if let Ok(ek) = &EncapsulationKey::<MlKem768>::from_bytes(ek) {
            let (ciphertext, secret) = &ek.encapsulate_deterministic(m);
            (*c, *k) = (*ciphertext.as_bytes(), *secret.as_bytes());
        }
    }

    #[inline(never)]
    pub fn decapsulate(seed: &[u8; 64], c: &[u8; 1088], k: &mut [u8; 32]) {
        let dk = DecapsulationKey::<MlKem768>::from_seed(seed);
        *k = *dk.decapsulate(&Ciphertext::from(*c)).as_bytes();
    }
}

#[cfg(feature = "peer")]
mod library {
    use ml_kem::{Decapsulate, DecapsulationKey, EncapsulationKey, KeyExport, MlKem768};

    #[inline(never)]
    pub fn generate(seed: &[u8; 64], ek: &mut [u8; 1184]) {
        let dk = DecapsulationKey::<MlKem768>::from_seed((*seed).into());
        *ek = dk.encapsulation_key().to_bytes().into();
    }

    #[inline(never)]
    pub fn encapsulate(ek: &[u8; 1184], m: &[u8; 32], c: &mut [u8; 1088], k: &mut [u8; 32]) {
        if let Ok(ek) = &EncapsulationKey::<MlKem768>::new(ek.into()) {
            let (ciphertext, secret) = &ek.encapsulate_deterministic(m.into());
            (*c, *k) = (ciphertext.0, secret.0);
        }
    }

    #[inline(never)]
    pub fn decapsulate(seed: &[u8; 64], c: &[u8; 1088], k: &mut [u8; 32]) {
        *k = DecapsulationKey::<MlKem768>::from_seed((*seed).into()).decapsulate(c.into()).into();
    }
}
