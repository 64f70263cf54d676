//! What is known of the play: values, equalities and clauses, and unit propagation over them.
//!
//! Everything held here is true in the play, given the open scopes. The callers of [`Facts::add`]
//! and [`Facts::equate`] see to that, and propagation only draws conclusions that follow.

use std::ops::Range;

use super::graph::Graph;
use crate::edge::Edge;

/// The words before a clause's literals: its length, and where the latest search for a watch
/// ended, or [`DROPPED`].
const HEADER: usize = 2;
const DROPPED: u32 = 0;
/// The words of all clauses stay far enough below 2^32 that one more step cannot pass it.
const MAX_WORDS: usize = 1 << 30;
/// The values that go through the clauses before even a small window is looked at again.
const FIRST_TURN: usize = 16;

/// What one step may use beyond the clauses.
#[derive(Default)]
pub(super) struct Window {
    /// Gates, whose definitions propagate in all directions.
    pub gates: Vec<Edge>,
    /// Conjunctions, each with one of its operands.
    pub operands: Vec<[Edge; 2]>,
    /// Edges whose two values are tried in turn.
    pub splits: Vec<Edge>,
}

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause. If it is true, the clause need not be read.
    blocker: Edge,
    clause: u32,
}

/// An assumption, and what there was before it.
struct Scope {
    assumption: Edge,
    was_contradictory: bool,
    /// The sizes of the trail, the clauses and the merged nodes.
    sizes: [usize; 3],
}

#[derive(Default)]
pub(super) struct Facts {
    /// By node: an equal edge, or the node itself. Values and clauses speak of the latter kind only.
    equals: Vec<Edge>,
    /// The nodes that have an equal edge, in the order in which they got it.
    merged: Vec<usize>,
    /// By edge.
    is_true: Vec<bool>,
    trail: Vec<Edge>,
    propagated: usize,
    is_contradictory: bool,
    words: Vec<u32>,
    /// The words of the clauses that each step has added.
    groups: Vec<Range<u32>>,
    /// By node: in how many clauses it is.
    occurrences: Vec<u32>,
    /// By edge: the position of the list of clauses to look at when it turns false. List 0 is empty.
    lists: Vec<u32>,
    watches: Vec<Vec<Watch>>,
    scopes: Vec<Scope>,
    /// How many values have gone through the clauses, as a measure of work.
    pub propagations: u64,
}

impl Facts {
    pub fn new(nodes: usize) -> Self {
        let mut facts = Self { watches: vec![Vec::new()], ..Self::default() };
        facts.grow(nodes);
        facts.assign(Edge::TRUE);
        facts
    }

    pub fn grow(&mut self, nodes: usize) {
        self.equals.extend((self.equals.len()..nodes).map(Edge::to));
        self.occurrences.resize(nodes, 0);
        self.is_true.resize(2 * nodes, false);
        self.lists.resize(2 * nodes, 0);
    }

    pub fn has_room(&self) -> bool {
        self.words.len() < MAX_WORDS
    }

    /// Whether there is a contradiction that rests on no assumption of a scope.
    pub fn is_refuted(&self) -> bool {
        self.is_contradictory && self.scopes.is_empty()
    }

    #[inline]
    fn find(&self, mut edge: Edge) -> Edge {
        while self.equals[edge.node()].node() != edge.node() {
            edge = self.equals[edge.node()].negate_if(edge.is_negated());
        }
        edge
    }

    #[inline]
    pub fn holds(&self, edge: Edge) -> bool {
        self.is_true[self.find(edge).index()]
    }

    /// Makes the edge true. Returns false if it is false already.
    #[inline]
    fn assign(&mut self, edge: Edge) -> bool {
        let edge = self.find(edge);
        let is_possible = !self.is_true[(!edge).index()];
        if is_possible && !std::mem::replace(&mut self.is_true[edge.index()], true) {
            self.trail.push(edge);
        }
        is_possible
    }

    fn backtrack(&mut self, len: usize) {
        self.trail.drain(len..).for_each(|edge| self.is_true[edge.index()] = false);
        self.propagated = self.propagated.min(len);
    }

    /// Whether all edges being false is contradictory, at once or as `is_conflict` finds.
    pub fn supposing_false(
        &mut self,
        edges: &[Edge],
        is_conflict: impl FnOnce(&mut Self) -> bool,
    ) -> bool {
        let len = self.trail.len();
        let result = self.is_contradictory
            || !edges.iter().all(|&edge| self.assign(!edge))
            || is_conflict(self);
        self.backtrack(len);
        result
    }

