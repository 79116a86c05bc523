//! The kernels that the rest of the crate calls, each dispatched to the active back end.
//!
//! Unless a kernel's body says otherwise, it takes and gives coefficients in 0..q.

use super::lanes::Lanes;
use super::portable::Portable;
use super::{Coefficients, KeccakState, MAX_SPONGES, codec, linear, ntt, product, sampling};
use crate::field::Fq;

/// Instantiates each generic body in one thin function per back end, and picks among them.
macro_rules! kernels {
    ($(fn $name:ident($($arg:ident: $Arg:ty),*) $(-> $Output:ty)? = $body:path;)*) => {$(
        // Inlined, the three calls would each return through a temporary and a copy.
        #[inline(never)]
        pub(crate) fn $name($($arg: $Arg),*) $(-> $Output)? {
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            {
                use super::avx2::{Avx2, compile_for_avx2};
                use super::avx512::{Avx512, compile_for_avx512};
                compile_for_avx512! {
                    #[inline(never)]
                    fn avx512(cpu: Avx512, $($arg: $Arg),*) $(-> $Output)? { $body(cpu, $($arg),*) }
                }
                compile_for_avx2! {
                    #[inline(never)]
                    fn avx2(cpu: Avx2, $($arg: $Arg),*) $(-> $Output)? { $body(cpu, $($arg),*) }
                }
                let active = super::active();
                if active == super::Backend::Avx512 && let Some(cpu) = Avx512::detect() {
                    // SAFETY: the token proves every feature that the function enables.
                    return unsafe { avx512(cpu, $($arg),*) };
                }
                if active == super::Backend::Avx2 && let Some(cpu) = Avx2::detect() {
                    // SAFETY: the token proves every feature that the function enables.
                    return unsafe { avx2(cpu, $($arg),*) };
                }
            }
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
            {
                #[inline(never)]
                fn neon($($arg: $Arg),*) $(-> $Output)? { $body(super::neon::Neon, $($arg),*) }
                if super::active() == super::Backend::Neon {
                    return neon($($arg),*);
                }
            }
            #[inline(never)]
            fn portable($($arg: $Arg),*) $(-> $Output)? { $body(Portable::new(), $($arg),*) }
            portable($($arg),*)
        }
    )*};
}

kernels! {
    fn add(a: &Coefficients, b: &Coefficients) -> Coefficients = linear::add;
    fn sub(a: &Coefficients, b: &Coefficients) -> Coefficients = linear::sub;
    fn scale(a: &Coefficients, c: Fq) -> Coefficients = linear::scale;

    fn ntt(f: &Coefficients) -> Coefficients = ntt::forward;
    fn inverse_ntt(f: &Coefficients) -> Coefficients = ntt::inverse;
    fn ntt_in_place(f: &mut [Fq; 256]) = ntt::forward_in_place;
    fn inverse_ntt_in_place(f: &mut [Fq; 256]) = ntt::inverse_in_place;

    fn ring_product(a: &Coefficients, b: &Coefficients) -> Coefficients = product::ring_product;
    fn multiplication_cache(b: &Coefficients, out: &mut Coefficients) = product::cache;
    fn dot(terms: &[[&Coefficients; 2]]) -> Coefficients = product::dot;
    fn dot_cached(terms: &[[&Coefficients; 3]]) -> Coefficients = product::dot_cached;

    fn compress(d: usize, f: &[Fq; 256]) -> Coefficients = codec::compress;
    fn decompress(d: usize, f: &[Fq; 256]) -> Coefficients = codec::decompress;
    fn encode(d: usize, f: &[Fq; 256], bytes: &mut [u8]) = codec::encode;
    fn decode(d: usize, bytes: &[u8], f: &mut [Fq; 256]) -> u16 = codec::decode;
    fn compress_encode(d: usize, f: &[Fq; 256], bytes: &mut [u8]) = codec::compress_encode;
    fn decode_decompress(d: usize, bytes: &[u8]) -> Coefficients = codec::decode_decompress;

    fn binomial(eta: usize, bytes: &[u8], f: &mut [Fq; 256]) = sampling::binomial;
    fn rejection(block: &[u8; 168], f: &mut [Fq; 256], filled: usize) -> usize = sampling::rejection;

    fn sponge_count() -> usize = Lanes::sponge_count;
    fn permute(states: &mut [KeccakState; MAX_SPONGES], live: [bool; MAX_SPONGES]) = Lanes::permute;
}
