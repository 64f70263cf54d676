//! Reading the strategy off the wins: first the blocks of the simplified game from the outside in,
//! then the variables that preprocessing removed, from the last to the first.

use qbf_graph::{Edge, Graph, Node, Translation};
use qcir_parse::Quantifier;

use super::decision_list::{DecisionList, group};
use super::support::{Support, support};
use crate::portfolio::Portfolio;
use crate::preprocess::{Rule, Stage, nth_move};
use crate::search::{Search, Verdict};
use crate::wins::{Move, WinId};

/// The winner's functions.
#[derive(Clone, Debug)]
pub(super) struct Functions {
    pub graph: Graph,
    /// By variable; `None` for the loser's.
    pub of_variable: Vec<Option<Edge>>,
}

/// Where the parts of a strategy came from. Its proof follows this.
pub(super) struct Origin {
    /// By level.
    pub blocks: Vec<BlockOrigin>,
    /// By worker: the way from its graph into the strategy's.
    pub workers: Vec<Translation>,
    /// By stage: the same, and the gates that select the move of a choice.
    pub stages: Vec<(Translation, Vec<Edge>)>,
}

pub(super) struct BlockOrigin {
    /// The winner's wins are in the order of their priority.
    pub support: Support,
    /// For the winner's block: the guard of each win, and the gates that select the move.
    pub guards: Vec<Edge>,
    pub selectors: Vec<Edge>,
}

/// `players` holds the owner of each variable. Only the variables of so many of the outermost
/// blocks are sure to get their functions.
pub(super) fn build(
    portfolio: &mut Portfolio,
    verdict: &Verdict,
    players: &[Quantifier],
    levels: usize,
) -> (Functions, Origin) {
    let Portfolio { searches, stages, .. } = portfolio;
    let of_variable =
        players.iter().map(|&player| (player == verdict.winner).then_some(Edge::FALSE));
    let mut functions =
        Functions { graph: Graph::new(vec![0; players.len()]), of_variable: of_variable.collect() };
    let mut workers = vec![Translation::default(); searches.len()];
    let mut blocks = Vec::new();
    for (level, support) in support(searches, verdict, levels).into_iter().enumerate() {
        let block = &searches[0].game.blocks[level];
        blocks.push(if block.player == verdict.winner {
            // The default move is needed only where a seed relied on it, and seeds look inwards.
            functions.add_block(
                searches,
                &mut workers,
                support,
                (level > 0).then_some(&block.variables),
            )
        } else {
            BlockOrigin { support, guards: Vec::new(), selectors: Vec::new() }
        });
    }
    let undone = stages.iter().rev().map(|stage| functions.undo(stage, verdict.winner, levels));
    let mut stages: Vec<_> = undone.collect();
    stages.reverse();
    (functions, Origin { blocks, workers, stages })
}

impl Functions {
    /// Copies an edge, with functions for the winner's variables. Those must be final.
    fn copy(&mut self, from: &Graph, translation: &mut Translation, edge: Edge) -> Edge {
        let function =
            |variable: Node| self.of_variable[variable.index() - 1].unwrap_or(variable.is(true));
        translation.copy_with(from, edge, &mut self.graph, function)
    }

    /// Sets the functions of one of the winner's blocks.
    fn add_block(
        &mut self,
        searches: &[Search],
        workers: &mut [Translation],
        mut support: Support,
        default: Option<&Vec<Node>>,
    ) -> BlockOrigin {
        let win = |id: WinId| &searches[id.worker()].wins[id.position()];
        let mut copy = |id: WinId, edge: Edge| {
            self.copy(&searches[id.worker()].game.graph, &mut workers[id.worker()], edge)
        };
        let groups = group(support.wins.iter().map(|&id| {
            win(id)
                .reply
                .iter()
                .flatten()
                .map(|&(variable, edge)| (variable, copy(id, edge)))
                .collect()
        }));
        let cube = |&id: &WinId| win(id).guard.iter().map(|&edge| copy(id, edge)).collect();
        let mut cubes: Vec<Vec<Edge>> = support.wins.iter().map(cube).collect();
        let (mut list, mut wins, mut guards) =
            (DecisionList::new(&mut self.graph), Vec::new(), Vec::new());
        for group in groups {
            let start = guards.len();
            for position in group.entries {
                guards.push(list.graph.and_in_place(&mut cubes[position]));
                wins.push(support.wins[position]);
            }
            list.push(&guards[start..], group.reply);
        }
        if let Some(variables) = default {
            list.push(&[Edge::TRUE], variables.iter().map(|&node| (node, Edge::FALSE)).collect());
        }
        support.wins = wins;
        let (reply, selectors) = list.fold();
        self.set(reply);
        BlockOrigin { support, guards, selectors }
    }

    /// Sets the functions of the winner's variables that a stage has removed.
    fn undo(
        &mut self,
        stage: &Stage,
        winner: Quantifier,
        levels: usize,
    ) -> (Translation, Vec<Edge>) {
        let (mut translation, mut selectors) = (Translation::default(), Vec::new());
        let is_wanted = |(player, rule): &&(Quantifier, Rule)| {
            *player == winner && (stage.graph.level(rule.variables()[0].is(true)) as usize) < levels
        };
        for (_, rule) in stage.rules.iter().filter(is_wanted) {
            let copy = |&edge: &Edge| self.copy(&stage.graph, &mut translation, edge);
            let edges: Vec<Edge> = rule.edges().iter().map(copy).collect();
            let reply = match rule {
                &Rule::Function(variable, _) => vec![(variable, edges[0])],
                Rule::Choice { variables, .. } => {
                    let mut list = DecisionList::new(&mut self.graph);
                    for (bits, condition) in edges.into_iter().enumerate() {
                        let values = nth_move(variables, bits);
                        list.push(
                            &[condition],
                            values.map(|(node, value)| (node, Edge::constant(value))).collect(),
                        );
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

    fn set(&mut self, reply: Move) {
        for (variable, function) in reply {
            self.of_variable[variable.index() - 1] = Some(function);
        }
    }
}
