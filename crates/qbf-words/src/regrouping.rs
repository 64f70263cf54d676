//! A weighted sum, rewritten group by group as the algorithm OLL does it (Andres, Kaufmann, Matheis
//! and Schaub, ICLP 2012).
//!
//! A group takes the same weight `w` from each of its members. They then add `w` if at least one
//! holds, `w` more if at least two do, and so on. That is so for any choice of groups. Hence
//! [`Regrouping::may_be_below`] follows from the sum being below the bound, whatever a solver has done.

use num_bigint::{BigInt, BigUint};

use crate::counting::positive;
use crate::gates::{Gates, Words};

/// A sum, and the groups that have been taken out of it.
pub struct Regrouping<B> {
    offset: BigInt,
    /// What each bit adds beyond the groups. A group's further counts join once they can matter.
    pub items: Vec<(BigUint, B)>,
    /// By item: its group and count, if the next count has yet to join.
    successors: Vec<Option<(usize, usize)>>,
    groups: Vec<(BigUint, Vec<B>)>,
}

impl<B: Copy + Eq + std::ops::Not<Output = B>> Regrouping<B> {
    /// The sum of the weights of the true bits.
    pub fn new(items: &[(BigInt, B)]) -> Self {
        let (offset, items) = positive(items);
        Self { offset, successors: vec![None; items.len()], items, groups: Vec::new() }
    }

    /// The least that the sum is if each group has a member that holds.
    pub fn bound(&self) -> BigInt {
        &self.offset + BigInt::from(self.groups.iter().map(|group| &group.0).sum::<BigUint>())
    }

    /// Groups the items at these positions, which must rise. There must be at least one.
    pub fn group(&mut self, words: &mut Words<impl Gates<Bit = B>>, members: &[usize]) {
        assert!(members.is_sorted_by(|a, b| a < b), "no member counts twice");
        let weight = members.iter().map(|&at| &self.items[at].0).min().expect("a member").clone();
        members.iter().for_each(|&at| self.items[at].0 -= &weight);
        self.groups.push((weight, members.iter().map(|&at| self.items[at].1).collect()));
        let mut due: Vec<_> = members.iter().filter_map(|&at| self.successors[at].take()).collect();
        due.push((self.groups.len() - 1, 1));
        for (group, count) in due {
            let (weight, bits) = &self.groups[group];
            if count < bits.len() {
                self.items.push((weight.clone(), words.count(bits.clone(), count + 1)));
                self.successors.push(Some((group, count + 1)));
            }
        }
    }

    /// Whether the groups alone add up to less than the bound.
    pub fn may_be_below(&self, words: &mut Words<impl Gates<Bit = B>>, bound: &BigInt) -> B {
        let first = |(weight, bits): &(BigUint, Vec<B>)| {
            (BigInt::from(weight.clone()), words.any(bits.iter().copied()))
        };
        let firsts: Vec<_> = self.groups.iter().map(first).collect();
        words.at_most(&firsts, &(bound - &self.offset - 1))
    }
}
