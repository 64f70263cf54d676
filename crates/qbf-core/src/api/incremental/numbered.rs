//! Variables by DIMACS numbers, for the interfaces to C and Python. Errors are messages for users.

use std::collections::BTreeSet;

use qcir_parse::{Formula, Quantifier, Var, printable};
use rustc_hash::{FxHashMap, FxHashSet};

use super::store::owner;
use super::{Answer, CallError, Incremental, Term};

/// An incremental solver whose variables have numbers. It is no part of the stable interface.
///
/// A variable that a quantifier gate binds is the exception. It has no number, so that nothing
/// outside its own formula can refer to it.
#[doc(hidden)]
#[derive(Default)]
pub struct Numbered {
    /// Its variables must be declared, and its frames opened and popped, by the methods here.
    pub solver: Incremental,
    terms: FxHashMap<i32, Term>,
    /// By variable.
    numbers: Vec<Option<i32>>,
    /// The names that are not numbers, in both directions.
    by_name: FxHashMap<String, i32>,
    names: FxHashMap<i32, String>,
    largest: i32,
    /// The bound variables by their present names, which no other variable has.
    bound: FxHashMap<String, Term>,
    /// For each name: how many of `NAME@2`, `NAME@3` and so on have been tried.
    copies: FxHashMap<String, u64>,
    /// The numbers that were used without a declaration since the latest warning.
    undeclared: BTreeSet<i32>,
    has_prefix: bool,
    /// The innermost variable that was declared outside the frames that have been popped.
    innermost: Option<Term>,
    /// What that was when each open frame began.
    frames: Vec<Option<Term>>,
}

/// A variable of a prefix, with its level if it has one already.
struct Entry {
    quantifier: Quantifier,
    level: Option<u32>,
}

fn variable_of(literal: i32) -> Result<i32, String> {
    let number = literal.checked_abs().filter(|&number| number > 0);
    number.ok_or_else(|| format!("{literal} is not a literal"))
}

fn as_number(name: &str) -> Option<i32> {
    name.parse().ok().filter(|&number: &i32| number > 0 && number.to_string() == name)
}

fn refusal(name: &str, cause: &str) -> String {
    format!("`{}` {cause}", printable(name))
}

impl Numbered {
    pub fn largest(&self) -> i32 {
        self.largest
    }

    pub fn level(&self, literal: i32) -> Option<u32> {
        self.terms.get(&literal.checked_abs()?).map(|&term| self.level_of(term))
    }

    fn level_of(&self, variable: Term) -> u32 {
        self.solver.store.variables[variable.index()].1
    }

    pub fn constraint_count(&self) -> usize {
        self.solver.store.constraints.len()
    }

    pub fn outer_player(&self) -> Quantifier {
        self.solver.store.outer_player()
    }

    /// `None` for a bound variable.
    pub fn literal(&self, term: Term) -> Option<i32> {
        Some(self.numbers[term.index()]? * if term.is_negated() { -1 } else { 1 })
    }

    pub fn name(&self, number: i32) -> String {
        self.names.get(&number).cloned().unwrap_or_else(|| number.to_string())
    }

    /// The names of all variables that have a number, from the oldest on.
    pub fn names(&self) -> impl Iterator<Item = String> {
        self.numbers.iter().flatten().map(|&number| self.name(number))
    }

    /// The number that a name stands for. `None` if it is neither declared nor itself a number.
    pub fn number(&self, name: &str) -> Result<Option<i32>, String> {
        let Some(number) = as_number(name) else { return Ok(self.by_name.get(name).copied()) };
        match self.names.get(&number) {
            Some(other) => Err(format!("{number} is already the number of `{}`", printable(other))),
            None => Ok(Some(number)),
        }
    }

    /// Whether the variable of this name in [`Incremental::formula`] came from a quantifier gate.
    pub fn is_bound(&self, name: &str) -> bool {
        self.bound.contains_key(name)
    }

    pub fn push(&mut self) {
        self.frames.push(self.innermost);
        self.solver.push();
    }

    pub fn pop(&mut self) -> Result<(), String> {
        self.innermost = self.frames.pop().ok_or("there is no frame to pop")?;
        self.solver.pop();
        Ok(())
    }

    /// An undeclared variable goes to level 0, as in QDIMACS.
    pub fn term(&mut self, literal: i32) -> Result<Term, String> {
        let number = variable_of(literal)?;
        let term = self.terms.get(&number).copied().unwrap_or_else(|| {
            self.undeclared.insert(number);
            self.create(number, 0)
        });
        Ok(term.negate_if(literal < 0))
    }

