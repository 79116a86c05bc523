//! An ML-KEM test from any format: some of its inputs and outputs, and what follows from them.

use super::set::{Scheme, Seed, Set};
use mlkem_core::{Error, hash};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    D,
    Z,
    M,
    Ek,
    Dk,
    C,
    K,
    /// A second ciphertext, meant to be rejected.
    RejectedC,
    RejectedK,
    EkDigest,
    DkDigest,
    CDigest,
}

use Role::{C, CDigest, D, Dk, DkDigest, Ek, EkDigest, K, M, RejectedC, RejectedK, Z};

/// The values that a file may give as digests, each with its digest's role.
pub const DIGESTS: [(Role, Role); 3] = [(Ek, EkDigest), (Dk, DkDigest), (C, CDigest)];

/// The hash that a digest of `length` bytes comes from.
pub fn digest_name(length: usize) -> Option<&'static str> {
    match length {
        16 => Some("the first 16 bytes of SHAKE256"),
        32 => Some("SHA3-256"),
        _ => None,
    }
}

fn digest(bytes: &[u8], length: usize) -> Vec<u8> {
    let hash = if length == 32 { hash::h } else { hash::j };
    hash(&[bytes])[..length].to_vec()
}

impl Role {
    pub fn size(self, set: Set) -> usize {
        match self {
            D | Z | M | K | RejectedK | EkDigest | DkDigest | CDigest => 32,
            Ek => set.shape().ek_size(),
            Dk => set.shape().dk_size(),
            C | RejectedC => set.shape().c_size(),
        }
    }

    pub fn is_digest(self) -> bool {
        DIGESTS.iter().any(|&(_, role)| role == self)
    }

    pub fn fits(self, set: Set, length: usize) -> bool {
        if self.is_digest() { digest_name(length).is_some() } else { length == self.size(set) }
    }
}

#[derive(Clone)]
pub struct Value {
    pub role: Role,
    /// The file's name for it.
    pub name: String,
    /// Shared, since a group of tests may give one value for all.
    pub bytes: Rc<[u8]>,
}

/// What the file says of the case's inputs.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    /// They are valid, and there are outputs to compare.
    Compute,
    /// They are valid, and that may be all that the case claims.
    Accept,
    Refuse,
    /// Refusing them is allowed too.
    Either,
}

#[derive(Clone)]
pub struct KemCase {
    pub set: Set,
    pub values: Vec<Value>,
    pub verdict: Verdict,
    /// Where d, z and m came from, if from the DRBG.
    pub drbg_seed: Option<[u8; 48]>,
    /// The key in question, if the case asks for the check of FIPS 203 §7.2 or §7.3 and no more.
    checked_key: Option<Role>,
}

/// A value in the file beside the one computed for it.
pub struct Comparison<'a> {
    pub stated: &'a Value,
    pub computed: Vec<u8>,
    pub step: &'static str,
}

impl Comparison<'_> {
    pub fn agrees(&self) -> bool {
        self.stated.bytes[..] == self.computed
    }
}

pub const DECAPSULATION: &str = "decapsulation";

/// An input that FIPS 203's checks turn away.
pub struct Refusal {
    pub field: String,
    pub cause: String,
}

impl Value {
    fn refusal(&self, cause: impl ToString) -> Refusal {
        Refusal { field: self.name.clone(), cause: cause.to_string() }
    }

    fn seed(&self) -> Seed {
        self.bytes[..].try_into().expect("lengths are checked first")
    }
}

impl KemCase {
    pub fn new(set: Set, verdict: Verdict) -> Self {
        Self { set, values: Vec::new(), verdict, drbg_seed: None, checked_key: None }
    }

    pub fn get(&self, role: Role) -> Option<&Value> {
        self.values.iter().find(|value| value.role == role)
    }

    pub fn has(&self, role: Role) -> bool {
        self.get(role).is_some()
    }

