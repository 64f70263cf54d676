//! Moves that repair themselves, as in model-based projection (Komuravelli, Gurfinkel and Chaki,
//! CAV 2014). Each variable keeps the value played, unless a constraint that the win relies on rules
//! that value out. A variable that has to equal an outer node thus becomes that node, and one guard
//! does the work of a guard for each value.

use qbf_graph::{Edge, Graph, Level, Node, NodeMap, Substitution};
use rustc_hash::FxHashMap;

use super::reach::Reaches;
use crate::engine::abstraction::wins::Narrowing;
use crate::game::Play;

#[derive(Default)]
pub(super) struct Repairer {
    /// The size from which a projection keeps one disjunct only.
    narrowed: u32,
    reaches: Reaches,
    seen: NodeMap<()>,
    substitution: Substitution,
}

impl Repairer {
    pub fn new(narrowed: u32) -> Self {
        Self { narrowed, ..Self::default() }
    }

    /// The functions that replace constants of the move. In the current play they agree with it.
    /// They respect the constraints on one variable, and others up to the size `largest`.
    pub fn functions(
        &mut self,
        graph: &mut Graph,
        play: &mut Play,
        level: Level,
        core: &[Edge],
        largest: u32,
    ) -> FxHashMap<Node, Edge> {
        let constraints = self.constraints(graph, play, level, core, largest);
        let mut functions = FxHashMap::default();
        // A constraint is left to its last variable, so the functions of the others are final.
        for own in constraints.chunk_by(|first, second| first.0 == second.0) {
            self.substitution.clear();
            let function = |variable: Node| {
                functions.get(&variable).copied().unwrap_or(Edge::constant(play.value_of(variable)))
            };
            let demand =
                |&(_, edge): &_| self.substitution.apply_with(graph, edge, level, function);
            let mut demands: Vec<Edge> = own.iter().map(demand).collect();
            let (variable, may_stay) = (own[0].0, graph.and_in_place(&mut demands));
            if may_stay != Edge::TRUE {
                functions.insert(variable, may_stay.negate_if(!play.value_of(variable)));
            }
        }
        functions
    }

    /// Small disjunctions that the core relies on in the current play, by their last variable.
    fn constraints(
        &mut self,
        graph: &Graph,
        play: &mut Play,
        level: Level,
        core: &[Edge],
        largest: u32,
    ) -> Vec<(Node, Edge)> {
        self.seen.clear();
        let (mut constraints, mut stack) = (Vec::new(), core.to_vec());
        while let Some(edge) = stack.pop() {
            let node = edge.node();
            if graph.level(edge) < level || !graph.is_gate(node) || !self.seen.insert(node, ()) {
                continue;
            }
            let reach = self.reaches.of(graph, edge);
            if !edge.is_negated() {
                stack.extend(graph.operands(node));
            } else if reach.is_one_variable() || reach.size <= largest {
                constraints.push((reach.last, edge));
            } else {
                stack.push(true_disjunct(graph, play, edge));
            }
        }
        constraints.sort_unstable();
        constraints
    }

    /// Replaces the topmost large disjunctions of the core by a disjunct that holds. A move that was
    /// repaired for one disjunct seldom suits the others, whose copies would only fill the guard.
    /// `None` if there are no such disjunctions.
    pub fn narrow(
        &mut self,
        graph: &Graph,
        play: &mut Play,
        level: Level,
        core: &[Edge],
    ) -> Option<Narrowing> {
        self.seen.clear();
        let (mut cube, mut opened, mut stack) = (Vec::new(), Vec::new(), core.to_vec());
        let mut has_chosen = false;
        while let Some(edge) = stack.pop() {
            if !self.seen.insert(edge.node(), ()) {
                continue;
            }
            let (reach, operands) = (self.reaches.of(graph, edge), graph.operands(edge.node()));
            if graph.level(edge) < level || reach.is_one_variable() || reach.size < self.narrowed {
                cube.push(edge);
                continue;
            }
            opened.push(edge);
            let mut inner = operands.iter().filter(|&&operand| graph.level(operand) == level);
            if !edge.is_negated() {
                stack.extend(operands);
            } else if inner.nth(1).is_none() {
                stack.push(true_disjunct(graph, play, edge));
            } else {
                cube.push(true_disjunct(graph, play, edge));
                has_chosen = true;
            }
        }
        has_chosen.then_some(Narrowing { cube, opened })
    }
}

/// The outermost disjunct that holds, of a disjunction that does.
fn true_disjunct(graph: &Graph, play: &mut Play, disjunction: Edge) -> Edge {
    let disjuncts = graph.operands(disjunction.node()).iter().map(|&operand| !operand);
    let holding = disjuncts.filter(|&edge| play.holds(graph, edge));
    holding.min_by_key(|&edge| graph.level(edge)).expect("the disjunction holds")
}
