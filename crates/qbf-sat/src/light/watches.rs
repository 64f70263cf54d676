//! The watch lists, in one allocation. Most have two or three entries, so a vector for each would
//! spend more memory on its bookkeeping than on them.

use std::ops::Range;

use prefetch_index::prefetch_index;

use super::clauses::ClauseRef;
use crate::lit::Lit;

#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// Another literal of the clause; for a binary clause, the other one.
    pub blocker: Lit,
    pub clause: ClauseRef,
}

#[derive(Clone, Copy, Default)]
struct List {
    start: u32,
    end: u32,
    /// Where its room ends. The room is empty, or a power of two.
    limit: u32,
}

#[derive(Default)]
pub(super) struct Watches {
    pub arena: Vec<Watch>,
    /// By literal: the clauses to look at when it becomes false.
    lists: Vec<List>,
    /// By the logarithm of their size: where the rooms start that lists have outgrown.
    vacant: [Vec<u32>; 32],
}

impl Watches {
    pub fn new_var(&mut self) {
        self.lists.extend([List::default(); 2]);
    }

    /// Where the literal's list is in the arena. It stays there while other lists grow.
    #[inline]
    pub fn of(&self, lit: Lit) -> Range<usize> {
        let List { start, end, .. } = self.lists[lit.index()];
        start as usize..end as usize
    }

    /// Starts to load where the literal's list is.
    #[inline]
    pub fn prefetch_place(&self, lit: Lit) {
        prefetch_index(&self.lists, lit.index());
    }

    /// Starts to load the literal's list.
    #[inline]
    pub fn prefetch_list(&self, lit: Lit) {
        prefetch_index(&self.arena, self.lists[lit.index()].start as usize);
    }

    /// Removes a part of the literal's list, given by its place in the arena.
    #[inline]
    pub fn remove(&mut self, lit: Lit, gap: Range<usize>) {
        let list = &mut self.lists[lit.index()];
        if gap.end < list.end as usize {
            self.arena.copy_within(gap.end..list.end as usize, gap.start);
        }
        list.end -= gap.len() as u32;
    }

    #[inline]
    pub fn push(&mut self, lit: Lit, watch: Watch) {
        let list = self.lists[lit.index()];
        if list.end == list.limit {
            self.grow(lit, watch);
        }
        let list = &mut self.lists[lit.index()];
        self.arena[list.end as usize] = watch;
        list.end += 1;
    }

    /// Watches the first two literals of a clause.
    pub fn attach(&mut self, lits: &[Lit], clause: ClauseRef) {
        self.push(lits[0], Watch { blocker: lits[1], clause });
        self.push(lits[1], Watch { blocker: lits[0], clause });
    }

    pub fn clear(&mut self) {
        self.lists.iter_mut().for_each(|list| list.end = list.start);
    }

    #[inline(never)]
    fn grow(&mut self, lit: Lit, filler: Watch) {
        let (old, len) = (self.of(lit), self.of(lit).len() as u32);
        let room = (2 * len).max(2);
        let start = self.vacant[room.ilog2() as usize].pop().unwrap_or_else(|| {
            self.arena.resize(self.arena.len() + room as usize, filler);
            u32::try_from(self.arena.len()).expect("fewer than 2^32 watches") - room
        });
        if let Some(size) = len.checked_ilog2() {
            self.vacant[size as usize].push(old.start as u32);
        }
        self.arena.copy_within(old, start as usize);
        self.lists[lit.index()] = List { start, end: start + len, limit: start + room };
    }
}
