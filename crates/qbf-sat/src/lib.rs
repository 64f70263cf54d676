//! The incremental SAT solver of `quabs`. This crate is internal, and its interface may change.
//!
//! CaDiCaL takes every problem that needs real search. Before a problem has shown that, a
//! lightweight solver answers, because most calls end after a handful of conflicts and then the
//! fixed cost of a call is all that counts. Both write to one [`Log`] of derivations.

mod cadical;
mod light;
mod lit;
mod log;
mod stop;

use cadical::Cadical;
use light::Light;
pub use lit::{Answer, Lit};
pub use log::{Entry, Log, Step, Trace};
pub use stop::{Cancel, Stop, Stopped};

/// How a solver is set up. The default starts light, and keeps no log.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Whether CaDiCaL answers from the first call on.
    pub starts_heavy: bool,
    /// Whether to log derivations.
    pub logs: bool,
    /// Chooses the first phase of each frozen variable. With 0 they are all false.
    pub seed: u64,
    /// Lets a model leave gates wrong on which no clause added by [`Sat::add`] relies.
    pub partial_models: bool,
}

impl Settings {
    /// The default, with or without a log.
    pub fn logging(logs: bool) -> Self {
        Self { logs, ..Self::default() }
    }
}

enum Backend {
    Light(Box<Light>),
    Cadical(Box<Cadical>),
}

/// An incremental SAT solver.
pub struct Sat {
    backend: Backend,
    /// Whether each variable will be assumed or read, so that CaDiCaL should not eliminate it.
    frozen: Vec<bool>,
    calls: u64,
    /// Chooses the first phase of each variable; false if absent.
    phases: Option<fastrand::Rng>,
}

/// No limit on conflicts.
pub const UNLIMITED: u64 = u64::MAX;

/// CaDiCaL takes over for good when the conflicts so far pass this base and this rate, or those of
/// one call pass the maximum.
const LIGHT_CONFLICTS: u64 = 1000;
const LIGHT_CONFLICTS_PER_CALL: u64 = 30;
const MAX_LIGHT_CONFLICTS: u64 = 3000;

impl Sat {
    /// A solver without variables.
    pub fn new(settings: Settings) -> Self {
        let log = Log::new(settings.logs);
        let backend = if settings.starts_heavy {
            Backend::Cadical(Box::new(Cadical::new(log)))
        } else {
            Backend::Light(Box::new(Light::new(log, settings.partial_models)))
        };
        let phases = (settings.seed != 0).then(|| fastrand::Rng::with_seed(settings.seed));
        Self { backend, frozen: Vec::new(), calls: 0, phases }
    }

    /// The derivations so far.
    pub fn log(&mut self) -> &mut Log {
        match &mut self.backend {
            Backend::Light(light) => &mut light.log,
            Backend::Cadical(cadical) => cadical.log(),
        }
    }

    /// Whether CaDiCaL has taken over.
    pub fn is_heavy(&self) -> bool {
        matches!(self.backend, Backend::Cadical(_))
    }

    /// A new variable. It should be `frozen` if it will be assumed or read.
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

    /// The number of variables.
    pub fn vars(&self) -> usize {
        self.frozen.len()
    }

    /// Adds a clause. Its reason comes from [`Sat::log`].
    pub fn add(&mut self, clause: &[Lit], reason: Step) {
        self.add_with_role(clause, false, reason);
    }

    /// Adds a clause that says what the negation of its first literal, a gate, implies.
    pub fn define(&mut self, clause: &[Lit], reason: Step) {
        self.add_with_role(clause, true, reason);
    }

    fn add_with_role(&mut self, clause: &[Lit], defines: bool, reason: Step) {
        match &mut self.backend {
            Backend::Light(light) => light.add(clause, defines, reason),
            Backend::Cadical(cadical) => cadical.add(clause, reason),
        }
    }

    /// Looks for a model of the clauses and the assumptions, within so many conflicts.
    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        conflicts: u64,
        stop: &Stop,
    ) -> Result<Answer, Stopped> {
        let answer = self.search(assumptions, conflicts, stop)?;
        if let Answer::Unsatisfiable(_, step) = answer {
            self.log().hand_out(step);
        }
        Ok(answer)
    }

    fn search(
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
                    light.reduce();
                    let mut cadical = Cadical::new(std::mem::take(&mut light.log));
                    for (var, &frozen) in self.frozen.iter().enumerate() {
                        cadical.declare(Lit::positive(var), frozen);
                    }
                    light.export(|clause, reason| cadical.add(clause, reason));
                    self.backend = Backend::Cadical(Box::new(cadical));
                }
            }
        }
    }

    /// The value in the model that the latest call found.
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
