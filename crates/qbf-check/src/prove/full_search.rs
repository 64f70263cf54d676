//! Proves a lemma from all before it, with no idea of where it came from.

use super::Answer;
use super::claim::Claim;
use super::cnf::Encoder;
use super::cofactor::Cofactor;
use super::graph::Edge;
use super::lemmas::singles;
use super::light::Light;

/// A hint that needs more than this is taken to be worthless.
pub(super) const CONFLICTS_PER_HINT: u32 = 1_000_000;
/// A hint that needs more than this may be quicker to prove in its cofactor.
const EASY_CONFLICTS: u32 = 300;
/// Sweeping this many nodes takes about as long as one conflict.
const NODES_PER_CONFLICT: usize = 3;

pub(super) struct FullSearch<'a> {
    claim: &'a Claim<'a>,
    solver: Light,
    /// How many lemmas the solver has.
    loaded: usize,
    cofactors_work: bool,
}

impl<'a> FullSearch<'a> {
    pub fn new(claim: &'a Claim<'a>) -> Self {
        let mut solver = Light::new(Encoder::default(), claim.limits);
        solver.add(claim.graph, &[claim.known]);
        solver.add(claim.graph, &[!claim.goal]);
        Self { claim, solver, loaded: 0, cofactors_work: false }
    }

    /// Positions must rise from call to call.
    pub fn prove(&mut self, position: usize) -> bool {
        let Claim { graph, goal, lemmas, limits, .. } = *self.claim;
        for lemma in &lemmas[std::mem::replace(&mut self.loaded, position)..position] {
            let clause: Vec<Edge> = lemma.cube.iter().map(|&edge| !edge).collect();
            self.solver.add(graph, &clause);
        }
        let cube = &lemmas[position].cube;
        let first_try = if self.cofactors_work { EASY_CONFLICTS / 10 } else { EASY_CONFLICTS };
        let mut answer = self.solver.solve(graph, cube, first_try);
        if answer == Answer::Unknown && !cube.is_empty() {
            let refuted = singles(&lemmas[..position]);
            let cofactor = Cofactor::new(graph, cube, refuted, goal);
            let price = (cofactor.size() / NODES_PER_CONFLICT) as u32;
            if !self.cofactors_work || price > EASY_CONFLICTS {
                answer = self.solver.solve(graph, cube, price);
            }
            self.cofactors_work = answer == Answer::Unknown && cofactor.is_refuted(limits);
            if self.cofactors_work {
                return true;
            }
        }
        if answer == Answer::Unknown {
            answer = self.solver.solve(graph, cube, CONFLICTS_PER_HINT);
        }
        answer == Answer::Never
    }
}
