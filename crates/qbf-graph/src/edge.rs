//! Nodes, and edges to them.

use std::ops::Not;

/// The position of a quantifier block, outermost first.
pub type Level = u32;

/// A node of a [`Graph`](crate::Graph): the constant, a variable or a gate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(u32);

impl Node {
    /// The node with this number.
    pub fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    /// The node of the formula's variable with this index. It is the same in every graph.
    pub fn of_variable(index: usize) -> Self {
        Self::from_index(index + 1)
    }

    /// Its number, for tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The edge that holds when the node has this value.
    pub fn is(self, value: bool) -> Edge {
        Edge(self.0 << 1 | u32::from(!value))
    }
}

/// A node or its negation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge(u32);

impl Edge {
    /// Node 0 is the constant false.
    pub const FALSE: Self = Self(0);
    /// The negation of [`Edge::FALSE`].
    pub const TRUE: Self = Self(1);

    /// [`Edge::TRUE`] or [`Edge::FALSE`].
    pub fn constant(value: bool) -> Self {
        Self(value.into())
    }

    /// The edge with this AIGER literal: twice its node's number, plus one if it is negated.
    pub const fn from_code(code: u32) -> Self {
        Self(code)
    }

    /// The inverse of [`Edge::from_code`].
    pub fn code(self) -> u32 {
        self.0
    }

    /// The node that it leads to.
    pub fn node(self) -> Node {
        Node(self.0 >> 1)
    }

    /// Whether it holds when its node is false.
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Whether it is [`Edge::TRUE`] or [`Edge::FALSE`].
    pub fn is_constant(self) -> bool {
        self.0 < 2
    }

    /// The opposite edge if the condition holds, and else the same.
    #[must_use]
    pub fn negate_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }

    /// Its counterpart, given that of each node.
    #[must_use]
    pub fn through(self, images: &[Edge]) -> Self {
        images[self.node().index()].negate_if(self.is_negated())
    }

    /// Its values in 64 plays, given those of its node.
    pub fn mask(self, word: u64) -> u64 {
        word ^ u64::from(self.0 & 1).wrapping_neg()
    }
}

impl Not for Edge {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