    /// Adds or replaces a value.
    pub fn put(&mut self, role: Role, name: &str, bytes: &[u8]) {
        self.values.retain(|value| value.role != role);
        self.values.push(Value { role, name: name.to_owned(), bytes: bytes.into() });
    }

    /// d ‖ z. A seed of the wrong length is kept whole, to be refused.
    pub fn put_seed(&mut self, name: &str, seed: &[u8]) {
        let (d, z) = if seed.len() == 64 { seed.split_at(32) } else { (seed, &[][..]) };
        self.put(D, name, d);
        self.put(Z, name, z);
    }

    pub fn make_key_check(&mut self, key: Role, is_valid: bool) {
        if !is_valid {
            // The other key is the one from before the damage, so only this one may cause the refusal.
            self.values.retain(|value| value.role == key);
        }
        self.verdict = if is_valid { Verdict::Accept } else { Verdict::Refuse };
        self.checked_key = Some(key);
    }

    /// The expected values that cannot be compared, each with what it would need.
    pub fn uncompared(&self) -> Vec<String> {
        if self.verdict == Verdict::Refuse {
            return Vec::new();
        }
        let has_dk = self.has(Dk) || self.has(D) && self.has(Z);
        let has_ek = self.has(Ek) || self.has(Dk) || self.has(D);
        let encapsulates = self.has(M) && has_ek;
        let lacks = |role: Role| match role {
            C if self.verdict == Verdict::Either => None,
            C if !(encapsulates || has_dk && self.has(K)) => {
                Some("m and a key, or a secret key and the shared secret")
            }
            K if !(encapsulates || has_dk && self.has(C)) => {
                Some("m and a key, or a secret key and the ciphertext")
            }
            RejectedC if !(has_dk && self.has(RejectedK)) => {
                Some("a secret key and its own shared secret")
            }
            RejectedK if !(has_dk && self.has(RejectedC)) => {
                Some("a secret key and its own ciphertext")
            }
            EkDigest if !has_ek => Some("d or a key"),
            DkDigest if !has_dk => Some("d and z"),
            CDigest if !(encapsulates || self.has(C)) => Some("m and a key"),
            _ => None,
        };
        let describe = |value: &Value| {
            Some(format!("{} was not compared: it needs {}", value.name, lacks(value.role)?))
        };
        self.values.iter().filter_map(describe).collect()
    }

    fn check_lengths(&self) -> Result<(), Refusal> {
        let Some(value) =
            self.values.iter().find(|value| !value.role.fits(self.set, value.bytes.len()))
        else {
            return Ok(());
        };
        let (found, size, set) = (value.bytes.len(), value.role.size(self.set), self.set.name());
        Err(value.refusal(format!("wrong length: {found} bytes, where {set} needs {size}")))
    }

    fn check_ek(&self, ek: &Value) -> Result<(), Refusal> {
        self.set.check_ek(&ek.bytes).map_err(|error| ek.refusal(error))
    }

    fn check_dk(&self, dk: &Value, scheme: &dyn Scheme) -> Result<(), Refusal> {
        if self.checked_key.is_some() {
            let passes = self.set.passes_hash_check(&dk.bytes);
            return if passes { Ok(()) } else { Err(dk.refusal(Error::HashMismatch)) };
        }
        self.set.check_dk(&dk.bytes).map_err(|error| dk.refusal(error))?;
        if !self.has(C) {
            // Nothing else in the case would show a wrong ŝ.
            let ek = self.set.shape().split_dk(&dk.bytes)[1];
            let trial = scheme.encapsulate(ek, &[0; 32]).map_err(|error| dk.refusal(error))?;
            if scheme.decapsulate(&dk.bytes, &trial.c) != Ok(trial.k) {
                return Err(dk.refusal("its ŝ does not decapsulate what its own ek encapsulates"));
            }
        }
        Ok(())
    }

