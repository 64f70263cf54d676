//! A strategy as two-input gates.

use std::cmp::Reverse;

use qbf_core::{Signal, Strategy};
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
    /// Conjunctions under which the strategy wins, in an order in which that is easy to prove.
    pub lemmas: Vec<Vec<Lit>>,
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
        // with operands in common share the beginning of their chains.
        let mut popularity = vec![[0u32; 2]; images.len() + strategy.gates().len()];
        for operand in strategy.gates().filter(|gate| gate.len() > 2).flatten() {
            popularity[operand.node()][usize::from(operand.is_negated())] += 1;
        }
        let image =
            |images: &[Lit], signal: Signal| images[signal.node()].negate_if(signal.is_negated());
        let mut operands = Vec::new();
        for gate in strategy.gates() {
            operands.extend(gate);
            if std::env::var_os("NOPOP").is_none() {
                operands.sort_by_key(|operand: &Signal| {
                    Reverse(popularity[operand.node()][usize::from(operand.is_negated())])
                });
            }
            let lit = operands
                .drain(..)
                .fold(Lit::TRUE, |all, operand| aig.and(all, image(&images, operand)));
            images.push(lit);
        }
        let functions = output_vars.iter().filter_map(|&var| strategy.function(var));
        let lemmas =
            strategy.lemmas().map(|lemma| lemma.map(|signal| image(&images, signal)).collect());
        let (outputs, lemmas) =
            (functions.map(|function| image(&images, function)).collect(), lemmas.collect());
        Self { winner, input_vars, output_vars, aig, outputs, lemmas }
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
    /// lemmas need is added.
    pub fn moved(&self, mut aig: Aig, mut images: Vec<Lit>, copied: &[bool]) -> Self {
        let hinted = self.aig.reached(self.lemmas.iter().flatten().copied());
        for (node, [left, right]) in
            self.aig.gates().filter(|&(node, _)| hinted[node] && !copied[node])
        {
            images[node] = aig.and(left.through(&images), right.through(&images));
        }
        let through = |lits: &Vec<Lit>| lits.iter().map(|lit| lit.through(&images)).collect();
        Self {
            winner: self.winner,
            input_vars: self.input_vars.clone(),
            output_vars: self.output_vars.clone(),
            outputs: through(&self.outputs),
            lemmas: self.lemmas.iter().map(through).collect(),
            aig,
        }
    }
}
