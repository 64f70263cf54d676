//! Writes a certificate as QBFcert does: a variable's number in the formula is its index in the file.
//!
//! The programs that read such files take every line after the outputs for a gate. So there is no
//! symbol, no `result` and no proof.

use std::collections::HashSet;
use std::io::{self, BufWriter, Write};

use qcir_parse::aiger::Aiger;
use qcir_parse::{Formula, printable};

/// Leaves room for the circuit's gates below 2^31.
const MAX_NUMBER: u32 = 1 << 30;

fn number(name: &str) -> Option<u32> {
    name.parse().ok().filter(|number| (1..=MAX_NUMBER).contains(number))
}

/// Fails unless each variable's name is a number of its own.
pub fn check_numbers(formula: &Formula) -> io::Result<()> {
    let (mut seen, mut names) = (HashSet::new(), formula.vars().map(|var| formula.name(var)));
    names.find(|name| !number(name).is_some_and(|it| seen.insert(it))).map_or(Ok(()), |name| {
        let name = printable(name);
        Err(io::Error::other(format!(
            "QBFcert's numbering needs a different number from 1 to {MAX_NUMBER} as the name of each \
             variable, and one is named `{name}`"
        )))
    })
}

/// The ports of the circuit are named by numbers, apart from the last output.
pub(crate) fn write(circuit: &Aiger, out: impl Write) -> io::Result<()> {
    let outputs = &circuit.outputs[..circuit.outputs.len() - 1];
    let ports = circuit.inputs.iter().chain(outputs);
    let numbers: Option<Vec<u32>> = ports.map(|port| number(port.name.as_ref()?)).collect();
    let numbers = numbers.ok_or_else(|| io::Error::other("a variable's name is no number"))?;
    let (inputs, own) = numbers.split_at(circuit.inputs.len());
    let (last, gates) = (numbers.iter().max().map_or(0, |&it| it), circuit.ands.len() as u32);
    let indices: Vec<u32> =
        [0].iter().chain(inputs).copied().chain(last + 1..=last + gates).collect();
    let literal = |literal: u32| 2 * indices[literal as usize / 2] + literal % 2;

    let mut out = BufWriter::new(out);
    let counts = [inputs.len(), 0, own.len(), circuit.ands.len() + own.len()];
    writeln!(out, "aag {} {}", last + gates, counts.map(|count| count.to_string()).join(" "))?;
    numbers.iter().try_for_each(|number| writeln!(out, "{}", 2 * number))?;
    for (index, &[left, right]) in (last + 1..).zip(&circuit.ands) {
        writeln!(out, "{} {} {}", 2 * index, literal(left), literal(right))?;
    }
    for (number, port) in own.iter().zip(outputs) {
        writeln!(out, "{} {1} {1}", 2 * number, literal(port.literal))?;
    }
    out.flush()
}
