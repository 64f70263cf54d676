//! The tasks of a solver: which runs next, what a turn's outcome does to them, and which is evicted.

use std::sync::Arc;
use std::time::Duration;

use super::table::{
    FULL, LARGE, MODEST, PINNING, Row, SEARCH, SIMPLIFICATION, WITHOUT_SAT, WORDS, alone, trial,
};
use super::task::{Lead, State, Task, advanced};
use crate::budgets::HASHING;
use crate::engine::interface::{Decision, Engine, Outcome};
use crate::game::{Outer, Version};
use crate::options::Options;
use crate::progress::Progress;
use crate::statistics::Statistics;

pub(super) struct Queue {
    pub tasks: Vec<Task>,
    table: &'static [Row],
    options: Options,
    progress: Progress,
    next_id: u64,
    /// The work of all tasks in all calls.
    pub ticks: u64,
    /// The counters of the attempts that have ended.
    retired: Statistics,
    /// The size of the latest version.
    sizes: Statistics,
    pub decision: Option<(Decision, Arc<Version>)>,
    /// The version for [`WORDS`], until the first simplification has ended.
    pub verbatim: Option<Arc<Version>>,
}

/// A task's engine, taken out for one turn.
pub(super) struct Lease {
    id: u64,
    pub length: u64,
    pub takes_pins: bool,
    engine: Option<Box<dyn Engine>>,
    row: &'static Row,
    version: Option<Arc<Version>>,
    seed: u64,
    attempt: u32,
}

impl Lease {
    /// An attempt starts here, and so outside the lock on the queue.
    pub fn engine(&mut self, options: &Options) -> &mut dyn Engine {
        &mut **self.engine.get_or_insert_with(|| {
            let version = self.version.as_ref().expect("the first simplification has its engine");
            let options = Options { seed: options.seed.wrapping_add(self.seed), ..options.clone() };
            (self.row.start)(version, &options, self.attempt)
        })
    }
}

impl Queue {
    pub fn new(
        first: Box<dyn Engine>,
        table: &'static [Row],
        options: &Options,
        progress: &Progress,
    ) -> Self {
        let (options, progress) = (options.clone(), progress.clone());
        let (tasks, retired, sizes) = Default::default();
        let mut queue = Self {
            tasks,
            table,
            options,
            progress,
            next_id: 0,
            ticks: 0,
            retired,
            sizes,
            decision: None,
            verbatim: None,
        };
        queue.add(SIMPLIFICATION, None, FULL, 0).engine = Some(first);
        queue
    }

    fn add(
        &mut self,
        row: &'static Row,
        version: Option<&Arc<Version>>,
        share: u64,
        clock: u64,
    ) -> &mut Task {
        self.next_id += 1;
        self.tasks.push_mut(Task {
            id: self.next_id,
            row,
            version: version.cloned(),
            seed: 0,
            attempt: 0,
            engine: None,
            state: State::Ready,
            share,
            clock,
            ticks: 0,
            attempt_ticks: 0,
            time: Duration::ZERO,
            lead: Lead::Steady,
            bytes: 0,
            statistics: Statistics::default(),
        })
    }

    /// Gives a new version its tasks, whose clocks start at `now`. It took `work` to make.
    fn populate(&mut self, version: &Arc<Version>, now: u64, work: u64) {
        let (options, first) = (&self.options, self.tasks.len());
        let verbatim = self.verbatim.take().filter(|_| !version.game.matrix.is_constant());
        let own =
            |row: &Row| verbatim.as_ref().filter(|_| row.name == WORDS.name).unwrap_or(version);
        let applying =
            self.table.iter().filter_map(|row| Some((row, (row.share)(own(row), options)?)));
        let mut rows: Vec<(&Row, u64)> = applying.collect();
        if let Some(name) = &options.engine {
            rows = alone(name, &rows);
        }
        // Threads that are left over get the rows that rely on luck again, with other seeds.
        let spare = options.threads.saturating_sub(rows.len());
        let lucky: Vec<_> = rows.iter().copied().filter(|(row, _)| row.restarts).collect();
        let copies = lucky.into_iter().cycle().zip(1..).take(spare);
        let limits = options.limits;
        // A chosen engine that cannot end must not keep the search beside it waiting.
        let head_start = if options.engine.is_some() { 0 } else { limits.head_start };
        for ((row, share), copy) in rows.into_iter().zip(std::iter::repeat(0)).chain(copies) {
            // The first turn cannot pause before the engine is set up, so a task earns that first.
            let setup = match row.name == SIMPLIFICATION.name {
                true => work,
                false => 2 * HASHING * version.game.graph.size() as u64,
            };
            // Only a trial at a large share is worth a setup that outlasts it.
            let (on_trial, length) = trial(row, share, 0, &limits);
            let is_tried = on_trial == LARGE || setup < length;
            let share_of_setup = if is_tried { share.max(on_trial) } else { share };
            let start = advanced(now + head_start, setup, share_of_setup, &limits);
            let clock = if self.tasks.len() == first { now } else { start };
            self.add(row, Some(own(row)), share, clock).seed = copy << 32;
        }
        self.sizes = version.game.sizes();
        let [variables, gates] = ["variables_left", "gates_left"].map(|name| self.sizes.get(name));
        tracing::info!(variables, gates, "searching");
    }

