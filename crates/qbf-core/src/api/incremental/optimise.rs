//! The least cost that `exists` can guarantee by its outermost move.
//!
//! All calls go to one copy of the solver and differ only in assumptions and outer constraints, so
//! what one has learnt about the inner blocks serves all.

use std::time::Instant;

use qbf_graph::{Edge, Graph};
use qbf_words::{BigInt, BigUint, Regrouping, Words, positive};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{CallError, Incremental, Term};

/// What [`Incremental::minimize`] or [`Incremental::maximize`] has found.
#[non_exhaustive]
pub struct Optimum {
    /// The best value that a move was found to guarantee. `None` if there is none, or none so far.
    pub value: Option<BigInt>,
    /// That move: a literal for each variable of the outermost block, if that is existential.
    pub outer_move: Vec<Term>,
    /// No move guarantees a better value than this.
    pub bound: BigInt,
    /// Why the search has ended early. Otherwise the value is optimal, or the formula is false.
    pub stopped: Option<CallError>,
    /// A solver that has just answered true: for the formula with the move, and the value as a bound.
    pub reached: Option<Incremental>,
    /// One that has just answered false: for the formula with a condition that any better value meets.
    pub unbeaten: Option<Incremental>,
}

impl Incremental {
    /// The least value of a weighted sum that `exists` can guarantee while it wins. The sum may read
    /// inner blocks, and then its worst case counts. The time limit is for the whole search.
    pub fn minimize(&self, cost: &[(BigInt, Term)]) -> Optimum {
        let (value, outer_move, stopped, reached, unbeaten) = Default::default();
        let found =
            Optimum { value, outer_move, bound: positive(cost).0, stopped, reached, unbeaten };
        let (start, solver) = (Instant::now(), self.copy());
        let mut search = Search { original: self, solver, start, cost, found, helpers: Vec::new() };
        search.found.stopped = search.run().err();
        if search.found.stopped.is_none() {
            search.found.unbeaten = Some(search.solver);
        }
        search.found
    }

    /// The same for the greatest value.
    pub fn maximize(&self, gain: &[(BigInt, Term)]) -> Optimum {
        let found =
            self.minimize(&Vec::from_iter(gain.iter().map(|(weight, term)| (-weight, *term))));
        Optimum { value: found.value.map(|value| -value), bound: -found.bound, ..found }
    }
}

struct Search<'a> {
    original: &'a Incremental,
    solver: Incremental,
    start: Instant,
    cost: &'a [(BigInt, Term)],
    found: Optimum,
    /// Outer variables that are not yet in use.
    helpers: Vec<Term>,
}

/// A winning move, or else assumptions under which there is none.
type Reply = Result<FxHashSet<Term>, Vec<Term>>;

