//! A goal taken apart into constraints that are as small as distribution makes them.
//!
//! `a ∧ (c ∨ (b ∧ d))`, with `c` further out than `b ∧ d`, has the constraint `a` in the root
//! context, and the constraints `b` and `d` in a context that `c` excuses.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Edge, Graph, Node};

/// Bounds the cost of walking up from a context.
const MAX_DEPTH: u32 = 128;

struct Context {
    parent: usize,
    depth: u32,
    excuse: Edge,
}

#[derive(Clone, Copy)]
pub(super) struct Constraint {
    pub edge: Edge,
    pub context: usize,
    /// The opened gate that it is an operand of.
    parent: Option<usize>,
}

pub(super) struct Constraints {
    goal: Edge,
    contexts: Vec<Context>,
    /// The gates that were taken apart, each after its parent.
    opened: Vec<Constraint>,
    pub list: Vec<Constraint>,
}

impl Constraints {
    pub fn new(graph: &mut Graph, goal: Edge) -> Self {
        let mut contexts = vec![Context { parent: 0, depth: 0, excuse: Edge::FALSE }];
        let (mut list, mut opened) = (Vec::new(), Vec::new());
        let mut stack = vec![Constraint { edge: goal, context: 0, parent: None }];
        let (mut seen, mut children) = (FxHashSet::default(), FxHashMap::default());
        // A shared gate is opened in each of its contexts, which without a limit could take
        // exponential time.
        let limit = 2 * graph.size() + 10_000;
        while let Some(part @ Constraint { edge, context, .. }) = stack.pop() {
            let may_open = list.len() + stack.len() + opened.len() < limit;
            let (depth, parent) = (contexts[context].depth + 1, Some(opened.len()));
            if may_open && graph.is_and(edge) {
                if seen.insert((edge, context)) {
                    opened.push(part);
                    let operands = graph.operands(edge.node()).iter().rev();
                    stack.extend(operands.map(|&edge| Constraint { edge, context, parent }));
                }
            } else if may_open
                && depth <= MAX_DEPTH
                && let Some((excuse, edge)) = excused_conjunction(graph, edge)
            {
                let context = *children.entry((context, excuse)).or_insert_with(|| {
                    contexts.push(Context { parent: context, depth, excuse });
                    contexts.len() - 1
                });
                opened.push(part);
                stack.push(Constraint { edge, context, parent });
            } else {
                list.push(part);
            }
        }
        Self { goal, contexts, opened, list }
    }

    /// The goal without some constraints, and otherwise in the shape that it had.
    pub fn goal_without(&self, graph: &mut Graph, dropped: &[usize]) -> Edge {
        // By opened gate: its operands that change, and what they become.
        let mut changes = vec![Vec::new(); self.opened.len()];
        let mut goal = self.goal;
        let mut replace = |changes: &mut Vec<Vec<_>>, part: Constraint, image| match part.parent {
            Some(parent) => changes[parent].push((part.edge, image)),
            None => goal = image,
        };
        dropped.iter().for_each(|&index| replace(&mut changes, self.list[index], Edge::TRUE));
        for (index, &part) in self.opened.iter().enumerate().rev() {
            let changed: FxHashMap<Edge, Edge> = changes[index].drain(..).collect();
            if !changed.is_empty() {
                let negated = part.edge.is_negated();
                let image = |&old: &Edge| {
                    changed.get(&old.negate_if(negated)).map_or(old, |new| new.negate_if(negated))
                };
                let mut operands: Vec<Edge> =
                    graph.operands(part.edge.node()).iter().map(image).collect();
                replace(&mut changes, part, graph.and_in_place(&mut operands).negate_if(negated));
            }
        }
        goal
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

/// Reads a disjunction as outer operands and one inner conjunction, if it has that shape.
fn excused_conjunction(graph: &mut Graph, edge: Edge) -> Option<(Edge, Edge)> {
    let operands = graph.operands(edge.node());
    let mut inner = operands.iter().filter(|&&operand| graph.level(operand) == graph.level(edge));
    let (Some(&inner), None) = (inner.next(), inner.next()) else { return None };
    if !edge.is_negated() || !graph.is_and(!inner) {
        return None;
    }
    let mut outer: Vec<Edge> = operands.iter().copied().filter(|&other| other != inner).collect();
    Some((!graph.and_in_place(&mut outer), !inner))
}
