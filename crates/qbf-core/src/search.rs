//! The solving loop: blocks propose moves from the outside in, and wins flow back as refinements.

use qcir_parse::Quantifier;

use crate::abstraction::{Abstraction, Core};
use crate::game::Game;
use crate::graph::{Edge, Level, Substitution};
use crate::log::{Proof, Win};
use crate::options::{Options, Technique};
use crate::play::Play;
use crate::refine::Generaliser;
use crate::statistics::{Progress, SearchStatistics};
use crate::stop::{Stop, Stopped};

/// The end of a search.
#[derive(Clone, Debug)]
pub(crate) struct Verdict {
    pub winner: Quantifier,
    pub proof: Proof,
}

pub(crate) struct Search {
    /// Tells the searches of one solver apart.
    worker: usize,
    pub game: Game,
    /// By level; made when the level is first reached.
    abstractions: Vec<Abstraction>,
    pub play: Play,
    generaliser: Generaliser,
    /// The core of the outer block's latest win.
    pub outer_core: Vec<Edge>,
    options: Options,
    progress: Progress,
    pub statistics: SearchStatistics,
}

impl Search {
    pub fn new(worker: usize, game: Game, options: &Options, progress: &Progress) -> Self {
        Self {
            worker,
            abstractions: Vec::new(),
            play: Play::new(&game.graph, game.blocks.len()),
            generaliser: Generaliser::new(&game, options),
            outer_core: Vec::new(),
            options: options.clone(),
            progress: progress.clone(),
            statistics: SearchStatistics::default(),
            game,
        }
    }

    /// Decides the game in which the outer block may only make moves that satisfy `pinned`.
    pub fn solve(&mut self, pinned: &[Edge], stop: &Stop) -> Result<Verdict, Stopped> {
        if self.game.blocks.is_empty() {
            let winner = if self.game.matrix == Edge::TRUE {
                Quantifier::Exists
            } else {
                Quantifier::Forall
            };
            return Ok(Verdict { winner, proof: Proof::default() });
        }
        let mut level = 0;
        loop {
            let (winner, mut core) = self.play_from(level, pinned, stop)?;
            // Backjump to the innermost block that the core depends on. While that is the winner's,
            // its move is generalised; once it is the loser's, the loser has to avoid the guard.
            level = loop {
                match self.game.graph.innermost(&core.cube) {
                    // The outer move is recorded even if any would do, as it must respect `pinned`.
                    None if self.game.player(0) == winner => {
                        return Ok(Verdict {
                            winner,
                            proof: self.generalise(0, core, stop)?.proof,
                        });
                    }
                    None => return Ok(Verdict { winner, proof: core.proof }),
                    Some(0) if self.game.player(0) == winner => {
                        self.outer_core = std::mem::take(&mut core.cube);
                    }
                    Some(level) if self.game.player(level) == winner => {
                        core = self.generalise(level, core, stop)?
                    }
                    Some(level) => break level,
                }
            };
            self.refine(level, core);
        }
    }

    /// Lets the blocks move, starting at `level`, until one player has won the play.
    fn play_from(
        &mut self,
        start: Level,
        pinned: &[Edge],
        stop: &Stop,
    ) -> Result<(Quantifier, Core), Stopped> {
        stop.check()?;
        self.outer_core.clear();
        let last = self.game.blocks.len() as Level - 1;
        for level in start..=last {
            if level as usize == self.abstractions.len() {
                stop.check()?;
                let abstraction = self.seeded_abstraction(level);
                self.abstractions.push(abstraction);
            }
            self.statistics.sat_calls += 1;
            let (graph, abstraction) = (&self.game.graph, &mut self.abstractions[level as usize]);
            let pinned = if level == 0 { pinned } else { &[] };
            let Some(mut core) = abstraction.refute(graph, &mut self.play, pinned, stop)? else {
                abstraction.play_candidate(graph, &mut self.play);
                continue;
            };
            let winner = !self.game.player(level);
            if level == 0 {
                // Only pinned edges are left, and they are given.
                core.cube.clear();
            } else if graph
                .innermost(&core.cube)
                .is_some_and(|outer| self.game.player(outer) != winner)
            {
                let win = Win { worker: self.worker, guard: core.cube.clone(), level, reply: None };
                core.proof = Proof::of_win(win, core.proof);
            }
            return Ok((winner, core));
        }
        // The last block has moved, so its goal holds.
        let winner = self.game.player(last);
        let cube = Some(self.game.goal(winner)).filter(|goal| !goal.is_constant());
        Ok((winner, Core { cube: Vec::from_iter(cube), proof: Proof::default() }))
    }

