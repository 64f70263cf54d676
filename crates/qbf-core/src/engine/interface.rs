//! What the scheduler asks of an engine, and what it gets back.

use std::sync::Arc;

use qbf_graph::{Edge, Node};
use qbf_sat::{Stop, Stopped};
use qcir_parse::Quantifier;

use crate::certify::Evidence;
use crate::game::{Pins, Version};
use crate::statistics::Statistics;

/// A method at work on one version of the game.
///
/// Its course may depend on the lengths of its turns, but on nothing else outside it. It then does
/// the same whichever thread runs it, and whatever runs beside it.
pub(crate) trait Engine: Send {
    /// Works until the turn is over or there is a result. It must be able to go on after
    /// [`Outcome::Paused`] and after being stopped.
    fn run(&mut self, turn: &Turn<'_>) -> Result<Outcome, Stopped>;

    /// An estimate of its memory, by which the scheduler chooses what to evict.
    fn bytes(&self) -> usize;

    /// The first counter is its measure of progress.
    fn statistics(&self) -> Statistics;

    /// Whether its first steps suggest that the game suits it, which earns it a larger share.
    fn is_promising(&self) -> bool {
        false
    }

    /// Whether the choice of counterexamples is likely to decide its time, after so many ticks.
    fn hinges_on_counterexamples(&self, _ticks: u64) -> bool {
        false
    }

    /// The variables that are true in the outer move that it is examining.
    fn candidate(&self) -> Option<Vec<Node>> {
        None
    }
}

/// One stretch of work.
pub(crate) struct Turn<'a> {
    /// Its meter starts at 0. An engine charges the work that is not in SAT calls.
    pub stop: Stop,
    /// In ticks. It is also what one SAT call may take, so a turn can last twice as long.
    pub length: u64,
    /// Empty unless the engine's version has a frozen outer block.
    pub pins: &'a Pins,
    /// Changes whenever the pins may have.
    pub call: u64,
}

impl Turn<'_> {
    pub fn is_over(&self) -> bool {
        self.stop.ticks() >= self.length
    }
}

/// How a turn has ended.
pub(crate) enum Outcome {
    Paused,
    /// This attempt has come to nothing. The next starts afresh, with twice the effort.
    Failed,
    /// No effort would help on this version.
    Inapplicable,
    /// A simpler version. An engine that finds a whole strategy returns one whose matrix is constant.
    Reduced(Box<Version>),
    Decided(Decision),
}

/// Who wins a version under the pins, and why.
#[derive(Clone)]
pub(crate) struct Decision {
    pub winner: Quantifier,
    /// If the outer block has won: literals of its move that suffice. Other variables are false.
    pub outer_move: Vec<Edge>,
    /// If it has lost: assumptions that suffice for that.
    pub failed: Vec<Edge>,
    pub evidence: Arc<dyn Evidence>,
}
