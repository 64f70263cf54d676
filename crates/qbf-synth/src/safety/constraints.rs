//! Keeps the system from winning through the constraints, which are assumptions on the environment.
//!
//! In AIGER nothing counts once a constraint has failed. A system could bring that about: by
//! breaking one, or by steering into a state where the environment cannot keep it. So a *foul* is
//! an error too. It is a reply after which the constraints can be kept for fewer steps, by both
//! players together, than after another reply to the same move. Against a controller without fouls,
//! the environment can keep the constraints for ever unless its own moves rule that out.

use std::borrow::Cow;

use oxidd::{BooleanFunction, BooleanFunctionQuant};
use qbf_graph::{Aig, Edge};

use super::SafetyGame;
use super::symbolic::{self, Symbolic};
use crate::Error;
use crate::circuit::{Circuit, replace};
use crate::diagram::{Abort, Multiplexers};
use crate::query::Budget;
use crate::sat::Sat;

/// The fouls, with the hints for their verification, in a copy of the game's graph.
#[derive(Clone)]
struct Referee {
    aig: Aig,
    /// A function of the latches and the inputs.
    foul: Edge,
    /// `lasting[k]` holds in the states from which the constraints can be kept for `k + 1` steps.
    /// The last one holds where they can be kept for ever.
    lasting: Vec<Edge>,
    /// By input, as functions of the latches: values that keep the constraints longest.
    best_inputs: Vec<Edge>,
    /// The same for the system's inputs, once the environment has set its own.
    best_reply: Vec<Edge>,
}

