//! The answer to one `check-sat`. With [`Options::proofs`], its certificates are checked first.

use qbf_cert::Certificate;
use qbf_core::{Incremental, Options, Term};
use qbf_program::Result;
use qbf_smt::{Prefix, Script};
use qbf_words::{BigInt, Gates};
use qcir_parse::{Formula, smt};

use crate::{answer, solve};

/// The answer's word, and the bits of each constant if there is a model.
type Decided = (&'static str, Option<Vec<Vec<bool>>>);

pub fn decide(script: &mut Script, text: &[u8], options: &Options) -> Result<Decided> {
    if !script.objectives().is_empty() {
        return optimise(script, text, options);
    }
    let input = smt::formula(script, text, false)?;
    let Ok(solution) = qbf_core::solve(&input.formula, options) else {
        return Ok(("unknown", None));
    };
    if options.proofs {
        let certificate = Certificate::new(&input.formula, &solution.strategy());
        check(&input.formula, &certificate, solution.is_true(), options)?;
    }
    let values = answer::model(&input, &solution).map(|it| it.into_iter().map(|it| it.2).collect());
    Ok((if solution.is_true() { "sat" } else { "unsat" }, values))
}

/// The objectives become one word, with the first in its highest bits. A search that is stopped
/// answers `unknown`, and keeps its best model.
fn optimise(script: &mut Script, text: &[u8], options: &Options) -> Result<Decided> {
    let mut solver = Incremental::new(options);
    let circuit =
        script.translate(Declaring(&mut solver), false).map_err(|it| smt::refusal(text, it))?;
    circuit.outputs.iter().for_each(|&output| solver.add(output));
    let bits =
        script.objectives().iter().zip(&circuit.costs).rev().flat_map(|(objective, bits)| {
            bits.iter().map(|bit| bit.negate_if(objective.is_maximum))
        });
    let cost: Vec<_> =
        bits.enumerate().map(|(position, bit)| (BigInt::from(1) << position, bit)).collect();
    let found = solver.minimize(&cost);
    for (solver, is_true) in [(&found.reached, true), (&found.unbeaten, false)] {
        if let Some(solver) = solver.as_ref().filter(|_| options.proofs) {
            let certificate =
                Certificate::of_latest(solver).expect("a solver that has just answered");
            check(&solver.formula(), &certificate, is_true, options)?;
        }
    }
    let value = |bit: &Term| found.outer_move.binary_search(bit).is_ok();
    let constants = circuit.words[..circuit.constants].iter();
    let values = found
        .value
        .as_ref()
        .map(|_| constants.map(|it| it.bits.iter().map(value).collect()).collect());
    Ok((
        if found.stopped.is_some() {
            "unknown"
        } else if values.is_some() {
            "sat"
        } else {
            "unsat"
        },
        values,
    ))
}

fn check(
    formula: &Formula,
    certificate: &Certificate,
    is_true: bool,
    options: &Options,
) -> Result<()> {
    let mut checking = qbf_check::Options::default();
    (checking.threads, checking.requires_proof) = (options.threads, true);
    solve::check(formula, certificate, is_true, &checking)
}

struct Declaring<'a>(&'a mut Incremental);

impl Gates for Declaring<'_> {
    type Bit = Term;

    fn new_and(&mut self, operands: &[Term]) -> Term {
        self.0.new_and(operands)
    }

    fn new_xor(&mut self, left: Term, right: Term) -> Term {
        self.0.xor(left, right)
    }

    fn new_ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        self.0.ite(condition, then, otherwise)
    }
}

impl Prefix for Declaring<'_> {
    fn new_variable(&mut self, level: usize, name: String) -> Term {
        self.0.variable(level as u32, name)
    }
}
