//! Sums in a normal form: a constant, plus distinct terms with coefficients. A SAT solver cannot
//! tell that two chains of adders have the same summands, so they must become the same chain.

use std::collections::BTreeMap;

use qbf_words::{BigUint, Gates, Operator, Words};

use crate::terms::{Kind, Term, Terms, ones};

/// A longer sum stays one summand of the sums above it, so that a long chain takes linear time.
const MAX_OPENED: usize = 32;

#[derive(Default)]
pub(crate) struct Linear {
    pub constant: BigUint,
    pub summands: BTreeMap<Term, BigUint>,
}

pub(crate) fn negated(value: &BigUint, width: usize) -> BigUint {
    (ones(width) - value + 1u8) & ones(width)
}

impl Terms {
    /// The constant and the summands of any term.
    pub fn linear(&self, width: usize, parts: impl IntoIterator<Item = (BigUint, Term)>) -> Linear {
        let (mut sum, value) = (Linear::default(), |term| self.value(term).expect("a constant"));
        for (factor, term) in parts {
            match (self.kind(term), self.operands(term)) {
                (Kind::Constant(constant), _) => sum.constant += factor * constant,
                (Kind::Sum, [constant, rest @ ..]) if rest.len() <= 2 * MAX_OPENED => {
                    sum.constant += &factor * value(*constant);
                    for pair in rest.chunks(2) {
                        *sum.summands.entry(pair[1]).or_default() += &factor * value(pair[0]);
                    }
                }
                _ => *sum.summands.entry(term).or_default() += factor,
            }
        }
        self.charge((1 + sum.summands.len()) * (width / 512).pow(2));
        let mask = ones(width);
        sum.constant &= &mask;
        sum.summands.values_mut().for_each(|factor| *factor &= &mask);
        sum.summands.retain(|_, factor| *factor != BigUint::ZERO);
        sum
    }

    pub fn sum(&mut self, width: usize, parts: impl IntoIterator<Item = (BigUint, Term)>) -> Term {
        let sum = self.linear(width, parts);
        self.of_linear(width, sum)
    }

    pub fn of_linear(&mut self, width: usize, Linear { constant, summands }: Linear) -> Term {
        let (is_bare, mut operands) =
            (constant == BigUint::ZERO, vec![self.constant(width, constant)]);
        for (term, factor) in summands {
            operands.extend([self.constant(width, factor), term]);
        }
        match operands[..] {
            [constant] => constant,
            [_, factor, term] if is_bare && self.value(factor) == Some(&1u8.into()) => term,
            _ => self.intern(Kind::Sum, &operands, width),
        }
    }

    /// A sum whose summands have been replaced.
    pub fn sum_again(&mut self, operands: &[Term], width: usize) -> Term {
        let factor = |term| self.value(term).expect("a constant").clone();
        let parts = operands[1..].chunks(2).map(|pair| (factor(pair[0]), pair[1]));
        let parts: Vec<_> = parts.chain([(1u8.into(), operands[0])]).collect();
        self.sum(width, parts)
    }

    /// An equation. A summand that is on both sides is left on one, or on none.
    pub fn equate(&mut self, mut left: Term, mut right: Term) -> Term {
        let width = self.width(left);
        if [left, right].iter().any(|&side| *self.kind(side) == Kind::Sum) {
            let [mut first, mut second] =
                [left, right].map(|it| self.linear(width, [(1u8.into(), it)]));
            for (term, factor) in &mut first.summands {
                if let Some(other) = second.summands.remove(term) {
                    *factor = (&*factor + negated(&other, width)) & ones(width);
                }
            }
            first.summands.retain(|_, factor| *factor != BigUint::ZERO);
            // The constant goes where it needs no adder, if there is such a side.
            let has_both = first.constant != BigUint::ZERO && second.constant != BigUint::ZERO;
            if first.summands.is_empty() {
                std::mem::swap(&mut first, &mut second);
            }
            if second.summands.is_empty() || has_both {
                second.constant += negated(&std::mem::take(&mut first.constant), width);
                second.constant &= ones(width);
            }
            (left, right) = (self.of_linear(width, first), self.of_linear(width, second));
        }
        match [left, right].map(|side| self.value(side)) {
            [Some(first), Some(second)] => self.constant(1, first == second),
            _ => self.intern(Kind::Equal, &[left.min(right), left.max(right)], 1),
        }
    }
}

/// The ones of the factor or of its negation, whichever has fewer, and whether that is the negation.
pub(crate) fn sparser(factor: &BigUint, width: usize) -> (BigUint, bool) {
    let opposite = negated(factor, width);
    if opposite.count_ones() < factor.count_ones() {
        (opposite, true)
    } else {
        (factor.clone(), false)
    }
}

/// The circuit of a sum. It adds the summands in the order given, and the constant last.
pub(crate) fn add_up<G: Gates>(
    words: &mut Words<G>,
    terms: &Terms,
    operands: &[Term],
    bits: &[&[G::Bit]],
) -> Vec<G::Bit> {
    let width = bits[0].len();
    let mut sum = words.constant(width, &BigUint::ZERO);
    for at in (1..operands.len()).step_by(2) {
        let (factor, is_negated) = sparser(terms.value(operands[at]).expect("a constant"), width);
        let product = match factor.count_ones() {
            1 => {
                let shift = factor.bits() as usize - 1;
                [&vec![words.bit(false); shift], &bits[at + 1][..width - shift]].concat()
            }
            _ => words.apply(Operator::Multiply, bits[at + 1], &words.constant(width, &factor)),
        };
        sum = words.apply(
            if is_negated { Operator::Subtract } else { Operator::Add },
            &sum,
            &product,
        );
    }
    words.apply(Operator::Add, &sum, bits[0])
}
