//! Checks a machine against an automaton, by a search of their product.

use std::collections::BTreeMap;

use qbf_graph::{Aig, Edge};

use super::{Colours, Omega, components};
use crate::circuit::Circuit;
use crate::query::Budget;
use crate::sat::Sat;
use crate::{Error, Semantics};

/// The source, target and colours of an edge of the product.
type Step = (usize, usize, Colours);

impl Omega {
    /// Fails if this automaton accepts a word that the machine can produce. The machine starts
    /// with all latches at 0.
    pub fn verify_avoided(
        &self,
        machine: &Circuit,
        semantics: Semantics,
        budget: &Budget,
    ) -> Result<(), Error> {
        if semantics == Semantics::Moore && machine.outputs_read_inputs() {
            return Err(Error::unverified("an output of the Moore machine reads an input"));
        }
        let (nodes, product) = self.product(machine, budget)?;
        for term in &self.accepting {
            budget.check()?;
            let allowed = product.iter().filter(|step| step.2 & term.fin == 0);
            let component = components(nodes, allowed.clone().map(|&(from, to, _)| (from, to)));
            let mut recurring = BTreeMap::new();
            for &(from, _, colours) in allowed.filter(|step| component[step.0] == component[step.1])
            {
                *recurring.entry(component[from]).or_insert(0) |= colours;
            }
            if recurring.into_values().any(|colours| term.holds(colours)) {
                return Err(Error::unverified("the machine allows a losing cycle"));
            }
        }
        Ok(())
    }

    /// The number of reachable pairs of a state of the machine and one of ours, and their edges.
    fn product(&self, machine: &Circuit, budget: &Budget) -> Result<(usize, Vec<Step>), Error> {
        let leaving = self.leaving();
        let mut numbers: BTreeMap<_, _> =
            self.initial.iter().map(|&state| (0, state)).zip(0..).collect();
        // Pairs wait by the machine's state, so that they share a solver that stays small.
        let mut open = BTreeMap::from([(0usize, self.initial.clone())]);
        let mut product = Vec::new();
        while let Some((code, states)) = open.pop_first() {
            budget.check()?;
            let (mut aig, mut sat) = (Aig::default(), Sat::new(budget));
            let inputs: Vec<_> = machine.inputs.iter().map(|_| aig.leaf()).collect();
            let state: Vec<_> = (0..machine.latches.len())
                .map(|bit| Edge::constant(code >> bit & 1 == 1))
                .collect();
            let (next, outputs) = machine.step(&mut aig, &state, &inputs);
            let edges: Vec<_> = states
                .iter()
                .flat_map(|&state| &leaving[state])
                .map(|&at| self.edges[at])
                .collect();
            for (edge, guard) in
                edges.iter().zip(self.guards_of(&edges, &mut aig, &inputs, &outputs))
            {
                for target in values(&mut aig, &mut sat, guard, &next)? {
                    let fresh = numbers.len();
                    let number = *numbers.entry((target, edge.to)).or_insert(fresh);
                    if number == fresh {
                        open.entry(target).or_default().push(edge.to);
                    }
                    product.push((numbers[&(code, edge.from)], number, edge.colours));
                }
            }
        }
        Ok((numbers.len(), product))
    }
}

/// The values that a word can have where the condition holds, found bit by bit.
fn values(
    aig: &mut Aig,
    sat: &mut Sat,
    condition: Edge,
    word: &[Edge],
) -> Result<Vec<usize>, Error> {
    let mut cases = Vec::from_iter(sat.can_hold(aig, condition)?.then_some((0, condition)));
    for (place, &bit) in word.iter().enumerate() {
        for (value, condition) in std::mem::take(&mut cases) {
            let (low, high) = (aig.and(condition, !bit), aig.and(condition, bit));
            let can_be_low = low == condition || sat.can_hold(aig, low)?;
            cases.extend(can_be_low.then_some((value, low)));
            if !can_be_low || sat.can_hold(aig, high)? {
                cases.push((value | 1 << place, high));
            }
        }
    }
    Ok(cases.into_iter().map(|(value, _)| value).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_fair_and_exclusive_arbiter_passes() {
        let arbiter = crate::Automaton::generate("arbiter", &[2]).unwrap().omega;
        let passes = |semantics, text: &str| {
            let budget = Budget::new(&Default::default());
            arbiter.verify_avoided(&Circuit::reread(text).unwrap(), semantics, &budget).is_ok()
        };
        let in_turn = "aag 3 2 1 2 0\n2\n4\n6 7\n6\n7\n";
        let by_priority = "aag 2 2 0 2 0\n2\n4\n2\n3\n";
        let both = "aag 2 2 0 2 0\n2\n4\n1\n1\n";
        assert!(passes(Semantics::Moore, in_turn));
        assert!(!passes(Semantics::Mealy, by_priority) && !passes(Semantics::Mealy, both));
    }
}
