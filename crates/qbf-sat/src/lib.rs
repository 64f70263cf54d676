//! The incremental SAT solver of `quabs`. This crate is internal, and its interface may change.
//!
//! CaDiCaL takes every problem that needs real search. Before a problem has shown that, a
//! lightweight solver answers, because most calls end after a handful of conflicts and then the
//! fixed cost of a call is all that counts. Both write to one [`Log`] of derivations.

mod answer;
mod cadical;
mod light;
mod lit;
mod log;
mod resolution;
mod stop;

pub use answer::Answer;
use answer::Budget;
use cadical::Cadical;
use light::Light;
pub use lit::Lit;
pub use log::{Entry, Log, Step, Trace};
pub use resolution::Resolver;
pub use stop::{Alarm, Cancel, Stop, Stopped};

/// The conflicts within which a call counts as easy. A query that is put many times gets no more.
pub const QUICK_CONFLICTS: u64 = 100;
/// Conflicts before CaDiCaL takes over. With fewer, its fixed cost per call would dominate. One
/// call with three times as many is real search, and goes to CaDiCaL in any case.
const LIGHT_CONFLICTS: u64 = 1000;
/// What each call adds to that, so that a long run of easy calls stays with the light solver.
const LIGHT_CONFLICTS_PER_CALL: u64 = 30;
/// A solver that has had this many calls before it got hard is likely to get many more.
const MANY_CALLS: u64 = 4;

/// Which of its models a solver that starts heavy looks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Models {
    /// Whichever it finds soonest.
    #[default]
    Any,
    /// One near the model before.
    Near,
    /// One in which every decision takes the first phase.
    Extreme,
}

/// How a solver is set up. The default starts light, and keeps no log.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Whether CaDiCaL answers from the first call on.
    pub starts_heavy: bool,
    /// Which models it then looks for.
    pub models: Models,
    /// Whether to log derivations.
    pub logs: bool,
    /// Chooses the first phase of each frozen variable, and how CaDiCaL searches.
    pub seed: u64,
    /// The first phase of all frozen variables if the seed is 0, or of all if it starts heavy.
    pub first_phase: bool,
    /// Lets a model leave gates wrong on which no clause added by [`Sat::add`] relies.
    pub partial_models: bool,
    /// Promises that the other variables are gates over the frozen ones, and will not be read. If
    /// all frozen variables have values and propagation finds no conflict, there is then a model.
    pub is_circuit: bool,
    /// The bytes of the log before its first garbage collection, if not the usual number.
    pub first_collection: Option<usize>,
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
    /// The calls that began in the lightweight solver.
    pub light_calls: u64,
    /// Those of them that it answered with a partial model.
    pub partial_models: u64,
    /// The work of the lightweight solver, once CaDiCaL has taken over.
    earlier_work: u64,
    /// Those of the clauses that were added since the latest call, which pays for them.
    new_literals: u64,
    /// Chooses the first phase of each variable, unless the seed is 0.
    phases: Option<fastrand::Rng>,
    settings: Settings,
}

/// The ticks of encoding and storing one literal of a clause, most of which go into fresh memory.
const LITERAL_TICKS: u64 = 16;

/// No limit on conflicts.
pub const UNLIMITED: u64 = u64::MAX;

impl Sat {
    /// A solver without variables.
    pub fn new(settings: Settings) -> Self {
        let log = Log::new(settings.logs, settings.first_collection);
        let backend = if settings.starts_heavy {
            let mut options = vec![("phase", settings.first_phase.into())];
            options.extend(STAYING_NEAR.iter().filter(|_| settings.models != Models::Any));
            options.extend(FORCING.iter().filter(|_| settings.models == Models::Extreme));
            Backend::Cadical(Box::new(Cadical::new(log, &options)))
        } else {
            Backend::Light(Box::new(Light::new(log, settings)))
        };
        let phases = (settings.seed != 0).then(|| fastrand::Rng::with_seed(settings.seed));
        Self {
            backend,
            frozen: Vec::new(),
            light_calls: 0,
            partial_models: 0,
            earlier_work: 0,
            new_literals: 0,
            phases,
            settings,
        }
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
            Backend::Light(light) => {
                let (phases, fixed) = (self.phases.as_mut(), self.settings.first_phase);
                light.new_var(frozen, frozen && phases.map_or(fixed, fastrand::Rng::bool));
            }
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
        self.new_literals += clause.len() as u64;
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
        self.solve_within(assumptions, Budget { conflicts, ticks: UNLIMITED }, stop)
    }

