//! Eliminating the innermost block through a binary decision diagram of its goal.
//!
//! Carry chains and comparisons of words need functions that no guess finds, and exponentially many
//! constant moves, but their diagrams are small. The block is replaced by the exact condition under
//! which it has a winning move, and by functions that make such a move.

mod compile;
mod manager;
mod order;
mod projection;
mod proof;

use qbf_graph::{Edge, Level};
use qbf_sat::{Stop, Stopped};
use rustc_hash::FxHashMap;

use super::{Preprocessor, Rule};
use crate::game::Game;
use compile::Compiled;
use order::orders;
use projection::Projection;
use proof::{Forgetting, multiplexers};

/// A diagram for the goal of the innermost block.
pub(crate) struct Diagram(Compiled);

impl Diagram {
    /// `None` if no order gives one within so many steps.
    pub fn find(game: &Game, max_steps: usize, stop: &Stop) -> Result<Option<Self>, Stopped> {
        for order in orders(&game.graph, game.matrix, game.blocks.len() as Level - 1) {
            stop.check()?;
            if let Some(compiled) = Compiled::new(&game.graph, &order, max_steps) {
                return Ok(Some(Self(compiled)));
            }
        }
        Ok(None)
    }
}

impl Preprocessor<'_> {
    pub(super) fn eliminate_by(&mut self, Diagram(compiled): Diagram) {
        let level = self.game.blocks.len() as Level - 1;
        let player = self.game.player(level);
        let root = self.game.goal(player).through(&compiled.diagrams);
        let Game { graph, blocks, .. } = &mut self.game;
        let projection = Projection::new(graph, &compiled, root, level);
        let layers = projection.layers.iter();
        let functions: FxHashMap<_, _> = layers
            .filter_map(|layer| {
                Some((compiled.order.atoms[layer.position as usize], layer.function?))
            })
            .collect();
        let rule = |variable| {
            Rule::Function(variable, functions.get(&variable).copied().unwrap_or(Edge::FALSE))
        };
        let rules: Vec<_> = blocks[level as usize]
            .variables
            .iter()
            .map(|&variable| (player, rule(variable)))
            .collect();
        self.statistics.compiled += rules.len() as u64;
        let matrix = projection.winnable(root).negate_if(player == qcir_parse::Quantifier::Forall);
        let multiplexers =
            if self.keeps_proofs { multiplexers(graph, &compiled) } else { Vec::new() };
        self.commit(matrix, rules, Forgetting { compiled, projection, multiplexers });
    }
}
