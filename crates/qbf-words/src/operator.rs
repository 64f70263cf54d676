//! The operators on two words, with the meaning that SMT-LIB gives them.

use crate::gates::{Gates, Words};

/// An operator whose result has the width of its two operands. Signed words are in two's complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// `bvand`
    And,
    /// `bvor`
    Or,
    /// `bvxor`
    Xor,
    /// `bvadd`
    Add,
    /// `bvsub`
    Subtract,
    /// `bvmul`
    Multiply,
    /// `bvudiv`. Division by zero gives all ones.
    UnsignedDivide,
    /// `bvurem`. Like the other remainders, it gives the dividend for a divisor of zero.
    UnsignedRemainder,
    /// `bvsdiv`, which rounds towards zero.
    SignedDivide,
    /// `bvsrem`, with the sign of the dividend.
    SignedRemainder,
    /// `bvsmod`, with the sign of the divisor.
    SignedModulo,
    /// `bvshl`. In all shifts, a distance of the width or more shifts every bit out.
    ShiftLeft,
    /// `bvlshr`
    LogicalShiftRight,
    /// `bvashr`
    ArithmeticShiftRight,
}

impl Operator {
    /// The operator of this name in SMT-LIB.
    pub fn from_name(name: &str) -> Option<Self> {
        Some(match name {
            "bvand" => Self::And,
            "bvor" => Self::Or,
            "bvxor" => Self::Xor,
            "bvadd" => Self::Add,
            "bvsub" => Self::Subtract,
            "bvmul" => Self::Multiply,
            "bvudiv" => Self::UnsignedDivide,
            "bvurem" => Self::UnsignedRemainder,
            "bvsdiv" => Self::SignedDivide,
            "bvsrem" => Self::SignedRemainder,
            "bvsmod" => Self::SignedModulo,
            "bvshl" => Self::ShiftLeft,
            "bvlshr" => Self::LogicalShiftRight,
            "bvashr" => Self::ArithmeticShiftRight,
            _ => return None,
        })
    }

    /// The most gates of its circuit.
    pub fn most_gates(self, width: usize) -> usize {
        width.saturating_mul(match self {
            Self::And | Self::Or | Self::Xor => 1,
            Self::Add | Self::Subtract => 5,
            Self::ShiftLeft | Self::LogicalShiftRight | Self::ArithmeticShiftRight => {
                width.max(1).ilog2() as usize + 3
            }
            Self::Multiply => width.saturating_add(1).saturating_mul(3),
            _ => width.saturating_add(8).saturating_mul(3),
        })
    }
}

impl<G: Gates> Words<G> {
    /// The result of an operator.
    pub fn apply(&mut self, operator: Operator, left: &[G::Bit], right: &[G::Bit]) -> Vec<G::Bit> {
        assert!(left.len() == right.len() && !left.is_empty(), "two words need one width");
        let zero = self.bit(false);
        match operator {
            Operator::And => self.bitwise(left, right, Self::and),
            Operator::Or => self.bitwise(left, right, Self::or),
            Operator::Xor => self.bitwise(left, right, Self::xor),
            Operator::Add => self.add(left, right, zero).0,
            Operator::Subtract => self.subtract(left, right).0,
            Operator::Multiply => self.multiply(left, right),
            Operator::UnsignedDivide => self.divide(left, right).0,
            Operator::UnsignedRemainder => self.divide(left, right).1,
            Operator::SignedDivide | Operator::SignedRemainder | Operator::SignedModulo => {
                self.divide_signed(operator, left, right)
            }
            Operator::ShiftLeft => {
                let reversed: Vec<_> = left.iter().rev().copied().collect();
                self.shift_right(&reversed, right, zero).into_iter().rev().collect()
            }
            Operator::LogicalShiftRight => self.shift_right(left, right, zero),
            Operator::ArithmeticShiftRight => self.shift_right(left, right, left[left.len() - 1]),
        }
    }

    /// Whether the words are equal.
    pub fn equal(&mut self, left: &[G::Bit], right: &[G::Bit]) -> G::Bit {
        let differences = self.bitwise(left, right, Self::xor);
        !self.any(differences)
    }

    /// Whether the left word is less than the right one.
    pub fn less(&mut self, left: &[G::Bit], right: &[G::Bit], is_signed: bool) -> G::Bit {
        let mut is_less = self.bit(false);
        for (at, differs) in self.bitwise(left, right, Self::xor).into_iter().enumerate() {
            let is_sign = is_signed && at + 1 == left.len();
            let [low, high] = if is_sign { [right[at], left[at]] } else { [left[at], right[at]] };
            is_less = match (self.value(low), self.value(high)) {
                (Some(true), _) | (_, Some(false)) => self.and(!differs, is_less),
                (Some(false), _) | (_, Some(true)) => self.or(differs, is_less),
                _ => self.ite(differs, high, is_less),
            };
        }
        is_less
    }

    /// A barrel shifter.
    fn shift_right(&mut self, word: &[G::Bit], distance: &[G::Bit], fill: G::Bit) -> Vec<G::Bit> {
        let (width, mut word) = (word.len(), word.to_vec());
        let (stages, beyond) = distance.split_at(width.next_power_of_two().ilog2() as usize);
        for (stage, &is_taken) in stages.iter().enumerate() {
            let mut shifted = word[1 << stage..].to_vec();
            shifted.resize(width, fill);
            word = self.choose(is_taken, &shifted, &word);
        }
        let is_out = self.any(beyond.iter().copied());
        self.choose(is_out, &vec![fill; width], &word)
    }
}
