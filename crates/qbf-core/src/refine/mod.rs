//! Generalising one won play to a guard and a move that wins wherever the guard holds.

mod dual;
mod justify;

use crate::abstraction::Core;
use crate::game::Game;
use crate::graph::{Edge, Graph, Level, Node, Substitution};
use crate::log::Move;
use crate::options::{Options, Refinement, Technique};
use crate::play::Play;
use crate::stop::{Stop, Stopped};
use dual::DualAbstractions;
pub(crate) use justify::Justifier;

pub(crate) struct Generaliser {
    refinement: Refinement,
    /// Nodes below this number are the formula's own.
    original_nodes: usize,
    dual: DualAbstractions,
    justifier: Justifier,
    substitution: Substitution,
}

impl Generaliser {
    pub fn new(game: &Game, options: &Options) -> Self {
        Self {
            refinement: options.refine,
            original_nodes: game.graph.len(),
            dual: DualAbstractions::new(options.uses(Technique::LightSat)),
            justifier: Justifier::default(),
            substitution: Substitution::default(),
        }
    }

    /// The guard is over levels below `level` and holds in the current play. Together with the
    /// move it implies a won core.
    pub fn generalise(
        &mut self,
        game: &mut Game,
        play: &mut Play,
        level: Level,
        core: Core,
        stop: &Stop,
    ) -> Result<(Core, Move), Stopped> {
        if level == 0 {
            let constant = |&variable: &Node| (variable, Edge::constant(play.value_of(variable)));
            return Ok((
                Core { cube: Vec::new(), ..core },
                game.blocks[0].variables.iter().map(constant).collect(),
            ));
        }
        let graph = &mut game.graph;
        let (cube, reply) = match self.refinement {
            Refinement::Dual => return self.dual.generalise(graph, play, level, core, stop),
            Refinement::Justify => self.justifier.justify(graph, play, level, &core.cube),
            _ => self.substitute(graph, level, &core.cube, |variable| {
                Edge::constant(play.value_of(variable))
            }),
        };
        Ok((Core { cube, proof: core.proof }, reply))
    }

    /// The core with the functions put in, and the functions that this needed.
    fn substitute(
        &mut self,
        graph: &mut Graph,
        level: Level,
        core: &[Edge],
        mut function: impl FnMut(Node) -> Edge,
    ) -> (Vec<Edge>, Move) {
        let (mut guard, mut reply) = (Vec::new(), Move::new());
        self.substitution.clear();
        for &edge in core {
            let image = self.substitution.apply_with(graph, edge, level, |variable| {
                let function = function(variable);
                reply.push((variable, function));
                function
            });
            // Opening new conjunctions keeps the guard a cube over nodes that the solvers know.
            let mut budget = 1 + graph.len();
            graph.conjuncts(image, &mut guard, |inner| {
                budget = budget.saturating_sub(1);
                budget > 0 && inner.node().index() >= self.original_nodes
            });
        }
        guard.retain(|&edge| edge != Edge::TRUE);
        guard.sort_unstable();
        guard.dedup();
        (guard, reply)
    }
}
