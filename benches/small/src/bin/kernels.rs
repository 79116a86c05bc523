//! Runs one operation 0 or 1 times, for an emulator that counts instructions: `kernels WHO NAME TIMES`.
//! WHO is a back end or `mlkem-native`. With no argument, it checks the peer's outputs and lists the names.

use mlkem_core::kem::{DecapsulationKey, MlKem768};
use mlkem_core::{Fq, NttPoly, NttVector, backend, encode, ntt};
use std::hint::black_box;

type Raw = [i16; 256];

#[repr(C)]
struct Table([i16; 0]);

// mlkem-native's aarch64 kernels, which `run` assembles from the sources in `aws-lc-sys`.
// SAFETY: the arrays have the lengths that the assembly takes, and each function is given only its own tables.
unsafe extern "C" {
    safe fn mlkem_ntt_aarch64_asm(f: &mut Raw, first: &Table, last: &Table);
    safe fn mlkem_intt_aarch64_asm(f: &mut Raw, first: &Table, last: &Table);
    safe fn mlkem_poly_reduce_aarch64_asm(f: &mut Raw);
    safe fn mlkem_poly_mulcache_compute_aarch64_asm(
        out: &mut [i16; 128],
        f: &Raw,
        zetas: &Table,
        twisted: &Table,
    );
    safe fn mlkem_polyvec_basemul_acc_montgomery_cached_k3_aarch64_asm(
        out: &mut Raw,
        a: &[Raw; 3],
        b: &[Raw; 3],
        cache: &[[i16; 128]; 3],
    );
    safe static mlkem_aarch64_ntt_zetas_layer12345: Table;
    safe static mlkem_aarch64_ntt_zetas_layer67: Table;
    safe static mlkem_aarch64_invntt_zetas_layer12345: Table;
    safe static mlkem_aarch64_invntt_zetas_layer67: Table;
    safe static mlkem_aarch64_zetas_mulcache_native: Table;
    safe static mlkem_aarch64_zetas_mulcache_twisted_native: Table;
}

fn peer_ntt(f: &mut Raw) {
    mlkem_ntt_aarch64_asm(f, &mlkem_aarch64_ntt_zetas_layer12345, &mlkem_aarch64_ntt_zetas_layer67);
    mlkem_poly_reduce_aarch64_asm(f);
}

/// Its result is times 2¹⁶.
fn peer_inverse(f: &mut Raw) {
    let first = &mlkem_aarch64_invntt_zetas_layer12345;
    mlkem_intt_aarch64_asm(f, first, &mlkem_aarch64_invntt_zetas_layer67);
    mlkem_poly_reduce_aarch64_asm(f);
}

/// Its result is divided by 2¹⁶.
fn peer_dot(out: &mut Raw, a: &[Raw; 3], b: &[Raw; 3], cache: &mut [[i16; 128]; 3]) {
    let zetas = &mlkem_aarch64_zetas_mulcache_native;
    let twisted = &mlkem_aarch64_zetas_mulcache_twisted_native;
    for (cache, b) in cache.iter_mut().zip(b) {
        mlkem_poly_mulcache_compute_aarch64_asm(cache, b, zetas, twisted);
    }
    mlkem_polyvec_basemul_acc_montgomery_cached_k3_aarch64_asm(out, a, b, cache);
    mlkem_poly_reduce_aarch64_asm(out);
}

fn raw(f: impl Into<[Fq; 256]>) -> Raw {
    f.into().map(|c| c.value() as i16)
}

fn check_peer(a: &NttVector<3>, b: &NttVector<3>) {
    let radix = Fq::new(2).pow(16);
    let (mut f, mut f_hat, mut product) = (raw(a[0].inverse_ntt()), raw(a[0]), [0; 256]);
    peer_ntt(&mut f);
    assert_eq!(f, raw(a[0]));
    peer_inverse(&mut f_hat);
    assert_eq!(f_hat, raw(a[0].inverse_ntt() * radix));
    peer_dot(&mut product, &raw_vector(a), &raw_vector(b), &mut [[0; 128]; 3]);
    assert_eq!(product, raw(a.dot(b) * radix.inverse().unwrap()));
}

fn raw_vector(v: &NttVector<3>) -> [Raw; 3] {
    <[NttPoly; 3]>::from(*v).map(raw)
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let who = arguments.first().map_or("neon", String::as_str);
    if let Some(choice) = backend::available().find(|choice| choice.name() == who) {
        backend::select(choice).expect("it is available");
    }

    let dk = DecapsulationKey::<MlKem768>::from_seed(&[1; 64]);
    let ek = dk.encapsulation_key();
    let (a, b) = (ek.t_hat(), dk.decryption_key().s_hat());
    let (c, f) = (ek.encapsulate_deterministic(&[2; 32]).0, a[0].inverse_ntt());
    let ([mut own, mut own_hat], mut bytes) = ([f.into(); 2], [0; 320]);
    let ([mut theirs, mut theirs_hat, mut product], mut cache) = ([raw(f); 3], [[0; 128]; 3]);
    let (raw_a, raw_b) = (raw_vector(a), raw_vector(b));

    let ours: &mut [(&str, &mut dyn FnMut())] = &mut [
        ("NTT", &mut || ntt::forward(&mut own)),
        ("inverse NTT", &mut || ntt::inverse(&mut own_hat)),
        ("dot product, k = 3", &mut || _ = black_box(&a.dot(b))),
        ("product in R_q", &mut || _ = black_box(&(&f * &f))),
        ("compress and encode, d = 10", &mut || _ = encode::compress_encode(10, &f, &mut bytes)),
        ("768 key generation", &mut || {
            _ = black_box(&DecapsulationKey::<MlKem768>::from_seed(&[1; 64]))
        }),
        ("768 encapsulation, key ready", &mut || {
            _ = black_box(&ek.encapsulate_deterministic(&[2; 32]))
        }),
        ("768 decapsulation, key ready", &mut || _ = black_box(&dk.decapsulate(&c))),
    ];
    let peers: &mut [(&str, &mut dyn FnMut())] = &mut [
        ("NTT", &mut || peer_ntt(&mut theirs)),
        ("inverse NTT", &mut || peer_inverse(&mut theirs_hat)),
        ("dot product, k = 3", &mut || peer_dot(&mut product, &raw_a, &raw_b, &mut cache)),
    ];
    let [_, name, times] = &arguments[..] else {
        check_peer(a, b);
        for (name, _) in ours {
            println!("{name}\t{}", peers.iter().any(|(known, _)| known == name));
        }
        return;
    };
    let times: u8 = times.parse().expect("a count");
    let repeat = |operations: &mut [(&str, &mut dyn FnMut())]| {
        let (_, run) =
            operations.iter_mut().find(|(known, _)| known == name).expect("a listed name");
        (0..times).for_each(|_| black_box(&mut *run)());
    };
    if who == "mlkem-native" { repeat(peers) } else { repeat(ours) }
}
