//! The functions that synthesis has guessed so far, and their repair from a play that they lose.

use qbf_graph::{Edge, Graph, Node, Substitution};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::game::Play;
use crate::simplify::definitions::occurrences::Occurrences;

/// The largest constraint that may join a guessed function, and so the certificate.
const GUESSED_CONSTRAINT: usize = 200;

/// A constraint, and what it demands of the other variables if one is false.
#[derive(Clone, Copy)]
struct Demand {
    constraint: usize,
    edge: Edge,
}

struct Guess {
    variable: Node,
    /// Where this holds, the variable does not matter.
    dont_care: Edge,
    /// Smallest first.
    demands: Vec<Demand>,
    /// The variable is false where all of these demands are met. They read only earlier variables.
    chosen: Vec<Demand>,
}

pub(super) struct Guesses<'a> {
    occurrences: &'a Occurrences,
    order: Vec<Guess>,
    /// By variable: its position in the order.
    places: FxHashMap<Node, usize>,
}

impl<'a> Guesses<'a> {
    /// At first all variables are false.
    pub fn new(graph: &mut Graph, occurrences: &'a Occurrences, order: &[Node]) -> Self {
        let mut substitution = Substitution::default();
        let guess = |&variable: &Node| {
            let mut demands = Vec::new();
            substitution.clear();
            substitution.set(variable, Edge::FALSE);
            for &constraint in occurrences.of(variable) {
                if occurrences.supports[constraint].size <= GUESSED_CONSTRAINT
                    && let Some(edge) = occurrences.within_scope(graph, constraint, variable)
                {
                    let edge = substitution.apply(graph, edge, graph.level(edge));
                    demands.extend((edge != Edge::TRUE).then_some(Demand { constraint, edge }));
                }
            }
            demands.sort_by_key(|demand| occurrences.supports[demand.constraint].size);
            let dont_cares =
                occurrences.constraints.dont_cares_within(occurrences.scope(variable), 0);
            Guess { variable, dont_care: graph.or(dont_cares), demands, chosen: Vec::new() }
        };
        let places = order.iter().copied().zip(0..).collect();
        Self { occurrences, order: order.iter().map(guess).collect(), places }
    }

    /// Each may read the variables before it.
    pub fn functions(&self, graph: &mut Graph) -> Vec<(Node, Edge)> {
        let function = |guess: &Guess| {
            (guess.variable, !graph.and(guess.chosen.iter().map(|demand| demand.edge)))
        };
        self.order.iter().map(function).collect()
    }

    fn reads(&self, demand: Demand) -> impl Iterator<Item = Node> + use<'a> {
        self.occurrences.supports[demand.constraint].variables.iter().map(|&(node, _)| node)
    }

    /// Plays the guesses against the outer moves, and adds the demands that they miss, as far as
    /// the order allows. Returns whether there were any.
    pub fn repair(&mut self, graph: &Graph, play: &mut Play) -> bool {
        let mut repaired = false;
        for place in 0..self.order.len() {
            let guess = &self.order[place];
            let mut value = !guess.chosen.iter().all(|demand| play.holds(graph, demand.edge));
            if !value && !play.holds(graph, guess.dont_care) {
                let missed = guess.demands.iter().copied().find(|&demand| {
                    self.reads(demand).all(|other| self.places[&other] <= place)
                        && !play.holds(graph, demand.edge)
                });
                self.order[place].chosen.extend(missed);
                value = missed.is_some();
                repaired |= value;
            }
            play.set(self.order[place].variable, value);
        }
        repaired
    }

    /// After a repair that found nothing: puts off variables that miss a demand because it reads
    /// later ones. Only those that are true in a `winning` move qualify. Returns whether any did.
    pub fn reorder(&mut self, graph: &Graph, play: &mut Play, winning: &[Node]) -> bool {
        let mut reordered = false;
        for &variable in winning {
            let guess = &self.order[self.places[&variable]];
            if play.value_of(variable) || play.holds(graph, guess.dont_care) {
                continue;
            }
            let missed = guess.demands.iter().find(|demand| !play.holds(graph, demand.edge));
            reordered |= missed.copied().is_some_and(|demand| self.put_off(variable, demand));
        }
        reordered
    }

    /// Chooses the demand, and moves the variable behind all that it reads, together with those
    /// that depend on it. Returns false if that would be a cycle.
    fn put_off(&mut self, variable: Node, demand: Demand) -> bool {
        let first = self.places[&variable];
        let last = self.reads(demand).map(|other| self.places[&other]).fold(first, usize::max);
        let mut dependent = FxHashSet::from_iter([variable]);
        for guess in &self.order[first..=last] {
            let mut read = guess.chosen.iter().flat_map(|&demand| self.reads(demand));
            if read.any(|other| dependent.contains(&other)) {
                dependent.insert(guess.variable);
            }
        }
        if self.reads(demand).any(|other| other != variable && dependent.contains(&other)) {
            return false;
        }
        self.order[first].chosen.push(demand);
        self.order[first..=last].sort_by_key(|guess| dependent.contains(&guess.variable));
        self.places.extend((first..=last).map(|place| (self.order[place].variable, place)));
        true
    }
}
