//! Pulls quantifier gates out into the prefix.
//!
//! A gate is copied once for each meaning that it has: the binders of its free names, and, if it
//! holds a quantifier, its polarity. The matrix is monotone in each copy of a quantifier gate, so
//! one set of variables serves all its uses, and that set may stand anywhere inside the variables
//! that the copy reads. It goes into the first such block, which keeps alternations few.

use rustc_hash::{FxHashMap, FxHashSet};

use super::FREE;
use super::circuit::{Circuit, Gate, Operation, Ref};
use super::scopes::{Budget, Scope, Scopes};
use super::symbols::Role;
use crate::Builder;
use crate::error::ReadError;
use crate::formula::{Formula, GateKind, Gates, Lit, Node, Quantifier, Var};
use crate::names::as_number;

/// The prenex formula, and its numbers of undeclared variables and of those from gates.
pub(super) fn prenex(
    circuit: &Circuit<'_>,
    gates: &[u32],
    output: Ref,
) -> Result<(Formula, usize, usize), ReadError> {
    let mut budget = Budget::for_circuit(circuit);
    let scopes = Scopes::new(circuit, gates, &mut budget)?;
    let mut unfolding = Unfolding {
        circuit,
        scopes,
        budget,
        innermost: circuit.prefix().last().map(|(quantifier, _)| quantifier),
        binders: Vec::new(),
        vars: Vec::new(),
        var_of: FxHashMap::default(),
        gates: Gates::default(),
        copies: FxHashMap::default(),
    };
    for (quantifier, symbol) in circuit.prefix() {
        unfolding.var(symbol, None, quantifier, Origin::Prefix);
    }
    let output = unfolding.unfold(output)?;
    Ok(unfolding.finish(output))
}

/// Where a variable comes from, in the order of the new prefix.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    Undeclared,
    Prefix,
    /// A quantifier gate, this many alternations inside the file's prefix.
    Gate(u32),
}

/// One meaning of a gate.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Meaning {
    gate: u32,
    scope: Scope,
    positive: bool,
}

/// A gate whose copy waits for those of its operands.
struct Frame {
    meaning: Meaning,
    inner: Scope,
    /// The operands with their polarities. Those of `xor` and `ite` may be needed in both.
    wanted: Vec<(Ref, bool)>,
    done: Vec<Lit>,
}

struct Unfolding<'a> {
    circuit: &'a Circuit<'a>,
    scopes: Scopes,
    budget: Budget,
    /// The quantifier at depth 0.
    innermost: Option<Quantifier>,
    /// The depth of each copy of a quantifier gate.
    binders: Vec<u32>,
    /// In order of discovery, which is how `gates` numbers them.
    vars: Vec<(Origin, Quantifier, usize)>,
    var_of: FxHashMap<(usize, Option<u32>), Var>,
    gates: Gates,
    copies: FxHashMap<Meaning, Lit>,
}

