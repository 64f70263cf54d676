//! What an engine that has decided a version contributes to the certificate.

use super::functions::Functions;
use super::proof::Prover;

/// The reasons for a decision. Nothing is built from them until a strategy is asked for.
pub(crate) trait Evidence: Send + Sync {
    /// Sets the functions of the winner's variables that are left in the version.
    fn add_functions(&self, functions: &mut Functions) -> Box<dyn Derivation>;
}

/// How those functions came about.
pub(crate) trait Derivation: Send + Sync {
    /// Derives a contradiction. The checker holds the loser's goal in the version, and that the
    /// winner plays by the functions.
    fn prove(&self, prover: Prover<'_, '_>);
}
