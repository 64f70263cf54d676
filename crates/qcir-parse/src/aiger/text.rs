//! The body of a text file. The `aiger` crate parses the records; it checks little else, and
//! wants single blanks, so it sees a tidied copy and the structure is validated here.

use aiger::{Aiger as Record, AigerError, Literal};

use super::lines::{Header, Lines, words};
use super::{Aiger, Latch, Port};
use crate::error::{ReadError, line_of};
use crate::names::NumberMap;
use crate::order::operands_first;

pub(super) fn read(header: &Header, lines: &mut Lines<'_>) -> Result<Aiger, ReadError> {
    let Tidied { text, offsets, resets } = tidy(header, lines)?;
    let error =
        |record: usize, cause: String| ReadError::at(lines.bytes, offsets[record] as usize, cause);
    let records = aiger::Reader::from_reader(&text[..]).expect("we wrote this header").records();

    // First give the variables numbers in the order of their definitions.
    let mut aiger = Aiger::default();
    let mut numbers = NumberMap::for_file_size(lines.bytes.len());
    let mut defining_records = Vec::new();
    let code = |literal: Literal| literal.0 as u32;
    for (index, record) in records.enumerate() {
        let own = 2 * (defining_records.len() as u32 + 1);
        let defined = match record.map_err(|fault| error(index, describe(fault, header)))? {
            Record::Input(literal) => {
                aiger.inputs.push(Port::unnamed(own));
                literal
            }
            Record::Latch { output, input } => {
                let reset = resets[aiger.latches.len()];
                aiger.latches.push(Latch { literal: own, next: code(input), reset, name: None });
                output
            }
            Record::AndGate { output, inputs } => {
                aiger.ands.push(inputs.map(code));
                output
            }
            Record::Output(literal) => {
                aiger.outputs.push(Port::unnamed(code(literal)));
                continue;
            }
            Record::Symbol { .. } => unreachable!("the copy ends with the gates"),
        };
        if defined.0 == 0 {
            return Err(error(index, "the constant 0 cannot be defined".to_owned()));
        }
        let earlier = std::mem::replace(numbers.slot(code(defined) / 2), own / 2);
        if earlier != NumberMap::VACANT {
            let line =
                line_of(lines.bytes, offsets[defining_records[earlier as usize - 1]] as usize);
            return Err(error(
                index,
                format!("literal {} is already defined on line {line}", defined.0),
            ));
        }
        defining_records.push(index);
    }

    // Then move the gates behind their operands.
    let first_gate = 1 + header.inputs + header.latches;
    let first_gate_record = header.inputs + header.latches + header.outputs;
    let gate_of = |literal: u32| (numbers.get(literal / 2)? as usize).checked_sub(first_gate);
    let order =
        operands_first(header.ands, |gate| aiger.ands[gate].into_iter().filter_map(gate_of))
            .map_err(|gate| {
                error(first_gate_record + gate, "this gate is on a cycle".to_owned())
            })?;
    let mut moved: Vec<u32> = (0..(first_gate + header.ands) as u32).collect();
    for (place, &gate) in order.iter().enumerate() {
        moved[first_gate + gate as usize] = (first_gate + place) as u32;
    }
    numbers.update(|number| moved[number as usize]);
    *numbers.slot(0) = 0;

    let nexts = aiger.latches.iter_mut().map(|latch| std::slice::from_mut(&mut latch.next));
    let outputs = aiger.outputs.iter_mut().map(|output| std::slice::from_mut(&mut output.literal));
    let operands = aiger.ands.iter_mut().map(|operands| &mut operands[..]);
    for (record, literals) in (header.inputs..).zip(nexts.chain(outputs).chain(operands)) {
        for literal in literals {
            let undefined = || error(record, format!("literal {literal} is not defined"));
            *literal = 2 * numbers.get(*literal / 2).ok_or_else(undefined)? + *literal % 2;
        }
    }
    aiger.ands = order.iter().map(|&gate| aiger.ands[gate as usize]).collect();
    aiger.renumbering = Some(numbers);
    Ok(aiger)
}

struct Tidied {
    text: Vec<u8>,
    /// Where each record starts in the file.
    offsets: Vec<u32>,
    /// The reset values of AIGER 1.9, which the copy lacks.
    resets: Vec<Option<bool>>,
}

fn tidy(header: &Header, lines: &mut Lines<'_>) -> Result<Tidied, ReadError> {
    let Header { largest, inputs, latches, outputs, ands, .. } = *header;
    let mut text = format!("aag {largest} {inputs} {latches} {outputs} {ands}").into_bytes();
    let (mut offsets, mut resets) = (Vec::new(), Vec::new());
    for record in 0..inputs + latches + outputs + ands {
        let line = lines.next().ok_or_else(|| header.cut_off(lines))?;
        if !line[0].is_ascii_digit() {
            return Err(lines.error("expected literals, since the header announces more of them"));
        }
        let mut kept = usize::MAX;
        if (inputs..inputs + latches).contains(&record) {
            kept = 2;
            resets.push(match words(line).take(4).collect::<Vec<_>>()[..] {
                [_, _] | [_, _, b"0"] => Some(false),
                [_, _, b"1"] => Some(true),
                [latch, _, reset] if latch == reset => None,
                _ => {
                    return Err(lines.error(
                        "expected a latch, its next value and at most a reset: 0, 1 or itself",
                    ));
                }
            });
        }
        for (index, word) in words(line).take(kept).enumerate() {
            text.push(if index == 0 { b'\n' } else { b' ' });
            text.extend_from_slice(word);
        }
        offsets.push(lines.start as u32);
    }
    Ok(Tidied { text, offsets, resets })
}

fn describe(fault: AigerError, header: &Header) -> String {
    match fault {
        AigerError::LiteralOutOfRange => format!("a literal is above {}, the largest possible", 2 * header.largest + 1),
        AigerError::InvalidInverted => "only an even literal can be defined".to_owned(),
        AigerError::InvalidLiteralCount => {
            "wrong number of literals: by the header's counts an input or output has one, a gate three".to_owned()
        }
        _ => "expected literals, which are unsigned numbers".to_owned(),
    }
}