    /// Forgets what belonged to the previous call's pins, and starts all clocks anew.
    pub fn begin_call(&mut self) {
        self.decision = None;
        self.retain(|task| task.outer() != Some(Outer::Pinned));
        let pins_in = |task: &Task| task.row.name == PINNING.name;
        for position in 0..self.tasks.len() {
            if pins_in(&self.tasks[position]) {
                self.end_attempt(position);
            }
        }
        let leader = self.leader().map(|task| task.id);
        for task in &mut self.tasks {
            let wait = if Some(task.id) == leader { 0 } else { self.options.limits.head_start };
            (task.state, task.clock, task.ticks, task.time) =
                (State::Ready, wait, 0, Duration::ZERO);
        }
        self.progress.latest().candidate = None;
    }

    /// The newest task with a full share that is a search, or else any with a full share.
    fn leader(&self) -> Option<&Task> {
        let full = self.tasks.iter().filter(|task| task.share == FULL);
        full.max_by_key(|task| (task.row.name == SEARCH.name, task.id))
    }

    /// Whether the first search has had its head start. Until then more threads would only make the
    /// answers to easy formulas vary.
    pub fn wants_threads(&self) -> bool {
        let head_start = self.options.limits.head_start;
        let is_past = |task: &Task| task.version.is_some() && task.ticks >= head_start;
        self.tasks.len() > 1 && self.tasks.iter().any(is_past)
    }

    /// `None` if no task is ready.
    pub fn lease(&mut self) -> Option<Lease> {
        let ready = self.tasks.iter_mut().filter(|task| task.state == State::Ready);
        let task = ready.min_by_key(|task| task.clock)?;
        task.state = State::Running;
        Some(Lease {
            id: task.id,
            length: task.next_turn(&self.options.limits),
            takes_pins: task.outer() == Some(Outer::Frozen),
            engine: task.engine.take(),
            row: task.row,
            version: task.version.clone(),
            seed: task.seed,
            attempt: task.attempt,
        })
    }

    /// Takes the engine back, and acts on how its turn has ended.
    pub fn settle(&mut self, lease: Lease, outcome: Outcome, ticks: u64, time: Duration) {
        let engine = lease.engine.expect("an engine that has had a turn");
        self.ticks += ticks;
        let Some(position) = self.tasks.iter().position(|task| task.id == lease.id) else {
            // A newer version has displaced the task meanwhile, but a result is still a result.
            match (outcome, lease.version) {
                (Outcome::Decided(decision), Some(version)) => self.decide(decision, version),
                (Outcome::Reduced(version), _) if version.game.matrix.is_constant() => {
                    self.adopt(*version, 0, 0);
                }
                _ => {}
            }
            return;
        };
        if !matches!(outcome, Outcome::Decided(_))
            && self.leader().is_some_and(|it| it.id == lease.id)
            && let Some((played, version)) = engine.candidate().zip(lease.version.as_ref())
        {
            self.progress.latest().candidate = Some((played, version.history.clone()));
        }
        let is_promising = engine.is_promising();
        let lead = self.leader().map_or(Lead::Steady, |it| it.lead);
        let (task, limits) = (&mut self.tasks[position], &self.options.limits);
        let now = task.clock;
        task.charge(ticks.max(1), is_promising, lead, limits);
        task.review(&*engine, limits);
        (task.engine, task.state, task.time) = (Some(engine), State::Ready, task.time + time);
        match outcome {
            Outcome::Paused if !task.is_out_of_luck(is_promising, lead, limits) => {}
            Outcome::Paused | Outcome::Failed => self.end_attempt(position),
            Outcome::Inapplicable => {
                let version = task.version.clone();
                self.retain(|task| task.id != lease.id);
                let is_idle = self.tasks.iter().all(|task| task.state == State::Resting);
                if let Some(version) = version.filter(|_| is_idle) {
                    self.add(SEARCH, Some(&version), FULL, now);
                }
            }
            Outcome::Reduced(version) => {
                tracing::info!(engine = task.row.name, "a simpler version");
                task.state = State::Resting;
                let work = task.attempt_ticks;
                self.end_attempt(position);
                self.adopt(*version, now, work);
            }
            Outcome::Decided(decision) => {
                tracing::info!(engine = task.row.name, attempt = task.attempt, "decided");
                let is_leader = task.row.name == SEARCH.name;
                self.retired.count("restarts_won", usize::from(!is_leader));
                self.decide(decision, lease.version.expect("only a version is decided"));
            }
        }
        self.publish();
    }

