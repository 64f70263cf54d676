//! Writes circuits as structural Verilog.

use std::io::{self, Write};

use rustc_hash::FxHashSet;

use crate::aiger::Aiger;

/// Ports keep their names and their order. A circuit with latches gets a clock as its last port.
/// Bad states and constraints become further outputs.
///
/// With `has_reset` the last two ports are always a clock and a reset. While the reset is high, a
/// rising edge gives each latch its initial value, if it has one.
#[doc(hidden)]
pub fn verilog(
    circuit: &Aiger,
    module: &str,
    has_reset: bool,
    mut out: impl Write,
) -> io::Result<()> {
    let (mut taken, mut clashes) = (FxHashSet::default(), 0);
    let mut declare = |name: Option<&String>, stem: &str, position: usize| {
        let name = name.filter(|name| !name.is_empty());
        let name = name.map_or_else(|| format!("{stem}{position}"), |name| escaped(name));
        let mut unique = name.clone();
        while !taken.insert(unique.clone()) {
            clashes += 1;
            unique = format!("{name}_{clashes}");
        }
        format!("\\{unique} ")
    };
    let inputs =
        circuit.inputs.iter().zip(0..).map(|(port, at)| declare(port.name.as_ref(), "i", at));
    let mut wires: Vec<String> = ["1'b0".to_owned()].into_iter().chain(inputs).collect();
    let sections = [(&circuit.outputs, "o"), (&circuit.bad, "b"), (&circuit.constraints, "c")];
    let driven = sections
        .iter()
        .flat_map(|&(ports, stem)| ports.iter().zip(0..).map(move |(port, at)| (port, stem, at)));
    let outputs: Vec<String> =
        driven.clone().map(|(port, stem, at)| declare(port.name.as_ref(), stem, at)).collect();
    let mut added = |name: &str| declare(Some(&name.to_owned()), "", 0);
    let clock = (has_reset || !circuit.latches.is_empty()).then(|| added("clk"));
    let reset = has_reset.then(|| added("rst"));
    let ports = wires[1..].iter().map(|name| ("input", name));
    let ports = ports.chain(outputs.iter().map(|name| ("output", name)));
    let ports = ports.chain(clock.iter().chain(&reset).map(|name| ("input", name)));
    let ports: Vec<String> = ports.map(|(side, name)| format!("\n  {side} {name}")).collect();
    writeln!(out, "module {module}({});", ports.join(","))?;

    let wire = |wires: &[String], literal: u32| {
        format!("{}{}", if literal % 2 == 1 { "~" } else { "" }, wires[literal as usize / 2])
    };
    for (position, latch) in circuit.latches.iter().enumerate() {
        wires.push(declare(latch.name.as_ref(), "l", position));
        let reset = latch.reset.map_or(String::new(), |value| format!("= 1'b{}", u8::from(value)));
        writeln!(out, "  reg {}{reset};", wire(&wires, latch.literal))?;
    }
    for operands in &circuit.ands {
        let ([left, right], name) =
            (operands.map(|at| wire(&wires, at)), declare(None, "n", wires.len()));
        writeln!(out, "  wire {name}= {left} & {right};")?;
        wires.push(name);
    }
    for ((port, ..), name) in driven.zip(&outputs) {
        writeln!(out, "  assign {name}= {};", wire(&wires, port.literal))?;
    }
    for (latch, clock) in circuit.latches.iter().zip(clock.iter().cycle()) {
        let [now, next] = [latch.literal, latch.next].map(|literal| wire(&wires, literal));
        let choice = reset.as_ref().zip(latch.reset);
        let choice = choice.map(|(reset, value)| format!("{reset}? 1'b{} : ", u8::from(value)));
        writeln!(out, "  always @(posedge {clock}) {now}<= {}{next};", choice.unwrap_or_default())?;
    }
    writeln!(out, "endmodule")
}

/// The body of an escaped identifier, which is no keyword and may hold any visible ASCII. Other
/// bytes become `%XX`, and so do those that a preprocessor could take for a macro, a string or a
/// comment.
fn escaped(name: &str) -> String {
    let bytes = name.as_bytes();
    let piece = |(at, &byte): (usize, &u8)| {
        let opens_comment = byte == b'/' && matches!(bytes.get(at + 1), Some(b'/' | b'*'));
        match byte.is_ascii_graphic() && !matches!(byte, b'`' | b'"' | b'\\') && !opens_comment {
            true => char::from(byte).to_string(),
            false => format!("%{byte:02X}"),
        }
    };
    bytes.iter().enumerate().map(piece).collect()
}
