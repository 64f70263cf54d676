//! Trying all moves of a tiny last block in one simulation, instead of encoding a large goal.
//!
//! Clauses take about ten times the memory of the gates that they encode, and far longer to make.
//! The block needs them only to say why it has no winning move.

use qbf_graph::{ASSIGNMENTS, Level};

use crate::game::{Game, Play};

/// Whether the game has such a block and a graph of at least this size.
pub(crate) fn suits(game: &Game, size: usize) -> bool {
    matches!(&game.blocks[..], [_, .., last] if last.variables.len() <= ASSIGNMENTS.len())
        && game.graph.size() >= size
}

/// Plays the last block's first move that wins against the outer ones. Returns whether there is one.
pub(crate) fn play_winning_move(game: &Game, play: &mut Play) -> bool {
    let (last, outer) = game.blocks.split_last().expect("two blocks or more");
    let goal = game.goal(last.player);
    let mut words = vec![0; 1 + game.variables.max(goal.node().index())];
    for &variable in outer.iter().flat_map(|block| &block.variables) {
        words[variable.index()] = if play.value_of(variable) { u64::MAX } else { 0 };
    }
    last.variables
        .iter()
        .zip(ASSIGNMENTS)
        .for_each(|(variable, word)| words[variable.index()] = word);
    for gate in game.graph.nodes().take(words.len()).skip(1 + game.variables) {
        words[gate.index()] = game.graph.word_of(gate, &words).unwrap_or(0);
    }
    let winning = goal.mask(words[goal.node().index()]);
    if winning != 0 {
        play.begin_move(outer.len() as Level);
        for (position, &variable) in last.variables.iter().enumerate() {
            play.set(variable, winning.trailing_zeros() >> position & 1 == 1);
        }
    }
    winning != 0
}
