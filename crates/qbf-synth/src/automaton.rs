//! A specification that is given by an automaton.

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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reading {
    /// Those that the machine may produce.
    Specification,
    /// Those that it must avoid.
    #[default]
    Negation,
}

/// A specification, as an automaton for it or for its negation.
#[derive(Clone, Debug, Default)]
pub struct Automaton {
    pub(crate) omega: Omega,
    /// Whether `omega` accepts just the words that the file does not, as for a universal automaton.
    pub(crate) is_dual: bool,
    pub(crate) reading: Reading,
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
    /// Says what the file's words are, whatever its acceptance suggests.
    #[must_use]
    pub fn read_as(self, reading: Reading) -> Self {
        Self { reading, ..self }
    }

    /// Whether the file's words are those that the machine must avoid.
    pub fn is_negated(&self) -> bool {
        self.reading == Reading::Negation
    }

    /// The outputs that the caller named but the file does not mention.
    pub fn free_outputs(&self) -> &[String] {
        &self.output_names[self.output_names.len() - self.free_outputs..]
    }

    /// The player who wins the plays that `omega` accepts.
    pub(crate) fn seeker(&self) -> Player {
        if self.is_negated() == self.is_dual { Player::System } else { Player::Environment }
    }
}
