//! What circuits are made of, and single gates with their constants folded.

use std::ops::Not;

use num_bigint::BigUint;

/// Something that can make gates.
pub trait Gates {
    /// A variable or a gate, possibly negated.
    type Bit: Copy + Eq + Not<Output = Self::Bit>;

    /// The conjunction; true if there are no operands.
    fn new_and(&mut self, operands: &[Self::Bit]) -> Self::Bit;

    /// The exclusive or.
    fn new_xor(&mut self, left: Self::Bit, right: Self::Bit) -> Self::Bit;

    /// `then` where the condition holds, and `otherwise` elsewhere.
    fn new_ite(&mut self, condition: Self::Bit, then: Self::Bit, otherwise: Self::Bit)
    -> Self::Bit;
}

impl<G: Gates> Gates for &mut G {
    type Bit = G::Bit;

    fn new_and(&mut self, operands: &[G::Bit]) -> G::Bit {
        (**self).new_and(operands)
    }

    fn new_xor(&mut self, left: G::Bit, right: G::Bit) -> G::Bit {
        (**self).new_xor(left, right)
    }

    fn new_ite(&mut self, condition: G::Bit, then: G::Bit, otherwise: G::Bit) -> G::Bit {
        (**self).new_ite(condition, then, otherwise)
    }
}

/// Gates whose bits are truth values, so that building a circuit evaluates it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Values;

impl Gates for Values {
    type Bit = bool;

    fn new_and(&mut self, operands: &[bool]) -> bool {
        !operands.contains(&false)
    }

    fn new_xor(&mut self, left: bool, right: bool) -> bool {
        left != right
    }

    fn new_ite(&mut self, condition: bool, then: bool, otherwise: bool) -> bool {
        if condition { then } else { otherwise }
    }
}

/// The unsigned value of a word.
pub fn number(word: &[bool]) -> BigUint {
    let digit = |bits: &[bool]| bits.iter().rev().fold(0, |sum, &bit| sum << 1 | u32::from(bit));
    BigUint::new(word.chunks(32).map(digit).collect())
}

/// A maker of circuits. It makes no gate whose value its own constants decide.
///
/// A method that takes two words panics unless they have one width, of at least 1.
#[derive(Debug)]
pub struct Words<G: Gates> {
    /// What makes the gates.
    pub gates: G,
    truth: G::Bit,
}

impl<G: Gates> Words<G> {
    /// Makes the gate for the constants.
    pub fn new(mut gates: G) -> Self {
        Self { truth: gates.new_and(&[]), gates }
    }

    /// A constant bit.
    pub fn bit(&self, value: bool) -> G::Bit {
        if value { self.truth } else { !self.truth }
    }

    /// The low bits of a number.
    pub fn constant(&self, width: usize, value: &BigUint) -> Vec<G::Bit> {
        (0..width as u64).map(|position| self.bit(value.bit(position))).collect()
    }

    pub(crate) fn value(&self, bit: G::Bit) -> Option<bool> {
        [true, false].into_iter().find(|&value| self.bit(value) == bit)
    }

    /// Whether all bits hold.
    pub fn all(&mut self, bits: impl IntoIterator<Item = G::Bit>) -> G::Bit {
        let open: Vec<_> = bits.into_iter().filter(|&bit| bit != self.truth).collect();
        match open[..] {
            [] => self.truth,
            [only] => only,
            [left, right] => self.and(left, right),
            _ if open.contains(&!self.truth) => !self.truth,
            _ => self.gates.new_and(&open),
        }
    }

    /// Whether some bit holds.
    pub fn any(&mut self, bits: impl IntoIterator<Item = G::Bit>) -> G::Bit {
        !self.all(bits.into_iter().map(Not::not))
    }

    pub(crate) fn and(&mut self, left: G::Bit, right: G::Bit) -> G::Bit {
        match (self.value(left), self.value(right)) {
            (Some(true), _) | (_, Some(false)) => right,
            (_, Some(true)) | (Some(false), _) => left,
            _ if left == right => left,
            _ if left == !right => self.bit(false),
            _ => self.gates.new_and(&[left, right]),
        }
    }

    pub(crate) fn or(&mut self, left: G::Bit, right: G::Bit) -> G::Bit {
        !self.and(!left, !right)
    }

    pub(crate) fn xor(&mut self, left: G::Bit, right: G::Bit) -> G::Bit {
        match (self.value(left), self.value(right)) {
            (Some(false), _) => right,
            (Some(true), _) => !right,
            (_, Some(false)) => left,
            (_, Some(true)) => !left,
            _ if left == right || left == !right => self.bit(left != right),
            _ => self.gates.new_xor(left, right),
        }
    }

    pub(crate) fn ite(&mut self, condition: G::Bit, then: G::Bit, otherwise: G::Bit) -> G::Bit {
        match [condition, then, otherwise].map(|bit| self.value(bit)) {
            [Some(true), ..] => then,
            [Some(false), ..] => otherwise,
            [_, Some(true), _] => self.or(condition, otherwise),
            [_, Some(false), _] => self.and(!condition, otherwise),
            [_, _, Some(true)] => self.or(!condition, then),
            [_, _, Some(false)] => self.and(condition, then),
            _ if then == otherwise => then,
            _ => self.gates.new_ite(condition, then, otherwise),
        }
    }

    /// `then` where the condition holds, and `otherwise` elsewhere.
    pub fn choose(
        &mut self,
        condition: G::Bit,
        then: &[G::Bit],
        otherwise: &[G::Bit],
    ) -> Vec<G::Bit> {
        self.bitwise(then, otherwise, |words, left, right| words.ite(condition, left, right))
    }

    pub(crate) fn bitwise(
        &mut self,
        left: &[G::Bit],
        right: &[G::Bit],
        mut gate: impl FnMut(&mut Self, G::Bit, G::Bit) -> G::Bit,
    ) -> Vec<G::Bit> {
        assert!(left.len() == right.len() && !left.is_empty(), "two words need one width");
        left.iter().zip(right).map(|(&left, &right)| gate(self, left, right)).collect()
    }
}
