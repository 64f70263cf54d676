//! An and-inverter graph with structural hashing.

use std::ops::Not;

use rustc_hash::FxHashMap;

/// An AIGER literal: twice a node's number, plus one if negated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(pub u32);

impl Lit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn of(node: usize) -> Self {
        Self(2 * node as u32)
    }

    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negate_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }

    /// The same literal in another graph, given the image of each node.
    pub fn through(self, images: &[Lit]) -> Self {
        images[self.node()].negate_if(self.is_negated())
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Node 0 is false, then come the inputs, then the gates, each after its operands.
#[derive(Clone, Debug)]
pub(crate) struct Aig {
    pub inputs: usize,
    gates: Vec<[Lit; 2]>,
    table: FxHashMap<[Lit; 2], Lit>,
}

impl Aig {
    pub fn new(inputs: usize) -> Self {
        Self { inputs, gates: Vec::new(), table: FxHashMap::default() }
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        1 + self.inputs + self.gates.len()
    }

    pub fn operands(&self, node: usize) -> Option<[Lit; 2]> {
        self.gates.get(node.checked_sub(1 + self.inputs)?).copied()
    }

    /// The gates with their nodes, in order.
    pub fn gates(&self) -> impl DoubleEndedIterator<Item = (usize, [Lit; 2])> {
        (1 + self.inputs..self.len()).zip(self.gates.iter().copied())
    }

    /// Applies the two-level rules of Brummayer and Biere (MEMICS 2006), which never add a gate.
    pub fn and(&mut self, mut left: Lit, mut right: Lit) -> Lit {
        loop {
            let [low, high] = [left.min(right), left.max(right)];
            let simpler = || self.simpler(high, low).or_else(|| self.simpler(low, high));
            match (low.node() != 0 && low.node() != high.node()).then(simpler).flatten() {
                Some(pair) => [left, right] = pair,
                None => return self.plain_and(left, right),
            }
        }
    }

    /// The conjunction without a look into its operands.
    pub fn plain_and(&mut self, left: Lit, right: Lit) -> Lit {
        let [low, high] = [left.min(right), left.max(right)];
        if low == Lit::FALSE || low == !high {
            return Lit::FALSE;
        } else if low == Lit::TRUE || low == high {
            return high;
        }
        let next = Lit::of(self.len());
        *self.table.entry([high, low]).or_insert_with(|| {
            self.gates.push([high, low]);
            next
        })
    }

    pub fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        let (first, second) = (self.and(condition, then), self.and(!condition, otherwise));
        !self.and(!first, !second)
    }

    /// Each node's own literal.
    pub fn identity(&self) -> Vec<Lit> {
        (0..self.len()).map(Lit::of).collect()
    }

    /// Given a block for each input, appends for each gate the innermost block below it.
    pub fn extend_blocks(&self, blocks: &mut Vec<usize>) {
        while let Some([left, right]) = self.operands(blocks.len()) {
            blocks.push(blocks[left.node()].max(blocks[right.node()]));
        }
    }

    /// An equivalent pair that lies deeper in the graph, by looking inside `gate`.
    fn simpler(&self, gate: Lit, other: Lit) -> Option<[Lit; 2]> {
        let [a, b] = self.operands(gate.node())?;
        let inside = self.operands(other.node());
        let implied = |lit: Lit| {
            lit == other || (!other.is_negated() && inside.is_some_and(|pair| pair.contains(&lit)))
        };
        [(a, b), (b, a)].into_iter().find_map(|(first, second)| match gate.is_negated() {
            false if implied(!first) => Some([Lit::FALSE, Lit::FALSE]),
            false if first == other => Some([gate, Lit::TRUE]),
            true if implied(!first) => Some([other, Lit::TRUE]),
            true if implied(first) => Some([other, !second]),
            true if other.is_negated()
                && inside.is_some_and(|pair| pair.contains(&first) && pair.contains(&!second)) =>
            {
                Some([!first, Lit::TRUE])
            }
            _ => None,
        })
    }

    /// By node: whether it is below one of the roots.
    pub fn reached(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<bool> {
        let mut reached = vec![false; self.len()];
        roots.into_iter().for_each(|root| reached[root.node()] = true);
        for (node, operands) in self.gates().rev() {
            if reached[node] {
                operands.iter().for_each(|operand| reached[operand.node()] = true);
            }
        }
        reached
    }
}
