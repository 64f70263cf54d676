//! Trying the definitions of a pass in random plays, to see which variables it took for inputs wrongly.
//!
//! A circuit that was read forwards satisfies the clauses of its gates in every play. If a gate's
//! output was taken for an input, the gates below it were read backwards, and some plays break them.

use qbf_graph::{Graph, LazyWords, Node};
use rustc_hash::FxHashSet;

use super::forcing::Definition;
use super::occurrences::Occurrences;
use super::peeling::MIN_PEELED;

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
        let (mut words, mut rng) = (LazyWords::default(), fastrand::Rng::with_seed(0));
        let mut random = |_| rng.u64(..);
        for found in &self.definitions {
            let word = words.of(graph, found.function, &mut random);
            words.set(found.variable, word);
        }
        let constraints = occurrences.constraints.list.iter().zip(&occurrences.supports);
        let mut fails = |edge| words.of(graph, edge, &mut random) != u64::MAX;
        let is_broken: Vec<bool> = constraints
            .map(|(constraint, support)| !support.variables.is_empty() && fails(constraint.edge))
            .collect();
        let broken = Some(is_broken.iter().filter(|&&it| it).count()).filter(|&count| count > 1)?;
        let works = |found: &&Definition| found.constraints.iter().all(|&at| !is_broken[at]);
        let working: FxHashSet<Node> =
            self.definitions.iter().filter(works).map(|found| found.variable).collect();
        let (gates, mut order): (Vec<Node>, Vec<Node>) =
            self.settled.iter().partition(|variable| working.contains(variable));
        order.reverse();
        order.extend(gates);
        // An exclusive or also works backwards, so it is another gate that breaks. If that explains
        // most of the damage, and few constraints are anything but gates, such outputs wait until the end.
        let mut outputs = broken_outputs(occurrences, &is_broken);
        self.definitions.iter().for_each(|found| _ = outputs.remove(&found.variable));
        let failing = self.definitions.len() - working.len();
        if outputs.len() > 2 * failing && 100 * broken <= (100 - MIN_PEELED) * is_broken.len() {
            order.sort_by_key(|variable| outputs.contains(variable));
        }
        Some(order)
    }
}

/// The likely outputs of the gates with broken clauses. An output is in more of these than an operand.
fn broken_outputs(occurrences: &Occurrences, is_broken: &[bool]) -> FxHashSet<Node> {
    let broken = occurrences.supports.iter().zip(is_broken).filter(|&(_, &is_broken)| is_broken);
    let broken = broken.map(|(support, _)| support.variables.iter().map(|&(variable, _)| variable));
    let mut counts = vec![0; occurrences.helps.len()];
    broken.clone().flatten().for_each(|variable| counts[variable.index()] += 1);
    let outputs = broken.filter_map(|read| read.max_by_key(|variable| counts[variable.index()]));
    outputs.filter(|output| counts[output.index()] > 1).collect()
}
