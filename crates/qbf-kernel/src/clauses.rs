//! Clauses over roots, and unit propagation with two watched literals, the first two of each.

use std::ops::Range;

use crate::{edge::Edge, values::Values};

/// The words before a clause's literals: its length, where the latest search for a watch ended or
/// else [`DROPPED`], and its number.
const HEADER: usize = 3;
const DROPPED: u32 = 0;

/// A clause is known by where it starts, which [`Clauses::forget`] may change.
#[derive(Default)]
pub struct Clauses {
    pub(crate) words: Vec<u32>,
    /// The number and the start of each clause. Both rise.
    index: Vec<[u32; 2]>,
    /// The words of the clauses that are dropped and not yet freed.
    garbage: usize,
    /// By node: in how many clauses it is.
    occurrences: Vec<u32>,
    /// By edge: one more than the position of its list of watches, or 0 if it has none.
    lists: Vec<u32>,
    /// The clauses to look at when an edge turns false, each with another of its literals. If that
    /// one is true, the clause need not be read.
    watches: Vec<Vec<(u32, Edge)>>,
}

impl Clauses {
    /// Makes room for so many nodes.
    pub fn grow(&mut self, nodes: usize) {
        self.occurrences.resize(nodes.max(self.occurrences.len()), 0);
        self.lists.resize(2 * self.occurrences.len(), 0);
    }

    /// Of two equal roots, one that can stand for the other from now on, and that other. It must have
    /// no value, and be in no clause.
    pub fn replaceable(&self, values: &Values, [first, second]: [Edge; 2]) -> Option<[Edge; 2]> {
        let (old, new) = (first.min(second), first.max(second));
        let is_free = |edge: Edge| values.is_open(edge) && self.occurrences[edge.node()] == 0;
        [[new, old], [old, new]].into_iter().find(|it| old.node() != new.node() && is_free(it[0]))
    }

    /// Adds a [reduced](Values::reduce) clause of two or more literals. Numbers must rise.
    pub fn add(&mut self, number: u32, clause: &[Edge]) {
        let start = self.words.len() as u32;
        self.index.push([number, start]);
        self.words.extend([clause.len() as u32, 2, number]);
        self.words.extend(clause.iter().map(|edge| edge.0));
        clause.iter().for_each(|edge| self.occurrences[edge.node()] += 1);
        self.watch(clause[0], start, clause[1]);
        self.watch(clause[1], start, clause[0]);
    }

    /// The number and the literals of a clause.
    pub fn get(&self, start: u32) -> (u32, &[u32]) {
        let clause = &self.words[start as usize..];
        (clause[2], &clause[HEADER..][..clause[0] as usize])
    }

    /// Drops the clauses with these numbers, and names each. Once most memory is garbage, frees that.
    pub fn forget(&mut self, numbers: Range<u32>, mut note: impl FnMut(u32)) {
        let first = self.index.partition_point(|entry| entry[0] < numbers.start);
        for &[number, start] in self.index[first..].iter().take_while(|it| it[0] < numbers.end) {
            let clause = &mut self.words[start as usize..];
            if std::mem::replace(&mut clause[1], DROPPED) != DROPPED {
                let literals = &clause[HEADER..][..clause[0] as usize];
                literals.iter().for_each(|&word| self.occurrences[Edge(word).node()] -= 1);
                self.garbage += HEADER + literals.len();
                note(number);
            }
        }
        if self.garbage > self.words.len() / 2 + 4 * self.watches.len() {
            self.collect_garbage();
        }
    }

    fn collect_garbage(&mut self) {
        self.watches.iter_mut().for_each(Vec::clear);
        let (mut index, mut filled) = (std::mem::take(&mut self.index), 0);
        index.retain(|&[_, start]| self.words[start as usize + 1] != DROPPED);
        for [_, start] in &mut index {
            let size = HEADER + self.words[*start as usize] as usize;
            self.words.copy_within(*start as usize..*start as usize + size, filled);
            let [first, second] = [0, 1].map(|at| Edge(self.words[filled + HEADER + at]));
            (*start, filled) = (filled as u32, filled + size);
            self.watch(first, *start, second);
            self.watch(second, *start, first);
        }
        self.words.truncate(filled);
        (self.index, self.garbage) = (index, 0);
    }

    /// Takes up to so many values through the clauses. Each literal that a clause forces is noted
    /// with the clause. Returns false if the last of them is false.
    pub fn propagate(
        &mut self,
        values: &mut Values,
        most: usize,
        mut note: impl FnMut(Edge, u32),
    ) -> bool {
        let (end, mut is_consistent) = (values.propagated.saturating_add(most), true);
        while is_consistent && values.propagated < end.min(values.trail.len()) {
            let falsified = !values.trail[values.propagated];
            values.propagated += 1;
            let Some(list) = self.lists[falsified.index()].checked_sub(1) else { continue };
            let (mut watches, mut next) = (std::mem::take(&mut self.watches[list as usize]), 0);
            while let Some((start, blocker)) = watches.get_mut(next).filter(|_| is_consistent) {
                if !values.is_true[blocker.index()] {
                    let Some(other) = self.visit(*start, falsified, &values.is_true) else {
                        watches.swap_remove(next);
                        continue;
                    };
                    if !values.is_true[other.index()] {
                        note(other, *start);
                        is_consistent = values.assign(other);
                    }
                    *blocker = other;
                }
                next += 1;
            }
            self.watches[list as usize] = watches;
        }
        is_consistent
    }

    /// A literal of the clause that is true, or has to be as all others are false. `None` if the
    /// clause was dropped or now watches another literal.
    #[inline]
    fn visit(&mut self, start: u32, falsified: Edge, is_true: &[bool]) -> Option<Edge> {
        let ([len, resume, _], rest) = self.words[start as usize..].split_first_chunk_mut()?;
        let literals = &mut rest[..*len as usize];
        let other = Edge(literals[0] ^ literals[1] ^ falsified.0);
        if *resume == DROPPED || is_true[other.index()] {
            return (*resume != DROPPED).then_some(other);
        }
        let is_usable = |&at: &usize| !is_true[literals[at] as usize ^ 1];
        let [mut later, mut earlier] = [*resume as usize..literals.len(), 2..*resume as usize];
        let Some(found) = later.find(is_usable).or_else(|| earlier.find(is_usable)) else {
            return Some(other);
        };
        *resume = found as u32;
        literals.swap(usize::from(literals[0] == other.0), found);
        let new = Edge(literals[0] ^ literals[1] ^ other.0);
        self.watch(new, start, other);
        None
    }

    #[inline]
    fn watch(&mut self, edge: Edge, start: u32, blocker: Edge) {
        let list = &mut self.lists[edge.index()];
        if *list == 0 {
            self.watches.push(Vec::new());
            *list = self.watches.len() as u32;
        }
        self.watches[*list as usize - 1].push((start, blocker));
    }
}
