//! Reading the strategy off the log: first the blocks of the simplified game from the outside in,
//! then the variables that preprocessing removed, from the last to the first.

use qcir_parse::Quantifier;

use super::decision_list::{first_that_holds, group};
use super::{Stage, Strategy};
use crate::game::Game;
use crate::graph::{Edge, Graph, Node, Substitution, Translation};
use crate::log::{Move, Win};
use crate::preprocess::{Eliminated, Rule, nth_move};
use crate::search::Verdict;

/// The most nodes of the matrix, per node and operand of the strategy, that hints may repeat.
const MAX_STAGE_RATIO: usize = 4;

struct Builder<'a> {
    graph: Graph,
    /// The workers' graphs and then that of the rules, each with its way into `graph`.
    sources: Vec<(&'a Graph, Translation)>,
    functions: Vec<Option<Edge>>,
    stages: Vec<Stage>,
}

/// `games` holds each worker's copy of the game, and `players` the owner of each variable.
pub(crate) fn build(
    verdict: &Verdict,
    games: &[&Game],
    eliminated: &Eliminated,
    players: &[Quantifier],
) -> Strategy {
    let (winner, game) = (verdict.winner, games[0]);
    let sources = games.iter().map(|game| &game.graph).chain([&eliminated.graph]);
    let mut builder = Builder {
        graph: Graph::new(vec![0; players.len()]),
        sources: sources.map(|graph| (graph, Translation::default())).collect(),
        functions: vec![None; players.len()],
        stages: Vec::new(),
    };
    for (index, _) in players.iter().enumerate().filter(|&(_, &player)| player == winner) {
        builder.set(Node::of_variable(index), Edge::FALSE);
    }

    let mut wins = vec![Vec::new(); game.blocks.len()];
    for win in verdict.proof.wins() {
        wins[win.level as usize].push(win);
    }
    let mut lemmas: Vec<Vec<Vec<Edge>>> = Vec::new();
    for (level, wins) in wins.iter().enumerate() {
        // The default move is needed only where a seed relied on it, and seeds look inwards.
        lemmas.push(if game.blocks[level].player == winner {
            builder.add_block(wins, (level > 0).then_some(&game.blocks[level].variables))
        } else {
            wins.iter().map(|win| builder.copy_all(win.worker, &win.guard)).collect()
        });
    }
    let lemmas = lemmas.into_iter().rev().flatten().collect();
    // Stages repeat the matrix, which must not swamp a small strategy.
    let is_staged = game.graph.cone(&[game.matrix]).len() <= MAX_STAGE_RATIO * builder.graph.size();
    let goal = is_staged.then(|| builder.copy(0, game.goal(winner)));
    builder.stages.push(Stage { lemmas, goal });
    for (player, rule) in eliminated.rules.iter().rev() {
        builder.add_rule(rule, *player == winner, is_staged);
    }
    let Builder { graph, functions, stages, .. } = builder;
    Strategy { winner, graph, functions, stages }
}

impl Builder<'_> {
    fn set(&mut self, variable: Node, function: Edge) {
        self.functions[variable.index() - 1] = Some(function);
        self.sources.iter_mut().for_each(|(_, translation)| translation.set(variable, function));
    }

    fn copy(&mut self, source: usize, edge: Edge) -> Edge {
        let (from, translation) = &mut self.sources[source];
        translation.copy(from, edge, &mut self.graph)
    }

    fn copy_all(&mut self, source: usize, edges: &[Edge]) -> Vec<Edge> {
        edges.iter().map(|&edge| self.copy(source, edge)).collect()
    }

    /// Sets the functions of a block, and returns its guards in order of priority.
    fn add_block(&mut self, wins: &[&Win], default: Option<&Vec<Node>>) -> Vec<Vec<Edge>> {
        let entries = wins.iter().map(|win| {
            let reply = win
                .reply
                .iter()
                .flatten()
                .map(|&(variable, function)| (variable, self.copy(win.worker, function)));
            let reply: Move = reply.collect();
            (self.copy_all(win.worker, &win.guard), reply)
        });
        let (mut list, mut lemmas) = (Vec::new(), Vec::new());
        for group in group(entries) {
            let guards: Vec<Edge> =
                group.guards.iter().map(|guard| self.graph.and(guard.iter().copied())).collect();
            lemmas.extend(guards.iter().map(|&guard| vec![guard]));
            list.push((self.graph.or(guards), group.reply));
        }
        if let Some(variables) =
            default.filter(|_| list.iter().all(|&(condition, _)| condition != Edge::TRUE))
        {
            let mut reply: Move =
                variables.iter().map(|&variable| (variable, Edge::FALSE)).collect();
            reply.sort_unstable();
            list.push((Edge::TRUE, reply));
        }
        self.set_first_that_holds(list);
        lemmas
    }

    fn set_first_that_holds(&mut self, mut list: Vec<(Edge, Move)>) {
        list.retain(|&(condition, _)| condition != Edge::FALSE);
        if let Some(certain) = list.iter().position(|&(condition, _)| condition == Edge::TRUE) {
            list.truncate(certain + 1);
        }
        for (variable, function) in first_that_holds(&mut self.graph, list) {
            self.set(variable, function);
        }
    }

    /// Undoes one step of preprocessing. An expansion gets a stage with one lemma per move.
    fn add_rule(&mut self, rule: &Rule, is_winners: bool, is_staged: bool) {
        let rules = self.sources.len() - 1;
        match *rule {
            Rule::Function(variable, function) if is_winners => {
                let function = self.copy(rules, function);
                self.set(variable, function);
            }
            Rule::Function(..) => {}
            Rule::Search { ref variables, goal } => {
                let lemmas = if is_winners {
                    self.add_search(variables, goal)
                } else {
                    let cube = |bits| nth_move(variables, bits).map(|(node, value)| node.is(value));
                    (0..1 << variables.len()).map(|bits| cube(bits).collect()).collect()
                };
                if is_staged {
                    let goal = Some(self.copy(rules, goal.negate_if(!is_winners)));
                    self.stages.push(Stage { lemmas, goal });
                }
            }
        }
    }

    /// Makes the variables take the first move that reaches the goal, and returns the conditions.
    fn add_search(&mut self, variables: &[Node], goal: Edge) -> Vec<Vec<Edge>> {
        // A translation of its own, since the shared one must not see the variables open.
        let (rules, mut open) = self.sources.last().expect("the graph of the rules").clone();
        variables.iter().for_each(|&variable| open.set(variable, variable.is(true)));
        let goal = open.copy(rules, goal, &mut self.graph);
        let mut substitution = Substitution::default();
        let entry = |bits| {
            let constants =
                nth_move(variables, bits).map(|(node, value)| (node, Edge::constant(value)));
            let mut reply: Move = constants.collect();
            reply.sort_unstable();
            substitution.clear();
            reply.iter().for_each(|&(variable, value)| substitution.set(variable, value));
            (substitution.apply(&mut self.graph, goal, 0), reply)
        };
        let list: Vec<_> = (0..1 << variables.len()).map(entry).collect();
        let conditions = list.iter().map(|&(condition, _)| vec![condition]).collect();
        self.set_first_that_holds(list);
        conditions
    }
}
