//! Reads QCIR-G14: text to a [`Circuit`] as the file states it, and that to a prenex formula.

mod circuit;
mod prenex;
mod scopes;
mod symbols;
mod syntax;
mod undeclared;

pub(crate) use syntax::is_name;

use rustc_hash::FxHashMap;

use crate::Builder;
use crate::error::{ReadError, quoted};
use crate::formula::{Formula, GateKind, Lit, Quantifier};
use crate::input::{Format, Input};
use crate::read::ReadOptions;
use circuit::{Circuit, Gate, Operation};
use symbols::Role;

pub(crate) fn read(text: &[u8], options: &ReadOptions) -> Result<Input, ReadError> {
    let circuit = syntax::parse(text)?;
    let output = circuit.output()?;
    let gates = circuit.reached_gates(output)?;
    let binds = |&gate: &u32| matches!(circuit.gate(gate).operation, Operation::Bind(..));
    let (formula, undeclared, prenexed_vars) = if gates.iter().any(binds) {
        prenex::prenex(&circuit, &gates, output)?
    } else {
        let (formula, undeclared) = transcribe(&circuit, &gates, output);
        (formula, undeclared, 0)
    };
    if undeclared > 0 && !options.lenient {
        // Undeclared variables come first in the prefix.
        return Err(undeclared::refusal(text, &circuit, &gates, formula.name(crate::Var(0))));
    }
    if let Some((offset, _)) = circuit.dependent.first().filter(|_| gates.iter().any(binds)) {
        return Err(ReadError::at(
            text,
            *offset,
            "a formula with dependencies cannot have quantifier gates",
        ));
    }
    let mut input = Input::new(restricted(text, &circuit, formula)?, Format::Qcir);
    input.prenexed_vars = prenexed_vars;
    input.empty_outer_block =
        circuit.empty_outer_block().filter(|_| undeclared == 0 && circuit.dependent.is_empty());
    input.warn_of_undeclared(undeclared);
    input.formula = input.formula.linearised();
    if options.names_constraints {
        let is_top = |gate: &Gate<'_>| {
            gate.symbol == output.symbol()
                && matches!(gate.operation, Operation::Plain(GateKind::And))
        };
        let top = gates
            .iter()
            .map(|&gate| circuit.gate(gate))
            .rfind(is_top)
            .filter(|_| !output.is_negated());
        let name = |it: &circuit::Ref| {
            ["", "-"][usize::from(it.is_negated())].to_owned() + circuit.name(it.symbol())
        };
        input.name_constraints(top.map(|gate| gate.operands.iter().map(name).collect()));
    }
    Ok(input)
}

fn restricted(
    text: &[u8],
    circuit: &Circuit<'_>,
    mut formula: Formula,
) -> Result<Formula, ReadError> {
    let named = formula.vars().filter(|_| !circuit.dependent.is_empty());
    let vars: FxHashMap<String, _> = named.map(|var| (formula.name(var).to_owned(), var)).collect();
    for (offset, symbols) in &circuit.dependent {
        let refusal = |cause: String| ReadError::at(text, *offset, cause);
        let var = |&symbol: &usize| {
            let [own, other] = [symbols[0], symbol].map(|it| circuit.name(it));
            let unknown = || {
                format!(
                    "{} depends on {}, which is not a declared variable",
                    quoted(own),
                    quoted(other)
                )
            };
            vars.get(other).copied().ok_or_else(|| refusal(unknown()))
        };
        let line = symbols.iter().map(var).collect::<Result<Vec<_>, _>>()?;
        formula.restrict(line[0], &line[1..]).map_err(|error| refusal(error.to_string()))?;
    }
    Ok(formula)
}

/// The formula of a circuit without quantifier gates, and its number of undeclared variables.
fn transcribe(circuit: &Circuit<'_>, gates: &[u32], output: circuit::Ref) -> (Formula, usize) {
    let mut builder = Builder::new();
    let mut lits: Vec<Option<Lit>> = vec![None; circuit.symbol_count()];
    let mut undeclared = 0;
    if circuit.has_undeclared() {
        for operand in gates.iter().flat_map(|&gate| circuit.gate(gate).operands) {
            let symbol = operand.symbol();
            if circuit.role(symbol) == Role::Undeclared && lits[symbol].is_none() {
                lits[symbol] = Some(builder.exists(circuit.name(symbol)));
                undeclared += 1;
            }
        }
    }
    for (quantifier, symbol) in circuit.prefix() {
        lits[symbol] = Some(builder.var(quantifier, circuit.name(symbol)).into());
    }
    let lit = |lits: &[Option<Lit>], operand: circuit::Ref| {
        lits[operand.symbol()].expect("operands come first").negate_if(operand.is_negated())
    };
    for gate in gates.iter().map(|&gate| circuit.gate(gate)) {
        let Operation::Plain(kind) = gate.operation else { unreachable!("the circuit is prenex") };
        let operands = gate.operands.iter().map(|&operand| lit(&lits, operand));
        lits[gate.symbol] = Some(builder.gate(kind, operands));
    }
    (builder.finish(lit(&lits, output)), undeclared)
}

/// Free variables, declared or not, belong to this player and come before the prefix.
const FREE: Quantifier = Quantifier::Exists;
