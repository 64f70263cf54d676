//! Pure and unit variables.

use qcir_parse::Quantifier;

use super::Preprocessor;
use crate::graph::{Edge, NodeMap};

impl Preprocessor<'_> {
    pub(super) fn fix_literals(&mut self) {
        let (graph, matrix) = (&self.game.graph, self.game.matrix);
        // The value that helps the existential player, for variables that decide the matrix alone
        // in one of their values or that occur in one sign.
        let mut helpful = NodeMap::default();
        for is_conjunct in [true, false] {
            let (mut conjuncts, mut opened) = (Vec::new(), NodeMap::default());
            let root = matrix.negate_if(!is_conjunct);
            graph.conjuncts(root, &mut conjuncts, |edge| opened.insert(edge.node(), ()));
            for edge in conjuncts {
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
        self.statistics.fixed += fixed.len() as u64;
        if !fixed.is_empty() {
            self.eliminate(&fixed);
        }
    }
}
