//! How much of its innermost block each node reads.

use qbf_graph::{Edge, Graph, Node};

/// The part of a node's cone that is on the node's own level.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    first: Node,
    /// The variable with the highest number.
    pub last: Node,
    /// The operands. A shared gate counts once for each use, which needs no walk of the cone.
    pub size: u32,
}

impl Reach {
    pub fn is_one_variable(self) -> bool {
        self.first == self.last
    }

    fn join(self, other: Self) -> Self {
        Self {
            first: self.first.min(other.first),
            last: self.last.max(other.last),
            size: self.size.saturating_add(other.size),
        }
    }
}

/// By node, as far as they were asked for.
#[derive(Default)]
pub(super) struct Reaches(Vec<Reach>);

impl Reaches {
    pub fn of(&mut self, graph: &Graph, edge: Edge) -> Reach {
        for node in (self.0.len()..=edge.node().index()).map(Node::from_index) {
            let (level, operands) = (graph.level(node.is(true)), graph.operands(node));
            let own = operands.iter().filter(|&&operand| graph.level(operand) == level);
            let below = own.map(|operand| self.0[operand.node().index()]).reduce(Reach::join);
            let reach = below.unwrap_or(Reach { first: node, last: node, size: 0 });
            self.0.push(Reach { size: reach.size.saturating_add(operands.len() as u32), ..reach });
        }
        self.0[edge.node().index()]
    }
}
