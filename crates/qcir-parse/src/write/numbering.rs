//! Numbers for the formats that have no names.

use std::io::{self, Write};

use rustc_hash::FxHashSet;

use crate::formula::{Formula, Lit, Node};
use crate::names::as_number;

/// Variables keep their names if all are numbers, so that values and certificates carry over.
/// Gates fill the gaps.
pub(super) struct Numbering {
    vars: Vec<u32>,
    /// 0 for gates that need no number.
    gates: Vec<u32>,
    renamed: bool,
}

impl Numbering {
    /// Other programs allocate by the largest number, so far sparser names are not kept.
    const SPARE: usize = 1 << 20;

    pub(super) fn new(formula: &Formula, needs_number: impl Fn(usize) -> bool) -> Self {
        let bound = formula.vars().len() + formula.gates().len() + Self::SPARE;
        let mut taken = FxHashSet::default();
        let own = |var| {
            as_number(formula.name(var).as_bytes())
                .filter(|&number| number as usize <= bound && taken.insert(number))
        };
        let kept: Option<Vec<u32>> = formula.vars().map(own).collect();
        let renamed = kept.is_none();
        let vars = kept.unwrap_or_else(|| (1..=formula.vars().len() as u32).collect());
        let taken: FxHashSet<u32> = vars.iter().copied().collect();
        let mut unused = (1..).filter(|number| !taken.contains(number));
        let number = |gate| needs_number(gate).then(|| unused.next()).flatten().unwrap_or(0);
        Self { gates: (0..formula.gates().len()).map(number).collect(), vars, renamed }
    }

    pub(super) fn of(&self, lit: impl Into<Lit>) -> i64 {
        let lit = lit.into();
        let number = i64::from(match lit.node() {
            Node::Var(var) => self.vars[var.index()],
            Node::Gate(index) => self.gates[index],
        });
        if lit.is_negated() { -number } else { number }
    }

    pub(super) fn largest(&self) -> u32 {
        self.vars.iter().chain(&self.gates).copied().max().unwrap_or(0)
    }

    /// Lists the names that were replaced, in the style of Klieber's converters.
    pub(super) fn write_names(
        &self,
        formula: &Formula,
        comment: &str,
        out: &mut impl Write,
    ) -> io::Result<()> {
        formula.vars().filter(|_| self.renamed).try_for_each(|var| {
            writeln!(
                out,
                "{comment}VarName {} : {}",
                self.of(var),
                crate::printable(formula.name(var))
            )
        })
    }
}
