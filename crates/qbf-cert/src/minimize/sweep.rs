//! SAT sweeping: merging nodes that simulation suggests and SAT proves equal.

use qcir_parse::Formula;
use rustc_hash::FxHashMap;

use super::Deadline;
use super::oracle::{Oracle, Signature};
use crate::aig::{Aig, Lit};
use crate::circuit::Circuit;

const CONFLICTS: u32 = 300;
/// How many earlier nodes with the same random values a node is compared with.
const TWINS: usize = 32;

pub(super) fn sweep(circuit: &Circuit, formula: &Formula, deadline: Deadline) -> Circuit {
    let needed = circuit.aig.reached(circuit.outputs.iter().copied());
    let (mut aig, mut images) = (Aig::new(circuit.aig.inputs), circuit.aig.identity());
    let (mut oracle, mut blocks) =
        (Oracle::new(aig.inputs, deadline), circuit.input_blocks(formula));
    // Keyed by the word that models leave alone, with signs chosen to make its last bit zero.
    let mut classes = FxHashMap::<u64, Vec<Lit>>::default();
    for node in (0..circuit.aig.len()).filter(|&node| needed[node] || node == 0) {
        let fresh = aig.len();
        if let Some([left, right]) = circuit.aig.operands(node) {
            images[node] = aig.and(left.through(&images), right.through(&images));
            if aig.len() == fresh || deadline.has_passed() {
                continue;
            }
        }
        aig.extend_blocks(&mut blocks);
        let flipped = oracle.signature(&aig, images[node])[0] & 1 == 1;
        let own = images[node].negate_if(flipped);
        let class = classes.entry(oracle.signature(&aig, own)[0]).or_default();
        let is_equal = |twin: &Lit| {
            let [mine, theirs]: [Signature; 2] =
                [own, *twin].map(|lit| oracle.signature(&aig, lit));
            mine == theirs
                && blocks[twin.node()] <= blocks[own.node()]
                && oracle.refutes(&aig, &[own, !*twin], CONFLICTS)
                && oracle.refutes(&aig, &[!own, *twin], CONFLICTS)
        };
        match class
            .iter()
            .take(1)
            .chain(class.iter().skip(1).rev().take(TWINS))
            .copied()
            .find(is_equal)
        {
            Some(twin) => images[node] = twin.negate_if(flipped),
            None => class.push(own),
        }
    }
    circuit.moved(aig, images, &needed)
}
