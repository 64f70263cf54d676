//! Greedily minimises the outer literals that the winning move needs, by one SAT call for each.
//!
//! This is the linear search for a minimal correction set (Marques-Silva, Heras, Janota, Previti
//! and Belov, IJCAI 2013), on the goal in three-valued logic. It works on any circuit.

use qbf_graph::{Edge, Encoding, Level, Node};
use qbf_sat::{Answer, Lit, Sat, Settings, Stop, Stopped};
use rustc_hash::FxHashSet;

use crate::budgets::{CANDIDATES, QUICK_CONFLICTS};
use crate::game::three_valued::sure_goal;
use crate::game::{Game, Play};

pub(super) struct Shrinker {
    sat: Sat,
    /// Each outer edge that the goal reads, and the literal that lets a move rely on it.
    leaves: Vec<(Edge, Lit)>,
    variables: Vec<(Node, Lit)>,
}

impl Shrinker {
    pub fn new(game: &Game) -> Self {
        let mut leaves = Vec::new();
        let level = game.blocks.len() as Level - 1;
        let is_outer = |node: Node| game.graph.level(node.is(true)) < level;
        let (graph, goal) = sure_goal(game, game.player(level), is_outer, |graph, leaf| {
            let permit = graph.new_variable(0);
            leaves.push((leaf, permit));
            permit
        });
        let mut encoding = Encoding::new(0, Settings { is_circuit: true, ..Settings::default() });
        encoding.require(&graph, goal, None);
        leaves.sort_unstable();
        let literal = |(leaf, permit)| (leaf, encoding.literal(&graph, permit));
        let leaves = leaves.into_iter().map(literal).collect();
        let Encoding { sat, mut variables, .. } = encoding;
        variables.retain(|(node, _)| node.index() <= game.variables);
        Self { sat, leaves, variables }
    }

    /// Plays the best move that it finds, and returns how many outer edges that relies on. It
    /// stops after so many `failures` to do without one.
    pub fn improve(
        &mut self,
        game: &Game,
        play: &mut Play,
        mut relied_on: impl FnMut(&mut Play) -> Vec<Edge>,
        failures: usize,
        stop: &Stop,
    ) -> Result<usize, Stopped> {
        let mut relied: FxHashSet<Edge> = relied_on(play).into_iter().collect();
        // The first new move may use any edge that holds, and later ones only what the last did.
        let (mut open, broken): (Vec<_>, Vec<_>) =
            self.leaves.iter().partition(|&&(leaf, _)| play.holds(&game.graph, leaf));
        let mut banned: Vec<Lit> =
            broken.iter().map(|&&(_, permit): &&(Edge, Lit)| !permit).collect();
        let (mut needed, mut calls) = (Vec::new(), 0);
        while calls < CANDIDATES && needed.len() < failures {
            let is_next =
                |&&(leaf, _): &&(Edge, Lit)| relied.contains(&leaf) && !needed.contains(&leaf);
            let Some(position) = open.iter().position(is_next) else { break };
            let &(leaf, permit) = open[position];
            banned.push(!permit);
            calls += 1;
            if !matches!(self.sat.solve(&banned, QUICK_CONFLICTS, stop)?, Answer::Satisfiable) {
                banned.pop();
                needed.push(leaf);
                continue;
            }
            open.remove(position);
            play.begin_move(game.blocks.len() as Level - 1);
            for &(variable, lit) in &self.variables {
                play.set(variable, self.sat.value(lit));
            }
            relied = relied_on(play).into_iter().collect();
            let unused = open.extract_if(.., |(leaf, _)| !relied.contains(leaf));
            banned.extend(unused.map(|&(_, permit)| !permit));
        }
        Ok(relied.len())
    }
}
