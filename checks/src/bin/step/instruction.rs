//! An instruction, decoded once: what it shows to an attacker, and how to run it.

use crate::cpu::{self, Cpu, RSP};
use iced_x86::{ConditionCode, Decoder, DecoderOptions, FlowControl, Instruction};
use iced_x86::{InstructionInfoFactory, Mnemonic, OpKind, Register, UsedMemory};
use mlkem_core_checks::heap;

/// A sum of general registers, each with a factor.
struct Sum {
    terms: Vec<(usize, u64)>,
    constant: u64,
}

impl Sum {
    fn of_register(register: Register) -> Self {
        Self { terms: vec![(register.full_register().number(), 1)], constant: 0 }
    }

    /// Without the base of a segment, which is the same for every secret.
    fn of_address(access: &UsedMemory) -> Self {
        let parts = [(access.base(), 1), (access.index(), access.scale().into())];
        let terms = parts.into_iter().filter(|(register, _)| *register != Register::None);
        let terms = terms.map(|(register, scale)| {
            assert!(register.is_gpr(), "a gather or scatter, whose addresses this cannot see");
            (register.full_register().number(), scale)
        });
        Self { terms: terms.collect(), constant: access.displacement() }
    }

    fn value(&self, cpu: &Cpu) -> u64 {
        let products =
            self.terms.iter().map(|&(number, scale)| cpu.general[number].wrapping_mul(scale));
        products.fold(self.constant, u64::wrapping_add)
    }
}

enum Target {
    Fixed(u64),
    Register(Sum),
    Memory(Sum),
}

enum Action {
    /// Run the copy at this address.
    Run(u64),
    Jump(Target),
    /// Jump if the condition with this number holds.
    Branch(u8, u64),
    Call(Target),
    Return,
}

pub struct Prepared {
    next: u64,
    action: Action,
    /// Its addresses, the operands of a division, and the count of a repeated instruction.
    shown: Vec<Sum>,
    /// The mask register on its memory access.
    mask: Option<usize>,
    /// The operand of a division, if it is in memory, and its size.
    divisor: Option<(Sum, usize)>,
}

pub fn decode(address: u64) -> (Instruction, Decoder<'static>) {
    // SAFETY: the address is in this process's code, which has more after it.
    let bytes = unsafe { std::slice::from_raw_parts(address as *const u8, 15) };
    let mut decoder = Decoder::with_ip(64, bytes, address, DecoderOptions::NONE);
    let instruction = decoder.decode();
    assert!(!instruction.is_invalid(), "cannot decode the instruction at {address:#x}");
    (instruction, decoder)
}

impl Prepared {
    pub fn new(address: u64, copies: &mut Copies) -> Self {
        let (instruction, decoder) = decode(address);
        let mut factory = InstructionInfoFactory::new();
        let info = factory.info(&instruction);
        let operand = || Sum::of_address(&info.used_memory()[0]);
        let target = || match instruction.op0_kind() {
            OpKind::Register => Target::Register(Sum::of_register(instruction.op0_register())),
            OpKind::Memory => Target::Memory(operand()),
            _ => Target::Fixed(instruction.near_branch_target()),
        };
        let action = match instruction.flow_control() {
            FlowControl::Next => Action::Run(copies.add(&instruction, &decoder)),
            FlowControl::UnconditionalBranch | FlowControl::IndirectBranch => {
                Action::Jump(target())
            }
            FlowControl::ConditionalBranch if instruction.is_jcc_short_or_near() => {
                let number = instruction.condition_code() as u8 - ConditionCode::o as u8;
                Action::Branch(number, instruction.near_branch_target())
            }
            _ if instruction.mnemonic() == Mnemonic::Call => Action::Call(target()),
            FlowControl::Return if instruction.op_count() == 0 => Action::Return,
            _ => panic!("cannot step {:?} at {address:#x}", instruction.mnemonic()),
        };

        let mut shown: Vec<Sum> = info.used_memory().iter().map(Sum::of_address).collect();
        let has_mask = !shown.is_empty() && instruction.op_mask() != Register::None;
        let divides = matches!(instruction.mnemonic(), Mnemonic::Div | Mnemonic::Idiv);
        let divisor =
            (divides && !shown.is_empty()).then(|| (operand(), instruction.memory_size().size()));
        if divides {
            let registers = info.used_registers().iter().map(|used| used.register());
            shown.extend(registers.filter(|register| register.is_gpr()).map(Sum::of_register));
        }
        if instruction.is_string_instruction() {
            shown.push(Sum::of_register(Register::RCX));
        }
        let mask = has_mask.then(|| instruction.op_mask().number());
        Self { next: instruction.next_ip(), action, shown, mask, divisor }
    }

