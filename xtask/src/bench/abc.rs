//! ABC's `&qbf` as a peer. It decides whether the first so many inputs of a circuit have values
//! that make its output true for all values of the others, and says so in its text alone.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Result, ensure};
use qcir_parse::aiger::Aiger;
use qcir_parse::{Formula, Quantifier, write};

pub struct Query {
    /// The argument of ABC's option `-c`.
    pub script: String,
    /// Whether the outer block is universal, so that ABC gets the negation of the formula.
    is_negated: bool,
}

impl Query {
    /// `None` unless the formula has two blocks.
    pub fn new(formula: &Formula, scratch: &Path) -> Result<Option<Self>> {
        let [outer, _] = formula.prefix() else { return Ok(None) };
        let (is_negated, mut text) = (outer.quantifier == Quantifier::Forall, Vec::new());
        write::qaiger(formula, &mut text)?;
        let mut circuit = Aiger::from_bytes(&text)?;
        circuit.inputs.iter_mut().for_each(|input| input.name = None);
        circuit.outputs[0].literal ^= u32::from(is_negated);
        let path = scratch.join("cleansed.aig");
        let mut file = BufWriter::new(File::create(&path)?);
        write::circuit(&circuit, "aig", "", &mut file)?;
        file.flush()?;
        let path = path.to_string_lossy();
        ensure!(!path.contains(['"', ';', '#', '\n']), "ABC cannot be given the path {path}");
        let script = format!("&r \"{path}\"; &qbf -P {}", outer.vars.len());
        Ok(Some(Self { script, is_negated }))
    }

    /// Whether the formula is true, if ABC's output says.
    pub fn verdict(&self, log: &str) -> Option<bool> {
        let word = log.split_once("The problem is ")?.1.split(' ').next()?;
        ["UNSAT", "SAT"].contains(&word).then_some((word == "SAT") != self.is_negated)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_universal_outer_block_negates_the_circuit_and_the_verdict() {
        let folder = tempfile::tempdir().unwrap();
        let query = |prefix: &str| {
            let formula =
                qcir_parse::read(format!("{prefix}output(g)\ng = and(x, y)\n").as_bytes());
            let query = Query::new(&formula.unwrap(), folder.path()).unwrap()?;
            let bytes = std::fs::read(folder.path().join("cleansed.aig")).unwrap();
            let verdicts = ["SAT after 1", "UNSAT after 2", "UNDECIDED"]
                .map(|text| query.verdict(&format!("The problem is {text} iterations.")));
            Some((Aiger::from_bytes(&bytes).unwrap().outputs[0].literal, verdicts))
        };
        assert_eq!(query("exists(x)\nforall(y)\n"), Some((6, [Some(true), Some(false), None])));
        assert_eq!(query("forall(x)\nexists(y)\n"), Some((7, [Some(false), Some(true), None])));
        assert_eq!(query("exists(x, y)\n"), None);
    }
}
