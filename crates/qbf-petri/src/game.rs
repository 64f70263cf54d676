//! The game: a 1-safe Petri net whose places belong to the system or to the environment.

use crate::Memory;

/// The marked places, in rising order.
pub(crate) type Marking = Vec<usize>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub name: String,
    pub environment: bool,
    pub bad: bool,
}

/// Both sets are in rising order, and the preset is not empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Transition {
    pub name: String,
    pub pre: Vec<usize>,
    pub post: Vec<usize>,
}

/// A safety Petri game: the system's tokens must keep all tokens off the bad places, and
/// must not let them cover a bad marking.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Game {
    pub(crate) title: String,
    pub(crate) places: Vec<Place>,
    pub(crate) transitions: Vec<Transition>,
    pub(crate) initial: Marking,
    pub(crate) bad_markings: Vec<Marking>,
    pub(crate) steps: Option<usize>,
    pub(crate) memory: Option<Memory>,
}

impl Game {
    /// The bound that the file's net option `n` suggests.
    pub fn suggested_steps(&self) -> Option<usize> {
        self.steps
    }

    /// The bound that the file's net option `b` suggests.
    pub fn suggested_memory(&self) -> Option<Memory> {
        self.memory
    }

    /// For each place, the transitions that take its token.
    pub(crate) fn consumers(&self) -> Vec<Vec<usize>> {
        let mut consumers = vec![Vec::new(); self.places.len()];
        for (index, transition) in self.transitions.iter().enumerate() {
            for &place in &transition.pre {
                consumers[place].push(index);
            }
        }
        consumers
    }

    /// The transitions that a marking enables. `consumers` is [`Self::consumers`].
    pub(crate) fn enabled<'a>(
        &'a self,
        consumers: &'a [Vec<usize>],
        marking: &'a [usize],
    ) -> impl Iterator<Item = usize> + 'a {
        marking.iter().flat_map(move |&place| {
            consumers[place].iter().copied().filter(move |&transition| {
                let pre = &self.transitions[transition].pre;
                pre[0] == place && covers(marking, pre)
            })
        })
    }
}

pub(crate) fn covers(marking: &[usize], places: &[usize]) -> bool {
    places.iter().all(|place| marking.binary_search(place).is_ok())
}

/// The marking after a firing. A place that gets a second token occurs twice in it.
pub(crate) fn fire(marking: &[usize], pre: &[usize], post: &[usize]) -> Marking {
    let kept = marking.iter().filter(|place| !pre.contains(place));
    let mut next: Marking = kept.chain(post).copied().collect();
    next.sort_unstable();
    next
}

/// A place that occurs twice in a sorted list.
pub(crate) fn doubled(places: &[usize]) -> Option<usize> {
    places.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
}
