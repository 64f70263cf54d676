//! The winning region, as a greatest fixed point over binary decision diagrams.

use oxidd::{
    BooleanFunction, BooleanFunctionQuant, BooleanOperator, FunctionSubst, ManagerRef, Subst,
};
use qbf_graph::{Aig, Edge};
use qbf_tuning::{BDD_ALLOWANCES, BDD_CACHE_ENTRIES, BDD_HEADROOM, BDD_MAX_NODES};
use rustc_hash::FxHashMap;

use super::{SafetyGame, order};
use crate::Error;
use crate::circuit::replace;
use crate::diagram::{self, Abort, Allowance, Bdd, Multiplexers, diagrams, skolemize};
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
    let variables = game.circuit.inputs.len() + game.circuit.latches.len();
    diagram::with_stack(variables, || try_orders(game, wants_attack, budget))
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

/// No order suits every circuit, so they take turns with a rising allowance.
fn try_orders(game: &SafetyGame, wants_attack: bool, budget: &Budget) -> Result<Outcome, Error> {
    let orders = order::candidates(&game.circuit);
    for nodes in BDD_ALLOWANCES {
        for order in &orders {
            tracing::info!("winning region, with up to {nodes} nodes in a diagram");
            match fixed_point(game, order, wants_attack, &Allowance { budget, nodes }) {
                Ok(outcome) => return Ok(outcome),
                Err(Abort::Stopped) => return Err(Error::Stopped),
                Err(Abort::Costly) => {}
            }
        }
    }
    Err(Error::TooLarge("the decision diagrams for the winning region grow too large".into()))
}

fn fixed_point(
    game: &SafetyGame,
    order: &[Edge],
    wants_attack: bool,
    allowance: &Allowance<'_>,
) -> Result<Outcome, Abort> {
    let circuit = &game.circuit;
    let manager = oxidd::bcdd::new_manager(
        BDD_MAX_NODES.min(allowance.nodes.saturating_mul(BDD_HEADROOM)),
        BDD_CACHE_ENTRIES,
        1,
    );
    let level: FxHashMap<_, _> = order.iter().copied().zip(0u32..).collect();
    let latches: Vec<_> =
        (0..circuit.latches.len()).filter(|&i| level.contains_key(&circuit.latches[i])).collect();
    let roots: Vec<_> =
        latches.iter().map(|&i| circuit.next[i]).chain([!circuit.outputs[0]]).collect();
    let variables = diagram::variables(&manager, order.len())?;
    let mut next =
        diagrams(&manager, &circuit.aig, order.iter().zip(&variables), &roots, allowance)?;
    let safe = next.pop().expect("the last root");
    let levels: Vec<_> = latches.iter().map(|&i| level[&circuit.latches[i]]).collect();
    let step = Subst::new(levels, next);

    let everything = manager.with_manager_shared(|manager| Bdd::t(manager));
    let mut sides = [everything.clone(), everything.clone()];
    for (input, &controllable) in circuit.inputs.iter().zip(&game.controllable) {
        if let Some(&level) = level.get(input) {
            let side = &mut sides[usize::from(controllable)];
            *side = side.and(&variables[level as usize])?;
        }
    }
    let [moves, controls] = sides;
    let variable = |leaf: &Edge| Some(&variables[*level.get(leaf)? as usize]);
    let mut initial = everything.clone();
    for (latch, value) in circuit.latches.iter().zip(&circuit.initial) {
        if let Some(latch) = variable(latch).filter(|_| value.is_constant()) {
            initial =
                initial.and(&if *value == Edge::TRUE { latch.clone() } else { latch.not()? })?;
        }
    }

    let (mut attacks, mut ranks) = (everything.not()?, Vec::new());
    let mut region = everything;
    let lost_starts = loop {
        let after = allowance.admit(region.substitute(&step)?)?;
        let answerable = after.apply_exists(BooleanOperator::And, &safe, &controls)?;
        let smaller = answerable.forall(&moves)?;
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
    // What the error does not depend on has no variable, and becomes false.
    let mut choose = |relation, leaves: &[Edge]| {
        let chosen: Vec<_> = leaves.iter().filter_map(variable).cloned().collect();
        let mut functions = skolemize(relation, &chosen, allowance)?.0.into_iter();
        let function = |leaf| {
            let function = variable(leaf).and_then(|_| functions.next());
            function.map_or(Edge::FALSE, |function| gates.build(&mut aig, &function))
        };
        Ok::<Vec<_>, Abort>(leaves.iter().map(function).collect())
    };
    let moves = choose(attacks, &game.side(&circuit.inputs, false).copied().collect::<Vec<_>>())?;
    let picked = choose(lost_starts, &circuit.latches)?;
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