    /// The keys that are inputs, or that the verdict is about, must pass their checks.
    fn check_keys(&self, scheme: &dyn Scheme) -> Result<(), Refusal> {
        let in_doubt = self.verdict == Verdict::Refuse;
        if let Some(dk) = self.get(Dk).filter(|_| in_doubt || !self.has(D)) {
            self.check_dk(dk, scheme)?;
        }
        let is_input = !self.has(D) && !self.has(Dk) || self.checked_key == Some(Ek);
        self.get(Ek).filter(|_| in_doubt || is_input).map_or(Ok(()), |ek| self.check_ek(ek))
    }

    /// A secret key has two forms, and its digest may be of either: d ‖ z, or expanded.
    fn hashed_form(&self, expanded: &[u8]) -> Vec<u8> {
        let seed = self.get(D).zip(self.get(Z)).map(|(d, z)| [&d.bytes[..], &z.bytes].concat());
        let is_hashed = |seed: &Vec<u8>| {
            self.get(DkDigest)
                .is_some_and(|stated| digest(seed, stated.bytes.len()) == *stated.bytes)
        };
        seed.filter(is_hashed).unwrap_or_else(|| expanded.to_vec())
    }

    /// Whether the library disagrees with the file.
    pub fn fails(&self) -> bool {
        match (self.evaluate(&self.set), self.verdict) {
            (Err(_), verdict) => matches!(verdict, Verdict::Compute | Verdict::Accept),
            (Ok(_), Verdict::Refuse) => true,
            (Ok(comparisons), _) => !comparisons.iter().all(Comparison::agrees),
        }
    }

    /// Computes every value that the case states and that others determine.
    pub fn evaluate(&self, scheme: &dyn Scheme) -> Result<Vec<Comparison<'_>>, Refusal> {
        self.check_lengths()?;
        self.check_keys(scheme)?;
        let mut comparisons: Vec<Comparison> = Vec::new();
        let mut compare = |role: Role, computed: &[u8], step: &'static str| {
            comparisons.extend(self.get(role).map(|stated| {
                let length = stated.bytes.len();
                let computed =
                    if role.is_digest() { digest(computed, length) } else { computed.to_vec() };
                Comparison { stated, computed, step }
            }));
        };

        let stated = |role: Role| self.get(role).map(|value| value.bytes.to_vec());
        let (mut ek, mut dk, mut c) = (stated(Ek), stated(Dk), stated(C));
        if let Some(d) = self.get(D) {
            // ek does not depend on z, and a stated dk brings its own.
            let z = self.get(Z).map(Value::seed).or(dk.and_then(|dk| dk.last_chunk().copied()));
            let keys = scheme.generate(&d.seed(), &z.unwrap_or_default());
            compare(Ek, &keys.ek, "key generation");
            compare(Dk, &keys.dk, "key generation");
            (ek, dk) = (Some(keys.ek), z.and(Some(keys.dk)));
        } else if let Some(dk) = &dk {
            let [_, copy, _, z] = self.set.shape().split_dk(dk);
            compare(Ek, copy, "the copy in the secret key");
            compare(Z, z, "the copy in the secret key");
            ek = Some(copy.to_vec());
        }
        ek.iter().for_each(|ek| compare(EkDigest, ek, "the key's digest"));
        dk.iter().for_each(|dk| compare(DkDigest, &self.hashed_form(dk), "the key's digest"));

        if let (Some(ek), Some(m)) = (ek, self.get(M)) {
            let sent = scheme.encapsulate(&ek, &m.seed()).map_err(|error| m.refusal(error))?;
            compare(C, &sent.c, "encapsulation");
            compare(K, &sent.k, "encapsulation");
            c = Some(sent.c);
        }
        c.iter().for_each(|c| compare(CDigest, c, "the ciphertext's digest"));
        for (c, k, step) in [
            (C, K, DECAPSULATION),
            (RejectedC, RejectedK, "decapsulation of the second ciphertext"),
        ] {
            if let (Some(dk), Some(c)) = (&dk, self.get(c)) {
                let key = scheme.decapsulate(dk, &c.bytes).map_err(|error| c.refusal(error))?;
                compare(k, &key, step);
            }
        }
        Ok(comparisons)
    }
}
