//! A player's goal in three-valued logic, in which some nodes may be unknown.

use qbf_graph::{Edge, Graph, Node};
use qcir_parse::Quantifier;

use super::blocks::Game;

/// A graph over the game's variables, and its edge for the player's goal being sure to hold.
/// Nothing below a leaf is looked at. `known` is asked once for each edge to a leaf that the goal reads,
/// when that is known to hold.
pub(crate) fn sure_goal(
    game: &Game,
    player: Quantifier,
    is_leaf: impl Fn(Node) -> bool,
    mut known: impl FnMut(&mut Graph, Edge) -> Edge,
) -> (Graph, Edge) {
    let (old, goal) = (&game.graph, game.goal(player));
    let (mut graph, polarities) = (Graph::new(vec![0; game.variables]), old.polarities(&[goal]));
    // By edge: that it is sure to hold.
    let mut surely = vec![None; 2 * (goal.node().index() + 1)];
    let mut of = |graph: &mut Graph, surely: &mut [Option<Edge>], edge: Edge| {
        *surely[edge.code() as usize].get_or_insert_with(|| {
            if edge.is_constant() || !is_leaf(edge.node()) { edge } else { known(graph, edge) }
        })
    };
    for gate in old.nodes().filter(|&node| old.is_gate(node) && !is_leaf(node)) {
        for value in
            [true, false].into_iter().filter(|&value| polarities[gate.index()].helps(value))
        {
            let operands = old.operands(gate).iter().map(|operand| operand.negate_if(!value));
            let operands: Vec<_> = operands.map(|edge| of(&mut graph, &mut surely, edge)).collect();
            let image = if value { graph.and(operands) } else { graph.or(operands) };
            surely[gate.is(value).code() as usize] = Some(image);
        }
    }
    let goal = of(&mut graph, &mut surely, goal);
    (graph, goal)
}
