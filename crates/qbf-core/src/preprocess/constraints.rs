//! A goal taken apart into constraints that are as small as distribution makes them.
//!
//! `a ∧ (c ∨ (b ∧ d))`, with `c` further out than `b ∧ d`, has the constraint `a` in the root
//! context, and the constraints `b` and `d` in a context that `c` excuses.

use rustc_hash::FxHashMap;

use crate::graph::{Edge, Graph, Node, NodeMap, Polarity};

/// Bounds the cost of walking up from a context.
const MAX_DEPTH: u32 = 128;

struct Context {
    parent: usize,
    depth: u32,
    excuse: Edge,
}

pub(super) struct Constraint {
    pub edge: Edge,
    pub context: usize,
}

pub(super) struct Constraints {
    contexts: Vec<Context>,
    pub list: Vec<Constraint>,
}

impl Constraints {
    pub fn new(graph: &mut Graph, goal: Edge) -> Self {
        let mut contexts = vec![Context { parent: 0, depth: 0, excuse: Edge::FALSE }];
        let (mut list, mut stack) = (Vec::new(), vec![(goal, 0)]);
        // Opening a shared gate more than once could take exponential time.
        let mut opened = NodeMap::default();
        while let Some((edge, context)) = stack.pop() {
            let operands = graph.operands(edge.node());
            if graph.is_and(edge) && opened.insert(edge.node(), context) {
                stack.extend(operands.iter().rev().map(|&operand| (operand, context)));
                continue;
            }
            let depth = contexts[context].depth + 1;
            let mut inner =
                operands.iter().filter(|&&operand| graph.level(operand) == graph.level(edge));
            match (inner.next(), inner.next()) {
                (Some(&inner), None)
                    if edge.is_negated()
                        && graph.is_and(!inner)
                        && depth <= MAX_DEPTH
                        && !opened.contains(inner.node()) =>
                {
                    let mut outer: Vec<Edge> =
                        operands.iter().copied().filter(|&other| other != inner).collect();
                    let excuse = !graph.and_in_place(&mut outer);
                    contexts.push(Context { parent: context, depth, excuse });
                    stack.push((!inner, contexts.len() - 1));
                }
                _ => list.push(Constraint { edge, context }),
            }
        }
        Self { contexts, list }
    }

    /// The goal again, from the constraints as they now are.
    pub fn goal(&self, graph: &mut Graph) -> Edge {
        let mut conjuncts = vec![Vec::new(); self.contexts.len()];
        for constraint in &self.list {
            conjuncts[constraint.context].push(constraint.edge);
        }
        for (index, context) in self.contexts.iter().enumerate().skip(1).rev() {
            let all = graph.and_in_place(&mut conjuncts[index]);
            conjuncts[context.parent].push(graph.or2(context.excuse, all));
        }
        graph.and_in_place(&mut conjuncts[0])
    }

    pub fn excuses(&self) -> impl Iterator<Item = Edge> {
        self.contexts.iter().map(|context| context.excuse)
    }

    /// The excuses between a context and the enclosing context `scope`.
    pub fn excuses_within(&self, context: usize, scope: usize) -> impl Iterator<Item = Edge> {
        std::iter::successors(Some(context), |&inner| Some(self.contexts[inner].parent))
            .take_while(move |&inner| inner != scope)
            .map(|inner| self.contexts[inner].excuse)
    }

    /// By node: its scope, the innermost context that holds all its occurrences. Where the scope is
    /// excused, the node's value does not matter.
    pub fn scopes(&self, graph: &Graph) -> Vec<Option<u32>> {
        let mut scopes = vec![None; graph.len()];
        let widen = |scope: &mut Option<u32>, mut context: usize| {
            let mut other = scope.map_or(context, |other| other as usize);
            // Parents come before their children.
            while context != other {
                (context, other) = (context.min(other), self.contexts[context.max(other)].parent);
            }
            *scope = Some(context as u32);
        };
        let excuses = self.contexts.iter().map(|context| (context.excuse, context.parent));
        for (edge, context) in self.list.iter().map(|c| (c.edge, c.context)).chain(excuses) {
            widen(&mut scopes[edge.node().index()], context);
        }
        for index in (0..graph.len()).rev() {
            if let Some(scope) = scopes[index] {
                for operand in graph.operands(Node::from_index(index)) {
                    widen(&mut scopes[operand.node().index()], scope as usize);
                }
            }
        }
        scopes
    }
}

/// What a constraint says of the variables of its innermost block.
#[derive(Default)]
pub(super) struct Support {
    pub variables: Vec<(Node, Polarity)>,
    /// The edges at which the constraint leaves that block, each as it helps the constraint.
    pub outer: Vec<Edge>,
    pub size: usize,
}

#[derive(Default)]
pub(super) struct SupportFinder {
    polarities: NodeMap<Polarity>,
    positions: FxHashMap<Node, usize>,
}

impl SupportFinder {
    /// `None` if the part of the constraint in its innermost block is larger than `limit`.
    pub fn find(&mut self, graph: &Graph, constraint: Edge, limit: usize) -> Option<Support> {
        self.polarities.clear();
        self.positions.clear();
        let (mut support, mut stack) = (Support::default(), vec![constraint]);
        while let Some(edge) = stack.pop() {
            let node = edge.node();
            let mut polarity = self.polarities.get(node).unwrap_or_default();
            if !polarity.add(Polarity::POSITIVE, edge) {
                continue;
            }
            self.polarities.insert(node, polarity);
            if graph.level(edge) < graph.level(constraint) {
                support.outer.push(edge);
            } else if graph.is_gate(node) {
                support.size += graph.operands(node).len();
                if support.size > limit {
                    return None;
                }
                stack.extend(
                    graph.operands(node).iter().map(|operand| operand.negate_if(edge.is_negated())),
                );
            } else {
                let position = *self.positions.entry(node).or_insert(support.variables.len());
                if position == support.variables.len() {
                    support.variables.push((node, polarity));
                }
                support.variables[position].1 = polarity;
            }
        }
        Some(support)
    }
}
