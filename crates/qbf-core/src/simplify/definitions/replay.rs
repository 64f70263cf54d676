//! Trying the definitions of a pass in random plays, to see which variables it took for inputs wrongly.
//!
//! A circuit that was read forwards satisfies the clauses of its gates in every play. If a gate's
//! output was taken for an input, the gates below it were read backwards, and some plays break them.

use qbf_graph::{Edge, Graph, Node, NodeMap};

use super::forcing::Definition;
use super::occurrences::Occurrences;

/// What one pass has made of the constraints.
pub(super) struct Reading {
    /// Each after those that it reads.
    pub definitions: Vec<Definition>,
    /// All variables, in the order in which they were defined or taken for inputs.
    pub settled: Vec<Node>,
}

impl Reading {
    /// A better order for another pass. `None` if the plays break no definition and at most one
    /// constraint, which may be the circuit's output.
    ///
    /// A true input was either taken for one or defined backwards, so it is among the variables
    /// without a definition that works. These come first, and in reverse: a gate's output can only be
    /// taken by mistake before the inputs below it are settled.
    pub fn corrected_order(&self, graph: &Graph, occurrences: &Occurrences) -> Option<Vec<Node>> {
        let mut plays = Plays::new(graph);
        for found in &self.definitions {
            let word = plays.of(found.function);
            plays.words[found.variable.index()] = Some(word);
        }
        let constraints = occurrences.constraints.list.iter().zip(&occurrences.supports);
        let is_broken: Vec<bool> = constraints
            .map(|(it, support)| !support.variables.is_empty() && plays.of(it.edge) != u64::MAX)
            .collect();
        is_broken.iter().filter(|&&is_broken| is_broken).nth(1)?;
        let mut working = NodeMap::default();
        for found in &self.definitions {
            if found.constraints.iter().all(|&constraint| !is_broken[constraint]) {
                working.insert(found.variable, ());
            }
        }
        let (gates, mut order): (Vec<Node>, Vec<Node>) =
            self.settled.iter().partition(|&&variable| working.contains(variable));
        order.reverse();
        order.extend(gates);
        Some(order)
    }
}

/// Values in 64 plays. They are found on demand, since a definition may read newer nodes.
struct Plays<'a> {
    graph: &'a Graph,
    words: Vec<Option<u64>>,
    rng: fastrand::Rng,
    /// The gates being evaluated, each with its next operand and the conjunction of those before.
    stack: Vec<(Edge, usize, u64)>,
}

impl<'a> Plays<'a> {
    fn new(graph: &'a Graph) -> Self {
        let mut words = vec![None; graph.len()];
        words[Edge::FALSE.node().index()] = Some(0);
        Self { graph, words, rng: fastrand::Rng::with_seed(0), stack: Vec::new() }
    }

    fn of(&mut self, root: Edge) -> u64 {
        let (mut edge, mut next, mut all) = (root, 0, u64::MAX);
        loop {
            let operands = self.graph.operands(edge.node());
            let word = &mut self.words[edge.node().index()];
            if let Some(&operand) = operands.get(next).filter(|_| word.is_none()) {
                self.stack.push((edge, next + 1, all));
                (edge, next, all) = (operand, 0, u64::MAX);
                continue;
            }
            let fresh = || if operands.is_empty() { self.rng.u64(..) } else { all };
            let value = edge.mask(*word.get_or_insert_with(fresh));
            let Some(parent) = self.stack.pop() else { return value };
            (edge, next, all) = (parent.0, parent.1, parent.2 & value);
        }
    }
}
