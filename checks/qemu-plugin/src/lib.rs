//! A plugin for `qemu-user` 7.2 that digests every block run and every address touched.
//!
//! A system call whose first argument is [`marks::BEGIN`] starts a digest. One with [`marks::END`]
//! prints the number of blocks and the digest. The program must have one thread.

#[path = "../../src/marks.rs"]
mod marks;

use std::ffi::c_void;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

type Handle = *mut c_void;
type OnSystemCall = extern "C" fn(u64, u32, i64, u64);

const NO_REGISTERS: u32 = 0;
const READS_AND_WRITES: u32 = 3;

unsafe extern "C" {
    safe fn qemu_plugin_register_vcpu_tb_trans_cb(id: u64, callback: extern "C" fn(u64, Handle));
    safe fn qemu_plugin_register_vcpu_syscall_cb(id: u64, callback: OnSystemCall);
    fn qemu_plugin_tb_vaddr(block: Handle) -> u64;
    fn qemu_plugin_tb_n_insns(block: Handle) -> usize;
    fn qemu_plugin_tb_get_insn(block: Handle, index: usize) -> Handle;
    fn qemu_plugin_register_vcpu_tb_exec_cb(
        block: Handle,
        callback: extern "C" fn(u32, u64),
        flags: u32,
        argument: u64,
    );
    fn qemu_plugin_register_vcpu_mem_cb(
        instruction: Handle,
        callback: extern "C" fn(u32, u32, u64, u64),
        flags: u32,
        kinds: u32,
        argument: u64,
    );
}

static BLOCKS: AtomicU64 = AtomicU64::new(0);
static DIGEST: AtomicU64 = AtomicU64::new(0);

/// Each step is a bijection of the digest, so one changed address always changes the result.
fn absorb(address: u64) {
    let mixed = (DIGEST.load(Relaxed) ^ address).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    DIGEST.store(mixed.rotate_left(29), Relaxed);
}

extern "C" fn on_block(_cpu: u32, address: u64) {
    BLOCKS.store(BLOCKS.load(Relaxed) + 1, Relaxed);
    absorb(address);
}

extern "C" fn on_access(_cpu: u32, _kind: u32, address: u64, _: u64) {
    absorb(address);
}

extern "C" fn on_translation(_id: u64, block: Handle) {
    // SAFETY: qemu's handle is valid during this callback, and the indices are in range.
    unsafe {
        let address = qemu_plugin_tb_vaddr(block);
        qemu_plugin_register_vcpu_tb_exec_cb(block, on_block, NO_REGISTERS, address);
        for index in 0..qemu_plugin_tb_n_insns(block) {
            let instruction = qemu_plugin_tb_get_insn(block, index);
            qemu_plugin_register_vcpu_mem_cb(
                instruction,
                on_access,
                NO_REGISTERS,
                READS_AND_WRITES,
                0,
            );
        }
    }
}

extern "C" fn on_system_call(_id: u64, _cpu: u32, _number: i64, first_argument: u64) {
    match first_argument as usize {
        marks::BEGIN => [&BLOCKS, &DIGEST].iter().for_each(|value| value.store(0, Relaxed)),
        marks::END => println!("\t{}\t{:016x}", BLOCKS.load(Relaxed), DIGEST.load(Relaxed)),
        _ => {}
    }
}

#[unsafe(export_name = "qemu_plugin_version")]
static INTERFACE_VERSION: i32 = 1;

#[unsafe(no_mangle)]
extern "C" fn qemu_plugin_install(id: u64, _info: Handle, _count: i32, _arguments: Handle) -> i32 {
    qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation);
    qemu_plugin_register_vcpu_syscall_cb(id, on_system_call);
    0
}
