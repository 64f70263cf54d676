//! Sharing out time, threads and memory among the engines.
//!
//! [`table`] lists the engines. A [`task`] is one row of it at work on one version of the game. The
//! [`scheduler`] gives turns to the tasks of its [`queue`], while the [`watch`] looks at the clock
//! and the memory.

mod queue;
mod scheduler;
mod table;
mod task;
#[cfg(test)]
mod tests;
mod watch;

pub use scheduler::STACK;
pub(crate) use scheduler::{Answer, Halt, Scheduler};
pub use table::engine_names;
pub(crate) use table::rival;
