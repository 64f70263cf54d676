//! Counters for people to look at.

/// What the solver has done so far.
#[derive(Clone, Debug, Default)]
pub struct Statistics(pub(crate) Vec<(&'static str, u64)>);

impl Statistics {
    /// The counters by name. One that never counted may be missing, and names may change.
    pub fn entries(&self) -> Vec<(&'static str, u64)> {
        self.0.clone()
    }

    pub(crate) fn get(&self, name: &str) -> u64 {
        self.0.iter().find(|own| own.0 == name).map_or(0, |own| own.1)
    }

    pub(crate) fn count(&mut self, name: &'static str, count: usize) {
        self.add(&Self(vec![(name, count as u64)]));
    }

    pub(crate) fn add(&mut self, other: &Self) {
        for &(name, count) in &other.0 {
            match self.0.iter_mut().find(|own| own.0 == name) {
                Some(own) => own.1 += count,
                None => self.0.push((name, count)),
            }
        }
    }
}
