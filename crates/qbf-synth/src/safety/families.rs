//! Parametric safety games.

use qbf_graph::{Aig, Edge};

use super::SafetyGame;
use super::owners::CONTROLLABLE;
use crate::Error;
use crate::circuit::{self, Circuit, width};
use crate::family::{self, Family};

const FAMILIES: [Family<Draft>; 6] = [
    ("counter", &[2..=30], |p| counter(p[0])),
    ("adder", &[1..=1024], |p| adder(p[0])),
    ("multiplier", &[1..=32], |p| multiplier(p[0])),
    ("shifter", &[2..=256], |p| shifter(p[0])),
    ("arbiter", &[1..=64, 1..=64], |p| arbiter(p[0], p[1])),
    ("buffers", &[2..=64, 1..=64], |p| buffers(p[0], p[1])),
];

impl SafetyGame {
    /// A game of a parametric family:
    ///
    /// | Family | Parameters | The system must |
    /// |---|---|---|
    /// | `counter` | bits | reset a counter at the one value where that works, before it overflows |
    /// | `adder` | bits | give the `c` with `a + c = b` |
    /// | `multiplier` | bits | give `a * b` |
    /// | `shifter` | bits | give the word that a rotation by `s` turns into `a` |
    /// | `arbiter` | clients, steps | grant each request in time, one client at a time |
    /// | `buffers` | buffers, capacity | empty two neighbours each step, while any two get an item |
    pub fn generate(family: &str, parameters: &[usize]) -> Result<Self, Error> {
        let Draft { circuit, names } = family::build(&FAMILIES, family, parameters)?;
        Self::from_aiger(circuit::text(&circuit.listing(&names, &["error".into()])).as_bytes())
    }
}

#[derive(Default)]
struct Draft {
    circuit: Circuit,
    names: Vec<String>,
}

impl Draft {
    fn moves(&mut self, name: &str, bits: usize) -> Vec<Edge> {
        self.names.extend((0..bits).map(|bit| format!("{name}{bit}")));
        self.circuit.add_inputs(bits)
    }

    fn controls(&mut self, name: &str, bits: usize) -> Vec<Edge> {
        self.moves(&format!("{CONTROLLABLE}_{name}"), bits)
    }

    fn forbid(mut self, errors: Vec<Edge>) -> Self {
        self.circuit.outputs = vec![self.circuit.aig.any(errors)];
        self
    }

    fn require_equal(mut self, one: &[Edge], other: &[Edge]) -> Self {
        let equal = self.circuit.aig.equal(one, other);
        self.forbid(vec![!equal])
    }
}

/// The sum in as many bits as `one` has; `other` may be shorter.
fn add(aig: &mut Aig, one: &[Edge], other: &[Edge]) -> Vec<Edge> {
    let mut carry = Edge::FALSE;
    let digit = |(&a, &b): (&Edge, &Edge)| {
        let half = aig.xor(a, b);
        let sum = aig.xor(half, carry);
        let carries = [aig.and(a, b), aig.and(half, carry)];
        carry = aig.any(carries);
        sum
    };
    one.iter().zip(other.iter().chain(std::iter::repeat(&Edge::FALSE))).map(digit).collect()
}

fn masked(aig: &mut Aig, word: &[Edge], keep: Edge) -> Vec<Edge> {
    word.iter().map(|&bit| aig.and(bit, keep)).collect()
}

fn counter(bits: usize) -> Draft {
    let mut draft = Draft::default();
    let (tick, reset) = (draft.moves("tick", 1), draft.controls("reset", 1));
    let count = draft.circuit.add_latches(bits);
    let aig = &mut draft.circuit.aig;
    let halfway = aig.has_value(&count, (1 << (bits - 1)) - 1);
    let (clear, raised) = (aig.and(halfway, reset[0]), add(aig, &count, &tick));
    draft.circuit.next = masked(aig, &raised, !clear);
    let full = aig.all(count);
    draft.forbid(vec![full])
}

fn adder(bits: usize) -> Draft {
    let mut draft = Draft::default();
    let (a, b, c) = (draft.moves("a", bits), draft.moves("b", bits), draft.controls("c", bits));
    let sum = add(&mut draft.circuit.aig, &a, &c);
    draft.require_equal(&sum, &b)
}

fn multiplier(bits: usize) -> Draft {
    let mut draft = Draft::default();
    let (a, b, c) = (draft.moves("a", bits), draft.moves("b", bits), draft.controls("c", 2 * bits));
    let aig = &mut draft.circuit.aig;
    let mut product = vec![Edge::FALSE; 2 * bits];
    for (shift, &bit) in b.iter().enumerate() {
        let row = [vec![Edge::FALSE; shift], masked(aig, &a, bit)].concat();
        product = add(aig, &product, &row);
    }
    draft.require_equal(&product, &c)
}

fn shifter(bits: usize) -> Draft {
    let mut draft = Draft::default();
    let (amount, a) = (draft.moves("s", width(bits - 1)), draft.moves("a", bits));
    let mut word = draft.controls("c", bits);
    for (stage, &rotate) in amount.iter().enumerate() {
        let bit =
            |bit| draft.circuit.aig.ite(rotate, word[(bit + (1usize << stage)) % bits], word[bit]);
        word = (0..bits).map(bit).collect();
    }
    draft.require_equal(&word, &a)
}

/// Realizable exactly if there are at least as many steps as clients.
fn arbiter(clients: usize, steps: usize) -> Draft {
    let mut draft = Draft::default();
    let (requests, grants) = (draft.moves("request", clients), draft.controls("grant", clients));
    let (mut errors, mut granted) = (Vec::new(), Edge::FALSE);
    for (request, grant) in requests.into_iter().zip(grants) {
        let waited = draft.circuit.add_latches(width(steps - 1));
        let aig = &mut draft.circuit.aig;
        let pending = aig.any(waited.iter().copied().chain([request]));
        let (waits, due) = (aig.and(pending, !grant), aig.has_value(&waited, steps - 1));
        errors.extend([aig.and(waits, due), aig.and(granted, grant)]);
        granted = aig.or(granted, grant);
        let longer = add(aig, &waited, &[Edge::TRUE]);
        draft.circuit.next.extend(masked(aig, &longer, waits));
    }
    draft.forbid(errors)
}

fn buffers(count: usize, capacity: usize) -> Draft {
    let mut draft = Draft::default();
    let bits = width(count - 1);
    let (first, second) = (draft.moves("first", bits), draft.moves("second", bits));
    let drain = draft.controls("drain", bits);
    let mut errors = Vec::new();
    for buffer in 0..count {
        let items = draft.circuit.add_latches(width(capacity));
        let aig = &mut draft.circuit.aig;
        let filled = [aig.has_value(&first, buffer), aig.has_value(&second, buffer)];
        let drained = [aig.has_value(&drain, buffer), aig.has_value(&drain, (buffer + 1) % count)];
        let (filled, drained, full) =
            (aig.any(filled), aig.any(drained), aig.has_value(&items, capacity));
        errors.push(aig.all([filled, full, !drained]));
        let more = add(aig, &items, &[filled]);
        draft.circuit.next.extend(masked(aig, &more, !drained));
    }
    draft.forbid(errors)
}
