//! The data model: a prenex formula whose matrix is a circuit.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Not;

use qbf_words::Guesses;

/// A variable of a [`Formula`]. The variables of a formula are numbered densely from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub(crate) u32);

impl Var {
    /// The variable's number, for indexing tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal that holds when the variable has this value.
    pub fn lit(self, value: bool) -> Lit {
        Lit(self.0 << 2 | u32::from(!value))
    }
}

/// What a literal refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    /// A variable.
    Var(Var),
    /// The gate at this position of [`Formula::gates`].
    Gate(usize),
}

/// A variable or a gate, possibly negated. `!lit` negates it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    pub(crate) fn gate(index: usize) -> Self {
        Self((index as u32) << 2 | 2)
    }

    /// The variable or gate, without the sign.
    pub fn node(self) -> Node {
        if self.0 & 2 == 0 {
            Node::Var(Var(self.0 >> 2))
        } else {
            Node::Gate((self.0 >> 2) as usize)
        }
    }

    /// Whether the literal is the negation of its node.
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(crate) fn negate_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl From<Var> for Lit {
    fn from(var: Var) -> Self {
        var.lit(true)
    }
}

/// A quantifier, and the player who chooses its variables. `!quantifier` is the opponent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    /// Wants the matrix to be true.
    Exists,
    /// Wants the matrix to be false.
    Forall,
}

impl Not for Quantifier {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Exists => Self::Forall,
            Self::Forall => Self::Exists,
        }
    }
}

/// Prints `exists` or `forall`.
impl fmt::Display for Quantifier {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Exists => "exists",
            Self::Forall => "forall",
        })
    }
}

/// A maximal run of variables with the same quantifier.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// Who chooses these variables.
    pub quantifier: Quantifier,
    /// The variables in order of declaration; never empty.
    pub vars: Vec<Var>,
}

/// The gate types of QCIR.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum GateKind {
    /// Any number of operands; true if there are none.
    And,
    /// Any number of operands; false if there are none.
    Or,
    /// Exactly two operands.
    Xor,
    /// Exactly three operands: condition, then, else.
    Ite,
}

/// A gate of a [`Formula`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gate<'a> {
    /// The operation.
    pub kind: GateKind,
    /// Variables and earlier gates.
    pub operands: &'a [Lit],
}

/// Gates in one allocation, each after its operands.
#[derive(Clone, Debug, Default)]
pub(crate) struct Gates {
    /// The kind of each gate and where its operands end.
    heads: Vec<(GateKind, u32)>,
    operands: Vec<Lit>,
}

impl Gates {
    pub(crate) fn push(&mut self, kind: GateKind, operands: impl IntoIterator<Item = Lit>) -> Lit {
        self.operands.extend(operands);
        self.heads.push((kind, self.operands.len() as u32));
        Lit::gate(self.heads.len() - 1)
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = Gate<'_>> + DoubleEndedIterator {
        (0..self.heads.len()).map(|index| self.get(index))
    }

    /// The gates and their operands.
    pub(crate) fn size(&self) -> usize {
        self.heads.len() + self.operands.len()
    }

    pub(crate) fn get(&self, index: usize) -> Gate<'_> {
        let start = index.checked_sub(1).map_or(0, |before| self.heads[before].1);
        let (kind, end) = self.heads[index];
        Gate { kind, operands: &self.operands[start as usize..end as usize] }
    }
}

/// A closed prenex formula. Every variable is in exactly one block, and the blocks alternate.
///
/// An existential variable may be [restricted](Formula::restrict) to some of the universal ones before it.
#[derive(Clone, Debug)]
pub struct Formula {
    pub(crate) names: Vec<Box<str>>,
    pub(crate) block_of: Vec<u32>,
    pub(crate) prefix: Vec<Block>,
    pub(crate) gates: Gates,
    pub(crate) output: Lit,
    /// The variables that may read fewer than all earlier universal ones, with those that they may, sorted.
    pub(crate) restrictions: BTreeMap<Var, Vec<Var>>,
    /// For the solver, and no part of the stable interface. They do not change what the formula means.
    #[doc(hidden)]
    pub guesses: Guesses<Lit>,
}

impl Formula {
    /// The quantifier blocks, outermost first.
    pub fn prefix(&self) -> &[Block] {
        &self.prefix
    }

    /// All variables, by rising [`Var::index`].
    pub fn vars(&self) -> impl ExactSizeIterator<Item = Var> + use<> {
        (0..self.names.len() as u32).map(Var)
    }

    /// The name of a variable.
    pub fn name(&self, var: Var) -> &str {
        &self.names[var.index()]
    }

    /// The position in [`Formula::prefix`] of the block that holds a variable.
    pub fn block_of(&self, var: Var) -> usize {
        self.block_of[var.index()] as usize
    }

    /// The player who chooses a variable.
    pub fn quantifier(&self, var: Var) -> Quantifier {
        self.prefix[self.block_of(var)].quantifier
    }

    /// All gates, each after its operands. The output need not reach them all.
    pub fn gates(&self) -> impl ExactSizeIterator<Item = Gate<'_>> + DoubleEndedIterator {
        self.gates.iter()
    }

    /// The matrix.
    pub fn output(&self) -> Lit {
        self.output
    }

    /// The same prefix and gates, with the conjunction of these literals as the matrix. This is for
    /// the solver, and no part of the stable interface.
    #[doc(hidden)]
    #[must_use]
    pub fn with_conjuncts(mut self, conjuncts: impl IntoIterator<Item = Lit>) -> Self {
        self.output = self.gates.push(GateKind::And, conjuncts);
        self
    }

    /// The value of the matrix, given a value for each variable by [`Var::index`].
    pub fn evaluate(&self, values: &[bool]) -> bool {
        let value = |gates: &[bool], lit: Lit| {
            lit.is_negated()
                != match lit.node() {
                    Node::Var(var) => values[var.index()],
                    Node::Gate(index) => gates[index],
                }
        };
        let mut gates = Vec::with_capacity(self.gates().len());
        for Gate { kind, operands } in self.gates() {
            let holds = |&lit: &Lit| value(&gates, lit);
            let result = match kind {
                GateKind::And => operands.iter().all(holds),
                GateKind::Or => operands.iter().any(holds),
                GateKind::Xor => holds(&operands[0]) != holds(&operands[1]),
                GateKind::Ite => holds(&operands[if holds(&operands[0]) { 1 } else { 2 }]),
            };
            gates.push(result);
        }
        value(&gates, self.output)
    }
}
