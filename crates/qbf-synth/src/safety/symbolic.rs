//! A game's circuit as binary decision diagrams, for fixed points over its states.

use oxidd::{BooleanFunction, FunctionSubst, ManagerRef, Subst};
use qbf_graph::{Aig, Edge};
use rustc_hash::FxHashMap;

use super::order;
use crate::circuit::Circuit;
use crate::diagram::{self, Abort, Allowance, Bdd, Multiplexers, diagrams, skolemize};
use crate::query::Budget;
use crate::{Error, limits};

/// The most nodes of a decision diagram, round by round. Failed rounds cost little in sum.
const BDD_ALLOWANCES: [usize; 5] = [1 << 13, 1 << 16, 1 << 19, 1 << 22, 1 << 24];
/// Room for all diagrams, and for the steps between them, as a multiple of the allowance.
const BDD_HEADROOM: usize = 256;

/// Only the leaves on which the circuit's one output depends, now or later, have variables.
pub(super) struct Symbolic<'a> {
    pub allowance: Allowance<'a>,
    /// Those leaves, by level.
    pub order: &'a [Edge],
    variables: FxHashMap<Edge, Bdd>,
    step: Subst<Bdd>,
    pub output: Bdd,
    pub everything: Bdd,
    /// The conjunction of the environment's inputs, to quantify them.
    pub moves: Bdd,
    /// The same for the system's.
    pub controls: Bdd,
    pub initial: Bdd,
}

/// Runs `work` on the diagrams of a circuit; `controllable` is by input. No order suits every
/// circuit, so they take turns with a rising allowance.
pub(super) fn run<T: Send>(
    circuit: &Circuit,
    controllable: &[bool],
    budget: &Budget,
    what: &str,
    work: impl Fn(&Symbolic<'_>) -> Result<T, Abort> + Sync,
) -> Result<T, Error> {
    diagram::with_stack(circuit.inputs.len() + circuit.latches.len(), || {
        let orders = order::candidates(circuit);
        for nodes in BDD_ALLOWANCES {
            for order in &orders {
                tracing::info!("{what}, with up to {nodes} nodes in a diagram");
                let game = Symbolic::new(circuit, controllable, order, Allowance { budget, nodes });
                match game.and_then(|game| work(&game)) {
                    Ok(outcome) => return Ok(outcome),
                    Err(Abort::Stopped) => return Err(Error::Stopped),
                    Err(Abort::Costly) => {}
                }
            }
        }
        Err(Error::TooLarge(format!("the decision diagrams for the {what} grow too large")))
    })
}

impl<'a> Symbolic<'a> {
    fn new(
        circuit: &Circuit,
        controllable: &[bool],
        order: &'a [Edge],
        allowance: Allowance<'a>,
    ) -> Result<Self, Abort> {
        let room = limits::diagram_nodes().min(allowance.nodes.saturating_mul(BDD_HEADROOM));
        let manager = oxidd::bcdd::new_manager(room, limits::CACHE_ENTRIES, 1);
        let level: FxHashMap<_, _> = order.iter().copied().zip(0u32..).collect();
        let latches = circuit.latches.iter().zip(&circuit.next);
        let (levels, mut roots): (Vec<_>, Vec<_>) =
            latches.filter_map(|(latch, &next)| Some((*level.get(latch)?, next))).unzip();
        roots.push(circuit.outputs[0]);
        let variables: FxHashMap<_, _> =
            order.iter().copied().zip(diagram::variables(&manager, order.len())?).collect();
        let mut next = diagrams(&manager, &circuit.aig, variables.iter(), &roots, &allowance)?;
        let output = next.pop().expect("the last root");

        let everything = manager.with_manager_shared(|manager| Bdd::t(manager));
        let mut sides = [everything.clone(), everything.clone()];
        for (input, &controllable) in circuit.inputs.iter().zip(controllable) {
            if let Some(variable) = variables.get(input) {
                let side = &mut sides[usize::from(controllable)];
                *side = side.and(variable)?;
            }
        }
        let mut initial = everything.clone();
        for (latch, value) in circuit.latches.iter().zip(&circuit.initial) {
            if let Some(latch) = variables.get(latch).filter(|_| value.is_constant()) {
                initial = initial.and(&if *value == Edge::TRUE {
                    latch.clone()
                } else {
                    latch.not()?
                })?;
            }
        }
        let ([moves, controls], step) = (sides, Subst::new(levels, next));
        Ok(Self { allowance, order, variables, step, output, everything, moves, controls, initial })
    }

    /// The states and inputs whose step leads into `states`.
    pub fn leading_into(&self, states: &Bdd) -> Result<Bdd, Abort> {
        self.allowance.admit(states.substitute(&self.step)?)
    }

    /// Functions for `leaves`, over the other variables, that satisfy the relation wherever any
    /// values do. A leaf without a variable does not matter, and becomes false.
    pub fn choose(
        &self,
        relation: Bdd,
        leaves: &[Edge],
        aig: &mut Aig,
        gates: &mut Multiplexers,
    ) -> Result<Vec<Edge>, Abort> {
        let chosen: Vec<_> =
            leaves.iter().filter_map(|leaf| self.variables.get(leaf)).cloned().collect();
        let mut functions = skolemize(relation, &chosen, &self.allowance)?.0.into_iter();
        let function = |leaf| {
            let function = self.variables.get(leaf).and_then(|_| functions.next());
            function.map_or(Edge::FALSE, |function| gates.build(aig, &function))
        };
        Ok(leaves.iter().map(function).collect())
    }
}
