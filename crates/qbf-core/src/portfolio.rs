//! The searches that work on one simplified game.

use qcir_parse::Quantifier;

use crate::game::Game;
use crate::graph::Edge;
use crate::options::Options;
use crate::preprocess::Eliminated;
use crate::refine::Justifier;
use crate::search::{Search, Verdict};
use crate::statistics::{Progress, SearchStatistics};
use crate::stop::{Stop, Stopped};
use crate::strategy::{self, Strategy};

pub(crate) struct Portfolio {
    searches: Vec<Search>,
    eliminated: Eliminated,
}

impl Portfolio {
    pub fn new(game: Game, eliminated: Eliminated, options: &Options, progress: &Progress) -> Self {
        Self { searches: vec![Search::new(0, game, options, progress)], eliminated }
    }

    pub fn solve(&mut self, pinned: &[Edge], stop: &Stop) -> Result<Verdict, Stopped> {
        self.searches[0].solve(pinned, stop)
    }

    /// A cube of winning outer moves, sorted, that overlaps none of those `listed`.
    pub fn next_winning_cube(
        &mut self,
        listed: &[Vec<Edge>],
        stop: &Stop,
    ) -> Result<Option<Vec<Edge>>, Stopped> {
        let search = &mut self.searches[0];
        if listed.iter().any(Vec::is_empty) {
            return Ok(None);
        }
        let unlisted: Vec<Edge> =
            listed.iter().map(|cube| !search.game.graph.and(cube.iter().copied())).collect();
        let outer = search.game.blocks.first().map_or(Quantifier::Exists, |block| block.player);
        if search.solve(&unlisted, stop)?.winner != outer {
            return Ok(None);
        }
        let core = [&unlisted[..], &search.outer_core].concat();
        let (_, reply) =
            Justifier::default().justify(&search.game.graph, &mut search.play, 0, &core);
        let mut cube: Vec<Edge> =
            reply.iter().map(|&(variable, value)| variable.is(value == Edge::TRUE)).collect();
        cube.sort_unstable();
        Ok(Some(cube))
    }

    pub fn strategy(&self, verdict: &Verdict, players: &[Quantifier]) -> Strategy {
        let games: Vec<&Game> = self.searches.iter().map(|search| &search.game).collect();
        strategy::build(verdict, &games, &self.eliminated, players)
    }

    pub fn statistics(&self) -> SearchStatistics {
        self.searches.iter().fold(SearchStatistics::default(), |sum, Search { statistics, .. }| {
            SearchStatistics {
                sat_calls: sum.sat_calls + statistics.sat_calls,
                refinements: sum.refinements + statistics.refinements,
                function_moves: sum.function_moves + statistics.function_moves,
                imported: sum.imported + statistics.imported,
            }
        })
    }
}
