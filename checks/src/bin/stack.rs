//! What ML-KEM leaves on the stack and in dropped keys, and how much stack it needs.
//!
//! Each operation runs on a painted stack, for several secrets. What it leaves there must be the
//! same every time, which rules out any copy of any secret, in whatever form.

use mlkem_core::backend;
use mlkem_core::kem::{
    DecapsulationKey, EncapsulationKey, MlKem512, MlKem768, MlKem1024, ParameterSet,
};
use mlkem_core::pkcs8::{AssociatedOid, EncodePrivateKey, LineEnding, ObjectIdentifier};
use mlkem_core::pke::{self, DecryptionKey};
use mlkem_core::{hash, sample};
use mlkem_core_checks::{Secret, Source, secret};
use std::hint::black_box;
use std::mem::{ManuallyDrop, MaybeUninit};
use std::process::ExitCode;

mlkem_core::parameter_set! { struct Smallest { k: 1, eta1: 8, eta2: 8, du: 3, dv: 1 } }
mlkem_core::parameter_set! { struct Largest { k: 8, eta1: 8, eta2: 8, du: 11, dv: 11 } }

/// Under the arc that is set aside for examples.
impl AssociatedOid for Smallest {
    const OID: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.6.1.4.1.32473.1");
}

impl AssociatedOid for Largest {
    const OID: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.6.1.4.1.32473.2");
}

const AREA: usize = 128 << 10;
const PAINT: u8 = 0xa5;

/// Rust's default for threads, and so for tests; and the promise for release builds.
const SMALL_STACK: usize = if cfg!(debug_assertions) { 2 << 20 } else { 96 << 10 };

/// Paints the stack below the caller, and returns the lowest address painted.
#[inline(never)]
fn paint() -> usize {
    let area = [PAINT; AREA];
    black_box(&area).as_ptr() as usize
}

/// The stack below this frame after `work`. Its result stays in this frame, as it would in a caller's.
#[inline(never)]
fn residue<T>(work: &dyn Fn() -> T) -> Vec<u8> {
    let mut copy = vec![0; AREA];
    let bottom = paint();
    let result = black_box(work)();
    // No call may come in between: it would write to the memory under test.
    let (target, mut at) = (copy.as_mut_ptr() as usize, 0);
    while at < AREA {
        // SAFETY: this reads the part of this thread's stack that `paint` used, into a buffer of its size.
        unsafe { *((target + at) as *mut u8) = ((bottom + at) as *const u8).read_volatile() };
        at += 1;
    }
    black_box(&result);
    copy
}

/// One operation, for each secret in turn.
struct Residues {
    name: &'static str,
    first: Vec<u8>,
    differing_bytes: usize,
}

#[derive(Default)]
struct Scan(Vec<Residues>);

impl Scan {
    fn run<T>(&mut self, name: &'static str, work: impl Fn() -> T) {
        let mut left = residue(&work);
        // Addresses differ from run to run, and are no secret.
        left.as_chunks_mut()
            .0
            .iter_mut()
            .filter(|word| is_address(u64::from_ne_bytes(**word)))
            .for_each(|word| *word = [0; 8]);
        match self.0.iter_mut().find(|earlier| earlier.name == name) {
            Some(earlier) => {
                earlier.differing_bytes +=
                    earlier.first.iter().zip(left).filter(|(a, b)| **a != *b).count()
            }
            None => self.0.push(Residues { name, first: left, differing_bytes: 0 }),
        }
    }

    fn leaks(&self) -> impl Iterator<Item = &Residues> {
        self.0.iter().filter(|residues| residues.differing_bytes > 0)
    }

    fn deepest(&self, prefix: &str) -> usize {
        let depth =
            |residues: &Residues| residues.first.iter().skip_while(|&&byte| byte == PAINT).count();
        self.0
            .iter()
            .filter(|residues| residues.name.starts_with(prefix))
            .map(depth)
            .max()
            .unwrap_or(0)
    }
}

/// Linux puts the heap, the libraries and the stacks in this range. One secret word in 2¹⁸ lands there.
fn is_address(word: u64) -> bool {
    (0x5500_0000_0000..0x8000_0000_0000).contains(&word)
}

