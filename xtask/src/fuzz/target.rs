//! The parts of the product that are fuzzed.

/// Every case is tiny, so one that takes this long hangs.
pub const HANG_LIMIT: std::time::Duration = std::time::Duration::from_secs(30);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    /// An undamaged formula.
    Solver,
    /// An undamaged non-prenex formula, whose first line gives its truth.
    Prenex,
    Qcir,
    Qdimacs,
    Qaiger,
    /// SMT-LIB.
    Script,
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
    pub const ALL: [Self; 11] = [
        Self::Solver,
        Self::Prenex,
        Self::Qcir,
        Self::Qdimacs,
        Self::Qaiger,
        Self::Script,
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
