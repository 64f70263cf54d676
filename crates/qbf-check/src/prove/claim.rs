//! One stage of a hinted proof. With its goal assumed false, the lemmas' cubes are refuted.
//!
//! Each method first looks only at what the solver saw when it found the lemma. Where that is not
//! enough, the lemma goes to a search that sees everything.

use std::ops::Range;

use super::cnf::Encoder;
use super::flat::Flat;
use super::full_search::{CONFLICTS_PER_HINT, FullSearch};
use super::graph::{Edge, Graph};
use super::implication::Implications;
use super::lemmas::{Lemma, singles};
use super::light::{EASY_CONFLICTS, Light};
use super::view::View;
use super::{Answer, Limits};

/// A method is dropped once its failures outnumber its successes by this much.
const PATIENCE: usize = 4;

/// That `goal` holds wherever `known` does. Each method takes the lemmas before its own as proved.
pub(super) struct Claim<'a> {
    pub graph: &'a Graph,
    pub known: Edge,
    pub goal: Edge,
    pub lemmas: &'a [Lemma],
    /// Gates whose definitions should not matter.
    pub free: &'a [Edge],
    pub limits: &'a Limits,
}

impl Claim<'_> {
    /// All edges that the claim and its lemmas mention.
    pub fn roots(&self) -> Vec<Edge> {
        let cubes = self.lemmas.iter().flat_map(|lemma| lemma.cube.iter().copied());
        cubes.chain([self.known, self.goal]).collect()
    }

    pub fn prove_unlisted(&self, range: Range<usize>) -> bool {
        self.prove_each(range, |_| false)
    }

    /// Retraces a block's SAT calls. All guards before them are false, which leaves the inner
    /// blocks their default moves.
    pub fn prove_refutations(&self, range: Range<usize>, premises: &[usize]) -> bool {
        let mut view = View::new(self.graph, self.free);
        let facts = self.facts(&mut view, range.start, premises.iter().copied());
        let cubes: Vec<Vec<Edge>> =
            self.lemmas[range.clone()].iter().map(|lemma| view.images(&lemma.cube)).collect();
        let mut solver = self.solver(&view.graph, &facts);
        self.prove_each(range.clone(), |position| {
            let cube = &cubes[position - range.start];
            solver.solve(&view.graph, cube, CONFLICTS_PER_HINT) == Answer::Never
        })
    }

    /// Retraces a block's substitutions. Where a guard is the first that holds, the functions are
    /// its move, and its core with the move put in is mostly the guard itself.
    pub fn prove_guards(&self, range: Range<usize>) -> bool {
        let cubes = self.lemmas[range.clone()].iter().map(|lemma| &lemma.cube[..]);
        let mut view = View::new(self.graph, self.free).in_steps(cubes);
        let mut implications = Implications::new(&view.graph, self.limits);
        let goal = [self.goal];
        self.prove_each(range, |position| {
            let lemma @ Lemma { cube, core } = &self.lemmas[position];
            let core = core.map_or(&goal[..], |core| &self.lemmas[core].cube);
            // A cube of inputs is a move of the loser, and then the known goal has the copy for it.
            let is_move = cube.iter().all(|edge| self.graph.operands(edge.node()).is_none());
            let (given, wanted) = view.step(cube, |view| {
                let mut given: Vec<Edge> = cube.iter().map(|&edge| view.definition(edge)).collect();
                given.extend(is_move.then(|| view.image(self.known)));
                (given, view.images(core))
            });
            lemma.single().into_iter().for_each(|guard| view.fix(!guard));
            implications.prove(&view.graph, &given, &wanted)
        })
    }

    /// Proves the claim from all its lemmas.
    pub fn conclude(&self) -> bool {
        if self.goal == self.known {
            return true;
        }
        let (graph, facts, size) = self.final_query(self.free);
        if self.free.is_empty() {
            return self.refute(graph, facts);
        }
        let answer = self.solver(&graph, &facts).solve(&graph, &[], EASY_CONFLICTS);
        // Freeing gates makes a stronger claim, which can be far harder. Only a far smaller graph
        // is worth that risk.
        let is_promising =
            || answer == Answer::Unknown && 2 * size < self.graph.cone(self.roots()).len();
        if answer == Answer::Never || is_promising() && self.refute(graph, facts) {
            return true;
        }
        let (graph, facts, _) = self.final_query(&[]);
        self.refute(graph, facts)
    }

    /// Facts that cannot all hold if the claim follows from its lemmas, and how many nodes they read.
    fn final_query(&self, free: &[Edge]) -> (Graph, Vec<Edge>, usize) {
        let mut view = View::new(self.graph, free);
        let facts = self.facts(&mut view, self.lemmas.len(), 0..self.lemmas.len());
        let size = view.graph.len();
        if self.known == Edge::TRUE {
            return (view.graph, facts, size);
        }
        // A later stage compares two forms of one circuit.
        let mut flat = Flat::new(&view.graph);
        let facts = facts.iter().map(|&fact| flat.image(&view.graph, fact)).collect();
        (flat.graph, facts, size)
    }

    fn refute(&self, mut graph: Graph, facts: Vec<Edge>) -> bool {
        let answer = if self.lemmas.is_empty() {
            let target = graph.and_all(facts);
            super::refute_unaided(&graph, target, self.limits)
        } else {
            self.solver(&graph, &facts).solve(&graph, &[], CONFLICTS_PER_HINT)
        };
        answer == Answer::Never
    }

    /// What is true where the claim fails: the known goal, and the negations of the goal and of the
    /// `premises`. Those of the first `proved` lemmas that are one edge are put in as false.
    fn facts(
        &self,
        view: &mut View<'_>,
        proved: usize,
        premises: impl Iterator<Item = usize>,
    ) -> Vec<Edge> {
        singles(&self.lemmas[..proved]).for_each(|guard| view.fix(!guard));
        let mut facts = view.images(&[self.known, !self.goal]);
        for lemma in premises.map(|premise| &self.lemmas[..proved][premise]) {
            facts.push(!match lemma.single() {
                Some(guard) => view.definition(guard),
                None => {
                    let cube = view.images(&lemma.cube);
                    view.graph.and_all(cube)
                }
            });
        }
        facts
    }

    fn solver(&self, graph: &Graph, facts: &[Edge]) -> Light {
        let mut solver = Light::new(Encoder::one_sided(), self.limits);
        facts.iter().for_each(|&fact| solver.add(graph, &[fact]));
        solver
    }

    /// Tries `method` on the lemmas in order, and full search where it fails.
    fn prove_each(&self, mut range: Range<usize>, mut method: impl FnMut(usize) -> bool) -> bool {
        let (mut search, mut credit) = (None, PATIENCE);
        range.all(|position| {
            if credit > 0 && method(position) {
                credit += 1;
                return !self.limits.expired();
            }
            credit = credit.saturating_sub(1);
            search.get_or_insert_with(|| FullSearch::new(self)).prove(position)
        })
    }
}
