//! The rules of the game under a fixed strategy. Nothing here uses the solver.

use std::str::FromStr;

use crate::encode::Encoding;
use crate::game::{Marking, covers, fire};
use crate::unfold::Unfolding;
use crate::{Error, Flaw};

/// A transition that a strategy forbids, written `PLACE:TRANSITION`, or `TRANSITION` for every
/// system place before it. `PLACE` is a place of the game or one copy of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ban {
    place: Option<String>,
    transition: String,
}

impl FromStr for Ban {
    type Err = std::convert::Infallible;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(match text.split_once(':') {
            Some((place, name)) => Self { place: Some(place.into()), transition: name.into() },
            None => Self { place: None, transition: text.into() },
        })
    }
}

/// All that the system decides, winning or not.
#[derive(Clone, Debug)]
pub(crate) struct Decisions {
    /// By choice of the unfolding.
    pub allowed: Vec<bool>,
    /// For each event, the copies on which its tokens land.
    pub landing: Vec<Vec<usize>>,
}

impl Decisions {
    /// Tokens land on the first copy.
    pub fn new(unfolding: &Unfolding, allowed: Vec<bool>) -> Self {
        let events = unfolding.net.events.iter();
        let landing = events.map(|event| event.post.iter().map(|c| c.start).collect()).collect();
        Self { allowed, landing }
    }

    /// Everything is allowed but the bans.
    pub fn banning(unfolding: &Unfolding, bans: &[Ban]) -> Result<Self, Error> {
        let mut allowed = vec![true; unfolding.choices.len()];
        for ban in bans {
            let mut known = false;
            for (choice, &(copy, transition)) in unfolding.choices.iter().enumerate() {
                let names = [&unfolding.place_names[copy], &unfolding.place(copy).name];
                if unfolding.game.transitions[transition].name == ban.transition
                    && ban.place.as_ref().is_none_or(|place| names.contains(&place))
                {
                    (allowed[choice], known) = (false, true);
                }
            }
            if !known {
                let place = ban.place.as_ref().map_or(String::new(), |place| format!(" `{place}`"));
                let cause = format!("no system place{place} can forbid `{}`", ban.transition);
                return Err(Error::Parameter(cause));
            }
        }
        Ok(Self::new(unfolding, allowed))
    }

    /// Reads the outer variables; `values` is indexed by variable.
    pub fn decode(unfolding: &Unfolding, encoding: &Encoding, values: &[bool]) -> Self {
        let allowed = encoding.allow.iter().map(|var| values[var.index()]).collect();
        let mut decisions = Self::new(unfolding, allowed);
        let routes = encoding.route.iter().flatten();
        for (copy, route) in decisions.landing.iter_mut().flatten().zip(routes) {
            *copy += route.iter().position(|var| values[var.index()]).unwrap_or(0);
        }
        decisions
    }

    /// The inverse of [`Self::decode`]; the other variables are false.
    pub fn values(&self, unfolding: &Unfolding, encoding: &Encoding) -> Vec<bool> {
        let mut values = vec![false; encoding.formula.vars().len()];
        for (var, &allowed) in encoding.allow.iter().zip(&self.allowed) {
            values[var.index()] = allowed;
        }
        let ranges = unfolding.net.events.iter().flat_map(|event| &event.post);
        let routes = encoding.route.iter().flatten().zip(ranges);
        for (copy, (route, copies)) in self.landing.iter().flatten().zip(routes) {
            if let Some(var) = route.get(copy - copies.start) {
                values[var.index()] = true;
            }
        }
        values
    }
}

/// An unfolding under fixed decisions.
#[derive(Clone, Copy)]
pub(crate) struct Play<'a> {
    pub unfolding: &'a Unfolding,
    pub decisions: &'a Decisions,
}

impl Play<'_> {
    pub fn enabled(self, marking: &[usize]) -> Vec<usize> {
        let mut enabled = Vec::new();
        for &copy in marking {
            enabled.extend(self.unfolding.consumers[copy].iter().filter(|&&event| {
                let pre = &self.unfolding.net.events[event].pre;
                pre[0] == copy && covers(marking, pre)
            }));
        }
        enabled
    }

    pub fn allows(self, event: usize) -> bool {
        self.unfolding.guards[event].iter().all(|&choice| self.decisions.allowed[choice])
    }

    pub fn fire(self, marking: &[usize], event: usize) -> Marking {
        fire(marking, &self.unfolding.net.events[event].pre, &self.decisions.landing[event])
    }

    /// The name of the game's transition behind an event.
    pub fn name(self, event: usize) -> String {
        self.unfolding.game.transitions[self.unfolding.net.events[event].transition].name.clone()
    }

    /// Why the system loses in this marking, if it does. `enabled` is [`Self::enabled`].
    pub fn flaw(self, marking: &[usize], enabled: &[usize]) -> Option<Flaw> {
        let unfolding = self.unfolding;
        if let Some(&copy) = marking.iter().find(|&&copy| unfolding.place(copy).bad) {
            return Some(Flaw::BadPlace(unfolding.place(copy).name.clone()));
        }
        let Unfolding { game, net, .. } = unfolding;
        let is_marked = |&place: &usize| marking.iter().any(|&copy| net.original[copy] == place);
        if let Some(bad) = game.bad_markings.iter().find(|bad| bad.iter().all(is_marked)) {
            return Some(Flaw::BadMarking(
                bad.iter().map(|&at| game.places[at].name.clone()).collect(),
            ));
        }
        let allowed: Vec<_> = enabled.iter().copied().filter(|&event| self.allows(event)).collect();
        for &copy in marking.iter().filter(|&&copy| !unfolding.place(copy).environment) {
            let mut own = allowed.iter().filter(|&&e| unfolding.net.events[e].pre.contains(&copy));
            if let (Some(&one), Some(&other)) = (own.next(), own.next()) {
                let place = unfolding.place(copy).name.clone();
                let transitions = [self.name(one), self.name(other)];
                return Some(Flaw::Nondeterminism { place, transitions });
            }
        }
        let deadlock = allowed.is_empty() && !enabled.is_empty();
        deadlock.then(|| Flaw::Deadlock(enabled.iter().map(|&event| self.name(event)).collect()))
    }
}