    /// Nothing is declared unless all are literals.
    pub fn terms(&mut self, literals: &[i32]) -> Result<Vec<Term>, String> {
        literals.iter().try_for_each(|&literal| variable_of(literal).map(drop))?;
        literals.iter().map(|&literal| self.term(literal)).collect()
    }

    /// Names the undeclared variables that no warning has named yet, as the reader of QDIMACS does.
    /// Without any prefix all variables are free, and nobody needs to be told.
    pub fn take_warning(&mut self) -> Option<String> {
        const SHOWN: usize = 5;
        if !self.has_prefix || self.undeclared.is_empty() {
            return None;
        }
        let numbers = std::mem::take(&mut self.undeclared);
        let first: Vec<_> = numbers.iter().take(SHOWN).map(|each| format!("`{each}`")).collect();
        let more = match numbers.len().saturating_sub(SHOWN) {
            0 => String::new(),
            more => format!(" and {more} more"),
        };
        Some(format!("not declared, so taken as outermost existential: {}{more}", first.join(", ")))
    }

    /// Declaring a variable again is allowed on the level that it has.
    pub fn declare(&mut self, number: i32, level: u32) -> Result<Term, String> {
        if number <= 0 {
            return Err(format!("{number} is not a variable"));
        }
        let term = match self.terms.get(&number) {
            Some(&term) if self.level_of(term) != level => {
                let cause = format!("is already on level {}", self.level_of(term));
                return Err(refusal(&self.name(number), &cause));
            }
            Some(&term) => term,
            None => self.create(number, level),
        };
        self.undeclared.remove(&number);
        self.has_prefix = true;
        if self.innermost.is_none_or(|innermost| self.level_of(innermost) <= level) {
            self.innermost = Some(term);
        }
        Ok(term)
    }

    /// As [`Self::declare`]. A new name that is no number gets the next free one.
    pub fn declare_name(&mut self, name: &str, level: u32) -> Result<Term, String> {
        if let Some(number) = self.number(name)? {
            return self.declare(number, level);
        }
        let number = self.largest.checked_add(1).ok_or("no variable number is left")?;
        self.by_name.insert(name.into(), number);
        self.names.insert(number, name.into());
        self.declare(number, level)
    }

    /// Declares a variable inside all others. A known variable cannot move, so it is refused unless
    /// it is there already. Variables of popped frames do not count, so that a loop may declare
    /// the same prefix in each of its frames.
    pub fn declare_inside(&mut self, name: &str, quantifier: Quantifier) -> Result<Term, String> {
        let known = self.number(name)?.and_then(|number| self.level(number));
        let outer = self.innermost.filter(|_| known.is_some()).map(|term| self.level_of(term));
        let outer = outer.map(|level| Entry { quantifier: owner(level), level: Some(level) });
        let prefix: Vec<_> =
            outer.into_iter().chain([Entry { quantifier, level: known }]).collect();
        let levels = self.levels(&prefix).map_err(|(_, cause)| refusal(name, cause))?;
        self.declare_name(name, levels[prefix.len() - 1])
    }

    /// Declares a prefix, in which negative numbers are universal, at the [levels](Self::levels)
    /// that fit. Nothing is declared if it contradicts itself or the known one.
    pub fn quantify(&mut self, prefix: &[i32]) -> Result<(), String> {
        let (mut entries, mut seen) = (Vec::new(), FxHashSet::default());
        for &signed in prefix {
            if !seen.insert(variable_of(signed)?) {
                return Err(refusal(&self.name(signed.abs()), "is in the prefix twice"));
            }
            let quantifier = if signed < 0 { Quantifier::Forall } else { Quantifier::Exists };
            entries.push(Entry { quantifier, level: self.level(signed) });
        }
        let refuse = |(at, cause): (usize, _)| refusal(&self.name(prefix[at].abs()), cause);
        let levels = self.levels(&entries).map_err(refuse)?;
        let mut placed = prefix.iter().zip(levels);
        placed.try_for_each(|(signed, level)| self.declare(signed.abs(), level).map(drop))
    }

