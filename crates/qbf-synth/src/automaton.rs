//! A specification that is given by an automaton.

use crate::Error;
use crate::omega::Omega;

/// What a machine's outputs may depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Semantics {
    /// Its state and the current inputs.
    Mealy,
    /// Its state alone.
    Moore,
}

/// What the words of an automaton are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reading {
    /// Those that the machine may produce.
    Specification,
    /// Those that it must avoid.
    Negation,
}

/// A specification, as an automaton for it or for its negation.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub(crate) omega: Omega,
    /// Whether `omega` accepts just the words that the file does not, as for a universal automaton.
    pub(crate) is_dual: bool,
    /// What the caller or our own header says.
    pub(crate) reading: Option<Reading>,
    /// Whether the file has the header `controllable-AP` of SYNTCOMP's extended format.
    pub(crate) is_extended: bool,
    /// Whether the file's condition has `Fin` and no `Inf`.
    pub(crate) is_co_buchi: bool,
    pub(crate) input_names: Vec<String>,
    pub(crate) output_names: Vec<String>,
    /// How many of the last outputs the file does not mention.
    pub(crate) free_outputs: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Player {
    System,
    Environment,
}

impl Player {
    /// What its machine sees if the system's has this semantics. Whoever moves first in a step is
    /// a Moore machine, and the other a Mealy machine.
    pub fn semantics(self, of_system: Semantics) -> Semantics {
        match (self == Self::System) == (of_system == Semantics::Moore) {
            true => Semantics::Moore,
            false => Semantics::Mealy,
        }
    }
}

impl Automaton {
    /// Says what the file's words are. That is needed unless the file says so itself: by the header
    /// `qbf-synth-automaton`, or as a specification in SYNTCOMP's extended format, which has
    /// `controllable-AP` and is deterministic or has only `Fin`.
    #[must_use]
    pub fn read_as(self, reading: Reading) -> Self {
        Self { reading: Some(reading), ..self }
    }

    /// The outputs that the caller named but the file does not mention.
    pub fn free_outputs(&self) -> &[String] {
        &self.output_names[self.output_names.len() - self.free_outputs..]
    }

    /// The player who wins the plays that `omega` accepts. The negation is never inferred.
    pub(crate) fn seeker(&self, is_deterministic: bool) -> Result<Player, Error> {
        // Translators keep `controllable-AP` in the automaton of a negated formula too, so the
        // header is not believed in what they make by default: a nondeterministic one with `Inf`.
        let is_game = self.is_extended && (self.is_co_buchi || is_deterministic && !self.is_dual);
        let reading =
            self.reading.or(is_game.then_some(Reading::Specification)).ok_or_else(|| {
                let cause = "the file does not say what the automaton's words are; pass \
                `--automaton specification` if the machine must produce only them, or \
                `--automaton negation` if it must avoid them";
                Error::Invalid(cause.into())
            })?;
        let is_sought = (reading == Reading::Negation) == self.is_dual;
        Ok(if is_sought { Player::System } else { Player::Environment })
    }
}
