//! What a proof calls the nodes of a graph.
//!
//! A name is a node of the checker that is known to be equal to ours, and whose operands are known
//! to be equal to our operands. So a copy of a gate can share the name of the original, and a proof
//! grows with what a technique has changed and not with the size of the graph.

use qbf_graph::{Edge, Graph, Node};
use rustc_hash::FxHashMap;

use crate::writer::{Name, Window, Writer};

const UNNAMED: Name = Name(u32::MAX);
/// Marks a node that is about to be declared.
const WANTED: Name = Name(u32::MAX - 1);

/// A graph with the names of some of its nodes.
pub struct Named<'g> {
    /// The graph.
    pub graph: &'g Graph,
    names: Vec<Name>,
    is_exact: Vec<bool>,
    /// Second names for gates, whose operands are the very names of ours.
    restated: FxHashMap<Node, Name>,
    /// Whether a gate must be declared rather than share a name that is not exact.
    pub(crate) stays_exact: bool,
}

impl<'g> Named<'g> {
    /// Names the nodes from 1 on, which are variables.
    pub fn new(graph: &'g Graph, variables: impl IntoIterator<Item = Name>) -> Self {
        let mut names: Vec<Name> = [Name::FALSE].into_iter().chain(variables).collect();
        let mut is_exact = vec![true; names.len()];
        names.resize(graph.len(), UNNAMED);
        is_exact.resize(graph.len(), false);
        Self { graph, names, is_exact, restated: FxHashMap::default(), stays_exact: false }
    }

    /// For a graph whose first nodes are the formula's variables.
    pub fn with_variables(graph: &'g Graph, count: usize) -> Self {
        Self::new(graph, (1..=count).map(Name::of_node))
    }

    /// The names for another graph, whose first `shared` nodes are those of this one.
    pub fn for_copy<'c>(&self, graph: &'c Graph, shared: usize) -> Named<'c> {
        let mut copy = Named::new(graph, self.names[1..shared].iter().copied());
        copy.is_exact[..shared].copy_from_slice(&self.is_exact[..shared]);
        copy
    }

    /// Keeps all names [exact](Named::is_exact) while gates are linked to this graph.
    #[must_use]
    pub fn exactly(self, stays_exact: bool) -> Self {
        Self { stays_exact, ..self }
    }

    /// Gives the gates the numbers from `first` on, which the checker knows them by.
    pub fn number(&mut self, gates: impl IntoIterator<Item = Node>, first: usize) {
        for (gate, number) in gates.into_iter().zip(first..) {
            self.set(gate, Name::of_node(number), true);
        }
    }

    /// Whether the checker's node has the very shape of ours, all the way down to the variables.
    pub fn is_exact(&self, node: Node) -> bool {
        self.is_exact[node.index()]
    }

    pub(crate) fn get(&self, edge: Edge) -> Option<Name> {
        let name = self.names[edge.node().index()];
        (name != UNNAMED).then(|| name.negate_if(edge.is_negated()))
    }

    pub(crate) fn set(&mut self, node: Node, name: Name, is_exact: bool) {
        self.names[node.index()] = name;
        self.is_exact[node.index()] = is_exact;
    }
}

impl Writer {
    /// The name of an edge. Gates that have none yet are declared.
    #[inline]
    pub fn name_of(&mut self, named: &mut Named<'_>, edge: Edge) -> Name {
        named.get(edge).unwrap_or_else(|| {
            self.declare(named, &[edge]);
            named.get(edge).expect("it was just declared")
        })
    }

    /// The names of the edges.
    pub fn names_of(&mut self, named: &mut Named<'_>, edges: &[Edge]) -> Vec<Name> {
        self.declare(named, edges);
        edges.iter().map(|&edge| self.name_of(named, edge)).collect()
    }

    /// An entry for [`Window::operands`], which says that a conjunction implies its operand.
    pub fn operand_of(&mut self, named: &mut Named<'_>, gate: Edge, operand: Edge) -> [Name; 2] {
        let (node, mut name) = (gate.node(), self.name_of(named, gate));
        if let Some(&restated) = named.restated.get(&node) {
            name = restated;
        } else if !named.is_exact(node) {
            let mut operands = self.names_of(named, named.graph.operands(node));
            let shared = std::mem::replace(&mut name, self.gate(&mut operands));
            self.equate(shared, name, &mut Window::of([shared, name]));
            named.restated.insert(node, name);
        }
        [name, self.name_of(named, operand)]
    }

    /// Declares the gates below the edges that have no name yet. They keep their order, in which
    /// the solver has evaluated them and the checker will.
    pub fn declare(&mut self, named: &mut Named<'_>, edges: &[Edge]) {
        let (graph, mut wanted) = (named.graph, Vec::new());
        let mut want = |wanted: &mut Vec<Node>, edges: &[Edge]| {
            for node in edges.iter().map(|edge| edge.node()) {
                if named.names[node.index()] == UNNAMED {
                    named.names[node.index()] = WANTED;
                    wanted.push(node);
                }
            }
        };
        want(&mut wanted, edges);
        let mut next = 0;
        while let Some(&node) = wanted.get(next) {
            want(&mut wanted, graph.operands(node));
            next += 1;
        }
        wanted.sort_unstable();
        let mut names = Vec::new();
        for node in wanted {
            let operands = graph.operands(node);
            names.clear();
            names.extend(operands.iter().map(|&edge| named.get(edge).expect("an older node")));
            let is_exact = operands.iter().all(|edge| named.is_exact(edge.node()));
            // A variable that is not the formula's is free, so it may as well be false.
            let name = if names.is_empty() { Name::FALSE } else { self.gate(&mut names) };
            named.set(node, name, is_exact);
        }
    }
}
