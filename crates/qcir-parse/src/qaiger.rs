//! Reads QAIGER: an AIGER circuit with one output whose input symbols give the prefix.

use rustc_hash::FxHashSet;

use crate::Builder;
use crate::aiger::{Aiger, split_level};
use crate::error::{ReadError, printable, quoted};
use crate::formula::{Lit, Quantifier};
use crate::input::{Format, Input};
use crate::read::ReadOptions;

pub(crate) fn read(text: &[u8], options: &ReadOptions) -> Result<Input, ReadError> {
    let aiger = Aiger::from_decoded(text)?;
    let in_header = |cause: String| Err(ReadError::at(text, 0, cause));
    if !aiger.latches.is_empty() {
        return in_header(format!(
            "a QAIGER formula has no latch, but this file has {}",
            aiger.latches.len()
        ));
    }
    let [output] = &aiger.outputs[..] else {
        return in_header(format!(
            "a QAIGER formula has one output, but this file has {}",
            aiger.outputs.len()
        ));
    };
    if let Some(count) = options.parameters.filter(|&count| count > aiger.inputs.len()) {
        return in_header(format!(
            "{count} parameters need as many inputs, but this file has {}",
            aiger.inputs.len()
        ));
    }
    let mut vars = Vec::new();
    let mut names = FxHashSet::default();
    for (position, input) in aiger.inputs.iter().enumerate() {
        let at_symbol = |cause: String| {
            let line = format!("i{position} {}", input.name.as_deref().unwrap_or_default());
            let offset = text.windows(line.len()).position(|window| window == line.as_bytes());
            Err(ReadError::at(text, offset.unwrap_or(0), cause))
        };
        let symbol = input.name.as_deref().unwrap_or_default();
        let placed = match options.parameters {
            Some(count) => Some(((position >= count).into(), symbol)),
            None => split_level(symbol),
        };
        let Some((level, name)) = placed else {
            return at_symbol(format!(
                "input {position} needs a QAIGER symbol `i{position} LEVEL NAME`; without such symbols, `--parameters` says how many inputs are existential"
            ));
        };
        // Older revisions of the format make the name optional.
        let name = if name.is_empty() { (position + 1).to_string() } else { name.to_owned() };
        // A certificate could not tell names apart that differ only in their control characters.
        if !names.insert(printable(&name)) {
            return at_symbol(format!("two inputs are named {}", quoted(name)));
        }
        vars.push((level, position, name));
    }
    vars.sort_unstable();

    let mut builder = Builder::new();
    let mut lits = vec![builder.or([]); 1 + vars.len()];
    for (level, position, name) in vars {
        let quantifier = if level % 2 == 0 { Quantifier::Exists } else { Quantifier::Forall };
        lits[1 + position] = builder.var(quantifier, name).into();
    }
    let lit = |lits: &[Lit], literal: u32| lits[literal as usize / 2].negate_if(literal % 2 == 1);
    for operands in &aiger.ands {
        let gate = builder.and(operands.map(|operand| lit(&lits, operand)));
        lits.push(gate);
    }
    let mut input = Input::new(builder.finish(lit(&lits, output.literal)), Format::Qaiger);
    if options.names_constraints {
        input.name_constraints(None);
    }
    Ok(input)
}
