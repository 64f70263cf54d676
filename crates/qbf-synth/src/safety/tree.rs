//! Tree models: a tree of bounded depth that branches on the environment's inputs, is labelled
//! with the system's, and on each branch returns to an earlier state before any error.

use std::time::{Duration, Instant};

use qbf_core::Options;
use qbf_graph::{Aig, Edge};
use qcir_parse::Formula;
use qcir_parse::Quantifier::{Exists, Forall};

use super::SafetyGame;
use super::region::Region;
use crate::circuit::{Circuit, replace, width};
use crate::query::{Budget, Query, Skolem, check_size};
use crate::{Controller, Error};

/// The least time for the winning region beside an unbounded search. Small games need far less.
const FIRST_REGION_TURN: Duration = Duration::from_secs(1);

/// Words by level.
type Levels = Vec<Vec<Edge>>;

struct Encoding {
    query: Query,
    matrix: Edge,
    moves: Levels,
    controls: Levels,
}

/// The game along one branch of the tree.
struct Branch {
    /// One more than there are levels.
    states: Levels,
    errors: Vec<Edge>,
    /// `returns[j][i]`: the step of level `j` leads back to the state of level `i`, for `i <= j`.
    returns: Levels,
}

impl SafetyGame {
    /// The formula that is true if the game has a tree model of this depth. It has one quantifier
    /// alternation for each level.
    pub fn tree_formula(&self, depth: usize) -> Result<Formula, Error> {
        let encoding = self.with_fouls(&Budget::new(&Options::default()))?.encode_tree(depth)?;
        Ok(encoding.query.formula(encoding.matrix))
    }

    /// The least depth up to `max_depth` that has a tree model, and a verified controller made
    /// from it. `None` does not show that the game is unrealizable.
    pub fn synthesize_tree(
        &self,
        max_depth: usize,
        options: &Options,
    ) -> Result<Option<(usize, Controller)>, Error> {
        let budget = Budget::new(options);
        let game = self.with_fouls(&budget)?;
        (1..=max_depth).find_map(|depth| game.tree_of_depth(depth, &budget).transpose()).transpose()
    }

    /// The same without a bound on the depth, so `None` means that the game is unrealizable.
    pub fn decide_tree(&self, options: &Options) -> Result<Option<(usize, Controller)>, Error> {
        let (budget, start) = (Budget::new(options), Instant::now());
        let game = self.with_fouls(&budget)?;
        let (mut depth, mut asks_region) = (1usize, true);
        loop {
            if let Some(found) = game.tree_of_depth(depth, &budget)? {
                return Ok(Some(found));
            }
            // No depth shows that a game is lost, but its winning region does. That may be out of
            // reach where a tree is not, so it gets a turn only when the depth has doubled.
            if asks_region && depth.is_power_of_two() {
                let turn = FIRST_REGION_TURN.max(start.elapsed());
                match Region::of(&game, &budget.within(Some(turn))) {
                    Ok(None) => return Ok(None),
                    Ok(Some(_)) | Err(Error::TooLarge(_)) => asks_region = false,
                    Err(Error::Stopped) => {}
                    Err(error) => return Err(error),
                }
            }
            depth += 1;
        }
    }

    fn tree_of_depth(
        &self,
        depth: usize,
        budget: &Budget,
    ) -> Result<Option<(usize, Controller)>, Error> {
        budget.check()?;
        tracing::info!("trying depth {depth}");
        let encoding = self.encode_tree(depth)?;
        let Some(skolem) = encoding.query.solve(encoding.matrix, budget)? else { return Ok(None) };
        let (strategy, invariant) = self.walk_tree(&encoding, &skolem);
        Ok(Some((depth, self.verified_solution(&strategy, invariant, budget)?)))
    }

