//! What differs from the rest of the list only in its sizes. It takes long to compile, so only the
//! builds that run on this CPU have it.

use super::{Smallest, key_files, prototyping, schemes, traits};
use crate::{Checkers, Probe, Secret};
use mlkem_core::kem::{MlKem512, MlKem1024};
use mlkem_core::pkcs8::{AssociatedOid, ObjectIdentifier};

mlkem_core::parameter_set! {
    /// The largest frames that wiping must allow for.
    struct Largest { k: 8, eta1: 8, eta2: 8, du: 11, dv: 11, name: "k = 8" }
}

/// Under the arc that is set aside for examples.
impl AssociatedOid for Smallest {
    const OID: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.6.1.4.1.32473.1");
}

impl AssociatedOid for Largest {
    const OID: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.6.1.4.1.32473.2");
}

pub(super) fn all(probe: &mut Probe, secret: &Secret) {
    key_files::all::<Smallest>(probe, secret);
    key_files::all::<MlKem512>(probe, secret);
    key_files::all::<MlKem1024>(probe, secret);
    prototyping::all::<Smallest>(probe, secret);
    traits::all::<MlKem512>(probe, secret, "MlKem512");
    traits::all::<MlKem1024>(probe, secret, "MlKem1024");
    if probe.is_for(Checkers::WIPING) {
        schemes::all::<Largest>(probe, secret);
        key_files::all::<Largest>(probe, secret);
        prototyping::all::<Largest>(probe, secret);
    }
}
