//! The types that may hold whatever their memory held before.

use crate::field::Fq;

/// A type made of integers alone.
///
/// # Safety
/// Every bit pattern must be a valid value. No unsafe code may rely on a narrower range.
pub unsafe trait AnyBytes: Sized {}

// SAFETY: it is an integer.
unsafe impl AnyBytes for u8 {}
// SAFETY: it is an integer.
unsafe impl AnyBytes for i16 {}
// SAFETY: it is an integer.
unsafe impl AnyBytes for u32 {}
// SAFETY: it is an integer.
unsafe impl AnyBytes for u64 {}
// SAFETY: it wraps an `i16`, and only results depend on its range.
unsafe impl AnyBytes for Fq {}
// SAFETY: it has no bytes.
unsafe impl<T> AnyBytes for core::marker::PhantomData<T> {}
// SAFETY: it has nothing but its elements.
unsafe impl<T: AnyBytes, const N: usize> AnyBytes for [T; N] {}
// SAFETY: it has nothing but its two fields and padding.
unsafe impl<A: AnyBytes, B: AnyBytes> AnyBytes for (A, B) {}
// SAFETY: it has nothing but its three fields and padding.
unsafe impl<A: AnyBytes, B: AnyBytes, C: AnyBytes> AnyBytes for (A, B, C) {}

/// Implements [`AnyBytes`] for a struct. It compiles only if it lists every field, and each has it.
macro_rules! any_bytes {
    ([$($generics:tt)*] $Type:ty { $($field:tt),+ }) => {
        const _: () = {
            trait Fields {
                #[allow(dead_code, reason = "it only has to compile")]
                fn check(&self) -> Self;
            }
            impl<$($generics)*> Fields for $Type {
                fn check(&self) -> Self {
                    fn like<T: $crate::backend::AnyBytes>(_: &T) -> T {
                        $crate::backend::build(|_| ())
                    }
                    #[allow(clippy::init_numbered_fields)]
                    Self { $($field: like(&self.$field)),+ }
                }
            }
            #[allow(unsafe_code)]
            // SAFETY: `check` has made one from `AnyBytes` values alone.
            unsafe impl<$($generics)*> $crate::backend::AnyBytes for $Type {}
        };
    };
}
