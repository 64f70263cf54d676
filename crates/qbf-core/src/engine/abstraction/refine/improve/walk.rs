//! Local search for a move that relies on few outer nodes, where the goal consists of clauses.
//!
//! A clause that the move leaves *open* relies on its outer part, its leaf. If that is false, the
//! move loses. The search is WalkSAT (Selman, Kautz and Cohen, AAAI 1994) with a tabu list. On
//! random formulas it finds far better moves than a SAT solver does, in a fraction of the time.

use fastrand::Rng;
use qbf_graph::{Edge, Graph, Level, Node};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budgets::BRANCHES;
use crate::game::Play;

/// The steps of one local search, per variable. More find slightly better moves, but too slowly.
const FLIPS_PER_VARIABLE: usize = 6;
/// The most steps in all, which keeps a search on a large goal near the cost of a SAT call.
const MAX_FLIPS: usize = 3000;
/// The steps for which a flipped variable stays, so that the search does not just undo them.
const TABU_STEPS: usize = 3;

/// Twice the position of a variable, plus one if it is negated.
type Literal = usize;

struct Clause {
    literals: Vec<Literal>,
    /// A position among the leaves.
    leaf: usize,
    /// Its position among the open clauses, while it is one.
    place: usize,
}

struct Leaf {
    edge: Edge,
    holds: bool,
    /// How many open clauses have it.
    uses: u32,
}

impl Leaf {
    /// What it costs to open one more of its clauses, and what it saves to close one. A false leaf
    /// counts double.
    fn weights(&self) -> [u8; 2] {
        [0, 1].map(|uses| if self.holds { (self.uses == uses).into() } else { 2 })
    }
}

/// A conjunction of clauses that implies the goal, and the move that the search has got to.
pub(super) struct Walk {
    level: Level,
    variables: Vec<Node>,
    values: Vec<bool>,
    clauses: Vec<Clause>,
    /// By clause: how many of its literals are true.
    supports: Vec<u32>,
    /// By literal: its clauses, each with its leaf.
    occurrences: Vec<Vec<[u32; 2]>>,
    leaves: Vec<Leaf>,
    /// By leaf: its [weights](Leaf::weights). Most of the time goes into adding these up.
    weights: Vec<[u8; 2]>,
    open: Vec<usize>,
    /// By whether they hold: how many leaves are in use.
    used: [usize; 2],
}

/// The conjuncts of an edge, as far as its level goes.
fn conjuncts(graph: &Graph, root: Edge) -> Vec<Edge> {
    let (mut conjuncts, mut opened) = (Vec::new(), FxHashSet::default());
    graph.conjuncts(root, &mut conjuncts, |edge| {
        graph.level(edge) == graph.level(root) && opened.insert(edge)
    });
    conjuncts.retain(|edge| !opened.contains(edge));
    conjuncts.sort_unstable();
    conjuncts.dedup();
    conjuncts
}

/// The position of an item in a list, to which it is added if it is new.
fn position<T: Copy + Eq + std::hash::Hash>(
    positions: &mut FxHashMap<T, usize>,
    list: &mut Vec<T>,
    item: T,
) -> usize {
    *positions.entry(item).or_insert_with(|| {
        list.push(item);
        list.len() - 1
    })
}

impl Walk {
    /// One for each of the first few branches of the goal that consist of clauses.
    pub fn of_branches(graph: &Graph, mut goal: Edge) -> Vec<Self> {
        let level = graph.level(goal);
        let inner = |edges: Vec<Edge>| edges.into_iter().filter(|&edge| graph.level(edge) == level);
        // Every winning move relies on the goal's outer conjuncts.
        if let [only] = inner(conjuncts(graph, goal)).collect::<Vec<_>>()[..] {
            goal = only;
        }
        let walks = inner(conjuncts(graph, !goal)).filter_map(|branch| Self::new(graph, !branch));
        walks.take(BRANCHES).collect()
    }

    fn new(graph: &Graph, branch: Edge) -> Option<Self> {
        let level = graph.level(branch);
        let (mut variables, mut variable_positions) = (Vec::new(), FxHashMap::default());
        let (mut leaves, mut leaf_positions) = (Vec::new(), FxHashMap::default());
        // Clauses that share a wide disjunction could take quadratic room.
        let (mut clauses, mut room) = (Vec::new(), 2 * graph.size());
        for conjunct in conjuncts(graph, branch) {
            let (mut literals, mut leaf) = (Vec::new(), Edge::FALSE);
            let is_outer = graph.level(conjunct) < level;
            for edge in if is_outer { vec![!conjunct] } else { conjuncts(graph, !conjunct) } {
                if graph.level(edge) < level {
                    leaf = !edge;
                } else if graph.is_gate(edge.node()) {
                    return None;
                } else {
                    let variable = position(&mut variable_positions, &mut variables, edge.node());
                    literals.push(2 * variable + usize::from(!edge.is_negated()));
                }
            }
            room = room.checked_sub(literals.len())?;
            let leaf = position(&mut leaf_positions, &mut leaves, leaf);
            clauses.push(Clause { literals, leaf, place: 0 });
        }
        let mut occurrences = vec![Vec::new(); 2 * variables.len()];
        for (index, clause) in clauses.iter().enumerate() {
            let occurrence = [index as u32, clause.leaf as u32];
            clause.literals.iter().for_each(|&literal| occurrences[literal].push(occurrence));
        }
        let (supports, weights) = (vec![0; clauses.len()], vec![[0; 2]; leaves.len()]);
        let leaves = leaves.into_iter().map(|edge| Leaf { edge, holds: false, uses: 0 }).collect();
        let (values, open) = (vec![false; variables.len()], Vec::new());
        Some(Self {
            level,
            variables,
            values,
            clauses,
            supports,
            occurrences,
            leaves,
            weights,
            open,
            used: [0; 2],
        })
    }

