//! What a certificate of a DQBF has to meet beyond one of a QBF.

use qcir_parse::aiger::Aiger;
use qcir_parse::{Formula, Unfolding};

use crate::certificate::Certificate;
use crate::ports::Matcher;
use crate::verdict::Fault;

/// Nothing rests on this: it only chooses the game in which the certificate is then checked.
pub(crate) fn claims_falsity(formula: &Formula, circuit: &Aiger) -> bool {
    Matcher::new(formula, circuit)
        .result(&circuit.outputs)
        .is_some_and(|at| circuit.outputs[at].literal == 0)
}

pub(crate) fn unfolded(formula: &Formula, circuit: &Aiger) -> Result<Formula, Fault> {
    let unfolding =
        Unfolding::in_comment(formula, &circuit.comment).map_err(|it| Fault::Form(it.into()))?;
    formula.unfolded(&unfolding).map_err(|error| Fault::Form(error.to_string()))
}

/// No function may have an input in its cone that is not among its dependencies.
pub(crate) fn check(certificate: &Certificate<'_>) -> Result<(), Fault> {
    let (formula, Certificate { inputs, functions, circuit, .. }) =
        (certificate.formula(), certificate);
    // By node: the latest class whose functions read it.
    let mut readers = vec![usize::MAX; 1 + inputs.len() + circuit.ands.len()];
    for (class, (reads, vars)) in formula.dependency_classes().iter().enumerate() {
        for &var in vars {
            let function = functions.binary_search_by_key(&var, |function| function.0);
            let mut stack = Vec::from_iter(function.map(|at| functions[at].1));
            while let Some(node) = stack.pop().map(|literal| literal as usize / 2) {
                if node == 0 || std::mem::replace(&mut readers[node], class) == class {
                } else if node > inputs.len() {
                    stack.extend(circuit.ands[node - 1 - inputs.len()]);
                } else if reads.binary_search(&inputs[node - 1]).is_err() {
                    let [function, input] =
                        [var, inputs[node - 1]].map(|it| formula.name(it).to_owned());
                    return Err(Fault::Undeclared { function, input });
                }
            }
        }
    }
    Ok(())
}
