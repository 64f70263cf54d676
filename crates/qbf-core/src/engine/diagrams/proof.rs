//! The proof of an elimination by diagrams. As with Sinz and Biere (CSR 2006), each decision becomes
//! a multiplexer, and each step of a conjunction follows from two cases of its atom.

use qbf_graph::{Edge, Graph};
use qbf_proof::{Name, Window};

use super::compile::Compiled;
use super::projection::{Gates, Layer, Projection, State, multiplexer};
use crate::game::stage::{Justification, StageProof};

pub(super) struct Forgetting {
    pub compiled: Compiled,
    pub projection: Projection,
    /// By decision: its multiplexer. Empty if no proof is wanted.
    pub multiplexers: Vec<Gates>,
}

pub(super) fn multiplexers(graph: &mut Graph, compiled: &Compiled) -> Vec<Gates> {
    let mut all = vec![[Edge::FALSE; 3]];
    for decision in &compiled.manager.decisions[1..] {
        let branches = decision.branches.map(|branch| circuit(&all, branch));
        let atom = compiled.order.atoms[decision.position as usize];
        all.push(multiplexer(graph, atom.is(true), branches));
    }
    all
}

fn circuit(multiplexers: &[Gates], diagram: Edge) -> Edge {
    multiplexers[diagram.node().index()][0].negate_if(diagram.is_negated())
}

/// Adds a clause that follows from the gates, in both cases of `split`.
fn lemma(proof: &mut StageProof<'_, '_>, clause: &[Edge], gates: &[Edge], split: Edge) {
    let mut window = Window::of(proof.writer.names_of(proof.named, gates));
    window.splits.push(proof.writer.name_of(proof.named, split));
    let clause = proof.writer.names_of(proof.named, clause);
    proof.writer.lemma(&clause, &mut window);
}

impl Forgetting {
    fn circuit(&self, diagram: Edge) -> Edge {
        circuit(&self.multiplexers, diagram)
    }

    fn gates(&self, diagram: Edge) -> Gates {
        self.multiplexers[diagram.node().index()]
    }

    fn atom(&self, position: u32) -> Edge {
        self.compiled.order.atoms[position as usize].is(true)
    }

    /// Equates each gate of the goal with the circuit of its diagram.
    fn prove_compilation(&self, proof: &mut StageProof<'_, '_>) {
        let StageProof { writer, named, .. } = proof;
        let Compiled { manager, order, diagrams, chains } = &self.compiled;
        writer.declare(named, self.multiplexers.as_flattened());
        // By step: the conjunction of its operands.
        let (mut conjunctions, mut window) = (Vec::<Name>::new(), Window::default());
        for &(operands @ [left, right], result) in &manager.steps {
            let mut names = operands.map(|edge| writer.name_of(named, self.circuit(edge)));
            let conjunction = writer.gate(&mut names);
            let position = manager.position(left).min(manager.position(right));
            let [lefts, rights] = operands.map(|operand| manager.cofactors(operand, position));
            let below = (0..2).filter_map(|value| manager.step_of(lefts[value], rights[value]));
            window.gates.extend(below.map(|step| conjunctions[step]));
            for diagram in [left, right, result] {
                let gates = self
                    .gates(diagram)
                    .into_iter()
                    .filter(|_| manager.position(diagram) == position);
                window.gates.extend(gates.map(|gate| writer.name_of(named, gate)));
            }
            window.gates.push(conjunction);
            window.splits.push(writer.name_of(named, self.atom(position)));
            let result = writer.name_of(named, self.circuit(result));
            writer.equate(conjunction, result, &mut window);
            conjunctions.push(conjunction);
        }
        for (gate, chain) in order.gates.iter().zip(chains) {
            let [gate, diagram] = [gate.is(true), self.circuit(diagrams[gate.index()])]
                .map(|edge| writer.name_of(named, edge));
            window.gates.extend(chain.iter().map(|&step| conjunctions[step]).chain([gate]));
            writer.equate(gate, diagram, &mut window);
        }
    }

    /// Shows from the bottom up that a state which holds is winnable.
    fn prove_projection(&self, proof: &mut StageProof<'_, '_>) {
        for Layer { position, states, .. } in self.projection.layers.iter().rev() {
            for &State { diagram, winnable, .. } in states {
                let gates = [self.gates(diagram), winnable];
                lemma(
                    proof,
                    &[!self.circuit(diagram), winnable[0]],
                    gates.as_flattened(),
                    self.atom(*position),
                );
            }
        }
    }

    /// Supposing that the root is winnable and false, shows the same for each state that the walk
    /// reaches. No constant is both, but the walk has to end in one.
    fn prove_walk(&self, proof: &mut StageProof<'_, '_>) {
        let manager = &self.compiled.manager;
        // The exits into later layers, each with that layer's position. The walk takes one of them.
        let mut cut = Vec::new();
        for &Layer { position, ref states, function } in &self.projection.layers {
            let mut layer_gates = Vec::from_iter(function);
            cut.retain(|&(_, target)| target != position);
            for &State { diagram, winnable, reached, exits } in states {
                proof.lemma(&[!reached, !self.circuit(diagram)], &[reached]);
                proof.lemma(&[!reached, winnable[0]], &[reached]);
                let gates = [&self.gates(diagram)[..], &winnable, &exits].concat();
                for (exit, next) in exits.into_iter().zip(manager.cofactors(diagram, position)) {
                    for fact in [!self.circuit(next), self.projection.winnable(next)] {
                        let mut window = Window::of(proof.writer.names_of(proof.named, &gates));
                        let operands =
                            |function: &Edge| proof.named.graph.operands(function.node());
                        let has_exit = |function: &Edge| {
                            function.is_negated()
                                && operands(function).binary_search(&!exits[1]).is_ok()
                        };
                        if let Some(function) = function.filter(has_exit) {
                            window.operands.push(proof.writer.operand_of(
                                proof.named,
                                !function,
                                !exits[1],
                            ));
                        }
                        let clause = proof.writer.names_of(proof.named, &[!exit, fact]);
                        proof.writer.lemma(&clause, &mut window);
                    }
                    cut.extend((!next.is_constant()).then_some((exit, manager.position(next))));
                }
                layer_gates.extend([reached, exits[0], exits[1]]);
            }
            let some_exit: Vec<Edge> = cut.iter().map(|&(exit, _)| exit).collect();
            lemma(proof, &some_exit, &layer_gates, self.atom(position));
        }
    }
}

impl Justification for Forgetting {
    fn prove(&self, proof: &mut StageProof<'_, '_>) {
        self.prove_compilation(proof);
        if proof.rules.iter().all(|&(player, _)| player == proof.loser) {
            return self.prove_projection(proof);
        }
        let winnable = proof.writer.name_of(proof.named, !proof.goals[1]);
        proof.writer.assume(winnable);
        self.prove_walk(proof);
        proof.writer.discharge();
    }
}
