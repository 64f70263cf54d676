//! The formula of an incremental solver, as the caller has written it.

use std::collections::BTreeMap;
use std::ops::Not;

use qbf_graph::{Edge, Graph};
use qbf_words::Guesses;
use qcir_parse::{Builder, Formula, GateKind, Lit, Quantifier, Var};
use rustc_hash::FxHashMap;

/// A variable or a gate of an [`Incremental`](super::Incremental) solver, possibly negated. It
/// belongs to the solver that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

impl Term {
    pub(super) fn of_variable(index: usize) -> Self {
        Self(u32::try_from(index << 2).expect("fewer than 2^30 variables"))
    }

    fn of_gate(index: usize) -> Self {
        Self(Self::of_variable(index).0 | 2)
    }

    /// If it is a variable or its negation: how many variables were declared before that one.
    pub fn variable(self) -> Option<usize> {
        (!self.is_gate()).then_some(self.index())
    }

    /// Whether it is the negation of its variable or gate.
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The opposite term if the condition holds, and else the same.
    #[must_use]
    pub fn negate_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }

    fn is_gate(self) -> bool {
        self.0 & 2 != 0
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize >> 2
    }
}

impl Not for Term {
    type Output = Self;

    fn not(self) -> Self {
        self.negate_if(true)
    }
}

pub(super) fn owner(level: u32) -> Quantifier {
    if level.is_multiple_of(2) { Quantifier::Exists } else { Quantifier::Forall }
}

#[derive(Clone)]
struct Gate {
    kind: GateKind,
    /// Where its operands end.
    end: usize,
    /// A variable below it whose level is greatest.
    deepest: Option<u32>,
}

/// The first constraints of the stack at some time. A constraint that is older than the mark, and
/// still on the stack, was on it then.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub len: usize,
    time: u64,
}

/// Some first constraints as a closed formula.
pub(super) struct Snapshot {
    pub formula: Formula,
    pub mark: Mark,
    /// By variable of the store.
    pub vars: Vec<Var>,
    /// Unused variables of the outermost block, which stand in for variables declared later.
    pub spares: Vec<Var>,
    pub constraints: Vec<Lit>,
}

impl Snapshot {
    /// Whether it is the store's formula as that stands.
    pub(super) fn is_current(&self, store: &Store) -> bool {
        store.has_all(self.mark)
            && store.constraints.len() == self.mark.len
            && store.variables.len() == self.vars.len()
            && self.spares.is_empty()
    }

    /// What stands for a variable of the store. A newer variable may have nothing, and is then free.
    pub(super) fn var_of(&self, store: &Store, variable: usize) -> Option<Var> {
        let Some(newer) = variable.checked_sub(self.vars.len()) else {
            return Some(self.vars[variable]);
        };
        let is_existential = owner(store.variables[variable].1) == Quantifier::Exists;
        self.spares.get(newer).copied().filter(|_| is_existential)
    }
}

/// An entry of the stack of constraints.
#[derive(Clone)]
pub(super) struct Constraint {
    pub term: Term,
    /// When it was added.
    pub time: u64,
    /// The position of the latest constraint before it that has a variable of a greater level.
    deeper: Option<usize>,
}

#[derive(Clone, Default)]
pub(super) struct Store {
    /// Name and level.
    pub variables: Vec<(Box<str>, u32)>,
    /// The variables of each level that has any.
    pub levels: BTreeMap<u32, Vec<usize>>,
    /// The variables that may read only some universal ones, with those.
    pub restrictions: BTreeMap<usize, Vec<usize>>,
    gates: Vec<Gate>,
    operands: Vec<Term>,
    /// So many first gates are in every snapshot, needed or not. They came from a formula, and a
    /// proof fits that formula only if its gates are numbered in the same way.
    pub adopted: usize,
    /// Those of that formula.
    pub guesses: Guesses<Term>,
    pub constraints: Vec<Constraint>,
    clock: u64,
}

impl Store {
    pub fn declare(&mut self, level: u32, name: Box<str>) -> Term {
        self.levels.entry(level).or_default().push(self.variables.len());
        self.variables.push((name, level));
        Term::of_variable(self.variables.len() - 1)
    }

    pub fn insert_levels(&mut self, first: u32) {
        for (level, variables) in self.levels.split_off(&first) {
            let level = level.checked_add(2).expect("levels below 2^32");
            variables.iter().for_each(|&variable| self.variables[variable].1 = level);
            self.levels.insert(level, variables);
        }
    }

    pub fn gate_count(&self) -> usize {
        self.gates.len()
    }

    pub fn gate(&mut self, kind: GateKind, operands: impl IntoIterator<Item = Term>) -> Term {
        let start = self.operands.len();
        self.operands.extend(operands);
        let below = self.operands[start..].iter().filter_map(|&operand| self.deepest(operand));
        let deepest = below.max_by_key(|&variable| self.variables[variable as usize].1);
        self.gates.push(Gate { kind, end: self.operands.len(), deepest });
        Term::of_gate(self.gates.len() - 1)
    }

    pub fn require(&mut self, term: Term) {
        let known = if term.is_gate() { self.gates.len() } else { self.variables.len() };
        assert!(term.index() < known, "the term belongs to another solver");
        let level = |term| self.deepest(term).map(|variable| self.variables[variable as usize].1);
        let deeper = self.ever_deeper().find(|&at| level(self.constraints[at].term) > level(term));
        self.constraints.push(Constraint { term, time: self.clock, deeper });
        self.clock += 1;
    }

    /// The positions of the last constraint, and of each earlier one that is deeper than all after it.
    fn ever_deeper(&self) -> impl Iterator<Item = usize> {
        let last = self.constraints.len().checked_sub(1);
        std::iter::successors(last, |&at| self.constraints[at].deeper)
    }

