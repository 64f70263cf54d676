//! Reads an SMT-LIB script with one `check-sat` as a formula. The public items are for the dialogue
//! of `quabs smt`, and no part of the stable interface.

use qbf_smt::{Command, Error, Prefix, Script, Splitter};

use crate::error::{ErrorKind, ReadError, lines_of};
use crate::formula::{Lit, Quantifier};
use crate::input::{Format, Input};
use crate::read::ReadOptions;
use crate::{Builder, limits};

impl Prefix for &mut Builder {
    fn new_variable(&mut self, level: usize, name: String) -> Lit {
        let quantifier =
            if level.is_multiple_of(2) { Quantifier::Exists } else { Quantifier::Forall };
        self.var(quantifier, name).into()
    }
}

pub(crate) fn read(text: &[u8], options: &ReadOptions) -> Result<Input, ReadError> {
    let (mut script, mut splitter, mut start, mut input) = (script(), Splitter::default(), 0, None);
    while start < text.len() {
        let end = splitter.end(&text[start..]).map_or(text.len(), |length| start + length);
        let command = script.run(&text[start..end], start).map_err(|it| refusal(text, it))?;
        start = end;
        let is_question = matches!(command, Some(Command::Check));
        if is_question && input.is_some() || !script.objectives().is_empty() {
            let cause =
                "a formula has one `check-sat` and no objective; `quabs smt` runs any script";
            return Err(ReadError::at(text, script.offset(), cause));
        } else if is_question {
            input = Some(formula(&mut script, text, options.names_constraints)?);
        } else if command == Some(Command::Exit) {
            break;
        } else if input.is_some() && command == Some(Command::Asserted) {
            let cause = "this comes after `check-sat`, and so would not count";
            return Err(ReadError::at(text, script.offset(), cause));
        }
    }
    let cause = "there is no `(check-sat)`; is the file cut off?";
    input.ok_or_else(|| ReadError::at(text, text.trim_ascii_end().len(), cause))
}

/// An empty script with the usual limits.
pub fn script() -> Script {
    Script::new(limits::nodes())
}

/// The assertions of a script that has run so much text.
pub fn formula(
    script: &mut Script,
    text: &[u8],
    names_constraints: bool,
) -> Result<Input, ReadError> {
    let mut builder = Builder::new();
    let circuit =
        script.translate(&mut builder, names_constraints).map_err(|it| refusal(text, it))?;
    let output =
        if let [only] = circuit.outputs[..] { only } else { builder.and(circuit.outputs.clone()) };
    let mut input = Input::new(builder.finish(output), Format::SmtLib);
    input.formula.guesses = circuit.guesses;
    input.prenexed_vars =
        circuit.words[circuit.constants..].iter().map(|word| word.bits.len()).sum();
    input.words = circuit.words;
    if names_constraints {
        // What `check-sat-assuming` adds comes last.
        let offsets = script.assertions().map(|it| it.1).chain(std::iter::repeat(script.offset()));
        let mut names = lines_of(text, offsets.take(circuit.outputs.len()));
        for (name, (given, _)) in names.iter_mut().zip(script.assertions()) {
            given.into_iter().for_each(|given| given.clone_into(name));
        }
        input.constraints = names.into_iter().zip(circuit.outputs).collect();
    }
    Ok(input)
}

/// The error with its line.
pub fn refusal(text: &[u8], Error { offset, cause, is_limit }: Error) -> ReadError {
    let kind = if is_limit { ErrorKind::Limit } else { ErrorKind::Malformed };
    ReadError::at(text, offset, cause).of_kind(kind)
}
