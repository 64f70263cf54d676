//! From a deterministic automaton with any condition to parity, by the product with the
//! condition's Zielonka tree.
//!
//! The root holds all colours. The children of a set are its largest subsets that accept if it
//! rejects, or the reverse. A parity condition has only one branch, and so adds no states.

use oxidd::BooleanFunction;
use rustc_hash::FxHashMap;

use super::{Context, Parity};
use crate::diagram::{Abort, Bdd};
use crate::omega::{Colours, Omega};

/// The sets from the root to a leaf.
type Branch = Vec<Colours>;

/// Built only as far as it is visited, since it can have factorially many leaves.
struct Tree<'a> {
    omega: &'a Omega,
    context: &'a Context<'a>,
    children: FxHashMap<Colours, Vec<Colours>>,
}

pub(super) fn product(
    context: &Context<'_>,
    omega: &Omega,
    guards: &[Bdd],
) -> Result<Parity, Abort> {
    let mut tree = Tree { omega, context, children: FxHashMap::default() };
    let root = omega.edges.iter().fold(0, |all, edge| all | edge.colours);
    let (leaving, offset) = (omega.leaving(), usize::from(!tree.accepts(root)));
    let branch = tree.descend(vec![root])?;
    // `None` is where a run ends up that has no edge to take.
    Parity::explore(omega.initial.first().map(|&state| (state, branch)), |pair| {
        let (mut moves, mut stuck) = (Vec::new(), context.everything.clone());
        if let Some((state, branch)) = pair {
            for &index in &leaving[*state] {
                context.spend(branch.len())?;
                let (edge, guard) = (omega.edges[index], &guards[index]);
                let (depth, branch) = tree.step(branch, edge.colours)?;
                moves.push((guard.clone(), Some((edge.to, branch)), depth + offset));
                stuck = stuck.and(&guard.not()?)?;
            }
        }
        moves.push((stuck, None, 1));
        Ok(moves)
    })
}

impl Tree<'_> {
    fn accepts(&self, set: Colours) -> bool {
        self.omega.accepting.iter().any(|term| term.holds(set))
    }

    fn children(&mut self, set: Colours) -> Result<&[Colours], Abort> {
        if !self.children.contains_key(&set) {
            let terms =
                if self.accepts(set) { &self.omega.rejecting } else { &self.omega.accepting };
            self.context.spend(terms.len())?;
            let possible = terms.iter().filter(|term| term.holds(set & !term.fin));
            let mut subsets: Vec<_> = possible.map(|term| set & !term.fin).collect();
            subsets.sort_unstable();
            subsets.dedup();
            let is_largest =
                |&one: &Colours| !subsets.iter().any(|&other| one != other && one & !other == 0);
            self.children.insert(set, subsets.iter().copied().filter(is_largest).collect());
        }
        Ok(&self.children[&set])
    }

    /// Follows first children to a leaf.
    fn descend(&mut self, mut branch: Branch) -> Result<Branch, Abort> {
        while let Some(&child) = self.children(branch[branch.len() - 1])?.first() {
            branch.push(child);
        }
        Ok(branch)
    }

    /// The depth of the last set that holds the colours, and the branch through its next child.
    fn step(&mut self, branch: &Branch, colours: Colours) -> Result<(usize, Branch), Abort> {
        let depth = branch.iter().rposition(|set| colours & !set == 0).expect("the root has all");
        let mut next = branch[..=depth].to_vec();
        if let Some(left) = branch.get(depth + 1) {
            let children = self.children(branch[depth])?;
            next.push(*children.iter().find(|&child| child > left).unwrap_or(&children[0]));
        }
        Ok((depth, self.descend(next)?))
    }
}
