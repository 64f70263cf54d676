//! The grammar of a proof: from its numbers to the steps of the kernel.

use std::ops::Range;

use qbf_kernel::{Edge, Graph, Objection, Replacement, Start, Step, Window};
use rustc_hash::FxHashMap;

use super::numbers::Numbers;
use super::packed::Proof;
use crate::certificate::Certificate;

/// What takes the steps: a kernel, or the translation into LRAT.
pub(crate) trait Follower {
    fn gate(&mut self, operands: &mut [Edge]) -> Result<Edge, Objection>;
    fn take(&mut self, step: Step<'_>) -> Result<(), Objection>;
    /// The least number that a clause can get from now on.
    fn next_clause(&self) -> u32;
    fn forget(&mut self, clauses: Range<u32>);
}

pub(crate) struct Steps {
    pub(super) numbers: Numbers,
    /// How many groups of clauses there have been, and the clauses of those that still have any.
    groups: u64,
    held: FxHashMap<u64, Range<u32>>,
    edges: Vec<Edge>,
    window: Window,
    replacement: Replacement,
}

impl Steps {
    pub fn new(
        proof: &Proof,
        certificate: &Certificate<'_>,
        start: &Start,
    ) -> Result<Self, Objection> {
        let mut numbers = Numbers::new(proof)?;
        numbers.nodes.extend((0..=certificate.formula.vars().len()).map(Edge::to));
        numbers.nodes.extend(&start.wires[1 + certificate.inputs.len()..]);
        numbers.nodes.extend(gates_below(&start.graph, start.matrix));
        let (groups, held, edges, window, replacement) = Default::default();
        Ok(Self { numbers, groups, held, edges, window, replacement })
    }

    /// How much has been read.
    pub fn percent(&self) -> u64 {
        self.numbers.percent()
    }

    /// Reads one step, and has it taken.
    pub fn next(&mut self, follower: &mut impl Follower) -> Result<(), Objection> {
        let Self { numbers, edges, window, replacement, .. } = self;
        let first = follower.next_clause();
        match numbers.number()? {
            0 => {
                numbers.edges(edges)?;
                return follower.gate(edges).map(|gate| numbers.nodes.push(gate));
            }
            1 => {
                for _ in 0..numbers.number()? {
                    follower.take(Step::Define(numbers.edge()?))?;
                }
            }
            2 => {
                numbers.edges(edges)?;
                numbers.window(window)?;
                follower.take(Step::Lemma(edges, window))?;
            }
            3 => {
                let pair = [numbers.edge()?, numbers.edge()?];
                numbers.window(window)?;
                return follower.take(Step::Equate(pair, window));
            }
            4 => {
                numbers.edges(edges)?;
                numbers.window(window)?;
                numbers.pairs(&mut replacement.pairs)?;
                replacement.floor = numbers.number()?;
                numbers.edges(&mut replacement.cube)?;
                follower.take(Step::Substitute(edges, window, replacement))?;
            }
            5 => {
                let mut levels = Vec::new();
                for level in 0..numbers.number()? {
                    numbers.edges(edges)?;
                    levels.extend(edges.iter().map(|&edge| (edge, level)));
                }
                return follower.take(Step::Levels(&levels));
            }
            6 => return self.drop_groups(follower),
            7 => return follower.take(Step::Assume(numbers.edge()?)),
            8 => return follower.take(Step::Discharge),
            9 => {
                numbers.edges(edges)?;
                follower.take(Step::Tautology(edges))?;
            }
            _ => return Err("a step is of no known kind"),
        }
        if follower.next_clause() > first {
            self.held.insert(self.groups, first..follower.next_clause());
        }
        self.groups += 1;
        Ok(())
    }

    fn drop_groups(&mut self, follower: &mut impl Follower) -> Result<(), Objection> {
        let mut group = self.groups;
        for _ in 0..self.numbers.number()? {
            let back = self.numbers.number()?;
            let earlier = group.checked_sub(back.into()).filter(|_| back > 0);
            group = earlier.ok_or("an unknown clause is dropped")?;
            if let Some(clauses) = self.held.remove(&group) {
                follower.forget(clauses);
            }
        }
        Ok(())
    }
}

/// The gates that the root reaches, oldest first.
fn gates_below(graph: &Graph, root: Edge) -> impl Iterator<Item = Edge> {
    let mut is_reached = vec![false; root.node() + 1];
    is_reached[root.node()] = true;
    for node in (0..=root.node()).rev() {
        for operand in graph.operands(node) {
            is_reached[operand.node()] |= is_reached[node];
        }
    }
    let is_gate = move |&node: &usize| is_reached[node] && !graph.operands(node).is_empty();
    (0..=root.node()).filter(is_gate).map(Edge::to)
}
