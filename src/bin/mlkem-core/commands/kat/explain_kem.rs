//! The usual causes of an ML-KEM mismatch. One is named only if it gives every stated value.

use crate::shared::drbg;
use crate::shared::kem_case::{Comparison, DECAPSULATION, KemCase, Role};
use crate::shared::model::{Era, Model, Transposed};

#[derive(Clone, Copy)]
struct Mistake {
    era: Era,
    transposed: Transposed,
    swapped: bool,
    separate_draws: bool,
}

const BEFORE_FIPS_203: &str = "vectors from before FIPS 203";

impl Mistake {
    /// The simplest first.
    fn all() -> Vec<Self> {
        let mut mistakes: Vec<Self> = Vec::new();
        for era in [
            Era::Fips203,
            Era::Draft,
            Era::Round3 { hashes_m: true },
            Era::Round3 { hashes_m: false },
        ] {
            for transposed in [
                Transposed::Nowhere,
                Transposed::Everywhere,
                Transposed::InKeyGeneration,
                Transposed::InEncryption,
            ] {
                for (swapped, separate_draws) in
                    [(false, false), (true, false), (false, true), (true, true)]
                {
                    mistakes.push(Self { era, transposed, swapped, separate_draws });
                }
            }
        }
        mistakes.retain(|mistake| !mistake.descriptions().is_empty());
        mistakes.sort_by_key(|mistake| mistake.descriptions().len());
        mistakes
    }

    fn descriptions(self) -> Vec<String> {
        let era = match self.era {
            Era::Fips203 => None,
            Era::Draft => Some(format!(
                "{BEFORE_FIPS_203} (round 3 or the 2023 draft): (ρ, σ) is G(d), not G(d ‖ k)"
            )),
            Era::Round3 { .. } => {
                Some(format!("{BEFORE_FIPS_203}: this is Kyber round 3, which is not ML-KEM"))
            }
        };
        let transposed = match self.transposed {
            Transposed::Nowhere => None,
            Transposed::Everywhere => Some("Â is transposed: Â[i, j] must come from ρ ‖ j ‖ i"),
            Transposed::InKeyGeneration => Some("Â is transposed in key generation only"),
            Transposed::InEncryption => Some("Â is transposed in encryption only: u needs Âᵀ ∘ ŷ"),
        };
        // Round 3 always drew them so.
        let draws_differ = self.separate_draws && !matches!(self.era, Era::Round3 { .. });
        let others = [
            transposed,
            self.swapped.then_some("d and z are swapped"),
            draws_differ
                .then_some("d and z come from two 32-byte draws of the DRBG, not from one of 64"),
        ];
        era.into_iter().chain(others.into_iter().flatten().map(str::to_owned)).collect()
    }

    /// None if the case lacks what this mistake is about.
    fn explains(self, case: &KemCase) -> Option<bool> {
        let mut case = case.clone();
        if self.separate_draws {
            for (role, bytes) in
                [Role::D, Role::Z, Role::M].into_iter().zip(drbg::separate_inputs(&case.drbg_seed?))
            {
                case.put(role, "seed", &bytes);
            }
        }
        if self.swapped {
            let (d, z) = (case.get(Role::D)?.clone(), case.get(Role::Z)?.clone());
            case.put(Role::D, &z.name, &z.bytes);
            case.put(Role::Z, &d.name, &d.bytes);
        }
        let mut model = Model::new(case.set.shape());
        (model.era, model.transposed) = (self.era, self.transposed);
        // A faulty scheme may fail to decapsulate its own ciphertext, while its file has the sent K.
        let sends = case.get(Role::M).is_some();
        let comparisons = case.evaluate(&model).ok()?;
        let mut relevant = comparisons
            .iter()
            .filter(|comparison| !(sends && comparison.step == DECAPSULATION))
            .peekable();
        Some(relevant.peek().is_some() && relevant.all(|comparison| comparison.agrees()))
    }
}

/// A register that is printed whole, or word by word, shows its last byte first.
fn reversal(case: &KemCase) -> Option<String> {
    let is_input = |role: Role| matches!(role, Role::D | Role::Z | Role::M);
    let is_long = |role: Role| matches!(role, Role::Ek | Role::Dk | Role::C | Role::RejectedC);
    let comparisons = case.evaluate(&case.set).unwrap_or_default();
    let is_wrong =
        |role: Role| comparisons.iter().any(|each| each.stated.role == role && !each.agrees());
    let choices: [&dyn Fn(Role) -> bool; 5] =
        [&is_wrong, &|_| true, &is_input, &|role| !is_input(role), &is_long];
    let spans =
        [(usize::MAX, ""), (4, " within each 32-bit word"), (8, " within each 64-bit word")];
    spans.into_iter().find_map(|(span, within)| {
        choices.iter().find_map(|is_reversed| {
            let (mut restored, mut names) = (case.clone(), Vec::<&str>::new());
            for value in case.values.iter().filter(|value| is_reversed(value.role)) {
                let mut bytes = value.bytes.to_vec();
                bytes.chunks_mut(span).for_each(<[u8]>::reverse);
                // Reversing d ‖ z as a whole also swaps its halves.
                let is_joined = |other: Role| {
                    span > 32 && case.get(other).is_some_and(|other| other.name == value.name)
                };
                let role = match value.role {
                    Role::D if is_joined(Role::M) => Role::M,
                    Role::M if is_joined(Role::D) => Role::D,
                    Role::D if is_joined(Role::Z) => Role::Z,
                    Role::Z if is_joined(Role::D) && !is_joined(Role::M) => Role::D,
                    role => role,
                };
                restored.put(role, &value.name, &bytes);
                names.push(&value.name);
            }
            names.dedup();
            let comparisons = restored.evaluate(&case.set).ok()?;
            (!comparisons.is_empty() && comparisons.iter().all(Comparison::agrees))
                .then(|| format!("the bytes are in reverse order{within}, in {}", names.join(", ")))
        })
    })
}

pub fn cause(case: &KemCase) -> Option<String> {
    reversal(case).or_else(|| mistake(case))
}

fn mistake(case: &KemCase) -> Option<String> {
    let none = Mistake {
        era: Era::Fips203,
        transposed: Transposed::Nowhere,
        swapped: false,
        separate_draws: false,
    };
    if none.explains(case)? {
        return None;
    }
    let mistake =
        Mistake::all().into_iter().find(|mistake| mistake.explains(case) == Some(true))?;
    Some(mistake.descriptions().join("; and "))
}