    /// Whether the clause follows by propagation, in each case of the window's splits.
    pub fn implies(&mut self, graph: &Graph, window: &Window, clause: &[Edge]) -> bool {
        self.supposing_false(clause, |facts| {
            facts.all_cases_conflict(graph, window, &window.splits)
        })
    }

    pub fn implies_equal(
        &mut self,
        graph: &Graph,
        window: &Window,
        [first, second]: [Edge; 2],
    ) -> bool {
        self.implies(graph, window, &[!first, second])
            && self.implies(graph, window, &[first, !second])
    }

    fn all_cases_conflict(&mut self, graph: &Graph, window: &Window, splits: &[Edge]) -> bool {
        if !self.propagate_with(graph, window) {
            return true;
        }
        let open = splits.iter().position(|&edge| !self.holds(edge) && !self.holds(!edge));
        open.is_some_and(|open| {
            let rest =
                |facts: &mut Self| facts.all_cases_conflict(graph, window, &splits[open + 1..]);
            self.supposing_false(&[splits[open]], rest)
                && self.supposing_false(&[!splits[open]], rest)
        })
    }

    /// Propagates over the window and the clauses. Returns false on a conflict.
    ///
    /// The conflict tends to be in the window, while one value can run through thousands of clauses.
    /// So the two take turns, and the clauses get twice as many values in each.
    pub fn propagate_with(&mut self, graph: &Graph, window: &Window) -> bool {
        let mut turn = FIRST_TURN + window.gates.len() + window.operands.len();
        loop {
            // Forwards and then backwards, so that values run both up and down a chain of gates.
            let (len, mut gates) =
                (self.trail.len(), window.gates.iter().chain(window.gates.iter().rev()));
            let mut operands = window.operands.iter().chain(window.operands.iter().rev());
            if !gates
                .all(|gate| self.apply_gate(Edge::to(gate.node()), graph.operands(gate.node())))
                || !operands.all(|&[gate, operand]| {
                    (!self.holds(gate) || self.assign(operand))
                        && (!self.holds(!operand) || self.assign(!gate))
                })
                || !self.propagate(self.propagated.saturating_add(turn))
            {
                return false;
            }
            if self.trail.len() == len && self.propagated == len {
                return true;
            }
            turn = turn.saturating_mul(2);
        }
    }

    /// Draws what follows from a gate being the conjunction of its operands. Returns false on a
    /// conflict.
    fn apply_gate(&mut self, gate: Edge, operands: &[Edge]) -> bool {
        if operands.is_empty() {
            return true;
        } else if self.holds(gate) {
            return operands.iter().all(|&operand| self.assign(operand));
        }
        let (mut open, mut last) = (0, Edge::TRUE);
        for operand in operands.iter().map(|&operand| self.find(operand)) {
            if self.is_true[(!operand).index()] {
                return self.assign(!gate);
            } else if !self.is_true[operand.index()] {
                (open, last) = (open + 1, operand);
            }
        }
        match open {
            0 => self.assign(gate),
            1 if self.holds(!gate) => self.assign(!last),
            _ => true,
        }
    }

    /// Unit propagation with two watched literals, the first two of a clause, for the trail up to
    /// position `end`. Returns false on a conflict.
    fn propagate(&mut self, end: usize) -> bool {
        while let Some(&edge) = self.trail.get(self.propagated).filter(|_| self.propagated < end) {
            self.propagated += 1;
            self.propagations += 1;
            let list = self.lists[(!edge).index()] as usize;
            let (mut watches, mut next) = (std::mem::take(&mut self.watches[list]), 0);
            let mut is_consistent = true;
            while let Some(watch) = watches.get_mut(next).filter(|_| is_consistent) {
                if !self.is_true[watch.blocker.index()] {
                    let Some(other) = self.visit(watch.clause, !edge) else {
                        watches.swap_remove(next);
                        continue;
                    };
                    watch.blocker = other;
                    is_consistent = self.assign(other);
                }
                next += 1;
            }
            self.watches[list] = watches;
            if !is_consistent {
                return false;
            }
        }
        true
    }

    /// A literal of the clause that is true, or has to be as all others are false. `None` if the
    /// clause was dropped or now watches another literal.
    #[inline]
    fn visit(&mut self, clause: u32, falsified: Edge) -> Option<Edge> {
        let ([len, resume], rest) = self.words[clause as usize..].split_first_chunk_mut()?;
        let literals = &mut rest[..*len as usize];
        let other = Edge::from_index(literals[0] ^ literals[1] ^ falsified.index() as u32);
        if *resume == DROPPED {
            return None;
        } else if self.is_true[other.index()] {
            return Some(other);
        }
        let is_usable = |&at: &usize| !self.is_true[literals[at] as usize ^ 1];
        let (start, end) = (*resume as usize, literals.len());
        let Some(found) = (start..end).find(is_usable).or_else(|| (2..start).find(is_usable))
        else {
            return Some(other);
        };
        *resume = found as u32;
        literals.swap(usize::from(literals[0] as usize == other.index()), found);
        let new = Edge::from_index(literals[0] ^ literals[1] ^ other.index() as u32);
        self.watch(new, Watch { blocker: other, clause });
        None
    }