    /// The same, but pauses after about so many ticks. The same call then goes on from there.
    pub fn solve_for(
        &mut self,
        assumptions: &[Lit],
        ticks: u64,
        stop: &Stop,
    ) -> Result<Answer, Stopped> {
        self.solve_within(assumptions, Budget { conflicts: UNLIMITED, ticks }, stop)
    }

    fn solve_within(
        &mut self,
        assumptions: &[Lit],
        budget: Budget,
        stop: &Stop,
    ) -> Result<Answer, Stopped> {
        let before = self.work();
        let answer = self.dispatch(assumptions, budget, stop);
        stop.charge(self.work() - before + LITERAL_TICKS * std::mem::take(&mut self.new_literals));
        if let Ok(Answer::Unsatisfiable(_, step)) = answer {
            self.log().hand_out(step);
        }
        answer
    }

    fn dispatch(
        &mut self,
        assumptions: &[Lit],
        budget: Budget,
        stop: &Stop,
    ) -> Result<Answer, Stopped> {
        let light = match &mut self.backend {
            Backend::Cadical(cadical) => return cadical.solve(assumptions, budget, stop),
            Backend::Light(light) => light,
        };
        self.light_calls += u64::from(!light.is_paused());
        let earned = LIGHT_CONFLICTS + LIGHT_CONFLICTS_PER_CALL * self.light_calls;
        let allowance = earned.saturating_sub(light.earlier_conflicts).min(3 * LIGHT_CONFLICTS);
        let conflicts = budget.conflicts.min(allowance);
        let answer = light.solve(assumptions, Budget { conflicts, ..budget }, stop)?;
        if budget.conflicts > allowance && matches!(answer, Answer::Unknown) && !light.is_paused() {
            let options = options(self.light_calls, self.settings);
            self.earlier_work = light.work;
            self.backend = Backend::Cadical(Box::new(hand_over(light, &self.frozen, options)));
            let conflicts = budget.conflicts - allowance;
            return self.dispatch(assumptions, Budget { conflicts, ..budget }, stop);
        }
        self.partial_models += u64::from(matches!(answer, Answer::Satisfiable) && light.is_partial);
        Ok(answer)
    }

    /// An estimate of the memory in use.
    pub fn bytes(&self) -> usize {
        match &self.backend {
            Backend::Light(light) => light.bytes(),
            Backend::Cadical(cadical) => cadical.bytes(self.vars()),
        }
    }

    /// The value in the model that the latest call found.
    pub fn value(&self, lit: Lit) -> bool {
        match &self.backend {
            Backend::Light(light) => light.model(lit),
            Backend::Cadical(cadical) => cadical.value(lit),
        }
    }

    /// The [ticks](Stop) of all calls so far.
    pub fn work(&self) -> u64 {
        match &self.backend {
            Backend::Light(light) => light.work,
            Backend::Cadical(cadical) => self.earlier_work + cadical.work(),
        }
    }
}

/// CaDiCaL searches as MiniSat does: with slowly changing scores, Luby's restarts, and saved phases.
/// Its own ways would throw away a model that only a few new clauses break. Only a long call resets
/// the phases, since no model is near then. Chronological backtracking would read the reason of
/// each propagation, and do so twice with a log.
const STAYING_NEAR: [(&str, i32); 5] = [
    ("stabilizeonly", 1),
    ("reluctantint", 100),
    ("target", 0),
    ("rephaseint", 10_000),
    ("chrono", 0),
];

/// Eliminated variables would not be decided, and so would get any value.
const FORCING: [(&str, i32); 3] = [("forcephase", 1), ("rephase", 0), ("inprocessing", 0)];

/// CaDiCaL's defaults suit one hard problem. In a long run of calls, new clauses keep undoing its
/// simplifications, and most calls have models, which its stable mode finds sooner. Either change
/// tends to help, so neighbouring seeds, and with them threads, get one each.
fn options(calls: u64, settings: Settings) -> &'static [(&'static str, i32)] {
    match (calls >= MANY_CALLS, settings.seed.is_multiple_of(2)) {
        (false, _) => &[],
        (true, true) => &[("inprocessing", 0)],
        (true, false) => &[("stabilizeonly", 1)],
    }
}

/// CaDiCaL, with the clauses and the log of the lightweight solver.
fn hand_over(light: &mut Light, frozen: &[bool], options: &[(&str, i32)]) -> Cadical {
    tracing::debug!(variables = frozen.len(), "CaDiCaL takes over");
    light.reduce();
    let mut cadical = Cadical::new(std::mem::take(&mut light.log), options);
    for (var, &frozen) in frozen.iter().enumerate() {
        cadical.declare(Lit::positive(var), frozen);
    }
    light.export(|clause, reason| cadical.add(clause, reason));
    cadical
}

#[cfg(test)]
mod tests;
