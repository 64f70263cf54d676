//! A time limit that also ends work which does not look at the clock.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::Result;
use crate::signals::GRACE;

/// The same as the main thread usually has.
const STACK_BYTES: usize = 8 << 20;

/// The end of the time that the user gave, if there is one.
#[derive(Clone, Copy, Debug)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    /// The time starts to run now.
    pub fn after(limit: Option<Duration>) -> Self {
        Self(limit.and_then(|limit| Instant::now().checked_add(limit)))
    }

    /// The time that is left.
    pub fn left(self) -> Option<Duration> {
        self.0.map(|end| end.saturating_duration_since(Instant::now()))
    }

    /// The result of `work`, or `None` if that is late. Work that stops by itself may have an
    /// answer to hand in, so it gets a moment more. After that it is left running on its thread,
    /// so it must not write any output, and the caller has to end the process.
    pub fn run<T: Send + 'static>(
        self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let Some(left) = self.left() else { return work().map(Some) };
        let (sender, receiver) = mpsc::channel();
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        thread
            .spawn(move || _ = sender.send(work()))
            .map_err(|error| format!("cannot start a thread: {error}"))?;
        match receiver.recv_timeout(left.saturating_add(GRACE)) {
            Ok(result) => result.map(Some),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err("internal error, please report it".into()),
        }
    }
}
