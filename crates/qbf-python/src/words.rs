//! The circuits of `qbf-words` as lists of gates, from which Python makes its expressions.
//!
//! A literal is twice its position among the inputs and then the gates, plus one if it is negated.

use std::ops::Not;

use pyo3::prelude::*;
use qbf_words::{BigInt, Gates, Operator, Words};

use crate::error;

/// Each gate becomes an object of Python, which takes some 200 bytes.
const MAX_GATES: usize = 1 << 23;

/// Each gate's kind and operands, and the outputs.
type Circuit = (Vec<(&'static str, Vec<usize>)>, Vec<usize>);

#[derive(Clone, Copy, PartialEq, Eq)]
struct Literal(usize);

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

struct Netlist {
    inputs: usize,
    gates: Vec<(&'static str, Vec<usize>)>,
}

impl Netlist {
    fn push(&mut self, kind: &'static str, operands: &[Literal]) -> Literal {
        self.gates.push((kind, operands.iter().map(|operand| operand.0).collect()));
        Literal(2 * (self.inputs + self.gates.len() - 1))
    }
}

impl Gates for Netlist {
    type Bit = Literal;

    fn new_and(&mut self, operands: &[Literal]) -> Literal {
        self.push("and", operands)
    }

    fn new_xor(&mut self, left: Literal, right: Literal) -> Literal {
        self.push("xor", &[left, right])
    }

    fn new_ite(&mut self, condition: Literal, then: Literal, otherwise: Literal) -> Literal {
        self.push("ite", &[condition, then, otherwise])
    }
}

/// An input has a value if it is a constant.
fn circuit(
    inputs: &[Option<bool>],
    build: impl FnOnce(&mut Words<Netlist>, &[Literal]) -> PyResult<Vec<Literal>>,
) -> PyResult<Circuit> {
    let mut words = Words::new(Netlist { inputs: inputs.len(), gates: Vec::new() });
    let input =
        |(at, value): (usize, &Option<bool>)| value.map_or(Literal(2 * at), |it| words.bit(it));
    let inputs: Vec<Literal> = inputs.iter().enumerate().map(input).collect();
    let outputs = build(&mut words, &inputs)?;
    Ok((words.gates.gates, outputs.iter().map(|output| output.0).collect()))
}

/// An operator by its name in SMT-LIB. The inputs are two words of one width.
#[pyfunction]
pub fn word_circuit(name: &str, inputs: Vec<Option<bool>>) -> PyResult<Circuit> {
    circuit(&inputs, |words, bits| {
        let (left, right) = bits.split_at(bits.len() / 2);
        match (name, Operator::from_name(name)) {
            ("=", _) => Ok(vec![words.equal(left, right)]),
            ("bvult" | "bvslt", _) => Ok(vec![words.less(left, right, name == "bvslt")]),
            (_, Some(operator)) if operator.most_gates(left.len()) <= MAX_GATES => {
                Ok(words.apply(operator, left, right))
            }
            _ => Err(error(format!(
                "`{name}` on {} bits is past the limit of {MAX_GATES} gates",
                left.len()
            ))),
        }
    })
}

/// Whether the weights of the true inputs add up to the bound or more.
#[pyfunction]
pub fn counting_circuit(
    weights: Vec<BigInt>,
    inputs: Vec<Option<bool>>,
    bound: BigInt,
) -> PyResult<Circuit> {
    circuit(&inputs, |words, bits| {
        Ok(vec![
            words.at_least(&Vec::from_iter(weights.into_iter().zip(bits.iter().copied())), &bound),
        ])
    })
}
