//! A winning strategy, verified by a search of its markings.

use std::fmt;

use crate::behaviour::{Search, steps_to};
use crate::budget::Budget;
use crate::game::{Place, Transition, doubled};
use crate::play::{Decisions, Play};
use crate::unfold::Unfolding;
use crate::{Ban, Counterexample, Error, Flaw, Game, Memory, limits};

/// The most markings that a verification visits.
const MARKING_LIMIT: usize = 5_000_000;

/// What becomes of a place or an event under a strategy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Reached,
    /// Enabled in some reachable marking, but not allowed.
    Forbidden,
    Unreachable,
}

/// A winning strategy: an unfolding of the game, and what each system place of it allows.
///
/// Its `Display` lists the decisions in words.
#[derive(Clone, Debug)]
pub struct Strategy {
    unfolding: Unfolding,
    decisions: Decisions,
    steps: usize,
    reach: Reach,
}

#[derive(Clone, Debug)]
pub(crate) struct Reach {
    markings: usize,
    pub places: Vec<Status>,
    pub events: Vec<Status>,
}

impl Strategy {
    pub(crate) fn verified(
        unfolding: Unfolding,
        decisions: Decisions,
        steps: usize,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let reach = search(Play { unfolding: &unfolding, decisions: &decisions }, budget)?
            .map_err(|run| Error::Unverified(format!("the strategy loses: {run}")))?;
        Ok(Self { unfolding, decisions, steps, reach })
    }

    /// The bound on the markings of a run with which it was found.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// The memory with which it was found.
    pub fn memory(&self) -> Memory {
        self.unfolding.memory
    }

    /// The number of markings reachable under it, all of which were verified.
    pub fn markings(&self) -> usize {
        self.reach.markings
    }

    /// Judges another strategy on the same unfolding, the one that allows everything but `bans`.
    /// `None` if that wins too.
    pub fn counterexample(&self, bans: &[Ban]) -> Result<Option<Counterexample>, Error> {
        let decisions = Decisions::banning(&self.unfolding, bans)?;
        Ok(search(Play { unfolding: &self.unfolding, decisions: &decisions }, &Budget::default())?
            .err())
    }

    /// The strategy as a net in the `.apt` format. Its forbidden and unreachable transitions are
    /// marked as such in comments, so that other tools do not fire them.
    pub fn to_apt(&self) -> String {
        let (whole, reach) = self.as_net();
        let kept: Vec<_> =
            (0..whole.places.len()).filter(|&copy| reach.places[copy] == Status::Reached).collect();
        let renumber =
            |copies: &[usize]| copies.iter().flat_map(|c| kept.binary_search(c)).collect();
        let mut net = Game {
            title: whole.title.clone(),
            places: kept.iter().map(|&copy| whole.places[copy].clone()).collect(),
            initial: renumber(&whole.initial),
            ..Game::default()
        };
        let (mut forbidden, mut unreachable) = (String::new(), String::new());
        for (event, status) in whole.transitions.iter().zip(&reach.events) {
            match status {
                Status::Reached => net.transitions.push(Transition {
                    name: event.name.clone(),
                    pre: renumber(&event.pre),
                    post: renumber(&event.post),
                }),
                Status::Forbidden => forbidden += &format!("// forbidden {}\n", whole.flow(event)),
                Status::Unreachable => {
                    unreachable += &format!("// unreachable {}\n", whole.flow(event))
                }
            }
        }
        format!("{}\n{forbidden}{unreachable}", net.to_apt())
    }

    /// The whole unfolding, with tokens landing where the strategy puts them.
    pub(crate) fn as_net(&self) -> (Game, &Reach) {
        let Unfolding { game, net, place_names, event_names, .. } = &self.unfolding;
        let place = |(copy, name): (usize, &String)| Place {
            name: name.clone(),
            ..self.unfolding.place(copy).clone()
        };
        let event = |(index, name): (usize, &String)| Transition {
            name: name.clone(),
            pre: net.events[index].pre.clone(),
            post: self.decisions.landing[index].clone(),
        };
        let whole = Game {
            title: game.title.clone(),
            places: place_names.iter().enumerate().map(place).collect(),
            transitions: event_names.iter().enumerate().map(event).collect(),
            initial: net.initial.clone(),
            ..Game::default()
        };
        (whole, &self.reach)
    }
}