    #[inline]
    fn watch(&mut self, edge: Edge, watch: Watch) {
        let list = &mut self.lists[edge.index()];
        if *list == 0 {
            *list = self.watches.len() as u32;
            self.watches.push(Vec::new());
        }
        self.watches[*list as usize].push(watch);
    }

    /// Adds a clause that is known to be true. The list is left in any state.
    pub fn add(&mut self, clause: &mut Vec<Edge>) {
        clause.iter_mut().for_each(|edge| *edge = self.find(*edge));
        if self.is_contradictory || clause.iter().any(|edge| self.is_true[edge.index()]) {
            return;
        }
        clause.retain(|&edge| !self.is_true[(!edge).index()]);
        clause.sort_unstable();
        clause.dedup();
        match clause[..] {
            [] => self.is_contradictory = true,
            [unit] => self.is_contradictory = !(self.assign(unit) && self.propagate(usize::MAX)),
            [first, second, ..] => {
                let start = self.words.len() as u32;
                self.words.extend([clause.len() as u32, 2]);
                self.words.extend(clause.iter().map(|edge| edge.index() as u32));
                clause.iter().for_each(|edge| self.occurrences[edge.node()] += 1);
                self.watch(first, Watch { blocker: second, clause: start });
                self.watch(second, Watch { blocker: first, clause: start });
            }
        }
    }

    /// Adds that two edges are equal, which is known to be true. A node that has no value and is in
    /// no clause simply stands for the other from now on.
    pub fn equate(&mut self, first: Edge, second: Edge) {
        let [first, second] = [first, second].map(|edge| self.find(edge));
        let (old, new) = (first.min(second), first.max(second));
        let is_free = |&[edge, other]: &[Edge; 2]| {
            let is_open = !self.is_true[edge.index()] && !self.is_true[(!edge).index()];
            is_open && self.occurrences[edge.node()] == 0 && edge.node() != other.node()
        };
        if let Some([edge, other]) = [[new, old], [old, new]].into_iter().find(is_free) {
            self.equals[edge.node()] = other.negate_if(edge.is_negated());
            self.merged.extend((!self.scopes.is_empty()).then_some(edge.node()));
        } else if old != new {
            self.add(&mut vec![!old, new]);
            self.add(&mut vec![old, !new]);
        }
    }

    /// The number of groups so far.
    pub fn groups(&self) -> usize {
        self.groups.len()
    }

    /// Makes the clauses that `add_clauses` adds one group.
    pub fn group<R>(&mut self, add_clauses: impl FnOnce(&mut Self) -> R) -> R {
        let (start, result) = (self.words.len() as u32, add_clauses(self));
        self.groups.push(start..self.words.len() as u32);
        result
    }

    pub fn drop_group(&mut self, group: usize) {
        let Range { start, end } = std::mem::take(&mut self.groups[group]);
        self.drop_words(start as usize..end as usize);
    }

    fn drop_words(&mut self, Range { mut start, end }: Range<usize>) {
        while start < end {
            let literals = start + HEADER..start + HEADER + self.words[start] as usize;
            if std::mem::replace(&mut self.words[start + 1], DROPPED) != DROPPED {
                self.words[literals.clone()]
                    .iter()
                    .for_each(|&word| self.occurrences[word as usize / 2] -= 1);
            }
            start = literals.end;
        }
    }

    /// Assumes the edge until the scope is closed.
    pub fn open_scope(&mut self, assumption: Edge) {
        let sizes = [self.trail.len(), self.words.len(), self.merged.len()];
        self.scopes.push(Scope { assumption, was_contradictory: self.is_contradictory, sizes });
        self.add(&mut vec![assumption]);
    }

    /// Forgets all that was found in the latest scope, and adds the negation of its assumption.
    /// Returns false, and does nothing, unless there is a scope and it has a contradiction.
    pub fn close_scope(&mut self) -> bool {
        let Some(Scope { assumption, was_contradictory, sizes: [trail, words, merged] }) =
            self.scopes.pop_if(|_| self.is_contradictory)
        else {
            return false;
        };
        self.is_contradictory = was_contradictory;
        self.backtrack(trail);
        self.drop_words(words..self.words.len());
        self.merged.drain(merged..).for_each(|node| self.equals[node] = Edge::to(node));
        self.add(&mut vec![!assumption]);
        true
    }
}
