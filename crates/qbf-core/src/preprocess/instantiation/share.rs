//! How much work instantiation gets beside the search.
//!
//! Where it beats the search, it tends to do so early. So it gets a burst of work, sized by how
//! likely the prefix makes a success, and after that a trickle, which is slow unless the whole
//! expansion fits.

use qbf_tuning::{
    INSTANTIATION_BURSTS, INSTANTIATION_DELAY, INSTANTIATION_TRICKLES, MAX_INSTANTIATED,
    MIN_INSTANCES,
};
use qcir_parse::Quantifier;

use crate::game::Game;

#[derive(Clone, Copy)]
pub(crate) struct Share {
    /// The burst's work as a percentage of the search's, and in all.
    percent: u64,
    burst: u64,
    trickle: u64,
}

impl Share {
    /// `None` if the game is too simple or too large for instantiation.
    pub fn new(game: &Game) -> Option<Self> {
        let count = |player| -> usize {
            let blocks = game.blocks.iter().filter(|block| block.player == player);
            blocks.map(|block| block.variables.len()).sum()
        };
        let fewest = count(Quantifier::Exists).min(count(Quantifier::Forall));
        let copies = MAX_INSTANTIATED / game.graph.size();
        let [complete, shallow] = INSTANTIATION_BURSTS;
        let [steady, slow] = INSTANTIATION_TRICKLES;
        let ((percent, burst), trickle) = match game.blocks.len() {
            0 | 1 => return None,
            // With two blocks the search makes the same copies.
            3.. if Some(fewest) <= copies.checked_ilog2().map(|bits| bits as usize) => {
                (complete, steady)
            }
            _ if copies < MIN_INSTANCES => return None,
            2 | 3 => (shallow, slow),
            _ => ((0, 0), slow),
        };
        Some(Self { percent, burst, trickle })
    }

    /// The work allowed, once the search has done so much.
    pub fn of(self, search: u64) -> u64 {
        let search = search.saturating_sub(INSTANTIATION_DELAY);
        (search * self.percent / 100).min(self.burst) + search * self.trickle / 100
    }
}
