//! Joins a strategy and its game into SYNTCOMP's solution format, and verifies the result.

use flussab_aiger::aig::{AndGate, Latch, SymbolTarget};
use qbf_graph::Edge;
use qcir_parse::aiger::{Aiger, Port};

use super::{SafetyGame, plain_game};
use crate::automaton::Player;
use crate::circuit::{self, Circuit, Listing, replace};
use crate::query::Budget;
use crate::sat::Sat;
use crate::{Controller, Error};

impl SafetyGame {
    /// `strategy` reads the environment's inputs and then the game's latches, and its outputs are
    /// the system's inputs. `invariant`, in its graph, holds in every state that it can reach.
    pub(super) fn verified_solution(
        &self,
        strategy: &Circuit,
        invariant: Edge,
        budget: &Budget,
    ) -> Result<Controller, Error> {
        let (listing, controls) = self.solution(strategy);
        let aiger = circuit::text(&listing);
        let written = Aiger::with_properties(aiger.as_bytes()).map_err(Error::unverified)?;
        let closed = plain_game(&written);

        let state_leaves = [&strategy.inputs[self.move_count()..], &strategy.latches].concat();
        let mut aig = closed.aig.clone();
        let mut holds_in =
            |state| aig.copy(&strategy.aig, replace(&state_leaves, state), &[invariant])[0];
        let [initially, before, after] =
            [&closed.initial, &closed.latches, &closed.next].map(|s| holds_in(s));
        let mut fails = aig.or(closed.outputs[0], !after);
        if !self.file.constraints.is_empty() {
            // The file has no word for a foul, so the game judges the values of the file's gates.
            let own_latches = &closed.latches[self.added_latches()..];
            let controls = probe(written, &controls)?.step(&mut aig, own_latches, &closed.inputs).1;
            let state = &closed.latches[..self.circuit.latches.len()];
            let (_, error) = self.step(&mut aig, state, &closed.inputs, &controls);
            fails = aig.or(fails, error);
        }
        let escapes = aig.and(before, fails);
        let mut sat = Sat::new(budget);
        if sat.can_hold(&aig, !initially)? || sat.can_hold(&aig, escapes)? {
            return Err(Error::unverified("the controller does not keep its invariant"));
        }
        let gates = listing.and_gates.len() - self.file.ands.len();
        Ok(Controller { aiger, gates, latches: strategy.latches.len(), player: Player::System })
    }

    /// The game's own lines keep their numbers, as SYNTCOMP's syntactic check demands. The
    /// strategy follows them, and each controllable input becomes a gate, whose literal is returned.
    fn solution(&self, strategy: &Circuit) -> (Listing, Vec<u32>) {
        let file = &self.file;
        let numbers = self.numbers_in_file();
        let number = |literal: u32| Edge::from_code(literal).through(&numbers).code();
        let inputs = |side| self.side(&file.inputs, side);
        let literals = |ports: &[Port]| ports.iter().map(|port| number(port.literal)).collect();
        let first_gate = 1 + file.inputs.len() + file.latches.len();
        let gate = |(operands, output): (&[u32; 2], &Edge)| AndGate {
            inputs: operands.map(number),
            output: output.code(),
        };
        let latch = |latch: &qcir_parse::aiger::Latch| Latch {
            state: number(latch.literal),
            next_state: number(latch.next),
            initialization: latch.reset,
        };
        let mut listing = Listing {
            max_var_index: numbers.iter().map(|lit| lit.node().index()).max().unwrap_or(0),
            inputs: inputs(false).map(|port| number(port.literal)).collect(),
            latches: file.latches.iter().map(latch).collect(),
            outputs: literals(&file.outputs),
            bad_state_properties: literals(&file.bad),
            invariant_constraints: literals(&file.constraints),
            and_gates: file.ands.iter().zip(&numbers[first_gate..]).map(gate).collect(),
            ..Listing::default()
        };
        // Once a constraint is broken any move wins, so the strategy may believe that none is.
        let unbroken = std::iter::repeat_n(&0, self.added_latches());
        let seen = listing
            .inputs
            .iter()
            .chain(unbroken)
            .chain(listing.latches.iter().map(|latch| &latch.state));
        let seen: Vec<_> = seen.copied().map(Edge::from_code).collect();
        for (port, function) in inputs(true).zip(strategy.append_to(&mut listing, &seen)) {
            listing
                .and_gates
                .push(AndGate { inputs: [function.code(), 1], output: number(port.literal) });
        }
        circuit::name(
            &mut listing,
            SymbolTarget::Input,
            inputs(false).map(|port| port.name.as_ref()),
        );
        circuit::name(
            &mut listing,
            SymbolTarget::Latch,
            file.latches.iter().map(|latch| latch.name.as_ref()),
        );
        let mut name = |target: fn(usize) -> SymbolTarget, ports: &[Port]| {
            circuit::name(&mut listing, target, ports.iter().map(|port| port.name.as_ref()));
        };
        name(SymbolTarget::Output, &file.outputs);
        name(SymbolTarget::BadStateProperty, &file.bad);
        name(SymbolTarget::InvariantConstraint, &file.constraints);
        (listing, inputs(true).map(|port| number(port.literal)).collect())
    }