    fn encode_tree(&self, depth: usize) -> Result<Encoding, Error> {
        if let Some(index) = self.file.latches.iter().position(|latch| latch.reset.is_none()) {
            return Err(Error::Invalid(format!(
                "latch {index} has no initial value, but a tree has one root; use `safety`"
            )));
        }
        check_size(&[depth, self.circuit.aig.len()])?;
        check_size(&[depth, depth, 2 * self.circuit.latches.len() + 1])?;
        let mut query = Query::default();
        let (mut moves, mut controls) = (Levels::new(), Levels::new());
        for level in 0..depth {
            moves.push(query.word(Forall, &format!("u{level}_"), self.move_count()));
            controls.push(query.word(Exists, &format!("c{level}_"), self.control_count()));
        }
        let aig = &mut query.aig;
        let branch = self.branch(aig, &moves, &controls);
        let (mut safe, mut matrix) = (Edge::TRUE, Edge::FALSE);
        for (error, returns) in branch.errors.into_iter().zip(branch.returns) {
            safe = aig.and(safe, !error);
            let closed = aig.any(returns);
            let leaf = aig.and(safe, closed);
            matrix = aig.or(matrix, leaf);
        }
        Ok(Encoding { query, matrix, moves, controls })
    }

    fn branch(&self, aig: &mut Aig, moves: &Levels, controls: &Levels) -> Branch {
        let states = vec![self.circuit.initial.clone()];
        let mut branch = Branch { states, errors: Vec::new(), returns: Vec::new() };
        for level in 0..moves.len() {
            let (next, error) =
                self.step(aig, &branch.states[level], &moves[level], &controls[level]);
            branch
                .returns
                .push(branch.states.iter().map(|state| aig.equal(state, &next)).collect());
            branch.states.push(next);
            branch.errors.push(error);
        }
        branch
    }

    /// The controller, and its invariant. It stores its level and the environment's inputs along
    /// the current branch, and cuts the branch back when a state comes again.
    fn walk_tree(&self, encoding: &Encoding, skolem: &Skolem) -> (Circuit, Edge) {
        let depth = encoding.moves.len();
        let mut strategy = Circuit::default();
        let now = strategy.add_inputs(self.move_count());
        let state = strategy.add_inputs(self.circuit.latches.len());
        let level = strategy.add_latches(width(depth - 1));
        let stored: Levels = (1..depth).map(|_| strategy.add_latches(now.len())).collect();
        let aig = &mut strategy.aig;
        let at: Vec<_> = (0..depth).map(|j| aig.has_value(&level, j)).collect();

        let mut moves = Levels::new();
        for (&here, stored) in at.iter().zip(&stored) {
            moves
                .push(now.iter().zip(stored).map(|(&new, &old)| aig.ite(here, new, old)).collect());
        }
        let memory = moves.concat();
        moves.push(now.clone());
        let (universal, values) = (encoding.moves.concat(), moves.concat());
        let reply = |wanted: &Vec<Edge>| skolem.apply(aig, replace(&universal, &values), wanted);
        let controls: Levels = encoding.controls.iter().map(reply).collect();
        let branch = self.branch(aig, &moves, &controls);

        let mut next_level = vec![Edge::FALSE; level.len()];
        let mut outputs = vec![Edge::FALSE; self.control_count()];
        let (mut open, mut invariant) = (Edge::TRUE, Edge::FALSE);
        for (j, &here) in at.iter().enumerate() {
            let target = aig.first(&[&branch.returns[j][..], &[Edge::TRUE]].concat(), level.len());
            for (chosen, word) in [(&mut next_level, &target), (&mut outputs, &controls[j])] {
                chosen
                    .iter_mut()
                    .zip(word)
                    .for_each(|(bit, &value)| *bit = aig.ite(here, value, *bit));
            }
            let in_step = aig.equal(&state, &branch.states[j]);
            let on_branch = aig.all([here, open, in_step]);
            invariant = aig.or(invariant, on_branch);
            let closed = aig.any(branch.returns[j].iter().copied());
            open = aig.and(open, !closed);
        }
        strategy.next = [next_level, memory].concat();
        strategy.outputs = outputs;
        (strategy, invariant)
    }
}
