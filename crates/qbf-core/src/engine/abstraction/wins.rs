//! The wins that a search has found, from which the strategy and its proof are read afterwards.
//!
//! A SAT solver that forbids a win's guard tags that clause with the win, and each win names the
//! refutation or the win that it came from. The verdict thus leads to exactly what it rests on.

use qbf_graph::{Edge, Level, Tag};
use qbf_sat::Step;

use crate::game::stage::Move;

/// The statement that a player wins every play in which all edges of the guard hold.
#[derive(Debug)]
pub(crate) struct Win {
    pub guard: Vec<Edge>,
    /// The block that makes the move or, if there is none, the block that was refuted. The
    /// statement rests only on wins of deeper levels.
    pub level: Level,
    pub reply: Option<Move>,
    pub reason: Reason,
    /// If present, the move was put into this instead of the core that the reason names.
    pub narrowing: Option<Box<Narrowing>>,
}

impl Win {
    pub fn new(guard: Vec<Edge>, level: Level, reply: Option<Move>, reason: Reason) -> Self {
        Self { guard, level, reply, reason, narrowing: None }
    }
}

/// A cube that implies a core.
#[derive(Debug)]
pub(crate) struct Narrowing {
    pub cube: Vec<Edge>,
    /// The gates between the two. The cube makes them all true by unit propagation.
    pub opened: Vec<Edge>,
}

/// Why a win holds. A core of `None` is the winner's goal.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reason {
    /// The block's abstraction has no move under the guard.
    Refuted(Step),
    /// The guard is the guard of this win with the move put in.
    Substituted(Option<WinId>),
    /// The guard and the move together make the guard of this win true.
    Justified(Option<WinId>),
    /// The block's dual abstraction refutes the guard and the move.
    Dual(Step),
}

/// A position among the wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct WinId(u32);

impl WinId {
    pub fn new(position: usize) -> Self {
        Self(u32::try_from(position).expect("fewer than 2^32 wins"))
    }

    pub fn position(self) -> usize {
        self.0 as usize
    }

    pub fn tag(self) -> Tag {
        self.0 + 1
    }

    /// `None` for [`SEED`].
    pub fn of_tag(tag: Tag) -> Option<Self> {
        tag.checked_sub(1).map(Self)
    }
}

/// The tag of the constraint that an abstraction starts out with.
pub(crate) const SEED: Tag = 0;

/// A conjunction of edges that holds in the current play, and wherever it holds one player wins.
#[derive(Clone, Debug)]
pub(crate) struct Core {
    pub cube: Vec<Edge>,
    /// The win that says so. `None` if the cube is the player's goal.
    pub win: Option<WinId>,
}
