//! Reading the strategy off the log: first the blocks of the simplified game from the outside in,
//! then the variables that preprocessing removed, from the last to the first.

use qcir_parse::Quantifier;
use rustc_hash::FxHashMap;

use super::decision_list::{first_that_holds, group};
use super::{Hint, Signal, Strategy};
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
    hints: Vec<Hint<Edge>>,
}

/// A win, and the win that its move leads to.
type Entry<'a> = (&'a Win, Option<&'a Win>);

/// A level's part of the strategy.
#[derive(Default)]
struct List<'a> {
    /// The winner's are in order of priority.
    entries: Vec<Entry<'a>>,
    /// For the winner's block: the guard of each entry, and the gates that choose the move.
    guards: Vec<Edge>,
    choices: Vec<Edge>,
}

/// `games` holds each worker's copy of the game, and `players` the owner of each variable.
/// `has_cores` says that every guard was made from one core alone.
pub(crate) fn build(
    verdict: &Verdict,
    games: &[&Game],
    eliminated: &Eliminated,
    players: &[Quantifier],
    has_cores: bool,
) -> Strategy {
    let (winner, game) = (verdict.winner, games[0]);
    let sources = games.iter().map(|game| &game.graph).chain([&eliminated.graph]);
    let mut builder = Builder {
        graph: Graph::new(vec![0; players.len()]),
        sources: sources.map(|graph| (graph, Translation::default())).collect(),
        functions: vec![None; players.len()],
        hints: Vec::new(),
    };
    for (index, _) in players.iter().enumerate().filter(|&(_, &player)| player == winner) {
        builder.set(Node::of_variable(index), Edge::FALSE);
    }

    let mut lists: Vec<List<'_>> = game.blocks.iter().map(|_| List::default()).collect();
    for entry @ (win, _) in verdict.proof.wins() {
        lists[win.level as usize].entries.push(entry);
    }
    for (level, (list, block)) in lists.iter_mut().zip(&game.blocks).enumerate() {
        if block.player == winner {
            // The default move is needed only where a seed relied on it, and seeds look inwards.
            *list = builder.add_block(&list.entries, (level > 0).then_some(&block.variables));
        }
    }
    builder.outline(lists);
    // Stages repeat the matrix, which must not swamp a small strategy.
    let is_staged = game.graph.cone(&[game.matrix]).len() <= MAX_STAGE_RATIO * builder.graph.size();
    if is_staged {
        let goal = builder.copy(0, game.goal(winner));
        builder.hints.push(Hint::Goal(goal));
    }
    for (player, rule) in eliminated.rules.iter().rev() {
        builder.add_rule(rule, *player == winner, is_staged);
    }
    let Builder { graph, functions, hints, .. } = builder;
    let hints: Vec<Hint> = hints.iter().map(|hint| hint.map(|&edge| Signal(edge))).collect();
    let hints = if has_cores { hints } else { Hint::without_lists(&hints) };
    Strategy { winner, graph, functions, hints }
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

    /// Sets the functions of one of the winner's blocks.
    fn add_block<'a>(&mut self, entries: &[Entry<'a>], default: Option<&Vec<Node>>) -> List<'a> {
        let replies = entries.iter().map(|(win, _)| {
            let reply = win.reply.iter().flatten();
            reply.map(|&(variable, function)| (variable, self.copy(win.worker, function))).collect()
        });
        let groups = group(replies);
        let mut cubes: Vec<_> =
            entries.iter().map(|(win, _)| self.copy_all(win.worker, &win.guard)).collect();
        let (mut list, mut result, old) = (Vec::new(), List::default(), self.graph.len());
        for group in groups {
            let start = result.guards.len();
            for position in group.entries {
                result.guards.push(self.graph.and_in_place(&mut cubes[position]));
                result.entries.push(entries[position]);
            }
            list.push((self.graph.or(result.guards[start..].iter().copied()), group.reply));
        }
        if let Some(variables) =
            default.filter(|_| list.iter().all(|&(condition, _)| condition != Edge::TRUE))
        {
            let mut reply: Move =
                variables.iter().map(|&variable| (variable, Edge::FALSE)).collect();
            reply.sort_unstable();
            list.push((Edge::TRUE, reply));
        }
        List { choices: self.set_first_that_holds(list, old), ..result }
    }

    /// Adds the hints for the search, from the inside out.
    fn outline(&mut self, lists: Vec<List<'_>>) {
        let mut numbers = FxHashMap::<*const Win, usize>::default();
        // By level: the lemmas that its block had to avoid.
        let mut premises = vec![Vec::new(); lists.len()];
        for List { entries, guards, choices } in lists.into_iter().rev() {
            let Some(&(first, _)) = entries.first() else { continue };
            self.hints.push(if guards.is_empty() {
                Hint::Refutations(std::mem::take(&mut premises[first.level as usize]))
            } else {
                Hint::Moves(choices)
            });
            for (position, (win, core)) in entries.into_iter().enumerate() {
                let core = core.and_then(|core| numbers.get(&std::ptr::from_ref(core)));
                let hint = match guards.get(position) {
                    Some(&guard) => Hint::Guard(core.copied().unwrap_or(0), vec![guard]),
                    None => Hint::Core(self.copy_all(win.worker, &win.guard)),
                };
                self.hints.push(hint);
                numbers.insert(win, numbers.len() + 1);
                if let Some(level) = self.sources[win.worker].0.innermost(&win.guard) {
                    premises[level as usize].push(numbers.len());
                }
            }
        }
    }

    /// Returns the gates, from number `old` on, below which a checker need not look: the functions,
    /// or their operands if the two-level rules may rely on those.
    fn set_first_that_holds(&mut self, mut list: Vec<(Edge, Move)>, old: usize) -> Vec<Edge> {
        list.retain(|&(condition, _)| condition != Edge::FALSE);
        if let Some(certain) = list.iter().position(|&(condition, _)| condition == Edge::TRUE) {
            list.truncate(certain + 1);
        }
        let mut choices = Vec::new();
        for (variable, function) in first_that_holds(&mut self.graph, list) {
            self.set(variable, function);
            let is_narrow = self.graph.is_narrow(function.node());
            let tops = if is_narrow { self.graph.operands(function.node()) } else { &[function] };
            let new = tops.iter().map(|edge| edge.node()).filter(|node| node.index() >= old);
            choices.extend(new.map(|node| node.is(true)));
        }
        choices.sort_unstable();
        choices.dedup();
        choices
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
                let (choices, cubes) = if is_winners {
                    self.add_search(variables, goal)
                } else {
                    let cube = |bits| nth_move(variables, bits).map(|(node, value)| node.is(value));
                    let cubes = (0..1 << variables.len()).map(|bits| cube(bits).collect());
                    (Vec::new(), cubes.collect())
                };
                if is_staged {
                    let goal = self.copy(rules, goal.negate_if(!is_winners));
                    self.hints.push(Hint::Moves(choices));
                    self.hints.extend(cubes.into_iter().map(|cube| Hint::Guard(0, cube)));
                    self.hints.push(Hint::Goal(goal));
                }
            }
        }
    }

    /// Makes the variables take the first move that reaches the goal, and returns the gates that
    /// choose it and the conditions.
    fn add_search(&mut self, variables: &[Node], goal: Edge) -> (Vec<Edge>, Vec<Vec<Edge>>) {
        // A translation of its own, since the shared one must not see the variables open.
        let (rules, mut open) = self.sources.last().expect("the graph of the rules").clone();
        variables.iter().for_each(|&variable| open.set(variable, variable.is(true)));
        let goal = open.copy(rules, goal, &mut self.graph);
        let (mut substitution, old) = (Substitution::default(), self.graph.len());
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
        (self.set_first_that_holds(list, old), conditions)
    }
}
