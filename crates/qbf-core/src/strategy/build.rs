//! Reading the strategy off the log: first the blocks of the simplified game from the outside in,
//! then the variables that preprocessing removed, from the last to the first.

use qcir_parse::Quantifier;

use super::Strategy;
use super::decision_list::{first_that_holds, group};
use crate::game::Game;
use crate::graph::{Edge, Graph, Node, Substitution, Translation};
use crate::log::{Move, Win};
use crate::preprocess::{Eliminated, Rule, substitute_move};
use crate::search::Verdict;

struct Builder<'a> {
    graph: Graph,
    /// The workers' graphs and then that of the rules, each with its way into `graph`.
    sources: Vec<(&'a Graph, Translation)>,
    functions: Vec<Option<Edge>>,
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
    for (_, rule) in eliminated.rules.iter().rev().filter(|&&(player, _)| player == winner) {
        builder.add_rule(rule);
    }
    let Builder { graph, functions, .. } = builder;
    Strategy { winner, graph, functions, lemmas: lemmas.into_iter().rev().flatten().collect() }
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

    fn add_rule(&mut self, rule: &Rule) {
        let rules = self.sources.len() - 1;
        match rule {
            &Rule::Function(variable, function) => {
                let function = self.copy(rules, function);
                self.set(variable, function);
            }
            Rule::Search { variables, goal } => {
                // A translation of its own, since the shared one must not see the variables open.
                let mut open = self.sources[rules].1.clone();
                variables.iter().for_each(|&variable| open.set(variable, variable.is(true)));
                let goal = open.copy(self.sources[rules].0, *goal, &mut self.graph);
                let mut substitution = Substitution::default();
                let list = (0..1 << variables.len()).map(|bits| {
                    substitute_move(&mut substitution, variables, bits);
                    let value = |&variable: &Node| {
                        (variable, substitution.apply(&mut self.graph, variable.is(true), 0))
                    };
                    let mut reply: Move = variables.iter().map(value).collect();
                    reply.sort_unstable();
                    (substitution.apply(&mut self.graph, goal, 0), reply)
                });
                let list = list.collect();
                self.set_first_that_holds(list);
            }
        }
    }
}
