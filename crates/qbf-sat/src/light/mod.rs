//! A plain CDCL solver whose calls cost next to nothing beyond their propagations.
//!
//! It keeps its trail between calls and while clauses are added, and it logs how each clause was
//! learnt. To keep the trail, a literal may be assigned at a higher level than its reason needs.
//! It is then assigned again after backtracking, so that propagation never misses a consequence.

mod analyse;
mod clauses;
mod frontier;
mod late;
mod queue;
mod watches;

use crate::answer::{Answer, Budget};
use crate::lit::Lit;
use crate::log::{Log, Step};
use crate::stop::{Stop, Stopped};
use crate::{QUICK_CONFLICTS, Settings};
use clauses::{ClauseRef, Clauses};
use frontier::Frontier;
use late::Late;
use queue::Queue;
use watches::Watches;

/// Conflicts between restarts: more than most calls have, so that they keep their trail.
const RESTART_INTERVAL: u64 = 50;
/// The literals ahead of propagation whose watches are loaded early. A large solver mostly waits for them.
const PREFETCHED_LITERALS: usize = 8;

#[derive(Clone, Copy)]
struct Assigned {
    level: u32,
    reason: Option<ClauseRef>,
}

#[derive(Default)]
pub(crate) struct Light {
    clauses: Clauses,
    watches: Watches,
    /// By literal: 1 if true, -1 if false, else 0.
    values: Vec<i8>,
    assigned: Vec<Assigned>,
    phases: Vec<bool>,
    /// By variable: why it is fixed, if it is.
    unit_steps: Vec<Step>,
    queue: Queue,
    frontier: Frontier,
    /// If models may be partial: the work spent in calls for full and for partial ones.
    efforts: Option<[u64; 2]>,
    /// Whether the latest model is one of the partial ones.
    pub is_partial: bool,
    /// If the clauses are a circuit: its inputs, and the position of one that was open last.
    inputs: Option<(Vec<Lit>, usize)>,
    trail: Vec<Lit>,
    late: Late,
    propagated: usize,
    /// Where each decision level starts on the trail.
    decisions: Vec<u32>,
    /// The assumptions that open the first decision levels, one each.
    assumed: Vec<Lit>,
    contradiction: Option<Step>,
    analysis: analyse::Scratch,
    buffer: Vec<Lit>,
    pub log: Log,
    /// The conflicts of all calls that have ended, and those of the running or paused one.
    pub earlier_conflicts: u64,
    conflicts: u64,
    /// If a call is paused: whether it looks for a partial model.
    paused: Option<bool>,
    pub work: u64,
}

impl Light {
    pub fn new(log: Log, settings: Settings) -> Self {
        let efforts = settings.partial_models.then_some([0; 2]);
        Self { log, efforts, inputs: settings.is_circuit.then(Default::default), ..Self::default() }
    }

    pub fn new_var(&mut self, is_input: bool, phase: bool) {
        if let (true, Some((inputs, _))) = (is_input, &mut self.inputs) {
            inputs.push(Lit::positive(self.phases.len()));
        }
        self.watches.new_var();
        self.values.extend([0, 0]);
        self.assigned.push(Assigned { level: 0, reason: None });
        self.phases.push(phase);
        self.unit_steps.push(Step::NONE);
        self.analysis.new_var();
        self.frontier.new_var();
        self.queue.push(is_input);
    }

    /// The value in the latest model. A variable that was left open has the value that it had last.
    pub fn model(&self, lit: Lit) -> bool {
        self.value(lit) || !self.is_false(lit) && self.phases[lit.var()] != lit.is_negated()
    }

    fn value(&self, lit: Lit) -> bool {
        self.values[lit.index()] > 0
    }

    fn is_false(&self, lit: Lit) -> bool {
        self.values[lit.index()] < 0
    }

    fn level(&self) -> usize {
        self.decisions.len()
    }

    fn level_of(&self, lit: Lit) -> usize {
        self.assigned[lit.var()].level as usize
    }

    pub fn add(&mut self, clause: &[Lit], defines: bool, step: Step) {
        if self.efforts.is_some() {
            let (gate, body) =
                if defines { (Some(!clause[0]), &clause[1..]) } else { (None, clause) };
            self.frontier.add(gate, body, gate.is_none_or(|gate| self.value(gate)));
        }
        let mut lits = std::mem::take(&mut self.buffer);
        lits.clear();
        lits.extend(clause);
        lits.sort_unstable();
        lits.dedup();
        let satisfied = lits.iter().any(|&lit| self.value(lit) && self.level_of(lit) == 0)
            || lits.windows(2).any(|pair| pair[0] == !pair[1]);
        if !satisfied && self.contradiction.is_none() {
            self.attach(&mut lits, step, None);
        }
        self.buffer = lits;
    }

