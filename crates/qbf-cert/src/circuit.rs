//! A strategy as two-input gates.

use std::cmp::Reverse;

use qbf_core::{Hint, Signal, Strategy};
use qcir_parse::{Formula, Quantifier, Var};

use crate::aig::{Aig, Lit};

#[derive(Clone, Debug)]
pub(crate) struct Circuit {
    pub winner: Quantifier,
    /// The loser's variables and the winner's, both in the order of the prefix.
    pub input_vars: Vec<Var>,
    pub output_vars: Vec<Var>,
    pub aig: Aig,
    pub outputs: Vec<Lit>,
    pub hints: Vec<Hint<Lit>>,
}

impl Circuit {
    pub fn new(formula: &Formula, strategy: &Strategy) -> Self {
        let winner = strategy.winner();
        let vars = formula.prefix().iter().flat_map(|block| &block.vars);
        let (output_vars, input_vars): (Vec<Var>, Vec<Var>) =
            vars.partition(|&&var| formula.quantifier(var) == winner);
        let mut aig = Aig::new(input_vars.len());
        let mut images = vec![Lit::FALSE; 1 + formula.vars().len()];
        for (var, node) in input_vars.iter().zip(1..) {
            images[1 + var.index()] = Lit::of(node);
        }
        // A wide gate becomes a chain that starts with its most popular operands, so that gates
        // with operands in common share the beginning of their chains. Rules that look into
        // the links would save a few gates more, but blur the guards that the hints speak of.
        let mut popularity = vec![[0u32; 2]; images.len() + strategy.gates().len()];
        for operand in strategy.gates().filter(|gate| gate.len() > 2).flatten() {
            popularity[operand.node()][usize::from(operand.is_negated())] += 1;
        }
        let image =
            |images: &[Lit], signal: Signal| images[signal.node()].negate_if(signal.is_negated());
        let mut operands = Vec::new();
        for gate in strategy.gates() {
            operands.extend(gate);
            operands.sort_by_key(|operand: &Signal| {
                Reverse(popularity[operand.node()][usize::from(operand.is_negated())])
            });
            let lit = operands
                .drain(..)
                .fold(Lit::TRUE, |all, operand| aig.plain_and(all, image(&images, operand)));
            images.push(lit);
        }
        let functions = output_vars.iter().filter_map(|&var| strategy.function(var));
        let outputs = functions.map(|function| image(&images, function)).collect();
        let hints = strategy
            .hints()
            .iter()
            .map(|hint| hint.map(|&signal| image(&images, signal)))
            .collect();
        Self { winner, input_vars, output_vars, aig, outputs, hints }
    }

    /// For a circuit that was rewritten, and no longer has the shapes that the solver built.
    pub fn drop_lists(&mut self) {
        self.hints = Hint::without_lists(&self.hints);
    }

    /// By node: whether the hints need it.
    pub fn hinted(&self) -> Vec<bool> {
        self.aig.reached(self.hints.iter().flat_map(Hint::signals).copied())
    }

    pub fn and_count(&self) -> usize {
        let reached = self.aig.reached(self.outputs.iter().copied());
        self.aig.gates().filter(|&(node, _)| reached[node]).count()
    }

    /// For the constant and each input, one more than the position of its block.
    pub fn input_blocks(&self, formula: &Formula) -> Vec<usize> {
        std::iter::once(0)
            .chain(self.input_vars.iter().map(|&var| 1 + formula.block_of(var)))
            .collect()
    }

    /// The same circuit in a graph that holds the `images` of the `copied` nodes. What only the
    /// hints need is added.
    pub fn moved(&self, mut aig: Aig, mut images: Vec<Lit>, copied: &[bool]) -> Self {
        let hinted = self.hinted();
        for (node, [left, right]) in
            self.aig.gates().filter(|&(node, _)| hinted[node] && !copied[node])
        {
            images[node] = aig.and(left.through(&images), right.through(&images));
        }
        Self {
            winner: self.winner,
            input_vars: self.input_vars.clone(),
            output_vars: self.output_vars.clone(),
            outputs: self.outputs.iter().map(|lit| lit.through(&images)).collect(),
            hints: self.hints.iter().map(|hint| hint.map(|lit| lit.through(&images))).collect(),
            aig,
        }
    }
}
