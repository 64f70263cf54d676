//! One time limit, and one handle to cancel, for all phases of a job.

use qbf_core::Options;
use qbf_sat::Stop;

use crate::Error;

#[derive(Default)]
pub(crate) struct Budget {
    options: Options,
    stop: Stop,
}

impl Budget {
    /// The time starts to run now.
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), stop: Stop::new(&options.cancel, options.timeout) }
    }

    pub fn check(&self) -> Result<(), Error> {
        self.stop.check().map_err(|_| Error::Stopped)
    }

    /// The options for a call of the solver, with the time that is left.
    pub fn remaining(&self) -> Options {
        let mut options = self.options.clone();
        options.timeout = self.stop.time_left();
        options
    }
}