impl SafetyGame {
    /// The game in which a foul is an error too. All formulas and verifications are about that one.
    pub(super) fn with_fouls(&self, budget: &Budget) -> Result<Cow<'_, Self>, Error> {
        if self.file.constraints.is_empty() {
            return Ok(Cow::Borrowed(self));
        }
        let referee = self.referee(budget)?;
        self.verify_referee(&referee, budget)?;
        let mut game = self.clone();
        let Circuit { aig, inputs, latches, outputs, .. } = &mut game.circuit;
        let leaves = inputs.iter().chain(&*latches).map(|&leaf| (leaf, leaf));
        let foul = aig.copy(&referee.aig, leaves, &[referee.foul])[0];
        outputs[0] = aig.or(outputs[0], foul);
        Ok(Cow::Owned(game))
    }

    /// The same circuit, whose output says that all constraints have held up to and in this step.
    fn keeping(&self) -> Circuit {
        Circuit { outputs: vec![!self.circuit.next[0]], ..self.circuit.clone() }
    }

    fn referee(&self, budget: &Budget) -> Result<Referee, Error> {
        let find = |diagrams: &Symbolic<'_>| self.find_fouls(diagrams);
        let found =
            symbolic::run(&self.keeping(), &self.controllable, budget, "constraints", find)?;
        found.ok_or_else(|| {
            let cause = "no play keeps the constraints for ever, so they assume the impossible; \
                remove the contradiction, or make them part of the bad states";
            Error::Invalid(cause.into())
        })
    }

    /// `None` if the constraints cannot be kept for ever from any initial state.
    fn find_fouls(&self, diagrams: &Symbolic<'_>) -> Result<Option<Referee>, Abort> {
        let Symbolic { allowance, output: kept, everything, moves, controls, .. } = diagrams;
        let (mut foul, mut best) = (everything.not()?, everything.clone());
        let (mut states, mut lasting) = (everything.clone(), Vec::new());
        loop {
            let good = allowance.admit(kept.and(&diagrams.leading_into(&states)?)?)?;
            let answerable = good.exists(controls)?;
            let longer = answerable.exists(moves)?;
            foul = allowance.admit(foul.or(&answerable.and(&good.not()?)?)?)?;
            best = allowance.admit(best.and(&longer.imp(&good)?)?)?;
            if !longer.and(&diagrams.initial)?.satisfiable() {
                return Ok(None);
            }
            lasting.push(longer.clone());
            if longer == std::mem::replace(&mut states, longer.clone()) {
                break;
            }
        }
        let inputs = &self.circuit.inputs;
        let replies: Vec<_> = self.side(inputs, true).copied().collect();
        let mut aig = self.circuit.aig.clone();
        let mut gates = Multiplexers::new(diagrams.order.to_vec());
        Ok(Some(Referee {
            best_inputs: diagrams.choose(best, inputs, &mut aig, &mut gates)?,
            best_reply: diagrams.choose(foul.not()?, &replies, &mut aig, &mut gates)?,
            lasting: lasting.iter().map(|states| gates.build(&mut aig, states)).collect(),
            foul: gates.build(&mut aig, &foul),
            aig,
        }))
    }

    /// Shows with the SAT solver alone that `foul` is just what its definition says. Wrong hints
    /// cannot make a wrong one pass.
    fn verify_referee(&self, referee: &Referee, budget: &Budget) -> Result<(), Error> {
        let Referee { foul, lasting, best_inputs, best_reply, .. } = referee;
        let (circuit, mut aig) = (self.keeping(), referee.aig.clone());
        let mut replies = best_reply.iter();
        let sides = circuit.inputs.iter().zip(&self.controllable);
        let replied: Vec<_> = sides
            .map(|(input, &is_own)| *is_own.then(|| replies.next()).flatten().unwrap_or(input))
            .collect();
        // Entry k says that the step keeps the constraints, and that they can be kept for k more.
        let [any, best, replied] = [&circuit.inputs, best_inputs, &replied].map(|inputs| {
            let (next, kept) = circuit.step(&mut aig, &circuit.latches, inputs);
            let after = aig.copy(&referee.aig, replace(&circuit.latches, &next), lasting);
            let after = [Edge::TRUE].into_iter().chain(after);
            after.map(|after| aig.and(kept[0], after)).collect::<Vec<_>>()
        });
        // A copy has false for each input, so a hint that reads inputs cannot pass for a set of states.
        let states = aig.copy(&referee.aig, replace(&circuit.latches, &circuit.latches), lasting);
        let (mut faults, mut is_worse) = (Vec::new(), Edge::FALSE);
        for (k, &lasts) in states.iter().chain(states.last()).enumerate() {
            faults.push(aig.and(any[k], !lasts));
            faults.push(aig.and(lasts, !best[k]));
            faults.push(aig.and(any[k], !replied[k]));
            let falls_short = aig.and(replied[k], !any[k]);
            is_worse = aig.or(is_worse, falls_short);
        }
        faults.push(aig.xor(*foul, is_worse));
        let mut sat = Sat::new(budget);
        for fault in faults {
            if sat.can_hold(&aig, fault)? {
                return Err(Error::unverified("the replies that break a constraint are misjudged"));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_right_fouls_pass() {
        // The constraint fails two steps after `c`.
        let game = b"aag 4 2 2 0 0 1 1\n2\n4\n6 4\n8 6\n2\n9\ni0 u\ni1 controllable_c\n";
        let game = SafetyGame::from_aiger(game).unwrap();
        let budget = Budget::new(&Default::default());
        let right = game.referee(&budget).unwrap();
        assert!(game.verify_referee(&right, &budget).is_ok());
        let forgeries: [fn(&mut Referee); 5] = [
            |referee| referee.foul = Edge::FALSE,
            |referee| referee.foul = Edge::TRUE,
            |referee| (referee.foul, referee.best_reply[0]) = (Edge::FALSE, Edge::TRUE),
            |referee| (referee.foul, referee.lasting) = (Edge::FALSE, vec![Edge::FALSE]),
            |referee| (referee.foul, referee.lasting) = (Edge::FALSE, vec![referee.lasting[0]]),
        ];
        for forge in forgeries {
            let mut wrong = right.clone();
            forge(&mut wrong);
            assert!(game.verify_referee(&wrong, &budget).is_err());
        }
    }
}
