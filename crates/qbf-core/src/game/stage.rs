//! The record of one step of simplification: how to play the variables that it removed, and why
//! that loses nothing.

use qbf_graph::{Edge, Graph, Node, Substitution, Translation};
use qbf_proof::{Context, Name, Named, Signs, Transport, Window, Writer};
use qcir_parse::Quantifier;

use super::blocks::{Block, Images};

/// Functions of outer variables for some variables of a block. The others do not matter.
pub(crate) type Move = Vec<(Node, Edge)>;

/// How a player chooses variables that are no longer in the game. A rule reads only variables that
/// were left after its stage.
#[derive(Debug)]
pub(crate) enum Rule {
    Function(Node, Edge),
    /// The move of the first condition that holds. Each condition is the player's goal with its
    /// move put in.
    Choice {
        variables: Vec<Node>,
        moves: Vec<Vec<bool>>,
        conditions: Vec<Edge>,
    },
}

/// A move of so many variables by its number, whose bit `i` is the value of variable `i`.
pub(crate) fn numbered_move(variables: usize, number: usize) -> Vec<bool> {
    (0..variables).map(|position| number >> position & 1 == 1).collect()
}

/// The substitution that a move stands for.
pub(crate) fn constants(variables: &[Node], values: &[bool]) -> Move {
    variables.iter().zip(values).map(|(&node, &value)| (node, Edge::constant(value))).collect()
}

impl Rule {
    pub fn variables(&self) -> &[Node] {
        match self {
            Self::Function(variable, _) => std::slice::from_ref(variable),
            Self::Choice { variables, .. } => variables,
        }
    }

    pub fn edges(&self) -> &[Edge] {
        match self {
            Self::Function(_, function) => std::slice::from_ref(function),
            Self::Choice { conditions, .. } => conditions,
        }
    }

    pub fn is_causal(&self, graph: &Graph) -> bool {
        graph.innermost(self.edges()) <= Some(graph.level(self.variables()[0].is(true)))
    }

    fn edges_mut(&mut self) -> &mut [Edge] {
        match self {
            Self::Function(_, function) => std::slice::from_mut(function),
            Self::Choice { conditions, .. } => conditions,
        }
    }
}

/// A change to the matrix within one graph, followed by the copy into the next graph.
pub(crate) struct Stage {
    pub graph: Graph,
    /// The matrix before and after the change.
    pub matrices: [Edge; 2],
    pub rules: Vec<(Quantifier, Rule)>,
    /// `None` if the stage only copies, or if no proof is wanted.
    pub justification: Option<Box<dyn Justification>>,
    pub images: Images,
}

impl Stage {
    /// Keeps only what a strategy needs.
    pub fn without_proof(mut self, variables: usize) -> Self {
        let mut graph = Graph::new(
            (1..=variables).map(|node| self.graph.level(Node::from_index(node).is(true))),
        );
        let mut translation = Translation::default();
        for edge in self.rules.iter_mut().flat_map(|(_, rule)| rule.edges_mut()) {
            *edge = translation.copy(&self.graph, *edge, &mut graph);
        }
        Self {
            graph,
            matrices: [Edge::FALSE; 2],
            justification: None,
            images: Images::default(),
            ..self
        }
    }
}

/// A technique's part of the proof. It is called only when a certificate is written.
pub(crate) trait Justification: Send + Sync {
    /// Makes the loser's new goal follow from its old one by unit propagation.
    ///
    /// The checker already knows that the winner plays by the stage's rules: that its variables
    /// equal their functions, and that no condition of a choice holds.
    fn prove(&self, proof: &mut StageProof<'_, '_>);

    /// Whether the proof has substitutions, for which the stage's graph needs exact names.
    fn substitutes(&self) -> bool {
        false
    }
}

/// What a [`Justification`] works with.
pub(crate) struct StageProof<'a, 'g> {
    pub writer: &'a mut Writer,
    pub named: &'a mut Named<'g>,
    pub loser: Quantifier,
    /// The loser's goal before the change, which the checker knows to hold, and after it.
    pub goals: [Edge; 2],
    pub rules: &'a [(Quantifier, Rule)],
}

impl StageProof<'_, '_> {
    /// A transport in which the winner's replaced variables are settled.
    pub fn transport<'t>(
        &mut self,
        images: &'t Substitution,
        contexts: &'t [Context],
    ) -> Transport<'t> {
        let mut transport = Transport::new(self.named, images, contexts);
        for (_, rule) in self.rules.iter().filter(|&&(player, _)| player != self.loser) {
            rule.variables()
                .iter()
                .for_each(|&variable| transport.settle(variable, Signs::BOTH, 0));
        }
        transport
    }

    /// Carries an edge that must follow gate by gate.
    pub fn carry(&mut self, transport: &mut Transport<'_>, edge: Edge) {
        let is_carried = transport.carry(self.writer, self.named, edge);
        debug_assert!(is_carried, "a variable helps where its function does not");
    }

    /// Adds a clause that follows from the definitions of the gates by propagation.
    pub fn lemma(&mut self, clause: &[Edge], gates: &[Edge]) {
        let mut window = Window::of(self.writer.names_of(self.named, gates));
        let clause = self.writer.names_of(self.named, clause);
        self.writer.lemma(&clause, &mut window);
    }

    /// Equates two edges whose equality follows from the definitions of the gates.
    pub fn equate(&mut self, edges: [Edge; 2], gates: &[Edge]) {
        let mut window = Window::of(self.writer.names_of(self.named, gates));
        let [first, second] = edges.map(|edge| self.writer.name_of(self.named, edge));
        self.writer.equate(first, second, &mut window);
    }

    /// Lets the checker propagate from the edges to their operands.
    pub fn define(&mut self, edges: &[Edge]) {
        let names = self.writer.names_of(self.named, edges);
        self.writer.define(&names);
    }
}

/// The pairs of a substitution that puts in the move.
pub(crate) fn pairs(
    writer: &mut Writer,
    named: &mut Named<'_>,
    reply: impl Iterator<Item = (Node, Edge)>,
) -> Vec<[Name; 2]> {
    reply
        .map(|(node, edge)| [node.is(true), edge].map(|edge| writer.name_of(named, edge)))
        .collect()
}

/// Tells the checker the levels, by which it brackets gates as a layered graph does.
pub(crate) fn levels(writer: &mut Writer, named: &mut Named<'_>, blocks: &[Block]) {
    let names = |block: &Block| {
        block.variables.iter().map(|node| writer.name_of(named, node.is(true))).collect()
    };
    let levels: Vec<Vec<Name>> = blocks.iter().map(names).collect();
    writer.levels(&levels);
}
