//! Edges of the checker's graphs.

/// A node, possibly negated. Node 0 is false, the inputs follow, and then the gates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge(pub u32);

impl Edge {
    /// Node 0.
    pub const FALSE: Self = Self(0);
    /// Its negation.
    pub const TRUE: Self = Self(1);

    /// The edge that holds when the node is true.
    pub fn to(node: usize) -> Self {
        Self(2 * node as u32)
    }

    /// The same for an input, counted from 0.
    pub fn input(index: usize) -> Self {
        Self::to(index + 1)
    }

    /// The node that it leads to.
    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    /// A dense number for tables by edge.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Whether it holds when its node is false.
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The opposite edge if the condition holds, and else the same.
    pub fn negate_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }

    /// Its counterpart, given that of each node.
    pub fn through(self, images: &[Self]) -> Self {
        images[self.node()].negate_if(self.is_negated())
    }
}

impl std::ops::Not for Edge {
    type Output = Self;

    fn not(self) -> Self {
        self.negate_if(true)
    }
}
