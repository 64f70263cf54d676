//! The part of a proof that follows the stages.
//!
//! It starts from a play that the loser wins. Each stage shows that the loser's next goal holds in
//! that play too. The engine that decided the last version then derives the contradiction.

use qbf_graph::{Edge, Graph, Node};
use qbf_proof::{ClauseId, Named, Window, Writer};
use qcir_parse::Quantifier;

use super::functions::Undone;
use crate::game::History;
use crate::game::stage::{Rule, Stage, StageProof, constants, pairs};

/// The gates of the formula's matrix, in the order of their numbers.
pub(super) fn matrix_gates(history: &History) -> Vec<Node> {
    let Stage { graph, matrices: [matrix, _], .. } = &*history.0[0];
    let mut cone = graph.cone(&[*matrix]);
    cone.retain(|&node| graph.is_gate(node));
    cone
}

pub(crate) struct Prover<'a, 's> {
    pub writer: &'a mut Writer,
    /// The strategy's graph.
    pub strategy: &'a mut Named<'s>,
    pub winner: Quantifier,
    variables: usize,
    /// The latest stage that has been proved, with the names of its graph.
    latest: Option<(&'a Stage, Named<'a>)>,
}

impl<'a, 's> Prover<'a, 's> {
    pub(super) fn new(
        writer: &'a mut Writer,
        strategy: &'a mut Named<'s>,
        winner: Quantifier,
        variables: usize,
    ) -> Self {
        Self { writer, strategy, winner, variables, latest: None }
    }

    /// The checker numbers the gates of the matrix from `first_gate`.
    pub(super) fn follow(&mut self, history: &'a History, undone: &[Undone], first_gate: usize) {
        for (stage, undone) in history.0.iter().zip(undone) {
            let mut named = if self.latest.is_none() {
                let mut named = Named::with_variables(&stage.graph, self.variables);
                named.number(matrix_gates(history), first_gate);
                named
            } else {
                let is_exact = stage.justification.as_ref().is_some_and(|why| why.substitutes());
                self.enter(&stage.graph, is_exact)
            };
            self.prove_stage(stage, &mut named, undone);
            self.latest = Some((stage, named));
        }
    }

    /// Names the graph that the latest stage was copied into, or an extension of it. Substitutions
    /// need [exact](Named::is_exact) names.
    pub fn enter<'g>(&mut self, next: &'g Graph, is_exact: bool) -> Named<'g> {
        let (stage, mut named) = self.latest.take().expect("a stage before this graph");
        let mut next = Named::with_variables(next, self.variables).exactly(is_exact);
        let image = |node| stage.images.get(node);
        self.writer.link_cone(&mut named, &mut next, &stage.matrices[1..], image);
        next
    }

    fn prove_stage(&mut self, stage: &Stage, named: &mut Named<'_>, (copies, selectors): &Undone) {
        let Some(justification) = &stage.justification else { return };
        let (mark, loser) = (self.writer.mark(), !self.winner);
        let goals = stage.matrices.map(|matrix| matrix.negate_if(loser == Quantifier::Forall));
        let own =
            || stage.rules.iter().filter(|&&(player, _)| player != loser).map(|(_, rule)| rule);
        let roots: Vec<Edge> = own().flat_map(Rule::edges).copied().collect();
        if justification.substitutes() {
            self.writer.declare(named, &roots);
        }
        if !roots.is_empty() {
            self.writer.link_cone(named, self.strategy, &roots, |node| copies.image(node.is(true)));
        }
        for rule in own() {
            if let Rule::Choice { variables, moves, conditions } = rule {
                self.define_selectors(selectors);
                let goal = self.writer.name_of(named, !goals[0]);
                for (values, &condition) in moves.iter().zip(conditions) {
                    let reply = constants(variables, values).into_iter();
                    let mut pairs = pairs(self.writer, named, reply);
                    let condition = self.writer.name_of(named, condition);
                    self.writer.substitute(&[!condition], None, &mut pairs, 0, &[goal]);
                }
            }
        }
        justification.prove(&mut StageProof {
            writer: self.writer,
            named,
            loser,
            goals,
            rules: &stage.rules,
        });
        let goal = self.writer.name_of(named, goals[1]);
        self.writer.lemma(&[goal], &mut Window::default());
        self.writer.drop_since(mark);
    }

    /// Lets the checker propagate through these gates of the strategy, in both directions.
    pub fn define_selectors(&mut self, selectors: &[Edge]) -> ClauseId {
        let names = self.writer.names_of(self.strategy, selectors);
        self.writer.define(&names.into_iter().flat_map(|name| [name, !name]).collect::<Vec<_>>())
    }
}
