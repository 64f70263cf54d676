//! Tables for names that are numbers, which nearly all generated files use.

use rustc_hash::FxHashMap;

/// The value of a name in canonical decimal form. `007` has none, for it differs from `7`.
pub(crate) fn as_number(name: &[u8]) -> Option<u32> {
    leading_number(name).and_then(|(number, length)| (length == name.len()).then_some(number))
}

/// The value and length of up to nine leading digits, the first of which is not 0.
#[inline]
pub(crate) fn leading_number(text: &[u8]) -> Option<(u32, usize)> {
    let (mut number, mut length) = (0, 0);
    for &byte in text.iter().take(9).take_while(|byte| byte.is_ascii_digit()) {
        (number, length) = (number * 10 + u32::from(byte - b'0'), length + 1);
    }
    (length > 0 && text[0] != b'0').then_some((number, length))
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
