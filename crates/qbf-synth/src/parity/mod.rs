//! Decides an automaton's game: it is made a deterministic parity automaton, whose game on an
//! explicit graph one of the players wins with a machine. Letters stay symbolic throughout.

mod arena;
mod machine;
mod safra;
mod solve;
mod zielonka_tree;

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

use oxidd::{BooleanFunction, ManagerRef};
use qbf_graph::Edge;
use rustc_hash::FxHashMap;

use self::arena::Arena;
use crate::automaton::Player;
use crate::circuit::Circuit;
use crate::diagram::{self, Abort, Allowance, Bdd, Multiplexers};
use crate::omega::{Colours, Omega, Term, Transition};
use crate::query::Budget;
use crate::{Error, Semantics, limits};

/// The room for nodes of a parity game's diagrams, for each step.
const PARITY_NODES_PER_STEP: usize = 4;

/// A deterministic and complete automaton, as the edges of each state. It starts in state 0, and
/// accepts if the least priority that occurs infinitely often is even.
struct Parity(Vec<Vec<Move>>);

struct Move {
    guard: Bdd,
    to: usize,
    priority: usize,
}

/// A machine that wins, not yet verified.
pub(crate) struct Win {
    pub player: Player,
    pub states: usize,
    pub machine: Circuit,
    /// For a nondeterministic automaton that is won by its seeker, one for the complement.
    pub complement: Option<Omega>,
}

/// One attempt at an automaton's game, within so many steps.
pub(crate) struct Attempt<'a> {
    pub omega: &'a Omega,
    pub is_deterministic: bool,
    pub steps: usize,
    pub budget: &'a Budget,
}

/// What the parts of an attempt share.
struct Context<'a> {
    omega: &'a Omega,
    allowance: Allowance<'a>,
    steps_left: Cell<usize>,
    /// The automaton's leaves by level, and the variable of each.
    order: Vec<Edge>,
    variables: FxHashMap<Edge, Bdd>,
    everything: Bdd,
}

impl Attempt<'_> {
    /// `seeker` wins the plays that the automaton accepts; `semantics` is the system's.
    pub fn solve(&self, seeker: Player, semantics: Semantics) -> Result<Win, Error> {
        self.run(|context, parity| {
            let first =
                if semantics == Semantics::Moore { Player::System } else { Player::Environment };
            let arena = Arena::new(context, parity, first, seeker)?;
            let (is_accepted, choices) = solve::solve(&arena.nodes, context)?;
            let avoider =
                if seeker == Player::System { Player::Environment } else { Player::System };
            let player = if is_accepted { seeker } else { avoider };
            let allowed = |state| arena.allowed_letters(context, parity, &choices, player, state);
            let (states, machine) = machine::build(context, parity, player, allowed)?;
            let needs_complement = is_accepted && !self.is_deterministic;
            let complement = needs_complement.then(|| parity.complement(context)).transpose()?;
            Ok(Win { player, states, machine, complement })
        })
    }

    pub fn complement(&self) -> Result<Omega, Error> {
        self.run(|context, parity| parity.complement(context))
    }

    fn run<T: Send>(
        &self,
        work: impl FnOnce(&Context<'_>, &Parity) -> Result<T, Abort> + Send,
    ) -> Result<T, Error> {
        let Self { omega, is_deterministic, steps, budget } = *self;
        tracing::info!("parity automaton, within {steps} steps");
        let buchi = (!is_deterministic).then(|| omega.to_buchi()).transpose()?;
        // Translators write labels from diagrams in the order of the header, so it suits them.
        let mut order = [&omega.inputs[..], &omega.outputs].concat();
        order.sort_unstable_by_key(|leaf| leaf.code());
        let levels = order.len();
        let attempt = || {
            let nodes = limits::diagram_nodes().min(steps * PARITY_NODES_PER_STEP);
            let manager = oxidd::bcdd::new_manager(nodes, limits::CACHE_ENTRIES.min(steps / 8), 1);
            let variables = order.iter().copied().zip(diagram::variables(&manager, levels)?);
            let context = Context {
                omega,
                allowance: Allowance { budget, nodes: steps / 8 },
                steps_left: Cell::new(steps),
                variables: variables.collect(),
                order,
                everything: manager.with_manager_shared(|manager| Bdd::t(manager)),
            };
            let source = buchi.as_ref().unwrap_or(omega);
            let roots: Vec<_> = source.edges.iter().map(|edge| edge.guard).collect();
            let leaves = context.variables.iter();
            let guards =
                diagram::diagrams(&manager, &source.aig, leaves, &roots, &context.allowance)?;
            let determinize =
                if is_deterministic { zielonka_tree::product } else { safra::determinize };
            work(&context, &determinize(&context, source, &guards)?)
        };
        diagram::with_stack(levels, || {
            attempt().map_err(|abort| match abort {
                Abort::Stopped => Error::Stopped,
                Abort::Costly => {
                    Error::TooLarge("the automaton's parity game grows too large".into())
                }
            })
        })
    }
}

