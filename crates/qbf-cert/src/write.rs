//! The certificate as an AIGER file.

use flussab::DeferredWriter;
use flussab_aiger::aig::{OrderedAig, OrderedAndGate, Symbol, SymbolTarget};
use flussab_aiger::{ascii, binary};
use qbf_graph::Node;

use crate::circuit::Circuit;

/// What a file holds beside the circuit.
pub(crate) struct Labels<'a> {
    pub is_true: bool,
    pub inputs: &'a [String],
    pub outputs: &'a [String],
    /// The lines of the proof.
    pub proof: Option<&'a str>,
}

pub(crate) fn to_bytes(circuit: &Circuit, labels: &Labels<'_>, is_binary: bool) -> Vec<u8> {
    let Labels { is_true, inputs: input_names, outputs: output_names, proof } = *labels;
    let (mut and_gates, (_, mut images)) = (Vec::new(), circuit.blank());
    for (gate, operands) in circuit.gates() {
        let inputs = operands.map(|operand| operand.through(&images).code());
        and_gates.push(OrderedAndGate { inputs });
        images[gate.index()] = Node::from_index(circuit.inputs + and_gates.len()).is(true);
    }
    let max_var_index = circuit.inputs + and_gates.len();
    let verdict = if is_true { "SAT" } else { "UNSAT" };
    let comment =
        proof.map_or_else(|| verdict.into(), |lines| [verdict, "\nhints 3", lines].concat());

    let symbol = |target, name: &str| Symbol { target, name: name.to_owned().into() };
    let inputs = input_names
        .iter()
        .enumerate()
        .map(|(index, name)| symbol(SymbolTarget::Input(index), name));
    let outputs = output_names.iter().map(String::as_str).chain(["result"]).enumerate();
    let outputs = outputs.map(|(index, name)| symbol(SymbolTarget::Output(index), name));
    let functions = circuit.outputs.iter().map(|output| output.through(&images).code());
    let file = OrderedAig {
        max_var_index,
        input_count: circuit.inputs,
        outputs: functions.chain([u32::from(is_true)]).collect(),
        and_gates,
        symbols: inputs.chain(outputs).collect(),
        comment: Some(comment),
        ..OrderedAig::default()
    };
    let mut bytes = Vec::new();
    let mut writer = DeferredWriter::from_write(&mut bytes);
    if is_binary {
        binary::Writer::new(writer).write_ordered_aig(&file);
    } else {
        ascii::Writer::new(&mut writer).write_ordered_aig(&file);
        drop(writer);
    }
    bytes
}
