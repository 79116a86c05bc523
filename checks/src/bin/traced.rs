//! Runs the operations on one secret, for an emulator that logs every branch taken.
//!
//! It reads a byte, and then the secret. The byte is 0 for every layer, 1 for the routines that make
//! masks, and 2 or 3 for a planted leak. On
//! bare-metal targets it makes Linux's system calls itself, so that `qemu-user` can run it.
#![cfg_attr(target_os = "none", no_std, no_main)]

use mlkem_core::backend;
use mlkem_core_checks::{FIXED_PUBLIC, Secret, planted};

const REQUEST: usize = 1 + size_of::<Secret>();

fn run([subject, secret @ ..]: [u8; REQUEST]) {
    let wanted: &[&str] = match subject {
        0 => &[
            "field",
            "ring",
            "selection",
            "module",
            "encoding",
            "noise",
            "custom set, parts",
            "ML-KEM-768",
        ],
        1 => &["field", "selection", "masks"],
        2 => return planted::BRANCH.1(&secret),
        _ => return planted::SHORT_COMPARISON.1(&secret),
    };
    for choice in backend::available() {
        backend::select(choice).expect("it is available");
        for name in wanted {
            FIXED_PUBLIC.iter().find(|(known, _)| known == name).expect("a listed name").1(&secret);
        }
    }
}

#[cfg(not(target_os = "none"))]
fn main() {
    let mut request = [0; REQUEST];
    std::io::Read::read_exact(&mut std::io::stdin(), &mut request).expect("a whole request");
    run(request);
}

#[cfg(target_os = "none")]
mod bare {
    const READ: usize = if cfg!(target_arch = "arm") { 3 } else { 63 };
    const EXIT: usize = if cfg!(target_arch = "arm") { 1 } else { 93 };

    /// # Safety
    /// The arguments must be right for the call.
    unsafe fn system_call(number: usize, [a, b, c]: [usize; 3]) {
        // SAFETY: the caller's promise. Thumb reserves r7, so it is saved by hand.
        unsafe {
            #[cfg(target_arch = "arm")]
            core::arch::asm!("push {{r7}}", "mov r7, r3", "svc 0", "pop {{r7}}", inout("r0") a => _, in("r1") b, in("r2") c, in("r3") number);
            #[cfg(target_arch = "riscv32")]
            core::arch::asm!("ecall", inout("a0") a => _, in("a1") b, in("a2") c, in("a7") number);
        }
    }

    fn exit(code: usize) -> ! {
        loop {
            // SAFETY: it takes no pointer.
            unsafe { system_call(EXIT, [code, 0, 0]) };
        }
    }

    #[unsafe(no_mangle)]
    extern "C" fn _start() -> ! {
        let mut request = [0u8; super::REQUEST];
        // SAFETY: it writes at most the bytes of the array.
        unsafe { system_call(READ, [0, request.as_mut_ptr() as usize, request.len()]) };
        super::run(request);
        exit(0)
    }

    #[panic_handler]
    fn panic(_: &core::panic::PanicInfo) -> ! {
        exit(101)
    }
}