fn scan_set<P: ParameterSet + AssociatedOid>(scan: &mut Scan, secret: &Secret) {
    type Key<P> = DecapsulationKey<P>;
    let (seed, m): (&[u8; 64], &[u8; 32]) =
        (secret.first_chunk().unwrap(), secret.last_chunk().unwrap());
    let dk = Key::<P>::from_seed(seed);
    let (ek, expanded, secret_key) =
        (dk.encapsulation_key(), dk.to_expanded(), dk.decryption_key());
    let (c, bad) = (
        ek.encapsulate_deterministic(m).0,
        Key::<P>::from_seed(&[9; 64]).encapsulation_key().encapsulate_deterministic(m).0,
    );
    let mut unreduced = expanded.clone();
    unreduced.as_mut()[..2].fill(0xff);

    scan.run("generate", || Key::<P>::generate(&mut Source(secret)));
    scan.run("generate, fallibly", || Key::<P>::try_generate(&mut Source(secret)));
    scan.run("generate from a seed", || Key::<P>::from_seed(seed));
    scan.run("generate from a slice", || Key::<P>::try_from(&seed[..]));
    scan.run("generate with a public seed", || Key::<P>::with_public_seed(&[1; 32], seed));
    scan.run("import", || Key::<P>::from_expanded(&expanded[..]));
    scan.run("import, refused", || Key::<P>::from_expanded(&unreduced[..]));
    scan.run("export", || dk.to_expanded());
    scan.run("encapsulate", || ek.encapsulate(&mut Source(secret)));
    scan.run("encapsulate a given m", || ek.encapsulate_deterministic(m));
    scan.run("decapsulate", || dk.decapsulate(&c));
    scan.run("decapsulate, rejecting", || dk.decapsulate(&bad));

    scan.run("K-PKE generate", || pke::generate::<P>(m));
    scan.run("K-PKE import", || DecryptionKey::<P>::from_bytes(&expanded[..][..384 * P::K]));
    scan.run("K-PKE export", || secret_key.to_bytes());
    scan.run("K-PKE encrypt", || ek.encryption_key().encrypt(m, m));
    scan.run("K-PKE decrypt", || secret_key.decrypt(&c));
    scan.run("K-PKE noise", || secret_key.noise(&c, m));

    scan.run("hash", || hash::g(&[m]));
    scan.run("noise", || sample::noise(P::ETA1, m, 0));
    scan.run("noise vector", || sample::noise_vector::<4>(P::ETA1, m, 0));
    scan.run("noise from a generator", || sample::random_noise(P::ETA1, &mut Source(secret)));

    let seedless = Key::<P>::from_expanded(&expanded[..]).unwrap();
    let (der, pem) = (dk.to_pkcs8_der().unwrap(), seedless.to_pkcs8_pem(LineEnding::LF).unwrap());
    scan.run("PKCS#8 from DER", || Key::<P>::from_pkcs8_der(der.as_bytes()));
    scan.run("PKCS#8 from PEM", || Key::<P>::from_pkcs8_pem(&pem));
    scan.run("PKCS#8 to DER", || seedless.to_pkcs8_der());
}

/// The pieces of `secrets` that are still in `value`'s memory once it is dropped.
fn left_after_drop<T>(value: T, secrets: &[Vec<u8>]) -> usize {
    let mut slot = Box::new(MaybeUninit::new(value));
    // SAFETY: the slot is initialised and dropped once; the volatile reads stay inside it.
    let memory: Vec<u8> = unsafe {
        black_box(&mut slot).assume_init_drop();
        (0..size_of::<T>()).map(|at| slot.as_ptr().cast::<u8>().add(at).read_volatile()).collect()
    };
    secrets
        .iter()
        .flat_map(|secret| secret.chunks_exact(16))
        .filter(|piece| memory.windows(16).any(|window| window == *piece))
        .count()
}

/// Returns the pieces left in a dropped key and shared secret, and those in a key that is never wiped.
fn dropped<P: ParameterSet>() -> (usize, usize) {
    let dk = DecapsulationKey::<P>::generate(&mut Source(&secret(2)));
    let (_, shared) = dk.encapsulation_key().encapsulate_deterministic(&[1; 32]);
    // The cache of ŝ is private, so take the K-PKE key's memory as it is.
    // SAFETY: that type is arrays of 16-bit integers, without padding.
    let s_hat = unsafe {
        std::slice::from_raw_parts(
            std::ptr::from_ref(dk.decryption_key()).cast::<u8>(),
            size_of::<DecryptionKey<P>>(),
        )
    };
    let secrets = [s_hat.to_vec(), dk.seed().unwrap().to_vec(), shared.as_bytes().to_vec()];
    let control = left_after_drop(ManuallyDrop::new(dk.clone()), &secrets);
    (left_after_drop(dk, &secrets) + left_after_drop(shared, &secrets), control)
}

