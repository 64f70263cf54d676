//! The and-inverter graph in which specifications, formulas and controllers are built.

use std::ops::Not;

use rustc_hash::FxHashMap;

/// A node, possibly negated, in AIGER's numbering.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(pub u32);

impl Lit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Itself if `value` holds, and else its negation.
    pub fn is(self, value: bool) -> Self {
        if value { self } else { !self }
    }

    /// Its counterpart, given that of each node.
    pub fn under(self, image: &[Self]) -> Self {
        image[self.node()].is(!self.is_negated())
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Node 0 is the constant. Gates come after their operands, and equal gates are shared.
#[derive(Clone, Debug)]
pub(crate) struct Aig {
    /// The operands of each gate; `None` for the constant and for leaves.
    pub nodes: Vec<Option<[Lit; 2]>>,
    known: FxHashMap<[Lit; 2], Lit>,
}

impl Default for Aig {
    fn default() -> Self {
        Self { nodes: vec![None], known: FxHashMap::default() }
    }
}

impl Aig {
    pub fn leaf(&mut self) -> Lit {
        self.nodes.push(None);
        Lit(2 * (self.nodes.len() as u32 - 1))
    }

    pub fn and(&mut self, one: Lit, other: Lit) -> Lit {
        let operands @ [low, high] = [one.min(other), one.max(other)];
        if low == Lit::FALSE || low == !high {
            return Lit::FALSE;
        }
        if low == Lit::TRUE || low == high {
            return high;
        }
        *self.known.entry(operands).or_insert_with(|| {
            self.nodes.push(Some(operands));
            Lit(2 * (self.nodes.len() as u32 - 1))
        })
    }

    pub fn or(&mut self, one: Lit, other: Lit) -> Lit {
        !self.and(!one, !other)
    }

    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        lits.into_iter().fold(Lit::TRUE, |all, lit| self.and(all, lit))
    }

    pub fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(lits.into_iter().map(Not::not))
    }

    pub fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Lit::TRUE, _) => self.or(condition, otherwise),
            (_, Lit::TRUE) => self.or(!condition, then),
            _ => {
                let cases = [self.and(condition, then), self.and(!condition, otherwise)];
                self.any(cases)
            }
        }
    }

    pub fn xor(&mut self, one: Lit, other: Lit) -> Lit {
        self.ite(one, !other, other)
    }

    /// Whether two words are equal.
    pub fn equal(&mut self, one: &[Lit], other: &[Lit]) -> Lit {
        let differences: Vec<_> = one.iter().zip(other).map(|(&a, &b)| self.xor(a, b)).collect();
        !self.any(differences)
    }

    /// Whether a word, lowest bit first, has this value.
    pub fn has_value(&mut self, word: &[Lit], value: usize) -> Lit {
        self.all(word.iter().enumerate().map(|(bit, lit)| lit.is(value >> bit & 1 == 1)))
    }

    /// The position of the first condition that holds, as a word of `width` bits.
    pub fn first(&mut self, conditions: &[Lit], width: usize) -> Vec<Lit> {
        let bit = |bit: usize| {
            conditions.iter().enumerate().rev().fold(Lit::FALSE, |later, (position, &holds)| {
                self.ite(holds, Lit::TRUE.is(position >> bit & 1 == 1), later)
            })
        };
        (0..width).map(bit).collect()
    }

    /// For each node, how many roots and gates above the roots name it.
    pub fn uses(&self, roots: &[Lit]) -> Vec<u32> {
        let mut uses = vec![0; self.nodes.len()];
        roots.iter().for_each(|root| uses[root.node()] += 1);
        for node in (0..self.nodes.len()).rev() {
            if let (Some(operands), 1..) = (self.nodes[node], uses[node]) {
                operands.iter().for_each(|operand| uses[operand.node()] += 1);
            }
        }
        uses
    }

    /// Copies the functions `roots` of another graph, with its leaves replaced. Leaves that are
    /// not listed become false.
    pub fn copy(
        &mut self,
        from: &Self,
        leaves: impl IntoIterator<Item = (Lit, Lit)>,
        roots: &[Lit],
    ) -> Vec<Lit> {
        let mut image = vec![Lit::FALSE; from.nodes.len()];
        leaves.into_iter().for_each(|(leaf, value)| image[leaf.node()] = value);
        for (node, uses) in from.uses(roots).into_iter().enumerate() {
            if let (Some([one, other]), 1..) = (from.nodes[node], uses) {
                image[node] = self.and(one.under(&image), other.under(&image));
            }
        }
        roots.iter().map(|root| root.under(&image)).collect()
    }
}

/// The bits that numbers up to `largest` need.
pub(crate) fn width(largest: usize) -> usize {
    (usize::BITS - largest.leading_zeros()) as usize
}

/// Leaves with their replacements, for [`Aig::copy`].
pub(crate) fn replace<'a>(
    leaves: &'a [Lit],
    values: &'a [Lit],
) -> impl Iterator<Item = (Lit, Lit)> + 'a {
    leaves.iter().copied().zip(values.iter().copied())
}
