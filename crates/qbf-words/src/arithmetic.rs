//! Ripple adders, and the multiplier and the divider that are made of them.

use crate::gates::{Gates, Words};
use crate::operator::Operator;

impl<G: Gates> Words<G> {
    /// The sum and the carry. Swapping the first two bits gives the same gates.
    pub(crate) fn full_adder(&mut self, left: G::Bit, right: G::Bit, carry: G::Bit) -> [G::Bit; 2] {
        let differs = self.xor(left, right);
        let carried = match [left, right, carry].map(|bit| self.value(bit)) {
            [Some(true), ..] => self.or(right, carry),
            [_, Some(true), _] => self.or(left, carry),
            [_, _, Some(true)] => self.or(left, right),
            _ => {
                let (generated, propagated) = (self.and(left, right), self.and(differs, carry));
                self.or(generated, propagated)
            }
        };
        [self.xor(differs, carry), carried]
    }

    /// The sum, and the carry out of it.
    pub(crate) fn add(
        &mut self,
        left: &[G::Bit],
        right: &[G::Bit],
        mut carry: G::Bit,
    ) -> (Vec<G::Bit>, G::Bit) {
        let sum = self.bitwise(left, right, |words, left, right| {
            let sum;
            [sum, carry] = words.full_adder(left, right, carry);
            sum
        });
        (sum, carry)
    }

    /// The difference, and whether the left word is at least the right one.
    pub(crate) fn subtract(&mut self, left: &[G::Bit], right: &[G::Bit]) -> (Vec<G::Bit>, G::Bit) {
        let complement: Vec<_> = right.iter().map(|&bit| !bit).collect();
        self.add(left, &complement, self.bit(true))
    }

    /// Adds a row for each bit of the factor that has more zeros.
    pub(crate) fn multiply(&mut self, left: &[G::Bit], right: &[G::Bit]) -> Vec<G::Bit> {
        let (width, zero) = (left.len(), self.bit(false));
        let zeros = |word: &[G::Bit]| word.iter().filter(|&&bit| bit == zero).count();
        let (word, factor) = if zeros(left) > zeros(right) { (right, left) } else { (left, right) };
        let mut product = vec![zero; width];
        for (shift, &is_added) in factor.iter().enumerate().filter(|&(_, &bit)| bit != zero) {
            let row: Vec<_> =
                word[..width - shift].iter().map(|&bit| self.and(bit, is_added)).collect();
            let (sum, _) = self.add(&product[shift..], &row, zero);
            product[shift..].copy_from_slice(&sum);
        }
        product
    }

    /// The quotient and the remainder, by long division. The remainder gains a bit in each step, and
    /// the divisor fits only if it has no one above those bits.
    pub(crate) fn divide(
        &mut self,
        dividend: &[G::Bit],
        divisor: &[G::Bit],
    ) -> (Vec<G::Bit>, Vec<G::Bit>) {
        let width = dividend.len();
        let mut is_short = vec![self.bit(true); width + 1];
        for length in (1..width).rev() {
            is_short[length] = self.and(is_short[length + 1], !divisor[length]);
        }
        // The remainder stays below a divisor that is not zero, so it is no longer than a constant one.
        let longest = match divisor.iter().any(|&bit| self.value(bit) == Some(true)) {
            true => is_short.iter().skip(1).position(|&bit| bit == self.bit(true)).unwrap_or(0) + 1,
            false => width,
        };
        let (mut quotient, mut remainder) = (dividend.to_vec(), Vec::new());
        for position in (0..width).rev() {
            remainder.insert(0, dividend[position]);
            let (difference, is_enough) = self.subtract(&remainder, &divisor[..remainder.len()]);
            quotient[position] = self.and(is_enough, is_short[remainder.len()]);
            remainder = self.choose(quotient[position], &difference, &remainder);
            remainder.truncate(longest);
        }
        remainder.resize(width, self.bit(false));
        (quotient, remainder)
    }

    pub(crate) fn divide_signed(
        &mut self,
        operator: Operator,
        left: &[G::Bit],
        right: &[G::Bit],
    ) -> Vec<G::Bit> {
        let signs = [left, right].map(|word| word[word.len() - 1]);
        let magnitudes = [self.negate_if(signs[0], left), self.negate_if(signs[1], right)];
        let (quotient, remainder) = self.divide(&magnitudes[0], &magnitudes[1]);
        let signs_differ = self.xor(signs[0], signs[1]);
        if operator == Operator::SignedDivide {
            return self.negate_if(signs_differ, &quotient);
        }
        let signed = self.negate_if(signs[0], &remainder);
        if operator == Operator::SignedRemainder {
            return signed;
        }
        let is_inexact = self.any(remainder);
        let needs_divisor = self.and(signs_differ, is_inexact);
        let (moved, _) = self.add(&signed, right, self.bit(false));
        self.choose(needs_divisor, &moved, &signed)
    }

    /// Negation flips each bit above the lowest one.
    fn negate_if(&mut self, condition: G::Bit, word: &[G::Bit]) -> Vec<G::Bit> {
        let mut has_one = self.bit(false);
        let negated = |&bit: &G::Bit| {
            let flips = self.and(condition, has_one);
            has_one = self.or(has_one, bit);
            self.xor(bit, flips)
        };
        word.iter().map(negated).collect()
    }
}
