//! One input for one part of the product.

use fastrand::Rng;

use super::target::Target;
use super::{mutate, samples, shrink};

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
