//! Single-steps each operation on the fastest back end, which valgrind may be unable to run.
//!
//! Across secrets, every instruction, every memory address, every mask on a memory access and every
//! operand of a division must be the same. Linux on x86-64 only.

use iced_x86::{Decoder, DecoderOptions, Instruction, InstructionInfoFactory, Mnemonic, Register};
use mlkem_core::backend::{self, Backend};
use mlkem_core_checks::{FIXED_PUBLIC, Operation, Secret, planted, secret};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::hint::black_box;
use std::process::ExitCode;
use std::ptr::null_mut;

const SECRETS: u8 = 16;

/// An instruction's address, and a hash of what else it shows.
type Step = (u64, u64);

/// A child process that stops before the operation and again after it.
struct Child(libc::pid_t);

impl Child {
    /// Forks from one place, so that all children have the same addresses.
    #[inline(never)]
    fn start(run: fn(&Secret), secret: &Secret) -> Self {
        // SAFETY: this process has one thread, and the child never returns from here.
        let child = unsafe {
            let pid = libc::fork();
            if pid == 0 {
                libc::ptrace(libc::PTRACE_TRACEME, 0, null_mut::<u8>(), null_mut::<u8>());
                libc::kill(libc::getpid(), libc::SIGSTOP);
                black_box(run)(black_box(secret));
                libc::kill(libc::getpid(), libc::SIGSTOP);
                libc::_exit(0);
            }
            assert!(pid > 0, "cannot fork");
            Self(pid)
        };
        assert_eq!(child.wait(), libc::SIGSTOP);
        child
    }

    /// The signal that stopped it.
    fn wait(&self) -> i32 {
        let mut status: i32 = 0;
        // SAFETY: `status` is a valid place to write to.
        unsafe { libc::waitpid(self.0, &mut status, libc::WUNTRACED) };
        assert!(libc::WIFSTOPPED(status), "the operation crashed");
        libc::WSTOPSIG(status)
    }

    /// # Safety
    /// `data` must be what `request` expects.
    unsafe fn request<T>(&self, request: libc::c_uint, address: usize, data: *mut T) {
        // SAFETY: the caller's promise.
        let result = unsafe { libc::ptrace(request, self.0, address, data) };
        assert_eq!(result, 0, "ptrace failed: {}", std::io::Error::last_os_error());
    }

    /// Returns whether the operation goes on.
    fn step(&self) -> bool {
        // SAFETY: a null pointer stands for no signal.
        unsafe { self.request(libc::PTRACE_SINGLESTEP, 0, null_mut::<u8>()) };
        let signal = self.wait();
        assert!(
            signal == libc::SIGTRAP || signal == libc::SIGSTOP,
            "the operation got signal {signal}"
        );
        signal == libc::SIGTRAP
    }

    fn registers(&self) -> libc::user_regs_struct {
        // SAFETY: the structure is plain integers, and it is what this request fills.
        unsafe {
            let mut registers: libc::user_regs_struct = std::mem::zeroed();
            self.request(libc::PTRACE_GETREGS, 0, &mut registers);
            registers
        }
    }

    fn mask(&self, register: Register) -> u64 {
        const NT_X86_XSTATE: usize = 0x202;
        // The mask registers are component 5 of the extended state.
        static OFFSET: std::sync::LazyLock<usize> =
            std::sync::LazyLock::new(|| std::arch::x86_64::__cpuid_count(0xd, 5).ebx as usize);
        let mut state = [0u64; 512];
        let mut buffer =
            libc::iovec { iov_base: state.as_mut_ptr().cast(), iov_len: size_of_val(&state) };
        // SAFETY: the kernel writes at most `iov_len` bytes.
        unsafe { self.request(libc::PTRACE_GETREGSET, NT_X86_XSTATE, &mut buffer) };
        state[*OFFSET / 8 + register.number()]
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        // SAFETY: the process is this one's own child, and has not been reaped.
        unsafe {
            libc::kill(self.0, libc::SIGKILL);
            libc::waitpid(self.0, null_mut(), 0);
        }
    }
}

/// None for a vector register, as a gather's index is.
fn value(r: &libc::user_regs_struct, register: Register) -> Option<u64> {
    let general = [
        r.rax, r.rcx, r.rdx, r.rbx, r.rsp, r.rbp, r.rsi, r.rdi, r.r8, r.r9, r.r10, r.r11, r.r12,
        r.r13, r.r14, r.r15,
    ];
    match register {
        Register::FS => Some(r.fs_base),
        _ if register.is_segment_register() => Some(0),
        _ if register.is_gpr() => Some(general[register.full_register().number()]),
        _ => None,
    }
}

