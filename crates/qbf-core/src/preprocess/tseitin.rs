//! Undoing Tseitin's encoding by its pattern alone.
//!
//! The pass over definitions would find these gates too, at many times the cost. This one serves the
//! common case of a circuit of ANDs and ORs whose gates are numbered after their operands.

use qcir_parse::Quantifier;
use rustc_hash::FxHashMap;

use super::Preprocessor;
use crate::graph::{Edge, NodeMap};

/// With a smaller share of the clauses explained, in percent, nothing is changed: the rest are
/// easier to understand while they are still clauses.
const MIN_EXPLAINED: usize = 75;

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
                let parts = converses.into_iter().chain([clause]);
                count += parts.filter(|part| used.insert(part.node(), ())).count();
                gates.push((last, operands.to_vec()));
            }
        }
        let conjuncts = graph.operands(matrix.node());
        if gates.is_empty() || 100 * count < MIN_EXPLAINED * conjuncts.len() {
            return;
        }

        let is_kept = |edge: &Edge| !graph.is_gate(edge.node()) || !used.contains(edge.node());
        let mut rest: Vec<Edge> = conjuncts.iter().copied().filter(is_kept).collect();
        let graph = &mut self.game.graph;
        self.game.matrix = graph.and_in_place(&mut rest);
        gates.sort_unstable_by_key(|&(last, _)| last);
        let define = |(last, mut operands): (Edge, Vec<Edge>)| {
            (last.node(), graph.and_in_place(&mut operands).negate_if(!last.is_negated()))
        };
        let definitions: Vec<_> = gates.into_iter().map(define).collect();
        self.statistics.defined += definitions.len() as u64;
        self.eliminate(&definitions);
    }
}
