//! What one call demands of the outer move, beyond winning.

use qbf_graph::{Edge, Graph};

/// The outer block may only make moves that satisfy all of this.
#[derive(Default)]
pub(crate) struct Pins {
    /// The assumptions. Variables are the same nodes in every graph.
    pub literals: Vec<Edge>,
    pub frames: Vec<Frame>,
    /// Holds the constraints of the frames. It only grows from call to call.
    pub graph: Graph,
}

/// Constraints over the variables of the outer block, which are removed together.
pub(crate) struct Frame {
    /// A frame that had this number in an earlier call has at most gained constraints since.
    pub number: u64,
    pub constraints: Vec<Edge>,
}

impl Pins {
    pub fn is_empty(&self) -> bool {
        self.literals.is_empty() && self.frames.is_empty()
    }

    /// Two calls demand the same if their fingerprints are equal.
    pub fn fingerprint(&self) -> (Vec<Edge>, Vec<(u64, usize)>) {
        let frames = self.frames.iter().map(|frame| (frame.number, frame.constraints.len()));
        (self.literals.clone(), frames.collect())
    }
}