    /// Stores a clause under the current trail, undoing no more of it than the clause falsifies.
    fn attach(&mut self, lits: &mut [Lit], step: Step, glue: Option<usize>) {
        let rank = |lit: Lit| if self.is_false(lit) { self.level_of(lit) } else { usize::MAX };
        for watched in 0..lits.len().min(2) {
            let best = (watched..lits.len()).max_by_key(|&index| rank(lits[index]));
            lits.swap(watched, best.expect("a non-empty range"));
        }
        let [first, second] = [0, 1].map(|index| lits.get(index).map_or(0, |&lit| rank(lit)));
        if second == 0 {
            let fixed = lits.iter().filter(|&&lit| rank(lit) == 0);
            let premises: Vec<Step> =
                fixed.map(|lit| self.unit_steps[lit.var()]).chain([step]).collect();
            let step = self.log.lemma(lits.first().copied().filter(|_| first != 0), &premises);
            if first == 0 {
                self.contradiction = Some(step);
            } else {
                self.backtrack(0);
                self.assign(lits[0], None);
                self.unit_steps[lits[0].var()] = step;
            }
            return;
        }
        if first != usize::MAX {
            self.backtrack(first - 1);
        }
        let clause = self.clauses.push(lits, step, glue);
        self.watches.attach(self.clauses.lits(clause), clause);
        if self.is_false(lits[1]) {
            if !self.value(lits[0]) {
                self.assign(lits[0], Some(clause));
            }
            if second < self.level_of(lits[0]) {
                self.late.push(lits[0], clause, second);
            }
        }
    }

    #[inline(always)]
    fn assign(&mut self, lit: Lit, reason: Option<ClauseRef>) {
        self.values[lit.index()] = 1;
        self.values[(!lit).index()] = -1;
        self.assigned[lit.var()] = Assigned { level: self.level() as u32, reason };
        self.trail.push(lit);
        self.watches.prefetch_place(!lit);
        if let (0, Some(reason)) = (self.level(), reason) {
            self.unit_steps[lit.var()] = self.derive_at_root(reason, Some(lit));
            self.assigned[lit.var()].reason = None;
        }
    }

    /// Logs the unit, or else the empty clause, that the fixed variables leave of the clause.
    #[cold]
    fn derive_at_root(&mut self, clause: ClauseRef, unit: Option<Lit>) -> Step {
        if !self.log.is_on() {
            return Step::NONE;
        }
        let units = self.clauses.lits(clause).iter().map(|lit| self.unit_steps[lit.var()]);
        let premises: Vec<Step> = units.chain([self.clauses.step(clause)]).collect();
        self.log.lemma(unit, &premises)
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.decisions.get(level) else { return };
        for lit in self.trail.drain(start as usize..) {
            self.values[lit.index()] = 0;
            self.values[(!lit).index()] = 0;
            self.phases[lit.var()] = !lit.is_negated();
            self.queue.unassign(lit.var());
        }
        self.propagated = self.propagated.min(self.trail.len());
        self.late.backtrack(level);
        self.frontier.backtrack(level);
        self.decisions.truncate(level);
        self.assumed.truncate(level);
    }

    /// Returns a falsified clause, if propagation meets one.
    fn propagate(&mut self) -> Option<ClauseRef> {
        while let Some((implied, clause)) = self.late.next(self.level()) {
            self.work += 1;
            // If the literal is false, that is still to be propagated, which finds the conflict.
            if self.values[implied.index()] == 0 {
                self.assign(implied, Some(clause));
            }
        }
        let (mut conflict, mut prefetched) = (None, self.propagated + 1);
        while let (None, Some(&lit)) = (conflict, self.trail.get(self.propagated)) {
            self.propagated += 1;
            while prefetched < self.trail.len().min(self.propagated + PREFETCHED_LITERALS) {
                self.watches.prefetch_list(!self.trail[prefetched]);
                prefetched += 1;
            }
            let falsified = !lit;
            let list = self.watches.of(falsified);
            // Assigning, finding the list and undoing take as long as several watches.
            self.work += 4 + list.len() as u64;
            let (mut kept, mut next) = (list.start, list.start);
            while next < list.end {
                let mut watch = self.watches.arena[next];
                next += 1;
                if !self.value(watch.blocker) {
                    if !watch.clause.is_binary() {
                        watch.blocker = self.clauses.other_watch(watch.clause, falsified);
                        let is_usable = |lit: Lit| self.values[lit.index()] >= 0;
                        if !self.value(watch.blocker)
                            && let Some(replacement) =
                                self.clauses.rewatch(watch.clause, falsified, is_usable)
                        {
                            self.watches.push(replacement, watch);
                            continue;
                        }
                    }
                    if self.is_false(watch.blocker) {
                        conflict = Some(watch.clause);
                        next -= 1;
                        break;
                    } else if !self.value(watch.blocker) {
                        self.assign(watch.blocker, Some(watch.clause));
                    }
                }
                self.watches.arena[kept] = watch;
                kept += 1;
            }
            if kept < next {
                self.watches.remove(falsified, kept..next);
            }
        }
        conflict
    }

