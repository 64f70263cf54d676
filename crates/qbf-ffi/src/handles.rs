//! The way from a handle to its solver, and from a failure to its report.
//!
//! A handle is a serial number and is never followed as a pointer. So one that is null, released
//! or invented is simply not found.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::{CString, c_char, c_int, c_void};
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock, TryLockError};

use crate::session::Session;

static SESSIONS: RwLock<BTreeMap<usize, Arc<Slot>>> = RwLock::new(BTreeMap::new());
static CREATED: AtomicUsize = AtomicUsize::new(0);

const UNKNOWN: &str = "the handle is null, released, or not from qipasir_init";

thread_local! {
    /// The message that has not been asked for, and the one that was handed out.
    static ERRORS: RefCell<[Option<CString>; 2]> = const { RefCell::new([None, None]) };
}

/// Refusals are noted outside the lock, since a busy solver is one cause of them.
#[derive(Default)]
struct Slot {
    session: Mutex<Session>,
    /// Whether a change was refused, so that the formula is not the one that the caller meant.
    lacks_change: AtomicBool,
    /// Whether an assumption for the next call was refused.
    lacks_assumption: AtomicBool,
}

impl Slot {
    fn session(&self) -> Result<MutexGuard<'_, Session>, String> {
        self.session.try_lock().map_err(|fault| match fault {
            TryLockError::WouldBlock => "the solver is busy with another call".into(),
            TryLockError::Poisoned(_) => "the solver is broken by an earlier internal error".into(),
        })
    }

    fn is_as_meant(&self) -> Result<(), String> {
        match self.lacks_change.load(Ordering::SeqCst) {
            true => Err("an earlier change to the formula was refused".into()),
            false => Ok(()),
        }
    }
}

pub fn create() -> *mut c_void {
    let number = CREATED.fetch_add(1, Ordering::Relaxed) + 1;
    SESSIONS.write().unwrap_or_else(PoisonError::into_inner).insert(number, Arc::default());
    std::ptr::without_provenance_mut(number)
}

/// A call that is running keeps its solver until it ends.
pub fn release(handle: *mut c_void) {
    guarded("qipasir_release", || {
        let mut sessions = SESSIONS.write().unwrap_or_else(PoisonError::into_inner);
        let session = sessions.remove(&handle.addr());
        if sessions.is_empty() {
            // An emptied map keeps its last node, which leak checkers would list.
            *sessions = BTreeMap::new();
        }
        drop(sessions);
        (session.is_some() || handle.is_null()).then_some(1).ok_or(UNKNOWN.into())
    });
}

/// The result of the work, or 0 if it fails.
pub fn with(
    function: &str,
    handle: *mut c_void,
    work: impl FnOnce(&mut Session) -> Result<c_int, String>,
) -> c_int {
    with_slot(function, handle, |slot| work(&mut *slot.session()?))
}

/// For work on the formula. If it fails, no answer or file is ever given for the formula again.
pub fn change(
    function: &str,
    handle: *mut c_void,
    work: impl FnOnce(&mut Session) -> Result<(), String>,
) -> c_int {
    with_slot(function, handle, |slot| {
        let changed = slot.session().and_then(|mut session| {
            session.answer = None;
            work(&mut session)
        });
        changed.inspect_err(|_| slot.lacks_change.store(true, Ordering::SeqCst)).map(|()| 1)
    })
}

/// For work that writes the formula or its certificate.
pub fn save(
    function: &str,
    handle: *mut c_void,
    work: impl FnOnce(&Session) -> Result<(), String>,
) -> c_int {
    with_slot(function, handle, |slot| {
        slot.is_as_meant()?;
        work(&*slot.session()?).map(|()| 1)
    })
}

/// A refused assumption also fails the call that it was meant for.
pub fn assume(handle: *mut c_void, literal: c_int) {
    with_slot("qipasir_assume", handle, |slot| {
        let assumed = slot.session().and_then(|mut session| session.assume(literal));
        assumed.inspect_err(|_| slot.lacks_assumption.store(true, Ordering::SeqCst)).map(|()| 1)
    });
}

pub fn solve(handle: *mut c_void) -> c_int {
    with_slot("qipasir_solve", handle, |slot| {
        let mut session = slot.session()?;
        let assumptions = match slot.lacks_assumption.swap(false, Ordering::SeqCst) {
            true => Err("an assumption for this call was refused".into()),
            false => Ok(()),
        };
        session.solve(slot.is_as_meant().and(assumptions))
    })
}

fn with_slot(
    function: &str,
    handle: *mut c_void,
    work: impl FnOnce(&Slot) -> Result<c_int, String>,
) -> c_int {
    guarded(function, || {
        let sessions = SESSIONS.read().unwrap_or_else(PoisonError::into_inner);
        let slot = sessions.get(&handle.addr()).cloned().ok_or(UNKNOWN)?;
        drop(sessions);
        work(&slot)
    })
}

fn guarded(function: &str, work: impl FnOnce() -> Result<c_int, String>) -> c_int {
    let result = catch_unwind(AssertUnwindSafe(work));
    result.unwrap_or_else(|_| Err("internal error, please report it".into())).unwrap_or_else(
        |cause| {
            let message = format!("{function}: {cause}");
            // If the line cannot be written, or the thread is ending, there is nobody to tell.
            _ = writeln!(std::io::stderr(), "quabs: {message}");
            _ = ERRORS.try_with(|errors| errors.borrow_mut()[0] = CString::new(message).ok());
            0
        },
    )
}

pub fn take_error() -> *const c_char {
    let take = |errors: &RefCell<[Option<CString>; 2]>| {
        let [new, handed_out] = &mut *errors.borrow_mut();
        *handed_out = new.take();
        handed_out.as_ref().map(|message| message.as_ptr())
    };
    ERRORS.try_with(take).ok().flatten().unwrap_or(std::ptr::null())
}
