//! A strategy as two-input gates.

use qbf_core::{Signal, Strategy};
use qcir_parse::Var;

use crate::aig::{Aig, Lit};

#[derive(Clone, Debug)]
pub(crate) struct Circuit {
    pub aig: Aig,
    pub outputs: Vec<Lit>,
    /// Conjunctions under which the strategy wins, in an order in which that is easy to prove.
    pub lemmas: Vec<Vec<Lit>>,
}

impl Circuit {
    pub fn new(strategy: &Strategy, inputs: &[Var], outputs: &[Var]) -> Self {
        let mut aig = Aig::new(inputs.len());
        let mut images = vec![Lit::FALSE; 1 + inputs.len() + outputs.len()];
        for (position, var) in inputs.iter().enumerate() {
            images[1 + var.index()] = Lit::of(1 + position);
        }
        let image =
            |images: &[Lit], signal: Signal| images[signal.node()].negate_if(signal.is_negated());
        for gate in strategy.gates() {
            let lit = gate.fold(Lit::TRUE, |all, operand| aig.and(all, image(&images, operand)));
            images.push(lit);
        }
        let functions = outputs.iter().filter_map(|&var| strategy.function(var));
        Self {
            aig,
            outputs: functions.map(|function| image(&images, function)).collect(),
            lemmas: strategy
                .lemmas()
                .map(|lemma| lemma.map(|signal| image(&images, signal)).collect())
                .collect(),
        }
    }

    pub fn and_count(&self) -> usize {
        let reached = self.aig.reached(self.outputs.iter().copied());
        self.aig.gates().filter(|&(node, _)| reached[node]).count()
    }
}
