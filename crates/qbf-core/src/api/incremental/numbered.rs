//! Variables by DIMACS numbers, for the interfaces to C and Python. Errors are messages for users.

use qcir_parse::{Formula, Quantifier, printable};
use rustc_hash::FxHashMap;

use super::store::owner;
use super::{Answer, CallError, Incremental, Term};

/// An incremental solver whose variables have numbers. It is no part of the stable interface.
#[doc(hidden)]
#[derive(Default)]
pub struct Numbered {
    /// All its variables must be declared through the methods here.
    pub solver: Incremental,
    terms: FxHashMap<i32, Term>,
    /// By variable.
    numbers: Vec<i32>,
    /// The names that are not numbers, in both directions.
    by_name: FxHashMap<String, i32>,
    names: FxHashMap<i32, String>,
    largest: i32,
}

fn variable_of(literal: i32) -> Result<i32, String> {
    literal.checked_abs().filter(|&number| number > 0).ok_or(format!("{literal} is not a literal"))
}

fn as_number(name: &str) -> Option<i32> {
    name.parse().ok().filter(|&number: &i32| number > 0 && number.to_string() == name)
}

impl Numbered {
    pub fn largest(&self) -> i32 {
        self.largest
    }

    pub fn level(&self, literal: i32) -> Option<u32> {
        let term = self.terms.get(&literal.checked_abs()?)?;
        Some(self.solver.store.variables[term.index()].1)
    }

    pub fn outer_player(&self) -> Quantifier {
        self.solver.store.outer_player()
    }

    /// Declaring a variable again is allowed on the level that it has.
    pub fn declare(&mut self, number: i32, level: u32) -> Result<Term, String> {
        if number <= 0 {
            return Err(format!("{number} is not a variable"));
        }
        match self.level(number) {
            Some(old) if old != level => {
                return Err(format!("variable {number} is already on level {old}"));
            }
            Some(_) => {}
            None => {
                self.terms.insert(number, self.solver.variable(level, self.name(number)));
                self.numbers.push(number);
                self.largest = self.largest.max(number);
            }
        }
        Ok(self.terms[&number])
    }

    /// An undeclared variable goes to level 0.
    pub fn term(&mut self, literal: i32) -> Result<Term, String> {
        let number = variable_of(literal)?;
        let known = self.terms.get(&number).copied();
        Ok(known.map_or_else(|| self.declare(number, 0), Ok)?.negate_if(literal < 0))
    }

    /// Nothing is declared unless all are literals.
    pub fn terms(&mut self, literals: &[i32]) -> Result<Vec<Term>, String> {
        literals.iter().try_for_each(|&literal| variable_of(literal).map(drop))?;
        literals.iter().map(|&literal| self.term(literal)).collect()
    }

    pub fn literal(&self, term: Term) -> i32 {
        self.numbers[term.index()] * if term.is_negated() { -1 } else { 1 }
    }

    pub fn name(&self, number: i32) -> String {
        self.names.get(&number).cloned().unwrap_or_else(|| number.to_string())
    }

    /// The number of a name. A name that is no number gets the next free one.
    pub fn number(&mut self, name: &str) -> Result<i32, String> {
        if let Some(number) = as_number(name) {
            if let Some(other) = self.names.get(&number) {
                return Err(format!("{number} is already the number of `{}`", printable(other)));
            }
            self.largest = self.largest.max(number);
            return Ok(number);
        } else if let Some(&number) = self.by_name.get(name) {
            return Ok(number);
        }
        self.largest = self.largest.checked_add(1).ok_or("no variable number is left")?;
        self.by_name.insert(name.into(), self.largest);
        self.names.insert(self.largest, name.into());
        Ok(self.largest)
    }

    /// Declares the new variables of a prefix, in which negative numbers are universal. If it has
    /// a known variable, the new ones go as far out as its order allows. Otherwise they go inside
    /// all others. Nothing is declared if the prefix contradicts itself or the known one.
    pub fn quantify(&mut self, prefix: &[i32]) -> Result<(), String> {
        let is_new = prefix.iter().all(|&entry| self.level(entry).is_none());
        let innermost = self.solver.store.levels.keys().next_back().copied();
        let mut level = innermost.filter(|_| is_new).unwrap_or(0);
        let (mut new, mut seen) = (Vec::new(), FxHashMap::default());
        // Whether a new block has been opened since the latest known variable.
        let mut is_after_new = false;
        for &entry in prefix {
            let number = variable_of(entry)?;
            let player = if entry < 0 { Quantifier::Forall } else { Quantifier::Exists };
            let fault = |cause: &str| format!("`{}` {cause}", printable(&self.name(number)));
            if seen.insert(number, ()).is_some() {
                return Err(fault("is in the prefix twice"));
            }
            match self.level(number) {
                Some(known) if owner(known) != player => {
                    return Err(fault("already has the other quantifier"));
                }
                Some(known) if known < level && !self.is_one_block(known, level, is_after_new) => {
                    return Err(fault("is already in a block further out"));
                }
                Some(known) => (level, is_after_new) = (level.max(known), false),
                None => {
                    is_after_new |= owner(level) != player;
                    level += u32::from(owner(level) != player);
                    new.push((number, level));
                }
            }
        }
        new.into_iter().try_for_each(|(number, level)| self.declare(number, level).map(drop))
    }

    /// Whether no variable of the opponent lies, or is about to lie, between two levels.
    fn is_one_block(&self, outer: u32, inner: u32, is_parted: bool) -> bool {
        let mut between = self.solver.store.levels.range(outer..=inner);
        !is_parted && between.all(|(&level, _)| owner(level) == owner(outer))
    }

    /// Adds the matrix as a constraint. Variables are matched by name.
    pub fn append(&mut self, formula: &Formula) -> Result<(), String> {
        // Numbers come first, so that no other name takes one of them.
        for name in formula.vars().map(|var| formula.name(var)) {
            as_number(name).map(|_| self.number(name)).transpose()?;
        }
        let mut prefix = Vec::new();
        for var in formula.vars() {
            let sign = if formula.quantifier(var) == Quantifier::Forall { -1 } else { 1 };
            prefix.push(sign * self.number(formula.name(var))?);
        }
        self.quantify(&prefix)?;
        let terms: Vec<Term> = prefix.iter().map(|entry| self.terms[&entry.abs()]).collect();
        let matrix = self.solver.matrix(formula, &terms);
        self.solver.add(matrix);
        Ok(())
    }

    /// As in SAT solvers, contradictory assumptions leave the outer player no move, and so it loses.
    pub fn lenient(&self, result: Result<Answer, CallError>) -> Result<Answer, CallError> {
        let Err(CallError::Contradictory(term)) = result else { return result };
        let is_true = self.outer_player() == Quantifier::Forall;
        Ok(Answer { is_true, outer_move: None, core: Some(vec![term, !term]) })
    }
}
