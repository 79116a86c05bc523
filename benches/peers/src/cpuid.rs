//! Hides CPU features from this process.
//!
//! Libraries ask `cpuid` once and keep the answer. So their first calls run one instruction at a
//! time, under the trap flag, and a signal handler answers in the CPU's place. Unlike Linux's
//! `cpuid` faulting, that works on every x86-64 CPU.

use libc::{REG_RAX, REG_RBX, REG_RCX, REG_RDX, REG_RIP, c_int, c_void, siginfo_t, ucontext_t};
use std::arch::asm;
use std::arch::x86_64::__cpuid_count;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

const CPUID_OPCODE: [u8; 2] = [0x0f, 0xa2];
const TRAP_FLAG: i32 = 1 << 8;
/// The leaf and subleaf that list AVX-512.
const EXTENDED_FEATURES: (u32, u32) = (7, 0);

/// Bits of that leaf.
#[derive(Clone, Copy)]
pub struct Features {
    pub ebx: u32,
    pub ecx: u32,
}

static HIDDEN_EBX: AtomicU32 = AtomicU32::new(0);
static HIDDEN_ECX: AtomicU32 = AtomicU32::new(0);

extern "C" fn answer_cpuid(_: c_int, _: *mut siginfo_t, context: *mut c_void) {
    // SAFETY: the kernel passes the interrupted context to a handler with SA_SIGINFO.
    let registers = unsafe { &mut (*context.cast::<ucontext_t>()).uc_mcontext.gregs };
    let next = registers[REG_RIP as usize] as *const u8;
    // SAFETY: `next` is about to run, and an instruction that starts with 0x0f has a second byte.
    if unsafe { *next != CPUID_OPCODE[0] || *next.add(1) != CPUID_OPCODE[1] } {
        return;
    }
    let question = (registers[REG_RAX as usize] as u32, registers[REG_RCX as usize] as u32);
    let mut answer = __cpuid_count(question.0, question.1);
    if question == EXTENDED_FEATURES {
        answer.ebx &= !HIDDEN_EBX.load(SeqCst);
        answer.ecx &= !HIDDEN_ECX.load(SeqCst);
    }
    for (register, value) in
        [(REG_RAX, answer.eax), (REG_RBX, answer.ebx), (REG_RCX, answer.ecx), (REG_RDX, answer.edx)]
    {
        registers[register as usize] = value.into();
    }
    registers[REG_RIP as usize] += CPUID_OPCODE.len() as i64;
}

/// Runs `detect` on a CPU that seems to lack `hidden`. Each instruction takes microseconds.
pub fn hiding(hidden: Features, detect: impl FnOnce()) {
    HIDDEN_EBX.store(hidden.ebx, SeqCst);
    HIDDEN_ECX.store(hidden.ecx, SeqCst);
    // SAFETY: zeroes are a valid `sigaction`, and the handler touches only atomics and its context.
    let status = unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = answer_cpuid as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO;
        libc::sigaction(libc::SIGTRAP, &action, std::ptr::null_mut())
    };
    assert_eq!(status, 0, "SIGTRAP takes a handler");
    // SAFETY: it changes only the trap flag, whose signal is handled.
    unsafe { asm!("pushfq", "or qword ptr [rsp], {}", "popfq", const TRAP_FLAG) };
    detect();
    // SAFETY: it changes only the trap flag.
    unsafe { asm!("pushfq", "and qword ptr [rsp], {}", "popfq", const !TRAP_FLAG) };
}
