//! The orders of a diagram's tests that the structure of a goal suggests.

use qbf_graph::{Edge, Graph, Level, Node};
use rustc_hash::FxHashSet;

use crate::bdd::MAX_VARIABLES;
use crate::budgets::WINDOW;

/// The nodes that a diagram tests, first to last, and the gates above them in topological order.
#[derive(Clone, PartialEq)]
pub(super) struct Order {
    pub atoms: Vec<Node>,
    pub gates: Vec<Node>,
}

/// The orders worth trying. Most come from a depth-first search, which keeps the atoms together
/// that meet in a gate (Malik and others, 1988). Atoms are either the variables, or else the leaves
/// of the block at `level`, whose inner structure then costs nothing and helps nothing.
pub(super) fn orders(graph: &Graph, goal: Edge, level: Level) -> Vec<Order> {
    let mut orders = Vec::new();
    let searches = [(level, true), (level, false), (0, true), (0, false)]
        .map(|(floor, deepest_first)| depth_first(graph, goal, floor, deepest_first));
    let [.., over_variables, _] = &searches;
    let banded = breadth_first(graph, over_variables);
    for forwards in searches.into_iter().chain([banded]) {
        let mut backwards = forwards.clone();
        backwards.atoms.reverse();
        for order in [backwards, forwards] {
            if order.atoms.len() <= MAX_VARIABLES && !orders.contains(&order) {
                orders.push(order);
            }
        }
    }
    orders
}

fn depth_first(graph: &Graph, goal: Edge, floor: Level, deepest_first: bool) -> Order {
    let is_atom = |node: Node| !graph.is_gate(node) || graph.level(node.is(true)) < floor;
    let mut depths = vec![0; graph.len()];
    for gate in graph.nodes().filter(|&node| !is_atom(node)) {
        let below = graph.operands(gate).iter().map(|operand| depths[operand.node().index()]);
        depths[gate.index()] = 1 + below.max().unwrap_or(0);
    }
    let (mut seen, mut stack) = (vec![false; graph.len()], vec![goal.node()]);
    // The constant is no gate either, but a player who could set it would win a lost game.
    seen[Edge::FALSE.node().index()] = true;
    let (mut atoms, mut gates) = (Vec::new(), Vec::new());
    while let Some(node) = stack.pop() {
        if std::mem::replace(&mut seen[node.index()], true) {
        } else if is_atom(node) {
            atoms.push(node);
        } else {
            gates.push(node);
            let start = stack.len();
            stack.extend(graph.operands(node).iter().map(|operand| operand.node()));
            stack[start..].sort_by_key(|operand| depths[operand.index()]);
            if !deepest_first {
                stack[start..].reverse();
            }
        }
    }
    gates.sort_unstable();
    Order { atoms, gates }
}

/// The same nodes, with the atoms in the order of a breadth-first search from one end of the circuit
/// (Cuthill and McKee, 1969). That follows a chain even if its links are side by side under one gate,
/// where no depth shows their order. Hubs would put everything next to each other, and are left out.
fn breadth_first(graph: &Graph, order: &Order) -> Order {
    let mut neighbours = vec![Vec::new(); graph.len()];
    for &gate in &order.gates {
        for operand in graph.operands(gate) {
            neighbours[gate.index()].push(operand.node());
            neighbours[operand.node().index()].push(gate);
        }
    }
    // A node with so many operands and readers joins distant parts of a circuit.
    let is_hub = |node: Node| neighbours[node.index()].len() > WINDOW;
    let component = |start: Node| {
        let (mut nodes, mut seen, mut next) = (vec![start], FxHashSet::from_iter([start]), 0);
        while let Some(&node) = nodes.get(next) {
            next += 1;
            let near = neighbours[node.index()].iter().copied();
            nodes.extend(near.filter(|&other| !is_hub(other) && seen.insert(other)));
        }
        nodes
    };
    // Hubs keep the place 0, and so are tested first.
    let (mut places, mut placed) = (vec![0; graph.len()], 0);
    for &atom in order.atoms.iter().filter(|&&atom| !is_hub(atom)) {
        if places[atom.index()] == 0 {
            let end = *component(atom).last().expect("the start");
            for node in component(end) {
                placed += 1;
                places[node.index()] = placed;
            }
        }
    }
    let mut atoms = order.atoms.clone();
    atoms.sort_by_key(|atom| places[atom.index()]);
    Order { atoms, gates: order.gates.clone() }
}

#[cfg(test)]
mod tests {
    use super::super::compile::Compiled;
    use super::*;

    /// A last rebuild can fold the matrix after it has kept a block for it.
    #[test]
    fn a_constant_goal_has_no_atom() {
        for goal in [Edge::FALSE, Edge::TRUE] {
            let graph = Graph::new([0]);
            let [order] = &orders(&graph, goal, 0)[..] else { panic!("one empty order") };
            let compiled = Compiled::new(&graph, order, 1, &Default::default()).unwrap();
            assert_eq!(compiled.true_atoms(goal), (goal == Edge::TRUE).then(Vec::new));
        }
    }

    #[test]
    fn a_chain_of_clauses_is_followed_however_it_is_numbered() {
        for seed in 0..10 {
            let (mut graph, mut rng) = (Graph::new(vec![0; 200]), fastrand::Rng::with_seed(seed));
            let mut chain: Vec<Edge> = (0..200).map(|at| Node::of_variable(at).is(true)).collect();
            rng.shuffle(&mut chain);
            let mut links: Vec<&[Edge]> = chain.windows(2).collect();
            rng.shuffle(&mut links);
            let clauses: Vec<Edge> = links.iter().map(|link| graph.or(link.to_vec())).collect();
            let goal = graph.and(clauses);
            let is_small =
                |order: &Order| Compiled::new(&graph, order, 2000, &Default::default()).is_some();
            assert!(!is_small(&depth_first(&graph, goal, 0, true)), "seed {seed}");
            assert!(orders(&graph, goal, 0).iter().any(is_small), "seed {seed}");
        }
    }
}
