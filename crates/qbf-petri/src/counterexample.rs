//! Reads a false formula's Herbrand functions as runs that defeat given strategies.

use std::fmt;

use crate::encode::{Encoding, Goal};
use crate::game::Marking;
use crate::play::{Decisions, Play};
use crate::unfold::Unfolding;
use crate::{Ban, Error, Memory};

/// What is wrong at the end of a counterexample. Names are those of the game.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// This bad place is marked.
    BadPlace(String),
    /// These places, which make up a bad marking, are all marked.
    BadMarking(Vec<String>),
    /// A system place allows two transitions that are both enabled.
    Nondeterminism {
        /// The system place.
        place: String,
        /// The two transitions.
        transitions: [String; 2],
    },
    /// These transitions are enabled, and all are forbidden.
    Deadlock(Vec<String>),
    /// The run reaches the bound without repeating a marking. The strategy may be fine.
    BoundTooSmall,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BadPlace(place) => write!(f, "bad place: {place} is marked"),
            Self::BadMarking(places) => {
                write!(f, "bad marking: {{{}}} is covered", places.join(", "))
            }
            Self::Nondeterminism { place, transitions: [one, other] } => {
                write!(f, "nondeterminism: {place} allows both {one} and {other}")
            }
            Self::Deadlock(enabled) => {
                write!(f, "deadlock: all that is enabled is forbidden ({})", enabled.join(", "))
            }
            Self::BoundTooSmall => {
                f.write_str("bound too small: no marking has repeated yet, so raise -n")
            }
        }
    }
}

/// A run that defeats one strategy.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// What the strategy forbids on the places that the run visits, as `PLACE:TRANSITION`.
    pub forbidden: Vec<String>,
    /// The transitions fired, from the initial marking.
    pub run: Vec<String>,
    /// What is wrong after the last of them.
    pub flaw: Flaw,
}

impl Counterexample {
    pub(crate) fn new(play: Play<'_>, events: &[usize], flaw: Flaw) -> Self {
        let Play { unfolding, decisions } = play;
        let visited = |copy| {
            unfolding.net.initial.contains(&copy)
                || events.iter().any(|&event| decisions.landing[event].contains(&copy))
        };
        let mut forbidden = Vec::new();
        for (&(copy, transition), &allowed) in unfolding.choices.iter().zip(&decisions.allowed) {
            if !allowed && visited(copy) {
                let transition = &unfolding.game.transitions[transition].name;
                forbidden.push(format!("{}:{transition}", unfolding.place_names[copy]));
            }
        }
        Self { forbidden, run: events.iter().map(|&event| play.name(event)).collect(), flaw }
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list =
            |names: &[String]| if names.is_empty() { "nothing".into() } else { names.join(", ") };
        writeln!(f, "if the system forbids {}", list(&self.forbidden))?;
        writeln!(f, "  fire {}", list(&self.run))?;
        write!(f, "  {}", self.flaw)
    }
}

/// The proof that no strategy wins within some bounds. It yields a counterexample for each.
pub struct Refutation {
    pub(crate) unfolding: Unfolding,
    pub(crate) encoding: Encoding,
    pub(crate) goal: Goal,
    pub(crate) herbrand: qbf_core::Strategy,
}

impl Refutation {
    /// The number of markings in the runs considered.
    pub fn steps(&self) -> usize {
        self.encoding.marked.len()
    }

    /// The memory of the strategies considered.
    pub fn memory(&self) -> Memory {
        self.unfolding.memory
    }

    /// Whether every strategy with this memory has a real flaw, so that more steps cannot help.
    pub fn holds_for_all_steps(&self) -> bool {
        self.goal == Goal::Survive
    }

    /// Whether the game has no winning strategy at all.
    pub fn is_final(&self) -> bool {
        self.holds_for_all_steps() && self.memory() == Memory::Exact
    }

    /// The run that defeats the strategy which allows everything but `bans`.
    pub fn counterexample(&self, bans: &[Ban]) -> Result<Counterexample, Error> {
        self.defeat(&Decisions::banning(&self.unfolding, bans)?)
    }

    /// Runs against a few representative strategies. The places that have a choice allow only
    /// their first transition, only their second, only their third, none, or all.
    pub fn counterexamples(&self) -> Result<Vec<Counterexample>, Error> {
        let mut options = vec![Vec::new(); self.unfolding.net.original.len()];
        for (choice, &(copy, _)) in self.unfolding.choices.iter().enumerate() {
            options[copy].push(choice);
        }
        options.retain(|choices| choices.len() > 1);
        let rules: [fn(usize, usize) -> bool; 5] = [
            |position, _| position == 0,
            |position, _| position == 1,
            |position, count| position == 2 % count,
            |_, _| false,
            |_, _| true,
        ];
        let mut found: Vec<Counterexample> = Vec::new();
        for rule in rules {
            let mut allowed = vec![true; self.unfolding.choices.len()];
            for choices in &options {
                for (position, &choice) in choices.iter().enumerate() {
                    allowed[choice] = rule(position, choices.len());
                }
            }
            let new = self.defeat(&Decisions::new(&self.unfolding, allowed))?;
            if !found.iter().any(|old| old.forbidden == new.forbidden) {
                found.push(new);
            }
        }
        Ok(found)
    }

    /// Evaluates the Herbrand functions and replays the markings they name by the game's rules.
    fn defeat(&self, decisions: &Decisions) -> Result<Counterexample, Error> {
        let play = Play { unfolding: &self.unfolding, decisions };
        let mut values = decisions.values(&self.unfolding, &self.encoding);
        self.herbrand.play(&mut values);
        let decode = |vars: &Vec<qcir_parse::Var>| -> Marking {
            (0..vars.len()).filter(|&copy| values[vars[copy].index()]).collect()
        };
        let markings: Vec<_> = self.encoding.marked.iter().map(decode).collect();
        let no_run = || Error::Unverified("the Herbrand functions give no losing run".into());
        let mut marking = &self.unfolding.net.initial;
        let mut events = Vec::new();
        loop {
            let enabled = play.enabled(marking);
            if let Some(flaw) = play.flaw(marking, &enabled) {
                return Ok(Counterexample::new(play, &events, flaw));
            }
            let Some(next) = markings.get(events.len() + 1) else { break };
            let leads_on =
                |&event: &usize| play.allows(event) && play.fire(marking, event) == *next;
            events.push(enabled.into_iter().find(leads_on).ok_or_else(no_run)?);
            marking = next;
        }
        let repeats = (1..markings.len()).any(|step| markings[..step].contains(&markings[step]));
        if repeats || self.goal == Goal::Survive {
            return Err(no_run());
        }
        Ok(Counterexample::new(play, &events, Flaw::BoundTooSmall))
    }
}