impl Unfolding<'_> {
    fn unfold(&mut self, output: Ref) -> Result<Lit, ReadError> {
        let mut path: Vec<Frame> = Vec::new();
        let mut next = (output, true, Scope::default());
        loop {
            let (operand, positive, scope) = next;
            match self.resolve(operand, positive, scope)? {
                Err(meaning) => path.push(self.open(meaning)?),
                Ok(lit) => match path.last_mut() {
                    Some(frame) => frame.done.push(lit),
                    None => return Ok(lit),
                },
            }
            while let Some(frame) = path.pop_if(|frame| frame.done.len() == frame.wanted.len()) {
                let lit = self.close(&frame);
                self.copies.insert(frame.meaning, lit);
            }
            next = path.last().map_or((output, true, Scope::default()), |frame| {
                let (operand, positive) = frame.wanted[frame.done.len()];
                (operand, positive, frame.inner)
            });
        }
    }

    /// The literal for an operand, or the copy that has to be made first.
    fn resolve(
        &mut self,
        operand: Ref,
        positive: bool,
        scope: Scope,
    ) -> Result<Result<Lit, Meaning>, ReadError> {
        let symbol = operand.symbol();
        let lit = if let Role::Gate(gate) = self.circuit.role(symbol) {
            let scope = self.scopes.narrow(scope, symbol, &mut self.budget)?;
            let positive = positive != operand.is_negated() || !self.scopes.has_quantifier(symbol);
            let meaning = Meaning { gate, scope, positive };
            self.copies.get(&meaning).copied().ok_or(meaning)
        } else {
            // Declared and bound variables exist by now, so a new one is undeclared.
            let binder = self.scopes.binder_of(scope, symbol);
            Ok(self.var(symbol, binder, FREE, Origin::Undeclared).into())
        };
        Ok(lit.map(|lit| lit.negate_if(operand.is_negated())))
    }

    fn var(
        &mut self,
        symbol: usize,
        binder: Option<u32>,
        quantifier: Quantifier,
        origin: Origin,
    ) -> Var {
        *self.var_of.entry((symbol, binder)).or_insert_with(|| {
            self.vars.push((origin, quantifier, symbol));
            Var(self.vars.len() as u32 - 1)
        })
    }

    fn open(&mut self, meaning: Meaning) -> Result<Frame, ReadError> {
        let gate = self.circuit.gate(meaning.gate);
        let Meaning { scope, positive, .. } = meaning;
        let mut wanted: Vec<_> = gate.inputs().iter().map(|&input| (input, positive)).collect();
        let two_sided = match gate.operation {
            Operation::Plain(GateKind::Xor) => gate.operands,
            Operation::Plain(GateKind::Ite) => &gate.operands[..1],
            _ => &[],
        };
        if two_sided.iter().any(|operand| self.scopes.has_quantifier(operand.symbol())) {
            wanted.extend(two_sided.iter().map(|&operand| (operand, !positive)));
        }
        self.budget.spend_nodes(1 + gate.bound().len() + wanted.len())?;
        let inner = match gate.operation {
            Operation::Bind(quantifier) => {
                self.bind(&gate, if positive { quantifier } else { !quantifier }, scope)
            }
            Operation::Plain(_) => scope,
        };
        Ok(Frame { meaning, inner, done: Vec::with_capacity(wanted.len()), wanted })
    }

    fn bind(&mut self, gate: &Gate<'_>, quantifier: Quantifier, scope: Scope) -> Scope {
        let read = self.scopes.binders(scope).map(|binder| self.binders[binder as usize]);
        let earliest = read.max().unwrap_or(0);
        let is_odd = quantifier != *self.innermost.get_or_insert(quantifier);
        let depth = earliest + u32::from(is_odd != (earliest % 2 == 1));
        let binder = self.binders.len() as u32;
        self.binders.push(depth);
        for name in gate.bound() {
            self.var(name.symbol(), Some(binder), quantifier, Origin::Gate(depth));
        }
        self.scopes.bind(scope, gate.bound(), binder)
    }

    fn close(&mut self, frame: &Frame) -> Lit {
        let Operation::Plain(kind) = self.circuit.gate(frame.meaning.gate).operation else {
            return frame.done[0];
        };
        let cases = match (kind, &frame.done[..]) {
            (GateKind::Xor, &[left, right, left_flipped, right_flipped]) => {
                [[left, !right_flipped], [!left_flipped, right]]
            }
            (GateKind::Ite, &[condition, then, otherwise, flipped]) => {
                [[condition, then], [!flipped, otherwise]]
            }
            _ => return self.gates.push(kind, frame.done.iter().copied()),
        };
        let cases = cases.map(|case| self.gates.push(GateKind::And, case));
        self.gates.push(GateKind::Or, cases)
    }

    fn finish(self, output: Lit) -> (Formula, usize, usize) {
        let mut order: Vec<usize> = (0..self.vars.len()).collect();
        order.sort_by_key(|&var| self.vars[var].0);
        let mut namer = Namer::new(self.circuit);
        let mut builder = Builder::new();
        let mut moved = vec![Var(0); order.len()];
        for var in order {
            let (_, quantifier, symbol) = self.vars[var];
            moved[var] = builder.var(quantifier, namer.name(symbol));
        }
        let lit = |lit: Lit| match lit.node() {
            Node::Var(var) => moved[var.index()].lit(!lit.is_negated()),
            Node::Gate(_) => lit,
        };
        for gate in self.gates.iter() {
            builder.gate(gate.kind, gate.operands.iter().copied().map(lit));
        }
        let undeclared = self.vars.iter().filter(|var| var.0 == Origin::Undeclared).count();
        let from_gates = self.vars.iter().filter(|var| var.0 > Origin::Prefix).count();
        (builder.finish(lit(output)), undeclared, from_gates)
    }
}

/// The outermost copy of `x` keeps its name, and the others are `x@2`, `x@3` and so on. If all
/// names in the file are numbers they get the next numbers instead, so that this stays true.
struct Namer<'a> {
    circuit: &'a Circuit<'a>,
    uses: Vec<u32>,
    largest_number: Option<u32>,
    taken: FxHashSet<&'a str>,
}

impl<'a> Namer<'a> {
    fn new(circuit: &'a Circuit<'a>) -> Self {
        let names = || (0..circuit.symbol_count()).map(|symbol| circuit.name(symbol));
        let largest_number =
            names().try_fold(0, |most, name| Some(as_number(name.as_bytes())?.max(most)));
        let taken = names().filter(|name| name.contains('@')).collect();
        Self { circuit, uses: vec![0; circuit.symbol_count()], largest_number, taken }
    }

    fn name(&mut self, symbol: usize) -> String {
        let name = self.circuit.name(symbol);
        loop {
            self.uses[symbol] += 1;
            let copy = match (self.uses[symbol], &mut self.largest_number) {
                (1, _) => return name.to_owned(),
                (_, Some(number)) => {
                    *number += 1;
                    number.to_string()
                }
                (count, None) => format!("{name}@{count}"),
            };
            if !self.taken.contains(copy.as_str()) {
                return copy;
            }
        }
    }
}
