//! One input for one part of the product.

use fastrand::Rng;

use super::{mutate, samples, shrink};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    /// An undamaged formula.
    Solver,
    /// An undamaged non-prenex formula, whose first line gives its truth.
    Prenex,
    Qcir,
    Qdimacs,
    Qaiger,
    /// A certificate for the random formula of the case's seed.
    Certificate,
    /// The same with forged steps in its proof, and often with a fault in its circuit.
    Proof,
    /// A safety game: AIGER with latches.
    Safety,
    Apt,
    Hoa,
}

impl Target {
    pub const ALL: [Self; 10] = [
        Self::Solver,
        Self::Prenex,
        Self::Qcir,
        Self::Qdimacs,
        Self::Qaiger,
        Self::Certificate,
        Self::Proof,
        Self::Safety,
        Self::Apt,
        Self::Hoa,
    ];

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

#[derive(Clone)]
pub struct Case {
    pub target: Target,
    /// It also chooses the options.
    pub seed: u64,
    pub bytes: Vec<u8>,
}

impl Case {
    pub fn generate(seed: u64) -> Self {
        let mut rng = Rng::with_seed(!seed);
        let target = Target::ALL[rng.usize(..Target::ALL.len())];
        let mut bytes = samples::sample(target, seed, &mut rng);
        if !matches!(target, Target::Solver | Target::Prenex | Target::Proof) {
            mutate::mutate(&mut bytes, samples::words(target), &mut rng);
        }
        Self { target, seed, bytes }
    }

    /// A smaller case that still fails.
    pub fn shrunk(self, fails: impl Fn(&Self) -> bool) -> Self {
        // Any change would void the stated truth, and these have at most nine gates.
        if self.target == Target::Prenex {
            return self;
        }
        let bytes =
            shrink::shrink(self.bytes, |bytes| fails(&Self { bytes: bytes.to_vec(), ..self }));
        Self { bytes, ..self }
    }

    pub fn file_name(&self) -> String {
        format!("{}.{}", self.seed, self.target.name())
    }

    #[cfg(test)]
    pub fn load(path: &std::path::Path) -> Option<Self> {
        let (seed, name) = path.file_name()?.to_str()?.split_once('.')?;
        let target = Target::ALL.into_iter().find(|target| target.name() == name)?;
        Some(Self { target, seed: seed.parse().ok()?, bytes: std::fs::read(path).ok()? })
    }
}
