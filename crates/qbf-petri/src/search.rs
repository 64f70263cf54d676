//! Solves a game, raising the bounds that the caller leaves open.

use std::time::Instant;

use qbf_core::{Options, Solution};

use crate::encode::{Encoding, Goal};
use crate::play::Decisions;
use crate::safeness::ensure_safe;
use crate::unfold::Unfolding;
use crate::{Behaviour, Error, Game, Memory, Refutation, Strategy};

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
    /// It does not, at least within some bounds.
    Losing(Box<Refutation>),
}

/// Finds a winning strategy, or shows that there is none within the bounds.
pub fn solve(game: &Game, limits: &Limits) -> Result<Outcome, Error> {
    let search = Search { game, limits, start: Instant::now() };
    let ladder = search.step_ladder(ensure_safe(game, &limits.solver)?);
    let mut refuted = None;
    for memory in limits.memory.map_or(MEMORIES.to_vec(), |memory| vec![memory]) {
        for &steps in &ladder {
            let refutation = match search.attempt(steps, memory) {
                Ok(Outcome::Losing(refutation)) if !refutation.is_final() => refutation,
                Err(Error::TooLarge(_)) if refuted.is_some() => break,
                settled => return settled,
            };
            if refuted.insert(refutation).holds_for_all_steps() {
                break;
            }
        }
    }
    Ok(Outcome::Losing(refuted.expect("the first attempt returns or refutes")))
}

struct Search<'a> {
    game: &'a Game,
    limits: &'a Limits,
    start: Instant,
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
        let rising = std::iter::successors(Some(5), |steps| Some(steps + steps / 3));
        rising.take_while(|&steps| steps < last).chain([last]).collect()
    }

    fn attempt(&self, steps: usize, memory: Memory) -> Result<Outcome, Error> {
        tracing::info!("trying -n {steps} -b {memory}");
        let unfolding = Unfolding::new(self.game, memory, steps)?;
        let (mut encoding, mut solution) = self.decide(&unfolding, steps, Goal::Win)?;
        if solution.is_true() {
            let mut values = vec![false; encoding.formula.vars().len()];
            for (var, value) in solution.outer_assignment().unwrap_or_default() {
                values[var.index()] = value;
            }
            let decisions = Decisions::decode(&unfolding, &encoding, &values);
            return Ok(Outcome::Winning(Strategy::verified(unfolding, decisions, steps)?.into()));
        }
        // The weaker goal tells whether the bound on steps is to blame.
        let mut goal = Goal::Win;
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
        let encoding = Encoding::new(unfolding, steps, goal)?;
        let mut options = self.limits.solver.clone();
        if let Some(timeout) = &mut options.timeout {
            *timeout = timeout.checked_sub(self.start.elapsed()).ok_or(Error::Stopped)?;
        }
        let solution = qbf_core::solve(&encoding.formula, &options)?;
        Ok((encoding, solution))
    }
}
