//! The incremental SAT solver behind each abstraction.
//!
//! CaDiCaL takes every problem that needs real search. Before a problem has shown that, a
//! lightweight solver answers, because most calls end after a handful of conflicts and then the
//! fixed cost of a call is all that counts.

mod cadical;
mod light;

use std::ops::Not;

use crate::log::Proof;
use crate::stop::{Stop, Stopped};
use cadical::Cadical;
use light::Light;

/// A literal of one SAT solver. Its variables are numbered densely.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Lit(u32);

impl Lit {
    fn positive(var: usize) -> Self {
        Self((var as u32) << 1)
    }

    pub fn var(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negate_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Debug)]
pub(crate) enum Answer {
    /// [`Sat::value`] reads the model until the next change.
    Satisfiable,
    /// These assumptions contradict the clauses.
    Unsatisfiable(Vec<Lit>, Proof),
    /// The conflict limit was reached.
    Unknown,
}

enum Backend {
    Light(Box<Light>),
    Cadical(Box<Cadical>),
}

pub(crate) struct Sat {
    backend: Backend,
    /// Whether each variable will be assumed or read, so that CaDiCaL should not eliminate it.
    frozen: Vec<bool>,
    calls: u64,
    /// Chooses the first phase of each variable; false if absent.
    phases: Option<fastrand::Rng>,
}

pub(crate) const UNLIMITED: u64 = u64::MAX;

/// CaDiCaL takes over for good when the conflicts so far pass this base and this rate, or those of
/// one call pass the maximum.
const LIGHT_CONFLICTS: u64 = 1000;
const LIGHT_CONFLICTS_PER_CALL: u64 = 30;
const MAX_LIGHT_CONFLICTS: u64 = 3000;

impl Sat {
    pub fn new(start_light: bool) -> Self {
        let backend = if start_light {
            Backend::Light(Box::default())
        } else {
            Backend::Cadical(Box::new(Cadical::new()))
        };
        Self { backend, frozen: Vec::new(), calls: 0, phases: None }
    }

    /// Makes the search depend on the seed. Seed 0 leaves it as it is.
    pub fn diversify(&mut self, seed: u64) {
        self.phases = (seed != 0).then(|| fastrand::Rng::with_seed(seed));
    }

    pub fn new_var(&mut self, frozen: bool) -> Lit {
        let lit = Lit::positive(self.frozen.len());
        self.frozen.push(frozen);
        match &mut self.backend {
            Backend::Light(light) => light
                .new_var(frozen, frozen && self.phases.as_mut().is_some_and(fastrand::Rng::bool)),
            Backend::Cadical(cadical) => cadical.declare(lit, frozen),
        }
        lit
    }

    pub fn vars(&self) -> usize {
        self.frozen.len()
    }

    /// Lets a model leave gates wrong on which no clause added by [`Sat::add`] relies. It must be
    /// called before any clause is added.
    pub fn allow_partial_models(&mut self) {
        if let Backend::Light(light) = &mut self.backend {
            light.allow_partial_models();
        }
    }

    pub fn add(&mut self, clause: &[Lit], proof: Proof) {
        self.add_with_role(clause, false, proof);
    }

    /// Adds a clause that says what the negation of its first literal, a gate, implies.
    pub fn define(&mut self, clause: &[Lit]) {
        self.add_with_role(clause, true, Proof::default());
    }

    fn add_with_role(&mut self, clause: &[Lit], defines: bool, proof: Proof) {
        match &mut self.backend {
            Backend::Light(light) => light.add(clause, defines, proof),
            Backend::Cadical(cadical) => cadical.add(clause, proof),
        }
    }

    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        mut conflicts: u64,
        stop: &Stop,
    ) -> Result<Answer, Stopped> {
        self.calls += 1;
        loop {
            match &mut self.backend {
                Backend::Cadical(cadical) => return cadical.solve(assumptions, conflicts, stop),
                Backend::Light(light) => {
                    let earned = LIGHT_CONFLICTS + LIGHT_CONFLICTS_PER_CALL * self.calls;
                    let allowance = earned.saturating_sub(light.conflicts).min(MAX_LIGHT_CONFLICTS);
                    let answer = light.solve(assumptions, conflicts.min(allowance), stop)?;
                    if conflicts <= allowance || !matches!(answer, Answer::Unknown) {
                        return Ok(answer);
                    }
                    conflicts -= allowance;
                    let mut cadical = Cadical::new();
                    for (var, &frozen) in self.frozen.iter().enumerate() {
                        cadical.declare(Lit::positive(var), frozen);
                    }
                    light.export(|clause, proof| cadical.add(clause, proof));
                    self.backend = Backend::Cadical(Box::new(cadical));
                }
            }
        }
    }

    pub fn value(&self, lit: Lit) -> bool {
        match &self.backend {
            Backend::Light(light) => light.model(lit),
            Backend::Cadical(cadical) => cadical.value(lit),
        }
    }

    /// A count of steps that stands in for time, so that decisions by cost are deterministic.
    pub fn work(&self) -> u64 {
        match &self.backend {
            Backend::Light(light) => light.work,
            Backend::Cadical(cadical) => cadical.work(),
        }
    }
}

#[cfg(test)]
mod tests;
