//! A circuit compiled for very many simulations.
//!
//! Every step is a multiplexer, so the loop has no branch, and the three gates of an exclusive or
//! take one step. A register is reused after its last reading, so most values stay in the fastest cache.

use crate::edge::{Edge, Node};
use crate::graph::Graph;
use crate::simulate::{Signature, signed};

/// `target = if condition { then } else { otherwise }`, over registers. Register 0 is false.
#[derive(Clone, Copy)]
struct Step {
    target: u32,
    condition: u32,
    then: Edge,
    otherwise: u32,
}

/// Evaluates fixed outputs in 512 plays at a time.
#[derive(Clone)]
pub struct Simulator {
    steps: Vec<Step>,
    /// The inputs follow register 0, and keep their values.
    registers: Vec<Signature>,
    inputs: usize,
    outputs: Vec<Edge>,
}

impl Simulator {
    /// Variables that are not among the `inputs` are false.
    pub fn new(graph: &Graph, inputs: &[Node], outputs: &[Edge]) -> Self {
        let (mut steps, mut outputs) = compile(graph, inputs, outputs);
        let count = reuse_registers(&mut steps, inputs.len(), &mut outputs);
        Self { steps, registers: vec![Signature::default(); count], inputs: inputs.len(), outputs }
    }

    /// The values of the inputs, in the given order.
    pub fn inputs(&mut self) -> &mut [Signature] {
        &mut self.registers[1..=self.inputs]
    }

    /// The values of the outputs under those of the inputs.
    pub fn run(&mut self) -> impl Iterator<Item = Signature> {
        let registers = &mut self.registers[..];
        for &Step { target, condition, then, otherwise } in &self.steps {
            let [condition, otherwise] = [condition, otherwise].map(|at| &registers[at as usize]);
            let then = signed(registers[then.node().index()], then);
            registers[target as usize] = std::array::from_fn(|word| {
                otherwise[word] ^ condition[word] & (then[word] ^ otherwise[word])
            });
        }
        self.outputs.iter().map(|&edge| signed(self.registers[edge.node().index()], edge))
    }

    /// The ticks of one run.
    pub fn ticks(&self) -> u64 {
        (self.steps.len() / 2 + self.inputs + self.outputs.len()) as u64
    }

    /// An estimate of the memory in use.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.steps[..]) + size_of_val(&self.registers[..])
    }
}

/// The steps, each with a register of its own, and where they leave the outputs.
fn compile(graph: &Graph, inputs: &[Node], outputs: &[Edge]) -> (Vec<Step>, Vec<Edge>) {
    let mut is_needed = vec![false; graph.len()];
    outputs.iter().for_each(|edge| is_needed[edge.node().index()] = true);
    for node in graph.nodes().rev() {
        if is_needed[node.index()] {
            let choice = graph.as_ite(node);
            let read = choice.as_ref().map_or(graph.operands(node), |edges| &edges[..]);
            read.iter().for_each(|edge| is_needed[edge.node().index()] = true);
        }
    }
    let (mut places, mut steps) = (vec![Edge::FALSE; graph.len()], Vec::new());
    for (position, input) in inputs.iter().enumerate() {
        places[input.index()] = Node::from_index(1 + position).is(true);
    }
    let mut choose = |[condition, mut then, mut otherwise]: [Edge; 3]| {
        if condition.is_negated() {
            std::mem::swap(&mut then, &mut otherwise);
        }
        let target = Node::from_index(1 + inputs.len() + steps.len());
        steps.push(Step {
            target: target.index() as u32,
            condition: condition.node().index() as u32,
            then: then.negate_if(otherwise.is_negated()),
            otherwise: otherwise.node().index() as u32,
        });
        target.is(!otherwise.is_negated())
    };
    for node in graph.nodes().filter(|&node| is_needed[node.index()] && graph.is_gate(node)) {
        let place = |edge: Edge| edge.through(&places);
        places[node.index()] = match graph.as_ite(node) {
            Some(edges) => choose(edges.map(place)),
            None => {
                let operands = graph.operands(node).iter().copied().map(place);
                operands.reduce(|all, next| choose([all, next, Edge::FALSE])).expect("a gate")
            }
        };
    }
    (steps, outputs.iter().map(|edge| edge.through(&places)).collect())
}

/// Renames the registers of the steps and outputs, and returns how many are left. Going backwards,
/// a value takes a register at its last reading and frees it at the step that writes it.
fn reuse_registers(steps: &mut [Step], inputs: usize, outputs: &mut [Edge]) -> usize {
    let mut names: Vec<Option<u32>> = (0..=inputs as u32).map(Some).collect();
    names.resize(1 + inputs + steps.len(), None);
    let mut count = 1 + inputs as u32;
    let mut name = |old: u32, free: &mut Vec<u32>| {
        *names[old as usize].get_or_insert_with(|| {
            free.pop().unwrap_or_else(|| {
                count += 1;
                count - 1
            })
        })
    };
    let renamed = |edge: Edge, new: u32| Node::from_index(new as usize).is(!edge.is_negated());
    let mut free = Vec::new();
    for output in outputs {
        *output = renamed(*output, name(output.node().index() as u32, &mut free));
    }
    for step in steps.iter_mut().rev() {
        step.target = name(step.target, &mut free);
        free.push(step.target);
        step.condition = name(step.condition, &mut free);
        step.then = renamed(step.then, name(step.then.node().index() as u32, &mut free));
        step.otherwise = name(step.otherwise, &mut free);
    }
    count as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_outputs_are_those_of_the_gates() {
        for seed in 0..300 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let (mut graph, inputs) = (Graph::new([0; 5]), [3, 0, 4, 1].map(Node::of_variable));
            let mut edges = Vec::from_iter(graph.nodes().map(|node| node.is(true)));
            for _ in 0..40 {
                let [a, b, c] = [(); 3].map(|()| edges[rng.usize(..edges.len())]);
                let gate = match rng.u8(..3) {
                    0 => graph.and([a, b, c]),
                    1 => graph.xor(a, b),
                    _ => graph.ite(a, b, c),
                };
                edges.push(gate.negate_if(rng.bool()));
            }
            edges.retain(|_| rng.u8(..4) == 0);
            let mut simulator = Simulator::new(&graph, &inputs, &edges);
            for _ in 0..2 {
                let mut signatures = vec![Signature::default(); graph.len()];
                for (input, values) in inputs.iter().zip(simulator.inputs()) {
                    *values = std::array::from_fn(|_| rng.u64(..));
                    signatures[input.index()] = *values;
                }
                for gate in graph.nodes().filter(|&node| graph.is_gate(node)) {
                    signatures[gate.index()] = graph.signature_of(gate, &signatures);
                }
                let expected = edges.iter().map(|&it| signed(signatures[it.node().index()], it));
                assert!(simulator.run().eq(expected), "seed {seed}");
            }
        }
    }
}
