//! The handshake as a program for a Cortex-M or for WebAssembly. On other targets it does nothing.
#![cfg_attr(any(target_os = "none", target_os = "unknown"), no_std, no_main)]

#[cfg(not(any(target_os = "none", target_os = "unknown")))]
fn main() {}

/// Writes the transcript, then the depth of the stack in four bytes. It makes Linux's system calls,
/// so that `qemu-arm` can run it. All of that is inside `_start`, whose instructions are not counted.
/// It exits with 1 if the stack went past the paint.
#[cfg(target_os = "none")]
mod cortex_m {
    use core::arch::asm;
    use mlkem_core_small::Transcript;

    const PAINT: u32 = 0xa5a5_a5a5;
    const PAINTED_WORDS: usize = 16 << 10;
    const EXIT: usize = 1;
    const WRITE: usize = 4;

    /// # Safety
    /// The arguments must be right for the call.
    #[inline(always)]
    unsafe fn system_call(number: usize, [a, b, c]: [usize; 3]) {
        // SAFETY: the caller's promise. Thumb reserves r7, so it is saved by hand.
        unsafe {
            asm!("push {{r7}}", "mov r7, r3", "svc 0", "pop {{r7}}", inout("r0") a => _, in("r1") b, in("r2") c, in("r3") number);
        }
    }

    #[inline(always)]
    fn write<T>(value: &T) {
        // SAFETY: it reads the value's bytes.
        unsafe { system_call(WRITE, [1, core::ptr::from_ref(value) as usize, size_of::<T>()]) };
    }

    #[inline(always)]
    fn exit(code: usize) -> ! {
        loop {
            // SAFETY: it takes no pointer.
            unsafe { system_call(EXIT, [code, 0, 0]) };
        }
    }

    #[unsafe(no_mangle)]
    extern "C" fn _start() -> ! {
        let mut transcript = Transcript::BLANK;
        let top: *mut u32;
        // SAFETY: the words below the stack pointer are mapped, and unused but during the handshake.
        let depth = unsafe {
            asm!("mov {}, sp", out(reg) top);
            for n in 1..=PAINTED_WORDS {
                top.sub(n).write_volatile(PAINT);
            }
            transcript.handshake(1);
            let mut words = PAINTED_WORDS;
            while top.sub(words).read_volatile() == PAINT {
                words -= 1;
            }
            4 * words
        };
        if depth == 4 * PAINTED_WORDS {
            exit(1);
        }
        write(&transcript);
        write(&depth);
        exit(0)
    }

    #[panic_handler]
    fn panic(_: &core::panic::PanicInfo) -> ! {
        exit(101)
    }
}

#[cfg(target_os = "unknown")]
mod wasm {
    use mlkem_core_small::Transcript;

    static mut TRANSCRIPT: Transcript = Transcript::BLANK;

    /// Runs the handshake of that number, and returns the address of its transcript.
    #[unsafe(no_mangle)]
    extern "C" fn handshake(number: u8) -> *const Transcript {
        #[cfg(feature = "peer")]
        heap::empty();
        let transcript = &raw mut TRANSCRIPT;
        // SAFETY: there is one thread, and this is the only reference.
        unsafe { (*transcript).handshake(number) };
        transcript
    }

    #[panic_handler]
    fn panic(_: &core::panic::PanicInfo) -> ! {
        core::arch::wasm32::unreachable()
    }

    /// The cheapest heap that there is, for the peer: it frees nothing during a handshake.
    #[cfg(feature = "peer")]
    mod heap {
        use core::alloc::{GlobalAlloc, Layout};
        use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

        const BYTES: usize = 64 << 10;
        static mut MEMORY: [u8; BYTES] = [0; BYTES];

        struct Heap(AtomicUsize);

        #[global_allocator]
        static USED: Heap = Heap(AtomicUsize::new(0));

        /// Nothing that was allocated may be alive.
        pub fn empty() {
            USED.0.store(0, Relaxed);
        }

        // SAFETY: there is one thread, and each block is aligned, inside `MEMORY`, and after the last.
        unsafe impl GlobalAlloc for Heap {
            unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
                let (memory, used) = ((&raw mut MEMORY).cast::<u8>(), self.0.load(Relaxed));
                let start = (memory.addr() + used).next_multiple_of(layout.align()) - memory.addr();
                assert!(start + layout.size() <= BYTES);
                self.0.store(start + layout.size(), Relaxed);
                memory.wrapping_add(start)
            }

            unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
        }
    }
}
