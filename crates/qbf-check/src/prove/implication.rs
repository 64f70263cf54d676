//! Shows that one conjunction implies another that is nearly the same.
//!
//! In normal form the two mostly have the same conjuncts, and a small search closes the gap.

use super::cnf::Encoder;
use super::flat::Flat;
use super::graph::{Edge, Graph};
use super::light::{EASY_CONFLICTS, Light};
use super::sweep::sweep;
use super::{Answer, Limits};

/// A solver is replaced once it has this many variables more than twice those of its first query.
const SPARE_VARS: usize = 5000;

pub(super) struct Implications<'a> {
    flat: Flat,
    solver: Option<Light>,
    first_vars: usize,
    limits: &'a Limits,
}

impl<'a> Implications<'a> {
    /// All later calls must be about the same graph, which may grow.
    pub fn new(graph: &Graph, limits: &'a Limits) -> Self {
        Self { flat: Flat::new(graph), solver: None, first_vars: 0, limits }
    }

    /// Whether it was shown that all of `wanted` hold wherever all of `given` do.
    pub fn prove(&mut self, graph: &Graph, given: &[Edge], wanted: &[Edge]) -> bool {
        let [mut given, mut wanted] = [given, wanted].map(|cube| self.flat.conjuncts(graph, cube));
        wanted.retain(|edge| given.binary_search(edge).is_err());
        if wanted.is_empty() {
            return true;
        }
        given.push(!self.flat.chain(&wanted));
        match self.search(&given) {
            Answer::Unknown => {
                let target = self.flat.chain(&given);
                let (graph, target) = sweep(&self.flat.graph, target, self.limits);
                let mut solver = Light::new(Encoder::default(), self.limits);
                solver.solve(&graph, &[target], EASY_CONFLICTS) == Answer::Never
            }
            answer => answer == Answer::Never,
        }
    }

    fn search(&mut self, cube: &[Edge]) -> Answer {
        self.solver.take_if(|solver| solver.vars() > 2 * self.first_vars + SPARE_VARS);
        let is_new = self.solver.is_none();
        let solver =
            self.solver.get_or_insert_with(|| Light::new(Encoder::one_sided(), self.limits));
        let answer = solver.solve(&self.flat.graph, cube, EASY_CONFLICTS);
        if is_new {
            self.first_vars = solver.vars();
        }
        answer
    }
}
