//! Zielonka's recursive algorithm for parity games.

use super::Context;
use crate::diagram::Abort;

/// Looking at a node takes far less time than an operation on diagrams, which is one step.
const NODES_PER_STEP: usize = 16;

pub(super) struct Node {
    /// Whether its owner wants the least recurring priority to be even.
    pub is_even: bool,
    pub priority: usize,
    /// At least one, and none twice.
    pub successors: Vec<usize>,
}

struct Solver<'a> {
    nodes: &'a [Node],
    context: &'a Context<'a>,
    predecessors: Vec<Vec<usize>>,
    /// Which nodes belong to the subgame at hand.
    is_present: Vec<bool>,
    /// During an attraction, how many successors of a node still have to be attracted; else 0.
    escapes: Vec<usize>,
    choices: Vec<usize>,
}

/// Whether the even player wins node 0, and a winning successor for each node that its owner wins.
pub(super) fn solve(nodes: &[Node], context: &Context<'_>) -> Result<(bool, Vec<usize>), Abort> {
    let count = nodes.len();
    let mut predecessors = vec![Vec::new(); count];
    for (from, node) in nodes.iter().enumerate() {
        node.successors.iter().for_each(|&to| predecessors[to].push(from));
    }
    let (is_present, escapes, choices) = (vec![true; count], vec![0; count], vec![0; count]);
    let mut solver = Solver { nodes, context, predecessors, is_present, escapes, choices };
    let [_, even] = solver.regions((0..count).collect())?;
    Ok((even.contains(&0), solver.choices))
}

impl Solver<'_> {
    /// The nodes that the odd and the even player win in the subgame of the present ones. The
    /// recursion is only as deep as there are priorities.
    fn regions(&mut self, mut game: Vec<usize>) -> Result<[Vec<usize>; 2], Abort> {
        let (nodes, mut won) = (self.nodes, [Vec::new(), Vec::new()]);
        while let Some(least) = game.iter().map(|&node| nodes[node].priority).min() {
            self.context.spend(1 + game.len() / NODES_PER_STEP)?;
            let is_even = least % 2 == 0;
            let best: Vec<_> =
                game.iter().copied().filter(|&node| nodes[node].priority == least).collect();
            for &node in &best {
                let inside = nodes[node].successors.iter().find(|&&to| self.is_present[to]);
                self.choices[node] = *inside.expect("a subgame has no dead end");
            }
            let attracted = self.remove_attractor(best, is_even);
            let rest = game.iter().copied().filter(|&node| self.is_present[node]).collect();
            let lost = std::mem::take(&mut self.regions(rest)?[usize::from(!is_even)]);
            attracted.into_iter().for_each(|node| self.is_present[node] = true);
            if lost.is_empty() {
                won[usize::from(is_even)].append(&mut game);
            } else {
                won[usize::from(!is_even)].extend(self.remove_attractor(lost, !is_even));
                game.retain(|&node| self.is_present[node]);
            }
        }
        won.iter().flatten().for_each(|&node| self.is_present[node] = true);
        Ok(won)
    }

    /// Takes out the nodes from which a player can force a visit to `found`, and records how.
    fn remove_attractor(&mut self, mut found: Vec<usize>, is_even: bool) -> Vec<usize> {
        // A found node stays present until its turn, so that it is counted among the escapes.
        const FOUND: usize = usize::MAX;
        found.iter().for_each(|&node| self.escapes[node] = FOUND);
        let (mut touched, mut done) = (Vec::new(), 0);
        while let Some(&to) = found.get(done) {
            for &from in &self.predecessors[to] {
                if !self.is_present[from] || self.escapes[from] == FOUND {
                    continue;
                }
                let node = &self.nodes[from];
                if node.is_even == is_even {
                    (self.choices[from], self.escapes[from]) = (to, 1);
                } else if self.escapes[from] == 0 {
                    self.escapes[from] =
                        node.successors.iter().filter(|&&to| self.is_present[to]).count();
                    touched.push(from);
                }
                self.escapes[from] -= 1;
                if self.escapes[from] == 0 {
                    self.escapes[from] = FOUND;
                    found.push(from);
                }
            }
            self.is_present[to] = false;
            done += 1;
        }
        touched.iter().chain(&found).for_each(|&node| self.escapes[node] = 0);
        found
    }
}