    fn decide(&mut self, decision: Decision, version: Arc<Version>) {
        self.decision.get_or_insert((decision, version));
    }

    /// A simpler version takes the place of those before it. Of their tasks, only the search that has
    /// come furthest goes on, since simpler is not always easier. A pinned version stands beside the
    /// frozen one, which later calls need, and the verbatim one stands beside all.
    fn adopt(&mut self, version: Version, now: u64, work: u64) {
        let outer = version.outer;
        let is_older = |task: &Task| task.outer().is_none_or(|own| own == outer);
        let searches = self.tasks.iter().filter(|it| is_older(it) && it.row.name == SEARCH.name);
        let survivor = searches.max_by_key(|task| task.ticks);
        let survivor = survivor.filter(|_| !version.game.matrix.is_constant());
        if survivor.is_some_and(|search| search.would_not_gain_by(&version)) {
            let version = Arc::new(version);
            self.add(SEARCH, Some(&version), MODEST, now);
            for row in WITHOUT_SAT {
                let share = (row.share)(&version, &self.options);
                if let Some(share) = share.filter(|_| self.options.engine.is_none()) {
                    self.retain(|task| task.row.name != row.name || !is_older(task));
                    self.add(row, Some(&version), share, now);
                }
            }
            return;
        }
        let survivor = survivor.map(|task| task.id);
        self.retain(|task| {
            !is_older(task) || Some(task.id) == survivor || task.row.name == WORDS.name
        });
        for task in self.tasks.iter_mut().filter(|task| Some(task.id) == survivor) {
            task.share = MODEST;
        }
        if version.outer == Outer::Frozen {
            self.retain(|task| task.outer() != Some(Outer::Pinned));
        }
        self.populate(&Arc::new(version), now, work);
    }

    fn end_attempt(&mut self, position: usize) {
        let task = &mut self.tasks[position];
        self.retired.add(&std::mem::take(&mut task.statistics));
        if task.row.restarts {
            self.retired.count("restarts", 1);
        }
        (task.engine, task.bytes, task.attempt_ticks) = (None, 0, 0);
        task.attempt = task.attempt.saturating_add(1);
    }

    pub fn retain(&mut self, is_kept: impl Fn(&Task) -> bool) {
        for task in self.tasks.extract_if(.., |task| !is_kept(task)) {
            self.retired.add(&task.statistics);
        }
    }

    /// Frees the task that holds the most memory for its share, and all that have yet to start.
    /// Returns false if that leaves none. No thread may be running.
    pub fn evict(&mut self) -> bool {
        let leader = self.leader().map(|task| task.id);
        let others =
            self.tasks.iter().filter(|task| task.engine.is_some() && Some(task.id) != leader);
        let Some(victim) = others.max_by_key(|task| task.bytes as u64 / task.share) else {
            return false;
        };
        tracing::info!(engine = victim.row.name, mebibytes = victim.bytes >> 20, "evicted");
        let victim = victim.id;
        self.retired.count("tasks_evicted", 1);
        self.retain(|task| task.id != victim && (task.engine.is_some() || Some(task.id) == leader));
        true
    }

    pub fn statistics(&self) -> Statistics {
        let mut sums = self.retired.clone();
        sums.add(&self.sizes);
        sums.count("ticks", self.ticks as usize);
        self.tasks.iter().for_each(|task| sums.add(&task.statistics));
        sums
    }

    fn publish(&self) {
        let counters = self.tasks.iter().map(|task| &task.statistics).chain([&self.retired]);
        let report = &mut self.progress.latest().report;
        report.refinements = counters.map(|counters| counters.get("refinements")).sum();
        report.engines = self.tasks.iter().filter_map(Task::report).collect();
    }
}
