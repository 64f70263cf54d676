//! The order of a circuit's gates, read from its clauses however they are numbered.
//!
//! The clauses of a gate force its output in every play, and never both ways at once. Once the gates
//! that read it are gone, those are all its clauses. So the circuit can be peeled from its outputs
//! inwards, as blocked clause elimination does (Järvisalo, Biere and Heule, TACAS 2010).

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use qbf_graph::{Edge, Graph, Node};
use rustc_hash::FxHashSet;

use super::occurrences::{MAX_CONSTRAINT, Occurrences};
use crate::budgets::steps_of_pass;

/// The percentage of constraints that peeling must explain to be trusted over the other orders.
pub(super) const MIN_PEELED: usize = 90;

struct Peeling<'a> {
    graph: &'a Graph,
    occurrences: &'a Occurrences,
    /// By constraint: whether it belongs to a peeled gate, or to none.
    is_taken: Vec<bool>,
    /// By variable, until it is peeled: how many of the clauses left rule out each value.
    left: Vec<Option<[usize; 2]>>,
    effort: usize,
}

/// The variables from the inputs of a circuit to its outputs. `None` unless its gates explain more
/// constraints than `to_beat` and nearly all, since a wrong guess at one output spoils many below it.
pub(super) fn circuit_order(
    graph: &Graph,
    occurrences: &Occurrences,
    variables: &[Node],
    to_beat: usize,
) -> Option<Vec<Node>> {
    let needed = to_beat.max(occurrences.supports.len() * MIN_PEELED / 100);
    let mut peeling = Peeling::new(graph, occurrences, variables);
    if peeling.is_taken.iter().filter(|&&is_taken| !is_taken).count() <= needed {
        return None;
    }
    // The queue holds the variables that may be outputs now. If none is, the heap has the best guess.
    let (mut queue, mut heap) = (VecDeque::from(variables.to_vec()), BinaryHeap::new());
    let (mut is_queued, mut order) = (vec![true; peeling.left.len()], Vec::new());
    let mut explained = 0;
    while peeling.effort > 0 {
        let variable = if let Some(variable) = queue.pop_front() {
            is_queued[variable.index()] = false;
            let left = peeling.left[variable.index()];
            match peeling.foreign_clauses(variable) {
                Some(0) => variable,
                foreign => {
                    heap.extend(foreign.map(|count| Reverse((count, left, variable))));
                    continue;
                }
            }
        } else if let Some(Reverse((_, left, variable))) = heap.pop() {
            if peeling.left[variable.index()] != left {
                continue;
            }
            variable
        } else {
            break;
        };
        order.push(variable);
        explained += peeling.left[variable.index()].iter().flatten().sum::<usize>();
        peeling.peel(variable, |other| {
            if !std::mem::replace(&mut is_queued[other.index()], true) {
                queue.push_back(other);
            }
        });
    }
    let inputs = variables.iter().filter(|variable| peeling.left[variable.index()].is_some());
    (explained > needed).then(|| inputs.chain(order.iter().rev()).copied().collect())
}

impl<'a> Peeling<'a> {
    fn new(graph: &'a Graph, occurrences: &'a Occurrences, variables: &[Node]) -> Self {
        let mut peeling = Self {
            graph,
            occurrences,
            is_taken: vec![true; occurrences.supports.len()],
            left: vec![None; occurrences.helps.len()],
            effort: steps_of_pass(graph),
        };
        variables.iter().for_each(|&variable| peeling.admit_clauses(variable));
        for &variable in variables {
            peeling.left[variable.index()] = Some(peeling.cubes(variable).map(|side| side.len()));
        }
        peeling
    }

