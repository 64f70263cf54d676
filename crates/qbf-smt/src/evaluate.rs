//! Values for the constants, and what terms come to under them.

use std::fmt;

use qbf_words::{Values, Words};
use rustc_hash::FxHashMap;

use crate::blast::Blaster;
use crate::elaborate::{Sort, Value};
use crate::syntax::quoted_symbol;
use crate::terms::{Term, Terms};

/// It prints as the answer to `get-model`.
pub struct Model {
    constants: Vec<(String, Value, Vec<bool>)>,
}

impl Model {
    pub(crate) fn new(terms: &Terms, constants: &[Value], values: Vec<Vec<bool>>) -> Self {
        let name = |it: &Value| terms.name(it.term).expect("a variable").text.to_string();
        Self {
            constants: constants
                .iter()
                .zip(values)
                .map(|(it, bits)| (name(it), *it, bits))
                .collect(),
        }
    }

    /// `None` if the terms are too large.
    pub(crate) fn values(
        &self,
        terms: &Terms,
        asked: &[(String, Value)],
        room: usize,
    ) -> Option<String> {
        let bits: FxHashMap<Term, _> =
            self.constants.iter().map(|it| (it.1.term, it.2.clone())).collect();
        let mut blaster = Blaster { words: Words::new(Values), bits, room };
        let roots: Vec<Term> = asked.iter().map(|(_, value)| value.term).collect();
        blaster.build(terms, &roots, |_| 0)?;
        let pair = |(text, value): &(String, Value)| {
            format!("({text} {})", value.sort.literal(&blaster.bits[&value.term]))
        };
        Some(Vec::from_iter(asked.iter().map(pair)).join("\n "))
    }
}

impl fmt::Display for Model {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&model_text(self.constants.iter().map(|it| (&*it.0, it.1.sort, &it.2[..]))))
    }
}

/// The answer to `get-model`, from the name, the sort and the bits of each constant.
pub fn model_text<'a>(constants: impl Iterator<Item = (&'a str, Sort, &'a [bool])>) -> String {
    let line = |(name, sort, bits): (_, Sort, _)| {
        format!("  (define-fun {} () {sort} {})\n", quoted_symbol(name), sort.literal(bits))
    };
    format!("(\n{})", String::from_iter(constants.map(line)))
}

impl Sort {
    /// The value with these bits, as SMT-LIB spells it. It is binary, which every client reads.
    pub fn literal(self, bits: &[bool]) -> String {
        match self {
            Self::Bool => bits[0].to_string(),
            Self::Word(_) => "#b"
                .chars()
                .chain(bits.iter().rev().map(|&it| if it { '1' } else { '0' }))
                .collect(),
        }
    }
}
