//! Writes circuits as AIGER.

use std::io::{self, Write};

use flussab::DeferredWriter;
use flussab_aiger::aig::{OrderedAig, OrderedAndGate, OrderedLatch, Symbol, SymbolTarget};

use super::verilog::verilog;
use crate::aiger::Aiger;
use crate::error::printable;

/// Writes a circuit in the format of a file suffix: binary AIGER for `aig`, a structural Verilog
/// `module` for `v` and `sv`, and text AIGER for any other.
#[doc(hidden)]
pub fn circuit(circuit: &Aiger, suffix: &str, module: &str, out: impl Write) -> io::Result<()> {
    if matches!(suffix, "v" | "sv") {
        return verilog(circuit, module, false, out);
    }
    let inputs =
        circuit.inputs.iter().zip(0..).map(|(port, at)| (SymbolTarget::Input(at), &port.name));
    let latches =
        circuit.latches.iter().zip(0..).map(|(latch, at)| (SymbolTarget::Latch(at), &latch.name));
    let outputs =
        circuit.outputs.iter().zip(0..).map(|(port, at)| (SymbolTarget::Output(at), &port.name));
    let bad = circuit.bad.iter().zip(0..);
    let bad = bad.map(|(port, at)| (SymbolTarget::BadStateProperty(at), &port.name));
    let constraints = circuit.constraints.iter().zip(0..);
    let constraints =
        constraints.map(|(port, at)| (SymbolTarget::InvariantConstraint(at), &port.name));
    let symbols = inputs.chain(latches).chain(outputs).chain(bad).chain(constraints).filter_map(
        |(target, name)| Some(Symbol { target, name: printable(name.as_ref()?).into() }),
    );
    let latches = circuit.latches.iter();
    let gate =
        |&[left, right]: &[u32; 2]| OrderedAndGate { inputs: [left.max(right), left.min(right)] };
    let file = OrderedAig {
        max_var_index: circuit.inputs.len() + circuit.latches.len() + circuit.ands.len(),
        input_count: circuit.inputs.len(),
        latches: latches
            .map(|latch| OrderedLatch { next_state: latch.next, initialization: latch.reset })
            .collect(),
        outputs: circuit.outputs.iter().map(|port| port.literal).collect(),
        bad_state_properties: circuit.bad.iter().map(|port| port.literal).collect(),
        invariant_constraints: circuit.constraints.iter().map(|port| port.literal).collect(),
        and_gates: circuit.ands.iter().map(gate).collect(),
        symbols: symbols.collect(),
        comment: Some(circuit.comment.trim_end().to_owned()).filter(|text| !text.is_empty()),
        ..OrderedAig::default()
    };
    let mut writer = DeferredWriter::from_write(out);
    if suffix == "aig" {
        let mut binary = flussab_aiger::binary::Writer::new(writer);
        binary.write_ordered_aig(&file);
        binary.writer.flush()
    } else {
        flussab_aiger::ascii::Writer::new(&mut writer).write_ordered_aig(&file);
        writer.flush()
    }
}
