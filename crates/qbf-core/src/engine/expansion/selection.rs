//! The strategy that a tree interpolant gives: from each vertex, go on to the first child whose
//! interpolant is false.

use qbf_graph::{Edge, Node};
use qcir_parse::Quantifier;

use super::interpolation::Interpolant;
use super::tree::{ROOT, Vertex};
use crate::game::Game;

pub(super) struct Selection {
    /// By vertex: its interpolant, and the children that may be chosen, in order.
    pub interpolants: Vec<Edge>,
    pub children: Vec<Vec<usize>>,
    /// For each of the winner's variables.
    pub functions: Vec<(Node, Edge)>,
    /// The gates between the interpolants and the functions.
    pub gates: Vec<Edge>,
}

impl Selection {
    pub fn new(
        Game { graph, blocks, variables, .. }: &mut Game,
        winner: Quantifier,
        vertices: &[Vertex],
        parts: &[Interpolant],
    ) -> Self {
        let conjunction =
            |part: &Interpolant| !graph.plain_or(part.conjuncts.iter().map(|&edge| !edge));
        let interpolants: Vec<Edge> = parts.iter().map(conjunction).collect();
        let mut children = vec![Vec::new(); vertices.len()];
        for vertex in (1..vertices.len()).filter(|&vertex| interpolants[vertex] != Edge::TRUE) {
            children[vertices[vertex].parent].push(vertex);
        }
        // By variable: the conditions under which a vertex is chosen that makes it true.
        let mut reasons = vec![Vec::new(); *variables + 1];
        let (mut stack, mut gates) = (vec![(ROOT, Edge::TRUE)], Vec::new());
        while let Some((vertex, mut is_open)) = stack.pop() {
            vertices[vertex].reply.iter().for_each(|node| reasons[node.index()].push(is_open));
            // The last child takes what is left, so the largest interpolant stays out of the circuit.
            let order = &mut children[vertex];
            order.sort_by_key(|&child| parts[child].cost);
            if let Some(&sure) = order.iter().find(|&&child| interpolants[child] == Edge::FALSE) {
                *order = vec![sure];
            }
            let Some((&last, others)) = order.split_last() else { continue };
            for &child in others {
                let is_chosen = graph.plain_and(is_open, !interpolants[child]);
                is_open = graph.plain_and(is_open, interpolants[child]);
                gates.extend([is_chosen, is_open]);
                stack.push((child, is_chosen));
            }
            stack.push((last, is_open));
        }
        let own = blocks.iter().filter(|block| block.player == winner);
        let function = |&node: &Node| (node, graph.plain_or(reasons[node.index()].drain(..)));
        let functions: Vec<_> = own.flat_map(|block| &block.variables).map(function).collect();
        gates.extend(functions.iter().map(|&(_, function)| function));
        Self { interpolants, children, functions, gates }
    }
}
