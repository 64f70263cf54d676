//! Literals.

use std::ops::Not;

/// A literal of one SAT solver. Its variables are numbered densely.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lit(pub(crate) u32);

impl Lit {
    pub(crate) fn positive(var: usize) -> Self {
        Self((var as u32) << 1)
    }

    /// The number of its variable.
    pub fn var(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Whether it holds when its variable is false.
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The opposite literal if the condition holds, and else the same.
    #[must_use]
    pub fn negate_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
