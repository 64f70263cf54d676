//! The way from a handle to its solver, and from a failure to its report.
//!
//! A handle is a serial number and is never followed as a pointer. So one that is null, released
//! or invented is simply not found.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::{CString, c_char, c_int, c_void};
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError, RwLock, TryLockError};

use crate::session::Session;

static SESSIONS: RwLock<BTreeMap<usize, Arc<Mutex<Session>>>> = RwLock::new(BTreeMap::new());
static CREATED: AtomicUsize = AtomicUsize::new(0);

const UNKNOWN: &str = "the handle is null, released, or not from qipasir_init";

thread_local! {
    /// The message that has not been asked for, and the one that was handed out.
    static ERRORS: RefCell<[Option<CString>; 2]> = const { RefCell::new([None, None]) };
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
    guarded(function, || {
        let sessions = SESSIONS.read().unwrap_or_else(PoisonError::into_inner);
        let session = sessions.get(&handle.addr()).cloned().ok_or(UNKNOWN)?;
        drop(sessions);
        let mut session = session.try_lock().map_err(|fault| match fault {
            TryLockError::WouldBlock => "the solver is busy with another call",
            TryLockError::Poisoned(_) => "the solver is broken by an earlier internal error",
        })?;
        work(&mut session)
    })
}

/// For work on the formula. If it fails, the formula is not the one that the caller meant.
pub fn change(
    function: &str,
    handle: *mut c_void,
    work: impl FnOnce(&mut Session) -> Result<(), String>,
) -> c_int {
    with(function, handle, |session| {
        session.answer = None;
        work(session).inspect_err(|_| session.is_spoilt = true).map(|()| 1)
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
