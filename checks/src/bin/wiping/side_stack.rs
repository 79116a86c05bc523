//! Running a call on a stack of its own, on x86-64 and aarch64.

use std::arch::naked_asm;

const SIZE: usize = 256 << 10;
const PAINT: u8 = 0xa5;

#[derive(Clone, Copy)]
#[repr(align(4096))]
struct Page([u8; 4096]);

const PAINTED: Page = Page([PAINT; 4096]);

pub struct SideStack(Vec<Page>);

type Work<'a> = &'a mut dyn FnMut();

impl SideStack {
    pub fn new() -> Self {
        Self(vec![PAINTED; SIZE / size_of::<Page>()])
    }

    /// The address after its last byte.
    pub fn top(&self) -> usize {
        self.0.as_ptr_range().end.addr()
    }

    pub fn run(&mut self, mut work: Work) {
        extern "C" fn enter(work: &mut Work) {
            work();
        }
        // SAFETY: the stack is aligned and otherwise unused, and `take_used` checks that it sufficed.
        unsafe { switch(&mut work, enter, self.0.as_mut_ptr_range().end) };
    }

    /// Its bytes from the deepest one written, which it then paints again.
    pub fn take_used(&mut self) -> Vec<u8> {
        let untouched = self.0.iter().take_while(|page| page.0 == PAINTED.0).count();
        assert!(untouched > 0, "the side stack is too small");
        let mut used: Vec<u8> = Vec::new();
        for page in &mut self.0[untouched..] {
            used.extend_from_slice(&page.0);
            *page = PAINTED;
        }
        used.split_off(used.iter().take_while(|&&byte| byte == PAINT).count())
    }
}

/// Calls `enter(work)` with the stack at `top`. It first clears the registers, which the call may
/// push, so that all that it leaves is its own doing.
#[cfg(target_arch = "x86_64")]
#[unsafe(naked)]
unsafe extern "C" fn switch(work: &mut Work, enter: extern "C" fn(&mut Work), top: *mut Page) {
    naked_asm!(
        ".irp r, rbx, rbp, r12, r13, r14, r15",
        "push \\r",
        ".endr",
        "mov [rdx - 8], rsp",
        "lea rsp, [rdx - 16]",
        ".irp r, rax, rbx, rcx, rdx, rbp, r8, r9, r10, r11, r12, r13, r14, r15",
        "xor \\r, \\r",
        ".endr",
        "call rsi",
        "mov rsp, [rsp + 8]",
        ".irp r, r15, r14, r13, r12, rbp, rbx",
        "pop \\r",
        ".endr",
        "ret",
    )
}

#[cfg(target_arch = "aarch64")]
#[unsafe(naked)]
unsafe extern "C" fn switch(work: &mut Work, enter: extern "C" fn(&mut Work), top: *mut Page) {
    naked_asm!(
        ".irp n, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30",
        "str x\\n, [sp, -16]!",
        "mov x\\n, 0",
        ".endr",
        ".irp n, 8, 9, 10, 11, 12, 13, 14, 15",
        "str d\\n, [sp, -16]!",
        "movi d\\n, 0",
        ".endr",
        "mov x3, sp",
        "str x3, [x2, -16]!",
        "mov sp, x2",
        "blr x1",
        "ldr x3, [sp]",
        "mov sp, x3",
        ".irp n, 15, 14, 13, 12, 11, 10, 9, 8",
        "ldr d\\n, [sp], 16",
        ".endr",
        ".irp n, 30, 29, 28, 27, 26, 25, 24, 23, 22, 21, 20, 19",
        "ldr x\\n, [sp], 16",
        ".endr",
        "ret",
    )
}
