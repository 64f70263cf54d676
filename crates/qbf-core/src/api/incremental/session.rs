//! A snapshot with its scheduler, which serves as long as the snapshot's constraints stay and the
//! newer ones speak only of the outermost block. Those are pinned, as assumptions are.

use std::sync::Arc;

use qbf_graph::{Edge, Graph, Node};
use qbf_sat::Stop;
use qcir_parse::Quantifier;
use rustc_hash::FxHashMap;

use super::finding::Finding;
use super::store::Snapshot;
use super::store::{Store, Term};
use crate::api::dependencies::Reduction;
use crate::api::solution::{Prefix, Solution};
use crate::game::{Frame, Outer, Pins};
use crate::options::Options;
use crate::progress::Progress;
use crate::schedule::{Halt, Scheduler};

/// The answers that are kept. Every call that none of them fits has tried them all.
const KEPT_FINDINGS: usize = 16;

pub(super) struct Session {
    pub base: Snapshot,
    prefix: Arc<Prefix>,
    scheduler: Scheduler,
    /// In its place for a DQBF.
    reduction: Option<Reduction>,
    outer: Outer,
    has_proofs: bool,
    pins: Pins,
    copies: FxHashMap<Term, Edge>,
    /// The frames that have been popped. Their variables stay in the outer block's SAT solver.
    popped: u64,
    /// The ticks that calls have spent on those, by an estimate.
    waste: u64,
    /// The latest answers, the most recently used one last.
    pub findings: Vec<Finding>,
}

impl Session {
    pub fn new(base: Snapshot, outer: Outer, options: &Options) -> Self {
        let graph = Graph::new(base.formula.vars().map(|_| 0));
        Self {
            prefix: Prefix::of(&base.formula),
            scheduler: Scheduler::new(&base.formula, outer, options, &Progress::default()),
            reduction: base
                .formula
                .has_dependencies()
                .then(|| Reduction::new(&base.formula, options, &Progress::default())),
            base,
            outer,
            has_proofs: options.proofs,
            pins: Pins { graph, ..Pins::default() },
            copies: FxHashMap::default(),
            popped: 0,
            waste: 0,
            findings: Vec::new(),
        }
    }

    /// Whether the formula is the snapshot with restrictions on the existential outer move.
    pub fn underlies(&self, store: &Store) -> bool {
        store.has_all(self.base.mark) && store.unpinnable() <= self.base.mark.len
    }

    pub fn can_answer(&self, store: &Store, assumptions: &[Term]) -> bool {
        let newer = store.variables.len() - self.base.vars.len();
        let spares =
            if store.outer_player() == Quantifier::Exists { self.base.spares.len() } else { 0 };
        let is_plain = assumptions.is_empty() && store.constraints.len() == self.base.mark.len;
        self.underlies(store) && (is_plain || self.outer == Outer::Frozen && newer <= spares)
    }

    /// Whether what pops have left behind has cost more than a new session would, with all that it
    /// has to learn again.
    pub fn is_cluttered(&self, store: &Store) -> bool {
        let setup = 20 * (store.variables.len() + store.gate_count()) as u64;
        self.waste > setup + self.scheduler.ticks() / 2
    }

    /// Adds the answer to the findings. `frames` has the number of constraints below each open frame.
    pub fn solve(
        &mut self,
        store: &Store,
        frames: &[usize],
        assumptions: &[Term],
        stop: &Stop,
    ) -> Result<(), Halt> {
        if let Some(reduction) = &mut self.reduction {
            self.findings = vec![Finding::new(
                reduction.solve(&self.base.formula, stop)?,
                self.base.mark,
                Vec::new(),
            )];
            return Ok(());
        }
        self.pin_constraints(store, frames);
        self.waste += 8 * self.popped;
        let edge = |term: &Term| node_of(&self.base, store, term.index()).is(!term.is_negated());
        self.pins.literals = assumptions.iter().map(edge).collect();
        let answer = self.scheduler.solve(&self.pins, stop)?;
        // A version with the pins put in cannot tell which of them it needed.
        let has_failed = |term: &&Term| match answer.outer {
            Outer::Pinned => answer.decision.winner != store.outer_player(),
            _ => answer.decision.failed.binary_search(&edge(term)).is_ok(),
        };
        let core = assumptions.iter().filter(has_failed).copied().collect();
        let solution = Solution {
            answer,
            prefix: self.prefix.clone(),
            has_proof: self.has_proofs,
            unfolded: None,
        };
        if self.findings.len() == KEPT_FINDINGS {
            self.findings.remove(0);
        }
        self.findings.push(Finding::new(solution, store.mark(store.constraints.len()), core));
        Ok(())
    }

    /// Brings the pinned frames up to date. Each is known by the time of its first constraint.
    fn pin_constraints(&mut self, store: &Store, frames: &[usize]) {
        let Self { base, pins, copies, popped, .. } = self;
        let mut bounds = vec![base.mark.len];
        bounds.extend(frames.iter().filter(|&&bound| bound > base.mark.len));
        bounds.push(store.constraints.len());
        bounds.dedup();
        let current = || bounds.windows(2).map(|pair| &store.constraints[pair[0]..pair[1]]);
        let kept =
            pins.frames.iter().zip(current()).take_while(|(it, own)| it.number == own[0].time);
        let kept = kept.count();
        *popped += (pins.frames.len() - kept) as u64;
        pins.frames.truncate(kept);
        for (position, constraints) in current().enumerate() {
            if position == pins.frames.len() {
                pins.frames.push(Frame { number: constraints[0].time, constraints: Vec::new() });
            }
            let frame = &mut pins.frames[position].constraints;
            for constraint in &constraints[frame.len()..] {
                let image_of = |_: &mut Graph, variable| node_of(base, store, variable).is(true);
                frame.push(store.copy(constraint.term, &mut pins.graph, copies, image_of));
            }
        }
    }
}

fn node_of(base: &Snapshot, store: &Store, variable: usize) -> Node {
    Node::of_variable(base.var_of(store, variable).expect("a variable of the outer block").index())
}
