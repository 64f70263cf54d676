//! Pure and unit variables.
//!
//! A variable that occurs in one sign gets the value that helps its player. One that is a conjunct
//! of a player's goal gets the value that its own player needs. Both rules are as old as the
//! procedure of Davis and Putnam, and go back to Cadoli, Giovanardi and Schaerf for QBF.

use qbf_graph::{Edge, Graph, NodeMap, Substitution};
use qbf_proof::Signs;
use qcir_parse::Quantifier;

use crate::game::stage::{Justification, Rule, StageProof};
use crate::simplify::simplifier::Simplifier;

impl Simplifier {
    pub(super) fn fix_literals(&mut self) {
        let (graph, matrix) = (&self.game.graph, self.game.matrix);
        // The value that helps the existential player, for variables that decide the matrix alone
        // in one of their values or that occur in one sign.
        let mut helpful = NodeMap::default();
        for is_conjunct in [true, false] {
            for edge in conjuncts(graph, matrix.negate_if(!is_conjunct)).0 {
                helpful.insert(edge.node(), edge.is_negated() != is_conjunct);
            }
        }
        let polarities = graph.polarities(&[matrix]);
        let mut fixed = Vec::new();
        for (level, block) in self.game.blocks.iter().enumerate() {
            for &variable in block.variables.iter().filter(|_| self.may_remove(level)) {
                let polarity = polarities[variable.index()];
                let pure = [false, true].into_iter().find(|&value| !polarity.helps(!value));
                if let Some(value) = helpful.get(variable).or(pure) {
                    fixed.push((
                        variable,
                        Edge::constant(value == (block.player == Quantifier::Exists)),
                    ));
                }
            }
        }
        self.statistics.count("variables_fixed", fixed.len());
        if !fixed.is_empty() {
            let (mut images, rules) = self.substitution(&fixed);
            let matrix = images.apply(&mut self.game.graph, matrix, 0);
            self.commit(matrix, rules, Literals(images));
        }
    }
}

/// The conjuncts of an edge, and the conjunctions above them.
fn conjuncts(graph: &Graph, root: Edge) -> (Vec<Edge>, Vec<Edge>) {
    let (mut conjuncts, mut opened, mut seen) = (Vec::new(), Vec::new(), NodeMap::default());
    graph.conjuncts(root, &mut conjuncts, |edge| {
        let is_new = seen.insert(edge.node(), ());
        opened.extend(is_new.then_some(edge));
        is_new
    });
    (conjuncts, opened)
}

struct Literals(Substitution);

impl Justification for Literals {
    fn prove(&self, proof: &mut StageProof<'_, '_>) {
        let ([goal, _], mut transport) = (proof.goals, proof.transport(&self.0, &[]));
        let (mut units, mut opened) = conjuncts(proof.named.graph, goal);
        units.sort_unstable();
        for (player, rule) in proof.rules {
            if let (true, &Rule::Function(variable, value)) = (*player == proof.loser, rule) {
                let chosen = variable.is(value == Edge::TRUE);
                if units.binary_search(&chosen).is_ok() {
                    if !opened.is_empty() {
                        proof.define(&std::mem::take(&mut opened));
                    }
                    proof.equate([chosen, Edge::TRUE], &[]);
                    transport.settle(variable, Signs::BOTH, 0);
                } else {
                    transport.settle(variable, Signs::only(value == Edge::TRUE), 0);
                }
            }
        }
        proof.carry(&mut transport, goal);
    }
}
