//! Runs the list on several secrets, for the emulator's plugin to digest each call.
//!
//! It prints the start of a line for each call, and the plugin ends it. On bare-metal targets it
//! makes Linux's system calls itself, so that `qemu-user` can run it.
#![cfg_attr(target_os = "none", no_std, no_main)]

use core::fmt::{self, Write};
use core::ops::Range;
use mlkem_core::backend;
use mlkem_core_checks::{Checker, Checkers, Entry, heap, marks, run_list};

const SECRETS: u8 = 4;

/// Linux's numbers for `write`, `close` and `exit`.
const CALLS: [usize; 3] = if cfg!(target_arch = "arm") {
    [4, 6, 1]
} else if cfg!(target_arch = "x86_64") {
    [1, 3, 60]
} else {
    [64, 57, 93]
};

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
    }
}

fn mark(place: usize) {
    // SAFETY: there is no such file descriptor to close.
    unsafe { system_call(CALLS[1], [place, 0, 0]) };
}

/// Standard output, without a buffer, since the plugin writes there too.
struct Output;

impl Write for Output {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        // SAFETY: it reads the bytes of the string.
        unsafe { system_call(CALLS[0], [1, text.as_ptr() as usize, text.len()]) };
        Ok(())
    }
}

struct Marker {
    /// Without marks, a run only gets CPU detection out of the way.
    marking: bool,
}

impl Checker for Marker {
    fn kind(&self) -> Checkers {
        Checkers::EMULATED
    }

    fn watch(&mut self, entry: &Entry, call: &mut dyn FnMut() -> Range<usize>) {
        if self.marking {
            _ = write!(Output, "{}\t{entry}", backend::active());
            mark(marks::BEGIN);
            heap::in_arena(call);
            mark(marks::END);
        }
    }
}

fn run() {
    for choice in backend::available() {
        backend::select(choice).expect("it is available");
        if cfg!(not(target_os = "none")) {
            run_list(&mut Marker { marking: false }, 0);
        }
        let mut marker = Marker { marking: true };
        // Hidden from the compiler, which would unroll the loop and give each turn its own frame.
        for n in 0..core::hint::black_box(SECRETS) {
            run_list(&mut marker, n);
        }
    }
}

#[cfg(not(target_os = "none"))]
#[global_allocator]
static HEAP: heap::Heap<std::alloc::System> = heap::Heap(std::alloc::System);

#[cfg(not(target_os = "none"))]
fn main() {
    run();
}

#[cfg(target_os = "none")]
mod bare {
    use super::{CALLS, Output, Write, heap, system_call};
    use core::alloc::{GlobalAlloc, Layout};

    #[global_allocator]
    static HEAP: heap::Heap<NoMemory> = heap::Heap(NoMemory);

    struct NoMemory;

    // SAFETY: it refuses every request.
    unsafe impl GlobalAlloc for NoMemory {
        unsafe fn alloc(&self, _: Layout) -> *mut u8 {
            core::ptr::null_mut()
        }

        unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
    }

    fn exit(code: usize) -> ! {
        loop {
            // SAFETY: it takes no pointer.
            unsafe { system_call(CALLS[2], [code, 0, 0]) };
        }
    }

    #[unsafe(no_mangle)]
    extern "C" fn _start() -> ! {
        super::run();
        exit(0)
    }

    #[panic_handler]
    fn panic(info: &core::panic::PanicInfo) -> ! {
        _ = writeln!(Output, "{info}");
        exit(101)
    }
}
