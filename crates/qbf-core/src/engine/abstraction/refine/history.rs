//! The last 64 plays that a block has won, one per bit of a word.

use qbf_graph::{Edge, Graph, Level, Node};

use crate::game::{Game, Play};

#[derive(Clone, Default)]
pub(super) struct History {
    /// By node. Those of variables are always current, those of gates after `simulate`.
    words: Vec<u64>,
    /// How many words are current.
    simulated: usize,
    pub plays: u64,
}

impl History {
    pub fn record(&mut self, game: &Game, play: &Play, level: Level) {
        self.simulated = game.variables + 1;
        self.words.resize(self.simulated.max(self.words.len()), 0);
        for &variable in game.blocks[..=level as usize].iter().flat_map(|block| &block.variables) {
            let word = &mut self.words[variable.index()];
            *word = *word << 1 | u64::from(play.value_of(variable));
        }
        self.plays += 1;
    }

    /// The bits that stand for a play.
    pub fn mask(&self) -> u64 {
        if self.plays >= 64 { u64::MAX } else { (1 << self.plays) - 1 }
    }

    /// The recorded plays in which the edge holds.
    pub fn plays_with(&mut self, graph: &Graph, edge: Edge) -> u64 {
        if self.simulated <= edge.node().index() {
            self.words.resize(graph.len(), 0);
            for index in self.simulated.max(1)..=edge.node().index() {
                self.words[index] =
                    graph.word_of(Node::from_index(index), &self.words).unwrap_or(0);
            }
            self.simulated = edge.node().index() + 1;
        }
        edge.mask(self.words[edge.node().index()]) & self.mask()
    }

    /// In how many of the recorded plays the whole cube holds.
    pub fn coverage(&mut self, graph: &Graph, cube: &[Edge]) -> u32 {
        cube.iter().fold(self.mask(), |all, &edge| all & self.plays_with(graph, edge)).count_ones()
    }
}
