//! Undoing Tseitin's encoding by its pattern alone.
//!
//! The pass over definitions would find these gates too, at many times the cost. This one serves the
//! common case of a circuit of ANDs and ORs whose gates are numbered after their operands.

use qbf_graph::{Edge, Node, NodeMap, Substitution};
use qbf_proof::{Signs, Window};
use qbf_tuning::MIN_EXPLAINED;
use qcir_parse::Quantifier;
use rustc_hash::FxHashMap;

use super::Preprocessor;
use super::stage::{Justification, StageProof};

impl Preprocessor<'_> {
    pub(super) fn recover_gates(&mut self) {
        let (graph, matrix) = (&self.game.graph, self.game.matrix);
        let conjuncts = graph.operands(matrix.node()).iter().filter(|_| !matrix.is_negated());
        // Each clause as the cube that it forbids, which ends with its highest variable.
        let is_cube = |cube: &[Edge]| cube.iter().all(|edge| !graph.is_gate(edge.node()));
        let clauses: Vec<(Edge, &[Edge])> = conjuncts
            .map(|&conjunct| (conjunct, graph.operands(conjunct.node())))
            .filter(|&(conjunct, cube)| conjunct.is_negated() && is_cube(cube))
            .collect();
        let pairs: FxHashMap<[Edge; 2], Edge> = clauses
            .iter()
            .filter_map(|&(clause, cube)| Some((cube.try_into().ok()?, clause)))
            .collect();

        let (mut gates, mut used, mut count) = (Vec::new(), NodeMap::default(), 0);
        for &(clause, cube) in &clauses {
            let Some((&last, operands)) = cube.split_last() else { continue };
            let level = graph.level(last);
            let converse = |&operand: &Edge| pairs.get(&[!operand, !last]).copied();
            if level == graph.level(clause)
                && self.game.player(level) == Quantifier::Exists
                && self.may_remove(level as usize)
                && let Some(converses) = operands.iter().map(converse).collect::<Option<Vec<_>>>()
                && used.insert(last.node(), ())
            {
                let parts = converses.iter().chain([&clause]);
                count += parts.filter(|part| used.insert(part.node(), ())).count();
                gates.push(Gate { output: !last, conjunction: Edge::TRUE, clause, converses });
            }
        }
        let conjuncts = graph.operands(matrix.node());
        if gates.is_empty() || 100 * count < MIN_EXPLAINED * conjuncts.len() {
            return;
        }

        let is_kept = |edge: &Edge| !graph.is_gate(edge.node()) || !used.contains(edge.node());
        let rest: Vec<Edge> = conjuncts.iter().copied().filter(is_kept).collect();
        let graph = &mut self.game.graph;
        let conjunction = graph.and_in_place(&mut rest.clone());
        gates.sort_unstable_by_key(|gate| gate.output);
        for gate in &mut gates {
            let (_, operands) = graph.operands(gate.clause.node()).split_last().expect("a clause");
            gate.conjunction = graph.and_in_place(&mut operands.to_vec());
        }
        let definitions: Vec<_> = gates.iter().map(Gate::definition).collect();
        self.statistics.defined += definitions.len() as u64;
        let (mut images, rules) = self.substitution(&definitions);
        let matrix = images.apply(&mut self.game.graph, conjunction, 0);
        self.commit(matrix, rules, Tseitin { images, gates, rest, conjunction });
    }
}

/// The clauses that make a literal the conjunction of some others.
struct Gate {
    output: Edge,
    conjunction: Edge,
    /// The clause by which the operands imply the output, and in their order the converses.
    clause: Edge,
    converses: Vec<Edge>,
}

impl Gate {
    fn definition(&self) -> (Node, Edge) {
        (self.output.node(), self.conjunction.negate_if(self.output.is_negated()))
    }
}

struct Tseitin {
    images: Substitution,
    gates: Vec<Gate>,
    /// The other clauses, and their conjunction.
    rest: Vec<Edge>,
    conjunction: Edge,
}

impl Justification for Tseitin {
    fn prove(&self, proof: &mut StageProof<'_, '_>) {
        let ([goal, _], mut transport) = (proof.goals, proof.transport(&self.images, &[]));
        let (graph, clauses_hold) = (proof.named.graph, proof.loser == Quantifier::Exists);
        if clauses_hold {
            proof.define(&[goal]);
        }
        for &Gate { output, conjunction, clause, ref converses } in &self.gates {
            let operands = &graph.operands(clause.node())[..converses.len()];
            let gate = &[conjunction][..usize::from(operands.len() > 1)];
            if clauses_hold {
                proof.equate([output, conjunction], &[converses, gate, &[clause]].concat());
                proof.carry(&mut transport, conjunction);
                transport.settle(output.node(), Signs::BOTH, 0);
                continue;
            }
            proof.carry(&mut transport, conjunction);
            proof.lemma(&[clause], &[&[clause], gate].concat());
            for (&converse, &operand) in converses.iter().zip(operands) {
                let converse = proof.writer.name_of(proof.named, converse);
                let mut window = Window::of([converse]);
                let implied = |&gate: &Edge| proof.writer.operand_of(proof.named, gate, operand);
                window.operands.extend(gate.iter().map(implied));
                proof.writer.lemma(&[converse], &mut window);
            }
        }
        let rest = self.conjunction.negate_if(!clauses_hold);
        let mut window = Window::of([proof.writer.name_of(proof.named, goal)]);
        proof.writer.explain(proof.named, &mut self.rest.clone(), self.conjunction, &mut window);
        let name = proof.writer.name_of(proof.named, rest);
        proof.writer.lemma(&[name], &mut window);
        proof.carry(&mut transport, rest);
    }
}
