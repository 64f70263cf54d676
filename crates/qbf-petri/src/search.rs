//! Solves a game, raising the bounds that the caller leaves open.

use qbf_core::{Options, Solution};

use crate::behaviour::Behaviour;
use crate::budget::Budget;
use crate::encode::{Encoding, Goal};
use crate::play::Decisions;
use crate::safeness::ensure_safe;
use crate::unfold::Unfolding;
use crate::{Error, Game, Memory, Refutation, Strategy};

/// No memory gives the smallest strategies, and the exact unfolding gives final answers. Copies
/// are for games that the exact unfolding does not settle.
const MEMORIES: [Memory; 4] =
    [Memory::Copies(1), Memory::Exact, Memory::Copies(2), Memory::Copies(3)];

/// Where the steps stop rising in a game whose runs can go on for ever.
const CYCLIC_STEPS: usize = 30;

/// The bounds of a search. Those left open are raised step by step.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Limits {
    /// The number of markings in a simulated run.
    pub steps: Option<usize>,
    /// What tokens may remember.
    pub memory: Option<Memory>,
    /// For the solver. The time limit is for the whole search.
    pub solver: Options,
}

/// The answer to a game.
pub enum Outcome {
    /// The system wins.
    Winning(Box<Strategy>),
    /// It does not, at least within the bounds that the caller gave.
    Losing(Box<Refutation>),
}

/// Finds a winning strategy, or shows that there is none within the bounds that `limits` gives.
///
/// A bound that is left open is never the reason for [`Outcome::Losing`]. If raising it settles
/// nothing, the search ends with [`Error::Undecided`].
pub fn solve(game: &Game, limits: &Limits) -> Result<Outcome, Error> {
    let search = Search { game, limits, budget: Budget::new(&limits.solver) };
    let behaviour = ensure_safe(game, &search.budget)?;
    let runs_end = behaviour.is_some_and(|behaviour| behaviour.longest_run.is_some());
    let goal = if runs_end { Goal::Finish } else { Goal::Win };
    let (ladder, mut refuted, mut obstacle) = (search.step_ladder(behaviour), Vec::new(), None);
    for memory in limits.memory.map_or(MEMORIES.to_vec(), |memory| vec![memory]) {
        let mut furthest = None;
        for &steps in &ladder {
            let refutation = match search.attempt(steps, memory, goal) {
                Ok(Outcome::Losing(refutation)) => refutation,
                Err(Error::TooLarge(cause)) if furthest.is_some() || !refuted.is_empty() => {
                    obstacle.get_or_insert(cause);
                    break;
                }
                settled => return settled,
            };
            let covers_steps = limits.steps.is_some() || refutation.holds_for_all_steps();
            // Other memory can beat the exact unfolding only by runs that repeat a marking.
            let covers_memory = limits.memory.is_some() || runs_end && memory == Memory::Exact;
            if refutation.is_final() || covers_steps && covers_memory {
                return Ok(Outcome::Losing(refutation));
            }
            furthest = Some(steps);
            if refutation.holds_for_all_steps() {
                break;
            }
        }
        refuted.extend(furthest.map(|steps| format!("-n {steps} -b {memory}")));
    }
    let advice = obstacle.unwrap_or_else(|| "give -n and -b to try larger bounds".into());
    let refuted = refuted.join(", ");
    Err(Error::Undecided(format!("no strategy wins with {refuted}, but one may exist; {advice}")))
}

struct Search<'a> {
    game: &'a Game,
    limits: &'a Limits,
    budget: Budget,
}

impl Search<'_> {
    fn step_ladder(&self, behaviour: Option<Behaviour>) -> Vec<usize> {
        if let Some(steps) = self.limits.steps {
            return vec![steps];
        }
        let last = match behaviour {
            // A run of k firings has k + 1 markings, and one more step shows that it ends.
            Some(Behaviour { longest_run: Some(firings), .. }) => firings + 2,
            Some(_) => CYCLIC_STEPS,
            None => CYCLIC_STEPS.max(self.game.transitions.len() + 2),
        };
        // A winning strategy blocks no run before its end, so it needs room for the shortest one.
        let ending = behaviour.filter(|behaviour| behaviour.longest_run.is_some());
        let least = ending.and_then(|behaviour| behaviour.shortest_run).map_or(0, |run| run + 2);
        let rising = std::iter::successors(Some(5), |steps| Some(steps + steps / 3));
        let below = rising.take_while(|&steps| steps < last);
        below.filter(|&steps| steps >= least).chain([last]).collect()
    }

    fn attempt(&self, steps: usize, memory: Memory, mut goal: Goal) -> Result<Outcome, Error> {
        tracing::info!("trying -n {steps} -b {memory}");
        let unfolding = Unfolding::new(self.game, memory, steps, &self.budget)?;
        let (mut encoding, mut solution) = self.decide(&unfolding, steps, goal)?;
        if solution.is_true() {
            let mut values = vec![false; encoding.formula.vars().len()];
            for (var, value) in solution.outer_assignment().unwrap_or_default() {
                values[var.index()] = value;
            }
            let decisions = Decisions::decode(&unfolding, &encoding, &values);
            let strategy = Strategy::verified(unfolding, decisions, steps, &self.budget)?;
            return Ok(Outcome::Winning(strategy.into()));
        }
        // The weaker goal tells whether the bound on steps is to blame.
        match self.decide(&unfolding, steps, Goal::Survive) {
            Ok(weaker) if !weaker.1.is_true() => {
                ((encoding, solution), goal) = (weaker, Goal::Survive)
            }
            Ok(_) | Err(Error::Stopped) => {}
            Err(error) => return Err(error),
        }
        let herbrand = solution.strategy();
        Ok(Outcome::Losing(Refutation { unfolding, encoding, goal, herbrand }.into()))
    }

    fn decide(
        &self,
        unfolding: &Unfolding,
        steps: usize,
        goal: Goal,
    ) -> Result<(Encoding, Solution), Error> {
        let encoding = Encoding::new(unfolding, steps, goal, &self.budget)?;
        let solution = qbf_core::solve(&encoding.formula, &self.budget.remaining())?;
        Ok((encoding, solution))
    }
}
