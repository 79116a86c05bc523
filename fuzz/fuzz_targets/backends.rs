//! Every back end against the tests' oracle.
#![no_main]

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/common/oracle.rs"]
mod oracle;

use mlkem_core::{Fq, NttMatrix, NttPoly, NttVector, Poly, backend, encode, sample};
use oracle::{Plain, Q};
use std::array::from_fn;

fn elements(f: &Plain) -> [Fq; 256] {
    f.map(|c| Fq::new(c as u16))
}

fn agree(expected: Plain, compute: impl Fn() -> [Fq; 256]) {
    for choice in backend::available() {
        backend::select(choice).unwrap();
        assert_eq!(compute().map(|c| i64::from(c.value())), expected, "{choice}");
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [operation, width, data @ ..] = input else { return };
    // A short input repeats, which makes the regular patterns that push lazy sums highest.
    let bytes: Vec<u8> =
        data.iter().chain(data.is_empty().then_some(&0)).copied().cycle().take(10 * 512).collect();
    let polys: [Plain; 10] = from_fn(|n| {
        from_fn(|i| i64::from(u16::from_le_bytes(bytes.as_chunks().0[256 * n + i])) % Q)
    });
    let (a, b, width) = (&polys[0], &polys[1], usize::from(*width));
    let vector = |first: usize| NttVector::<5>::from_fn(|i| elements(&polys[first + i]).into());
    match operation % 8 {
        0 => agree(oracle::ntt(a), || Poly::from(elements(a)).ntt().into()),
        1 => agree(*a, || NttPoly::from(elements(a)).inverse_ntt().ntt().into()),
        2 => agree(oracle::schoolbook(a, b), || {
            (Poly::from(elements(a)) * Poly::from(elements(b))).into()
        }),
        3 => {
            let expected = oracle::dot(&polys[..5], &polys[5..]);
            agree(expected, || vector(0).dot(&vector(5)).into());
            agree(expected, || (NttMatrix::from([vector(0)]) * vector(5))[0].into());
        }
        4 => agree(oracle::sub(&a.map(|c| c * b[0]), b), || {
            (Poly::from(elements(a)) * elements(b)[0] - Poly::from(elements(b))).into()
        }),
        5 => {
            let d = 1 + width % 11;
            agree(a.map(|x| oracle::decompress(d, oracle::compress(d, x))), || {
                let mut packed = vec![0; 32 * d];
                encode::compress_encode(d, &elements(a).into(), &mut packed).unwrap();
                assert_eq!(packed, oracle::pack(d, &a.map(|x| oracle::compress(d, x))));
                encode::decode_decompress(d, &packed).unwrap().into()
            });
        }
        6 => {
            let packed = &bytes[..32 * (1 + width % 12)];
            let values = oracle::unpack(1 + width % 12, packed);
            agree(from_fn(|i| values[i] % Q), || {
                encode::byte_decode(1 + width % 12, packed).unwrap()
            });
        }
        _ => {
            let eta = 1 + width % 8;
            agree(oracle::binomial(eta, &bytes), || {
                sample::sample_poly_cbd(eta, &bytes[..64 * eta]).unwrap().into()
            });
        }
    }
});
