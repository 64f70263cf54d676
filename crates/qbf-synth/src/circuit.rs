//! Sequential circuits, and their way from and to AIGER.

use flussab_aiger::aig::{AndGate, Latch, Symbol, SymbolTarget};
use qbf_graph::{Aig, Edge};
use qcir_parse::aiger::Aiger;

use crate::Error;
use crate::automaton::Player;

/// The lines of an AIGER file.
pub(crate) type Listing = flussab_aiger::aig::Aig<u32>;

/// A synthesised circuit that has passed its verification.
#[derive(Clone, Debug)]
pub struct Controller {
    pub(crate) aiger: String,
    pub(crate) gates: usize,
    pub(crate) latches: usize,
    pub(crate) player: Player,
}

impl Controller {
    /// A file that holds nothing but the machine. The caller verifies it.
    pub(crate) fn of(listing: &Listing, player: Player) -> Self {
        Self {
            aiger: text(listing),
            gates: listing.and_gates.len(),
            latches: listing.latches.len(),
            player,
        }
    }

    /// The file, in AIGER's text format. For a safety game that is SYNTCOMP's solution format: the
    /// specification with its controllable inputs defined by gates.
    pub fn aiger(&self) -> &str {
        &self.aiger
    }

    /// The same circuit as a Verilog module, named `controller` or `environment`.
    ///
    /// Registers have initial values. With `has_reset` the last two ports are `clk` and `rst`, and
    /// a rising edge while `rst` is high brings these values back.
    pub fn verilog(&self, has_reset: bool) -> Result<String, Error> {
        let circuit = Aiger::with_properties(self.aiger.as_bytes()).map_err(Error::unverified)?;
        let module = if self.player == Player::System { "controller" } else { "environment" };
        let mut text = Vec::new();
        qcir_parse::write::verilog(&circuit, module, has_reset, &mut text)
            .map_err(Error::unverified)?;
        String::from_utf8(text).map_err(Error::unverified)
    }

    /// Its AND gates, not counting those of the specification.
    pub fn gate_count(&self) -> usize {
        self.gates
    }