    /// A digest of what it is about to show. One changed value always changes it.
    pub fn shows(&self, cpu: &Cpu) -> u64 {
        let divisor = self.divisor.iter().map(|(address, size)| {
            let mut bytes = [0; 8];
            // SAFETY: the instruction is about to read the same bytes.
            unsafe { (address.value(cpu) as *const u8).copy_to(bytes.as_mut_ptr(), *size) };
            u64::from_le_bytes(bytes)
        });
        let values = self.shown.iter().map(|sum| sum.value(cpu));
        let values = values.chain(self.mask.map(|number| cpu.mask(number))).chain(divisor);
        values.fold(0, |digest, value| {
            (digest ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
        })
    }

    /// Runs it, and returns the address of the next instruction.
    ///
    /// # Safety
    /// `cpu` must be [`Cpu::reset`]'s, in the state in which a sound program reaches this instruction.
    pub unsafe fn run(&self, cpu: *mut Cpu) -> u64 {
        // SAFETY: the caller's promise. Each access is one that the instruction itself would make.
        unsafe {
            let resolve = |target: &Target| match target {
                Target::Fixed(address) => *address,
                Target::Register(register) => register.value(&*cpu),
                Target::Memory(address) => (address.value(&*cpu) as *const u64).read_unaligned(),
            };
            match &self.action {
                Action::Run(copy) => heap::in_arena(|| cpu::execute(*copy)),
                Action::Jump(target) => return resolve(target),
                Action::Branch(condition, target) if holds(*condition, (*cpu).flags) => {
                    return *target;
                }
                Action::Branch(..) => {}
                Action::Call(target) => {
                    let target = resolve(target);
                    (*cpu).general[RSP] -= 8;
                    ((*cpu).general[RSP] as *mut u64).write(self.next);
                    return target;
                }
                Action::Return => {
                    (*cpu).general[RSP] += 8;
                    return ((*cpu).general[RSP] as *const u64).sub(1).read();
                }
            }
        }
        self.next
    }
}

/// Conditions come in pairs, of which the second is the negation of the first.
fn holds(condition: u8, flags: u64) -> bool {
    let [carry, parity, zero, sign, overflow] = [0, 2, 6, 7, 11].map(|bit| flags >> bit & 1 == 1);
    let less = sign != overflow;
    let firsts = [overflow, carry, zero, carry | zero, sign, parity, less, less | zero];
    firsts[usize::from(condition >> 1)] != (condition & 1 == 1)
}

/// Executable memory for the copies: the next free address near each stretch of code.
#[derive(Default)]
pub struct Copies(Vec<std::ops::Range<u64>>);

impl Copies {
    const SLOT: u64 = 32;
    const AREA: u64 = 64 << 20;

    /// A copy must be near enough to reach what the original reaches relative to `rip`.
    fn slot_near(&mut self, address: u64) -> u64 {
        let is_near = |free: &std::ops::Range<u64>| {
            !free.is_empty() && free.start.abs_diff(address) < 1 << 30
        };
        if !self.0.iter().any(is_near) {
            let hint = (address - (1 << 29)) & !0xfff;
            let access = libc::PROT_READ | libc::PROT_WRITE | libc::PROT_EXEC;
            let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
            // SAFETY: without `MAP_FIXED`, this replaces no other mapping.
            let area =
                unsafe { libc::mmap(hint as *mut _, Self::AREA as usize, access, kind, -1, 0) };
            assert!(area != libc::MAP_FAILED, "cannot map executable memory");
            self.0.push(area as u64..area as u64 + Self::AREA);
        }
        let free = self.0.iter_mut().find(|free| is_near(free)).expect("memory near the code");
        free.start += Self::SLOT;
        free.start - Self::SLOT
    }

    /// Copies the instruction, with a jump to [`cpu::leave`] after it.
    fn add(&mut self, instruction: &Instruction, decoder: &Decoder) -> u64 {
        const JUMP_TO_NEXT_WORD: [u8; 6] = [0xff, 0x25, 0, 0, 0, 0];
        let slot = self.slot_near(instruction.ip());
        // SAFETY: these are the bytes that were just decoded.
        let mut code =
            unsafe { std::slice::from_raw_parts(instruction.ip() as *const u8, instruction.len()) }
                .to_vec();
        if instruction.is_ip_rel_memory_operand() {
            let distance =
                instruction.ip_rel_memory_address().wrapping_sub(slot + code.len() as u64);
            let distance = i32::try_from(distance as i64).expect("the copy is near the original");
            let at = decoder.get_constant_offsets(instruction).displacement_offset();
            code[at..at + 4].copy_from_slice(&distance.to_le_bytes());
        }
        code.extend(JUMP_TO_NEXT_WORD);
        code.extend((cpu::leave as *const () as u64).to_le_bytes());
        // SAFETY: the slot is fresh, and an instruction has at most 15 bytes, so these fit.
        unsafe { code.as_ptr().copy_to(slot as *mut u8, code.len()) };
        slot
    }
}
