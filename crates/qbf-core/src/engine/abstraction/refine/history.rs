//! The last 64 plays that a block has won, one per bit of a word.

use qbf_graph::{Edge, Graph, LazyWords, Level};

use crate::game::{Game, Play};

#[derive(Clone, Default)]
pub(super) struct History {
    /// By variable.
    words: Vec<u64>,
    pub plays: u64,
}

/// A history with the values of gates. The graph grows with each win, so only those that are asked
/// for are simulated, and all blocks share the room for them.
pub(super) struct Simulated<'a> {
    pub history: &'a History,
    gates: &'a mut LazyWords,
}

impl History {
    pub fn record(&mut self, game: &Game, play: &Play, level: Level) {
        self.words.resize(game.variables + 1, 0);
        for &variable in game.blocks[..=level as usize].iter().flat_map(|block| &block.variables) {
            let word = &mut self.words[variable.index()];
            *word = *word << 1 | u64::from(play.value_of(variable));
        }
        self.plays += 1;
    }

    pub fn simulate<'a>(&'a self, gates: &'a mut LazyWords) -> Simulated<'a> {
        gates.clear();
        Simulated { history: self, gates }
    }
}

impl Simulated<'_> {
    /// The bits that stand for a play.
    pub fn mask(&self) -> u64 {
        if self.history.plays >= 64 { u64::MAX } else { (1 << self.history.plays) - 1 }
    }

    /// The recorded plays in which the edge holds.
    pub fn plays_with(&mut self, graph: &Graph, edge: Edge) -> u64 {
        let words = &self.history.words;
        self.gates.of(graph, edge, |it| words.get(it.index()).copied().unwrap_or(0)) & self.mask()
    }

    /// In how many of the recorded plays the whole cube holds.
    pub fn coverage(&mut self, graph: &Graph, cube: &[Edge]) -> u32 {
        cube.iter().fold(self.mask(), |all, &edge| all & self.plays_with(graph, edge)).count_ones()
    }
}
