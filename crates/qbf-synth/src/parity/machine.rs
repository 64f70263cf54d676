//! From a winning strategy to a circuit.

use std::collections::BTreeMap;

use oxidd::{BooleanFunction, BooleanFunctionQuant, BooleanOperator};
use qbf_graph::Edge;
use rustc_hash::FxHashMap;

use super::{Context, Numbering, Parity, unite};
use crate::automaton::Player;
use crate::circuit::{Circuit, replace, width};
use crate::diagram::{Abort, Bdd, Multiplexers, skolemize};

/// What the machine does in one state, as functions of what it reads.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Behaviour {
    outputs: Vec<Bdd>,
    /// The letters that lead to each state.
    next: BTreeMap<usize, Bdd>,
}

/// The number of states and the circuit of a machine that keeps to the `allowed` letters of each
/// state of the automaton.
pub(super) fn build(
    context: &Context<'_>,
    parity: &Parity,
    player: Player,
    allowed: impl Fn(usize) -> Result<Bdd, Abort>,
) -> Result<(usize, Circuit), Abort> {
    let (set, read) = context.sides(player);
    let own: Vec<_> = set.iter().map(|leaf| context.variables[leaf].clone()).collect();
    let all_own = context.cube(set)?;
    let (mut reached, mut states) = (Numbering::new(), Vec::new());
    reached.number(0);
    while let Some(&state) = reached.items.get(states.len()) {
        context.spend(own.len() + parity.0[state].len())?;
        let (outputs, played) = skolemize(allowed(state)?, &own, &context.allowance)?;
        let mut next = BTreeMap::new();
        for edge in &parity.0[state] {
            let letters = played.apply_exists(BooleanOperator::And, &edge.guard, &all_own)?;
            if letters.satisfiable() {
                unite(&mut next, reached.number(edge.to), letters)?;
            }
        }
        states.push(Behaviour { outputs, next });
    }
    let states = merged(context, states)?;

    let mut machine = Circuit::default();
    let inputs: FxHashMap<_, _> = replace(read, &machine.add_inputs(read.len())).collect();
    let leaves = context.order.iter().map(|leaf| inputs.get(leaf).copied().unwrap_or(Edge::FALSE));
    let mut gates = Multiplexers::new(leaves.collect());
    let code = machine.add_latches(width(states.len() - 1));
    let mut words = Vec::new();
    for Behaviour { outputs, next } in &states {
        let mut bits = vec![context.everything.not()?; code.len()];
        for (place, bit) in bits.iter_mut().enumerate() {
            for (_, letters) in next.iter().filter(|(to, _)| *to >> place & 1 == 1) {
                *bit = bit.or(letters)?;
            }
        }
        let word = bits.iter().chain(outputs).map(|bit| gates.build(&mut machine.aig, bit));
        words.push(word.collect::<Vec<_>>());
    }
    // A tree of multiplexers picks the word of the current state.
    for &bit in &code {
        let mut pick = |pair: &[Vec<Edge>]| {
            let cases = replace(&pair[0], &pair[pair.len() - 1]);
            cases.map(|(low, high)| machine.aig.ite(bit, high, low)).collect()
        };
        words = words.chunks(2).map(&mut pick).collect();
    }
    machine.next = words.swap_remove(0);
    machine.outputs = machine.next.split_off(code.len());
    Ok((states.len(), machine))
}

/// Merges the states that behave alike, by refining a partition. State 0 stays the first. If the
/// steps run out the states are kept, since the machine wins as it is.
fn merged(context: &Context<'_>, states: Vec<Behaviour>) -> Result<Vec<Behaviour>, Abort> {
    let (mut class, mut count) = (vec![0; states.len()], 1);
    loop {
        match context.spend(states.iter().map(|state| state.next.len()).sum()) {
            Err(Abort::Costly) => return Ok(states),
            spent => spent?,
        }
        let (mut distinct, mut refined) = (Numbering::new(), Vec::new());
        for state in &states {
            let mut next = BTreeMap::new();
            for (&to, letters) in &state.next {
                unite(&mut next, class[to], letters.clone())?;
            }
            refined.push(distinct.number(Behaviour { outputs: state.outputs.clone(), next }));
        }
        if distinct.items.len() == count {
            return Ok(distinct.items);
        }
        (class, count) = (refined, distinct.items.len());
    }
}
