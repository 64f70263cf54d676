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

use std::sync::Arc;

use qbf_graph::{Edge, Level};
use qbf_sat::Stopped;
use rustc_hash::FxHashMap;

use super::interface::{Engine, Outcome, Turn};
use crate::budgets::HASHING;
use crate::game::stage::Rule;
use crate::game::{Game, Version};
use crate::options::Options;
use crate::simplify::Simplifier;
use crate::statistics::Statistics;
pub(crate) use compile::Compiled;
use order::{Order, orders};
use projection::Projection;
use proof::{Forgetting, multiplexers};

/// One attempt, which gives each order the same number of steps.
pub(crate) struct Diagrams {
    version: Arc<Version>,
    options: Options,
    /// Those that are still to be tried, the next one last.
    orders: Vec<Order>,
    steps: usize,
    statistics: Statistics,
}

impl Diagrams {
    pub fn new(version: &Arc<Version>, options: &Options, attempt: u32) -> Self {
        let Game { graph, matrix, blocks, .. } = &version.game;
        let mut orders = orders(graph, *matrix, blocks.len() as Level - 1);
        orders.reverse();
        // Steps are numbered in 32 bits.
        let steps = ((options.limits.turn as usize / 64 + 30) << attempt.min(30)).min(1 << 30);
        let statistics = Statistics(vec![("orders", 0)]);
        Self { version: version.clone(), options: options.clone(), orders, steps, statistics }
    }
}

impl Engine for Diagrams {
    fn run(&mut self, turn: &Turn<'_>) -> Result<Outcome, Stopped> {
        if self.orders.is_empty() {
            return Ok(Outcome::Inapplicable);
        }
        while let Some(order) = self.orders.last() {
            let graph = &self.version.game.graph;
            let compiled = Compiled::new(graph, order, self.steps, &turn.stop);
            // An order that was stopped comes again.
            turn.stop.check()?;
            self.orders.pop();
            self.statistics.count("orders", 1);
            turn.stop.charge(HASHING * (self.steps + graph.size()) as u64);
            if let Some(compiled) = compiled {
                let mut simplifier = Simplifier::new((*self.version).clone(), &self.options);
                simplifier.eliminate_by(compiled);
                let (version, statistics) = simplifier.finish();
                self.statistics.add(&statistics);
                return Ok(Outcome::Reduced(Box::new(version)));
            }
            if turn.is_over() && !self.orders.is_empty() {
                return Ok(Outcome::Paused);
            }
        }
        Ok(Outcome::Failed)
    }

    fn bytes(&self) -> usize {
        60 * self.steps
    }

    fn statistics(&self) -> Statistics {
        self.statistics.clone()
    }
}

impl Simplifier {
    /// Replaces the innermost block, whose goal has been compiled.
    pub fn eliminate_by(&mut self, compiled: Compiled) {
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
        self.statistics.count("variables_compiled", rules.len());
        let matrix = projection.winnable(root).negate_if(player == qcir_parse::Quantifier::Forall);
        let multiplexers =
            if self.keeps_proofs { multiplexers(graph, &compiled) } else { Vec::new() };
        self.commit(matrix, rules, Forgetting { compiled, projection, multiplexers });
    }
}
