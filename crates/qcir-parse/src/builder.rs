//! Builds a formula in a program.

use crate::formula::{Block, Formula, GateKind, Gates, Lit, Quantifier, Var};

/// Builds a [`Formula`] gate by gate, without any simplification.
///
/// Variables are quantified in the order of their declaration. Certificates refer to them by
/// name, so the names should differ. Literals belong to the builder that made them.
#[derive(Clone, Debug, Default)]
pub struct Builder {
    names: Vec<Box<str>>,
    block_of: Vec<u32>,
    prefix: Vec<Block>,
    gates: Gates,
}

impl Builder {
    /// A builder with no variables and no gates.
    pub fn new() -> Self {
        Self::default()
    }

    /// Declares a variable inside all those declared so far.
    pub fn var(&mut self, quantifier: Quantifier, name: impl Into<Box<str>>) -> Var {
        let var = Var(self.names.len() as u32);
        match self.prefix.last_mut() {
            Some(block) if block.quantifier == quantifier => block.vars.push(var),
            _ => self.prefix.push(Block { quantifier, vars: vec![var] }),
        }
        self.names.push(name.into());
        self.block_of.push(self.prefix.len() as u32 - 1);
        var
    }

    /// Declares an existential variable and returns its positive literal.
    pub fn exists(&mut self, name: impl Into<Box<str>>) -> Lit {
        self.var(Quantifier::Exists, name).into()
    }

    /// Declares a universal variable and returns its positive literal.
    pub fn forall(&mut self, name: impl Into<Box<str>>) -> Lit {
        self.var(Quantifier::Forall, name).into()
    }

    /// The conjunction; true if there are no operands.
    pub fn and(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        self.gates.push(GateKind::And, operands)
    }

    /// The disjunction; false if there are no operands.
    pub fn or(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        self.gates.push(GateKind::Or, operands)
    }

    /// The exclusive or.
    pub fn xor(&mut self, left: Lit, right: Lit) -> Lit {
        self.gates.push(GateKind::Xor, [left, right])
    }

    /// `then` where `condition` holds, and `otherwise` elsewhere.
    pub fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        self.gates.push(GateKind::Ite, [condition, then, otherwise])
    }

    /// The caller answers for the number of operands.
    pub(crate) fn gate(&mut self, kind: GateKind, operands: impl IntoIterator<Item = Lit>) -> Lit {
        self.gates.push(kind, operands)
    }

    /// The formula with this matrix.
    pub fn finish(self, output: Lit) -> Formula {
        let Self { names, block_of, prefix, gates } = self;
        Formula {
            names,
            block_of,
            prefix,
            gates,
            output,
            restrictions: Default::default(),
            guesses: Default::default(),
        }
    }
}

impl qbf_words::Gates for Builder {
    type Bit = Lit;

    fn new_and(&mut self, operands: &[Lit]) -> Lit {
        self.and(operands.iter().copied())
    }

    fn new_xor(&mut self, left: Lit, right: Lit) -> Lit {
        self.xor(left, right)
    }

    fn new_ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        self.ite(condition, then, otherwise)
    }
}
