//! What the rest of the crate calls: each kernel, on the active back end.

mod arithmetic;
pub(super) mod choice;
#[cfg(any(feature = "rings", feature = "transform"))]
pub(crate) mod general;
#[cfg(all(test, unix))]
#[allow(unsafe_code)]
mod guard_page_tests;
mod keccak;

pub(crate) use arithmetic::*;
pub(crate) use keccak::{permute, sponge_count};

/// Runs `test` on each back end that the CPU has. The choice is process-wide, so tests take turns.
#[cfg(test)]
pub(super) fn on_each_backend(mut test: impl FnMut(choice::Backend)) {
    static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    for backend in choice::available() {
        choice::select(backend).unwrap();
        test(backend);
    }
}
