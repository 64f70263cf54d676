//! The body of a binary file, read with `flussab-aiger` section by section.

use flussab_aiger::binary::{Config, Parser};
use flussab_aiger::{InnerParseError, ParseError};

use super::lines::{Header, Lines};
use super::{Aiger, Latch, Port};
use crate::error::ReadError;
use crate::limits::UNUSED_INPUTS;

pub(super) fn read(header: &Header, lines: &mut Lines<'_>) -> Result<Aiger, ReadError> {
    // Inputs take no room in the file, so nothing else bears out their count.
    if header.inputs > lines.bytes.len() + UNUSED_INPUTS {
        return Err(ReadError::limit("unused inputs in binary AIGER", UNUSED_INPUTS));
    }
    // The symbols are read as for text files, so find where they start. Each of a gate's two
    // numbers ends with a byte below 128.
    for _ in 0..header.latches + header.outputs {
        lines.next().ok_or_else(|| header.cut_off(lines))?;
    }
    if header.ands > 0 {
        let mut ends = (lines.end..lines.bytes.len()).filter(|&at| lines.bytes[at] < 128);
        lines.end = 1 + ends.nth(2 * header.ands - 1).ok_or_else(|| header.cut_off(lines))?;
    }
    let aiger = sections(header, &lines.bytes[..lines.end]).map_err(|error| match *error {
        InnerParseError::SyntaxError(error) => {
            ReadError::malformed(format!("binary AIGER: {error}"))
        }
        InnerParseError::IoError(error) => ReadError::malformed(error.to_string()),
    })?;
    let mut gates = aiger.ands.iter().zip(1 + header.inputs + header.latches..);
    match gates.find(|(operands, var)| operands.iter().any(|&operand| operand as usize / 2 >= *var))
    {
        Some((_, var)) => Err(ReadError::malformed(format!("gate {} is on a cycle", 2 * var))),
        None => Ok(aiger),
    }
}

fn sections(header: &Header, bytes: &[u8]) -> Result<Aiger, ParseError> {
    let inputs = (1..=header.inputs as u32).map(|var| Port::unnamed(2 * var)).collect();
    let mut aiger = Aiger { inputs, ..Aiger::default() };
    let mut section = Parser::<u32>::from_read(bytes, Config::default())?.latches()?;
    while let Some(latch) = section.next_latch()? {
        let literal = 2 * (1 + header.inputs + aiger.latches.len()) as u32;
        aiger.latches.push(Latch {
            literal,
            next: latch.next_state,
            reset: latch.initialization,
            name: None,
        });
    }
    let mut section = section.outputs()?;
    while let Some(literal) = section.next_output()? {
        aiger.outputs.push(Port::unnamed(literal));
    }
    let mut section = section.bad_state_properties()?;
    while let Some(literal) = section.next_bad_state_property()? {
        aiger.outputs.push(Port::unnamed(literal));
    }
    let mut section = section.invariant_constraints()?;
    while let Some(literal) = section.next_invariant_constraint()? {
        aiger.outputs.push(Port::unnamed(literal));
    }
    let mut section = section
        .justice_properties()?
        .justice_property_local_fairness_constraints()?
        .fairness_constraints()?
        .and_gates()?;
    while let Some(gate) = section.next_and_gate()? {
        aiger.ands.push(gate.inputs);
    }
    Ok(aiger)
}
