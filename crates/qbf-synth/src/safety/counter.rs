//! The environment's winning strategy as a circuit, and its verification.

use flussab_aiger::aig::SymbolTarget;
use qbf_graph::Edge;

use super::SafetyGame;
use super::region::Attack;
use crate::automaton::Player;
use crate::circuit::{self, Circuit, replace};
use crate::query::Budget;
use crate::sat::Sat;
use crate::{Controller, Error};

impl SafetyGame {
    /// A Moore machine that reads the system's inputs and sets the environment's. Its latches are
    /// a copy of the game's, and start with the values that it picks where the game leaves them open.
    pub(super) fn counter_strategy(
        &self,
        attack: &Attack,
        budget: &Budget,
    ) -> Result<Controller, Error> {
        let mut machine = Circuit::default();
        let controls = machine.add_inputs(self.control_count());
        let state = machine.add_latches(self.circuit.latches.len());
        let leaves = replace(&self.circuit.latches, &state);
        machine.outputs = machine.aig.copy(&attack.aig, leaves, &attack.moves);
        machine.next = self.step(&mut machine.aig, &state, &machine.outputs, &controls).0;
        machine.initial.clone_from(&attack.start);

        let [inputs, outputs] = [true, false].map(|system| {
            let ports = self.side(&self.file.inputs, system);
            ports.map(|port| port.name.clone().unwrap_or_default()).collect::<Vec<_>>()
        });
        let mut listing = machine.listing(&inputs, &outputs);
        let added = std::iter::repeat_n(None, self.added_latches());
        let names = added.chain(self.file.latches.iter().map(|latch| latch.name.as_ref()));
        circuit::name(&mut listing, SymbolTarget::Latch, names);
        let strategy = Controller::of(&listing, Player::Environment);
        self.verify_attack(&Circuit::reread(strategy.aiger())?, attack, budget)?;
        Ok(strategy)
    }

    /// The machine starts within the last rank and keeps step with the game, and from each rank
    /// every reply leads to the error or to the rank before. The ranks are only a hint: wrong
    /// ones cannot make a losing machine pass.
    fn verify_attack(
        &self,
        machine: &Circuit,
        attack: &Attack,
        budget: &Budget,
    ) -> Result<(), Error> {
        let mut aig = machine.aig.clone();
        let (next, error) =
            self.step(&mut aig, &machine.latches, &machine.outputs, &machine.inputs);
        let [initially, before, after] = [&machine.initial, &machine.latches, &next].map(|state| {
            aig.copy(&attack.aig, replace(&self.circuit.latches, state), &attack.ranks)
        });
        let is_initial = replace(&self.circuit.initial, &machine.initial)
            .all(|(given, own)| own.is_constant() && (given == own || !given.is_constant()));
        if !is_initial || initially.last() != Some(&Edge::TRUE) || machine.outputs_read_inputs() {
            return Err(Error::unverified("the counter-strategy starts wrongly or looks ahead"));
        }
        let mut faults = vec![!aig.equal(&next, &machine.next)];
        for (rank, nearer) in before.into_iter().zip([Edge::FALSE].into_iter().chain(after)) {
            faults.push(aig.all([rank, !error, !nearer]));
        }
        let mut sat = Sat::new(budget);
        for fault in faults {
            if sat.can_hold(&aig, fault)? {
                return Err(Error::unverified("the counter-strategy does not force the error"));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::region::{self, Outcome};
    use super::*;

    #[test]
    fn only_a_winning_attack_passes() {
        // The error is `u` differing from the `c` of the step before.
        let game = b"aag 6 2 1 1 3\n2\n4\n6 4\n13\n8 2 7\n10 3 6\n12 9 11\ni1 controllable_c\n";
        let (game, budget) =
            (SafetyGame::from_aiger(game).unwrap(), Budget::new(&Default::default()));
        let Ok(Outcome::Lost(Some(mut attack))) = region::solve(&game, true, &budget) else {
            panic!()
        };
        assert!(game.counter_strategy(&attack, &budget).is_ok());
        attack.start[0] = Edge::TRUE;
        assert!(game.counter_strategy(&attack, &budget).is_err());
        (attack.start[0], attack.moves[0]) = (Edge::FALSE, !attack.moves[0]);
        assert!(game.counter_strategy(&attack, &budget).is_err());
    }
}