    /// How many first constraints there are up to the last one that cannot be pinned.
    pub fn unpinnable(&self) -> usize {
        let may_pin = !self.variables.is_empty() && self.outer_player() == Quantifier::Exists;
        let last =
            self.ever_deeper().find(|&at| !may_pin || !self.is_outer(self.constraints[at].term));
        last.map_or(0, |last| last + 1)
    }

    fn deepest(&self, term: Term) -> Option<u32> {
        if term.is_gate() { self.gates[term.index()].deepest } else { Some(term.index() as u32) }
    }

    fn operands(&self, gate: usize) -> &[Term] {
        let start = gate.checked_sub(1).map_or(0, |before| self.gates[before].end);
        &self.operands[start..self.gates[gate].end]
    }

    pub fn outer_player(&self) -> Quantifier {
        self.levels.keys().next().map_or(Quantifier::Exists, |&level| owner(level))
    }

    /// The levels of the outermost block, with their variables.
    pub fn outer_levels(&self) -> impl Iterator<Item = (&u32, &Vec<usize>)> {
        let player = self.outer_player();
        self.levels.iter().take_while(move |&(&level, _)| owner(level) == player)
    }

    /// Whether the term has only variables of the outermost block.
    pub fn is_outer(&self, term: Term) -> bool {
        self.deepest(term).is_none_or(|variable| {
            self.outer_levels().any(|(&level, _)| level == self.variables[variable as usize].1)
        })
    }

    pub fn mark(&self, len: usize) -> Mark {
        Mark { len, time: self.constraints[..len].last().map_or(0, |last| last.time + 1) }
    }

    /// How many of the mark's constraints are still on the stack.
    pub fn kept(&self, mark: Mark) -> usize {
        self.constraints.partition_point(|constraint| constraint.time < mark.time)
    }

    pub fn has_all(&self, mark: Mark) -> bool {
        self.kept(mark) == mark.len
    }

    /// The formula of the first `len` constraints.
    pub fn snapshot(&self, len: usize, spare_count: usize) -> Snapshot {
        let mut builder = Builder::new();
        let spare = |_| builder.var(Quantifier::Exists, "spare");
        let spares = (0..spare_count).map(spare).collect();
        let mut vars = vec![None; self.variables.len()];
        for &variable in self.levels.values().flatten() {
            let (name, level) = &self.variables[variable];
            vars[variable] = Some(builder.var(owner(*level), name.clone()));
        }
        let vars: Vec<Var> = vars.into_iter().flatten().collect();

        let roots = || self.constraints[..len].iter().map(|constraint| constraint.term);
        let mut is_needed = vec![false; self.gates.len()];
        is_needed[..self.adopted].fill(true);
        roots().filter(|term| term.is_gate()).for_each(|term| is_needed[term.index()] = true);
        for gate in (self.adopted..self.gates.len()).rev() {
            if is_needed[gate] {
                let below = self.operands(gate).iter().filter(|term| term.is_gate());
                below.for_each(|term| is_needed[term.index()] = true);
            }
        }
        let lit = |gates: &[Option<Lit>], term: Term| {
            let lit = match term.variable() {
                Some(variable) => vars[variable].into(),
                None => gates[term.index()].expect("operands come first"),
            };
            if term.is_negated() { !lit } else { lit }
        };
        let mut gates = vec![None; self.gates.len()];
        for gate in (0..self.gates.len()).filter(|&gate| is_needed[gate]) {
            let operands = self.operands(gate);
            let at = |position: usize| lit(&gates, operands[position]);
            gates[gate] = Some(match self.gates[gate].kind {
                GateKind::And => builder.and((0..operands.len()).map(at)),
                GateKind::Or => builder.or((0..operands.len()).map(at)),
                GateKind::Xor => builder.xor(at(0), at(1)),
                GateKind::Ite => builder.ite(at(0), at(1), at(2)),
            });
        }
        let constraints: Vec<Lit> = roots().map(|term| lit(&gates, term)).collect();
        let output = match constraints[..] {
            [only] => only,
            _ => builder.and(constraints.iter().copied()),
        };
        let mut formula = builder.finish(output);
        for (&variable, reads) in &self.restrictions {
            let reads: Vec<Var> = reads.iter().map(|&other| vars[other]).collect();
            formula.restrict(vars[variable], &reads).expect("levels keep their order");
        }
        formula.guesses = self.guesses.map(|term| lit(&gates, term));
        Snapshot { formula, mark: self.mark(len), vars, spares, constraints }
    }

    /// Builds a term in a graph. `copies` remembers the gates that were built there before.
    pub fn copy(
        &self,
        root: Term,
        graph: &mut Graph,
        copies: &mut FxHashMap<Term, Edge>,
        mut image_of: impl FnMut(&mut Graph, usize) -> Edge,
    ) -> Edge {
        let plain = |term: Term| term.negate_if(term.is_negated());
        let (mut stack, mut edges) = (vec![plain(root)], Vec::new());
        while let Some(&term) = stack.last() {
            if copies.contains_key(&term) {
                stack.pop();
                continue;
            }
            if let Some(variable) = term.variable() {
                copies.insert(term, image_of(graph, variable));
                continue;
            }
            let height = stack.len();
            edges.clear();
            for &operand in self.operands(term.index()) {
                match copies.get(&plain(operand)) {
                    Some(edge) => edges.push(edge.negate_if(operand.is_negated())),
                    None => stack.push(plain(operand)),
                }
            }
            if stack.len() == height {
                copies.insert(term, graph.gate(self.gates[term.index()].kind, &mut edges));
            }
        }
        copies[&plain(root)].negate_if(root.is_negated())
    }
}
