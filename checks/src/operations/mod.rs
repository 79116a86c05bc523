//! The list: every public operation that takes a secret. All the checkers run it.
//!
//! A function here makes its secret inputs from one [`Secret`], fixes its public ones, and has a
//! `check!` for each call. Only the call is watched. Its label names the public items that it
//! covers, as `checks/run coverage` prints them.

mod arithmetic;
mod bytes;
mod key_files;
mod schemes;
mod traits;
mod transform;

pub(crate) use schemes::Exchange;

use crate::{Checkers, Probe, Secret};
use mlkem_core::kem::{MlKem512, MlKem768, MlKem1024, ParameterSet};
use mlkem_core::pkcs8::{AssociatedOid, ObjectIdentifier};

/// It takes constant time, and leaves no secret behind.
const WIPED: Checkers = Checkers::ALL;

/// It takes constant time, and wipes nothing.
pub(crate) const CONSTANT_TIME: Checkers = WIPED.but(Checkers::WIPING);

/// As [`WIPED`], but it derives ρ from the secret. Â's sampling branches on ρ, so traces differ.
const WIPED_FROM_D: Checkers = Checkers::TAINT.and(Checkers::WIPING);

/// As [`WIPED`], but it converts Base64. That branches on whether digits are valid, which is the
/// same for every key, though taint cannot know it.
const WIPED_BASE64: Checkers = WIPED.but(Checkers::TAINT);

mlkem_core::parameter_set! {
    /// Odd widths, noise that takes several blocks, and the least room that wiping allows for.
    pub(crate) struct Smallest { k: 1, eta1: 7, eta2: 8, du: 9, dv: 3, name: "k = 1" }
}

/// Under the arc that is set aside for examples.
impl AssociatedOid for Smallest {
    const OID: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.6.1.4.1.32473.1");
}

#[cfg(feature = "largest-set")]
mlkem_core::parameter_set! { struct Largest { k: 8, eta1: 8, eta2: 8, du: 11, dv: 11, name: "k = 8" } }

#[cfg(feature = "largest-set")]
impl AssociatedOid for Largest {
    const OID: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.6.1.4.1.32473.2");
}

pub(crate) fn all(probe: &mut Probe, secret: &Secret) {
    probe.group = "layers";
    arithmetic::all(probe, secret);
    bytes::all(probe, secret);
    transform::all(probe, secret);

    any_set::<Smallest>(probe, secret);
    #[cfg(feature = "largest-set")]
    any_set::<Largest>(probe, secret);

    let exchange = any_set::<MlKem512>(probe, secret);
    traits::all::<MlKem512>(probe, secret, "MlKem512", &exchange.dk, exchange.received.as_ref());
    let exchange = any_set::<MlKem768>(probe, secret);
    traits::all::<MlKem768>(probe, secret, "MlKem768", &exchange.dk, exchange.received.as_ref());
    let exchange = any_set::<MlKem1024>(probe, secret);
    traits::all::<MlKem1024>(probe, secret, "MlKem1024", &exchange.dk, exchange.received.as_ref());
}

fn any_set<P: ParameterSet + AssociatedOid>(probe: &mut Probe, secret: &Secret) -> Exchange<P> {
    probe.group = P::NAME;
    let exchange = Exchange::<P>::new(secret);
    schemes::all(probe, secret, &exchange);
    key_files::all(probe, secret, &exchange.dk);
    exchange
}
