//! Safety games in SYNTCOMP's AIGER format.

mod constraints;
mod counter;
mod families;
mod order;
mod owners;
mod region;
mod solution;
mod stay;
mod symbolic;
mod tree;

use std::path::Path;

use qbf_graph::{Aig, Edge};
use qcir_parse::aiger::Aiger;
use qcir_parse::{ReadError, bytes};

pub use self::stay::Form;
use crate::circuit::Circuit;
use crate::{Error, limits};

/// A circuit whose one output, the error, must never be 1. With the bad states and
/// constraints of AIGER 1.9, the error is a bad state while all constraints have held so far.
/// The system must not be the reason why they fail, now or later.
///
/// In each step the environment sets its inputs. The system sees them, and sets those whose names
/// start with `controllable`.
#[derive(Clone, Debug)]
pub struct SafetyGame {
    file: Aiger,
    /// See [`plain_game`].
    circuit: Circuit,
    /// By input.
    controllable: Vec<bool>,
}

impl SafetyGame {
    /// Reads text or binary AIGER, compressed or not.
    pub fn from_aiger(bytes: &[u8]) -> Result<Self, Error> {
        let text = bytes::decode(bytes, limits::input_bytes())?;
        let file = Aiger::with_properties(&text)?;
        let ports = file.outputs.len() + file.bad.len() + file.constraints.len();
        for (what, count, most) in [
            ("inputs and latches", file.inputs.len() + file.latches.len(), limits::variables()),
            ("gates and outputs", file.ands.len() + ports, limits::parts()),
        ] {
            if count > most {
                return Err(ReadError::limit(what, most).into());
            }
        }
        if file.bad.is_empty() && file.outputs.len() != 1 {
            let cause = format!(
                "a safety game has one output, the error, or bad states; this has {} outputs",
                file.outputs.len()
            );
            return Err(Error::Invalid(cause));
        }
        let controllable = owners::controllable(&file, &text)?;
        Ok(Self { circuit: plain_game(&file), file, controllable })
    }

    /// The same for a file, or for standard input if the path is `-`.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let bytes = bytes::read(path.as_ref(), limits::input_bytes())?;
        Self::from_aiger(&bytes).map_err(|error| error.in_file(path.as_ref()))
    }

    /// The game in AIGER's text format.
    pub fn to_aiger(&self) -> String {
        let mut text = Vec::new();
        qcir_parse::write::circuit(&self.file, "aag", "", &mut text).expect("writing to memory");
        String::from_utf8_lossy(&text).into_owned()
    }

    /// The number of inputs that the system sets.
    pub fn control_count(&self) -> usize {
        self.controllable.iter().filter(|&&controllable| controllable).count()
    }

    /// The number of inputs that the environment sets.
    fn move_count(&self) -> usize {
        self.controllable.len() - self.control_count()
    }

    /// Of items by input, those of the system or those of the environment.
    fn side<'a, T>(&'a self, items: &'a [T], system: bool) -> impl Iterator<Item = &'a T> {
        items
            .iter()
            .zip(&self.controllable)
            .filter(move |item| *item.1 == system)
            .map(|item| item.0)
    }

    /// The number of latches that [`plain_game`] puts before the file's.
    fn added_latches(&self) -> usize {
        self.circuit.latches.len() - self.file.latches.len()
    }

    /// One step, built in another graph: the next state and the error.
    fn step(
        &self,
        aig: &mut Aig,
        state: &[Edge],
        moves: &[Edge],
        controls: &[Edge],
    ) -> (Vec<Edge>, Edge) {
        let mut sides = [moves.iter(), controls.iter()];
        let inputs = self.controllable.iter().filter_map(|&side| sides[usize::from(side)].next());
        let (next, outputs) = self.circuit.step(aig, state, &inputs.copied().collect::<Vec<_>>());
        (next, outputs[0])
    }
}

/// The circuit with the error as its only output. If there are constraints, a new first latch
/// remembers that one was broken. Outputs count only if there are no bad states, as in AIGER 1.9.
fn plain_game(file: &Aiger) -> Circuit {
    let mut circuit = Circuit::from_aiger(file);
    let constraints = circuit.outputs.split_off(file.outputs.len() + file.bad.len());
    let ignored = if file.bad.is_empty() { 0 } else { file.outputs.len() };
    let mut error = circuit.aig.any(circuit.outputs.drain(ignored..));
    if !constraints.is_empty() {
        let broken = circuit.aig.leaf();
        let kept = circuit.aig.all(constraints.into_iter().chain([!broken]));
        error = circuit.aig.and(error, kept);
        circuit.latches.insert(0, broken);
        circuit.next.insert(0, !kept);
        circuit.initial.insert(0, Edge::FALSE);
    }
    circuit.outputs = vec![error];
    circuit
}
