//! The first counterexample in the order of a dictionary, by one SAT call for each variable.
//!
//! Counterexamples that are chosen in this way differ from each other in few variables. Their
//! copies of the goal then share most gates, and what is learnt about one carries over to the next.

use qbf_graph::{Edge, Encoding};
use qbf_sat::{Answer, Lit, Settings, Stop, Stopped};

use super::Values;
use crate::budgets::QUICK_CONFLICTS;
use crate::game::{Game, Play};

pub(super) struct Extremes {
    /// The inner player's goal, with the outer nodes as leaves.
    encoding: Encoding,
    /// By position in the inner block: the literal for the preferred value.
    preferred: Vec<Lit>,
    pub value: bool,
    play: Play,
}

impl Extremes {
    /// For counterexamples that have the `value` in as early variables as they can.
    pub fn new(game: &Game, value: bool) -> Self {
        let settings = Settings { is_circuit: true, first_phase: value, ..Settings::default() };
        let (graph, mut encoding) = (&game.graph, Encoding::new(1, settings));
        encoding.require(graph, game.goal(game.player(1)), None);
        let inner = game.blocks[1].variables.iter();
        let preferred = inner.map(|variable| encoding.literal(graph, variable.is(value))).collect();
        Self { encoding, preferred, value, play: Play::new(graph, 1) }
    }

    pub fn bytes(&self) -> usize {
        self.encoding.bytes()
    }

    /// A counterexample to the candidate, if there is a `known` one or another is easy to find. It
    /// is the first one, unless that takes hard calls, or all calls so far have taken so many `ticks`.
    pub fn first(
        &mut self,
        game: &Game,
        candidate: &[bool],
        known: Option<Values>,
        ticks: u64,
        stop: &Stop,
    ) -> Result<Option<Values>, Stopped> {
        let mut assumptions = self.leaves(game, candidate, stop);
        let mut best = match known {
            Some(known) => known,
            None => match self.reply(&assumptions, stop)? {
                Some(found) => found,
                None => return Ok(None),
            },
        };
        for position in 0..best.len() {
            if self.encoding.sat.work() > ticks {
                break;
            }
            assumptions.push(self.preferred[position]);
            if best[position] != self.value {
                match self.reply(&assumptions, stop)? {
                    Some(earlier) => best = earlier,
                    None => _ = assumptions.pop(),
                }
            }
        }
        Ok(Some(best))
    }

    fn leaves(&mut self, game: &Game, candidate: &[bool], stop: &Stop) -> Vec<Lit> {
        stop.charge(game.graph.size() as u64 / 2);
        self.play.begin_move(0);
        for (&variable, &value) in game.blocks[0].variables.iter().zip(candidate) {
            self.play.set(variable, value);
        }
        let mut holds = |edge: Edge| self.play.holds(&game.graph, edge);
        self.encoding
            .leaves
            .iter()
            .map(|&(leaf, lit)| lit.negate_if(!holds(leaf.is(true))))
            .collect()
    }

    fn reply(&mut self, assumptions: &[Lit], stop: &Stop) -> Result<Option<Values>, Stopped> {
        let sat = &mut self.encoding.sat;
        let is_found =
            matches!(sat.solve(assumptions, QUICK_CONFLICTS, stop)?, Answer::Satisfiable);
        Ok(is_found
            .then(|| self.preferred.iter().map(|&lit| sat.value(lit) == self.value).collect()))
    }
}

#[cfg(test)]
mod tests {
    use qbf_testing::random_formula;

    use super::*;
    use crate::game::stage::numbered_move;
    use crate::game::{Outer, Version};
    use crate::simplify::Simplifier;

    #[test]
    fn the_counterexample_is_the_first_of_all() {
        let mut beaten = 0;
        for seed in 0..2000 {
            let version = Version::of(&random_formula(seed), Outer::Free);
            let game = Simplifier::new(version, &Default::default()).finish().0.game;
            let [outer, inner] = &game.blocks[..] else { continue };
            let (value, mut play) = (seed % 2 == 1, Play::new(&game.graph, 2));
            let mut extremes = Extremes::new(&game, value);
            for number in 0..4 {
                let candidate = numbered_move(outer.variables.len(), number);
                let wins = |reply: &Values| {
                    for (level, block, values) in [(0, outer, &candidate), (1, inner, reply)] {
                        play.begin_move(level);
                        block.variables.iter().zip(values).for_each(|(&it, &is)| play.set(it, is));
                    }
                    play.holds(&game.graph, game.goal(inner.player))
                };
                let count = inner.variables.len();
                let replies = (0..1 << count).map(|number| numbered_move(count, number));
                let word = |reply: &Values| Vec::from_iter(reply.iter().map(|&it| it != value));
                let expected = replies.filter(wins).min_by_key(word);
                let found = extremes.first(&game, &candidate, None, u64::MAX, &Stop::default());
                beaten += usize::from(expected.is_some());
                assert_eq!(found, Ok(expected), "seed {seed}");
            }
        }
        assert!(beaten > 200, "{beaten}");
    }
}
