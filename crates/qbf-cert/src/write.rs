//! The certificate as an AIGER file.

use std::fmt::Write;

use flussab::DeferredWriter;
use flussab_aiger::aig::{OrderedAig, OrderedAndGate, Symbol, SymbolTarget};
use flussab_aiger::{ascii, binary};
use qbf_core::Hint;
use qcir_parse::Quantifier;

use crate::aig::Lit;
use crate::{Certificate, Encoding};

pub(crate) fn to_bytes(certificate: &Certificate, encoding: Encoding) -> Vec<u8> {
    let Certificate { circuit, input_names, output_names } = certificate;
    let is_true = circuit.winner == Quantifier::Exists;
    let aig = &circuit.aig;
    let needed = aig.reached(circuit.outputs.iter().copied());
    let mut images = aig.identity();
    let mut and_gates = Vec::new();
    for (node, operands) in aig.gates().filter(|&(node, _)| needed[node]) {
        and_gates
            .push(OrderedAndGate { inputs: operands.map(|operand| operand.through(&images).0) });
        images[node] = Lit::of(aig.inputs + and_gates.len());
    }
    let max_var_index = aig.inputs + and_gates.len();

    let mut comment = String::from(if is_true { "SAT" } else { "UNSAT" });
    if !circuit.hints.is_empty() {
        let has_lists =
            circuit.hints.iter().any(|hint| !matches!(hint, Hint::Core(_) | Hint::Goal(_)));
        comment.push_str(if has_lists { "\nhints 2" } else { "\nhints 1" });
        let hinted = circuit.hinted();
        let extra = aig.gates().filter(|&(node, _)| hinted[node] && !needed[node]);
        for (number, (node, operands)) in (max_var_index + 1..).zip(extra) {
            images[node] = Lit::of(number);
            let [left, right] = operands.map(|operand| operand.through(&images).0);
            write!(comment, "\na {} {left} {right}", images[node].0).expect("writing to a string");
        }
        for hint in &circuit.hints {
            let (kind, lemmas) = match hint {
                Hint::Refutations(premises) => ("\nr", &premises[..]),
                Hint::Moves(_) => ("\nm", &[][..]),
                Hint::Core(_) => ("\nh", &[][..]),
                Hint::Guard(core, _) => ("\nw", std::slice::from_ref(core)),
                Hint::Goal(_) => ("\ng", &[][..]),
            };
            comment.push_str(kind);
            let literals = hint.signals().iter().map(|lit| lit.through(&images).0 as usize);
            for number in lemmas.iter().copied().chain(literals) {
                write!(comment, " {number}").expect("writing to a string");
            }
        }
    }

    let symbol = |target, name: &str| Symbol { target, name: name.to_owned().into() };
    let inputs = input_names
        .iter()
        .enumerate()
        .map(|(index, name)| symbol(SymbolTarget::Input(index), name));
    let outputs = output_names.iter().map(String::as_str).chain(["result"]).enumerate();
    let outputs = outputs.map(|(index, name)| symbol(SymbolTarget::Output(index), name));
    let functions = circuit.outputs.iter().map(|output| output.through(&images).0);
    let file = OrderedAig {
        max_var_index,
        input_count: aig.inputs,
        outputs: functions.chain([u32::from(is_true)]).collect(),
        and_gates,
        symbols: inputs.chain(outputs).collect(),
        comment: Some(comment),
        ..OrderedAig::default()
    };
    let mut bytes = Vec::new();
    let mut writer = DeferredWriter::from_write(&mut bytes);
    match encoding {
        Encoding::Text => {
            ascii::Writer::new(&mut writer).write_ordered_aig(&file);
            drop(writer);
        }
        Encoding::Binary => binary::Writer::new(writer).write_ordered_aig(&file),
    }
    bytes
}
