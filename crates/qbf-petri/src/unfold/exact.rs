//! The exact unfolding: a fresh copy for every causal past.
//!
//! Events are found among sets of pairwise concurrent copies, so the markings, which can be
//! exponentially many more, are never listed.

use fixedbitset::FixedBitSet;

use super::{Event, Net, SIZE_LIMIT};
use crate::budget::Budget;
use crate::{Game, limits};

/// All events whose causal past, themselves included, has at most `depth` events; `None` if too
/// large, or if the budget runs out.
pub(super) fn unfold(game: &Game, depth: usize, budget: &Budget) -> Option<Net> {
    let mut unfolder = Unfolder {
        game,
        consumers: game.consumers(),
        net: Net::default(),
        copies: vec![Vec::new(); game.places.len()],
        concurrent: Vec::new(),
        past: Vec::new(),
        tries_left: 2000 * SIZE_LIMIT,
        arcs_left: limits::gates(),
    };
    unfolder.net.initial = unfolder.produce(&game.initial, &FixedBitSet::new(), &[])?;
    let mut newest = 0;
    while let Some(&place) = unfolder.net.original.get(newest) {
        for transition in unfolder.consumers[place].clone() {
            budget.check().ok()?;
            for pre in unfolder.presets(transition, newest)? {
                unfolder.add_event(transition, pre, depth)?;
            }
        }
        newest += 1;
    }
    unfolder.net.initial.sort_unstable();
    Some(unfolder.net)
}

struct Unfolder<'a> {
    game: &'a Game,
    consumers: Vec<Vec<usize>>,
    net: Net,
    /// The copies of each place, in rising order.
    copies: Vec<Vec<usize>>,
    /// For each copy, those that can be marked together with it.
    concurrent: Vec<FixedBitSet>,
    /// For each copy, the events in its causal past.
    past: Vec<FixedBitSet>,
    /// Bounds the search for presets, which may try many that lead nowhere.
    tries_left: usize,
    arcs_left: usize,
}

impl Unfolder<'_> {
    /// The presets for a transition in which `newest` is the latest copy, so each is found once.
    fn presets(&mut self, transition: usize, newest: usize) -> Option<Vec<Vec<usize>>> {
        let mut partial = vec![vec![newest]];
        for &place in &self.game.transitions[transition].pre {
            if place == self.net.original[newest] {
                continue;
            }
            let mut longer = Vec::new();
            for &copy in self.copies[place].iter().take_while(|&&copy| copy < newest) {
                if !self.concurrent[newest].contains(copy) {
                    continue;
                }
                self.tries_left = self.tries_left.checked_sub(partial.len())?;
                let fits =
                    |set: &&Vec<usize>| set.iter().all(|&c| self.concurrent[copy].contains(c));
                longer.extend(partial.iter().filter(fits).map(|set| [set, &[copy][..]].concat()));
                let arcs = longer.len() * longer.first().map_or(0, Vec::len);
                if longer.len() > 10 * SIZE_LIMIT || arcs > self.arcs_left {
                    return None;
                }
            }
            partial = longer;
        }
        Some(partial)
    }

    fn add_event(&mut self, transition: usize, pre: Vec<usize>, depth: usize) -> Option<()> {
        let mut past = FixedBitSet::new();
        pre.iter().for_each(|&copy| past.union_with(&self.past[copy]));
        if past.count_ones(..) >= depth {
            return Some(());
        }
        past.grow_and_insert(self.net.events.len());
        let post = self.produce(&self.game.transitions[transition].post, &past, &pre)?;
        self.arcs_left = self.arcs_left.checked_sub(pre.len() + post.len())?;
        let post = post.into_iter().map(|copy| copy..copy + 1).collect();
        self.net.events.push(Event { transition, pre, post });
        (self.net.events.len() <= SIZE_LIMIT).then_some(())
    }

    /// Copies of `places` for an event that consumes `pre`.
    fn produce(
        &mut self,
        places: &[usize],
        past: &FixedBitSet,
        pre: &[usize],
    ) -> Option<Vec<usize>> {
        let first = self.net.original.len();
        let mut produced = Vec::new();
        for &place in places {
            // A token that never moves again has no use for memory.
            if !self.consumers[place].is_empty() || self.copies[place].is_empty() {
                self.copies[place].push(self.net.original.len());
                self.net.original.push(place);
            }
            produced.extend(self.copies[place].last());
        }
        let end = Some(self.net.original.len()).filter(|&end| end <= SIZE_LIMIT)?;
        let mut beside = pre.first().map_or_else(FixedBitSet::new, |&c| self.concurrent[c].clone());
        pre.iter().for_each(|&copy| beside.intersect_with(&self.concurrent[copy]));
        for other in beside.ones() {
            self.concurrent[other].grow(end);
            self.concurrent[other].insert_range(first..end);
        }
        beside.grow(end);
        beside.insert_range(first..end);
        for copy in first..end {
            self.concurrent.push(beside.clone());
            self.concurrent[copy].remove(copy);
            self.past.push(past.clone());
        }
        Some(produced)
    }
}
