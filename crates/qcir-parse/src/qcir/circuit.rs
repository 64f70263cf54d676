//! A QCIR file as it is written: symbols, prefix and gates, with the rules that span statements.

use super::FREE;
use super::symbols::{Role, Symbols};
use crate::error::{ReadError, line_of, quoted};
use crate::formula::{GateKind, Quantifier};
use crate::order::operands_first;

/// A symbol, possibly negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ref(u32);

impl Ref {
    pub(super) fn new(symbol: usize, negated: bool) -> Self {
        Self((symbol as u32) << 1 | u32::from(negated))
    }

    pub(super) fn symbol(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operation {
    Plain(GateKind),
    /// A quantifier gate. Its operands are the bound names and then the body.
    Bind(Quantifier),
}

pub(super) struct Gate<'a> {
    pub symbol: usize,
    pub operation: Operation,
    pub operands: &'a [Ref],
}

struct Definition {
    symbol: u32,
    operation: Operation,
    offset: u32,
    /// Where its operands end; they start where those of the previous gate end.
    end: u32,
}

/// Offsets fit in 32 bits because the input size is limited.
pub(super) struct Circuit<'a> {
    text: &'a [u8],
    pub symbols: Symbols<'a>,
    free: Vec<u32>,
    quantified: Vec<(Quantifier, u32)>,
    /// The offset and the symbols of each `depend` statement. Its variable goes inside all blocks.
    pub dependent: Vec<(usize, Vec<usize>)>,
    first_quantifier: Option<Quantifier>,
    output: Option<(Ref, usize)>,
    definitions: Vec<Definition>,
    operands: Vec<Ref>,
}

