//! What an instruction set supplies to the Keccak permutation.

use super::Cpu;
use core::arch::asm;

/// Operations on one 64-bit word of each of several states.
pub(in crate::backend) trait Words: Cpu {
    type Word: Copy;
    /// That word in memory.
    type Stored: Copy;

    /// Whether there are registers for all 25 words.
    const HOLDS_STATE: bool;

    fn load_word(self, from: &Self::Stored) -> Self::Word;
    fn store_word(self, to: &mut Self::Stored, a: Self::Word);
    fn splat_word(self, value: u64) -> Self::Word;

    fn xor2(self, a: Self::Word, b: Self::Word) -> Self::Word;
    #[inline(always)]
    fn xor3(self, a: Self::Word, b: Self::Word, c: Self::Word) -> Self::Word {
        self.xor2(self.xor2(a, b), c)
    }
    /// a ⊕ (¬b ∧ c).
    fn chi(self, a: Self::Word, b: Self::Word, c: Self::Word) -> Self::Word;
    /// To the left, by 0 to 63 bits.
    fn rotate(self, a: Self::Word, bits: u32) -> Self::Word;

    /// Runs no instruction. It makes the compiler finish its work on `memory` before it begins any
    /// more, where mixing the two would run out of registers.
    #[inline(always)]
    fn settle<T>(self, memory: &mut T) {
        // SAFETY: it runs no instruction.
        unsafe { asm!("/* {} */", in(reg) memory, options(nostack, preserves_flags)) }
    }

    /// The same `state`, addressed from its middle, so that more offsets fit in a byte.
    #[inline(always)]
    fn by_its_middle(self, state: &mut [Self::Stored; 25]) -> &mut [Self::Stored; 25] {
        // SAFETY: the middle lies inside the state, and the assembly hands it back as it is.
        unsafe {
            let mut middle = state.as_mut_ptr().add(12);
            asm!("/* {} */", inout(reg) middle, options(nostack, preserves_flags));
            &mut *middle.sub(12).cast()
        }
    }
}
