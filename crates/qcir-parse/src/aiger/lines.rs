//! The lines of an AIGER file, and the first of them.

use crate::error::{ReadError, is_line_end};
use crate::{limits, slips};

/// A cursor that remembers where its last line started, for errors.
pub(super) struct Lines<'a> {
    pub bytes: &'a [u8],
    pub start: usize,
    pub end: usize,
}

impl<'a> Lines<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, start: 0, end: 0 }
    }

    /// The next line that is not blank, trimmed.
    pub(super) fn next(&mut self) -> Option<&'a [u8]> {
        let rest = self.bytes[self.end..].trim_ascii_start();
        let line = rest.split(is_line_end).next().filter(|line| !line.is_empty())?;
        self.start = self.bytes.len() - rest.len();
        self.end = self.bytes.len().min(self.start + line.len() + 1);
        Some(line.trim_ascii_end())
    }

    pub(super) fn error(&self, cause: impl Into<String>) -> ReadError {
        ReadError::at(self.bytes, self.start, cause)
    }
}

pub(super) fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// The counts are claims: nothing may be allocated from them before the file bears them out.
pub(super) struct Header {
    pub is_binary: bool,
    pub largest: usize,
    pub inputs: usize,
    pub latches: usize,
    /// With the bad states and the constraints, whose lines follow and look the same.
    pub outputs: usize,
    pub bad: usize,
    pub constraints: usize,
    pub ands: usize,
}

impl Header {
    pub(super) fn read(lines: &mut Lines<'_>, allows_properties: bool) -> Result<Self, ReadError> {
        let mut words = words(lines.next().unwrap_or_default());
        let magic = words.next();
        let counts: Option<Vec<usize>> =
            words.take(10).map(|word| str::from_utf8(word).ok()?.parse().ok()).collect();
        let (
            Some(b"aag" | b"aig"),
            Some(&[largest, inputs, latches, outputs, ands, ref extra @ ..]),
        ) = (magic, counts.as_deref())
        else {
            let cause = "expected an AIGER header, `aag M I L O A` or `aig M I L O A`";
            let other = slips::other_format(lines.bytes, &["AIGER"]);
            return Err(other.unwrap_or_else(|| lines.error(cause)));
        };
        if extra.len() > 4 || !allows_properties && extra.iter().any(|&count| count > 0) {
            return Err(lines
                .error("bad-state, constraint, justice and fairness sections are not supported"));
        }
        let [bad, constraints, justice, fairness] =
            std::array::from_fn(|at| extra.get(at).copied().unwrap_or(0));
        if justice > 0 || fairness > 0 {
            return Err(lines.error("justice and fairness sections are not supported"));
        }
        let outputs = outputs.saturating_add(bad).saturating_add(constraints);
        let most = limits::nodes();
        if [inputs, latches, outputs, ands].into_iter().fold(0, usize::saturating_add) > most {
            return Err(ReadError::limit("variables and gates", most));
        }
        let is_binary = magic == Some(b"aig");
        let defined = inputs + latches + ands;
        if largest < defined || is_binary && largest > defined {
            return Err(
                lines.error(format!("the header has M = {largest} but I + L + A = {defined}"))
            );
        }
        // Literals have 32 bits, so a file that uses a larger variable is refused where it does.
        let largest = largest.min(i32::MAX as usize);
        Ok(Self { is_binary, largest, inputs, latches, outputs, bad, constraints, ands })
    }

    pub(super) fn cut_off(&self, lines: &Lines<'_>) -> ReadError {
        let Self { inputs, latches, outputs, ands, .. } = self;
        lines.error(format!(
            "the file ends before the {inputs} inputs, {latches} latches, {outputs} outputs and \
             {ands} gates of its header; is it cut off?"
        ))
    }
}
