//! Dependency quantifiers: existential variables that may read only some of the earlier universal ones.

use rustc_hash::FxHashMap;

use crate::error::quoted;
use crate::formula::{Formula, Quantifier, Var};
use crate::unfolding::Unfolding;

/// Why a variable cannot have these dependencies.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct DependencyError(String);

impl Formula {
    /// Lets an existential variable read only these universal ones, which must be in earlier blocks.
    /// It takes the place of any earlier restriction.
    pub fn restrict(&mut self, var: Var, reads: &[Var]) -> Result<(), DependencyError> {
        let name = |var| quoted(self.name(var));
        let is_visible = |&it: &Var| self.quantifier(it) == Quantifier::Forall && it < var;
        if self.quantifier(var) == Quantifier::Forall {
            return Err(DependencyError(format!(
                "{} is universal, and so has no dependencies",
                name(var)
            )));
        } else if let Some(&other) = reads.iter().find(|it| !is_visible(it)) {
            let cause = "is not a universal variable before it";
            return Err(DependencyError(format!(
                "{} depends on {}, which {cause}",
                name(var),
                name(other)
            )));
        }
        let mut reads = reads.to_vec();
        reads.sort_unstable();
        reads.dedup();
        self.restrictions.remove(&var);
        if self.earlier_universals(var).nth(reads.len()).is_some() {
            self.restrictions.insert(var, reads);
        }
        Ok(())
    }

    /// Whether some variable is restricted, which makes this a DQBF. Its prefix then says too little.
    pub fn has_dependencies(&self) -> bool {
        !self.restrictions.is_empty()
    }

    /// The variables that are restricted, each with those that it may read. All are in rising order.
    pub fn restrictions(&self) -> impl Iterator<Item = (Var, &[Var])> {
        self.restrictions.iter().map(|(&var, reads)| (var, &reads[..]))
    }

    fn earlier_universals(&self, var: Var) -> impl Iterator<Item = Var> {
        let blocks = self.prefix[..self.block_of(var)].iter();
        blocks
            .filter(|it| it.quantifier == Quantifier::Forall)
            .flat_map(|it| it.vars.iter().copied())
    }

    /// The existential variables, grouped by the universal ones that they may read, from the smallest
    /// set on. This is for the solver and the checker, and no part of the stable interface.
    #[doc(hidden)]
    pub fn dependency_classes(&self) -> Vec<(Vec<Var>, Vec<Var>)> {
        let mut classes: FxHashMap<Vec<Var>, Vec<Var>> = FxHashMap::default();
        for (var, reads) in self.restrictions() {
            classes.entry(reads.to_vec()).or_default().push(var);
        }
        for block in self.prefix.iter().filter(|block| block.quantifier == Quantifier::Exists) {
            let free = block.vars.iter().filter(|var| !self.restrictions.contains_key(var));
            classes
                .entry(self.earlier_universals(block.vars[0]).collect())
                .or_default()
                .extend(free);
        }
        let mut classes = Vec::from_iter(classes.into_iter().filter(|class| !class.1.is_empty()));
        classes.iter_mut().for_each(|class| class.1.sort_unstable());
        classes.sort_unstable_by(|a, b| (a.0.len(), &a.0).cmp(&(b.0.len(), &b.0)));
        classes
    }

    /// The same formula as a QBF, if each set of dependencies is part of the next.
    pub(crate) fn linearised(self) -> Self {
        let classes =
            if self.has_dependencies() { self.dependency_classes() } else { return self };
        let is_within =
            |inner: &[Var], outer: &[Var]| inner.iter().all(|it| outer.binary_search(it).is_ok());
        if !classes.windows(2).all(|pair| is_within(&pair[0].0, &pair[1].0)) {
            return self;
        }
        let chain = classes.iter().map(|class| &class.0[..]);
        self.unfolded(&Unfolding::along(&self, chain)).unwrap_or(self)
    }
}
