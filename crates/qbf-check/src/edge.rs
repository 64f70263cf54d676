//! Edges of the checker's graphs.

use std::ops::Not;

/// A node, possibly negated. Node 0 is false, the inputs follow, and then the gates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge(u32);

impl Edge {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn to(node: usize) -> Self {
        Self(2 * node as u32)
    }

    pub fn input(index: usize) -> Self {
        Self::to(index + 1)
    }

    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    /// A dense number for tables by edge.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn from_index(index: u32) -> Self {
        Self(index)
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negate_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// Its value in 64 patterns, given those of the nodes.
    pub fn word(self, nodes: &[u64]) -> u64 {
        nodes[self.node()] ^ u64::from(self.is_negated()).wrapping_neg()
    }
}

impl Not for Edge {
    type Output = Self;

    fn not(self) -> Self {
        self.negate_if(true)
    }
}
