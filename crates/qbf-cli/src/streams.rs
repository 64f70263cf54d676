//! Standard input, output and error, without the panics of `println!`.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::Mutex;

use qcir_parse::Input;

use crate::Result;

/// Whether standard error ends with a progress line.
static SHOWS_PROGRESS: Mutex<bool> = Mutex::new(false);

const ERASE_LINE: &str = "\r\x1b[K";

/// Reads a formula and passes on its warnings.
pub fn read(path: &Path) -> Result<Input> {
    Input::from_path(path).map(warned).map_err(|error| format!("{error:#}"))
}

pub fn warned(input: Input) -> Input {
    input.warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
    input
}

/// Writes to standard output in one piece.
pub fn print(content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let _no_progress = erase_progress();
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    content(&mut out)
        .and_then(|()| out.flush())
        .map_err(|error| format!("cannot write to standard output: {error}"))
}

/// Writes a line to standard error. If that fails there is nobody to tell.
pub fn note(line: impl Display) {
    let _no_progress = erase_progress();
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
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

/// A name from a file that cannot end a line or steer a terminal.
pub fn shown(name: &str) -> String {
    name.replace(char::is_control, "\u{fffd}")
}
