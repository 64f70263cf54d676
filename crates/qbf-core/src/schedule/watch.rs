//! What is looked at while engines run: whether the call is over, the memory, and whether a report
//! is due. There is no thread for this. Engines do it in passing, whenever they check for a stop.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use qbf_memory::Bytes;
use qbf_sat::Alarm;

use crate::budgets::PERIOD;
use crate::options::Options;
use crate::progress::{Callback, Progress};

/// How often a long call says how it is going.
const REPORT_PERIOD: Duration = Duration::from_secs(2);
/// What is always left free, for stacks, messages and the caller.
const RESERVE: usize = 32 << 20;

pub(super) struct Watch {
    start: Instant,
    /// In microseconds since the start.
    next_look: AtomicU64,
    /// Set once a thread has the answer, or has been stopped.
    pub is_over: AtomicBool,
    pub is_short_of_memory: AtomicBool,
    state: Mutex<State>,
    progress: Progress,
    callback: Option<Callback>,
    most_resident: usize,
    reserved: usize,
}

struct State {
    call_start: Instant,
    next_report: Duration,
    /// What the process used at the first look. The solver answers only for what comes on top.
    base: Option<Bytes>,
    /// The most that the process can use, and what it used when that was last found out.
    ceiling: (Bytes, usize),
    /// What it used at the latest eviction. Freed memory often stays with the process, and is
    /// reused before the process grows again.
    mark: Bytes,
}

impl Watch {
    pub fn new(options: &Options, progress: &Progress) -> Self {
        let (start, (ceiling, mark)) = (Instant::now(), Default::default());
        let state =
            State { call_start: start, next_report: REPORT_PERIOD, base: None, ceiling, mark };
        Self {
            start,
            next_look: AtomicU64::new(PERIOD.as_micros() as u64),
            is_over: AtomicBool::new(false),
            is_short_of_memory: AtomicBool::new(false),
            state: Mutex::new(state),
            progress: progress.clone(),
            callback: options.on_progress.clone(),
            most_resident: options.memory.unwrap_or(usize::MAX),
            reserved: options.reserved,
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn begin_call(&self) {
        let mut state = self.state();
        (state.call_start, state.next_report) = (Instant::now(), REPORT_PERIOD);
    }

    pub fn note_eviction(&self) {
        self.state().mark = self.used();
        self.is_short_of_memory.store(false, Relaxed);
    }

    /// What the allocator has mapped ahead does not count, as far as it is surely still free. An
    /// array has touched at least half of its pages.
    fn used(&self) -> Bytes {
        let Bytes { resident, mapped } = qbf_memory::used();
        Bytes {
            resident,
            mapped: mapped.saturating_sub(self.reserved.saturating_sub(2 * resident)),
        }
    }

    fn look(&self, state: &mut State) {
        let used = self.used();
        if state.base.is_none() {
            // Finding out what other processes leave takes as long as an easy formula, so it waits.
            let resident = qbf_memory::allowed().min(self.most_resident);
            state.ceiling =
                (Bytes { resident, mapped: qbf_memory::address_space() }, used.resident);
        } else if used.resident.abs_diff(state.ceiling.1) > RESERVE {
            let resident = used.resident.saturating_add(qbf_memory::free()).min(self.most_resident);
            state.ceiling = (Bytes { resident, ..state.ceiling.0 }, used.resident);
        }
        let (base, (ceiling, _), mark) =
            (*state.base.get_or_insert(used), state.ceiling, state.mark);
        if is_short(used, base, ceiling, mark) {
            self.is_short_of_memory.store(true, Relaxed);
        }
        let elapsed = state.call_start.elapsed();
        if elapsed >= state.next_report {
            state.next_report = elapsed + REPORT_PERIOD;
            let mut report = self.progress.latest().report.clone();
            (report.elapsed, report.memory) = (elapsed, used.resident);
            tracing::info!("{report}");
            self.callback.iter().for_each(|Callback(function)| function(&report));
        }
    }
}

/// Whether a task has to go. `base`, `ceiling` and `mark` are those of the [`State`].
fn is_short(used: Bytes, base: Bytes, ceiling: Bytes, mark: Bytes) -> bool {
    // An array that doubles needs address space for its old and its new self at once, and a
    // refusal would end the process. It touches its new pages only by and by.
    let grown = used.resident.saturating_sub(base.resident);
    let is_near = |used: usize, ceiling: usize, margin: usize| {
        used + margin + RESERVE.min(ceiling / 8) > ceiling
    };
    // The address space grows in large steps, and the next may be refused. So it is the resident
    // memory that tells in time when the room from an eviction is used up.
    let has_refilled = used.resident > mark.resident;
    has_refilled && is_near(used.resident, ceiling.resident, grown / 8)
        || (has_refilled || used.mapped > mark.mapped)
            && is_near(used.mapped, ceiling.mapped, grown)
}

impl Alarm for Watch {
    fn rings(&self) -> bool {
        let now = self.start.elapsed();
        if now.as_micros() as u64 >= self.next_look.load(Relaxed)
            && let Ok(mut state) = self.state.try_lock()
        {
            self.next_look.store((now + PERIOD).as_micros() as u64, Relaxed);
            self.look(&mut state);
        }
        self.is_over.load(Relaxed) || self.is_short_of_memory.load(Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shortage_of_address_space_returns_before_more_is_mapped() {
        let mebibytes = |resident: usize, mapped: usize| Bytes {
            resident: resident << 20,
            mapped: mapped << 20,
        };
        let (base, ceiling, mark) = (mebibytes(10, 20), mebibytes(8000, 586), mebibytes(200, 400));
        assert!(is_short(mark, base, ceiling, Bytes::default()));
        assert!(!is_short(mark, base, ceiling, mark));
        assert!(is_short(mebibytes(201, 400), base, ceiling, mark));
    }
}
