//! What each operation leaves on the stack, in freed blocks and in dropped values.
//!
//! A call runs on a painted stack, for several secrets. All that it leaves but its result must be
//! the same every time, which rules out any copy of any secret, in whatever form. An argument
//! names the one back end to check, on Linux.
#![cfg_attr(not(target_os = "linux"), no_std, no_main)]
#![cfg_attr(target_arch = "wasm32", feature(asm_experimental_arch))]

extern crate alloc;

mod side_stack;

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::Write;
use core::ops::Range;
use mlkem_core::backend::{self, Backend};
use mlkem_core::kem::{
    DecapsulationKey, EncapsulationKey, MlKem512, MlKem768, MlKem1024, ParameterSet,
};
use mlkem_core_checks::system::Output;
use mlkem_core_checks::{Checker, Checkers, Entry, Report, heap, program, run_list};
use side_stack::SideStack;

program!(run);

const SECRETS: u8 = 6;

/// The columns of the table of stack depths.
const MEASURED: [&str; 4] = [
    "DecapsulationKey::generate",
    "DecapsulationKey::from_expanded",
    "EncapsulationKey::encapsulate",
    "DecapsulationKey::decapsulate",
];

struct Residue {
    stack: Vec<u8>,
    freed: Vec<u8>,
}

struct Scan {
    stack: SideStack,
    /// What each entry left for the first secret.
    first: BTreeMap<String, Residue>,
    depths: BTreeMap<String, usize>,
    report: Report,
}

/// Compares from the end, which for a stack is its top.
fn difference(place: &str, first: &[u8], later: &[u8]) -> Option<String> {
    let pairs = first.iter().rev().zip(later.iter().rev());
    let places: Vec<usize> =
        pairs.enumerate().filter(|(_, (a, b))| a != b).map(|(at, _)| at).collect();
    match places[..] {
        [] => (first.len() != later.len()).then(|| format!("the extent of {place} differs")),
        [nearest, ..] => {
            let (count, deepest) = (places.len(), places[places.len() - 1]);
            Some(format!("{count} bytes are left in {place}, {nearest} to {deepest} from the end"))
        }
    }
}

impl Checker for Scan {
    fn kind(&self) -> Checkers {
        Checkers::WIPING
    }

    fn watch(&mut self, entry: &Entry, call: &mut dyn FnMut() -> Range<usize>) {
        let mut result = 0..0;
        let freed = heap::freed_by(|| self.stack.run(&mut || result = call()));
        let mut stack = self.stack.take_used();
        let bottom = self.stack.top() - stack.len();
        if !result.is_empty() {
            stack[result.start - bottom..result.end - bottom].fill(0);
        }

        let depth = self.depths.entry(entry.to_string()).or_default();
        *depth = (stack.len() - result.len()).max(*depth);
        let first = self.first.entry(entry.to_string());
        let first = first.or_insert_with(|| Residue { stack: stack.clone(), freed: freed.clone() });
        let on_stack = difference("the stack", &first.stack, &stack);
        self.report
            .add(entry, on_stack.or_else(|| difference("freed blocks", &first.freed, &freed)));
    }

    fn dropped(&mut self, entry: &Entry, memory: &[u8], secrets: &[&[u8]]) {
        // Zeros are what wiping leaves.
        let pieces = secrets.iter().flat_map(|secret| secret.as_chunks::<16>().0);
        let pieces: BTreeSet<&[u8]> =
            pieces.filter(|piece| **piece != [0; 16]).map(|piece| &piece[..]).collect();
        let left = memory.windows(16).filter(|window| pieces.contains(window)).count();
        self.report.add(entry, (left > 0).then(|| format!("{left} pieces are left in its memory")));
    }
}

fn print_row<P: ParameterSet>(depths: &BTreeMap<String, usize>) {
    let sizes = [size_of::<EncapsulationKey<P>>(), size_of::<DecapsulationKey<P>>()];
    let depths = MEASURED.map(|label| depths[&format!("{}: {label}", P::NAME)]);
    let cells: Vec<String> = sizes
        .into_iter()
        .chain(depths)
        .map(|bytes| format!("{:.1}", bytes as f64 / 1024.0))
        .collect();
    _ = writeln!(Output, "  | {} | {} |", P::NAME, cells.join(" | "));
}

fn run() -> bool {
    let mut passed = true;
    let mut scan = Scan {
        stack: SideStack::new(),
        first: BTreeMap::new(),
        depths: BTreeMap::new(),
        report: Report::default(),
    };
    #[cfg(target_os = "linux")]
    let named = std::env::args().nth(1);
    #[cfg(not(target_os = "linux"))]
    let named = None::<String>;
    let wanted = |choice: &Backend| named.as_ref().is_none_or(|name| name == choice.name());
    assert!(backend::available().any(|choice| wanted(&choice)), "this CPU lacks that back end");
    for choice in backend::available().filter(wanted) {
        backend::select(choice).expect("it is available");
        // The first turn is thrown away: it may still detect the CPU. One call of `run_list` serves
        // all turns, so that the inputs have the same addresses.
        for turn in 0..=core::hint::black_box(SECRETS) {
            if turn == 1 {
                (scan.first, scan.report) = Default::default();
            }
            run_list(&mut scan, turn.saturating_sub(1));
        }
        let verdict = scan.report.verdict().inspect_err(|_| passed = false);
        _ = writeln!(Output, "  {choice}: {}", verdict.unwrap_or_else(|faults| faults));
    }
    _ = writeln!(Output, "  | KiB | ek | dk | generate | import | encapsulate | decapsulate |");
    print_row::<MlKem512>(&scan.depths);
    print_row::<MlKem768>(&scan.depths);
    print_row::<MlKem1024>(&scan.depths);
    passed
}
