//! The instruction set of one table, and holding every contender to it.

use crate::cpuid::{self, Features};
use mlkem_core::backend::{self, Backend};
use std::hint::black_box;

/// F, DQ, IFMA, CD, BW and VL.
const AVX512_EBX: u32 = 1 << 16 | 1 << 17 | IFMA_EBX | 1 << 28 | 1 << 30 | 1 << 31;
const IFMA_EBX: u32 = 1 << 21;
/// VBMI, VBMI2, VNNI, BITALG and VPOPCNTDQ, which Skylake-X lacks.
const AVX512_ECX: u32 = 1 << 1 | 1 << 6 | 1 << 11 | 1 << 12 | 1 << 14;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum InstructionSet {
    Avx2,
    Avx512vl,
    Avx512,
}

impl InstructionSet {
    /// Also the name of its back end.
    pub fn name(self) -> &'static str {
        match self {
            Self::Avx2 => "avx2",
            Self::Avx512vl => "avx512vl",
            Self::Avx512 => "avx512",
        }
    }

    /// glibc picks its `memcpy` and `memset` before `main`, so it is told through the environment.
    pub fn glibc_tunables(self) -> &'static str {
        match self {
            Self::Avx2 => "glibc.cpu.hwcaps=-AVX512F,-AVX512CD,-AVX512BW,-AVX512DQ,-AVX512VL",
            Self::Avx512vl | Self::Avx512 => "",
        }
    }

    /// The widest that the standard library sees.
    fn visible() -> Option<Self> {
        if is_x86_feature_detected!("avx512vbmi2") {
            Some(Self::Avx512)
        } else if is_x86_feature_detected!("avx512vl") {
            Some(Self::Avx512vl)
        } else {
            is_x86_feature_detected!("avx2").then_some(Self::Avx2)
        }
    }

    /// Makes the libraries in this process see no wider set, and selects our back end for it.
    ///
    /// It must come before they look at the CPU. `also_detect` makes any further library look.
    pub fn confine_process(self, also_detect: impl FnOnce()) -> Result<Backend, String> {
        let hidden = match self {
            Self::Avx2 => Features { ebx: AVX512_EBX, ecx: AVX512_ECX },
            Self::Avx512vl => Features { ebx: IFMA_EBX, ecx: AVX512_ECX },
            Self::Avx512 => Features { ebx: 0, ecx: 0 },
        };
        cpuid::hiding(hidden, || {
            // graviola, rustfft and tfhe-ntt ask the standard library, and ml-kem asks `keccak`.
            // The ML-KEM code of AWS-LC and libcrux has no AVX-512 to choose.
            black_box((Self::visible(), keccak::Keccak::new(), backend::available().count()));
            also_detect();
        });
        if Self::visible() != Some(self) {
            return Err(format!("this CPU cannot be timed as {}", self.name()));
        }
        let fastest = backend::available().last().expect("the portable back end runs everywhere");
        backend::select(fastest).expect("it is available");
        Ok(fastest)
    }
}
