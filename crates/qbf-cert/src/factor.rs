//! Turns wide conjunctions into two-input gates, of which they share as many as is cheap to find.
//!
//! Guards are long cubes with many operands in common. Each round replaces the neighbours that are
//! most frequent in all cubes by one new operand. This is the compression scheme Re-Pair (Larsson
//! and Moffat, DCC 1999), with many pairs per round. It changes nothing but brackets.

use std::hash::BuildHasher;

use qbf_graph::{Edge, Graph, Node};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// Copies the gates, which are in order, and adds their images to those of the variables.
pub(crate) fn copy_factored(wide: &Graph, gates: &[Node], to: &mut Graph, images: &mut Vec<Edge>) {
    let mut cubes: Vec<_> = gates.iter().map(|&gate| wide.operands(gate).to_vec()).collect();
    let mut pairs = extract_pairs(&mut cubes, wide.len());
    images.resize(wide.len() + pairs.len(), Edge::FALSE);
    pairs.sort_by_key(|pair| pair.youngest);
    let mut pairs = pairs.into_iter().peekable();
    for (&gate, cube) in gates.iter().zip(cubes) {
        while let Some(Pair { node, operands, .. }) = pairs.next_if(|pair| pair.youngest < gate) {
            let [left, right] = operands.map(|operand| operand.through(images));
            images[node.index()] = to.plain_and(left, right);
        }
        let link = |all, operand: &Edge| to.plain_and(all, operand.through(images));
        images[gate.index()] = cube.iter().fold(Edge::TRUE, link);
    }
}

/// A conjunction of two, which stands for them in the cubes.
struct Pair {
    /// Its number follows those of the wide graph.
    node: Node,
    operands: [Edge; 2],
    /// The last node of the wide graph that it needs.
    youngest: Node,
}

/// Shortens the sorted cubes, and returns the pairs that they now name, each after its operands.
fn extract_pairs(cubes: &mut [Vec<Edge>], first_node: usize) -> Vec<Pair> {
    let (mut open, mut pairs): (Vec<_>, Vec<Pair>) = (cubes.iter_mut().collect(), Vec::new());
    // By two neighbours: how often they occur, and the edge that replaces them.
    let (mut neighbours, mut ranks) = (FxHashMap::<_, (u32, Option<Edge>)>::default(), Vec::new());
    while !open.is_empty() {
        neighbours.clear();
        for &operands in open.iter().flat_map(|cube| cube.array_windows()) {
            neighbours.entry(operands).or_default().0 += 1;
        }
        // A cube that a round leaves as it is has no neighbours in common with any other.
        open.retain_mut(|cube| {
            // The hash breaks ties in the same way in all cubes.
            let rank = |two: &[Edge; 2]| (neighbours[two].0, FxBuildHasher.hash_one(two));
            ranks.clear();
            ranks.extend(cube.array_windows().map(rank));
            let (mut kept, mut next) = (0, 0);
            while let Some(&edge) = cube.get(next) {
                let rivals = &ranks[next.saturating_sub(1)..ranks.len().min(next + 2)];
                let is_best = |rank: &_| rivals.iter().all(|rival| rival <= rank);
                cube[kept] = edge;
                if ranks.get(next).is_some_and(|rank| rank.0 > 1 && is_best(rank)) {
                    next += 1;
                    let operands = [edge, cube[next]];
                    let (_, replacement) = neighbours.entry(operands).or_default();
                    cube[kept] = *replacement.get_or_insert_with(|| {
                        let (node, last) =
                            (Node::from_index(first_node + pairs.len()), operands[1]);
                        let inner = last.node().index().checked_sub(first_node);
                        let youngest = inner.map_or(last.node(), |inner| pairs[inner].youngest);
                        pairs.push(Pair { node, operands, youngest });
                        node.is(true)
                    });
                }
                (kept, next) = (kept + 1, next + 1);
            }
            cube.truncate(kept);
            1 < kept && kept < next
        });
    }
    pairs
}

#[test]
fn cubes_that_differ_in_one_operand_share_most_gates() {
    let (mut wide, mut narrow) = (Graph::new([0; 200]), Graph::new([0; 200]));
    let mut images: Vec<Edge> = wide.nodes().map(|node| node.is(true)).collect();
    let cube = |odd| images[1..].iter().map(move |&edge| edge.negate_if(edge == odd));
    let gates: Vec<Node> = images[1..].iter().map(|&odd| wide.and(cube(odd)).node()).collect();
    copy_factored(&wide, &gates, &mut narrow, &mut images);
    // Chains that share their beginnings take 20,000 gates.
    assert!(narrow.len() < 3000, "{}", narrow.len());
    for gate in gates {
        let mut leaves = Vec::new();
        narrow.conjuncts(images[gate.index()], &mut leaves, |_| true);
        leaves.sort_unstable();
        assert_eq!(leaves, wide.operands(gate));
    }
}
