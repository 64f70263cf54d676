//! The proof that a player has no move, from a SAT solver that has found none.

use qbf_graph::Encoding;
use qbf_graph::oracle::Derivations;
use qbf_proof::Replay;
use qbf_sat::Step;

use crate::game::stage::{Justification, StageProof};

/// The checker must hold the edges that the solver was required to satisfy.
pub(super) struct Refutation {
    solver: Derivations,
    conclusion: Step,
}

impl Refutation {
    /// Takes the log out of the solver.
    pub fn take(encoding: &mut Encoding, conclusion: Step) -> Self {
        let (log, nodes) = (std::mem::take(encoding.sat.log()), encoding.nodes.clone());
        Self { solver: Derivations { log, nodes }, conclusion }
    }
}

impl Justification for Refutation {
    fn prove(&self, proof: &mut StageProof<'_, '_>) {
        let Derivations { log, nodes } = &self.solver;
        Replay::new(log, &log.trace([self.conclusion]), nodes).finish(proof.writer, proof.named);
    }

    fn substitutes(&self) -> bool {
        true
    }
}
