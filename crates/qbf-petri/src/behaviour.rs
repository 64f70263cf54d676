//! Searches the markings of a game in which everything is allowed.

use rustc_hash::FxBuildHasher;

use crate::game::{Marking, doubled, fire};
use crate::{Error, Game};

/// Markings in the order of their discovery, each with the marking and the step that led to it.
pub(crate) type Search = indexmap::IndexMap<Marking, (usize, usize), FxBuildHasher>;

/// The steps from the first marking of a search to the one at `index`.
pub(crate) fn steps_to(search: &Search, mut index: usize) -> Vec<usize> {
    let mut steps = Vec::new();
    while index > 0 {
        steps.push(search[index].1);
        index = search[index].0;
    }
    steps.reverse();
    steps
}

/// What the net of a game can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Behaviour {
    /// The number of reachable markings.
    pub markings: usize,
    /// The most firings in a run; `None` if a run can go on for ever.
    pub longest_run: Option<usize>,
}

impl Game {
    /// Searches the reachable markings, and fails if one is not 1-safe. `None` if there are more
    /// than `limit`.
    pub fn behaviour(&self, limit: usize) -> Result<Option<Behaviour>, Error> {
        let consumers = self.consumers();
        let mut search = Search::default();
        search.insert(self.initial.clone(), (0, 0));
        let mut successors: Vec<Vec<usize>> = Vec::new();
        let mut stored = 0;
        while let Some((marking, _)) = search.get_index(successors.len()) {
            let (marking, from) = (marking.clone(), successors.len());
            let mut targets = Vec::new();
            for step in self.enabled(&consumers, &marking) {
                let next =
                    fire(&marking, &self.transitions[step].pre, &self.transitions[step].post);
                if let Some(place) = doubled(&next) {
                    let steps = steps_to(&search, from).into_iter().chain([step]);
                    let run = steps.map(|step| self.transitions[step].name.clone()).collect();
                    return Err(Error::NotSafe { place: self.places[place].name.clone(), run });
                }
                // Wide markings count for more, so that `limit` bounds time and memory too.
                stored += next.len();
                let entry = search.entry(next);
                targets.push(entry.index());
                entry.or_insert((from, step));
                if search.len() > limit || stored / 200 > limit {
                    return Ok(None);
                }
            }
            successors.push(targets);
        }
        Ok(Some(Behaviour { markings: search.len(), longest_run: longest_path(&successors) }))
    }
}

/// The longest path in a graph whose nodes are all reachable from node 0; `None` if it has a cycle.
fn longest_path(successors: &[Vec<usize>]) -> Option<usize> {
    let mut waiting = vec![0; successors.len()];
    for &target in successors.iter().flatten() {
        waiting[target] += 1;
    }
    let mut distance = vec![0; successors.len()];
    let mut ready = if waiting[0] == 0 { vec![0] } else { Vec::new() };
    while let Some(node) = ready.pop() {
        for &target in &successors[node] {
            distance[target] = distance[target].max(distance[node] + 1);
            waiting[target] -= 1;
            if waiting[target] == 0 {
                ready.push(target);
            }
        }
    }
    distance.into_iter().max().filter(|_| waiting.iter().all(|&count| count == 0))
}
