//! What the four programs share: common arguments, the standard streams, output files, signals, and
//! the way that a run ends. This crate is internal, and its interface may change.

pub mod arguments;
pub mod deadline;
pub mod output;
pub mod signals;
pub mod streams;

/// Its alternate form, `{:#}`, is a message for the user.
pub type Error = Box<dyn std::error::Error + Send + Sync>;

/// The result of a program's step.
pub type Result<T> = std::result::Result<T, Error>;

/// Ends the process at once. Freeing a solver piece by piece could take seconds.
pub fn exit(status: i32) -> ! {
    output::abandon_unwritten();
    signal_hook::low_level::exit(status)
}

/// Reports the error, also as a JSON object if that was asked for, and ends the process.
pub fn fail(error: &Error, as_json: bool, status: i32) -> ! {
    let message = format!("{error:#}");
    if as_json {
        let object = serde_json::json!({"format": 1, "result": "ERROR", "error": message});
        let _ = streams::print(|out| writeln!(out, "{object}"));
    }
    streams::note(format_args!("error: {message}"));
    exit(status)
}

/// The exit statuses of the programs that solve something, as SAT solvers have them.
pub mod status {
    /// The formula is true, or the specification is realizable.
    pub const TRUE: i32 = 10;
    /// It is not.
    pub const FALSE: i32 = 20;
    /// A limit or a signal ended the run.
    pub const GAVE_UP: i32 = 30;
    /// An input or an output is at fault.
    pub const FAILED: i32 = 1;
}

/// The `main` of a synthesis program, whose `work` returns the exit status. An error that
/// `is_giving_up` becomes the verdict `UNKNOWN`, and a reader that has gone away gets no message.
pub fn run_synthesis(work: impl FnOnce() -> Result<i32>, is_giving_up: fn(&Error) -> bool) -> ! {
    let is_closed_pipe = |error: &std::io::Error| error.kind() == std::io::ErrorKind::BrokenPipe;
    match signals::listen(None).and_then(|()| work()) {
        Ok(status) => exit(status),
        Err(error) if is_giving_up(&error) => {
            let _ = streams::print(|out| writeln!(out, "UNKNOWN\n{error}"));
            exit(status::GAVE_UP)
        }
        Err(error) if error.downcast_ref().is_some_and(is_closed_pipe) => exit(status::FAILED),
        Err(error) => fail(&error, false, status::FAILED),
    }
}
