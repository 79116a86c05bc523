//! A second set of registers, on which the real CPU runs one instruction at a time.
//!
//! A trap after each instruction costs ten microseconds or more in a virtual machine. So this runs a
//! copy of the instruction instead, between two switches of all the registers.

use std::arch::naked_asm;
use std::mem::offset_of;
use std::sync::LazyLock;

/// `xsave`'s components for x87, SSE, AVX and AVX-512.
const COMPONENTS: u32 = 0xe7;

#[repr(C, align(64))]
pub struct Cpu {
    extended: [u64; 512],
    /// In the order of their numbers: rax, rcx, rdx, rbx, rsp, rbp, rsi, rdi, r8 and so on.
    pub general: [u64; 16],
    pub flags: u64,
    copy: u64,
    own_stack: u64,
}

pub const RSP: usize = 4;
pub const RDI: usize = 7;

/// A static, since the switch has no register to spare for its address.
static mut CPU: Cpu = Cpu::RESET;

impl Cpu {
    const RESET: Self = {
        let mut extended = [0; 512];
        // MXCSR, with every exception masked.
        extended[3] = 0x1f80;
        Self { extended, general: [0; 16], flags: 0, copy: 0, own_stack: 0 }
    };

    /// The one set of registers, cleared.
    ///
    /// # Safety
    /// No earlier pointer to it may still be in use.
    pub unsafe fn reset() -> *mut Self {
        let cpu = &raw mut CPU;
        // SAFETY: the caller's promise.
        unsafe { cpu.write(Self::RESET) };
        cpu
    }

    pub fn mask(&self, number: usize) -> u64 {
        const MASKS: u32 = 5;
        const COMPONENTS_IN_USE: usize = 64;
        static OFFSET: LazyLock<usize> =
            LazyLock::new(|| std::arch::x86_64::__cpuid_count(0xd, MASKS).ebx as usize);
        let in_use = self.extended[COMPONENTS_IN_USE] >> MASKS & 1 == 1;
        if in_use { self.extended[*OFFSET / 8 + number] } else { 0 }
    }
}

/// Runs the code at `copy` on the second registers.
///
/// # Safety
/// That code must be sound to run on them, and must end by jumping to [`leave`].
#[unsafe(naked)]
pub unsafe extern "C" fn execute(copy: u64) {
    naked_asm!(
        ".irp r, rbx, rbp, r12, r13, r14, r15", "push \\r", ".endr",
        "mov [rip + {cpu} + {own_stack}], rsp",
        "mov [rip + {cpu} + {copy}], rdi",
        "mov eax, {components}", "xor edx, edx", "xrstor64 [rip + {cpu}]",
        "push qword ptr [rip + {cpu} + {flags}]", "popfq",
        "lea rsp, [rip + {cpu} + {general}]",
        "pop rax", "pop rcx", "pop rdx", "pop rbx", "pop rbp",
        ".irp r, rbp, rsi, rdi, r8, r9, r10, r11, r12, r13, r14, r15", "pop \\r", ".endr",
        "mov rsp, [rip + {cpu} + {general} + 8 * {rsp}]",
        "jmp [rip + {cpu} + {copy}]",
        cpu = sym CPU,
        components = const COMPONENTS,
        general = const offset_of!(Cpu, general),
        flags = const offset_of!(Cpu, flags),
        copy = const offset_of!(Cpu, copy),
        own_stack = const offset_of!(Cpu, own_stack),
        rsp = const RSP,
    )
}

/// Saves the second registers, and returns from [`execute`].
///
/// # Safety
/// Only the code that `execute` runs may jump here.
#[unsafe(naked)]
pub unsafe extern "C" fn leave() {
    naked_asm!(
        "mov [rip + {cpu} + {general} + 8 * {rsp}], rsp",
        "lea rsp, [rip + {cpu} + {general} + 8 * 16]",
        ".irp r, r15, r14, r13, r12, r11, r10, r9, r8, rdi, rsi, rbp", "push \\r", ".endr",
        "lea rsp, [rsp - 8]", "push rbx", "push rdx", "push rcx", "push rax",
        "mov rsp, [rip + {cpu} + {own_stack}]",
        "pushfq", "pop qword ptr [rip + {cpu} + {flags}]", "cld",
        "mov eax, {components}", "xor edx, edx", "xsave64 [rip + {cpu}]", "vzeroupper",
        ".irp r, r15, r14, r13, r12, rbp, rbx", "pop \\r", ".endr",
        "ret",
        cpu = sym CPU,
        components = const COMPONENTS,
        general = const offset_of!(Cpu, general),
        flags = const offset_of!(Cpu, flags),
        own_stack = const offset_of!(Cpu, own_stack),
        rsp = const RSP,
    )
}