    /// Turns a win of the block's move into an entry of its strategy, and returns the guard.
    fn generalise(&mut self, level: Level, core: Core, stop: &Stop) -> Result<Core, Stopped> {
        let (guard, reply) =
            self.generaliser.generalise(&mut self.game, &mut self.play, level, core, stop)?;
        debug_assert!(guard.cube.iter().all(|&edge| self.play.holds(&self.game.graph, edge)));
        self.statistics.function_moves +=
            u64::from(reply.iter().any(|(_, function)| !function.is_constant()));
        let win = Win { worker: self.worker, guard: guard.cube.clone(), level, reply: Some(reply) };
        Ok(Core { cube: guard.cube, proof: Proof::of_win(win, guard.proof) })
    }

    fn refine(&mut self, level: Level, guard: Core) {
        self.statistics.refinements += 1;
        self.progress.count_refinement();
        if crate::knob("V", 0) > 0 && self.statistics.refinements.is_power_of_two() {
            eprintln!(
                "ref {} nodes {} guard {} at {level} {:?}",
                self.statistics.refinements,
                self.game.graph.len(),
                guard.cube.len(),
                self.abstractions
                    .iter()
                    .map(|a| format!(
                        "{}v/{}l/{}M{}",
                        a.encoding.sat.vars(),
                        a.encoding.leaves.len(),
                        a.encoding.sat.work() / 1000000,
                        if a.encoding.sat.is_light() { "" } else { "C" }
                    ))
                    .collect::<Vec<_>>()
                    .join(" ")
            );
        }
        self.abstractions[level as usize].encoding.forbid(
            &self.game.graph,
            &guard.cube,
            guard.proof,
        );
    }

    /// A block starts out knowing that it must at least beat an opponent who always plays false,
    /// which is what every strategy does where none of its guards holds.
    fn seeded_abstraction(&mut self, level: Level) -> Abstraction {
        let player = self.game.player(level);
        let goal = self.game.goal(player);
        let Game { graph, blocks, .. } = &mut self.game;
        let mut substitution = Substitution::default();
        for block in blocks[level as usize..].iter().filter(|block| block.player != player) {
            block.variables.iter().for_each(|&variable| substitution.set(variable, Edge::FALSE));
        }
        let mut seed = substitution.apply(graph, goal, level + 1);
        if crate::knob("OPT", 0) == 1 {
            let mut img = rustc_hash::FxHashMap::<Edge, Edge>::default();
            for n in graph.cone(&[goal]) {
                for e in [n.is(true), n.is(false)] {
                    let r = if graph.level(e) <= level {
                        e
                    } else if !graph.is_gate(n) {
                        Edge::TRUE
                    } else {
                        let mut ops: Vec<Edge> = graph
                            .operands(n)
                            .iter()
                            .map(|o| img[&o.negate_if(e.is_negated())].negate_if(e.is_negated()))
                            .collect();
                        graph.and_in_place(&mut ops).negate_if(e.is_negated())
                    };
                    img.insert(e, r);
                }
            }
            seed = img[&goal];
        }
        let mut abstraction = Abstraction::new(level, self.options.uses(Technique::LightSat));
        abstraction.encoding.require(graph, seed, &Proof::default());
        abstraction
    }
}
