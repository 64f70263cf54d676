//! Nondeterministic automata on infinite words, with any condition on the colours of their edges.

mod buchi;
mod verify;

use petgraph::graph::DiGraph;
use qbf_graph::{Aig, Edge};

use crate::Error;
use crate::query::Budget;
use crate::sat::Sat;

/// A set of colours, one bit each.
pub(crate) type Colours = u128;

/// Holds if no colour of `fin` occurs infinitely often, and each of `inf` does. The two are disjoint.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub fin: Colours,
    pub inf: Colours,
}

impl Term {
    pub fn holds(self, recurring: Colours) -> bool {
        recurring & self.fin == 0 && self.inf & !recurring == 0
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Transition {
    pub from: usize,
    pub to: usize,
    pub guard: Edge,
    pub colours: Colours,
}

impl Transition {
    /// In a Büchi automaton, whether the edge accepts.
    pub fn is_marked(&self) -> bool {
        self.colours != 0
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Omega {
    /// Holds the guards.
    pub aig: Aig,
    /// Its leaves, by who sets them.
    pub inputs: Vec<Edge>,
    pub outputs: Vec<Edge>,
    pub states: usize,
    pub initial: Vec<usize>,
    pub edges: Vec<Transition>,
    /// A run accepts if one of these holds.
    pub accepting: Vec<Term>,
    /// One of these holds just if none of those does.
    pub rejecting: Vec<Term>,
}

impl Omega {
    /// The guards of some edges, built in another graph.
    pub fn guards_of(
        &self,
        edges: &[Transition],
        aig: &mut Aig,
        inputs: &[Edge],
        outputs: &[Edge],
    ) -> Vec<Edge> {
        let leaves = self.inputs.iter().chain(&self.outputs).copied();
        let guards: Vec<_> = edges.iter().map(|edge| edge.guard).collect();
        aig.copy(&self.aig, leaves.zip(inputs.iter().chain(outputs).copied()), &guards)
    }

    /// The same for all edges.
    pub fn guards(&self, aig: &mut Aig, inputs: &[Edge], outputs: &[Edge]) -> Vec<Edge> {
        self.guards_of(&self.edges, aig, inputs, outputs)
    }

    /// The positions of the edges, by their source.
    pub fn leaving(&self) -> Vec<Vec<usize>> {
        let mut leaving = vec![Vec::new(); self.states];
        self.edges.iter().enumerate().for_each(|(index, edge)| leaving[edge.from].push(index));
        leaving
    }

    /// Whether no word has two runs. A file's `properties:` are only claims, so they are not asked.
    pub fn is_deterministic(&self, budget: &Budget) -> Result<bool, Error> {
        let mut aig = self.aig.clone();
        let choices = self.edges.iter().map(|edge| (edge.from, edge.guard));
        let overlap = overlap(&mut aig, self.states, choices);
        Ok(self.initial.len() <= 1 && !Sat::new(budget).can_hold(&aig, overlap)?)
    }

    /// Accepts the words on which some run of this one rejects or gets stuck. For a deterministic
    /// automaton that is the complement.
    pub fn dual(mut self) -> Self {
        std::mem::swap(&mut self.accepting, &mut self.rejecting);
        if self.accepting.is_empty() {
            // Only getting stuck counts, and it needs a colour.
            self.edges.iter_mut().for_each(|edge| edge.colours = 0);
            (self.accepting, self.rejecting) = buchi::condition();
        }
        let (sink, colours) = (self.states, self.accepting[0].inf);
        self.states += 1;
        let mut stuck = vec![Edge::TRUE; self.states];
        for edge in &self.edges {
            stuck[edge.from] = self.aig.and(stuck[edge.from], !edge.guard);
        }
        let edge = |(from, guard)| Transition { from, to: sink, guard, colours };
        self.edges.extend(stuck.into_iter().enumerate().map(edge));
        if self.initial.is_empty() {
            self.initial.push(sink);
        }
        self
    }
}

/// The letters that two guards of one state share.
pub(crate) fn overlap(
    aig: &mut Aig,
    states: usize,
    guards: impl IntoIterator<Item = (usize, Edge)>,
) -> Edge {
    let (mut covered, mut shared) = (vec![Edge::FALSE; states], Edge::FALSE);
    for (state, guard) in guards {
        let again = aig.and(covered[state], guard);
        shared = aig.or(shared, again);
        covered[state] = aig.or(covered[state], guard);
    }
    shared
}

/// The number of each node's strongly connected component.
pub(crate) fn components(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut component = vec![usize::MAX; nodes];
    let graph = DiGraph::<(), (), usize>::from_edges(edges);
    for (number, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|node| component[node.index()] = number);
    }
    component
}
