//! The one way in which a value computed from secrets becomes public.
//!
//! A normal build compiles these to nothing. With `--cfg mlkem_core_taint`, they tell the taint
//! checker that the bytes are public from here on. `SECURITY.md` lists every caller.

#[cfg(mlkem_core_taint)]
unsafe extern "Rust" {
    /// Defined by the checker. `&mut` makes the compiler read the bytes again afterwards.
    safe fn mlkem_core_declassify(bytes: &mut [u8]);
}

#[inline(always)]
pub(crate) fn declassify(_bytes: &mut [u8]) {
    #[cfg(mlkem_core_taint)]
    mlkem_core_declassify(_bytes);
}

/// For a check whose outcome the caller learns anyway, through an error.
#[inline(always)]
pub(crate) fn declassify_verdict(verdict: subtle::Choice) -> bool {
    let mut byte = [verdict.unwrap_u8()];
    declassify(&mut byte);
    byte[0] != 0
}
