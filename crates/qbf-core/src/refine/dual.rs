//! The paper's dual abstraction: per block, a second solver that holds the negation of every core
//! that the block has won by. Its refutation of the current play shrinks both guard and move.

use crate::abstraction::{Abstraction, Core};
use crate::graph::{Edge, Graph, Level};
use crate::log::Move;
use crate::play::Play;
use crate::stop::{Stop, Stopped};

pub(super) struct DualAbstractions {
    by_level: Vec<Abstraction>,
    start_light: bool,
}

impl DualAbstractions {
    pub fn new(start_light: bool) -> Self {
        Self { by_level: Vec::new(), start_light }
    }

    pub fn generalise(
        &mut self,
        graph: &Graph,
        play: &mut Play,
        level: Level,
        core: Core,
        stop: &Stop,
    ) -> Result<(Core, Move), Stopped> {
        for missing in self.by_level.len() as Level..=level {
            self.by_level.push(Abstraction::new(missing, self.start_light));
        }
        let dual = &mut self.by_level[level as usize];
        dual.encoding.forbid(graph, &core.cube, core.proof);
        let played = dual
            .encoding
            .variables
            .iter()
            .map(|&(variable, _)| variable.is(play.value_of(variable)));
        let played: Vec<Edge> = played.collect();
        let Core { cube, proof } =
            dual.refute(graph, play, &played, stop)?.expect("the core holds in this play");
        let (own, cube): (Vec<Edge>, _) =
            cube.into_iter().partition(|&edge| graph.level(edge) == level);
        let reply = own.iter().map(|edge| (edge.node(), Edge::constant(!edge.is_negated())));
        Ok((Core { cube, proof }, reply.collect()))
    }
}
