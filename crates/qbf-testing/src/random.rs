//! Small random formulas of the shapes that occur in practice.

use fastrand::Rng;
use qcir_parse::{Builder, Formula, Lit, Quantifier, Var};

use crate::brute_force::{brute_force, truth_table};

/// A formula with 1 to 8 blocks and at most 12 variables, named by numbers. Half are true.
///
/// Most are circuits with all gate types, some shared or degenerate; others are clauses, clauses
/// that define gates, equations that the inner player has to satisfy, or words that have to differ.
pub fn random_formula(seed: u64) -> Formula {
    let mut rng = Rng::with_seed(seed);
    let (blocks, shape) = (rng.usize(1..=8), rng.u8(..11));
    of_shape(rng, blocks, shape)
}

/// The same for a circuit of lookup tables, whose rows are spelled out as conjunctions.
pub fn random_tables(seed: u64) -> Formula {
    let mut rng = Rng::with_seed(seed);
    let blocks = rng.usize(1..=5);
    of_shape(rng, blocks, 11)
}

fn of_shape(mut rng: Rng, blocks: usize, shape: u8) -> Formula {
    let wanted = rng.bool();
    let may_be_trivial = blocks == 1 || rng.u8(..16) == 0;
    let mut attempts = 0;
    loop {
        let formula = Draft::new(rng.fork(), blocks).finish(shape);
        attempts += 1;
        let truth = brute_force(&formula);
        if attempts == 40
            || truth == wanted && (may_be_trivial || needs_strategy(&formula, truth, attempts))
        {
            return formula;
        }
    }
}

/// Whether the winner can go wrong and, unless that is hard to come by, has to react.
fn needs_strategy(formula: &Formula, truth: bool, attempts: u32) -> bool {
    let table = truth_table(formula);
    let winner = if truth { Quantifier::Exists } else { Quantifier::Forall };
    let own = formula.vars().filter(|&var| formula.quantifier(var) == winner);
    let mask: usize = own.map(|var| 1 << var.index()).sum();
    let mut can_lose = vec![false; table.len()];
    (0..table.len()).for_each(|row| can_lose[row & mask] |= table[row] != truth);
    table.contains(&!truth) && (attempts > 20 || (0..table.len()).all(|row| can_lose[row & mask]))
}

struct Draft {
    rng: Rng,
    builder: Builder,
    vars: Vec<(Var, Quantifier)>,
    /// Variables, then gates.
    pool: Vec<Lit>,
}

impl Draft {
    fn new(mut rng: Rng, blocks: usize) -> Self {
        let mut sizes = vec![1; blocks];
        (blocks..rng.usize(blocks.max(3)..=12)).for_each(|_| sizes[rng.usize(..blocks)] += 1);
        let mut quantifier = if rng.bool() { Quantifier::Exists } else { Quantifier::Forall };
        let (mut builder, mut vars) = (Builder::new(), Vec::new());
        for size in sizes {
            for _ in 0..size {
                vars.push((builder.var(quantifier, (vars.len() + 1).to_string()), quantifier));
            }
            quantifier = !quantifier;
        }
        let pool = vars.iter().map(|&(var, _)| var.into()).collect();
        Self { rng, builder, vars, pool }
    }

    fn finish(mut self, shape: u8) -> Formula {
        let output = match shape {
            0 | 1 => self.clauses(),
            2 | 3 => self.tseitin(),
            4 | 5 => self.equations(),
            6 => self.differences(),
            11 => self.tables(),
            _ => self.circuit(),
        };
        self.builder.finish(output)
    }

    fn signed(&mut self, lit: Lit) -> Lit {
        if self.rng.bool() { lit } else { !lit }
    }

    /// A literal over one of the first `count` nodes.
    fn pick(&mut self, count: usize) -> Lit {
        let lit = self.pool[self.rng.usize(..count)];
        self.signed(lit)
    }

    fn gate(&mut self, mut operand: impl FnMut(&mut Self) -> Lit) -> Lit {
        let [a, b, c, d] = std::array::from_fn(|_| operand(self));
        let operands = match self.rng.u8(..24) {
            0 => vec![],
            1 => vec![a],
            2 => vec![a, b, !a],
            3 => vec![a, b, a],
            4 => vec![a, b, c, d],
            5..=10 => vec![a, b, c],
            _ => vec![a, b],
        };
        match self.rng.u8(..6) {
            0 | 1 => self.builder.and(operands),
            2 | 3 => self.builder.or(operands),
            4 => self.builder.xor(a, b),
            _ => self.builder.ite(a, b, c),
        }
    }

