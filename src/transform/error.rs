//! The error type of this module.

use core::fmt;

/// Why a plan or a product could not be made.
///
/// ```
/// use mlkem_core::transform::Ntt;
///
/// assert_eq!(Ntt::cyclic(15, 2).unwrap_err().to_string(), "the modulus 15 is composite");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The modulus is under 3, or is 2⁶² or more.
    #[non_exhaustive]
    ModulusOutOfRange {
        /// The modulus given.
        modulus: u64,
    },
    /// The modulus is not prime.
    #[non_exhaustive]
    CompositeModulus {
        /// The modulus given.
        modulus: u64,
    },
    /// The length is not a power of two.
    #[non_exhaustive]
    NotPowerOfTwo {
        /// The length given.
        length: usize,
    },
    /// The field has no root of unity for this length.
    #[non_exhaustive]
    NoRoot {
        /// The modulus given.
        modulus: u64,
        /// The order needed: the length, or twice it for a negacyclic transform.
        order: u128,
    },
    /// The root given has another order.
    #[non_exhaustive]
    WrongOrder {
        /// The root given.
        root: u64,
        /// The order needed.
        order: u128,
    },
    /// A slice has the wrong length.
    #[non_exhaustive]
    WrongLength {
        /// The plan's length, or the number of points.
        expected: usize,
        /// The slice's length.
        found: usize,
    },
    /// Two points of an interpolation are equal mod the prime.
    #[non_exhaustive]
    RepeatedPoint {
        /// The place of one of them.
        index: usize,
    },
    /// A coefficient of the product does not fit in an `i64`.
    #[non_exhaustive]
    Overflow {
        /// The degree of the first such coefficient.
        index: usize,
    },
    /// A table or a buffer could not be allocated.
    OutOfMemory,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::ModulusOutOfRange { modulus } => {
                write!(f, "the modulus {modulus} is not an odd prime below 2^62")
            }
            Self::CompositeModulus { modulus } => write!(f, "the modulus {modulus} is composite"),
            Self::NotPowerOfTwo { length } => {
                write!(f, "the length {length} is not a power of two")
            }
            Self::NoRoot { modulus, order } => {
                let group = modulus - 1;
                write!(
                    f,
                    "this length needs a root of order {order}, which does not divide the group's order {modulus} - 1 = {group}"
                )?;
                if (modulus, order) == (3329, 512) {
                    f.write_str(
                        "; ML-KEM's transform stops one layer short instead: see mlkem_core::ntt",
                    )?;
                }
                Ok(())
            }
            Self::WrongOrder { root, order } => {
                write!(f, "the root {root} has the wrong order: it must have order {order}")
            }
            Self::WrongLength { expected, found } => {
                write!(f, "wrong length: {found} values, not {expected}")
            }
            Self::RepeatedPoint { index } => write!(f, "point {index} occurs twice"),
            Self::Overflow { index } => {
                write!(f, "coefficient {index} of the product does not fit in an i64")
            }
            Self::OutOfMemory => f.write_str("there is not enough memory for this length"),
        }
    }
}

impl core::error::Error for Error {}

pub(super) fn check_length<T>(values: &[T], expected: usize) -> Result<(), Error> {
    match values.len() {
        found if found == expected => Ok(()),
        found => Err(Error::WrongLength { expected, found }),
    }
}

pub(super) fn check_power_of_two(length: usize) -> Result<(), Error> {
    if length.is_power_of_two() { Ok(()) } else { Err(Error::NotPowerOfTwo { length }) }
}
