//! A formula as it was read, with what else its file says.

use std::fmt;

use crate::error::quoted;
use crate::formula::{Formula, Lit, Node, Quantifier};

/// The format that a formula came in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// QCIR-G14, prenex or not.
    Qcir,
    /// QDIMACS or plain DIMACS, with the counts that its header claims.
    Qdimacs {
        /// The first count.
        variables: u64,
        /// The second count.
        clauses: u64,
    },
    /// QAIGER, text or binary.
    Qaiger,
    /// An SMT-LIB script over bit-vectors.
    SmtLib,
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Qcir => "QCIR",
            Self::Qdimacs { .. } => "QDIMACS",
            Self::Qaiger => "QAIGER",
            Self::SmtLib => "SMT-LIB",
        })
    }
}

/// A formula, and what else its file says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// The formula, in prenex form.
    pub formula: Formula,
    /// The format of the file.
    pub format: Format,
    /// Oddities that the user should hear about, one line each.
    pub warnings: Vec<String>,
    /// How many variables came from quantifier gates. They are the formula's last ones.
    pub prenexed_vars: usize,
    /// The quantifier of the file's outermost block if that is empty, as in `exists()`.
    pub empty_outer_block: Option<Quantifier>,
    /// The variables of a script, outermost first. This and the next field are for `quabs`, and no
    /// part of the stable interface.
    #[doc(hidden)]
    pub words: Vec<qbf_smt::Word<Lit>>,
    /// If they were asked for: the conjuncts of the matrix, each by its name or line.
    #[doc(hidden)]
    pub constraints: Vec<(String, Lit)>,
}

impl Input {
    pub(crate) fn new(formula: Formula, format: Format) -> Self {
        let (warnings, prenexed_vars, empty_outer_block, words, constraints) = Default::default();
        Self { formula, format, warnings, prenexed_vars, empty_outer_block, words, constraints }
    }

    /// Names the operands of the output, which is a conjunction, or else the output itself.
    pub(crate) fn name_constraints(&mut self, names: Option<Vec<String>>) {
        let output = self.formula.output;
        self.constraints = match (names, output.node()) {
            (Some(names), Node::Gate(gate)) => names
                .into_iter()
                .zip(self.formula.gates.get(gate).operands.iter().copied())
                .collect(),
            _ => vec![("the output".to_owned(), output)],
        };
    }

    /// Warns that the formula's first `count` variables were never declared.
    pub(crate) fn warn_of_undeclared(&mut self, count: usize) {
        const SHOWN: usize = 5;
        let first = self.formula.vars().take(count.min(SHOWN));
        let names = first.map(|var| quoted(self.formula.name(var))).collect::<Vec<_>>().join(", ");
        let more =
            if count > SHOWN { format!(" and {} more", count - SHOWN) } else { String::new() };
        if count > 0 {
            self.warnings
                .push(format!("not declared, so taken as outermost existential: {names}{more}"));
        }
    }
}
