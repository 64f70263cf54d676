//! The winning region, as a greatest fixed point over binary decision diagrams.

use oxidd::{BooleanFunction, BooleanFunctionQuant, BooleanOperator};
use qbf_graph::{Aig, Edge};
use rustc_hash::FxHashMap;

use super::SafetyGame;
use super::symbolic::{self, Symbolic};
use crate::Error;
use crate::circuit::replace;
use crate::diagram::{Abort, Bdd, Multiplexers};
use crate::query::Budget;

/// The states from which the system can avoid the error for ever.
pub(super) struct Region {
    aig: Aig,
    latches: Vec<Edge>,
    root: Edge,
}

/// How the environment forces the error. All edges are functions of the latches, in a copy of the
/// game's graph.
pub(super) struct Attack {
    pub aig: Aig,
    /// By input of the environment.
    pub moves: Vec<Edge>,
    /// `ranks[j]` holds where the error is at most `j + 1` steps away.
    pub ranks: Vec<Edge>,
    /// By latch: an initial state within the last rank.
    pub start: Vec<Edge>,
}

pub(super) enum Outcome {
    Won(Region),
    /// With the attack, if that was asked for.
    Lost(Option<Attack>),
}

pub(super) fn solve(
    game: &SafetyGame,
    wants_attack: bool,
    budget: &Budget,
) -> Result<Outcome, Error> {
    symbolic::run(&game.circuit, &game.controllable, budget, "winning region", |diagrams| {
        fixed_point(game, diagrams, wants_attack)
    })
}

impl Region {
    /// `None` if an initial state is outside it.
    pub fn of(game: &SafetyGame, budget: &Budget) -> Result<Option<Self>, Error> {
        Ok(match solve(game, false, budget)? {
            Outcome::Won(region) => Some(region),
            Outcome::Lost(_) => None,
        })
    }

    pub fn contains(&self, aig: &mut Aig, state: &[Edge]) -> Edge {
        aig.copy(&self.aig, replace(&self.latches, state), &[self.root])[0]
    }
}

fn fixed_point(
    game: &SafetyGame,
    diagrams: &Symbolic<'_>,
    wants_attack: bool,
) -> Result<Outcome, Abort> {
    let Symbolic { allowance, order, everything, moves, controls, initial, .. } = diagrams;
    let (circuit, safe) = (&game.circuit, diagrams.output.not()?);
    let (mut attacks, mut ranks) = (everything.not()?, Vec::new());
    let mut region = everything.clone();
    let lost_starts = loop {
        let after = diagrams.leading_into(&region)?;
        let answerable = after.apply_exists(BooleanOperator::And, &safe, controls)?;
        let smaller = answerable.forall(moves)?;
        if smaller == region {
            return Ok(Outcome::Won(as_circuit(&region, order, &circuit.latches)));
        }
        if wants_attack {
            // A state gets its moves in the round in which it leaves the region.
            attacks = allowance.admit(attacks.or(&region.and(&answerable.not()?)?)?)?;
            ranks.push(smaller.not()?);
        }
        let lost_starts = initial.and(&smaller.not()?)?;
        if lost_starts.satisfiable() {
            break lost_starts;
        }
        region = smaller;
    };
    if !wants_attack {
        return Ok(Outcome::Lost(None));
    }

    let (mut aig, mut gates) = (circuit.aig.clone(), Multiplexers::new(order.to_vec()));
    let inputs: Vec<_> = game.side(&circuit.inputs, false).copied().collect();
    let moves = diagrams.choose(attacks, &inputs, &mut aig, &mut gates)?;
    let picked = diagrams.choose(lost_starts, &circuit.latches, &mut aig, &mut gates)?;
    let start = replace(&circuit.initial, &picked)
        .map(|(given, picked)| if given.is_constant() { given } else { picked })
        .collect();
    let ranks = ranks.iter().map(|rank| gates.build(&mut aig, rank)).collect();
    Ok(Outcome::Lost(Some(Attack { aig, moves, ranks, start })))
}

fn as_circuit(region: &Bdd, order: &[Edge], game_latches: &[Edge]) -> Region {
    let mut aig = Aig::default();
    let latches: Vec<_> = game_latches.iter().map(|_| aig.leaf()).collect();
    let leaf: FxHashMap<_, _> = replace(game_latches, &latches).collect();
    let leaves = order.iter().map(|old| leaf.get(old).copied().unwrap_or(Edge::FALSE));
    Region { root: Multiplexers::new(leaves.collect()).build(&mut aig, region), aig, latches }
}
