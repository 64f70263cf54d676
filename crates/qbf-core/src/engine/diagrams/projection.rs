//! Reading off a diagram where the inner player can win, and how.
//!
//! The player can win from a test of its own variable if it can from either branch, and from any
//! other test if it can from the branch taken. That holds because no path tests a variable twice
//! (Darwiche, "Decomposable Negation Normal Form", 2001). Its strategy walks down from the root, and
//! sets each variable to true if it can still win then. Both circuits are linear in the diagram.

use std::collections::BTreeSet;

use qbf_graph::{Edge, Graph, Level};
use rustc_hash::FxHashMap;

use super::compile::Compiled;

/// An edge, followed by the gates between it and its operands. A proof step has to name those.
pub(super) type Gates = [Edge; 3];

/// No rule simplifies these gates, so that the proof knows their shape.
pub(super) fn multiplexer(graph: &mut Graph, test: Edge, [low, high]: [Edge; 2]) -> Gates {
    let cases = [graph.plain_and(!test, low), graph.plain_and(test, high)];
    [!graph.plain_and(!cases[0], !cases[1]), cases[0], cases[1]]
}

/// A diagram below the goal's. Its negation is another state.
pub(super) struct State {
    pub diagram: Edge,
    /// That the player can win from here.
    pub winnable: Gates,
    /// That the strategy's walk comes here, and that it leaves by each branch.
    pub reached: Edge,
    pub exits: [Edge; 2],
}

/// The states that test one atom.
pub(super) struct Layer {
    pub position: u32,
    pub states: Vec<State>,
    /// If the atom is the player's variable: its function.
    pub function: Option<Edge>,
}

pub(super) struct Projection {
    /// From the root down.
    pub layers: Vec<Layer>,
    winnable: FxHashMap<Edge, Gates>,
}

impl Projection {
    /// The player's variables are the atoms at `level`.
    pub fn new(graph: &mut Graph, compiled: &Compiled, root: Edge, level: Level) -> Self {
        let Compiled { manager, order, .. } = compiled;
        let (mut diagrams, mut stack) = (BTreeSet::new(), vec![root]);
        while let Some(diagram) = stack.pop() {
            let position = manager.position(diagram);
            if !diagram.is_constant() && diagrams.insert((position, diagram)) {
                stack.extend(manager.cofactors(diagram, position));
            }
        }
        let diagrams = Vec::from_iter(diagrams);
        let mut projection = Self { layers: Vec::new(), winnable: FxHashMap::default() };
        for &(position, diagram) in diagrams.iter().rev() {
            let atom = order.atoms[position as usize].is(true);
            let branches =
                manager.cofactors(diagram, position).map(|next| projection.winnable(next));
            let gates = match graph.level(atom) == level {
                true => [!graph.plain_and(!branches[0], !branches[1]); 3],
                false => multiplexer(graph, atom, branches),
            };
            projection.winnable.insert(diagram, gates);
        }

        let mut entries = FxHashMap::<Edge, Vec<Edge>>::from_iter([(root, vec![Edge::TRUE])]);
        for layer in diagrams.chunk_by(|one, other| one.0 == other.0) {
            let position = layer[0].0;
            let atom = order.atoms[position as usize].is(true);
            let is_own = graph.level(atom) == level;
            let mut states = Vec::new();
            for &(_, diagram) in layer {
                let reached = graph.plain_or(entries.remove(&diagram).unwrap_or_default());
                let [_, high] = manager.cofactors(diagram, position);
                let goes_high = if is_own { projection.winnable(high) } else { atom };
                let exits = [Edge::FALSE, graph.plain_and(reached, goes_high)];
                states.push(State {
                    diagram,
                    winnable: projection.winnable[&diagram],
                    reached,
                    exits,
                });
            }
            let function =
                is_own.then(|| graph.plain_or(states.iter().map(|state| state.exits[1])));
            for State { diagram, reached, exits, .. } in &mut states {
                exits[0] = graph.plain_and(*reached, !function.unwrap_or(atom));
                for (next, &exit) in manager.cofactors(*diagram, position).into_iter().zip(&*exits)
                {
                    entries.entry(next).or_default().push(exit);
                }
            }
            projection.layers.push(Layer { position, states, function });
        }
        projection
    }

    /// That the player can win from a state or a constant.
    pub fn winnable(&self, diagram: Edge) -> Edge {
        if diagram.is_constant() { diagram } else { self.winnable[&diagram][0] }
    }
}
