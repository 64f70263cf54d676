//! The winner's strategy as a circuit.

use std::ops::Not;
use std::sync::Arc;

use qbf_graph::{Edge, Graph, Node};
use qbf_proof::{Named, Writer};
use qcir_parse::{Formula, Quantifier, Unfolding, Var};

use super::evidence::{Derivation, Evidence};
use super::functions::{Functions, Undone};
use super::proof::{Prover, matrix_gates};
use crate::game::History;

/// A wire of a [`Strategy`], numbered as in AIGER: node 0 is false, then come the formula's
/// variables by [`Var::index`], then the gates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Signal(Edge);

impl Signal {
    /// The number of the node.
    pub fn node(self) -> usize {
        self.0.node().index()
    }

    /// The edge of [`Strategy::graph`].
    #[doc(hidden)]
    pub fn edge(self) -> Edge {
        self.0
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

/// A QBF whose falsity shows that of a DQBF. This is for the certificate writer, and no part of the
/// stable interface.
#[doc(hidden)]
#[derive(Debug)]
pub struct Unfolded {
    pub unfolding: Unfolding,
    pub formula: Formula,
}

/// For each variable of the winner, a function of the loser's earlier variables: Skolem functions
/// if the formula is true, Herbrand functions if it is false.
///
/// For a false DQBF, the variables are those of [another formula](Strategy::refuted).
#[derive(Clone)]
pub struct Strategy {
    winner: Quantifier,
    functions: Arc<Functions>,
    /// What the proof is made from, if the solver has kept that.
    reasons: Option<Arc<Reasons>>,
    #[doc(hidden)]
    pub unfolded: Option<Arc<Unfolded>>,
}

struct Reasons {
    history: History,
    /// By stage.
    undone: Vec<Undone>,
    derivation: Box<dyn Derivation>,
}

impl std::fmt::Debug for Strategy {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Strategy");
        fields
            .field("winner", &self.winner)
            .field("gates", &self.gates().len())
            .finish_non_exhaustive()
    }
}

impl Strategy {
    /// `players` holds the owner of each variable.
    pub(crate) fn new(
        winner: Quantifier,
        evidence: &dyn Evidence,
        history: &History,
        players: &[Quantifier],
        has_proof: bool,
    ) -> Self {
        let mut functions = Functions::new(winner, players);
        let derivation = evidence.add_functions(&mut functions);
        let mut undone: Vec<_> =
            history.0.iter().rev().map(|stage| functions.undo(stage, winner)).collect();
        undone.reverse();
        let reasons =
            has_proof.then(|| Arc::new(Reasons { history: history.clone(), undone, derivation }));
        Self { winner, functions: Arc::new(functions), reasons, unfolded: None }
    }

    /// For a false DQBF, where `forall` need not have a strategy: the QBF that this one wins. That
    /// QBF would be true if the formula were.
    pub fn refuted(&self) -> Option<&Formula> {
        self.unfolded.as_ref().map(|unfolded| &unfolded.formula)
    }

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
        let mut nodes = [&[false], &values[..self.functions.of_variable.len()]].concat();
        let holds = |nodes: &[bool], edge: Edge| nodes[edge.node().index()] != edge.is_negated();
        for gate in (nodes.len()..self.graph().len()).map(Node::from_index) {
            nodes.push(self.graph().operands(gate).iter().all(|&operand| holds(&nodes, operand)));
        }
        for (value, function) in values.iter_mut().zip(&self.functions.of_variable) {
            *value = function.map_or(*value, |function| holds(&nodes, function));
        }
    }

    /// The function of a variable, if it is the winner's.
    pub fn function(&self, var: Var) -> Option<Signal> {
        self.functions.of_variable[var.index()].map(Signal)
    }

    /// The operands of each AND gate, in the order of the gates' nodes. Operands have lower numbers
    /// than their gate. Not every gate is needed by a function.
    pub fn gates(&self) -> impl ExactSizeIterator<Item = impl ExactSizeIterator<Item = Signal>> {
        let gates =
            (self.functions.of_variable.len() + 1..self.graph().len()).map(Node::from_index);
        gates.map(|gate| self.graph().operands(gate).iter().copied().map(Signal))
    }

    /// The graph of the signals. This and the next items are for the certificate writer, and no
    /// part of the stable interface.
    #[doc(hidden)]
    pub fn graph(&self) -> &Graph {
        &self.functions.graph
    }

    /// How many gates of the matrix a proof can name. `None` if there is no proof.
    #[doc(hidden)]
    pub fn matrix_gates(&self) -> Option<usize> {
        Some(matrix_gates(&self.reasons.as_ref()?.history).len())
    }

    /// Writes the proof that the strategy wins. The checker must hold the winner's variables as
    /// equal to their functions in `named`, and number the gates of the matrix from `first_gate`.
    #[doc(hidden)]
    pub fn prove(&self, writer: &mut Writer, named: &mut Named<'_>, first_gate: usize) {
        if let Some(reasons) = &self.reasons {
            let variables = self.functions.of_variable.len();
            let mut prover = Prover::new(writer, named, self.winner, variables);
            prover.follow(&reasons.history, &reasons.undone, first_gate);
            reasons.derivation.prove(prover);
        }
    }
}
