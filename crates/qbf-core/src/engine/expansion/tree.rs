//! One player's goal, expanded for a tree of the opponent's moves.
//!
//! A vertex stands for the opponent's moves on the way to it. It owns a copy of the player's next
//! block, and of the gates of that level. So an answer depends only on the moves before it.

use qbf_graph::{Edge, Encoding, Level, Node, Substitution, Tag};
use qbf_sat::Settings;
use qcir_parse::Quantifier;
use rustc_hash::FxHashMap;

use crate::game::{Block, Game};

/// For each block of one player, the variables that are true, in rising order.
pub(super) type Moves = Vec<Vec<Node>>;

pub(super) const ROOT: usize = 0;

#[derive(Default)]
pub(super) struct Vertex {
    pub parent: usize,
    /// The block of the opponent's move that leads here, and the variables that it makes true.
    pub level: usize,
    pub reply: Vec<Node>,
    /// For a leaf: the goal with all the opponent's moves put in.
    pub goal: Option<Edge>,
}

impl Vertex {
    /// The move that leads here.
    pub fn values(&self, blocks: &[Block]) -> impl Iterator<Item = (Node, Edge)> {
        let value = |&node: &Node| (node, Edge::constant(self.reply.binary_search(&node).is_ok()));
        blocks[self.level].variables.iter().map(value)
    }
}

/// The vertex and those above it, without the root.
pub(super) fn path(vertices: &[Vertex], vertex: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(vertex), |&at| Some(vertices[at].parent))
        .take_while(|&at| at != ROOT)
}

pub(super) struct Tree {
    pub game: Game,
    pub player: Quantifier,
    /// Each comes after its parent.
    pub vertices: Vec<Vertex>,
    /// Its copies are numbered as the vertices, and so are the tags of its constraints.
    pub encoding: Encoding,
    children: FxHashMap<(usize, Vec<Node>), usize>,
    substitution: Substitution,
}

impl Tree {
    pub fn new(game: &Game, player: Quantifier) -> Self {
        Self {
            game: game.clone(),
            player,
            vertices: vec![Vertex::default()],
            // The strategy comes from the log, so that is kept even if no proof is wanted.
            encoding: Encoding::new(0, Settings::logging(true)),
            children: FxHashMap::default(),
            substitution: Substitution::default(),
        }
    }

    /// Whether the tree starts with another first move than this.
    pub fn has_other_opening(&self, opening: &[Node]) -> bool {
        self.vertices.get(1).is_some_and(|first| first.reply != opening)
    }

    /// Requires the goal against these moves of the opponent. Returns whether they were new.
    pub fn add(&mut self, moves: Moves) -> bool {
        let Self { game, player, vertices, children, substitution, encoding } = self;
        let (known, mut moves, mut at) = (vertices.len(), moves.into_iter(), ROOT);
        let mut owners = Vec::new();
        for (level, block) in game.blocks.iter().enumerate() {
            if block.player != *player {
                let reply = moves.next().expect("a move for each of the opponent's blocks");
                at = *children.entry((at, reply)).or_insert_with_key(|(parent, reply)| {
                    let (parent, reply) = (*parent, reply.clone());
                    vertices.push(Vertex { parent, level, reply, goal: None });
                    vertices.len() - 1
                });
            }
            owners.push(if level == 0 { ROOT } else { at } as u32);
        }
        if vertices.len() == known {
            return false;
        }
        substitution.clear();
        for (variable, value) in path(vertices, at).flat_map(|at| vertices[at].values(&game.blocks))
        {
            substitution.set(variable, value);
        }
        let (goal, floor) = (game.goal(*player), vertices[1].level as Level);
        let goal = substitution.apply(&mut game.graph, goal, floor);
        vertices[at].goal = Some(goal);
        encoding.enter_copies(owners);
        encoding.require(&game.graph, goal, Some(at as Tag));
        true
    }

    /// The player's moves along each branch, in the model that the SAT solver has just found.
    pub fn answers(&self) -> Vec<Moves> {
        let Self { game, player, vertices, encoding, .. } = self;
        let mut moves = vec![Vec::new(); vertices.len()];
        for &(variable, lit) in encoding.variables.iter().filter(|pair| encoding.sat.value(pair.1))
        {
            moves[encoding.copies[lit.var()] as usize].push(variable);
        }
        moves.iter_mut().for_each(|variables| variables.sort_unstable());
        let last = game.blocks.iter().rposition(|block| block.player == *player);
        let owns_last = |&at: &usize| Some(vertices[at].level + usize::from(at != ROOT)) == last;
        let branch = |end: usize| {
            let root = (game.player(0) == *player).then_some(ROOT);
            let mut branch: Moves =
                path(vertices, end).chain(root).map(|at| moves[at].clone()).collect();
            branch.reverse();
            branch
        };
        (0..vertices.len()).filter(owns_last).map(branch).collect()
    }
}