/// Adds its faults to `faults`, and returns a row of the table.
fn check_set<P: ParameterSet + AssociatedOid>(faults: &mut Vec<String>) -> String {
    let mut depths = [0; 4];
    for choice in backend::available() {
        backend::select(choice).expect("it is available");
        // The first pass may still detect the CPU or bind a symbol.
        scan_set::<P>(&mut Scan::default(), &secret(2));
        let mut scan = Scan::default();
        (2..6).for_each(|n| scan_set::<P>(&mut scan, &secret(n)));
        faults.extend(scan.leaks().map(|leak| {
            format!(
                "LEFT ON THE STACK: {} bytes by {} {} on {choice}",
                leak.differing_bytes,
                P::NAME,
                leak.name
            )
        }));
        for (depth, prefix) in
            depths.iter_mut().zip(["generate", "import", "encapsulate", "decapsulate"])
        {
            *depth = scan.deepest(prefix).max(*depth);
        }
    }
    match dropped::<P>() {
        (0, 1..) => {}
        (0, 0) => faults.push("MISSED: a planted key that is never wiped".to_owned()),
        (left, _) => faults.push(format!("LEFT IN A DROPPED KEY: {left} pieces, for {}", P::NAME)),
    }
    let sizes = [size_of::<EncapsulationKey<P>>(), size_of::<DecapsulationKey<P>>()];
    let cells: Vec<String> = sizes
        .into_iter()
        .chain(depths)
        .map(|bytes| format!("{:.1}", bytes as f64 / 1024.0))
        .collect();
    format!("| {} | {} |", P::NAME, cells.join(" | "))
}

fn planted_residue_is_found() -> bool {
    let mut scan = Scan::default();
    for seed in [secret(2), secret(3)].iter().map(|secret| *secret.first_chunk::<32>().unwrap()) {
        // Arithmetic does not claim to wipe its stack.
        let s = sample::noise(2, &seed, 0).unwrap();
        scan.run("a temporary polynomial", || s.ntt().inverse_ntt().infinity_norm());
        scan.run("one byte", || _ = black_box(&[seed[0]; 1]));
    }
    scan.leaks().count() == 2
}

/// Every ML-KEM-1024 operation, with its keys on the same stack. An overflow ends the process.
#[inline(never)]
fn whole_exchange() {
    let generated = DecapsulationKey::<MlKem1024>::generate(&mut Source(&secret(2)));
    let imported = DecapsulationKey::<MlKem1024>::from_expanded(&generated.to_expanded()[..]);
    let ek = EncapsulationKey::<MlKem1024>::from_bytes(generated.encapsulation_key().as_bytes());
    let (c, sent) = ek.as_ref().unwrap().encapsulate(&mut Source(&secret(3)));
    assert_eq!(imported.as_ref().unwrap().decapsulate(&c), sent);
}

#[inline(never)]
fn key_file_round_trip() {
    #[inline(never)]
    fn file() -> mlkem_core::zeroize::Zeroizing<String> {
        DecapsulationKey::<MlKem1024>::with_public_seed(&[1; 32], &[2; 64])
            .to_pkcs8_pem(LineEnding::LF)
            .unwrap()
    }
    assert!(DecapsulationKey::<MlKem1024>::from_pkcs8_pem(&file()).is_ok());
}

fn on_stack<T: Send + 'static>(size: usize, work: impl FnOnce() -> T + Send + 'static) -> T {
    std::thread::Builder::new().stack_size(size).spawn(work).unwrap().join().unwrap()
}

fn main() -> ExitCode {
    // First, while the C library has no larger stack of an earlier thread to hand out again.
    for choice in backend::available() {
        backend::select(choice).expect("it is available");
        on_stack(SMALL_STACK, whole_exchange);
        on_stack(SMALL_STACK, key_file_round_trip);
    }
    println!("ML-KEM-1024 runs on a thread of {} KiB", SMALL_STACK >> 10);
    if cfg!(debug_assertions) {
        return ExitCode::SUCCESS;
    }

    let faults = on_stack(8 << 20, || {
        let mut faults: Vec<String> = Vec::new();
        println!("| KiB | ek | dk | generate | import | encapsulate | decapsulate |");
        for check in [
            check_set::<MlKem512>,
            check_set::<MlKem768>,
            check_set::<MlKem1024>,
            check_set::<Smallest>,
            check_set::<Largest>,
        ] {
            println!("{}", check(&mut faults));
        }
        faults.extend((!planted_residue_is_found()).then(|| "MISSED: planted residue".to_owned()));
        faults
    });
    println!(
        "{}",
        if faults.is_empty() {
            "no secret is left; the planted ones were found".to_owned()
        } else {
            faults.join("\n")
        }
    );
    if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
