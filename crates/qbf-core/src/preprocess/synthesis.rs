//! x
use super::Preprocessor;
use crate::stop::Stopped;
impl Preprocessor<'_> {
    pub(super) fn synthesise_innermost(&mut self) -> Result<bool, Stopped> {
        Ok(false)
    }
}