    /// Neither way of deciding is better on most formulas, but either can be far worse, and they
    /// find different moves. So they get equal work.
    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        budget: Budget,
        stop: &Stop,
    ) -> Result<Answer, Stopped> {
        let is_due = self.efforts.is_some_and(|[full, partial]| partial < full);
        let (was_paused, before) = (self.paused.take(), self.work);
        if was_paused.is_none() {
            self.tidy();
        }
        let justifies = was_paused.unwrap_or(is_due);
        self.is_partial = false;
        let answer = self.search(assumptions, budget, justifies, stop);
        if let Some(efforts) = &mut self.efforts {
            efforts[usize::from(justifies)] += self.work - before;
        }
        if !self.is_paused() {
            self.earlier_conflicts += std::mem::take(&mut self.conflicts);
        }
        answer
    }

    /// Whether the latest call ran out of ticks. If it is repeated, it goes on exactly as if it had not.
    pub fn is_paused(&self) -> bool {
        self.paused.is_some()
    }

    pub fn bytes(&self) -> usize {
        100 * self.phases.len() + 3 * self.clauses.bytes() + self.log.bytes()
    }

    fn tidy(&mut self) {
        if self.clauses.is_crowded() {
            self.reduce();
        }
        if self.log.is_crowded() {
            let units = self.unit_steps.iter().copied().chain(self.contradiction);
            self.log
                .collect(units.chain(self.clauses.refs().map(|clause| self.clauses.step(clause))));
        }
    }

    fn search(
        &mut self,
        assumptions: &[Lit],
        budget: Budget,
        justifies: bool,
        stop: &Stop,
    ) -> Result<Answer, Stopped> {
        let shared =
            self.assumed.iter().zip(assumptions).take_while(|(old, new)| old == new).count();
        if shared < self.assumed.len().max(assumptions.len()) {
            self.backtrack(shared);
        }
        let end = self.work.saturating_add(budget.ticks);
        loop {
            if let Some(step) = self.contradiction {
                return Ok(Answer::Unsatisfiable(Vec::new(), step));
            }
            if let Some(conflict) = self.propagate() {
                if self.level() == 0 {
                    self.contradiction = Some(self.derive_at_root(conflict, None));
                    continue;
                }
                if self.level() <= assumptions.len() {
                    let (failed, step) = self.failed_assumptions(Some(conflict), None);
                    self.backtrack(self.level() - 1);
                    return Ok(Answer::Unsatisfiable(failed, step));
                }
                self.learn(conflict, assumptions.len());
                self.conflicts += 1;
                if self.conflicts.is_multiple_of(RESTART_INTERVAL) {
                    self.backtrack(assumptions.len());
                    stop.check()?;
                }
                if self.work >= end {
                    self.paused = Some(justifies);
                    return Ok(Answer::Unknown);
                }
            } else if let Some(&lit) = assumptions.get(self.level()) {
                if self.is_false(lit) {
                    let (failed, step) = self.failed_assumptions(None, Some(lit));
                    return Ok(Answer::Unsatisfiable(failed, step));
                }
                self.assumed.push(lit);
                self.decide(lit);
            } else if self.is_complete() {
                return Ok(Answer::Satisfiable);
            } else if self.conflicts >= budget.conflicts {
                return Ok(Answer::Unknown);
            } else if justifies && self.conflicts < QUICK_CONFLICTS {
                // In a harder call, partial models give way to the queue, which refutes faster.
                match self.frontier.next(&self.trail, &self.values, &mut self.work) {
                    Some(lit) => self.decide(lit),
                    None => {
                        self.is_partial = true;
                        return Ok(Answer::Satisfiable);
                    }
                }
            } else {
                let var = self.queue.next(|var| self.values[2 * var] == 0);
                self.decide(Lit::positive(var).negate_if(!self.phases[var]));
            }
        }
    }

    /// Whether all variables have values that a model needs.
    fn is_complete(&mut self) -> bool {
        let Some((inputs, last)) = &mut self.inputs else {
            return self.trail.len() == self.phases.len();
        };
        let mut positions = (*last..inputs.len()).chain(0..*last);
        positions.find(|&at| self.values[inputs[at].index()] == 0).map(|at| *last = at).is_none()
    }

    fn decide(&mut self, lit: Lit) {
        self.frontier.open_level();
        self.decisions.push(self.trail.len() as u32);
        if !self.value(lit) {
            self.assign(lit, None);
        }
    }

    /// Forgets the less useful learnt clauses, and all that are satisfied for good.
    pub fn reduce(&mut self) {
        self.backtrack(0);
        let values = &self.values;
        self.clauses.reduce(|lits| lits.iter().any(|lit| values[lit.index()] > 0));
        self.watches.clear();
        for clause in self.clauses.refs() {
            self.watches.attach(self.clauses.lits(clause), clause);
        }
    }

    /// Hands over everything known, as clauses. It must follow [`Light::reduce`] directly.
    pub fn export(&self, mut add: impl FnMut(&[Lit], Step)) {
        for &lit in &self.trail {
            add(&[lit], self.unit_steps[lit.var()]);
        }
        for clause in self.clauses.refs() {
            add(self.clauses.lits(clause), self.clauses.step(clause));
        }
    }
}
