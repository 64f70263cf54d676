//! The C interface QIPASIR. `include/qipasir.h` documents each function.
//!
//! Exporting a function under a fixed name counts as `unsafe`, since two libraries could define the
//! same name. Those of QIPASIR are reserved for the one solver that a program links.
#![allow(unsafe_code, missing_docs, reason = "the header is the interface")]

mod handles;
mod session;

use std::ffi::{CStr, c_char, c_int, c_void};
use std::path::PathBuf;

use handles::{change, save, with};
use session::Terminate;

#[unsafe(no_mangle)]
pub extern "C" fn qipasir_signature() -> *const c_char {
    concat!("quabs ", env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[unsafe(no_mangle)]
pub extern "C" fn qipasir_init() -> *mut c_void {
    handles::create()
}

#[unsafe(no_mangle)]
pub extern "C" fn qipasir_release(solver: *mut c_void) {
    handles::release(solver);
}

#[unsafe(no_mangle)]
pub extern "C" fn qipasir_new_variable(solver: *mut c_void, variable: c_int, level: c_int) {
    change("qipasir_new_variable", solver, |session| session.declare(variable, level));
}

#[unsafe(no_mangle)]
pub extern "C" fn qipasir_add(solver: *mut c_void, literal: c_int) {
    change("qipasir_add", solver, |session| session.add(literal));
}

#[unsafe(no_mangle)]
pub extern "C" fn qipasir_assume(solver: *mut c_void, literal: c_int) {
    handles::assume(solver, literal);
}

#[unsafe(no_mangle)]
pub extern "C" fn qipasir_solve(solver: *mut c_void) -> c_int {
    handles::solve(solver)
}

#[unsafe(no_mangle)]
pub extern "C" fn qipasir_val(solver: *mut c_void, literal: c_int) -> c_int {
    with("qipasir_val", solver, |session| session.value(literal))
}

#[unsafe(no_mangle)]
pub extern "C" fn qipasir_failed(solver: *mut c_void, literal: c_int) -> c_int {
    with("qipasir_failed", solver, |session| session.has_failed(literal).map(c_int::from))
}

/// # Safety
///
/// The callback must be safe to call with `state` during each later `qipasir_solve`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qipasir_set_terminate(
    solver: *mut c_void,
    state: *mut c_void,
    callback: Option<unsafe extern "C" fn(*mut c_void) -> c_int>,
) {
    let state = state.expose_provenance();
    let terminate = callback.map(|callback| -> Terminate {
        // SAFETY: The caller has promised this, and the state is handed back untouched.
        Box::new(move || unsafe { callback(std::ptr::with_exposed_provenance_mut(state)) } != 0)
    });
    with("qipasir_set_terminate", solver, |session| {
        session.terminate = terminate;
        Ok(1)
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn quabs_push(solver: *mut c_void) -> c_int {
    change("quabs_push", solver, session::Session::push)
}

#[unsafe(no_mangle)]
pub extern "C" fn quabs_pop(solver: *mut c_void) -> c_int {
    change("quabs_pop", solver, session::Session::pop)
}

#[unsafe(no_mangle)]
pub extern "C" fn quabs_set_timeout(solver: *mut c_void, seconds: f64) -> c_int {
    with("quabs_set_timeout", solver, |session| session.set_timeout(seconds).map(|()| 1))
}

#[unsafe(no_mangle)]
pub extern "C" fn quabs_timed_out(solver: *mut c_void) -> c_int {
    with("quabs_timed_out", solver, |session| Ok(session.has_timed_out.into()))
}

/// # Safety
///
/// The path must be null or end with a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quabs_write_certificate(
    solver: *mut c_void,
    path: *const c_char,
) -> c_int {
    // SAFETY: The caller has promised what `path_of` needs.
    let path = unsafe { path_of(path) };
    save("quabs_write_certificate", solver, |session| session.write_certificate(&path?))
}

/// # Safety
///
/// The path must be null or end with a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quabs_write_formula(solver: *mut c_void, path: *const c_char) -> c_int {
    // SAFETY: The caller has promised what `path_of` needs.
    let path = unsafe { path_of(path) };
    save("quabs_write_formula", solver, |session| session.write_formula(&path?))
}

#[unsafe(no_mangle)]
pub extern "C" fn quabs_error() -> *const c_char {
    handles::take_error()
}

/// # Safety
///
/// The text must be null or end with a zero byte.
unsafe fn path_of(text: *const c_char) -> Result<PathBuf, String> {
    use std::os::unix::ffi::OsStrExt;
    if text.is_null() {
        return Err("the path is null".into());
    }
    // SAFETY: It is not null, and the caller has promised the zero byte.
    Ok(std::ffi::OsStr::from_bytes(unsafe { CStr::from_ptr(text) }.to_bytes()).into())
}
