//! An ML-KEM test from any format: some of its inputs and outputs, and what follows from them.

use crate::shared::set::{Scheme, Seed, Set};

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
}

use Role::{C, D, Dk, Ek, K, M, RejectedC, RejectedK, Z};

impl Role {
    pub fn size(self, set: Set) -> usize {
        match self {
            D | Z | M | K | RejectedK => 32,
            Ek => set.shape().ek_size(),
            Dk => set.shape().dk_size(),
            C | RejectedC => set.shape().c_size(),
        }
    }
}

#[derive(Clone)]
pub struct Value {
    pub role: Role,
    /// The file's name for it.
    pub name: String,
    pub bytes: Vec<u8>,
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
}

/// A value in the file beside the one computed for it.
pub struct Comparison<'a> {
    pub stated: &'a Value,
    pub computed: Vec<u8>,
    pub step: &'static str,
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
        Self { set, values: Vec::new(), verdict, drbg_seed: None }
    }

    pub fn get(&self, role: Role) -> Option<&Value> {
        self.values.iter().find(|value| value.role == role)
    }

    fn has(&self, role: Role) -> bool {
        self.get(role).is_some()
    }

    /// Adds or replaces a value.
    pub fn put(&mut self, role: Role, name: &str, bytes: &[u8]) {
        self.values.retain(|value| value.role != role);
        self.values.push(Value { role, name: name.to_owned(), bytes: bytes.to_vec() });
    }

    /// d ‖ z. A seed of the wrong length is kept whole, to be refused.
    pub fn put_seed(&mut self, name: &str, seed: &[u8]) {
        let (d, z) = if seed.len() == 64 { seed.split_at(32) } else { (seed, &[][..]) };
        self.put(D, name, d);
        self.put(Z, name, z);
    }

    /// The expected values that cannot be compared, each with what it would need.
    pub fn uncompared(&self) -> Vec<String> {
        if self.verdict == Verdict::Refuse {
            return Vec::new();
        }
        let has_dk = self.has(Dk) || self.has(D) && self.has(Z);
        let encapsulates = self.has(M) && (self.has(Ek) || self.has(Dk) || self.has(D));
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
            _ => None,
        };
        let describe = |value: &Value| {
            Some(format!("{} was not compared: it needs {}", value.name, lacks(value.role)?))
        };
        self.values.iter().filter_map(describe).collect()
    }

    /// Computes every value that the case states and that others determine.
    pub fn evaluate(&self, scheme: &dyn Scheme) -> Result<Vec<Comparison<'_>>, Refusal> {
        if let Some(value) =
            self.values.iter().find(|value| value.bytes.len() != value.role.size(self.set))
        {
            let (found, size) = (value.bytes.len(), value.role.size(self.set));
            return Err(value.refusal(format!(
                "wrong length: {found} bytes, where {} needs {size}",
                self.set.name()
            )));
        }
        let mut comparisons: Vec<Comparison> = Vec::new();
        let mut compare = |role: Role, computed: &[u8], step: &'static str| {
            comparisons.extend(self.get(role).map(|stated| Comparison {
                stated,
                computed: computed.to_vec(),
                step,
            }));
        };

        let split = |dk| self.set.shape().split_dk(dk);
        let (ek, dk): (Option<Vec<u8>>, Option<Vec<u8>>) =
            match (self.get(D), self.get(Dk), self.get(Ek)) {
                (Some(d), stated_dk, _) => {
                    // ek does not depend on z, and a stated dk brings its own.
                    let z = self
                        .get(Z)
                        .map(Value::seed)
                        .or(stated_dk.and_then(|dk| dk.bytes.last_chunk().copied()));
                    let keys = scheme.generate(&d.seed(), &z.unwrap_or_default());
                    compare(Ek, &keys.ek, "key generation");
                    compare(Dk, &keys.dk, "key generation");
                    (Some(keys.ek), z.and(Some(keys.dk)))
                }
                (None, Some(dk), _) => {
                    self.set.check_dk(&dk.bytes).map_err(|error| dk.refusal(error))?;
                    let [_, ek, _, z] = split(&dk.bytes);
                    if self.verdict == Verdict::Compute && !self.has(C) {
                        // Nothing else in the case would show a wrong ŝ.
                        let trial =
                            scheme.encapsulate(ek, &[0; 32]).map_err(|error| dk.refusal(error))?;
                        if scheme.decapsulate(&dk.bytes, &trial.c) != Ok(trial.k) {
                            return Err(dk.refusal(
                                "its ŝ does not decapsulate what its own ek encapsulates",
                            ));
                        }
                    }
                    compare(Ek, ek, "the copy in the secret key");
                    compare(Z, z, "the copy in the secret key");
                    (Some(ek.to_vec()), Some(dk.bytes.clone()))
                }
                (None, None, Some(ek)) => {
                    self.set.check_ek(&ek.bytes).map_err(|error| ek.refusal(error))?;
                    (Some(ek.bytes.clone()), None)
                }
                (None, None, None) => (None, None),
            };

        if let (Some(ek), Some(m)) = (ek, self.get(M)) {
            let sent = scheme.encapsulate(&ek, &m.seed()).map_err(|error| m.refusal(error))?;
            compare(C, &sent.c, "encapsulation");
            compare(K, &sent.k, "encapsulation");
        }
        for (c, k, step) in [
            (C, K, DECAPSULATION),
            (RejectedC, RejectedK, "decapsulation of the second ciphertext"),
        ] {
            if let (Some(dk), Some(c)) = (&dk, self.get(c)) {
                compare(
                    k,
                    &scheme.decapsulate(dk, &c.bytes).map_err(|error| c.refusal(error))?,
                    step,
                );
            }
        }
        Ok(comparisons)
    }
}