impl Search<'_> {
    fn run(&mut self) -> Result<(), CallError> {
        if !self.solver.store.restrictions.is_empty() {
            return Err(CallError::HasDependencies);
        }
        let (offset, mut items) = positive(self.cost);
        items.sort_unstable();
        self.declare_helpers(items.iter().map(|item| &item.0).sum::<BigUint>().bits() as usize + 1);
        let mut lighter = BigUint::ZERO;
        let is_word = items.iter().all(|(weight, _)| {
            lighter += weight;
            lighter < weight * 2u8
        });
        let is_better =
            match is_word || items.iter().any(|item| !self.solver.store.is_outer(item.1)) {
                true => self.fix_digits(&offset, &items)?,
                false => self.relax_cores()?,
            };
        let (Some(is_better), Some(value)) = (is_better, self.found.value.clone()) else {
            return Ok(());
        };
        self.solver.add(is_better);
        assert!(self.call(&[])?.is_err(), "the bound has met the value");

        let unbeaten = std::mem::replace(&mut self.solver, self.original.copy());
        self.found.outer_move.iter().for_each(|&literal| self.solver.add(literal));
        let is_within = Words::new(&mut self.solver).at_most(self.cost, &value);
        self.solver.add(is_within);
        assert!(self.call(&[])?.is_ok(), "the move guarantees its value");
        self.found.reached = Some(std::mem::replace(&mut self.solver, unbeaten));
        Ok(())
    }

    /// They are declared ahead of need, since a new variable may start a new search.
    fn declare_helpers(&mut self, count: usize) {
        let (variables, mut stem) = (&self.original.store.variables, "helper@".to_owned());
        while variables.iter().any(|(name, _)| name.starts_with(&stem)) {
            stem.push('@');
        }
        for _ in 0..count {
            let name = format!("{stem}{}", self.solver.store.variables.len());
            self.helpers.push(self.solver.variable(0, name));
        }
    }

    fn call(&mut self, assumptions: &[Term]) -> Result<Reply, CallError> {
        let left = |timeout: std::time::Duration| timeout.saturating_sub(self.start.elapsed());
        self.solver.options.timeout = self.original.options.timeout.map(left);
        let answer = self.solver.solve(assumptions)?;
        Ok(match answer.is_true {
            true => Ok(answer.outer_move.into_iter().flatten().collect()),
            false => Err(answer.core.unwrap_or_default()),
        })
    }

    fn note(&mut self, value: BigInt, played: &FxHashSet<Term>) {
        if self.found.value.as_ref().is_none_or(|best| value < *best) {
            tracing::info!(%value, bound = %self.found.bound, "a better move");
            let is_own = |term: &Term| term.index() < self.original.store.variables.len();
            self.found.outer_move = played.iter().copied().filter(is_own).collect();
            self.found.outer_move.sort_unstable();
            self.found.value = Some(value);
        }
    }

    /// Lets the outer block name a word that the cost stays within, and lowers that from its highest
    /// digit on. Returns the condition for a better value, if there is a value.
    fn fix_digits(
        &mut self,
        offset: &BigInt,
        items: &[(BigUint, Term)],
    ) -> Result<Option<Term>, CallError> {
        let mut words = Words::new(&mut self.solver);
        let sum = words.sum(items);
        let digits = self.helpers[..sum.len()].to_vec();
        let is_exceeded = words.less(&digits, &sum, false);
        self.solver.add(!is_exceeded);
        let number = |played: &FxHashSet<Term>| {
            qbf_words::number(&Vec::from_iter(digits.iter().map(|it| played.contains(it))))
        };
        let Ok(mut best) = self.call(&[])? else { return Ok(None) };
        let mut fixed = Vec::new();
        for (position, &digit) in digits.iter().enumerate().rev() {
            self.note(offset + BigInt::from(number(&best)), &best);
            fixed.push(!digit);
            if best.contains(&digit) {
                match self.call(&fixed)? {
                    Ok(played) => best = played,
                    Err(_) => {
                        *fixed.last_mut().expect("this digit") = digit;
                        self.found.bound += BigInt::from(1) << position;
                    }
                }
            }
        }
        self.note(offset + BigInt::from(number(&best)), &best);
        let mut words = Words::new(&mut self.solver);
        Ok(Some(words.less(&digits, &words.constant(digits.len(), &number(&best)), false)))
    }

    /// Assumes that no item costs anything, and pays for each core, heavy items first (Ignatiev, Morgado
    /// and Marques-Silva, JSAT 2019). What cores add waits for the next winning move (Berg and
    /// Järvisalo, CP 2017). Returns as [`Self::fix_digits`] does.
    fn relax_cores(&mut self) -> Result<Option<Term>, CallError> {
        let (mut sum, mut switches) = (Regrouping::new(self.cost), Vec::new());
        self.declare_helpers(4 * sum.items.len());
        if self.attempt(&[])?.is_err() {
            return Ok(None);
        }
        let mut least = sum.items.iter().map(|item| item.0.clone()).max().unwrap_or_default();
        while self.found.value.as_ref() != Some(&self.found.bound) {
            // A switch that is on makes its item false.
            for (_, item) in &sum.items[switches.len()..] {
                if self.helpers.is_empty() {
                    self.declare_helpers(sum.items.len());
                }
                let switch = *switches.push_mut(self.helpers.pop().expect("as declared"));
                self.solver.add_clause([!switch, !*item]);
            }
            let positions: FxHashMap<Term, usize> = switches.iter().copied().zip(0..).collect();
            loop {
                let heavy = switches.iter().zip(&sum.items).filter(|(_, item)| item.0 >= least);
                let Err(mut core) = self.attempt(&Vec::from_iter(heavy.map(|it| *it.0)))? else {
                    break;
                };
                core.sort_by_key(|switch| &sum.items[positions[switch]].0);
                let mut members: Vec<usize> =
                    self.shrink(core)?.iter().map(|it| positions[it]).collect();
                members.sort_unstable();
                sum.group(&mut Words::new(&mut self.solver), &members);
                self.found.bound = sum.bound();
            }
            if switches.len() == sum.items.len() {
                let lighter =
                    sum.items.iter().map(|item| &item.0).filter(|&weight| *weight < least).max();
                least = lighter
                    .map_or(BigUint::ZERO, |weight| weight.min(&(&least * 2u8 / 3u8)).clone())
                    .max(1u8.into());
            }
        }
        Ok(Some(sum.may_be_below(&mut Words::new(&mut self.solver), &self.found.bound)))
    }

    /// A call whose move, if it has one, may be the best so far.
    fn attempt(&mut self, assumptions: &[Term]) -> Result<Result<(), Vec<Term>>, CallError> {
        Ok(self.call(assumptions)?.map(|played| {
            let (mut graph, mut copies) = (Graph::default(), FxHashMap::default());
            let value = |_: &mut Graph, variable| {
                Edge::constant(played.contains(&Term::of_variable(variable)))
            };
            let holds = |item: &&(BigInt, Term)| {
                self.solver.store.copy(item.1, &mut graph, &mut copies, value) == Edge::TRUE
            };
            self.note(self.cost.iter().filter(holds).map(|item| &item.0).sum(), &played);
        }))
    }

    /// Drops what a core does not need, from its first assumption on.
    fn shrink(&mut self, mut core: Vec<Term>) -> Result<Vec<Term>, CallError> {
        let mut needed = 0;
        while needed < core.len() && core.len() > 1 {
            match self.attempt(&[&core[..needed], &core[needed + 1..]].concat())? {
                Ok(()) => needed += 1,
                Err(smaller) => core.retain(|switch| smaller.binary_search(switch).is_ok()),
            }
        }
        Ok(core)
    }
}