impl fmt::Display for Strategy {
    /// One line for each system place that ever has a transition to decide on.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Unfolding { game, net, choices, consumers, place_names, event_names, .. } =
            &self.unfolding;
        let mut causes = vec![Vec::new(); place_names.len()];
        for (event, landing) in self.decisions.landing.iter().enumerate() {
            if self.reach.events[event] == Status::Reached {
                landing.iter().for_each(|&copy| causes[copy].push(&*event_names[event]));
            }
        }
        for (copy, name) in place_names.iter().enumerate() {
            let offered =
                consumers[copy].iter().filter(|&&e| self.reach.events[e] != Status::Unreachable);
            let mut offered: Vec<_> = offered.map(|&event| net.events[event].transition).collect();
            offered.sort_unstable();
            offered.dedup();
            let mut parts = Vec::new();
            for (verb, allowed) in [("allows", true), ("forbids", false)] {
                let decided = offered.iter().filter(|&&transition| {
                    let choice = choices.get_index_of(&(copy, transition));
                    choice.is_some_and(|choice| self.decisions.allowed[choice] == allowed)
                });
                let names: Vec<_> = decided.map(|&t| &*game.transitions[t].name).collect();
                if !names.is_empty() {
                    parts.push(format!("{verb} {}", names.join(", ")));
                }
            }
            if parts.is_empty() {
                continue;
            }
            f.write_str(name)?;
            if *name != self.unfolding.place(copy).name && !causes[copy].is_empty() {
                write!(f, " (after {})", causes[copy].join(" or "))?;
            }
            writeln!(f, " {}", parts.join("; "))?;
        }
        Ok(())
    }
}

/// Visits every marking that the decisions can reach, or finds a shortest run to a flaw.
///
/// What is enabled is taken from the game itself, so a fault in the unfolding cannot hide.
fn search(play: Play<'_>, budget: &Budget) -> Result<Result<Reach, Counterexample>, Error> {
    let Unfolding { game, net, .. } = play.unfolding;
    let consumers = game.consumers();
    let mut places = vec![Status::Unreachable; net.original.len()];
    let mut events = vec![Status::Unreachable; net.events.len()];
    let mut search = Search::default();
    search.insert(net.initial.clone(), (0, 0));
    let (mut index, mut bytes, most_bytes) = (0, 0, limits::search_bytes());
    while let Some((marking, _)) = search.get_index(index) {
        budget.check()?;
        let marking = marking.clone();
        let enabled = play.enabled(&marking);
        let mut image: Vec<_> = marking.iter().map(|&copy| net.original[copy]).collect();
        let mut offered: Vec<_> = enabled.iter().map(|&e| net.events[e].transition).collect();
        image.sort_unstable();
        let mut expected: Vec<_> = game.enabled(&consumers, &image).collect();
        offered.sort_unstable();
        expected.sort_unstable();
        // The exact unfolding ends where runs exceed the bound.
        let cut_off = offered != expected || doubled(&image).is_some();
        let flaw = if cut_off { Some(Flaw::BoundTooSmall) } else { play.flaw(&marking, &enabled) };
        if let Some(flaw) = flaw {
            return Ok(Err(Counterexample::new(play, &steps_to(&search, index), flaw)));
        }
        marking.iter().for_each(|&copy| places[copy] = Status::Reached);
        for event in enabled {
            events[event] = if play.allows(event) { Status::Reached } else { Status::Forbidden };
            if play.allows(event) {
                search.entry(play.fire(&marking, event)).or_insert_with_key(|next| {
                    bytes += limits::bytes_of(next);
                    (index, event)
                });
            }
            if search.len() > MARKING_LIMIT || bytes > most_bytes {
                let seen = search.len() - 1;
                let cause = format!("the strategy has more than {seen} markings to verify");
                return Err(Error::TooLarge(cause));
            }
        }
        index += 1;
    }
    Ok(Ok(Reach { markings: search.len(), places, events }))
}