impl<'a> Circuit<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Self {
            text,
            symbols: Symbols::new(text),
            free: Vec::new(),
            quantified: Vec::new(),
            dependent: Vec::new(),
            first_quantifier: None,
            output: None,
            definitions: Vec::new(),
            operands: Vec::new(),
        }
    }

    pub(super) fn open_block(&mut self, quantifier: Quantifier) {
        self.first_quantifier.get_or_insert(quantifier);
    }

    /// Declares a variable, free without a quantifier, in the statement that starts at `block`.
    pub(super) fn declare(
        &mut self,
        symbol: usize,
        quantifier: Option<Quantifier>,
        block: usize,
        offset: usize,
    ) -> Result<(), ReadError> {
        match self.symbols.roles[symbol] {
            Role::Undeclared => self.symbols.roles[symbol] = Role::Declared(block as u32),
            Role::Declared(earlier) if earlier as usize == block => return Ok(()),
            Role::Declared(earlier) => {
                return Err(self.clash(symbol, offset, "is in two blocks", earlier));
            }
            Role::Gate(gate) => return Err(self.gate_as_variable(gate, offset)),
        }
        match quantifier {
            Some(quantifier) => self.quantified.push((quantifier, symbol as u32)),
            None => self.free.push(symbol as u32),
        }
        Ok(())
    }

    /// Declares the first symbol as a variable that reads the others.
    pub(super) fn depend(&mut self, symbols: Vec<usize>, offset: usize) -> Result<(), ReadError> {
        let empty = || {
            ReadError::at(
                self.text,
                offset,
                "`depend` takes a variable, and then those that it reads",
            )
        };
        self.declare(*symbols.first().ok_or_else(empty)?, None, offset, offset)?;
        self.free.pop();
        self.dependent.push((offset, symbols));
        Ok(())
    }

    pub(super) fn set_output(&mut self, output: Ref, offset: usize) -> Result<(), ReadError> {
        match *self.output.get_or_insert((output, offset)) {
            (first, _) if first == output => Ok(()),
            (_, first) => {
                Err(self.clash(output.symbol(), offset, "is a second output", first as u32))
            }
        }
    }

    /// Adds an operand to the gate that [`Self::define`] will close.
    #[inline]
    pub(super) fn push_operand(&mut self, operand: Ref) {
        self.operands.push(operand);
    }

    pub(super) fn define(
        &mut self,
        symbol: usize,
        operation: Operation,
        offset: usize,
    ) -> Result<(), ReadError> {
        match self.symbols.roles[symbol] {
            Role::Undeclared => {
                self.symbols.roles[symbol] = Role::Gate(self.definitions.len() as u32);
                let (symbol, offset, end) =
                    (symbol as u32, offset as u32, self.operands.len() as u32);
                self.definitions.push(Definition { symbol, operation, offset, end });
                Ok(())
            }
            Role::Declared(block) => Err(self.clash(symbol, offset, GATE_AND_VARIABLE, block)),
            Role::Gate(gate) => {
                let start = self.definitions.last().map_or(0, |last| last.end as usize);
                let again = self.operands.split_off(start);
                if self.gate(gate).has_body(operation, &again) {
                    return Ok(());
                }
                let first = self.definitions[gate as usize].offset;
                Err(self.clash(symbol, offset, "is defined twice with different bodies", first))
            }
        }
    }

    fn gate_as_variable(&self, gate: u32, offset: usize) -> ReadError {
        let definition = &self.definitions[gate as usize];
        self.clash(definition.symbol as usize, offset, GATE_AND_VARIABLE, definition.offset)
    }

    fn clash(&self, symbol: usize, offset: usize, fault: &str, other: u32) -> ReadError {
        let (here, there) = (line_of(self.text, offset), line_of(self.text, other as usize));
        let (first, second, name) = (here.min(there), here.max(there), quoted(self.name(symbol)));
        ReadError::at(self.text, offset, format!("{name} {fault} (line {first} and line {second})"))
    }

    pub(super) fn output(&self) -> Result<Ref, ReadError> {
        let Some((output, offset)) = self.output else {
            let end = self.text.trim_ascii_end().len();
            let cause =
                if end == 0 { "the input is empty" } else { "there is no `output(...)` line" };
            return Err(ReadError::at(self.text, end, cause));
        };
        if self.symbols.roles[output.symbol()] == Role::Undeclared {
            let name = quoted(self.name(output.symbol()));
            let cause =
                format!("the output {name} is neither declared nor defined; is the file cut off?");
            return Err(ReadError::at(self.text, offset, cause));
        }
        Ok(output)
    }

    /// The gates that the output reaches, operands first. Faults count in the other gates too.
    pub(super) fn reached_gates(&self, output: Ref) -> Result<Vec<u32>, ReadError> {
        let gate_of = |operand: &Ref| match self.symbols.roles[operand.symbol()] {
            Role::Gate(gate) => Some(gate as usize),
            _ => None,
        };
        for (index, definition) in self.definitions.iter().enumerate() {
            if let Some(gate) = self.gate(index as u32).bound().iter().find_map(gate_of) {
                return Err(self.gate_as_variable(gate as u32, definition.offset as usize));
            }
        }
        let operands = |gate: usize| self.gate(gate as u32).operands.iter().filter_map(gate_of);
        let mut order = operands_first(self.definitions.len(), operands).map_err(|gate| {
            let Definition { symbol, offset, .. } = self.definitions[gate];
            let name = quoted(self.name(symbol as usize));
            ReadError::at(self.text, offset as usize, format!("gate {name} is on a cycle"))
        })?;
        let mut reached = vec![false; self.symbols.roles.len()];
        reached[output.symbol()] = true;
        for gate in order.iter().rev().map(|&gate| self.gate(gate)) {
            if reached[gate.symbol] {
                gate.operands.iter().for_each(|operand| reached[operand.symbol()] = true);
            }
        }
        order.retain(|&gate| reached[self.definitions[gate as usize].symbol as usize]);
        Ok(order)
    }

    #[inline]
    pub(super) fn gate(&self, index: u32) -> Gate<'_> {
        let start = index.checked_sub(1).map_or(0, |before| self.definitions[before as usize].end);
        let Definition { symbol, operation, end, .. } = self.definitions[index as usize];
        let operands = &self.operands[start as usize..end as usize];
        Gate { symbol: symbol as usize, operation, operands }
    }

    /// The declared variables, outermost first.
    pub(super) fn prefix(&self) -> impl Iterator<Item = (Quantifier, usize)> {
        let free = self.free.iter().map(|&symbol| (FREE, symbol));
        free.chain(self.quantified.iter().copied())
            .map(|(quantifier, symbol)| (quantifier, symbol as usize))
            .chain(self.dependent.iter().map(|(_, symbols)| (Quantifier::Exists, symbols[0])))
    }

    pub(super) fn empty_outer_block(&self) -> Option<Quantifier> {
        let outermost = self.prefix().next().map(|(quantifier, _)| quantifier);
        self.first_quantifier.filter(|&first| self.free.is_empty() && outermost != Some(first))
    }

    pub(super) fn has_undeclared(&self) -> bool {
        self.symbols.roles.contains(&Role::Undeclared)
    }

    pub(super) fn symbol_count(&self) -> usize {
        self.symbols.roles.len()
    }

    /// The number of symbols and operands.
    pub(super) fn size(&self) -> usize {
        self.symbols.roles.len() + self.operands.len()
    }

    pub(super) fn role(&self, symbol: usize) -> Role {
        self.symbols.roles[symbol]
    }

    pub(super) fn name(&self, symbol: usize) -> &'a str {
        self.symbols.name(symbol)
    }
}

const GATE_AND_VARIABLE: &str = "is both a gate and a variable";

impl<'a> Gate<'a> {
    /// The names that the gate binds.
    pub(super) fn bound(&self) -> &'a [Ref] {
        match self.operation {
            Operation::Plain(_) => &[],
            Operation::Bind(_) => &self.operands[..self.operands.len() - 1],
        }
    }

    /// The operands whose values the gate reads.
    pub(super) fn inputs(&self) -> &'a [Ref] {
        &self.operands[self.bound().len()..]
    }

    fn has_body(&self, operation: Operation, operands: &[Ref]) -> bool {
        let sorted = |operands: &[Ref]| {
            let mut operands = operands.to_vec();
            operands.sort_unstable();
            operands
        };
        let commutes = matches!(operation, Operation::Plain(kind) if kind != GateKind::Ite);
        self.operation == operation
            && (self.operands == operands || commutes && sorted(self.operands) == sorted(operands))
    }
}
