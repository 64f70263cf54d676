//! The winner's functions, as they are put together: first those of the decided version, then those
//! of the variables that simplification removed, from the last to the first.

use qbf_graph::{Edge, Graph, Node, Translation};
use qcir_parse::Quantifier;

use super::decision_list::DecisionList;
use crate::game::stage::{Move, Rule, Stage, constants};

#[derive(Clone, Debug)]
pub(crate) struct Functions {
    pub graph: Graph,
    /// By variable; `None` for the loser's.
    pub of_variable: Vec<Option<Edge>>,
}

/// The way from a stage's graph into the strategy's, and the gates that select the move of a choice.
pub(super) type Undone = (Translation, Vec<Edge>);

impl Functions {
    /// All false. `players` holds the owner of each variable.
    pub(super) fn new(winner: Quantifier, players: &[Quantifier]) -> Self {
        let of_variable = players.iter().map(|&player| (player == winner).then_some(Edge::FALSE));
        Self { graph: Graph::new(vec![0; players.len()]), of_variable: of_variable.collect() }
    }

    /// Copies an edge, with functions for the winner's variables. Those must be final.
    pub fn copy(&mut self, from: &Graph, translation: &mut Translation, edge: Edge) -> Edge {
        let function =
            |variable: Node| self.of_variable[variable.index() - 1].unwrap_or(variable.is(true));
        translation.copy_with(from, edge, &mut self.graph, function)
    }

    /// Sets the functions of the winner's variables that a stage has removed.
    pub(super) fn undo(&mut self, stage: &Stage, winner: Quantifier) -> Undone {
        let (mut translation, mut selectors) = (Translation::default(), Vec::new());
        for (_, rule) in stage.rules.iter().filter(|(player, _)| *player == winner) {
            let copy = |&edge: &Edge| self.copy(&stage.graph, &mut translation, edge);
            let edges: Vec<Edge> = rule.edges().iter().map(copy).collect();
            let reply = match rule {
                &Rule::Function(variable, _) => vec![(variable, edges[0])],
                Rule::Choice { variables, moves, .. } => {
                    let mut list = DecisionList::new(&mut self.graph);
                    for (condition, values) in edges.into_iter().zip(moves) {
                        list.push(&[condition], constants(variables, values));
                    }
                    let (reply, gates) = list.fold();
                    selectors.extend(gates);
                    reply
                }
            };
            self.set(reply);
        }
        (translation, selectors)
    }

    pub fn set(&mut self, reply: Move) {
        for (variable, function) in reply {
            self.of_variable[variable.index() - 1] = Some(function);
        }
    }
}
