//! What a checker needs of the system, where there may be no standard library.
//!
//! It makes Linux's system calls itself. `qemu-user` answers them for the bare-metal targets, and
//! `scripts/bare.mjs` for WebAssembly.

use core::alloc::{GlobalAlloc, Layout};
use core::fmt;

/// Linux's numbers for `write`, `close` and `exit`.
const CALLS: [usize; 3] = if cfg!(target_arch = "arm") {
    [4, 6, 1]
} else if cfg!(target_arch = "x86_64") {
    [1, 3, 60]
} else {
    [64, 57, 93]
};

#[cfg(target_arch = "wasm32")]
#[link(wasm_import_module = "host")]
unsafe extern "C" {
    fn answer(number: usize, a: usize, b: usize, c: usize);
}

/// # Safety
/// The arguments must be right for the call.
unsafe fn system_call(number: usize, [a, b, c]: [usize; 3]) {
    // SAFETY: the caller's promise. Thumb reserves r7, so it is saved by hand.
    unsafe {
        #[cfg(target_arch = "arm")]
        core::arch::asm!("push {{r7}}", "mov r7, r3", "svc 0", "pop {{r7}}", inout("r0") a => _, in("r1") b, in("r2") c, in("r3") number);
        #[cfg(target_arch = "riscv32")]
        core::arch::asm!("ecall", inout("a0") a => _, in("a1") b, in("a2") c, in("a7") number);
        #[cfg(target_arch = "aarch64")]
        core::arch::asm!("svc 0", inout("x0") a => _, in("x1") b, in("x2") c, in("x8") number);
        #[cfg(target_arch = "x86_64")]
        core::arch::asm!("syscall", inout("rax") number => _, in("rdi") a, in("rsi") b, in("rdx") c, out("rcx") _, out("r11") _);
        #[cfg(target_arch = "wasm32")]
        answer(number, a, b, c);
    }
}

/// Shows the tracer one of the [`marks`](crate::marks).
pub fn mark(place: usize) {
    // SAFETY: there is no such file descriptor to close.
    unsafe { system_call(CALLS[1], [place, 0, 0]) };
}

pub fn exit(status: usize) -> ! {
    loop {
        // SAFETY: it takes no pointer.
        unsafe { system_call(CALLS[2], [status, 0, 0]) };
    }
}

/// Standard output, without a buffer, since the tracer writes there too.
pub struct Output;

impl fmt::Write for Output {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        // SAFETY: it reads the bytes of the string.
        unsafe { system_call(CALLS[0], [1, text.as_ptr() as usize, text.len()]) };
        Ok(())
    }
}

/// An allocator that never frees. Only the pages that it hands out cost anything.
pub struct Endless;

// SAFETY: the region's blocks are aligned and do not overlap.
unsafe impl GlobalAlloc for Endless {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        static MEMORY: crate::heap::Region<{ 512 << 20 }> = crate::heap::Region::new();
        MEMORY.take(layout)
    }

    unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
}

/// Makes a program, with a [`Heap`](crate::heap::Heap), of a function that returns whether it passed.
#[macro_export]
macro_rules! program {
    ($run:ident) => {
        #[cfg(target_os = "linux")]
        #[global_allocator]
        static HEAP: $crate::heap::Heap<std::alloc::System> =
            $crate::heap::Heap(std::alloc::System);

        #[cfg(target_os = "linux")]
        fn main() -> std::process::ExitCode {
            u8::from(!$run()).into()
        }

        #[cfg(not(target_os = "linux"))]
        mod bare {
            use core::fmt::Write;
            use $crate::heap::Heap;
            use $crate::system::{Endless, Output, exit};

            #[global_allocator]
            static HEAP: Heap<Endless> = Heap(Endless);

            #[unsafe(no_mangle)]
            extern "C" fn _start() -> ! {
                exit(usize::from(!super::$run()))
            }

            #[panic_handler]
            fn panic(info: &core::panic::PanicInfo) -> ! {
                _ = writeln!(Output, "{info}");
                exit(101)
            }
        }
    };
}
