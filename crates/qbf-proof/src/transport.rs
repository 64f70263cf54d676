//! Carries what is known of replaced variables up through the gates above them.
//!
//! If each variable equals its image, so does each gate. If a variable only implies its image, so
//! does each gate in which it occurs without negation. Either may hold only in a [`Context`].

use qbf_graph::{Edge, Node, NodeMap, Substitution};

use crate::link::has_shape;
use crate::names::Named;
use crate::query::{Known, Query};
use crate::writer::{ClauseId, Window, Writer};

/// For which of its values a node is known to pass that value on to its image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signs([bool; 2]);

impl Signs {
    /// The node equals its image.
    pub const BOTH: Self = Self([true; 2]);

    /// If the node has this value, so has its image.
    pub fn only(value: bool) -> Self {
        Self([!value, value])
    }

    /// Whether an edge to the node implies its image.
    pub fn cover(self, edge: Edge) -> bool {
        self.0[usize::from(!edge.is_negated())]
    }
}

/// A condition within a tree of conditions. The first is the root, and is always true.
#[derive(Clone, Copy, Debug)]
pub struct Context {
    /// The position of the enclosing context, which is an earlier one.
    pub parent: usize,
    /// The conjunction of the parent's condition and one more edge.
    pub condition: Edge,
}

#[derive(Clone, Copy)]
struct Relation {
    image: Edge,
    signs: Signs,
    context: u32,
}

impl Relation {
    fn equal(image: Edge) -> Self {
        Self { image, signs: Signs::BOTH, context: 0 }
    }

    fn is_equality(self) -> bool {
        self.signs == Signs::BOTH && self.context == 0
    }
}

/// What has been proved about the nodes of a graph and their images under one substitution.
pub struct Transport<'a> {
    images: &'a Substitution,
    contexts: &'a [Context],
    /// By node.
    relations: Vec<Option<Relation>>,
    /// The gates that the current call could not relate.
    failed: NodeMap<()>,
}

impl<'a> Transport<'a> {
    /// Each replaced variable has to be [settled](Transport::settle) before the gates above it can
    /// be related. The contexts of the variables below one gate must lie on one path.
    pub fn new(named: &Named<'_>, images: &'a Substitution, contexts: &'a [Context]) -> Self {
        let relations = vec![None; named.graph.len()];
        Self { images, contexts, relations, failed: NodeMap::default() }
    }

    /// The image of an edge that the substitution has passed through.
    pub fn image(&self, edge: Edge) -> Edge {
        self.images.image(edge.node()).map_or(edge, |image| image.negate_if(edge.is_negated()))
    }

    /// Notes what the checker knows of a variable and its image. For an equality in the root
    /// context it must hold the two as equal, and otherwise the clauses of the implications.
    pub fn settle(&mut self, variable: Node, signs: Signs, context: usize) {
        let image = self.image(variable.is(true));
        self.relations[variable.index()] = Some(Relation { image, signs, context: context as u32 });
    }

    /// Proves that the edge implies its image, in the innermost context of a variable below it.
    /// Returns false if that does not follow gate by gate.
    pub fn carry(&mut self, writer: &mut Writer, named: &mut Named<'_>, edge: Edge) -> bool {
        let (graph, mut stack) = (named.graph, vec![edge.node()]);
        self.failed.clear();
        while let Some(&node) = stack.last() {
            let (height, image) = (stack.len(), self.images.image(node));
            if self.relations[node.index()].is_some() || self.failed.contains(node) {
            } else if image == Some(node.is(true)) || image.is_none() && !graph.is_gate(node) {
                self.relations[node.index()] = Some(Relation::equal(node.is(true)));
            } else if let Some(image) = image.filter(|_| graph.is_gate(node)) {
                // The substitution has not looked past an operand that became false.
                let all = graph.operands(node);
                let falsified = all.iter().position(|&edge| self.image(edge) == Edge::FALSE);
                let operands = falsified.map_or(all, |position| &all[position..=position]);
                let open = operands.iter().rev().map(|operand| operand.node());
                stack.extend(open.filter(|&node| {
                    self.relations[node.index()].is_none() && !self.failed.contains(node)
                }));
                if stack.len() > height {
                    continue;
                }
                self.relations[node.index()] = self.relate(writer, named, node, operands, image);
            }
            if self.relations[node.index()].is_none() {
                self.failed.insert(node, ());
            }
            stack.pop();
        }
        self.relations[edge.node().index()].is_some_and(|relation| relation.signs.cover(edge))
    }