    /// Plays a move that relies on fewer than `best` outer edges, if it finds one. Returns the
    /// lesser number.
    pub fn improve(
        &mut self,
        graph: &Graph,
        play: &mut Play,
        mut best: usize,
        rng: &mut Rng,
    ) -> usize {
        self.start(graph, play);
        let (mut found, mut free_at) = (None, vec![0; self.values.len()]);
        for step in 0..MAX_FLIPS.min(FLIPS_PER_VARIABLE * self.values.len()) {
            if let [0, relied] = self.used
                && relied < best
            {
                (best, found) = (relied, Some(self.values.clone()));
            }
            let Some(clause) = self.choose_clause(rng) else { break };
            let free = clause.literals.iter().filter(|&&literal| free_at[literal / 2] <= step);
            let rated = free.map(|&literal| (self.harm(literal), free_at[literal / 2], literal));
            if let Some((harm, _, literal)) = rated.min()
                && (harm <= 0 || rng.i64(0..2 * harm) == 0)
            {
                free_at[literal / 2] = step + 1 + TABU_STEPS;
                self.make_true(literal);
            }
        }
        if let Some(values) = found {
            play.begin_move(self.level);
            self.variables.iter().zip(values).for_each(|(&node, value)| play.set(node, value));
        }
        best
    }

    /// Takes the leaves from the play. The move is the one that the last search ended with.
    fn start(&mut self, graph: &Graph, play: &mut Play) {
        for (leaf, weights) in self.leaves.iter_mut().zip(&mut self.weights) {
            (leaf.holds, leaf.uses) = (play.holds(graph, leaf.edge), 0);
            *weights = leaf.weights();
        }
        self.open.clear();
        self.used = [0; 2];
        for index in 0..self.clauses.len() {
            let clause = &self.clauses[index];
            let is_true = |&&literal: &&Literal| self.values[literal / 2] == (literal % 2 == 0);
            self.supports[index] = clause.literals.iter().filter(is_true).count() as u32;
            if self.supports[index] == 0 {
                self.open(index);
            }
        }
    }

    /// An open clause. If there are some that lose the play, half of the choices are among those.
    fn choose_clause(&self, rng: &mut Rng) -> Option<&Clause> {
        let must_lose = self.used[0] > 0 && rng.bool();
        let (front, back) = self.open.split_at(rng.usize(..self.open.len().max(1)));
        let mut clauses = back.iter().chain(front).map(|&index| &self.clauses[index]);
        clauses.find(|clause| !must_lose || !self.leaves[clause.leaf].holds)
    }

    /// About how many more leaves the move would use.
    fn harm(&self, literal: Literal) -> i64 {
        // A product has no branch, which could not be predicted.
        let weight = |literal: Literal, support: u32, kind: usize| -> i64 {
            let of = |&[clause, leaf]: &[u32; 2]| {
                let changes = self.supports[clause as usize] == support;
                i64::from(u8::from(changes) * self.weights[leaf as usize][kind])
            };
            self.occurrences[literal].iter().map(of).sum()
        };
        weight(literal ^ 1, 1, 0) - weight(literal, 0, 1)
    }

    fn make_true(&mut self, literal: Literal) {
        self.values[literal / 2] = literal.is_multiple_of(2);
        for at in 0..self.occurrences[literal].len() {
            let index = self.occurrences[literal][at][0] as usize;
            self.supports[index] += 1;
            if self.supports[index] == 1 {
                self.close(index);
            }
        }
        for at in 0..self.occurrences[literal ^ 1].len() {
            let index = self.occurrences[literal ^ 1][at][0] as usize;
            self.supports[index] -= 1;
            if self.supports[index] == 0 {
                self.open(index);
            }
        }
    }

    fn open(&mut self, index: usize) {
        self.clauses[index].place = self.open.len();
        self.open.push(index);
        let leaf = &mut self.leaves[self.clauses[index].leaf];
        self.used[usize::from(leaf.holds)] += usize::from(leaf.uses == 0);
        leaf.uses += 1;
        self.weights[self.clauses[index].leaf] = leaf.weights();
    }

    fn close(&mut self, index: usize) {
        let Clause { leaf, place, .. } = self.clauses[index];
        self.open.swap_remove(place);
        if let Some(&moved) = self.open.get(place) {
            self.clauses[moved].place = place;
        }
        let (weights, leaf) = (&mut self.weights[leaf], &mut self.leaves[leaf]);
        leaf.uses -= 1;
        *weights = leaf.weights();
        self.used[usize::from(leaf.holds)] -= usize::from(leaf.uses == 0);
    }
}
