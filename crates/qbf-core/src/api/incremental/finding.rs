//! An earlier answer, and the test whether its strategy wins the formula as it now stands.
//!
//! A strategy of `forall` survives any new constraint. One of `exists` survives any pop, and each
//! new constraint that it satisfies in every play, which is one small SAT call.

use qbf_graph::{Edge, Encoding, Graph, Node, Translation};
use qbf_sat::{Answer, Settings, Stop, Stopped};
use qcir_parse::Quantifier;
use rustc_hash::FxHashMap;

use super::store::{Constraint, Mark, Snapshot, Store, Term, owner};
use crate::api::solution::Solution;
use crate::budgets::QUICK_CONFLICTS;
use crate::certify::Strategy;

pub(super) struct Finding {
    pub solution: Solution,
    /// The constraints that it was found for.
    mark: Mark,
    /// The assumptions that its loser's defeat rests on.
    pub core: Vec<Term>,
    /// The winner's outer move, by variable. It is empty if the loser moves first.
    outer_move: Vec<bool>,
    trial: Option<Box<Trial>>,
}

/// Newer constraints with the strategy put in.
struct Trial {
    graph: Graph,
    copies: FxHashMap<Term, Edge>,
    /// The variables of `forall` that have been met, by their nodes in the strategy.
    inputs: FxHashMap<Node, Edge>,
    /// Built for the first constraint that looks past the outer move.
    strategy: Option<Strategy>,
    functions: Translation,
    encoding: Encoding,
}

impl Finding {
    pub fn new(solution: Solution, mark: Mark, core: Vec<Term>) -> Self {
        let outer_move = solution.outer_values().unwrap_or_default();
        Self { solution, mark, core, outer_move, trial: None }
    }

    pub fn winner(&self) -> Quantifier {
        if self.solution.is_true() { Quantifier::Exists } else { Quantifier::Forall }
    }

    /// The value of an outer variable of the winner. One that the snapshot lacks is played false.
    pub fn value(&self, base: &Snapshot, store: &Store, variable: usize) -> bool {
        base.var_of(store, variable).and_then(|var| self.outer_move.get(var.index())) == Some(&true)
    }

    /// The assumptions are sorted.
    pub fn still_wins(
        &mut self,
        base: &Snapshot,
        store: &Store,
        assumptions: &[Term],
        stop: &Stop,
    ) -> Result<bool, Stopped> {
        let is_played = |term: &Term| self.value(base, store, term.index()) != term.is_negated();
        if !self.core.iter().all(|term| assumptions.binary_search(term).is_ok())
            || self.winner() == store.outer_player() && !assumptions.iter().all(is_played)
        {
            return Ok(false);
        } else if self.winner() == Quantifier::Forall {
            return Ok(store.has_all(self.mark));
        }
        for &Constraint { term, .. } in &store.constraints[store.kept(self.mark)..] {
            if !self.satisfies(base, store, term, stop)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the constraint is quickly shown to hold in every play under the strategy of `exists`.
    fn satisfies(
        &mut self,
        base: &Snapshot,
        store: &Store,
        constraint: Term,
        stop: &Stop,
    ) -> Result<bool, Stopped> {
        let Trial { graph, copies, inputs, strategy, functions, encoding } =
            &mut **self.trial.get_or_insert_with(|| {
                Box::new(Trial {
                    graph: Graph::default(),
                    inputs: FxHashMap::default(),
                    copies: FxHashMap::default(),
                    strategy: None,
                    functions: Translation::default(),
                    encoding: Encoding::new(0, Settings::default()),
                })
            });
        let image = store.copy(constraint, graph, copies, |graph, variable| {
            match (owner(store.variables[variable].1), base.var_of(store, variable)) {
                (Quantifier::Forall, None) => graph.new_variable(0),
                (Quantifier::Forall, Some(var)) => {
                    let node = Node::of_variable(var.index());
                    *inputs.entry(node).or_insert_with(|| graph.new_variable(0))
                }
                (Quantifier::Exists, None) => Edge::FALSE,
                (Quantifier::Exists, Some(var)) if base.formula.block_of(var) == 0 => {
                    Edge::constant(self.outer_move[var.index()])
                }
                (Quantifier::Exists, Some(var)) => {
                    let strategy = strategy.get_or_insert_with(|| {
                        let strategy = self.solution.strategy();
                        for var in base.formula.vars().filter(|&it| strategy.function(it).is_none())
                        {
                            let node = Node::of_variable(var.index());
                            functions.set(
                                node,
                                *inputs.entry(node).or_insert_with(|| graph.new_variable(0)),
                            );
                        }
                        strategy
                    });
                    let function = strategy.function(var).expect("a variable of the winner");
                    functions.copy(strategy.graph(), function.edge(), graph)
                }
            }
        });
        if image.is_constant() {
            return Ok(image == Edge::TRUE);
        }
        let broken = encoding.literal(graph, !image);
        let answer = encoding.sat.solve(&[broken], QUICK_CONFLICTS, stop)?;
        Ok(matches!(answer, Answer::Unsatisfiable(..)))
    }
}