    /// Writes the step for one gate. `None` if an operand has no relation.
    fn relate(
        &self,
        writer: &mut Writer,
        named: &mut Named<'_>,
        gate: Node,
        operands: &[Edge],
        image: Edge,
    ) -> Option<Relation> {
        let (mut relation, mut images) =
            (Relation::equal(image), Vec::with_capacity(operands.len()));
        for &operand in operands {
            let Relation { image, signs, context } = self.relations[operand.node().index()]?;
            images.push(image.negate_if(operand.is_negated()));
            relation.signs.0[0] &= signs.cover(!operand);
            relation.signs.0[1] &= signs.cover(operand);
            relation.context = relation.context.max(context);
        }
        if image.is_constant() {
            relation.signs.0[usize::from(image == Edge::TRUE)] = true;
        }
        let name = writer.name_of(named, gate.is(true));
        if !relation.is_equality() {
            for clause in self.implications(gate, relation) {
                let mut window = Window::of([name]);
                self.add_conditions(writer, named, relation.context as usize, &mut window);
                writer.explain(named, &mut images, image, &mut window);
                let clause = writer.names_of(named, &clause);
                writer.lemma(&clause, &mut window);
            }
        } else if named.get(image).is_none() && has_shape(named.graph, image, &mut images) {
            named.set(image.node(), name, false);
        } else {
            writer.equate_conjunction(name, named, &mut images, image, &mut Window::of([name]));
        }
        Some(relation)
    }

    fn implications(&self, node: Node, relation: Relation) -> impl Iterator<Item = Vec<Edge>> {
        let condition =
            (relation.context > 0).then(|| self.contexts[relation.context as usize].condition);
        let edges = [false, true].map(|value| (node.is(value), relation.image.negate_if(!value)));
        let is_news =
            move |&(edge, image): &(Edge, Edge)| relation.signs.cover(edge) && image != Edge::TRUE;
        let clause = move |(edge, image): (Edge, Edge)| {
            condition.map(|condition| !condition).into_iter().chain([!edge, image]).collect()
        };
        edges.into_iter().filter(is_news).map(clause)
    }

    /// Adds the gates by which the condition of a context implies those of the enclosing ones.
    fn add_conditions(
        &self,
        writer: &mut Writer,
        named: &mut Named<'_>,
        mut context: usize,
        window: &mut Window,
    ) {
        while context > 0 {
            window.gates.push(writer.name_of(named, self.contexts[context].condition));
            context = self.contexts[context].parent;
        }
    }

    /// As [`Writer::prove_locally`], but the clauses may also follow from the `premises`, which
    /// the checker must hold, and from what is known of the nodes and their images.
    pub fn prove(
        &mut self,
        writer: &mut Writer,
        named: &mut Named<'_>,
        premises: &[Vec<Edge>],
        clauses: &[Vec<Edge>],
    ) -> Vec<ClauseId> {
        for &edge in premises.iter().chain(clauses).flatten() {
            self.carry(writer, named, edge);
        }
        let known = |node: Node| match self.relations[node.index()] {
            None => Known::Nothing,
            Some(relation) if relation.is_equality() => Known::Equal(relation.image),
            Some(relation) => Known::Clauses(self.implications(node, relation).collect()),
        };
        writer.answer(named, &Query { gates: &[], premises, known: &known, clauses })
    }
}
