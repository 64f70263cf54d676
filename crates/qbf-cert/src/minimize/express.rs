//! Writing a function, given as a truth table, with few gates over given divisors.

use std::ops::{BitAnd, Not};

use qbf_graph::{Edge, Graph};

/// A truth table of `64 * W` rows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Table<const W: usize>([u64; W]);

impl<const W: usize> Table<W> {
    pub const VARIABLES: usize = 6 + W.ilog2() as usize;
    const EMPTY: Self = Self([0; W]);

    pub fn of_variable(index: usize) -> Self {
        Self(std::array::from_fn(|word| match index.checked_sub(6) {
            None => u64::MAX / ((1 << (1 << index)) + 1),
            Some(bit) => (word as u64 >> bit & 1).wrapping_neg(),
        }))
    }

    pub fn negate_if(self, condition: bool) -> Self {
        if condition { !self } else { self }
    }

    fn rows(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    fn misses(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(left, right)| left & right == 0)
    }
}

impl<const W: usize> BitAnd for Table<W> {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl<const W: usize> Not for Table<W> {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0.map(Not::not))
    }
}

/// Sets the function to `value` wherever both literals hold, before any later step applies.
struct Step {
    term: [Edge; 2],
    value: bool,
}

/// A literal that equals `target`, made with at most `gates` new gates, if a greedy search finds
/// one. Each step takes the divisor, or else the pair, that settles most rows at one value.
///
/// Also returns the gates that the result is made of, some of which may have been there before.
pub(super) fn express<const W: usize>(
    graph: &mut Graph,
    target: Table<W>,
    divisors: &[(Edge, Table<W>)],
    mut gates: usize,
) -> Option<(Edge, Vec<Edge>)> {
    let mut open = [!target, target];
    let mut steps = Vec::new();
    let last = loop {
        if let Some(value) =
            [false, true].into_iter().find(|&value| open[usize::from(!value)] == Table::EMPTY)
        {
            break Edge::FALSE.negate_if(value);
        }
        if let Some(&(lit, _)) =
            divisors.iter().find(|(_, table)| table.misses(&open[0]) && (!*table).misses(&open[1]))
        {
            break lit;
        }
        let mut best = (0, Table::EMPTY, Step { term: [Edge::TRUE; 2], value: false });
        let mut offer = |term: [Edge; 2], table: Table<W>, weight: u32| {
            for value in [false, true] {
                let (settled, other) = (open[usize::from(value)], open[usize::from(!value)]);
                if table.misses(&other) {
                    // The share of the rows, so that the smaller side is not neglected.
                    let score = weight * 4096 * (table & settled).rows() / settled.rows();
                    if score > best.0 {
                        best = (score, table, Step { term, value });
                    }
                }
            }
        };
        let is_mixed = |table: &Table<W>| open.iter().all(|rows| !table.misses(rows));
        for (index, &(first, table)) in divisors.iter().enumerate().filter(|_| gates >= 1) {
            offer([first, Edge::TRUE], table, 2);
            if gates >= 2 && is_mixed(&table) {
                divisors[..index]
                    .iter()
                    .for_each(|&(second, other)| offer([first, second], table & other, 1));
            }
        }
        let (1.., table, step) = best else { return None };
        gates -= if step.term[1] == Edge::TRUE { 1 } else { 2 };
        open = open.map(|rows| rows & !table);
        steps.push(step);
    };
    let mut made = Vec::new();
    let mut and = |left: Edge, right: Edge| {
        let gate = graph.plain_and(left, right);
        made.extend((gate != left && gate != right).then_some(gate));
        gate
    };
    let result = steps.iter().rev().fold(last, |rest, &Step { term: [first, second], value }| {
        let term = and(first, second);
        and(!term, rest.negate_if(value)).negate_if(value)
    });
    Some((result, made))
}
