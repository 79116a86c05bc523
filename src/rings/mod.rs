//! The ring Z_Q\[X\] / (Xᴺ + 1) and its modules, for other primes and degrees than ML-KEM's.
//!
//! ```
//! use mlkem_core::rings::Poly;
//!
//! let a = Poly::<12289, 1024>::from([12290u32; 1024]); // reduces
//! let square = (&a.ntt() * &a.ntt()).inverse_ntt();
//! assert_eq!(square, &a * &a);
//! assert_eq!(square.coefficients()[1023], 1024);
//! ```
//!
//! The types have the names and the operators of the fixed ring's, with Q and N as their first
//! parameters, and `u32` for a scalar. Nothing allocates, and no branch, address or division depends
//! on a coefficient. Products need a long multiply, whose time varies on a Cortex-M3.
//!
//! # Which rings work
//!
//! Q is a prime below 2³⁰, N is a power of two from 64 to 4096, and N / 4 divides Q − 1. Any other
//! ring fails to build, with its reason. `cargo check` does not go far enough to see it.
//!
//! ```compile_fail,E0080
//! let composite = mlkem_core::rings::Poly::<{ 257 * 769 }, 64>::ZERO;
//! ```
//!
//! ```compile_fail,E0080
//! let too_large = mlkem_core::rings::Poly::<2013265921, 64>::from([0; 64]);
//! ```
//!
//! ```compile_fail,E0080
//! let wrong_degree = mlkem_core::rings::NttPoly::<12289, 768>::default();
//! ```
//!
//! ```compile_fail,E0080
//! let too_few_roots = mlkem_core::rings::Poly::<3329, 2048>::from_fn(|_| 0);
//! ```

// Each part imports only from those above it.

mod bits;
mod tables;

mod poly;

mod module;

pub mod encode;
pub mod sample;

pub use module::{NttMatrix, NttVector, Vector};
pub use poly::{NttPoly, Poly};
