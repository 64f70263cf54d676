//! Searches the markings of a game in which everything is allowed.

use rustc_hash::FxBuildHasher;

use crate::budget::Budget;
use crate::game::{Marking, doubled, fire};
use crate::{Error, Game, limits};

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
pub(crate) struct Behaviour {
    /// The number of reachable markings.
    pub markings: usize,
    /// The most firings in a run; `None` if a run can go on for ever.
    pub longest_run: Option<usize>,
    /// The fewest firings after which nothing is enabled; `None` if no run ends.
    pub shortest_run: Option<usize>,
}

impl Game {
    /// Searches the reachable markings, and fails if one is not 1-safe. `None` if there are more
    /// than `limit`, or than fit into memory.
    pub(crate) fn behaviour(
        &self,
        limit: usize,
        budget: &Budget,
    ) -> Result<Option<Behaviour>, Error> {
        let consumers = self.consumers();
        let mut search = Search::default();
        search.insert(self.initial.clone(), (0, 0));
        let mut successors: Vec<Vec<usize>> = Vec::new();
        let (mut work, mut bytes, most_bytes) = (0, 0, limits::search_bytes());
        while let Some((marking, _)) = search.get_index(successors.len()) {
            let (marking, from) = (marking.clone(), successors.len());
            let mut targets = Vec::new();
            budget.check()?;
            for step in self.enabled(&consumers, &marking) {
                let next =
                    fire(&marking, &self.transitions[step].pre, &self.transitions[step].post);
                if let Some(place) = doubled(&next) {
                    let steps = steps_to(&search, from).into_iter().chain([step]);
                    let run = steps.map(|step| self.transitions[step].name.clone()).collect();
                    return Err(Error::NotSafe { place: self.places[place].name.clone(), run });
                }
                // Wide markings count for more, so that `limit` bounds the time too.
                work += next.len();
                let (size, known) = (limits::bytes_of(&next), search.len());
                let entry = search.entry(next);
                bytes += 2 * size_of::<usize>() + if entry.index() == known { size } else { 0 };
                targets.push(entry.index());
                entry.or_insert((from, step));
                if search.len() > limit || work / 200 > limit || bytes > most_bytes {
                    return Ok(None);
                }
            }
            successors.push(targets);
        }
        // The search is breadth first, so the first dead marking is a nearest one.
        let dead = successors.iter().position(Vec::is_empty);
        let shortest_run = dead.map(|index| steps_to(&search, index).len());
        let longest_run = longest_path(&successors);
        Ok(Some(Behaviour { markings: search.len(), longest_run, shortest_run }))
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

#[cfg(test)]
mod tests {
    use crate::{Game, generate};

    #[test]
    fn the_families_have_their_published_sizes() {
        let table: [(_, &[usize], _, _); 19] = [
            ("AS", &[2], [17, 26, 116], Some(8)),
            ("AS", &[3], [28, 69, 1421], Some(11)),
            ("CM", &[2, 1], [13, 10, 29], Some(4)),
            ("CM", &[3, 1], [18, 15, 115], Some(5)),
            ("CM", &[3, 2], [25, 24, 985], Some(7)),
            ("JP", &[2], [12, 13, 46], Some(6)),
            ("JP", &[3], [18, 23, 230], Some(8)),
            ("DW", &[1], [11, 10, 13], Some(6)),
            ("DW", &[2], [18, 16, 34], Some(8)),
            ("DW", &[3], [25, 22, 89], Some(10)),
            ("DWs", &[1], [11, 6, 6], Some(4)),
            ("DWs", &[2], [21, 12, 35], Some(7)),
            ("DWs", &[3], [31, 18, 160], Some(10)),
            ("SR", &[2, 1], [18, 17, 61], Some(5)),
            ("SR", &[3, 1], [34, 49, 863], Some(7)),
            ("RC", &[2, 1], [14, 12, 28], None),
            ("PL", &[2], [16, 11, 38], Some(5)),
            ("DR", &[2], [19, 14, 51], Some(6)),
            ("DR", &[3], [38, 36, 1090], Some(9)),
        ];
        for (family, parameters, sizes, longest_run) in table {
            let game = generate(family, parameters).unwrap();
            let behaviour = game.behaviour(10_000, &Default::default()).unwrap().unwrap();
            let found = [game.places.len(), game.transitions.len(), behaviour.markings];
            assert_eq!(
                (found, behaviour.longest_run),
                (sizes, longest_run),
                "{family} {parameters:?}"
            );
            assert_eq!(Game::from_apt(game.to_apt().as_bytes()).unwrap(), game);
        }
    }
}
