//! Unfoldings: nets in which copies of a place stand for what its token remembers.
//!
//! Every construction keeps one invariant. In each reachable marking, and for each transition of
//! the game that its image enables, exactly one event of that transition is enabled. A missing
//! event would take a move from the environment, and a second would look like nondeterminism.

mod copies;
mod exact;

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use indexmap::IndexSet;

use crate::budget::Budget;
use crate::{Error, Game, limits};

/// The most places, and the most events, of an unfolding.
const SIZE_LIMIT: usize = 20_000;

/// How much of its causal past a token may remember.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Memory {
    /// At most this many copies of each place; the solver chooses where tokens land. 0 and 1
    /// mean no memory.
    Copies(usize),
    /// All of it. Only strategies whose runs all end can be found this way.
    Exact,
}

impl FromStr for Memory {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.parse() {
            Ok(copies) => Ok(Self::Copies(copies)),
            Err(_) if text == "exact" => Ok(Self::Exact),
            Err(_) => Err(Error::Parameter("expected a number of copies or `exact`".into())),
        }
    }
}

impl fmt::Display for Memory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Copies(copies) => write!(f, "{copies}"),
            Self::Exact => f.write_str("exact"),
        }
    }
}

/// A copy of a transition.
#[derive(Clone, Debug)]
pub(crate) struct Event {
    pub transition: usize,
    pub pre: Vec<usize>,
    /// For each token produced, the copies on which it may land.
    pub post: Vec<Range<usize>>,
}

/// The places and events that a construction yields.
#[derive(Clone, Debug, Default)]
pub(crate) struct Net {
    /// The game's place behind each copy.
    pub original: Vec<usize>,
    pub events: Vec<Event>,
    pub initial: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Unfolding {
    pub game: Game,
    pub memory: Memory,
    pub net: Net,
    /// The system's decisions: may this copy of a place take part in this transition? Deciding per
    /// event instead would let a token see the past of a partner that it has not met yet.
    pub choices: IndexSet<(usize, usize)>,
    /// For each event, the choices that must all allow it.
    pub guards: Vec<Vec<usize>>,
    /// For each copy, the events that take its token.
    pub consumers: Vec<Vec<usize>>,
    pub place_names: Vec<String>,
    pub event_names: Vec<String>,
}

impl Unfolding {
    /// An unfolding of a 1-safe game that keeps the invariant in runs of up to `steps` markings.
    pub fn new(game: &Game, memory: Memory, steps: usize, budget: &Budget) -> Result<Self, Error> {
        let (net, advice) = match memory {
            Memory::Copies(copies) => (copies::unfold(game, copies.max(1)), "a smaller -b"),
            Memory::Exact => (exact::unfold(game, steps, budget), "-b 1, -b 2 or -b 3"),
        };
        budget.check()?;
        let net = net.ok_or_else(|| {
            Error::TooLarge(format!(
                "the unfolding for -b {memory} has more than {SIZE_LIMIT} places or events, or \
                 more than {} arcs; try {advice}",
                limits::gates()
            ))
        })?;
        let mut choices = IndexSet::new();
        let mut consumers = vec![Vec::new(); net.original.len()];
        let mut guards = Vec::new();
        for (index, event) in net.events.iter().enumerate() {
            event.pre.iter().for_each(|&copy| consumers[copy].push(index));
            let system = event.pre.iter().filter(|&&c| !game.places[net.original[c]].environment);
            guards.push(system.map(|&c| choices.insert_full((c, event.transition)).0).collect());
        }
        let places: Vec<_> = game.places.iter().map(|place| &*place.name).collect();
        let transitions: Vec<_> = game.transitions.iter().map(|t| &*t.name).collect();
        let underscores =
            places.iter().chain(&transitions).flat_map(|name| name.split(|c| c != '_'));
        let separator = "_".repeat(1 + underscores.map(str::len).fold(1, usize::max));
        let place_names = name_copies(&places, &net.original, &separator);
        let originals: Vec<_> = net.events.iter().map(|event| event.transition).collect();
        let event_names = name_copies(&transitions, &originals, &separator);
        Ok(Self {
            game: game.clone(),
            memory,
            net,
            choices,
            guards,
            consumers,
            place_names,
            event_names,
        })
    }

    pub fn place(&self, copy: usize) -> &crate::game::Place {
        &self.game.places[self.net.original[copy]]
    }
}

/// A sole copy keeps its name; others are numbered. No name holds `separator`, so none clash.
fn name_copies(names: &[&str], originals: &[usize], separator: &str) -> Vec<String> {
    let mut total = vec![0; names.len()];
    originals.iter().for_each(|&original| total[original] += 1);
    let mut named = vec![0; names.len()];
    let name = |&original: &usize| {
        let (name, number) = (names[original], named[original]);
        named[original] += 1;
        match total[original] {
            1 => name.to_owned(),
            // An identifier must not start with a digit.
            _ if name.starts_with(char::is_numeric) => {
                format!("{separator}{name}{separator}{number}")
            }
            _ => format!("{name}{separator}{number}"),
        }
    };
    originals.iter().map(name).collect()
}
