//! From a nondeterministic Büchi automaton to parity, with Piterman's compact Safra trees.

use std::collections::BTreeMap;

use oxidd::BooleanFunction;
use qbf_graph::Edge;

use super::{Context, Parity, unite};
use crate::diagram::{Abort, Bdd};
use crate::omega::{Omega, components};

/// For each state that some run is in, the deepest node that holds it.
type Places = BTreeMap<usize, usize>;

/// Nodes are numbered by age, and the root is its own parent. A child holds the runs of its parent
/// that have taken a marked edge since.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Tree {
    parents: Vec<usize>,
    places: Places,
}

pub(super) fn determinize(
    context: &Context<'_>,
    buchi: &Omega,
    guards: &[Bdd],
) -> Result<Parity, Abort> {
    let leaving = buchi.leaving();
    let component = components(buchi.states, buchi.edges.iter().map(|edge| (edge.from, edge.to)));
    let mut accepts_all = vec![false; buchi.states];
    for edge in &buchi.edges {
        accepts_all[edge.from] |=
            edge.from == edge.to && edge.is_marked() && edge.guard == Edge::TRUE;
    }
    let start =
        Tree { parents: vec![0], places: buchi.initial.iter().map(|&state| (state, 0)).collect() };
    // `None` follows once a run is sure to accept, which spares all trees that hold such a run.
    Parity::explore(Some(start), |tree| {
        let Some(tree) = tree else { return Ok(vec![(context.everything.clone(), None, 0)]) };
        let (old, paths) = (tree.parents.len(), tree.paths());
        let (mut accepted, mut arrivals) = (context.everything.not()?, Vec::new());
        for (&state, &node) in &tree.places {
            for &index in &leaving[state] {
                let edge = buchi.edges[index];
                let counts = edge.is_marked() && component[edge.from] == component[edge.to];
                if accepts_all[edge.to] {
                    accepted = context.allowance.admit(accepted.or(&guards[index])?)?;
                } else {
                    arrivals.push((
                        edge.to,
                        if counts { old + node } else { node },
                        &guards[index],
                    ));
                }
            }
        }
        // Where runs meet, the one in the older branch stays, so it arrives first.
        arrivals.sort_by_key(|&(state, node, _)| (state, &paths[node]));
        let mut cases = BTreeMap::new();
        unite(&mut cases, Places::new(), accepted.not()?)?;
        for (state, node, guard) in arrivals {
            for (mut places, letters) in std::mem::take(&mut cases) {
                context.spend(1 + places.len() / 4)?;
                unite(&mut cases, places.clone(), letters.and(&guard.not()?)?)?;
                places.entry(state).or_insert(node);
                unite(&mut cases, places, letters.and(guard)?)?;
            }
        }
        let mut moves = vec![(accepted, None, 0)];
        for (places, letters) in cases {
            context.spend(old + places.len())?;
            let (next, priority) = tree.successor(places);
            moves.push((letters, Some(next), priority));
        }
        Ok(moves)
    })
}

impl Tree {
    /// In a step each of the `n` nodes gets a new child, whose number is its own plus `n`.
    fn parent(&self, node: usize) -> usize {
        self.parents.get(node).copied().unwrap_or_else(|| node - self.parents.len())
    }

    /// The way from the root to each old and new node. It ends with a large number, so that a
    /// node sorts after its descendants.
    fn paths(&self) -> Vec<Vec<usize>> {
        let mut paths = vec![vec![usize::MAX]];
        for node in 1..2 * self.parents.len() {
            let mut path = paths[self.parent(node)].clone();
            path.insert(path.len() - 1, node);
            paths.push(path);
        }
        paths
    }

    /// Drops empty nodes, and the descendants of a node whose runs have all moved on to them. The
    /// oldest node that either befalls gives the priority: odd if it is empty, and else even.
    fn successor(&self, mut places: Places) -> (Self, usize) {
        let old = self.parents.len();
        let mut has_own = vec![false; 2 * old];
        places.values().for_each(|&node| has_own[node] = true);
        let mut is_alive = has_own.clone();
        for node in (1..2 * old).rev() {
            is_alive[self.parent(node)] |= is_alive[node];
        }
        let oldest = (0..old).find(|&node| !has_own[node]);
        let priority =
            oldest.map_or(2 * old + 1, |node| 2 * node + 1 + usize::from(is_alive[node]));

        let (mut parents, mut numbers) = (vec![0], vec![0; 2 * old]);
        let mut absorbs: Vec<_> = has_own.iter().map(|has_own| !has_own).collect();
        for node in (1..2 * old).filter(|&node| is_alive[node]) {
            let parent = self.parent(node);
            if absorbs[parent] {
                (absorbs[node], numbers[node]) = (true, numbers[parent]);
            } else {
                numbers[node] = parents.len();
                parents.push(numbers[parent]);
            }
        }
        places.values_mut().for_each(|node| *node = numbers[*node]);
        (Self { parents, places }, priority)
    }
}
