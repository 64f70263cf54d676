//! The last block's goal in three-valued logic, in which an outer node may be unknown.

use qbf_graph::{Edge, Graph, Level};

use super::blocks::Game;

/// A graph over the game's variables, and its edge for the last block's goal being sure to hold.
/// `outer` is asked once for each outer edge that the goal reads, when that is known to hold.
pub(crate) fn sure_goal(
    game: &Game,
    mut outer: impl FnMut(&mut Graph, Edge) -> Edge,
) -> (Graph, Edge) {
    let (old, level) = (&game.graph, game.blocks.len() as Level - 1);
    let goal = game.goal(game.player(level));
    let (mut graph, polarities) = (Graph::new(vec![0; game.variables]), old.polarities(&[goal]));
    // By edge: that it is sure to hold.
    let mut surely = vec![None; 2 * (goal.node().index() + 1)];
    let mut of = |graph: &mut Graph, surely: &mut [Option<Edge>], edge: Edge| {
        *surely[edge.code() as usize].get_or_insert_with(|| match old.level(edge) < level {
            true if !edge.is_constant() => outer(graph, edge),
            _ => edge,
        })
    };
    for gate in old.nodes().filter(|&node| old.is_gate(node) && old.level(node.is(true)) == level) {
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
