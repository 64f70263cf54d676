//! Reads AIGER circuits, text and binary, and validates them.
//!
//! A literal is twice its variable, plus one if negated; 0 is false and 1 is true.

mod binary;
mod lines;
mod stream;
mod symbols;
mod text;

use std::path::Path;

use crate::bytes::{decode, most, read};
use crate::error::ReadError;
use crate::names::NumberMap;
use lines::{Header, Lines};

/// A valid circuit: no undefined literal, no double definition and no cycle.
///
/// Variables are numbered as the binary format demands, whatever the file did: inputs from 1,
/// then latches, then gates, each gate after its operands.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Aiger {
    /// The inputs, in the order of the file.
    pub inputs: Vec<Port>,
    /// The latches, in the order of the file.
    pub latches: Vec<Latch>,
    /// The outputs, in the order of the file.
    pub outputs: Vec<Port>,
    /// The bad-state properties of version 1.9, which only [`Aiger::with_properties`] reads.
    #[doc(hidden)]
    pub bad: Vec<Port>,
    /// The invariant constraints, likewise.
    #[doc(hidden)]
    pub constraints: Vec<Port>,
    /// The operands of each AND gate. The first gate's variable follows the last latch's.
    pub ands: Vec<[u32; 2]>,
    /// What follows the line `c`.
    pub comment: String,
    /// From the variables of a text file to ours.
    renumbering: Option<NumberMap>,
}

/// An input or an output.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Port {
    /// Its literal.
    pub literal: u32,
    /// Its entry in the symbol table.
    pub name: Option<String>,
}

/// One bit of state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Latch {
    /// The literal for its current value.
    pub literal: u32,
    /// The literal for its next value.
    pub next: u32,
    /// Its first value, or `None` if that is left open.
    pub reset: Option<bool>,
    /// Its entry in the symbol table.
    pub name: Option<String>,
}

impl Aiger {
    /// Reads text or binary AIGER, compressed or not.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ReadError> {
        Self::from_decoded(&decode(bytes, most())?)
    }

    /// Reads a file, or standard input for `-`.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        let path = path.as_ref();
        Self::from_decoded(&read(path, most())?).map_err(|error| error.in_file(path))
    }

    /// Also reads bad states and constraints. Other readers refuse them, since ignoring them
    /// would change what the file means.
    #[doc(hidden)]
    pub fn with_properties(bytes: &[u8]) -> Result<Self, ReadError> {
        Self::parse(&decode(bytes, most())?, true)
    }

    pub(crate) fn from_decoded(bytes: &[u8]) -> Result<Self, ReadError> {
        Self::parse(bytes, false)
    }

    fn parse(bytes: &[u8], allows_properties: bool) -> Result<Self, ReadError> {
        let mut lines = Lines::new(bytes);
        let header = Header::read(&mut lines, allows_properties)?;
        let read = if header.is_binary { binary::read } else { text::read };
        let mut aiger = read(&header, &mut lines)?;
        aiger.constraints = aiger.outputs.split_off(header.outputs - header.constraints);
        aiger.bad = aiger.outputs.split_off(aiger.outputs.len() - header.bad);
        symbols::read(&mut aiger, &mut lines)?;
        Ok(aiger)
    }

    /// Our literal for one that the file uses, or `None` if the file does not define it.
    pub fn renumbered(&self, literal: u32) -> Option<u32> {
        let defined = self.inputs.len() + self.latches.len() + self.ands.len();
        match &self.renumbering {
            Some(map) if literal > 1 => map.get(literal / 2).map(|var| 2 * var + literal % 2),
            _ => (literal as usize / 2 <= defined).then_some(literal),
        }
    }
}

/// Splits a QAIGER symbol into its level and its name, which may be empty.
#[doc(hidden)]
pub fn split_level(symbol: &str) -> Option<(u32, &str)> {
    let (level, name) = symbol.split_once([' ', '\t']).unwrap_or((symbol, ""));
    Some((level.parse().ok()?, name.trim_start()))
}

/// Whether decoded bytes start like an AIGER file.
#[doc(hidden)]
pub fn recognizes(bytes: &[u8]) -> bool {
    let words = bytes.trim_ascii_start().split_at_checked(3);
    words.is_some_and(|(magic, rest)| {
        matches!(magic, b"aag" | b"aig")
            && rest.first().is_some_and(u8::is_ascii_whitespace)
            && rest.trim_ascii_start().first().is_some_and(u8::is_ascii_digit)
    })
}

impl Port {
    /// For the crates of this workspace, which make circuits to be written.
    #[doc(hidden)]
    pub fn named(literal: u32, name: impl Into<String>) -> Self {
        Self { literal, name: Some(name.into()) }
    }

    fn unnamed(literal: u32) -> Self {
        Self { literal, name: None }
    }
}
