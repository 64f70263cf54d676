//! Bounded synthesis from universal co-Büchi automata, after Finkbeiner and Schewe.

mod encode;
mod families;
mod verify;

use petgraph::graph::DiGraph;
use qbf_core::Options;
use qbf_graph::{Aig, Edge};
use qcir_parse::Formula;

use self::encode::Encoding;
use crate::query::Budget;
use crate::{Controller, Error, circuit};

/// What a machine's outputs may depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Semantics {
    /// Its state and the current inputs.
    Mealy,
    /// Its state alone.
    Moore,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Transition {
    pub from: usize,
    pub to: usize,
    pub guard: Edge,
    pub rejecting: bool,
}

/// A specification: on whatever the machine does, every run of this automaton may take rejecting
/// edges only finitely often. A Büchi automaton for the *negated* specification is just that.
#[derive(Clone, Debug, Default)]
pub struct Automaton {
    /// Holds the guards.
    pub(crate) aig: Aig,
    /// Leaf and name.
    pub(crate) inputs: Vec<(Edge, String)>,
    pub(crate) outputs: Vec<(Edge, String)>,
    pub(crate) states: usize,
    pub(crate) initial: Vec<usize>,
    pub(crate) edges: Vec<Transition>,
    pub(crate) negated: bool,
}

impl Automaton {
    /// Whether the file was a Büchi automaton, whose words are those that the machine must avoid.
    pub fn is_negated(&self) -> bool {
        self.negated
    }

    /// The formula that is true if a machine with this many states meets the specification.
    pub fn formula(&self, semantics: Semantics, states: usize) -> Result<Formula, Error> {
        Encoding::new(self, semantics, states)
            .map(|encoding| encoding.query.formula(encoding.matrix))
    }

    /// The least number of states up to `max_states` that suffices, and a verified machine with
    /// that many. `None` does not show that no larger one exists.
    pub fn synthesize(
        &self,
        semantics: Semantics,
        max_states: usize,
        options: &Options,
    ) -> Result<Option<(usize, Controller)>, Error> {
        let budget = Budget::new(options);
        for states in 1..=max_states {
            tracing::info!("trying {states} states");
            let encoding = Encoding::new(self, semantics, states)?;
            if let Some(skolem) = encoding.query.solve(encoding.matrix, &budget)? {
                let names = |ports: &[(Edge, String)]| {
                    ports.iter().map(|port| port.1.clone()).collect::<Vec<_>>()
                };
                let listing =
                    encoding.machine(&skolem).listing(&names(&self.inputs), &names(&self.outputs));
                let aiger = circuit::text(&listing);
                self.verify(&circuit::Circuit::reread(&aiger)?, semantics, &budget)?;
                let (gates, latches) = (listing.and_gates.len(), listing.latches.len());
                return Ok(Some((states, Controller { aiger, gates, latches })));
            }
            budget.check()?;
        }
        Ok(None)
    }

    /// The guard of each edge, built in another graph.
    fn guards(&self, aig: &mut Aig, inputs: &[Edge], outputs: &[Edge]) -> Vec<Edge> {
        let leaves = self.inputs.iter().chain(&self.outputs).map(|port| port.0);
        let guards: Vec<_> = self.edges.iter().map(|edge| edge.guard).collect();
        aig.copy(&self.aig, leaves.zip(inputs.iter().chain(outputs).copied()), &guards)
    }
}

/// The number of each node's strongly connected component.
fn components(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut component = vec![usize::MAX; nodes];
    let graph = DiGraph::<(), (), usize>::from_edges(edges);
    for (number, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|node| component[node.index()] = number);
    }
    component
}
