//! The steps of a proof, and the condition that each has to meet.

use std::ops::Range;

use crate::start::{Claim, Start};
use crate::substitution::{Replacement, Substitution};
use crate::{edge::Edge, facts::Facts, graph::Graph, tautology::is_tautology, window::Window};

/// A step tries at most two to this power cases.
const MAX_SPLITS: usize = 12;
/// Sizes stay far enough below 2^32 that one more step cannot pass it.
const MAX_SIZE: usize = 1 << 29;

/// Why a proof cannot be followed.
pub type Objection = &'static str;

/// A step that adds facts.
#[derive(Clone, Copy)]
pub enum Step<'a> {
    /// The clauses by which the edge implies its definition, which holds in every play.
    Define(Edge),
    /// A clause that follows by propagation.
    Lemma(&'a [Edge], &'a Window),
    /// A clause that is true for all values of the variables.
    Tautology(&'a [Edge]),
    /// A lemma or tautology that another kernel tests, which takes the same steps.
    TestedElsewhere(&'a [Edge]),
    /// An equality, of which both implications follow by propagation.
    Equate([Edge; 2], &'a Window),
    /// A clause. Where it is false, each node of a pair equals its partner, so each edge of the cube
    /// equals its image. The images hold, so the cube does, and that gives a conflict.
    Substitute(&'a [Edge], &'a Window, &'a Replacement),
    /// Levels choose how substitutions bracket their gates and where they stop, and nothing else.
    Levels(&'a [(Edge, u32)]),
    /// Opens a scope.
    Assume(Edge),
    /// Closes the latest scope, which has a contradiction, and adds the opposite of its assumption.
    Discharge,
}

/// What is known of a play that the claimed winner loses.
pub struct Kernel {
    graph: Graph,
    facts: Facts,
    substitution: Substitution,
}

impl Kernel {
    /// The facts are that the winner plays by the strategy, and loses.
    pub fn new(claim: &Claim<'_>, Start { graph, matrix, wires, .. }: Start) -> Self {
        let mut facts = Facts::default();
        facts.grow(graph.nodes());
        facts.add([Edge::TRUE]);
        for &(var, literal) in &claim.functions {
            facts.equate([Edge::input(var.index()), Edge(literal).through(&wires)]);
        }
        for &(var, value) in &claim.assumptions {
            facts.add([Edge::input(var.index()).negate_if(!value)]);
        }
        facts.add([matrix.negate_if(claim.truth)]);
        Self { graph, facts, substitution: Substitution::default() }
    }

    /// Whether there is a contradiction outside all scopes, which proves the claim.
    pub fn is_refuted(&self) -> bool {
        self.facts.is_contradictory && self.facts.scopes.is_empty()
    }

    /// How many clauses have been added so far, and a measure of the time spent on tests.
    pub fn counts(&self) -> (u32, u64) {
        (self.facts.added, self.facts.work)
    }

    /// Frees the clauses with these numbers. Fewer facts are still true.
    pub fn forget(&mut self, numbers: Range<u32>) {
        self.facts.clauses.forget(numbers, drop);
    }

    /// The conjunction of the operands, which get sorted. A new gate says nothing about the play.
    pub fn gate(&mut self, operands: &mut [Edge]) -> Result<Edge, Objection> {
        require(!operands.is_empty(), "a gate has no operands")?;
        let size = self.graph.nodes() + self.graph.operands.len() + operands.len();
        require(size < MAX_SIZE, "there are too many gates")?;
        operands.sort_unstable();
        let gate = self.graph.intern(operands);
        self.facts.grow(self.graph.nodes());
        Ok(gate)
    }

    /// Tests a step, and adds its facts if it passes.
    pub fn take(&mut self, step: Step<'_>) -> Result<(), Objection> {
        let (Self { graph, facts, substitution }, not) = (self, |edge: &Edge| !*edge);
        let has_room = facts.clauses.words.len() < MAX_SIZE && facts.added < 1 << 31;
        require(has_room, "there are too many clauses")?;
        if let Step::Lemma(_, window) | Step::Equate(_, window) | Step::Substitute(_, window, _) =
            step
        {
            let is_operand = |[gate, operand]: &[Edge; 2]| {
                !gate.is_negated() && graph.operands(gate.node()).binary_search(operand).is_ok()
            };
            require(window.operands.iter().all(is_operand), "a gate lacks the operand named")?;
            require(window.splits.len() <= MAX_SPLITS, "a step has too many cases")?;
        }
        match step {
            Step::Define(edge) => match graph.operands(edge.node()) {
                all @ [_, ..] if edge.is_negated() => facts.add(all.iter().chain([&edge]).map(not)),
                all => all.iter().for_each(|&operand| facts.add([!edge, operand])),
            },
            Step::Lemma(clause, window) => {
                require(facts.implies(graph, window, clause), "a lemma does not follow")?;
            }
            Step::Tautology(clause) => require(is_tautology(graph, clause), "a tautology fails")?,
            Step::TestedElsewhere(_) => {}
            Step::Equate(pair, window) => {
                require(facts.implies_equal(graph, window, pair), "an equality does not follow")?;
                facts.equate(pair);
            }
            Step::Substitute(clause, window, replacement) => {
                let not_all: Vec<Edge> = replacement.cube.iter().map(not).collect();
                let none = &Window::default();
                let follows = facts.suppose_false(clause, |facts| {
                    !facts.propagate(graph, window)
                        || replacement.pairs.iter().all(|&it| facts.implies_equal(graph, none, it))
                            && substitution.holds(graph, &facts.values, replacement)
                            && facts.implies(graph, none, &not_all)
                });
                require(follows, "a substitution does not follow")?;
            }
            Step::Levels(levels) => graph.set_levels(levels),
            Step::Assume(edge) => facts.open_scope(edge),
            Step::Discharge => require(facts.close_scope(), "a scope has no contradiction")?,
        }
        if let Step::Lemma(clause, _)
        | Step::Tautology(clause)
        | Step::TestedElsewhere(clause)
        | Step::Substitute(clause, ..) = step
        {
            facts.add(clause.iter().copied());
        }
        Ok(())
    }
}

fn require(condition: bool, objection: Objection) -> Result<(), Objection> {
    if condition { Ok(()) } else { Err(objection) }
}
