//! Safety games in SYNTCOMP's AIGER format.

mod families;
mod order;
mod region;
mod solution;
mod stay;
mod tree;

use qbf_graph::{Aig, Edge};
use qcir_parse::aiger::Aiger;

pub use self::stay::Form;
use crate::Error;
use crate::circuit::Circuit;

const CONTROLLABLE: &str = "controllable_";

/// A circuit whose one output, the error, must never be 1.
///
/// In each step the environment sets its inputs. The system sees them, and sets those whose names
/// start with `controllable_`.
#[derive(Clone, Debug)]
pub struct SafetyGame {
    file: Aiger,
    circuit: Circuit,
    /// By input.
    controllable: Vec<bool>,
}

impl SafetyGame {
    /// Reads text or binary AIGER.
    pub fn from_aiger(bytes: &[u8]) -> Result<Self, Error> {
        let file = Aiger::from_bytes(bytes)?;
        if file.outputs.len() != 1 {
            let cause =
                format!("a safety game has one output, the error; this has {}", file.outputs.len());
            return Err(Error::Invalid(cause));
        }
        let names = file.inputs.iter().map(|port| port.name.as_deref().unwrap_or_default());
        let controllable = names.map(|name| name.starts_with(CONTROLLABLE)).collect();
        Ok(Self { circuit: Circuit::from_aiger(&file)?, file, controllable })
    }

    /// The number of inputs that the system sets.
    pub fn control_count(&self) -> usize {
        self.controllable.iter().filter(|&&controllable| controllable).count()
    }

    /// The number of inputs that the environment sets.
    fn move_count(&self) -> usize {
        self.controllable.len() - self.control_count()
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
