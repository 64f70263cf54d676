//! The winner's strategy as a circuit.

mod build;
mod decision_list;
mod outline;

use std::ops::Not;

use qcir_parse::{Quantifier, Var};

pub(crate) use build::build;
pub use outline::Hint;

use crate::graph::{Edge, Graph, Node};

/// A wire of a [`Strategy`], numbered as in AIGER: node 0 is false, then come the formula's
/// variables by [`Var::index`], then the gates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Signal(Edge);

impl Signal {
    /// The number of the node.
    pub fn node(self) -> usize {
        self.0.node().index()
    }

    /// Whether the signal is the negation of its node.
    pub fn is_negated(self) -> bool {
        self.0.is_negated()
    }
}

impl Not for Signal {
    type Output = Self;

    fn not(self) -> Self {
        Self(!self.0)
    }
}

/// For each variable of the winner, a function of the loser's earlier variables: Skolem functions
/// if the formula is true, Herbrand functions if it is false.
#[derive(Clone, Debug)]
pub struct Strategy {
    winner: Quantifier,
    graph: Graph,
    /// By variable; `None` for the loser's.
    functions: Vec<Option<Edge>>,
    hints: Vec<Hint>,
}

impl Strategy {
    /// The player whose strategy this is.
    pub fn winner(&self) -> Quantifier {
        self.winner
    }

    /// Reads the loser's values and fills in the winner's, both by [`Var::index`].
    ///
    /// # Panics
    ///
    /// If there are fewer values than the formula has variables.
    pub fn play(&self, values: &mut [bool]) {
        let mut nodes = [&[false], &values[..self.functions.len()]].concat();
        let holds = |nodes: &[bool], edge: Edge| nodes[edge.node().index()] != edge.is_negated();
        for gate in (nodes.len()..self.graph.len()).map(Node::from_index) {
            nodes.push(self.graph.operands(gate).iter().all(|&operand| holds(&nodes, operand)));
        }
        for (value, function) in values.iter_mut().zip(&self.functions) {
            *value = function.map_or(*value, |function| holds(&nodes, function));
        }
    }

    /// The function of a variable, if it is the winner's.
    pub fn function(&self, var: Var) -> Option<Signal> {
        self.functions[var.index()].map(Signal)
    }

    /// The operands of each AND gate, in the order of the gates' nodes. Operands have lower numbers
    /// than their gate. Not every gate is needed by a function.
    pub fn gates(&self) -> impl ExactSizeIterator<Item = impl ExactSizeIterator<Item = Signal>> {
        let gates = (self.functions.len() + 1..self.graph.len()).map(Node::from_index);
        gates.map(|gate| self.graph.operands(gate).iter().copied().map(Signal))
    }

    /// Why the strategy wins. For the certificate writer, and no part of the stable interface.
    #[doc(hidden)]
    pub fn hints(&self) -> &[Hint] {
        &self.hints
    }
}
