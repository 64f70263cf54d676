//! Establishes that a net is 1-safe, which the unfoldings and the encoding take for granted.

use qbf_core::Solver;
use qcir_parse::{Builder, Lit, Quantifier};

use crate::behaviour::Behaviour;
use crate::budget::Budget;
use crate::gates::at_most_one;
use crate::{Error, Game, limits};

/// The markings searched, in milliseconds, before a net's structure is asked whether it is 1-safe.
const QUICK_MARKINGS: usize = 20_000;
/// The markings searched if its structure does not show that. More would not fit into memory.
const MAX_MARKINGS: usize = 2_000_000;

/// Fails unless the net is 1-safe. Returns its behaviour if that was found on the way.
pub(crate) fn ensure_safe(game: &Game, budget: &Budget) -> Result<Option<Behaviour>, Error> {
    let behaviour = game.behaviour(QUICK_MARKINGS, budget)?;
    if behaviour.is_some() || covered_by_invariants(game, budget)? {
        return Ok(behaviour);
    }
    let undecided = || {
        Error::TooLarge(format!(
            "cannot tell whether the net is 1-safe: its structure does not show it, \
             and it has more than {MAX_MARKINGS} markings, or more than fit into memory"
        ))
    };
    game.behaviour(MAX_MARKINGS, budget)?.ok_or_else(undecided).map(Some)
}

/// Whether each place is in a set of places that starts with at most one token and never gains
/// one. That proves 1-safety without a look at the markings, which may be countless.
fn covered_by_invariants(game: &Game, budget: &Budget) -> Result<bool, Error> {
    let gates = game.transitions.iter().map(|transition| 4 + 2 * transition.post.len());
    if 3 * game.places.len() + gates.sum::<usize>() > limits::gates() {
        return Ok(false);
    }
    let mut builder = Builder::new();
    let member: Vec<_> =
        game.places.iter().map(|place| builder.var(Quantifier::Exists, &*place.name)).collect();
    let among = |places: &[usize]| places.iter().map(|&p| member[p].into()).collect::<Vec<Lit>>();
    let mut conditions = vec![at_most_one(&mut builder, &among(&game.initial))];
    for transition in &game.transitions {
        conditions.push(at_most_one(&mut builder, &among(&transition.post)));
        let takes = builder.or(among(&transition.pre));
        let gives = builder.or(among(&transition.post));
        conditions.push(builder.or([!gives, takes]));
    }
    let output = builder.and(conditions);
    let formula = builder.finish(output);

    let mut solver = Solver::new(&formula, &budget.remaining());
    let mut covered = vec![false; member.len()];
    while let Some(place) = covered.iter().position(|&done| !done) {
        budget.check()?;
        let Some(set) = solver.solve_assuming(&[(member[place], true)])?.outer_assignment() else {
            return Ok(false);
        };
        covered[place] = true;
        for (var, inside) in set {
            covered[var.index()] |= inside;
        }
    }
    Ok(true)
}