fn decode(address: u64) -> Instruction {
    // SAFETY: the child is a fork, so the code that it runs is mapped here too, with more after it.
    let bytes = unsafe { std::slice::from_raw_parts(address as *const u8, 15) };
    Decoder::with_ip(64, bytes, address, DecoderOptions::NONE).decode()
}

fn trace(run: fn(&Secret), secret: &Secret) -> Vec<Step> {
    let (child, mut factory) = (Child::start(run, secret), InstructionInfoFactory::new());
    let mut steps: Vec<Step> = Vec::new();
    while child.step() {
        let (registers, mut shown) = (child.registers(), DefaultHasher::new());
        let instruction = decode(registers.rip);
        assert!(!instruction.is_invalid(), "cannot decode the instruction at {:#x}", registers.rip);
        let info = factory.info(&instruction);
        for access in info.used_memory() {
            let address = access.virtual_address(0, |register, _, _| value(&registers, register));
            address.expect("a gather or scatter, whose addresses this cannot see").hash(&mut shown);
            (instruction.op_mask() != Register::None)
                .then(|| child.mask(instruction.op_mask()))
                .hash(&mut shown);
        }
        if matches!(instruction.mnemonic(), Mnemonic::Div | Mnemonic::Idiv) {
            info.used_registers()
                .iter()
                .for_each(|used| value(&registers, used.register()).hash(&mut shown));
        }
        steps.push((registers.rip, shown.finish()));
    }
    steps
}

/// The length of the trace, or where it first differs between secrets.
fn compare((_, run): Operation) -> Result<usize, String> {
    // Once here, so that no child has CPU detection or symbol binding still to do.
    run(&secret(2));
    let mut first: Option<Vec<Step>> = None;
    for n in 0..SECRETS {
        let steps = trace(run, &secret(n));
        let first = first.get_or_insert_with(|| steps.clone());
        if let Some(at) =
            (0..first.len().max(steps.len())).find(|&at| first.get(at) != steps.get(at))
        {
            let address = first[at.min(first.len() - 1)].0;
            return Err(format!(
                "secret {n} differs at step {at}, {:?} at {address:#x}",
                decode(address).mnemonic()
            ));
        }
    }
    Ok(first.map_or(0, |steps| steps.len()))
}

#[inline(never)]
fn masked_store(secret: &Secret) {
    let mut bytes = [0i8; 64];
    // SAFETY: this runs only beside the AVX-512 back end, and the array has all 64 bytes.
    unsafe {
        std::arch::x86_64::_mm512_mask_storeu_epi8(
            bytes.as_mut_ptr(),
            secret[0].into(),
            std::mem::zeroed(),
        )
    };
    black_box(&bytes);
}

fn main() -> ExitCode {
    // Stepping is quickest with the child on the same core.
    // SAFETY: the set is a plain bit array of the size given.
    unsafe {
        let mut cores: libc::cpu_set_t = std::mem::zeroed();
        libc::CPU_SET(libc::sched_getcpu() as usize, &mut cores);
        libc::sched_setaffinity(0, size_of_val(&cores), &cores);
    }
    let mut plants =
        vec![planted::BRANCH, planted::SHORT_COMPARISON, planted::INDEX, planted::DIVISION];
    if backend::active() == Backend::Avx512 {
        plants.push(("planted masked store", masked_store));
    } else {
        println!("skipped: this CPU lacks AVX-512, so {} is stepped instead", backend::active());
    }
    // Each argument names an operation to leave out.
    let left_out: Vec<String> = std::env::args().skip(1).collect();
    let operations =
        FIXED_PUBLIC.iter().filter(|(name, _)| !left_out.iter().any(|out| out == name));
    let mut sound = true;
    for (operation, should_leak) in plants
        .iter()
        .map(|&plant| (plant, true))
        .chain(operations.map(|&operation| (operation, false)))
    {
        let outcome = compare(operation);
        sound &= outcome.is_err() == should_leak;
        match (outcome, should_leak) {
            (Ok(steps), false) => println!(
                "{}: the same {steps} steps for {SECRETS} secrets on {}",
                operation.0,
                backend::active()
            ),
            (Err(place), true) => println!("{}: found; {place}", operation.0),
            (Ok(_), true) => println!("MISSED: {}", operation.0),
            (Err(place), false) => println!("LEAK: {}: {place}", operation.0),
        }
    }
    if sound { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
