//! Rivals: runs on the whole formula under other settings, for the workers of a cluster.
//!
//! They share nothing, and the first answer counts. So each does one thing with all its time,
//! where the default run gives turns to many, and they differ in preprocessing too.

use fastrand::Rng;
use qbf_tuning::RIVAL_ODDS;

use crate::options::{Options, Refinement, Technique};

/// In the order in which they are handed out, so that a small cluster gets the most useful ones.
const REFINEMENTS: [Refinement; 7] = [
    Refinement::Justify,
    Refinement::Project,
    Refinement::Substitute,
    Refinement::Repair,
    Refinement::Auto,
    Refinement::Dual,
    Refinement::Functions,
];

/// The techniques that take turns with the search.
const TURNS: [Technique; 4] =
    [Technique::Restarts, Technique::TrivialWins, Technique::Diagrams, Technique::Instantiation];

/// The techniques that help on most formulas, but steer the search astray on some.
const OPTIONAL: [Technique; 6] = [
    Technique::Synthesis,
    Technique::Expansion,
    Technique::Lookahead,
    Technique::Postponing,
    Technique::PartialModels,
    Technique::Improving,
];

impl Options {
    /// The settings of the run with this number, which are the default for 0. This is for the
    /// Python package, and no part of the stable interface.
    #[doc(hidden)]
    pub fn of_rival(number: u64) -> Self {
        let mut options = Self { seed: number, ..Self::default() };
        let Some(position) = number.checked_sub(1) else { return options };
        let count = REFINEMENTS.len() as u64;
        options.refine = REFINEMENTS[(position % count) as usize];
        options.disabled.extend(TURNS);
        if position >= count {
            let mut rng = Rng::with_seed(number);
            options.disabled.extend(OPTIONAL.into_iter().filter(|_| rng.u8(..RIVAL_ODDS) == 0));
        }
        options
    }
}
