//! Tables for names that are numbers, which nearly all generated files use.

use rustc_hash::FxHashMap;

/// The value of a name in canonical decimal form. `007` has none, for it differs from `7`.
pub(crate) fn as_number(name: &[u8]) -> Option<u32> {
    if !matches!(name, [b'1'..=b'9', ..]) || name.len() > 9 {
        return None;
    }
    let append =
        |sum: u32, byte: &u8| byte.is_ascii_digit().then(|| sum * 10 + u32::from(byte - b'0'));
    name.iter().try_fold(0, append)
}

/// Maps numbers to dense indices: by an array while the numbers are small beside the file, so
/// that one huge number costs no memory, and by hashing beyond.
#[derive(Clone, Debug)]
pub(crate) struct NumberMap {
    small: Vec<u32>,
    large: FxHashMap<u32, u32>,
    bound: usize,
}

impl NumberMap {
    /// What the slot of a new number holds.
    pub(crate) const VACANT: u32 = u32::MAX;

    pub(crate) fn for_file_size(bytes: usize) -> Self {
        Self { small: Vec::new(), large: FxHashMap::default(), bound: bytes / 2 + 1024 }
    }

    #[inline]
    pub(crate) fn slot(&mut self, number: u32) -> &mut u32 {
        let index = number as usize;
        if index >= self.small.len() {
            if index >= self.bound {
                return self.large.entry(number).or_insert(Self::VACANT);
            }
            self.small.resize((index + 1024).min(self.bound), Self::VACANT);
        }
        &mut self.small[index]
    }

    pub(crate) fn update(&mut self, change: impl Fn(u32) -> u32) {
        let slots = self.small.iter_mut().chain(self.large.values_mut());
        slots.filter(|slot| **slot != Self::VACANT).for_each(|slot| *slot = change(*slot));
    }

    pub(crate) fn get(&self, number: u32) -> Option<u32> {
        let slot = self.small.get(number as usize).or_else(|| self.large.get(&number));
        slot.copied().filter(|&index| index != Self::VACANT)
    }
}