    /// Adds the matrix as a constraint. Variables are matched by name, except for the bound ones,
    /// which are always new.
    pub fn append(
        &mut self,
        formula: &Formula,
        is_bound: impl Fn(Var) -> bool,
    ) -> Result<(), String> {
        let (mut entries, mut largest) = (Vec::new(), self.largest);
        for var in formula.vars() {
            let number = if is_bound(var) { None } else { self.number(formula.name(var))? };
            largest = largest.max(number.unwrap_or(0));
            let level = number.and_then(|number| self.level(number));
            entries.push(Entry { quantifier: formula.quantifier(var), level });
        }
        let vars: Vec<Var> = formula.vars().collect();
        let refuse = |(at, cause): (usize, _)| refusal(formula.name(vars[at]), cause);
        let levels = self.levels(&entries).map_err(refuse)?;
        // Numbers are reserved first, so that no other name takes one of them.
        self.largest = largest;
        let declare = |(&var, level)| match is_bound(var) {
            true => Ok(self.bind(formula.name(var), level)),
            false => self.declare_name(formula.name(var), level),
        };
        let terms = vars.iter().zip(levels).map(declare).collect::<Result<Vec<_>, _>>()?;
        for (var, reads) in formula.restrictions() {
            let reads: Vec<Term> = reads.iter().map(|other| terms[other.index()]).collect();
            let restricted = self.solver.restrict(terms[var.index()], &reads);
            restricted.map_err(|error| format!("`{}`: {error}", printable(formula.name(var))))?;
        }
        let matrix = self.solver.matrix(formula, &terms);
        self.solver.add(matrix);
        Ok(())
    }

    /// The level of each variable of a prefix. If it has a known variable, the new ones go as far
    /// out as its order allows. Otherwise they go inside all others. The error has the position of
    /// a known variable that does not fit, and the cause.
    fn levels(&self, prefix: &[Entry]) -> Result<Vec<u32>, (usize, &'static str)> {
        let is_new = prefix.iter().all(|entry| entry.level.is_none());
        let innermost = self.solver.store.levels.keys().next_back().copied();
        let mut level = innermost.filter(|_| is_new).unwrap_or(0);
        // Whether a new block has been opened since the latest known variable.
        let mut is_after_new = false;
        let place = |(at, entry): (usize, &Entry)| match entry.level {
            Some(known) if owner(known) != entry.quantifier => {
                Err((at, "already has the other quantifier"))
            }
            Some(known) if known < level && !self.is_one_block(known, level, is_after_new) => {
                Err((at, "is already in a block further out"))
            }
            Some(known) => {
                (level, is_after_new) = (level.max(known), false);
                Ok(known)
            }
            None => {
                let opens_block = owner(level) != entry.quantifier;
                is_after_new |= opens_block;
                level = level.checked_add(opens_block.into()).ok_or((at, "has no level left"))?;
                Ok(level)
            }
        };
        prefix.iter().enumerate().map(place).collect()
    }

    /// Whether no variable of the opponent lies, or is about to lie, between two levels.
    fn is_one_block(&self, outer: u32, inner: u32, is_parted: bool) -> bool {
        let mut between = self.solver.store.levels.range(outer..=inner);
        !is_parted && between.all(|(&level, _)| owner(level) == owner(outer))
    }

    /// Makes the variable of a new number. A bound variable that has its name gives that up.
    fn create(&mut self, number: i32, level: u32) -> Term {
        let name = self.name(number);
        if let Some(&displaced) = self.bound.get(&name) {
            let copy = self.unused_name(&name);
            self.solver.store.variables[displaced.index()].0 = copy.as_str().into();
            self.bound.remove(&name);
            self.bound.insert(copy, displaced);
        }
        let term = self.solver.variable(level, name);
        self.terms.insert(number, term);
        self.numbers.push(Some(number));
        self.largest = self.largest.max(number);
        term
    }

    /// Makes a bound variable. It keeps its name where it can, since a certificate has to name the
    /// variables as the formula that was appended does.
    fn bind(&mut self, name: &str, level: u32) -> Term {
        let name = self.unused_name(name);
        let term = self.solver.variable(level, name.as_str());
        self.bound.insert(name, term);
        self.numbers.push(None);
        self.has_prefix = true;
        term
    }

    /// The name itself if no variable has it, and else a name such as `x@2`.
    fn unused_name(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.is_bound(&name)
            || matches!(self.number(&name), Ok(Some(number)) if self.terms.contains_key(&number))
        {
            let tried = self.copies.entry(wanted.into()).or_default();
            *tried += 1;
            name = format!("{wanted}@{}", *tried + 1);
        }
        name
    }

    /// As in SAT solvers, contradictory assumptions leave the outer player no move, and so it loses.
    pub fn lenient(&self, result: Result<Answer, CallError>) -> Result<Answer, CallError> {
        let Err(CallError::Contradictory(term)) = result else { return result };
        let is_true = self.outer_player() == Quantifier::Forall;
        Ok(Answer { is_true, outer_move: None, core: Some(vec![term, !term]) })
    }
}
