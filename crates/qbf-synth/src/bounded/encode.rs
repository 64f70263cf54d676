//! The input-symbolic encoding of bounded synthesis, as in the tool BoSy.
//!
//! There are a set of reachable pairs of machine and automaton state, and a rank for each, such
//! that for all inputs there are successors and outputs under which the set is closed, ranks never
//! fall, and they rise on rejecting edges. Then no reachable cycle has a rejecting edge.

use std::collections::BTreeSet;

use qbf_graph::{Aig, Edge};
use qcir_parse::Quantifier::{Exists, Forall};

use crate::circuit::{Circuit, replace, width};
use crate::omega::{Omega, components};
use crate::query::{Query, Skolem, check_size};
use crate::{Error, Semantics};

/// Words by state of the machine.
type ByState = Vec<Vec<Edge>>;

pub(super) struct Encoding {
    pub query: Query,
    pub matrix: Edge,
    inputs: Vec<Edge>,
    outputs: ByState,
    /// `next[s][t]`: under the current inputs, `s` may go to `t`.
    next: ByState,
}

impl Encoding {
    /// `automaton` is a Büchi automaton for what must not happen, so its marked edges reject.
    pub fn new(automaton: &Omega, semantics: Semantics, size: usize) -> Result<Self, Error> {
        if size == 0 {
            return Err(Error::Invalid("a machine has at least one state".into()));
        }
        check_size(&[size, size, automaton.edges.len() + automaton.states + 1, 10])?;
        let Omega { edges, states, .. } = automaton;
        let component = components(*states, edges.iter().map(|edge| (edge.from, edge.to)));
        // A run that enters a rejecting sink is lost, so the edges into it must never be taken.
        let mut sink = vec![false; *states];
        for edge in edges {
            sink[edge.from] |= edge.from == edge.to && edge.is_marked() && edge.guard == Edge::TRUE;
        }
        let rank_widths = rank_widths(automaton, &component, &sink, size);

        let mut query = Query::default();
        let by_state = |query: &mut Query, stem: &str, width| -> ByState {
            (0..size).map(|s| query.word(Exists, &format!("{stem}{s}_"), width)).collect()
        };
        let reach = by_state(&mut query, "reach", *states);
        let rank: Vec<_> = (0..*states)
            .map(|q| by_state(&mut query, &format!("rank{q}_"), rank_widths[q]))
            .collect();
        let declare_outputs = |query: &mut Query| by_state(query, "out", automaton.outputs.len());
        let moore = (semantics == Semantics::Moore).then(|| declare_outputs(&mut query));
        let inputs = query.word(Forall, "in", automaton.inputs.len());
        let outputs = moore.unwrap_or_else(|| declare_outputs(&mut query));
        let next = by_state(&mut query, "next", size);

        let aig = &mut query.aig;
        let mut conditions: Vec<_> = automaton.initial.iter().map(|&q| reach[0][q]).collect();
        for s in 0..size {
            conditions.push(aig.any(next[s].iter().copied()));
            let mut obligations = vec![Vec::new(); *states];
            for (edge, guard) in edges.iter().zip(automaton.guards(aig, &inputs, &outputs[s])) {
                if sink[edge.to] {
                    obligations[edge.from].push(!guard);
                    continue;
                }
                for t in 0..size {
                    let mut annotated = reach[t][edge.to];
                    if component[edge.from] == component[edge.to] {
                        let ordered =
                            exceeds(aig, &rank[edge.to][t], &rank[edge.from][s], edge.is_marked());
                        annotated = aig.and(annotated, ordered);
                    }
                    obligations[edge.from].push(aig.any([!guard, !next[s][t], annotated]));
                }
            }
            for (obligations, &reached) in obligations.into_iter().zip(&reach[s]) {
                let met = aig.all(obligations);
                conditions.push(aig.or(!reached, met));
            }
        }
        let matrix = aig.all(conditions);
        Ok(Self { query, matrix, inputs, outputs, next })
    }

    /// The machine, with its state as a binary number. Of several allowed successors it takes the
    /// least.
    pub fn machine(&self, skolem: &Skolem) -> Circuit {
        let mut machine = Circuit::default();
        let inputs = machine.add_inputs(self.inputs.len());
        let state = machine.add_latches(width(self.next.len() - 1));
        let aig = &mut machine.aig;
        let mut chosen = Vec::new();
        for (s, (next, outputs)) in self.next.iter().zip(&self.outputs).enumerate() {
            let functions =
                skolem.apply(aig, replace(&self.inputs, &inputs), &[&next[..], outputs].concat());
            let (allowed, outputs) = functions.split_at(next.len());
            let word = [&aig.first(allowed, state.len()), outputs].concat();
            if s == 0 {
                chosen = word;
            } else {
                let here = aig.has_value(&state, s);
                chosen
                    .iter_mut()
                    .zip(word)
                    .for_each(|(bit, value)| *bit = aig.ite(here, value, *bit));
            }
        }
        machine.outputs = chosen.split_off(state.len());
        machine.next = chosen;
        machine
    }
}

/// Bits enough for every machine of this size: a path inside a component that leaves no pair of
/// states twice by a rejecting edge has at most `size` such edges for each state that has one.
fn rank_widths(automaton: &Omega, component: &[usize], sink: &[bool], size: usize) -> Vec<usize> {
    let inner = automaton.edges.iter().filter(|edge| component[edge.from] == component[edge.to]);
    let sources: BTreeSet<_> =
        inner.filter(|edge| edge.is_marked() && !sink[edge.to]).map(|edge| edge.from).collect();
    let mut count = vec![0; automaton.states];
    sources.into_iter().for_each(|state| count[component[state]] += 1);
    component.iter().map(|&number| width(size * count.get(number).unwrap_or(&0))).collect()
}

/// `one > other`, or `one >= other` unless `strictly`; lowest bits first.
fn exceeds(aig: &mut Aig, one: &[Edge], other: &[Edge], strictly: bool) -> Edge {
    if one == other {
        return Edge::constant(!strictly);
    }
    one.iter().zip(other).fold(Edge::constant(!strictly), |below, (&a, &b)| {
        let (greater, not_less) = (aig.and(a, !b), aig.or(a, !b));
        let decided_below = aig.and(not_less, below);
        aig.or(greater, decided_below)
    })
}
