//! Splitting a formula into parts that are solved apart, as in cube-and-conquer (Heule, Kullmann,
//! Wieringa and Biere, 2011) and, for QBF, in ParaQooba (Heisinger, Seidl and Biere, 2023).
//!
//! A variable may be split on once no variable of an earlier block is left in the matrix. Its
//! player then wins if it wins one branch, and the opponent if it wins both. This module is for the
//! Python package, and no part of the stable interface.

use std::cmp::Reverse;

use qbf_graph::{Edge, Graph, Node, Substitution};
use qbf_tuning::{SPLIT_CANDIDATES, SPLIT_ROUNDS};
use qcir_parse::{Builder, Formula, Lit, Quantifier, Var, printable};

/// A formula with the matrices of some of its parts, each an edge of one graph.
pub struct Splitter<'a> {
    formula: &'a Formula,
    /// It starts as the graph of the formula.
    pub graph: Graph,
    /// The matrix of the whole formula.
    pub root: Edge,
}

fn node(var: Var) -> Node {
    Node::of_variable(var.index())
}

impl<'a> Splitter<'a> {
    pub fn new(formula: &'a Formula) -> Self {
        let (graph, root) = Graph::of_formula(formula);
        Self { formula, graph, root }
    }

    /// The matrix of a branch. The error says why the variable may not be split on.
    pub fn branch(&mut self, matrix: Edge, var: Var, value: bool) -> Result<Edge, String> {
        if !self.splittable(matrix).contains(&var) {
            let name = printable(self.formula.name(var));
            return Err(format!("`{name}` is not in the outermost block of this part"));
        }
        Ok(self.assign(matrix, &[node(var).is(value)]))
    }

    /// The matrix after a sequence of splits.
    pub fn descend(&mut self, cube: &[(Var, bool)]) -> Result<Edge, String> {
        cube.iter().try_fold(self.root, |matrix, &(var, value)| self.branch(matrix, var, value))
    }

    /// A part as a formula. It keeps all variables, so that they keep their numbers.
    pub fn formula(&self, matrix: Edge) -> Formula {
        let mut builder = Builder::new();
        let mut lits: Vec<Option<Lit>> = vec![None; self.graph.len()];
        for var in self.formula.vars() {
            let copy = builder.var(self.formula.quantifier(var), self.formula.name(var));
            lits[node(var).index()] = Some(copy.into());
        }
        lits[0] = matrix.is_constant().then(|| builder.or([]));
        let lit = |lits: &[Option<Lit>], edge: Edge| {
            let lit = lits[edge.node().index()].expect("operands come first");
            if edge.is_negated() { !lit } else { lit }
        };
        for gate in self.graph.cone(&[matrix]).into_iter().filter(|&at| self.graph.is_gate(at)) {
            let operands = self.graph.operands(gate).iter().map(|&edge| lit(&lits, edge));
            lits[gate.index()] = Some(builder.and(operands));
        }
        builder.finish(lit(&lits, matrix))
    }

    /// The variable whose two values shrink the matrix most, by the product of the two gains, as
    /// lookahead SAT solvers choose. `None` if the matrix is a constant.
    pub fn choose(&mut self, matrix: Edge) -> Option<Var> {
        let (mut candidates, matrix) = (self.splittable(matrix), self.propagate(matrix));
        let (uses, size) = (self.graph.uses(&[matrix]), self.size(matrix));
        candidates.sort_by_key(|&var| Reverse(uses[node(var).index()]));
        candidates.truncate(SPLIT_CANDIDATES);
        let mut gain = |literal: Edge| {
            let branch = self.assign(matrix, &[literal]);
            let branch = self.propagate(branch);
            // A value that ends the game at once leaves all the work to the other branch.
            if branch.is_constant() { 0 } else { size.saturating_sub(self.size(branch)) as u64 }
        };
        let score = |&var: &Var| (1 + gain(node(var).is(true))) * (1 + gain(node(var).is(false)));
        candidates.into_iter().rev().max_by_key(score)
    }

    /// The variables of the outermost block that is left in the matrix.
    fn splittable(&self, matrix: Edge) -> Vec<Var> {
        let is_reached = self.graph.reached(&[matrix]);
        let mut left = self.formula.vars().filter(|&var| is_reached[node(var).index()]).peekable();
        let player = left.peek().map(|&var| self.formula.quantifier(var));
        left.take_while(|&var| Some(self.formula.quantifier(var)) == player).collect()
    }

    fn assign(&mut self, matrix: Edge, literals: &[Edge]) -> Edge {
        let mut substitution = Substitution::default();
        for literal in literals {
            substitution.set(literal.node(), Edge::constant(!literal.is_negated()));
        }
        substitution.apply(&mut self.graph, matrix, 0)
    }

    /// The matrix with the variables put in that are conjuncts of their own player's goal.
    fn propagate(&mut self, mut matrix: Edge) -> Edge {
        for _ in 0..SPLIT_ROUNDS {
            let mut units = Vec::new();
            for (player, goal) in [(Quantifier::Exists, matrix), (Quantifier::Forall, !matrix)] {
                let is_own = |edge: &&Edge| {
                    !self.graph.is_gate(edge.node())
                        && self.formula.prefix()[self.graph.level(**edge) as usize].quantifier
                            == player
                };
                if self.graph.is_and(goal) {
                    units.extend(self.graph.operands(goal.node()).iter().filter(is_own));
                }
            }
            if units.is_empty() {
                break;
            }
            matrix = self.assign(matrix, &units);
        }
        matrix
    }

    fn size(&self, matrix: Edge) -> usize {
        self.graph.cone(&[matrix]).iter().map(|&gate| 1 + self.graph.operands(gate).len()).sum()
    }
}