    /// Its latches, not counting those of the specification.
    pub fn latch_count(&self) -> usize {
        self.latches
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Circuit {
    pub aig: Aig,
    pub inputs: Vec<Edge>,
    pub latches: Vec<Edge>,
    /// By latch.
    pub next: Vec<Edge>,
    /// By latch: a constant, or the latch itself if it may start with any value.
    pub initial: Vec<Edge>,
    pub outputs: Vec<Edge>,
}

impl Circuit {
    /// Bad states and constraints follow the outputs.
    pub fn from_aiger(aiger: &Aiger) -> Self {
        let mut circuit = Self::default();
        let mut image = vec![Edge::FALSE];
        image.extend(circuit.add_inputs(aiger.inputs.len()));
        image.extend(circuit.add_latches(aiger.latches.len()));
        for &[one, other] in &aiger.ands {
            image.push(
                circuit.aig.and(
                    Edge::from_code(one).through(&image),
                    Edge::from_code(other).through(&image),
                ),
            );
        }
        for (index, latch) in aiger.latches.iter().enumerate() {
            circuit.initial[index] = latch.reset.map_or(circuit.latches[index], Edge::constant);
            circuit.next.push(Edge::from_code(latch.next).through(&image));
        }
        circuit.outputs = [&aiger.outputs, &aiger.bad, &aiger.constraints]
            .into_iter()
            .flatten()
            .map(|port| Edge::from_code(port.literal).through(&image))
            .collect();
        circuit
    }

    /// Reads back a file that we wrote, so that the very text the user gets is what is verified.
    pub fn reread(text: &str) -> Result<Self, Error> {
        Ok(Self::from_aiger(&Aiger::from_bytes(text.as_bytes()).map_err(Error::unverified)?))
    }

    pub fn add_inputs(&mut self, count: usize) -> Vec<Edge> {
        let word: Vec<_> = (0..count).map(|_| self.aig.leaf()).collect();
        self.inputs.extend(&word);
        word
    }

    /// Latches that start at 0. The caller adds their next values, in the same order.
    pub fn add_latches(&mut self, count: usize) -> Vec<Edge> {
        let word: Vec<_> = (0..count).map(|_| self.aig.leaf()).collect();
        self.latches.extend(&word);
        self.initial.resize(self.latches.len(), Edge::FALSE);
        word
    }

    /// One step, built in another graph: the next state and the outputs.
    pub fn step(&self, aig: &mut Aig, state: &[Edge], inputs: &[Edge]) -> (Vec<Edge>, Vec<Edge>) {
        let leaves = replace(&self.latches, state).chain(replace(&self.inputs, inputs));
        let mut next = aig.copy(&self.aig, leaves, &[&self.next[..], &self.outputs].concat());
        let outputs = next.split_off(self.next.len());
        (next, outputs)
    }

    /// Whether a path of gates leads from an input to an output.
    pub fn outputs_read_inputs(&self) -> bool {
        let reached = self.aig.reached(&self.outputs);
        self.inputs.iter().any(|input| reached[input.node().index()])
    }

    /// Adds the latches and gates to a file in which the inputs have these literals. Returns the
    /// literals of the outputs.
    pub fn append_to(&self, listing: &mut Listing, inputs: &[Edge]) -> Vec<Edge> {
        let mut image = vec![Edge::FALSE; self.aig.len()];
        replace(&self.inputs, inputs).for_each(|(input, lit)| image[input.node().index()] = lit);
        let mut fresh = || {
            listing.max_var_index += 1;
            Edge::from_code(2 * listing.max_var_index as u32)
        };
        self.latches.iter().for_each(|latch| image[latch.node().index()] = fresh());
        for (node, operands) in self.aig.gates_below(&[&self.next[..], &self.outputs].concat()) {
            image[node.index()] = fresh();
            let inputs = operands.map(|operand| operand.through(&image).code());
            listing.and_gates.push(AndGate { output: image[node.index()].code(), inputs });
        }
        for (index, latch) in self.latches.iter().enumerate() {
            listing.latches.push(Latch {
                state: latch.through(&image).code(),
                next_state: self.next[index].through(&image).code(),
                initialization: Some(self.initial[index])
                    .filter(|value| value.is_constant())
                    .map(|value| value == Edge::TRUE),
            });
        }
        self.outputs.iter().map(|output| output.through(&image)).collect()
    }

    /// The circuit as a file of its own.
    pub fn listing(&self, input_names: &[String], output_names: &[String]) -> Listing {
        let inputs: Vec<_> =
            (1..=self.inputs.len() as u32).map(|var| Edge::from_code(2 * var)).collect();
        let mut listing = Listing { max_var_index: inputs.len(), ..Listing::default() };
        listing.outputs =
            self.append_to(&mut listing, &inputs).iter().map(|lit| lit.code()).collect();
        listing.inputs = inputs.iter().map(|lit| lit.code()).collect();
        name(&mut listing, SymbolTarget::Input, input_names.iter().map(Some));
        name(&mut listing, SymbolTarget::Output, output_names.iter().map(Some));
        listing
    }
}

/// The bits that numbers up to `largest` need.
pub(crate) fn width(largest: usize) -> usize {
    (usize::BITS - largest.leading_zeros()) as usize
}

/// Leaves with their replacements, for [`Aig::copy`].
pub(crate) fn replace(leaves: &[Edge], values: &[Edge]) -> impl Iterator<Item = (Edge, Edge)> {
    leaves.iter().copied().zip(values.iter().copied())
}

/// Adds symbols. A symbol ends with its line, so control characters become blanks.
pub(crate) fn name<'a>(
    listing: &mut Listing,
    target: fn(usize) -> SymbolTarget,
    names: impl Iterator<Item = Option<&'a String>>,
) {
    for (index, name) in names.enumerate() {
        let name = name.map(|name| name.replace(char::is_control, " "));
        if let Some(name) = name.filter(|name| !name.trim().is_empty()) {
            listing.symbols.push(Symbol { target: target(index), name: name.into() });
        }
    }
}

pub(crate) fn text(listing: &Listing) -> String {
    let mut bytes = Vec::new();
    let mut writer = flussab::DeferredWriter::from_write(&mut bytes);
    flussab_aiger::ascii::Writer::new(&mut writer).write_aig(listing);
    writer.flush_defer_err();
    drop(writer);
    String::from_utf8_lossy(&bytes).into_owned()
}