    fn circuit(&mut self) -> Lit {
        // Operands mostly come from the nodes not used yet, so that the output reaches most.
        let mut unused = self.pool.clone();
        self.rng.shuffle(&mut unused);
        for _ in 0..self.rng.usize(2..=3 * self.vars.len()) {
            let gate = self.gate(|draft| match draft.rng.u8(..3) {
                0 if !unused.is_empty() => draft.signed(unused.remove(0)),
                _ => draft.pick(draft.pool.len()),
            });
            self.pool.push(gate);
            unused.push(gate);
        }
        let last = unused.split_off(unused.len().saturating_sub(6));
        let output = last.into_iter().reduce(|left, right| {
            let (left, right) = (self.signed(left), self.signed(right));
            if self.rng.u8(..3) == 0 {
                self.builder.xor(left, right)
            } else {
                self.builder.and([left, right])
            }
        });
        self.signed(output.expect("there is a gate"))
    }

    fn tables(&mut self) -> Lit {
        for _ in 0..self.rng.usize(2..=5) {
            let address = self.rng.choose_multiple(self.pool.clone(), 3);
            let (mut paths, mut rows) = (vec![Vec::new()], Vec::new());
            while let Some(mut path) = paths.pop() {
                match address.get(path.len()).filter(|_| path.len() < 2 || self.rng.bool()) {
                    Some(&bit) => paths.extend([bit, !bit].map(|it| [&path[..], &[it]].concat())),
                    // The row is missing, or true, or has data.
                    None if self.rng.u8(..5) == 0 => {}
                    None => {
                        path.extend((0..self.rng.u8(..3)).map(|_| self.pick(self.pool.len())));
                        rows.push(self.builder.and(path));
                    }
                }
            }
            self.pool.push(self.builder.or(rows));
        }
        let last = [1, 2].map(|back| self.pool[self.pool.len() - back]).map(|it| self.signed(it));
        if self.rng.bool() { self.builder.xor(last[0], last[1]) } else { self.builder.and(last) }
    }

    fn random_clauses(&mut self, most: usize) -> Vec<Vec<Lit>> {
        let clause = |draft: &mut Self| {
            (0..draft.rng.usize(2..=4)).map(|_| draft.pick(draft.vars.len())).collect()
        };
        (0..self.rng.usize(1..=most)).map(|_| clause(self)).collect()
    }

    fn conjunction(&mut self, mut clauses: Vec<Vec<Lit>>) -> Lit {
        self.rng.shuffle(&mut clauses);
        let clauses: Vec<Lit> = clauses.into_iter().map(|clause| self.builder.or(clause)).collect();
        self.builder.and(clauses)
    }

    fn clauses(&mut self) -> Lit {
        let clauses = self.random_clauses(2 * self.vars.len());
        self.conjunction(clauses)
    }

    fn tseitin(&mut self) -> Lit {
        let mut clauses = self.random_clauses(4);
        for index in 2..self.vars.len() {
            if self.vars[index].1 == Quantifier::Forall || self.rng.u8(..4) == 0 {
                continue;
            }
            // Now and then a definition reads a later variable, or itself, and so is none.
            let reach = if self.rng.u8(..10) == 0 { self.vars.len() } else { index };
            let [a, b, c] = std::array::from_fn(|_| self.pick(reach));
            let y = self.signed(self.pool[index]);
            clauses.extend(match self.rng.u8(..6) {
                0 => vec![vec![!y, a], vec![y, !a]],
                1 => vec![vec![!y, a, b], vec![!y, !a, !b], vec![y, !a, b], vec![y, a, !b]],
                2 => vec![vec![!y, !a, b], vec![!y, a, c], vec![y, !a, !b], vec![y, a, !c]],
                3 => vec![vec![!y, a], vec![!y, b]],
                _ => vec![vec![!y, a], vec![!y, b], vec![y, !a, !b]],
            });
        }
        self.conjunction(clauses)
    }

    fn differences(&mut self) -> Lit {
        let player = self.vars.last().expect("a variable").1;
        let inner = self.vars.iter().rev().take_while(|&&(_, owner)| owner == player).count();
        let mut cases = Vec::new();
        for _ in 0..3 {
            let mut bits = Vec::new();
            for _ in 0..14 {
                let own = self.vars.len() - 1 - self.rng.usize(..inner);
                let other = self.rng.usize(..own.max(1));
                bits.push(self.builder.xor(self.pool[own], self.pool[other]));
            }
            let (differ, clauses) = (self.builder.or(bits), self.random_clauses(5));
            let condition = self.conjunction(clauses);
            cases.push(self.builder.and([differ, condition]));
        }
        let goal = self.builder.or(cases);
        if player == Quantifier::Exists { goal } else { !goal }
    }

    fn equations(&mut self) -> Lit {
        let player = if self.rng.bool() { Quantifier::Exists } else { Quantifier::Forall };
        let clauses = self.random_clauses(2);
        let mut parts = vec![self.conjunction(clauses)];
        for index in 1..self.vars.len() {
            if self.vars[index].1 == player && self.rng.u8(..4) > 0 {
                let reach = if self.rng.u8(..8) == 0 { self.vars.len() } else { index };
                let function = self.gate(|draft| draft.pick(reach));
                parts.push(!self.builder.xor(self.pool[index], function));
            }
        }
        let goal = self.builder.and(parts);
        if player == Quantifier::Exists { goal } else { !goal }
    }
}
