//! Standard output and error, without the panics of `println!`.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::sync::Mutex;

use crate::Result;

/// Whether standard error ends with a progress line.
static SHOWS_PROGRESS: Mutex<bool> = Mutex::new(false);

const ERASE_LINE: &str = "\r\x1b[K";

/// Writes to standard output in one piece.
pub fn print(content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let _no_progress = erase_progress();
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    content(&mut out).and_then(|()| out.flush()).map_err(|error| {
        io::Error::new(error.kind(), format!("cannot write to standard output: {error}")).into()
    })
}

/// Writes a line to standard error. If that fails there is nobody to tell.
pub fn note(line: impl Display) {
    let _no_progress = erase_progress();
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Writes a warning to standard error.
pub fn warn(warning: impl Display) {
    note(format_args!("warning: {warning}"));
}

/// Replaces the progress line, unless something else is being written.
pub fn show_progress(line: &str) {
    if let Ok(mut shown) = SHOWS_PROGRESS.try_lock() {
        *shown = io::stderr().write_all(format!("{ERASE_LINE}{line}").as_bytes()).is_ok();
    }
}

/// No new progress line appears until the result is dropped.
pub fn erase_progress() -> impl Sized {
    let mut shown = SHOWS_PROGRESS.lock();
    if shown.as_deref_mut().is_ok_and(std::mem::take) {
        let _ = io::stderr().write_all(ERASE_LINE.as_bytes());
    }
    shown
}