    /// For each of the reader's dense variables, the literal that the file used. A file with
    /// absurdly sparse numbers gets dense ones.
    fn numbers_in_file(&self) -> Vec<Edge> {
        let count = 1 + self.file.inputs.len() + self.file.latches.len() + self.file.ands.len();
        let mut numbers = vec![Edge::FALSE; count];
        let candidates = (2..1 << 30).step_by(2).take(8 * count + (1 << 20));
        let defined =
            candidates.filter_map(|literal| Some((self.file.renumbered(literal)?, literal)));
        defined.take(count - 1).for_each(|(dense, literal)| {
            numbers[Edge::from_code(dense).node().index()] = Edge::from_code(literal)
        });
        if numbers[1..].contains(&Edge::FALSE) {
            return (0..count as u32).map(|var| Edge::from_code(2 * var)).collect();
        }
        numbers
    }
}

/// The circuit whose outputs are these literals of a file.
fn probe(mut file: Aiger, literals: &[u32]) -> Result<Circuit, Error> {
    let port = |&literal: &u32| Some(Port::named(file.renumbered(literal)?, ""));
    let ports = literals.iter().map(port).collect::<Option<_>>();
    file.outputs = ports.ok_or_else(|| Error::unverified("a controllable input is not defined"))?;
    (file.bad, file.constraints) = Default::default();
    Ok(Circuit::from_aiger(&file))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The error is `u` differing from `c`, one step late.
    const COPY: &[u8] =
        b"aag 6 2 1 1 3\n2\n4\n6 13\n6\n8 2 5\n10 3 4\n12 9 11\ni1 controllable_c\n";

    #[test]
    fn only_a_right_strategy_with_a_right_invariant_passes() {
        let game = SafetyGame::from_aiger(COPY).unwrap();
        let mut strategy = Circuit::default();
        let [input, latch] = strategy.add_inputs(2)[..] else { unreachable!() };
        let mut passes = |output, invariant| {
            strategy.outputs = vec![output];
            game.verified_solution(&strategy, invariant, &Budget::new(&Default::default())).is_ok()
        };
        assert!(passes(input, !latch));
        assert!(!passes(!input, !latch));
        assert!(!passes(input, Edge::TRUE));
        assert!(!passes(!input, Edge::FALSE));
    }

    #[test]
    fn a_strategy_that_breaks_a_constraint_does_not_pass() {
        // No state is bad, and the constraint is `c`.
        let game = b"aag 1 1 0 0 0 1 1\n2\n0\n2\ni0 controllable_c\n";
        let (game, budget) =
            (SafetyGame::from_aiger(game).unwrap(), Budget::new(&Default::default()));
        let game = game.with_fouls(&budget).unwrap();
        let mut strategy = Circuit::default();
        strategy.add_inputs(1);
        for keeps in [true, false] {
            strategy.outputs = vec![Edge::constant(keeps)];
            assert_eq!(game.verified_solution(&strategy, Edge::TRUE, &budget).is_ok(), keeps);
        }
    }
}
