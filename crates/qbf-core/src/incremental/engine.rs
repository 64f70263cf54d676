//! A preprocessed snapshot with its search, which serves as long as the snapshot's constraints
//! stay and the newer ones speak only of the outermost block.
//!
//! No win of an inner block depends on how the outer move was chosen. So newer constraints are
//! pinned for one call, as assumptions are, and every win and every learnt clause is kept.

use qbf_graph::{Edge, Graph, Node};
use qbf_sat::{Stop, Stopped};
use qbf_tuning::KEPT_FINDINGS;
use qcir_parse::{Quantifier, Var};
use rustc_hash::FxHashMap;

use super::finding::Finding;
use super::store::{Snapshot, Store, Term, owner};
use crate::options::Options;
use crate::portfolio::{Pins, Shared};
use crate::solver::Solution;
use crate::statistics::{Progress, Statistics};

pub(super) struct Engine {
    pub base: Snapshot,
    shared: Shared,
    /// Whether preprocessing has left the outer block as it was.
    frozen: bool,
    pins: Pins,
    copies: FxHashMap<Term, Edge>,
    statistics: Statistics,
    /// The latest answers, the most recently used one last.
    pub findings: Vec<Finding>,
}

impl Snapshot {
    /// What stands for a variable of the store. A newer variable may have nothing, and is then free.
    pub(super) fn var_of(&self, store: &Store, variable: usize) -> Option<Var> {
        let Some(newer) = variable.checked_sub(self.vars.len()) else {
            return Some(self.vars[variable]);
        };
        let is_existential = owner(store.variables[variable].1) == Quantifier::Exists;
        self.spares.get(newer).copied().filter(|_| is_existential)
    }
}

impl Engine {
    pub fn new(
        base: Snapshot,
        frozen: bool,
        options: &Options,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let (mut statistics, progress) = (Statistics::default(), Progress::default());
        let shared =
            Shared::start(&base.formula, frozen, options, &mut statistics, &progress, stop)?;
        let graph = Graph::new(base.formula.vars().map(|_| 0));
        let pins = Pins { graph, ..Pins::default() };
        let (copies, findings) = Default::default();
        Ok(Self { base, shared, frozen, pins, copies, statistics, findings })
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
        self.underlies(store) && (is_plain || self.frozen && newer <= spares)
    }

    /// Adds the answer to the findings.
    pub fn solve(
        &mut self,
        store: &Store,
        assumptions: &[Term],
        stop: &Stop,
    ) -> Result<(), Stopped> {
        let Self { base, pins, copies, .. } = self;
        let node = |variable| {
            let var = base.var_of(store, variable).expect("a variable of the outer block");
            Node::of_variable(var.index())
        };
        let edge = |term: &Term| node(term.index()).is(!term.is_negated());
        pins.literals = assumptions.iter().map(edge).collect();
        pins.constraints.clear();
        for &(term, _) in &store.constraints[base.mark.len..] {
            let image_of = |_: &mut Graph, variable| node(variable).is(true);
            pins.constraints.push(store.copy(term, &mut pins.graph, copies, image_of));
        }
        let (verdict, failed) = {
            let mut portfolio = self.shared.lock();
            let verdict = portfolio.solve(pins, &mut self.statistics, stop)?;
            let failed = portfolio.failed_pins(&verdict);
            (verdict, failed)
        };
        let has_failed = |term: &&Term| failed.binary_search(&edge(term)).is_ok();
        let core = assumptions.iter().filter(has_failed).copied().collect();
        let solution = Solution::new(&base.formula, self.shared.clone(), verdict);
        if self.findings.len() == KEPT_FINDINGS {
            self.findings.remove(0);
        }
        self.findings.push(Finding::new(solution, store.mark(store.constraints.len()), core));
        Ok(())
    }
}

impl Store {
    /// How many first constraints there are up to the last one that cannot be pinned.
    pub(super) fn unpinnable(&self) -> usize {
        let may_pin = self.outer_player() == Quantifier::Exists;
        let last = self.constraints.iter().rposition(|&(term, _)| !may_pin || !self.is_outer(term));
        last.map_or(0, |last| last + 1)
    }
}
