//! Checks a machine against an automaton, by a search of their product.

use std::collections::BTreeMap;

use qbf_graph::{Aig, Edge};

use super::{Automaton, Semantics, components};
use crate::Error;
use crate::circuit::Circuit;
use crate::query::Budget;
use crate::sat::Sat;

impl Automaton {
    /// Fails if a reachable cycle of the product has a rejecting edge. The machine starts with all
    /// latches at 0.
    pub(super) fn verify(
        &self,
        machine: &Circuit,
        semantics: Semantics,
        budget: &Budget,
    ) -> Result<(), Error> {
        let (mut aig, mut sat) = (Aig::default(), Sat::new(budget));
        let inputs: Vec<_> = machine.inputs.iter().map(|_| aig.leaf()).collect();
        let codes = 1usize << machine.latches.len();
        // By state of the machine: its next state, and the guards under its outputs.
        let mut steps = Vec::new();
        for code in 0..codes {
            let state: Vec<_> = (0..machine.latches.len())
                .map(|bit| Edge::constant(code >> bit & 1 == 1))
                .collect();
            let (next, outputs) = machine.step(&mut aig, &state, &inputs);
            if semantics == Semantics::Moore && outputs.iter().any(|output| !output.is_constant()) {
                return Err(Error::unverified("an output of the Moore machine reads an input"));
            }
            steps.push((next, self.guards(&mut aig, &inputs, &outputs)));
        }
        let mut leaving = vec![Vec::new(); self.states];
        self.edges.iter().enumerate().for_each(|(index, edge)| leaving[edge.from].push(index));

        let mut open: Vec<_> = self.initial.iter().map(|&state| (0, state)).collect();
        let mut numbers: BTreeMap<_, _> = open.iter().copied().zip(0..).collect();
        let mut product = Vec::new();
        while let Some(pair @ (code, state)) = open.pop() {
            let (next, guards) = &steps[code];
            for (&edge, target) in
                leaving[state].iter().flat_map(|edge| (0..codes).map(move |code| (edge, code)))
            {
                let goes_there = aig.has_value(next, target);
                let taken = aig.and(guards[edge], goes_there);
                if sat.can_hold(&aig, taken)? {
                    let (successor, fresh) = ((target, self.edges[edge].to), numbers.len());
                    let number = *numbers.entry(successor).or_insert(fresh);
                    open.extend((number == fresh).then_some(successor));
                    product.push((numbers[&pair], number, self.edges[edge].rejecting));
                }
            }
        }
        let component = components(numbers.len(), product.iter().map(|&(from, to, _)| (from, to)));
        if product
            .iter()
            .any(|&(from, to, rejecting)| rejecting && component[from] == component[to])
        {
            return Err(Error::unverified("the machine allows a rejecting cycle"));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_fair_and_exclusive_arbiter_passes() {
        let arbiter = Automaton::generate("arbiter", &[2]).unwrap();
        let passes = |semantics, text: &str| {
            let budget = Budget::new(&Default::default());
            arbiter.verify(&Circuit::reread(text).unwrap(), semantics, &budget).is_ok()
        };
        let in_turn = "aag 3 2 1 2 0\n2\n4\n6 7\n6\n7\n";
        let by_priority = "aag 2 2 0 2 0\n2\n4\n2\n3\n";
        let both = "aag 2 2 0 2 0\n2\n4\n1\n1\n";
        assert!(passes(Semantics::Moore, in_turn));
        assert!(!passes(Semantics::Mealy, by_priority) && !passes(Semantics::Mealy, both));
    }
}