    /// Takes the variable's clauses, and reports the variables that lose one.
    fn peel(&mut self, variable: Node, mut touched: impl FnMut(Node)) {
        self.left[variable.index()] = None;
        for &constraint in self.occurrences.of(variable) {
            if std::mem::replace(&mut self.is_taken[constraint], true) {
                continue;
            }
            for &(other, _) in &self.occurrences.supports[constraint].variables {
                if let Some((_, value)) = self.cube(constraint, other)
                    && let Some(left) = &mut self.left[other.index()]
                {
                    left[usize::from(value)] -= 1;
                    touched(other);
                }
            }
        }
    }

    /// For each value of the variable, the cubes of the clauses left that rule it out.
    fn cubes(&self, variable: Node) -> [Vec<&'a [Edge]>; 2] {
        let mut sides = [Vec::new(), Vec::new()];
        let open = self.occurrences.of(variable).iter().filter(|&&index| !self.is_taken[index]);
        for (cube, value) in open.filter_map(|&index| self.cube(index, variable)) {
            sides[usize::from(value)].push(cube);
        }
        sides
    }

    /// The cube that a constraint forbids, and the variable's value in it, if it has that shape.
    fn cube(&self, constraint: usize, variable: Node) -> Option<(&'a [Edge], bool)> {
        let edge = self.occurrences.constraints.list[constraint].edge;
        let cube = edge.is_negated().then(|| self.graph.operands(edge.node()))?;
        let at = cube.binary_search_by_key(&variable, |edge| edge.node()).ok()?;
        Some((cube, !cube[at].is_negated()))
    }

    /// Each clause of a gate clashes with another one in its output and in an input. Clauses that
    /// do not are conditions on the circuit, and stay out of the way.
    fn admit_clauses(&mut self, variable: Node) {
        let all = self.occurrences.of(variable).iter();
        let cubes: Vec<_> = all.filter_map(|&at| Some((at, self.cube(at, variable)?))).collect();
        let others = |(cube, value): (&'a [Edge], bool)| {
            cube.iter().filter(|edge| edge.node() != variable).map(move |&edge| (edge, value))
        };
        let seen: FxHashSet<_> = cubes.iter().flat_map(|&(_, cube)| others(cube)).collect();
        for (constraint, cube) in cubes {
            if others(cube).any(|(edge, value)| seen.contains(&(!edge, !value))) {
                self.is_taken[constraint] = false;
            }
        }
    }

    /// About how many clauses would have to go for the rest to be those of one gate with this
    /// output. `None` if the variable is no output, or if that is too costly to tell.
    fn foreign_clauses(&mut self, variable: Node) -> Option<usize> {
        let pairs = self.left[variable.index()]?.iter().product();
        if !(1..=MAX_CONSTRAINT).contains(&pairs) {
            return None;
        }
        self.effort = self.effort.saturating_sub(pairs + self.occurrences.of(variable).len());
        let sides = self.cubes(variable);
        let clash = |first: &[Edge], second: &[Edge]| {
            let [short, long] =
                if first.len() < second.len() { [first, second] } else { [second, first] };
            short.iter().any(|&edge| edge.node() != variable && long.binary_search(&!edge).is_ok())
        };
        let overlapping = |own: usize| {
            let overlaps = |cube: &&&[Edge]| sides[1 - own].iter().any(|other| !clash(cube, other));
            sides[own].iter().filter(overlaps).count()
        };
        is_forced(variable, &sides).then(|| overlapping(0).min(overlapping(1)))
    }
}

/// Whether the cubes rule out a value of the variable in each of a few hundred random plays.
fn is_forced(variable: Node, sides: &[Vec<&[Edge]>; 2]) -> bool {
    (0..4).all(|round| {
        let word = |edge: &Edge| {
            edge.mask(fastrand::Rng::with_seed(4 * edge.node().index() as u64 + round).u64(..))
        };
        let plays = sides.iter().flatten().map(|cube| {
            let others = cube.iter().filter(|edge| edge.node() != variable);
            others.fold(u64::MAX, |all, edge| all & word(edge))
        });
        plays.fold(0, |any, plays| any | plays) == u64::MAX
    })
}
