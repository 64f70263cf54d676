//! The paper's dual abstraction: per block, a second solver that holds the negation of every core
//! that the block has won by. Its refutation of the current play shrinks both guard and move.

use qbf_graph::{Edge, Graph, Level};
use qbf_sat::{Settings, Stop, Stopped};

use crate::engine::abstraction::block::{BlockSolver, Refutation};
use crate::engine::abstraction::wins::{Core, Reason, Win, WinId};
use crate::game::Play;

pub(crate) struct DualAbstractions {
    pub by_level: Vec<BlockSolver>,
    settings: Settings,
}

impl DualAbstractions {
    pub fn new(settings: Settings) -> Self {
        Self { by_level: Vec::new(), settings }
    }

    pub fn generalise(
        &mut self,
        graph: &Graph,
        play: &mut Play,
        level: Level,
        core: Core,
        stop: &Stop,
    ) -> Result<Win, Stopped> {
        for missing in self.by_level.len() as Level..=level {
            self.by_level.push(BlockSolver::new(missing, self.settings));
        }
        let dual = &mut self.by_level[level as usize];
        dual.encoding.forbid(graph, &core.cube, core.win.map(WinId::tag));
        let played = dual
            .encoding
            .variables
            .iter()
            .map(|&(variable, _)| variable.is(play.value_of(variable)));
        let played: Vec<Edge> = played.collect();
        // This solver has all the patience there is, so only a stop interrupts it.
        let refutation = dual.refute(graph, play, &played, stop).map_err(|_| Stopped)?;
        let Refutation { cube, step } = refutation.expect("the core holds in this play");
        let (own, guard): (Vec<Edge>, _) =
            cube.into_iter().partition(|&edge| graph.level(edge) == level);
        let reply = own.iter().map(|edge| (edge.node(), Edge::constant(!edge.is_negated())));
        Ok(Win::new(guard, level, Some(reply.collect()), Reason::Dual(step)))
    }
}
