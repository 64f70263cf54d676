//! Numbers the names of a QCIR file in the order of their first occurrence.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::error::ReadError;
use crate::limits;
use crate::names::{NumberMap, as_number};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// At most bound by quantifier gates.
    Undeclared,
    /// Declared by the statement at this offset.
    Declared(u32),
    /// The gate with this index.
    Gate(u32),
}

pub(super) struct Symbols<'a> {
    text: &'a [u8],
    numbered: NumberMap,
    /// Generators name their gates by one stem and a number, and such names need no hashing either.
    gate_stem: &'a [u8],
    stemmed: NumberMap,
    /// Pairs of hash and symbol, so that the table is small and grows without a look at the text.
    worded: HashTable<(u32, u32)>,
    /// The offsets at which each name starts and ends.
    spans: Vec<[u32; 2]>,
    pub roles: Vec<Role>,
    most: usize,
}

impl<'a> Symbols<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        let numbered = NumberMap::for_file_size(text.len());
        // Any stem is right. That of the last line is the likeliest to be the gates'.
        let last = text.trim_ascii_end().rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        let is_letter = |byte: &&u8| byte.is_ascii_alphabetic() || **byte == b'_';
        let last = last.trim_ascii_start();
        Self {
            text,
            stemmed: numbered.clone(),
            numbered,
            gate_stem: &last[..last.iter().take_while(is_letter).count()],
            worded: HashTable::new(),
            spans: Vec::new(),
            roles: Vec::new(),
            most: limits::nodes(),
        }
    }

    /// The symbol for the name at `offset`.
    pub(super) fn named(&mut self, name: &[u8], offset: usize) -> Result<usize, ReadError> {
        if let Some(number) = as_number(name) {
            return self.numbered(number, offset, name.len());
        }
        if let Some(number) = name.strip_prefix(self.gate_stem).and_then(as_number) {
            return self.in_map(|symbols| &mut symbols.stemmed, number, offset, name.len());
        }
        // Generated names count up in their last character. Adding that to the hash of the rest
        // keeps neighbours in the file neighbours in the table, which spares most cache misses.
        let (stem, last) = name.split_at(name.len() - 1);
        let hash = (FxBuildHasher.hash_one(stem) as u32).wrapping_add(last[0].into());
        // The table takes its positions from the bottom bits and its tags from the top ones.
        let widen = |hash: u32| u64::from(hash.wrapping_mul(0x9e37_79b9)) << 32 | u64::from(hash);
        let is_same =
            |&(other, symbol): &(u32, u32)| other == hash && self.bytes(symbol as usize) == name;
        if let Some(&(_, symbol)) = self.worded.find(widen(hash), is_same) {
            return Ok(symbol as usize);
        }
        if !name.is_ascii() && !super::is_name(name) {
            let cause = "this name is not UTF-8, or holds an unusual blank or dash";
            return Err(ReadError::at(self.text, offset, cause));
        }
        let symbol = self.add(offset, name.len())?;
        self.worded.insert_unique(widen(hash), (hash, symbol as u32), |entry| widen(entry.0));
        Ok(symbol)
    }

    /// The symbol for a name whose value is already known.
    #[inline]
    pub(super) fn numbered(
        &mut self,
        number: u32,
        offset: usize,
        length: usize,
    ) -> Result<usize, ReadError> {
        self.in_map(|symbols| &mut symbols.numbered, number, offset, length)
    }

    #[inline]
    fn in_map(
        &mut self,
        map: impl Fn(&mut Self) -> &mut NumberMap,
        number: u32,
        offset: usize,
        length: usize,
    ) -> Result<usize, ReadError> {
        match *map(self).slot(number) {
            NumberMap::VACANT => {
                let symbol = self.add(offset, length)?;
                *map(self).slot(number) = symbol as u32;
                Ok(symbol)
            }
            symbol => Ok(symbol as usize),
        }
    }

    fn add(&mut self, offset: usize, length: usize) -> Result<usize, ReadError> {
        if self.roles.len() == self.most {
            return Err(ReadError::limit("variables and gates", self.most));
        }
        self.roles.push(Role::Undeclared);
        self.spans.push([offset as u32, (offset + length) as u32]);
        Ok(self.roles.len() - 1)
    }

    /// Where the name first occurs.
    pub(super) fn offset(&self, symbol: usize) -> usize {
        self.spans[symbol][0] as usize
    }

    fn bytes(&self, symbol: usize) -> &'a [u8] {
        let [start, end] = self.spans[symbol];
        &self.text[start as usize..end as usize]
    }

    pub(super) fn name(&self, symbol: usize) -> &'a str {
        str::from_utf8(self.bytes(symbol)).expect("checked on first sight")
    }
}
