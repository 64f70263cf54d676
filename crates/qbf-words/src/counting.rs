//! Cardinality constraints and weighted sums. They are circuits, so they need no helper variables
//! and mean the same in every quantifier block.

use std::collections::VecDeque;

use num_bigint::{BigInt, BigUint, Sign};

use crate::gates::{Gates, Words};

/// A unary counter propagates best, but has about this many gates: its items times its bound.
const LARGEST_COUNTER: usize = 1 << 17;

impl<G: Gates> Words<G> {
    /// Whether the weights of the true bits add up to the bound or more.
    pub fn at_least(&mut self, items: &[(BigInt, G::Bit)], bound: &BigInt) -> G::Bit {
        let (offset, mut items) = positive(items);
        let Some(bound) = (bound - offset).to_biguint().filter(|bound| bound.bits() > 0) else {
            return self.bit(true);
        };
        items.iter_mut().for_each(|item| item.0 = (&item.0).min(&bound).clone());
        if items.iter().map(|item| &item.0).sum::<BigUint>() < bound {
            return self.bit(false);
        }
        if items.iter().all(|item| item.0 == items[0].0) {
            let needed = usize::try_from((&bound - 1u8) / &items[0].0).expect("fewer than all") + 1;
            // It may be cheaper to count the false bits, of which this many are too many.
            let (too_many, bits) = (items.len() - needed + 1, items.iter().map(|item| item.1));
            if needed.min(too_many).saturating_mul(items.len()) <= LARGEST_COUNTER.max(items.len())
            {
                return match needed <= too_many {
                    true => self.count(bits.collect(), needed),
                    false => !self.count(bits.map(|bit| !bit).collect(), too_many),
                };
            }
        }
        let sum = self.sum(&items);
        !self.less(&sum, &self.constant(sum.len(), &bound), false)
    }

    /// Whether the weights of the true bits add up to the bound or less.
    pub fn at_most(&mut self, items: &[(BigInt, G::Bit)], bound: &BigInt) -> G::Bit {
        let negated: Vec<_> = items.iter().map(|(weight, bit)| (-weight, *bit)).collect();
        self.at_least(&negated, &-bound)
    }

    /// Whether the weights of the true bits add up to exactly the bound.
    pub fn exactly(&mut self, items: &[(BigInt, G::Bit)], bound: &BigInt) -> G::Bit {
        let (enough, few) = (self.at_least(items, bound), self.at_most(items, bound));
        self.and(enough, few)
    }

    /// The weights of the true bits, added up in a word that is wide enough for all.
    pub fn sum(&mut self, items: &[(BigUint, G::Bit)]) -> Vec<G::Bit> {
        let (width, zero) = (items.iter().map(|it| &it.0).sum::<BigUint>().bits(), self.bit(false));
        let (mut column, mut sum) = (VecDeque::new(), Vec::new());
        for position in 0..width.max(1) {
            column.extend(items.iter().filter(|item| item.0.bit(position)).map(|item| item.1));
            let mut carries = VecDeque::new();
            while column.len() > 1 {
                let [left, right, third] = [(); 3].map(|()| column.pop_front().unwrap_or(zero));
                let [digit, carry] = self.full_adder(left, right, third);
                column.push_back(digit);
                carries.push_back(carry);
            }
            sum.push(column.pop_front().unwrap_or(zero));
            column = carries;
        }
        sum
    }

    /// Whether `needed` of the bits hold, which is at least one and at most all of them. This is the
    /// totalizer of Bailleux and Boufkhad (CP 2003): a tree that merges unary counts.
    pub(crate) fn count(&mut self, bits: Vec<G::Bit>, needed: usize) -> G::Bit {
        if needed == 1 {
            return self.any(bits);
        }
        // Position `k` of a count says that at least `k` of its bits hold.
        let mut counts: VecDeque<_> = bits.iter().map(|&bit| vec![self.bit(true), bit]).collect();
        while let Some(left) = counts.pop_front() {
            let Some(right) = counts.pop_front() else { return left[needed] };
            let at_least = |total: usize| {
                let shares = total.saturating_sub(right.len() - 1)..=total.min(left.len() - 1);
                let ways: Vec<_> =
                    shares.map(|own| self.and(left[own], right[total - own])).collect();
                self.any(ways)
            };
            counts
                .push_back((0..=needed.min(left.len() + right.len() - 2)).map(at_least).collect());
        }
        self.bit(false)
    }
}

/// The same sum as a constant plus items of positive weight.
pub fn positive<B: Copy + std::ops::Not<Output = B>>(
    items: &[(BigInt, B)],
) -> (BigInt, Vec<(BigUint, B)>) {
    let offset = items.iter().map(|it| &it.0).filter(|it| it.sign() == Sign::Minus).sum();
    let turned = items.iter().filter_map(|(weight, bit)| match weight.sign() {
        Sign::NoSign => None,
        sign => Some((weight.magnitude().clone(), if sign == Sign::Plus { *bit } else { !*bit })),
    });
    (offset, turned.collect())
}