impl Context<'_> {
    /// Steps bound the memory, also where there is no time limit.
    fn spend(&self, steps: usize) -> Result<(), Abort> {
        self.steps_left.set(self.steps_left.get().checked_sub(steps).ok_or(Abort::Costly)?);
        self.allowance.budget.check().map_err(|_| Abort::Stopped)
    }

    /// The leaves that a player sets, and those that it reads.
    fn sides(&self, player: Player) -> (&[Edge], &[Edge]) {
        let Omega { inputs, outputs, .. } = self.omega;
        if player == Player::System { (outputs, inputs) } else { (inputs, outputs) }
    }

    /// The conjunction of these leaves' variables, to quantify them.
    fn cube(&self, leaves: &[Edge]) -> Result<Bdd, Abort> {
        let mut variables = leaves.iter().rev().map(|leaf| &self.variables[leaf]);
        Ok(variables.try_fold(self.everything.clone(), |all, variable| all.and(variable))?)
    }
}

/// Adds letters to those of a key. Keys without any stay out.
fn unite<K: Ord>(cases: &mut BTreeMap<K, Bdd>, key: K, letters: Bdd) -> Result<(), Abort> {
    if let Some(known) = cases.get_mut(&key) {
        *known = known.or(&letters)?;
    } else if letters.satisfiable() {
        cases.insert(key, letters);
    }
    Ok(())
}

/// Numbers things in the order in which they turn up.
struct Numbering<T> {
    items: Vec<T>,
    numbers: FxHashMap<T, usize>,
}

impl<T: Clone + Eq + Hash> Numbering<T> {
    fn new() -> Self {
        Self { items: Vec::new(), numbers: FxHashMap::default() }
    }

    fn number(&mut self, item: T) -> usize {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() - 1
        })
    }
}

impl Parity {
    /// The part that is reachable from `start`, given the guard, target and priority of each
    /// state's edges.
    fn explore<T: Clone + Eq + Hash>(
        start: T,
        mut edges: impl FnMut(&T) -> Result<Vec<(Bdd, T, usize)>, Abort>,
    ) -> Result<Self, Abort> {
        let (mut states, mut moves) = (Numbering::new(), Vec::new());
        states.number(start);
        while let Some(state) = states.items.get(moves.len()) {
            let mut merged = BTreeMap::new();
            for (guard, to, priority) in edges(state)? {
                if guard.satisfiable() {
                    unite(&mut merged, (states.number(to), priority), guard)?;
                }
            }
            let merged =
                merged.into_iter().map(|((to, priority), guard)| Move { guard, to, priority });
            moves.push(merged.collect());
        }
        Ok(Self(moves))
    }

    fn complement(&self, context: &Context<'_>) -> Result<Omega, Abort> {
        let Omega { aig, inputs, outputs, .. } = context.omega.clone();
        let (states, initial) = (self.0.len(), vec![0]);
        let mut omega = Omega { aig, inputs, outputs, states, initial, ..Omega::default() };
        let priorities: BTreeSet<_> = self.0.iter().flatten().map(|edge| edge.priority).collect();
        // Neighbouring priorities of one parity share a colour.
        let (mut colours, mut colour, mut previous) = (BTreeMap::new(), 0 as Colours, None);
        for priority in priorities {
            if previous.replace(priority % 2) != Some(priority % 2) {
                colour = colour.checked_mul(2).ok_or(Abort::Costly)?.max(1);
                let terms =
                    if priority % 2 == 1 { &mut omega.accepting } else { &mut omega.rejecting };
                terms.push(Term { fin: colour - 1, inf: colour });
            }
            colours.insert(priority, colour);
        }
        let mut gates = Multiplexers::new(context.order.clone());
        for (from, moves) in self.0.iter().enumerate() {
            for Move { guard, to, priority } in moves {
                let guard = gates.build(&mut omega.aig, guard);
                omega.edges.push(Transition { from, to: *to, guard, colours: colours[priority] });
            }
        }
        Ok(omega)
    }
}
