//! Runs each operation under valgrind's memcheck, with the secret marked as undefined memory.
//! Memcheck then reports every branch and every address that depends on it.

use mlkem_core::backend;
use mlkem_core_checks::{FIXED_PUBLIC, Operation, TAINT_ONLY, planted, secret};
use std::process::ExitCode;

const RUNNING_ON_VALGRIND: usize = 0x1001;
const COUNT_ERRORS: usize = 0x1201;
const MAKE_UNDEFINED: usize = 0x4d43_0001;
const MAKE_DEFINED: usize = 0x4d43_0002;

/// Valgrind's client request on x86-64. Run natively, it does nothing and gives 0.
fn request(code: usize, bytes: &mut [u8]) -> usize {
    let arguments: [usize; 6] = [code, bytes.as_mut_ptr() as usize, bytes.len(), 0, 0, 0];
    let mut result: usize = 0;
    // SAFETY: the rotations add up to 128 bits and the exchange is with itself, so nothing changes.
    unsafe {
        std::arch::asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") arguments.as_ptr(), inout("rdx") result, options(nostack),
        );
    }
    result
}

/// The library's hook, under `--cfg mlkem_core_taint`.
#[unsafe(no_mangle)]
fn mlkem_core_declassify(bytes: &mut [u8]) {
    request(MAKE_DEFINED, bytes);
}

fn reports((_, run): Operation) -> usize {
    let (mut secret, before) = (secret(2), request(COUNT_ERRORS, &mut []));
    request(MAKE_UNDEFINED, &mut secret);
    run(&secret);
    request(COUNT_ERRORS, &mut []) - before
}

fn main() -> ExitCode {
    if request(RUNNING_ON_VALGRIND, &mut []) == 0 {
        eprintln!("this only means something under valgrind: use `checks/run taint`");
        return ExitCode::FAILURE;
    }
    let mut faults: Vec<String> = Vec::new();
    let operations = [FIXED_PUBLIC, TAINT_ONLY].concat();
    for choice in backend::available() {
        backend::select(choice).expect("it is available");
        let leaking = operations.iter().filter(|&&operation| reports(operation) > 0);
        faults.extend(leaking.map(|(name, _)| format!("LEAK: {name} on {choice}")));
    }
    let plants = [planted::BRANCH, planted::SHORT_COMPARISON, planted::INDEX];
    faults.extend(
        plants
            .iter()
            .filter(|&&plant| reports(plant) == 0)
            .map(|(name, _)| format!("MISSED: {name}")),
    );

    if faults.is_empty() {
        let backends: Vec<&str> = backend::available().map(|choice| choice.name()).collect();
        println!(
            "{} operations clean on {}; {} planted leaks found",
            operations.len(),
            backends.join(" and "),
            plants.len()
        );
        return ExitCode::SUCCESS;
    }
    println!("{}", faults.join("\n"));
    ExitCode::FAILURE
}
